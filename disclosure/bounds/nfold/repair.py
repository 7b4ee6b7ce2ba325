"""Mending the linking sums by moves, each shared among all layers with room. A heuristic: it proves nothing."""

from typing import NamedTuple

import numpy as np

from disclosure.bounds.compiler import Array, Kernel, flat
from disclosure.bounds.control import Control
from disclosure.bounds.nfold.moves import Moves
from disclosure.tables.arrays import Integers

_MAX_SWEEPS = 500
_MAX_SHAKES = 30
_TERMS_PER_CALL = 20_000_000
_SECONDS_PER_TERM = 3e-7  # when interpreted


class _Rows(NamedTuple):
    starts: Array
    columns: Array
    amounts: Array


def repair(moves: Moves, box: Integers, residual: Integers, control: Control) -> tuple[Integers, bool]:
    """Return a change within `box` that keeps each layer's sums, and whether it adds `residual` to the linking sums.

    Each step lowers the sum of squares of what is left. Where none can, steps that leave it level may open a way.
    """
    vectors, images = (
        _Rows(*map(flat, (each.indptr, each.indices, each.data))) for each in (moves.vectors, moves.images)
    )
    layers = box.shape[1]
    # The room to lower each position in every layer, then to raise it.
    space = flat(np.concatenate([-box[0].T, box[1].T]))
    left = residual.copy()
    norms = moves.images.multiply(moves.images).sum(axis=1)
    terms = layers * moves.vectors.nnz / max(1, len(moves))
    random, shakes, stuck = np.random.default_rng(0), 0, False
    for _ in range(_MAX_SWEEPS):
        if not left.any() or (shakes := shakes + stuck) > _MAX_SHAKES:
            break
        pulls = 2 * (moves.images @ left) - norms
        order = np.flatnonzero((pulls >= 0) & moves.linked)
        order = random.permutation(order) if stuck else order[np.argsort(-pulls[order], kind="stable")]
        made = 0
        for some in np.array_split(order, 1 + int(len(order) * terms) // _TERMS_PER_CALL):
            control.check()
            call = (vectors, images, flat(some), stuck, space, left, np.empty(layers, dtype=np.int64))
            compiled = _SWEEP.worth_compiling(5 * len(order) * terms * _SECONDS_PER_TERM)
            made += (_SWEEP.compiled(call, control) if compiled else _SWEEP.interpreted)(*call)
        stuck = not made and not stuck
    return space.reshape(2, -1, layers)[0].T + box[0], not left.any()


def _sweep(vectors: _Rows, images: _Rows, order: Array, level: bool, space: Array, left: Array, rooms: Array) -> int:
    """Make each move as often as does most good, and return how many were made."""
    made = 0
    for move in order:
        pull = norm = 0
        for term in range(images.starts[move], images.starts[move + 1]):
            pull += images.amounts[term] * left[images.columns[term]]
            norm += images.amounts[term] * images.amounts[term]
        best = (2 * pull + norm - (0 if level else 1)) // (2 * norm)
        times = _share(vectors, move, best, space, rooms) if best > 0 else 0
        for term in range(images.starts[move], images.starts[move + 1]):
            left[images.columns[term]] -= times * images.amounts[term]
        made += times > 0
    return made


def _share(vectors: _Rows, move: int, most: int, space: Array, rooms: Array) -> int:
    """Make a move up to `most` times in all. Layers share it by their room, so that none is used up early."""
    layers = len(rooms)
    half = len(space) // 2
    for layer in range(layers):
        rooms[layer] = most
    for term in range(vectors.starts[move], vectors.starts[move + 1]):
        size = abs(vectors.amounts[term])
        start = vectors.columns[term] * layers + (half if vectors.amounts[term] > 0 else 0)
        for layer in range(layers):
            rooms[layer] = min(rooms[layer], space[start + layer] if size == 1 else space[start + layer] // size)
    total = 0.0
    for layer in range(layers):
        total += rooms[layer]
    left = most
    for layer in range(layers):
        if rooms[layer] > 0 and left > 0:
            share = min(rooms[layer], left, int(rooms[layer] * (most / total)) + 1)
            left -= share
            for term in range(vectors.starts[move], vectors.starts[move + 1]):
                space[vectors.columns[term] * layers + layer] += share * vectors.amounts[term]
                space[half + vectors.columns[term] * layers + layer] -= share * vectors.amounts[term]
    return most - left


_SWEEP = Kernel(_sweep)
