"""Moves: changes to one layer that keep its own sums. All Graver elements of A2, or only the short ones."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from disclosure.encoding.program import Layout
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.margins import Margin

_MAX_ENTRIES = 1_000_000
_AMPLE = 2**15 - 1
_MAX_WAYS = 5
_MAX_SETS_OF_AXES = 400


@dataclass(frozen=True, eq=False)
class Moves:
    """A row for each move and for its negative, and what A1 makes of each.

    `complete` says that they are the Graver basis of A2 on the positions that can move.
    """

    vectors: sparse.csr_array
    images: sparse.csr_array
    complete: bool

    def __len__(self) -> int:
        return int(self.vectors.shape[0])

    @staticmethod
    def of(layout: Layout, pairs: sparse.csr_array, complete: bool) -> "Moves":
        vectors = sparse.vstack([pairs, -pairs], format="csr")
        images = sparse.csr_array(vectors @ layout.a1.T)
        images.eliminate_zeros()
        return Moves(vectors, images, complete)

    @cached_property
    def linked(self) -> Mask:
        """Mark the moves that change the linking sums, so that other layers must undo them."""
        return np.diff(self.images.indptr) > 0

    @cached_property
    def alike(self) -> Integers:
        """For each move, the next in a ring of those that do the same to the linking sums."""
        # Images are told apart by a hash. The kernel's check would stop an audit in which two collide.
        hashes = self.images @ np.random.default_rng(0).integers(2**62, size=self.images.shape[1])
        order = np.argsort(hashes, kind="stable")
        following = np.arange(1, len(self) + 1)
        lasts = np.flatnonzero(np.diff(hashes[order], append=-1))
        following[lasts] = np.append(0, lasts[:-1] + 1)[: len(lasts)]
        return order[following][np.argsort(order)]

    @cached_property
    def pushing(self) -> tuple[Integers, Integers]:
        """`(starts, moves)`: the moves that lower position p at key 2p, and that raise it at 2p + 1, cheapest first."""
        lengths = np.diff(self.vectors.indptr)
        owners = np.repeat(np.arange(len(self)), lengths)
        keys = 2 * self.vectors.indices + (self.vectors.data > 0)
        order = np.lexsort((lengths[owners], self.linked[owners], keys))
        return np.searchsorted(keys[order], np.arange(2 * self.vectors.shape[1] + 1)), owners[order]

    def pushing_one(self, position: int, direction: int) -> Integers:
        starts, moves = self.pushing
        key = 2 * position + (direction > 0)
        return moves[starts[key] : starts[key + 1]]

    def opposite(self, which: Integers) -> Integers:
        return (which + len(self) // 2) % len(self)

    @staticmethod
    def space(box: Integers) -> NDArray[np.int16]:
        """Return the room to lower each position, and then to raise it, with a column for each layer.

        It only ranks helpers, so it is capped: short integers are quick to gather and sort in linear time.
        """
        return np.minimum(np.concatenate([-box[0].T, box[1].T]), _AMPLE).astype(np.int16, order="C")

    def rooms(self, space: NDArray[np.int16], which: Integers | None = None) -> NDArray[np.int16]:
        """Return how often each move, or each in `which`, fits in each layer, as an array (moves, layers)."""
        chosen = self.vectors if which is None else self.vectors[which]
        needs = space[chosen.indices + len(space) // 2 * (chosen.data > 0)]
        if (np.abs(chosen.data) > 1).any():
            needs //= np.minimum(np.abs(chosen.data), _AMPLE).astype(np.int16)[:, None]
        rooms = needs[chosen.indptr[:-1]]
        for step in range(1, int(np.diff(chosen.indptr).max(initial=0))):
            np.minimum(rooms, needs[np.minimum(chosen.indptr[:-1] + step, chosen.indptr[1:] - 1)], out=rooms)
        return rooms


def short_moves(layout: Layout, moving: Mask, fullness: Integers | None = None) -> Moves:
    """Return the alternating corners of boxes that are two categories wide in some variables and one in the others.

    Such a move keeps every margin that lacks one of those variables. They need no search, and each is checked
    against A2. They prove nothing, since they may be only a part of the Graver basis.
    Given the `fullness` of each position, boxes whose emptiest corner is fullest come first.
    """
    cliques = layout.cliques
    found = [sparse.csr_array((0, len(moving)), dtype=np.int64)]
    for margin in cliques.margins:
        found += _moves_in(layout, margin, moving, _MAX_ENTRIES // len(cliques.margins))
    pairs = sparse.vstack(found, format="csr")
    if fullness is not None and pairs.nnz:
        pairs = pairs[np.argsort(-np.minimum.reduceat(fullness[pairs.indices], pairs.indptr[:-1]), kind="stable")]
    return Moves.of(layout, pairs, complete=False)


def _moves_in(layout: Layout, margin: Margin, moving: Mask, entries: int) -> Iterator[sparse.csr_array]:
    enough: list[set[int]] = []
    wide = [axis for axis in margin if layout.cliques.variables[axis].size > 1]
    sets_of_axes = (axes for ways in range(_MAX_WAYS + 1) for axes in itertools.combinations(wide, ways))
    for axes in itertools.islice(sets_of_axes, _MAX_SETS_OF_AXES):
        if any(smaller <= set(axes) for smaller in enough) or entries <= 0:
            continue
        boxes = _boxes(layout, margin, axes, entries // 2)
        if boxes is None:
            continue
        # A wider box is a sum of narrower ones. It adds something only where those may not fit, or need helpers.
        if not len(layout.sums.data) and (layout.a1.shape[0] >= len(moving) or not (layout.a1 @ boxes.T).nnz):
            enough.append(set(axes))
        boxes = boxes[np.flatnonzero(abs(boxes) @ ~moving == 0)]
        entries -= boxes.nnz
        yield boxes


def _boxes(layout: Layout, margin: Margin, axes: tuple[int, ...], entries: int) -> sparse.csr_array | None:
    """Return the boxes of one clique that are wide in `axes` and keep A2, or a sample of them with so many entries.

    A box is drawn in the layer's cube, with any categories of the other variables. It cancels out in the cliques that
    lack one of its axes, and the rest agree on it.
    """
    cliques, random = layout.cliques, np.random.default_rng(0)
    shape = cliques.shape(margin)
    choices = [math.comb(size, 2) if axis in axes else size for axis, size in zip(margin, shape, strict=True)]
    count = math.prod(choices)
    most = max(1, entries >> len(axes))
    if count <= most:
        drawn = np.indices(choices).reshape(len(shape), count)
    else:
        drawn = random.integers(np.array(choices)[:, None], size=(len(shape), most))
    picks, boxes = dict(zip(margin, drawn, strict=True)), drawn.shape[1]
    corners, signs = [], []
    for other, start in zip(cliques.margins, cliques.starts, strict=False):
        if set(axes) <= set(other):
            for axis in sorted(set(other) - set(picks)):
                picks[axis] = random.integers(cliques.variables[axis].size, size=boxes)
            cells, own_signs = _corners(dict(zip(other, cliques.shape(other), strict=True)), axes, picks, boxes)
            corners.append(start + cells)
            signs.append(own_signs)
    each = np.concatenate(signs)
    matrix = (np.tile(each, boxes), np.hstack(corners).ravel(), np.arange(boxes + 1) * len(each))
    moves = sparse.csr_array(matrix, shape=(boxes, cliques.size))
    if layout.sums.shape[0]:
        moves = sparse.hstack([moves, moves @ layout.sums.T], format="csr")
    kept = np.flatnonzero(np.diff((moves @ layout.a2.T).indptr) == 0)
    return moves[kept] if len(kept) else None


def _corners(
    sizes: dict[int, int], axes: tuple[int, ...], picks: dict[int, Integers], boxes: int
) -> tuple[Integers, Integers]:
    """Return the corners of each box in a table of these sizes, and their signs."""
    cells = np.zeros((boxes, 1), dtype=np.int64)
    signs = np.ones(1, dtype=np.int64)
    for axis, size in sizes.items():
        if axis in axes:
            cells = np.hstack([cells * size + side[:, None] for side in _pair(picks[axis])])
            signs = np.concatenate([signs, -signs])
        else:
            cells = cells * size + picks[axis][:, None]
    return cells, signs


def _pair(numbers: Integers) -> tuple[Integers, Integers]:
    """Return the pairs with these numbers, in the order (0, 1), (0, 2), (1, 2), (0, 3) and so on."""
    second = ((1 + np.sqrt(1 + 8 * numbers)) // 2).astype(np.int64)
    return numbers - second * (second - 1) // 2, second
