"""For large layers: take the cell's layer to its own optimum, and spread the opposite change over all the others.

A window would need most layers for this, and be nearly as slow as a program over the whole table.
"""

from functools import partial

import numpy as np

from disclosure.bounds.control import Control
from disclosure.bounds.general.search import improve
from disclosure.bounds.lanes import Finding, Target, distances, work_through
from disclosure.bounds.ledger import Change, Method
from disclosure.bounds.nfold.layers import Layers
from disclosure.bounds.nfold.merged import MergedProgram
from disclosure.bounds.nfold.moves import Moves
from disclosure.bounds.nfold.repair import repair
from disclosure.errors import CheckError
from disclosure.tables.arrays import Integers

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
    build = partial(_spread_one, layers, moves, merged.box, target.place, layer, own[: layers.positions])

    def again(variable: int, side: int) -> Change:
        change = build(Control())
        if change is None:
            raise CheckError("A witness could not be built a second time.")
        return change

    return Finding(change=build(ledger.control), recipe=again)


def _spread_one(
    layers: Layers, moves: Moves, box: Integers, entry: int, layer: int, own: Integers, control: Control
) -> Change | None:
    """Build the arrays of the whole table only now, since a recipe is kept for each witness."""
    start = np.zeros(box.shape[1:], dtype=np.int64)
    start[layer] = own
    return spread(layers, moves, box, start, np.array([entry]), control)


def spread(
    layers: Layers, moves: Moves, box: Integers, start: Integers, kept: Integers, control: Control
) -> Change | None:
    """Undo what `start` does to the linking sums. Its own layers may give way too, except at the `kept` entries."""
    box = box - start
    box[:, kept // layers.positions, kept % layers.positions] = 0
    rest, mended = repair(moves, box, -(layers.layout.a1 @ start.sum(axis=0)), control)
    entries = np.flatnonzero(change := (start + rest).ravel())
    return layers.change(entries, change[entries]) if mended else None
