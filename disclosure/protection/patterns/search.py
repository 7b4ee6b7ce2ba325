"""Suppression from a request: one pattern that meets every demand."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from disclosure.bounds import Control
from disclosure.errors import Remedy
from disclosure.phrases import listed
from disclosure.protection.draft import Draft, Reason, first_draft
from disclosure.protection.patterns.amounts import with_shared_levels
from disclosure.protection.patterns.demands import Demand, demand_of
from disclosure.protection.patterns.previous import changes, with_previous
from disclosure.protection.primary import primary_drafts
from disclosure.protection.refusals import Impossible
from disclosure.protection.request import Request
from disclosure.protection.suppression import NOBODY, Suppression, suppress
from disclosure.tables.arrays import Mask
from disclosure.tables.variables import describe

_MOST_LISTED = 6


@dataclass(frozen=True, eq=False)
class Shared(Suppression):
    """The suppression of the first amount, with those that have the same pattern."""

    further: tuple[Suppression, ...] = ()  # one for each other amount
    aside: tuple[Suppression, ...] = ()  # against an outsider who knows more than the files hide
    notes: tuple[str, ...] = ()


def demands_of(request: Request) -> tuple[list[Demand], list[str]]:
    """Return all that a pattern must withstand, with notes on that. The last are those of each amount's own files."""
    drafts = primary_drafts([first_draft(one) for one in request.as_seen().each()])
    drafts, notes = with_shared_levels(drafts)
    demands = [demand_of(draft) for draft in drafts]
    if request.earlier is None:
        return demands, notes
    demands, said = with_previous(demands)
    return demands, notes + said


def find_shared(request: Request, control: Control) -> Shared:
    demands, notes = demands_of(request)
    amounts = 1 + len(request.further)
    try:
        found = _settled(demands, control)
    except Impossible as impossible:
        if not any(demand.known.any() for demand in demands):
            raise
        cause = "Beside the figures that were printed before, no pattern is safe. " + impossible.cause
        way = Remedy("If these are the figures of another period, add", previous_is="period")
        raise Impossible(cause, *impossible.remedies, way) from None
    first, *further = found[-amounts:]
    if request.earlier is not None:
        notes += changes(first.draft)
    pattern = first.pattern
    if len(found) > 1 or request.earlier is not None:  # each search was the cheapest only on its own terms
        short = any(one.pattern.cut_short for one in found)
        pattern = replace(pattern, optimal=False, minimal=False, cut_short=short)
    notes = [*_about_rules([first.draft, *(one.draft for one in further)]), *notes]
    return Shared(first.draft, first.model, pattern, tuple(further), tuple(found[:-amounts]), tuple(notes))


def _settled(demands: list[Demand], control: Control) -> list[Suppression]:
    """Let each demand add to the pattern until none does. The pattern only grows, so this ends."""
    hidden = np.any([demand.draft.hidden for demand in demands], axis=0)
    found: dict[int, Suppression] = {}
    while True:
        met = {i for i, one in found.items() if np.array_equal(one.draft.hidden, hidden & ~demands[i].known)}
        waiting = [i for i in range(len(demands)) if i not in met]
        if not waiting:
            return [found[i] for i in range(len(demands))]
        found[waiting[0]] = _suppressed(demands[waiting[0]], hidden, demands, control)
        hidden = hidden | found[waiting[0]].draft.hidden


def _suppressed(demand: Demand, hidden: Mask, every: list[Demand], control: Control) -> Suppression:
    draft = replace(demand.draft, hidden=hidden & ~demand.known)
    costs = np.ones_like(draft.values)
    if draft.request.choices.cost == "sum":
        # A hidden row costs every amount in it.
        places = draft.request.decimals or 0
        sizes = [np.abs(d.draft.values) * 10.0 ** (places - (d.draft.request.decimals or 0)) for d in every]
        costs = np.rint(np.sum(sizes, axis=0)).astype(np.int64)
    owners = np.where(draft.hidden & draft.primary, demand.owners, NOBODY)
    stay, spare = demand.stay & ~draft.hidden, demand.spare & ~demand.known
    try:
        return suppress(draft, stay, owners, control, costs * ~demand.free)
    except Impossible:
        if not (stay & spare).any():
            raise
    # A zero is weak cover, since outsiders may guess it. So it costs more than any other figure.
    return suppress(draft, stay & ~spare, owners, control, np.where(spare, costs.max() + 1, costs * ~demand.free))


def _about_rules(drafts: list[Draft]) -> Iterator[str]:
    """Say which rule made each primary figure so. With several amounts, that of the first in which it is primary."""
    reasons = np.zeros_like(drafts[0].reasons)
    for draft in reversed(drafts):
        reasons = np.where(draft.primary, draft.reasons, reasons)
    reasons = reasons * drafts[0].printed
    for reason, count in sorted(Counter(reasons[reasons > 0].tolist()).items()):
        first = drafts[0].nodes[reasons == reason][:_MOST_LISTED]
        labels = [describe(drafts[0].variables, nodes, totals=False) or "the grand total" for nodes in first]
        more = f" and {count - len(labels):,} more" if count > len(labels) else ""
        yield f"Primary by {Reason(reason).words}: {listed(labels, _MOST_LISTED)}{more}."
