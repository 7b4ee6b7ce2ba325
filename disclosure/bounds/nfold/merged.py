"""The merged relaxation: the cell's layer, and all others summed into one.

Summing the other layers keeps every table that fits fitting, so the maximum over these two layers is a proved bound.
Where the linking sums are single positions, propagation has already written all that the other layers allow into this
layer's intervals, and the layer on its own gives the same bound. Elsewhere it gives a true but looser one.
"""

from functools import partial

import numpy as np
from scipy import sparse

from disclosure.bounds.blocks import relative
from disclosure.bounds.general.linear import unit_cost
from disclosure.bounds.lanes import Finding, Target, work_through
from disclosure.bounds.ledger import Method
from disclosure.bounds.nfold import kernel
from disclosure.bounds.nfold.layers import Layers
from disclosure.bounds.nfold.moves import Moves
from disclosure.bounds.nfold.walks import Walker, terrain
from disclosure.bounds.solvers.duality import dual_bounds
from disclosure.bounds.solvers.relaxation import Relaxation, Status, independent_rows
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

STAGE = "Bounding each layer on its own"


def merged_by_moves(walker: Walker, moves: Moves) -> None:
    """Solve the layer on its own in whole numbers: it is at its maximum where no Graver element of A2 improves."""
    layers, ledger = walker.layers, walker.layers.ledger
    assert moves.complete
    assert ledger.program.integral
    box = layers.box()
    goals = layers.open_goals(np.arange(len(layers.variables)))
    goals = goals[np.abs(box.reshape(2, -1)[goals % 2, goals // 2]) < INFINITY]
    for some, reach, _ in walker.walk(terrain(moves, box, None), goals, True, STAGE):
        for variables, side, values in layers.bounds(some[reach != kernel.FAILED], reach[reach != kernel.FAILED]):
            ledger.prove(variables, side, values, Method.MERGED_RELAXATION)


def merged_by_duals(layers: Layers, with_rest: bool) -> None:
    """Solve it as a linear program, where the basis of A2 is too large or the amounts are real."""
    targets = sorted(layers.targets(), key=lambda target: target.place)
    merged = MergedProgram(layers, layers.box(), with_rest)
    worker = merged.bound if with_rest else partial(_bound_in_every_layer, merged)
    work_through(layers.ledger, targets, [worker], Method.MERGED_RELAXATION, STAGE)


def _bound_in_every_layer(merged: "MergedProgram", target: Target) -> Finding:
    """All layers share A2, so one layer's multipliers bound the same position in each, and often sharply."""
    if not merged.solve(target):
        return Finding()
    layers, (_, position, direction) = merged.layers, merged.layers.locate(target)
    program = merged.relaxation.program
    cost = unit_cost(layers.positions, position, direction)
    reach = dual_bounds(program, cost, merged.relaxation.multipliers(), merged.box)
    goals = 2 * (np.arange(layers.count) * layers.positions + position) + (direction > 0)
    for variables, side, values in layers.bounds(goals[reach < INFINITY], reach[reach < INFINITY]):
        layers.ledger.prove(variables, side, values, Method.MERGED_RELAXATION)
    return Finding(merged.relaxation.bound())


class MergedProgram:
    """One loaded linear program that serves each layer in turn: the layer, and `with_rest` the sum of the others."""

    def __init__(self, layers: Layers, box: Integers, with_rest: bool) -> None:
        ledger, a1, a2 = layers.ledger, layers.layout.a1, layers.layout.a2
        self.layers, self.box, self.total = layers, box, summed(box) if with_rest else None
        matrix = sparse.block_array([[a1, a1], [a2, None], [None, a2]], format="csr") if with_rest else a2
        # The widest intervals set the solver's scale.
        lower, upper = np.tile(summed(box), 1 + with_rest)
        program = Program(matrix, np.zeros(matrix.shape[0], dtype=np.int64), lower, upper, ledger.program.integral)
        self.relaxation = Relaxation(program, ledger.control, independent_rows(matrix))

    def solve(self, target: Target) -> bool:
        layer, position, direction = self.layers.locate(target)
        ends = self.box[:, layer]
        if self.total is not None:
            ends = np.hstack([ends, relative(self.total, ends)])
        self.relaxation.limit_all(np.arange(ends.shape[1]), ends[0], ends[1])
        return self.relaxation.maximize(unit_cost(ends.shape[1], position, direction)) is Status.OPTIMAL

    def bound(self, target: Target) -> Finding:
        return Finding(self.relaxation.bound()) if self.solve(target) else Finding()


def summed(box: Integers) -> Integers:
    """Return the intervals of the sum of all layers."""
    return np.where(np.abs(box).sum(axis=1, dtype=float) < 2**52, box.sum(axis=1), [[-INFINITY], [INFINITY]])
