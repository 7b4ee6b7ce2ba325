"""Bounds on a weighted sum of variables, by making it a variable of its own."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from disclosure.bounds.blocks import Block, components, restrict, self_contained
from disclosure.bounds.control import Control, Stopped
from disclosure.bounds.ledger import LOWER, NO_CHANGE, UPPER, Change, Ledger
from disclosure.bounds.nfold.layers import Layers
from disclosure.bounds.nfold.moves import short_moves
from disclosure.bounds.nfold.spread import spread
from disclosure.bounds.solve import find_bounds
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY


@dataclass(eq=False)
class SumBounds:
    """By side: the proved and the attained bound, and the checked change to the base table that attains it."""

    proved: list[int]
    attained: list[int]
    changes: list[Change]


def bound_sum(ledger: Ledger, weights: Integers, control: Control) -> SumBounds:
    """Bound `weights @ x`. If the control stops the work, the bounds are true but may not meet."""
    assert ledger.base is not None
    value = int(weights @ ledger.base)
    found = SumBounds([_termwise(ledger, weights, side) for side in (LOWER, UPPER)], [value] * 2, [NO_CHANGE] * 2)
    try:
        if found.proved != found.attained and ledger.program.layout is not None:
            _within_layers(Layers(ledger, ledger.program.layout), weights, found, control)
        if found.proved != found.attained:
            control.check()
            parts = components(ledger.program, ledger.proved[LOWER] < ledger.proved[UPPER], weights != 0)
            block = restrict(ledger.program, np.concatenate(list(parts)), ledger.proved, ledger.base)
            for side, change in enumerate(_solve(ledger, block, weights, found, control)):
                _attain(ledger, weights, found, side, change)
    except Stopped:
        pass
    return found


def _termwise(ledger: Ledger, weights: Integers, side: int) -> int:
    terms = np.flatnonzero(weights)
    ends = ledger.proved[np.where(weights[terms] > 0, side, 1 - side), terms]
    total = int(weights[terms].astype(object) @ ends.astype(object))
    return total if (np.abs(ends) < INFINITY).all() and abs(total) < INFINITY else (2 * side - 1) * INFINITY


def _within_layers(layers: Layers, weights: Integers, found: SumBounds, control: Control) -> None:
    """Leave the sum's few layers to themselves, which proves bounds, and spread the opposite change over the rest."""
    ledger, layout = layers.ledger, layers.layout
    assert ledger.base is not None
    chosen = np.flatnonzero(weights[layout.variables].any(axis=1))
    if layout.grouped or 2 * len(chosen) > layers.count:
        return
    alone = self_contained(
        ledger, restrict(ledger.program, layout.variables[chosen].ravel(), ledger.proved, ledger.base)
    )
    moves = short_moves(layout, layers.moving())
    box = layers.box()
    kept = np.flatnonzero(weights[layers.variables])
    for side, change in enumerate(_solve(ledger, alone, weights, found, control)):
        if abs(found.proved[side]) >= INFINITY:
            continue
        start = np.zeros(box.shape[1:], dtype=np.int64)
        entries = layers.entries[change.variables]
        start.flat[entries] = change.amounts * layers.signs(entries)
        whole = spread(layers, moves, box, start, kept, control)
        if whole is not None:
            _attain(ledger, weights, found, side, whole)


def _solve(ledger: Ledger, block: Block, weights: Integers, found: SumBounds, control: Control) -> list[Change]:
    """Bound the sum over a block that relaxes the program or is a component of it, and return its best changes."""
    assert ledger.base is not None
    program, value = block.program, int(weights @ ledger.base)
    row = sparse.csr_array(weights[block.variables][None])
    matrix = sparse.block_array([[program.matrix, None], [row, sparse.csr_array([[-1]])]], format="csr")
    least, most = (end - value if abs(end) < INFINITY else end for end in found.proved)
    lower = np.append(program.lower, least)
    upper = np.append(program.upper, most)
    still = np.zeros(program.size + 1, np.int64)
    extended = Program(matrix, np.append(program.rhs, 0), lower, upper, program.integral, still, gaps=program.gaps)
    own = find_bounds(extended, control, wanted=np.arange(extended.size) == program.size)
    found.proved = [end + value if abs(end) < INFINITY else end for end in own.proved[:, -1].tolist()]
    changes = [own.change(program.size, side) for side in (LOWER, UPPER)]
    kept = [change.variables < program.size for change in changes]
    return [
        Change(block.variables[one.variables[some]], one.amounts[some]) for one, some in zip(changes, kept, strict=True)
    ]


def _attain(ledger: Ledger, weights: Integers, found: SumBounds, side: int, change: Change) -> None:
    assert ledger.base is not None
    if ledger.in_gap(change):
        return
    ledger.check(change)
    moved = int(weights[change.variables] @ change.amounts)
    direction = 2 * side - 1
    reached = (
        direction * INFINITY if direction * moved > 0 and ledger.is_ray(change) else int(weights @ ledger.base) + moved
    )
    if direction * (reached - found.attained[side]) > 0:
        found.attained[side], found.changes[side] = reached, change
