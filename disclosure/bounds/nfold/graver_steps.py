"""Full Graver steps (Onn, sections 4.2 to 4.4): templates stand for every element of the n-fold Graver basis.

A better table differs from the present one by a conformal sum of such elements, one of which fits and improves.
So where no template can be placed, the bound is both attained and proved.
"""

from functools import partial

import numpy as np

from disclosure.bounds.control import Stopped
from disclosure.bounds.lanes import Finding, Target, distances, work_through
from disclosure.bounds.ledger import Method
from disclosure.bounds.nfold.helpers import Helpers, find_helpers, roomiest
from disclosure.bounds.nfold.layers import Layers
from disclosure.bounds.nfold.moves import Moves
from disclosure.optimize import augmentation
from disclosure.optimize.budget import BudgetError
from disclosure.optimize.templates import Templates
from disclosure.tables.arrays import Integers

STAGE = "Taking full Graver steps"
_BUDGET = 5_000_000


def graver_steps(layers: Layers, moves: Moves, templates: Templates) -> None:
    ledger, box = layers.ledger, layers.box()
    candidates = roomiest(box, np.arange(layers.count))
    helpers = find_helpers(moves, np.arange(len(moves)), box, candidates, lambda: ledger.pause(STAGE))
    worker = partial(_settle, layers, moves, templates, helpers, box)
    work_through(ledger, layers.targets(), [worker], Method.GRAVER_STEPS, STAGE)


def _settle(
    layers: Layers, moves: Moves, templates: Templates, helpers: Helpers, box: Integers, target: Target
) -> Finding:
    """Augment within a pool of layers, so that the work does not grow with the length of the table.

    The other layers add nothing if, for each move that they have room for, the pool has as many untouched layers with
    room as a template has moves: whatever is placed outside could be placed in those.
    """
    ledger, (layer, position, direction) = layers.ledger, layers.locate(target)
    known = ledger.change(target.variable, target.side)
    entries = layers.entries[known.variables]
    amounts = known.amounts * layers.signs(entries)
    each, short = templates.complexity + 1, np.arange(len(moves))
    pool = np.union1d(entries // layers.positions, layer)
    while True:
        each *= 2
        pool = np.union1d(pool, helpers.best(short, each))
        start, cost = np.zeros((2, len(pool), layers.positions), dtype=np.int64)
        start[np.searchsorted(pool, entries // layers.positions), entries % layers.positions] = amounts
        cost[np.searchsorted(pool, layer), position] = direction
        try:
            lower, upper = box[:, pool]
            best = augmentation.augment(templates, start, cost, lower, upper, lambda: ledger.control.stopped, _BUDGET)
        except augmentation.Stopped:
            raise Stopped from None
        except BudgetError:
            return Finding(change=layers.change(entries, amounts))
        rows, positions = np.nonzero(best)
        entries, amounts = pool[rows] * layers.positions + positions, best[rows, positions]
        reach = int((cost * best).sum())
        if reach == distances(ledger, target)[1]:
            break
        fitting = moves.rooms(Moves.space(box[:, pool])) > 0
        spare = fitting[:, ~best.any(axis=1) & (pool != layer)].sum(axis=1)
        short = np.flatnonzero((fitting.sum(axis=1) < helpers.counts) & (spare < templates.complexity))
        if not len(short):
            break
        if each > layers.count:
            pool = np.arange(layers.count)
    return Finding(reach, layers.change(entries, amounts))
