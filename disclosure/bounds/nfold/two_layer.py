"""Two-layer Graver steps: add a move to the cell's layer, and take it from helper layers that have room.

The layer's own sums hold since A2 g = 0, and the linking sums since the helpers together undo g. The kernel still
checks each table against the program. Tables are not kept: a witness is the same walk again.

A helper may as well undo another move that A1 cannot tell from g. Where no move fits, *side steps* first make
room for one elsewhere in the layer.
"""

from functools import partial

import numpy as np

from disclosure.bounds.ledger import UPPER, Change, Method
from disclosure.bounds.nfold import kernel
from disclosure.bounds.nfold.helpers import find_helpers, roomiest
from disclosure.bounds.nfold.moves import Moves
from disclosure.bounds.nfold.walks import Walker, terrain
from disclosure.errors import CheckError
from disclosure.tables.arrays import Integers

STAGE = "Moving counts between layers"
# The first pass tries so many of the roomiest layers as helpers, and the second all.
FEW_HELPERS = 64


def two_layer_steps(walker: Walker, moves: Moves, side_steps: bool = False) -> None:
    layers, ledger = walker.layers, walker.layers.ledger
    box = layers.box()
    entries = np.arange(len(layers.variables))
    candidates = roomiest(box, np.arange(layers.count))
    for helping in sorted({min(layers.count, FEW_HELPERS), layers.count}):
        goals = layers.open_goals(entries)
        positions = np.bincount(goals // 2 % layers.positions, minlength=layers.positions)
        useful = abs(moves.vectors) @ positions > 0
        if not useful.any():
            break
        linked = np.flatnonzero((useful | side_steps) & moves.linked)
        helpers = find_helpers(moves, linked, box, candidates[:helping], lambda: ledger.pause(STAGE))
        _walk(walker, terrain(moves, box, helpers, side_steps), goals)


def _walk(walker: Walker, ground: kernel.Terrain, goals: Integers) -> None:
    for some, reach, walked in walker.walk(ground, goals, False, STAGE):
        if (reach == kernel.FAILED).any():
            raise CheckError("A two-layer step led to a table that does not fit the release.")
        recipe = partial(_replay, walker, ground, some, walked)
        for variables, side, values in walker.layers.bounds(some, reach):
            walker.layers.ledger.attain_by(recipe, variables, side, values, Method.TWO_LAYER_STEPS)


def _replay(
    walker: Walker, ground: kernel.Terrain, goals: Integers, walked: Integers, variable: int, side: int
) -> Change:
    entry = walker.layers.entries[variable]
    goal = 2 * entry + ((side == UPPER) == (walker.layers.signs(entry) > 0))
    return walker.replay(ground, int(walked[np.searchsorted(goals, goal)]))
