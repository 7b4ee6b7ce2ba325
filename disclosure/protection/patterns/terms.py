"""What a pattern must withstand: one demand for each amount, and two in some revisions."""

from dataclasses import dataclass

import numpy as np

from disclosure.protection.draft import Draft
from disclosure.protection.primary import lone_contributors, must_stay
from disclosure.protection.suppression import NOBODY
from disclosure.tables.table import Integers, Mask


@dataclass(frozen=True, eq=False)
class Demand:
    """Arrays have an entry for each figure of the draft."""

    draft: Draft
    stay: Mask
    owners: Integers  # its lone contributor, or NOBODY
    known: Mask  # this outsider has its value whether or not it is hidden
    free: Mask  # hiding it costs nothing


def demand_of(draft: Draft) -> Demand:
    request, none = draft.request, np.zeros(len(draft.nodes), dtype=bool)
    stay = must_stay(draft)
    # An empty amount is taken to be known, so hiding it would protect nothing.
    stay |= ~draft.hidden & (draft.values == 0) & (request.least_hidden > 0 or request.decimals is not None)
    owners = np.full(len(stay), NOBODY) if request.choices.ignore_singletons else lone_contributors(draft)
    return Demand(draft, stay, owners, none, none)
