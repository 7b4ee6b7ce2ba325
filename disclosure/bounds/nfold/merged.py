"""The merged relaxation: the cell's layer, and all others summed into one.

The sum of the other layers can be anything that their intervals allow, and propagation has already written what that
means for this layer into its intervals. So the relaxation is the layer on its own: A2 d = 0 within the proved box.
Every table that fits gives such a d, so the relaxation's maximum is a proved bound.
"""

from functools import partial

import numpy as np

from disclosure.bounds.lanes import Finding, Target, work_through
from disclosure.bounds.ledger import DIRECTION, Method
from disclosure.bounds.linear import unit_cost
from disclosure.bounds.nfold import kernel
from disclosure.bounds.nfold.layers import Layers
from disclosure.bounds.nfold.moves import Moves
from disclosure.bounds.nfold.walks import Walker, terrain
from disclosure.bounds.relaxation import Relaxation, Status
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
    ledger, box, a2 = layers.ledger, layers.box(), layers.layout.a2
    # The widest layer sets the solver's scale.
    alone = Program(
        a2, np.zeros(a2.shape[0], np.int64), box[0].min(axis=0), box[1].max(axis=0), ledger.program.integral
    )
    worker = partial(_bound_layer, layers, box, Relaxation(alone, ledger.control))
    targets = sorted(layers.targets(), key=lambda target: target.place)
    work_through(ledger, targets, [worker], Method.MERGED_RELAXATION, STAGE)


def _bound_layer(layers: Layers, box: Integers, relaxation: Relaxation, target: Target) -> Finding:
    layer, position, direction = layers.locate(target)
    relaxation.limit_all(np.arange(layers.positions), *box[:, layer])
    if relaxation.maximize(unit_cost(layers.positions, position, direction)) is not Status.OPTIMAL:
        return Finding()
    return Finding(relaxation.bound())
