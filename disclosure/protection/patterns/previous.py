"""Beside an earlier release: its pattern is kept where it serves, and in a revision its figures stay known.

In a revision the outsider is taken to know by how much each printed figure was revised, and so its new value too.
Only that makes the old equations and the new ones one system. A figure that was printed and has become primary cannot
withstand this outsider. It must withstand a second one, who knows the figures that did not change.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from disclosure.errors import CHOOSE, InputError, Note, Remedy
from disclosure.phrases import counted, listed
from disclosure.protection.draft import Draft, Formerly
from disclosure.protection.patterns.demands import Demand
from disclosure.protection.patterns.matching import Before, figures_before
from disclosure.protection.refusals import Impossible
from disclosure.protection.request import Request
from disclosure.tables.arrays import Mask
from disclosure.tables.nodes import locate
from disclosure.tables.release import Figures, values_at

# Of the figures printed before, other than zeros, the share that is the same today.
_SURELY_REVISED, _PERHAPS_REVISED = 0.95, 0.5
_FEWEST_TO_TELL = 3

_ANOTHER_PERIOD = Remedy("If these are the figures of another period, add", previous_is="period")


class _Relation(Enum):
    PERIOD = auto()
    PERHAPS_REVISED = auto()
    REVISED = auto()


def with_previous(demands: list[Demand]) -> tuple[list[Demand], list[str]]:
    """Return what the pattern must withstand in the place of these, one for each amount, and notes on that."""
    requests = [demand.draft.request for demand in demands]
    amounts = [request.contributions.name for request in requests if request.contributions is not None]
    every = [figures_before(request, amounts) for request in requests]
    demands = [_compared(demand, before) for demand, before in zip(demands, every, strict=True)]
    relation, notes = _relation(requests, every)
    if relation is _Relation.PERHAPS_REVISED:
        demands = [replace(demand, draft=_still_hidden(demand.draft)) for demand in demands]
    if relation is not _Relation.REVISED:
        return [replace(demand, free=_was(demand.draft, Formerly.HIDDEN)) for demand in demands], notes
    for request, before in zip(requests, every, strict=True):
        _check_revision(request, before)
    pairs = zip(demands, every, strict=True)
    found = [one for demand, before in pairs for one in _revised(demand, before, alone=len(demands) == 1)]
    return found, [*notes, *_about_revision(found, every[0])]


def changes(draft: Draft) -> Iterator[str]:
    """Say how the pattern differs from the earlier one."""
    hidden, was = draft.hidden & draft.printed, _was(draft, Formerly.HIDDEN)
    kept = int((was & hidden).sum())
    yield f"Of {counted(int(was.sum()), 'figure')} hidden in the earlier release, this one hides {kept:,}."
    kinds = [
        (hidden & ~was & draft.primary, "Newly hidden for their own sake"),
        (hidden & ~was & ~draft.primary, "Newly hidden to protect others"),
        (was & ~hidden, "No longer hidden, as nothing needs them"),
    ]
    for figures, title in kinds:
        if figures.any():
            yield f"{title}: {_named(draft, figures)}."


def _was(draft: Draft, state: Formerly) -> Mask:
    return np.asarray(draft.formerly == state)


def _named(draft: Draft, figures: Mask) -> str:
    return listed(map(draft.label, np.flatnonzero(figures).tolist()))


def _compared(demand: Demand, before: Before) -> Demand:
    draft = demand.draft
    places = locate(draft.nodes, before.nodes)
    formerly = np.where(before.printed[places], Formerly.PRINTED, Formerly.HIDDEN) * (places >= 0)
    table = replace(draft.request.table, account=(*draft.request.table.account, *before.account))
    return replace(demand, draft=replace(draft, formerly=formerly, request=replace(draft.request, table=table)))


def _relation(requests: Sequence[Request], every: Sequence[Before]) -> tuple[_Relation, list[str]]:
    stated = requests[0].choices.previous_is
    if stated != "auto":
        return _Relation.REVISED if stated == "revised" else _Relation.PERIOD, []
    same = compared = 0
    for request, before in zip(requests, every, strict=True):
        telling = before.printed & (before.values != 0)
        same += int(_unchanged(request, before)[telling].sum())
        compared += int(telling.sum())
    if same < max(_FEWEST_TO_TELL, _PERHAPS_REVISED * compared):
        return _Relation.PERIOD, []
    alike = f"Of {compared:,} figures other than zero that were printed before, {same:,} are the same today"
    if same >= _SURELY_REVISED * compared:
        return _Relation.REVISED, [Note(f"{alike}, so this was taken as a revision.", _ANOTHER_PERIOD)]
    way = Remedy("If it is a revision, add", "to audit the two together", previous_is="revised")
    doubt = "This looks like a revision, so all that was hidden stays hidden. Otherwise it was taken as another period."
    return _Relation.PERHAPS_REVISED, [Note(f"{alike}. {doubt}", way)]


def _still_hidden(draft: Draft) -> Draft:
    """Printing the new value of what was hidden would tell much of the old one."""
    return replace(draft, hidden=draft.hidden | _was(draft, Formerly.HIDDEN))


def _unchanged(request: Request, before: Before) -> Mask:
    return np.asarray(np.abs(before.values - values_at(request.table, before.nodes)) <= request.step // 2)


def _check_revision(request: Request, before: Before) -> None:
    assert request.earlier is not None
    if before.foreign:
        raise InputError(
            f"The earlier release is also split by {listed(before.foreign)}, so the two cannot be audited together.",
            Remedy("Add each to", margins=CHOOSE),
            _ANOTHER_PERIOD,
        )
    if before.strays:
        raise InputError(
            f"The earlier release prints {counted(len(before.strays), 'figure')} that this table has no label for, as "
            f"in {before.strays[0]}. A band or a subtotal among them could give a hidden figure away.",
            Remedy("If they are groups of today's categories, give those with", hierarchies=CHOOSE),
            Remedy("If their categories are gone, delete those rows from a copy of the earlier files"),
            _ANOTHER_PERIOD,
        )
    if request.earlier.noisy:
        way = Remedy("Protect it with the same keys, or give what that release tells with", known=CHOOSE)
        raise InputError("The earlier release has noise, so its figures cannot be compared with these.", way)


def _revised(demand: Demand, before: Before, *, alone: bool) -> Iterator[Demand]:
    draft = _still_hidden(demand.draft)
    request, hidden = draft.request, draft.hidden
    assert request.earlier is not None
    values = values_at(request.table, before.nodes)
    if request.earlier.base is not None:
        reach = request.earlier.base * 10 ** (request.decimals or 0) - (request.decimals is None)
        lower = np.minimum(np.maximum(before.values - reach, 0), values)
        known = Figures(before.nodes, lower, np.maximum(before.values + reach, values))
        yield replace(demand, draft=_knowing(draft, known[before.printed]))
        return
    known = Figures(before.nodes, values, values)
    same = _unchanged(request, before)
    printed = _was(draft, Formerly.PRINTED)
    unchanged = locate(draft.nodes, before.nodes[same]) >= 0
    too_late = hidden & (unchanged if alone else printed)
    if too_late.any():
        cause = (
            f"These figures must be hidden, but were printed before and cannot be recalled: {_named(draft, too_late)}."
        )
        raise Impossible(cause, _ANOTHER_PERIOD)
    rest = replace(draft, hidden=hidden & ~printed, reasons=draft.reasons * ~printed, levels=draft.levels * ~printed)
    yield replace(demand, draft=_knowing(rest, known[before.printed]), stay=demand.stay | printed, known=printed)
    if (hidden & printed).any():
        yield replace(demand, draft=_knowing(draft, known[same]), stay=demand.stay | unchanged, known=unchanged)


def _knowing(draft: Draft, more: Figures) -> Draft:
    known = draft.request.known
    known = more if known is None else Figures.join([known, more])
    return replace(draft, request=replace(draft.request, known=known if len(known) else None))


def _about_revision(found: list[Demand], before: Before) -> Iterator[str]:
    draft = found[-1].draft
    yield (
        f"As a revision, it was audited together with the {counted(int(before.printed.sum()), 'figure')} printed "
        "before, and hides all that was hidden then."
    )
    late = draft.hidden & _was(draft, Formerly.PRINTED)
    if late.any():
        yield f"Only the new values of these are protected, since the old ones are out: {_named(draft, late)}."
    request = found[0].draft.request
    steps = np.abs(values_at(request.table, before.nodes) - before.values)[before.printed]
    small = int(((steps > 0) & (steps < request.threshold)).sum())
    if small and request.decimals is None and request.earlier is not None and request.earlier.base is None:
        yield (
            f"The revision changes {counted(small, 'printed figure')} by less than {request.threshold}. Whoever knows "
            "which people were added or moved can read their categories from such a difference."
        )
