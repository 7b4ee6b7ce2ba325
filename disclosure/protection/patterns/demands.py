"""What a pattern must withstand: one demand for each amount, and two in some revisions."""

from dataclasses import dataclass, replace

import numpy as np

from disclosure.protection.contributions import MANY
from disclosure.protection.draft import Draft
from disclosure.protection.insisting import must_stay
from disclosure.protection.suppression import NOBODY
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import values_of
from disclosure.tables.tiers import axes_of


@dataclass(frozen=True, eq=False)
class Demand:
    """Arrays have an entry for each figure of the draft."""

    draft: Draft
    stay: Mask
    owners: Integers  # its lone contributor, or NOBODY
    known: Mask  # this outsider has its value whether or not it is hidden
    free: Mask  # hiding it costs nothing
    spare: Mask  # zeros with contributors, which stay unless nothing else serves


def demand_of(draft: Draft) -> Demand:
    request, none = draft.request, np.zeros(len(draft.nodes), dtype=bool)
    stay = must_stay(draft)
    # An empty amount is taken to be known, so hiding it would protect nothing.
    zeros = ~draft.hidden & (draft.values == 0) & (request.least_hidden > 0 or request.decimals is not None)
    spare = zeros & ~stay & (request.contributions is not None)
    if spare.any() and request.contributions is not None:
        people = request.contributions.tally(draft.variables, draft.nodes[spare]).people
        spare[spare] = (people > 0) & (people < MANY)
    owners = np.full(len(stay), NOBODY) if request.choices.ignore_singletons else _lone_contributors(draft)
    return Demand(draft, stay | zeros, owners, none, none, spare)


def _lone_contributors(draft: Draft) -> Integers:
    """Return the one contributor to each figure, or -1. A person alone in a count goes by the number of their cell."""
    request, table = draft.request, draft.request.table
    if request.contributions is not None:
        return request.contributions.tally(draft.variables, draft.nodes).lone
    numbered = replace(table, counts=np.arange(table.counts.size).reshape(table.counts.shape) * (table.counts == 1))
    lone = np.full(len(draft.nodes), -1)
    for margin, figures in draft.sheets.items():
        alone = figures[draft.values[figures] == 1]
        if len(alone):
            lone[alone] = values_of(numbered, draft.nodes[alone], axes_of(draft.variables, margin))
    return lone
