"""The merged relaxation: the cell's layer, and all others summed into one.

The sum of the other layers can be anything that their intervals allow, and propagation has already written what that
means for this layer into its intervals. So the relaxation is the layer on its own: A2 d = 0 within the proved box.
Every table that fits gives such a d, so the relaxation's maximum is a proved bound.
"""

import numpy as np

from disclosure.bounds.lanes import Finding, Target, work_through
from disclosure.bounds.ledger import DIRECTION, Method
from disclosure.bounds.linear import unit_cost
from disclosure.bounds.nfold import kernel
from disclosure.bounds.nfold.layers import Layers
from disclosure.bounds.nfold.moves import Moves
from disclosure.bounds.nfold.walks import Walker, terrain
from disclosure.bounds.relaxation import Relaxation, Status, independent_rows
from disclosure.encoding import Program
from disclosure.tables.release import INFINITY
from disclosure.tables.table import Integers

STAGE = "Bounding each layer on its own"


def merged_by_moves(walker: Walker, moves: Moves) -> None:
    """Solve it in whole numbers: where no element of A2's Graver basis improves, the layer is at its maximum."""
    layers, ledger = walker.layers, walker.layers.ledger
    assert ledger.base is not None
    assert moves.complete
    assert ledger.program.integral
    ground = terrain(moves, layers.box(), None)
    finite = np.abs(ledger.proved[:, layers.variables]) < INFINITY
    for side, still in enumerate(ledger.open(layers.variables) & finite):
        entries = np.flatnonzero(still)
        for part, reach in walker.walk(ground, entries, DIRECTION[side] * layers.signs(entries), True, STAGE):
            variables = layers.variables[entries[part]][reach != kernel.FAILED]
            values = ledger.base[variables] + DIRECTION[side] * reach[reach != kernel.FAILED]
            ledger.prove(variables, side, values, Method.MERGED_RELAXATION)


def merged_by_duals(layers: Layers) -> None:
    """Solve it as a linear program, where the basis of A2 is too large or the amounts are real."""
    ledger, box = layers.ledger, layers.box()
    targets = sorted(layers.targets(), key=lambda target: target.place)
    work_through(ledger, targets, [LoneLayer(layers, box).bound], Method.MERGED_RELAXATION, STAGE)


class LoneLayer:
    """One loaded linear program that serves each layer in turn."""

    def __init__(self, layers: Layers, box: Integers) -> None:
        ledger, a2 = layers.ledger, layers.layout.a2
        # The widest intervals set the solver's scale.
        lower, upper = box[0].min(axis=0), box[1].max(axis=0)
        program = Program(a2, np.zeros(a2.shape[0], dtype=np.int64), lower, upper, ledger.program.integral)
        self.layers, self.box = layers, box
        self.relaxation = Relaxation(program, ledger.control, independent_rows(a2))

    def solve(self, target: Target) -> bool:
        layer, position, direction = self.layers.locate(target)
        self.relaxation.limit_all(np.arange(self.layers.positions), *self.box[:, layer])
        return self.relaxation.maximize(unit_cost(self.layers.positions, position, direction)) is Status.OPTIMAL

    def bound(self, target: Target) -> Finding:
        return Finding(self.relaxation.bound()) if self.solve(target) else Finding()
