"""For large layers: take the cell's layer to its own optimum, and spread the opposite change over all the others.

A window would need most layers for this, and be nearly as slow as a program over the whole table.
"""

from functools import partial

import numpy as np

from disclosure.bounds.control import Control
from disclosure.bounds.lanes import Finding, Target, distances, work_through
from disclosure.bounds.ledger import Change, Method
from disclosure.bounds.nfold.layers import Layers
from disclosure.bounds.nfold.merged import MergedProgram
from disclosure.bounds.nfold.moves import Moves
from disclosure.bounds.nfold.repair import repair
from disclosure.bounds.search import improve
from disclosure.errors import CheckError
from disclosure.tables.table import Integers

STAGE = "Spreading large changes over all layers"


def spread_layers(layers: Layers, moves: Moves, with_rest: bool) -> None:
    box = layers.box()
    workers = [
        partial(_settle, MergedProgram(layers, box, with_rest), moves) for _ in range(layers.ledger.control.jobs)
    ]
    work_through(layers.ledger, layers.targets(), workers, Method.MERGED_RELAXATION, STAGE)


def _settle(merged: MergedProgram, moves: Moves, target: Target) -> Finding:
    layers, ledger = merged.layers, merged.layers.ledger
    layer, position, direction = layers.locate(target)
    own = (
        improve(merged.relaxation, position, direction, distances(ledger, target)[0]) if merged.solve(target) else None
    )
    if own is None:
        return Finding()
    spread = partial(_spread, layers, moves, merged.box, layer, position, own[: layers.positions])

    def again(variable: int, side: int) -> Change:
        if (change := spread(Control())) is None:
            raise CheckError("A witness could not be built a second time.")
        return change

    return Finding(change=spread(ledger.control), recipe=again)


def _spread(
    layers: Layers, moves: Moves, box: Integers, layer: int, position: int, own: Integers, control: Control
) -> Change | None:
    """The layer itself may give way too, as long as the cell keeps its value."""
    box = box.copy()
    box[:, layer] -= own
    box[:, layer, position] = 0
    change, mended = repair(moves, box, -(layers.layout.a1 @ own), control)
    change[layer] += own
    entries = np.flatnonzero(change)
    return layers.change(entries, change.ravel()[entries]) if mended else None
