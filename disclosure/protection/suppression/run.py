"""Protection by suppression: the primary figures, then the secondary ones that the audit calls for."""

from dataclasses import dataclass, replace

import numpy as np

from disclosure.bounds import Control
from disclosure.errors import CHOOSE, CheckError, Note, Remedy
from disclosure.phrases import counted
from disclosure.protection.checking import audit_draft
from disclosure.protection.draft import Draft, first_draft
from disclosure.protection.primary import lone_contributors, must_stay, with_primary
from disclosure.protection.refusals import Impossible
from disclosure.protection.request import Request
from disclosure.protection.suppression.cheapest import make_cheapest
from disclosure.protection.suppression.network import NOBODY, Need
from disclosure.protection.suppression.pattern import Pattern, Unmet
from disclosure.protection.suppression.problem import EVERY_SPLIT, Exposure, Problem, pose
from disclosure.rules import Groups
from disclosure.tables.nodes import locate
from disclosure.tables.release import Figures
from disclosure.tables.table import Integers, Mask

_MOST_ROUNDS = 20
_MOST_NAMED = 12


@dataclass(frozen=True, eq=False)
class Suppression:
    draft: Draft
    optimal: bool  # no safe pattern costs less
    doubtful: int  # secondary figures that were not shown to be needed
    singletons: bool


def by_suppression(request: Request, control: Control) -> Suppression:
    draft = with_primary(first_draft(request.as_seen()))
    stay = must_stay(draft)
    # An empty amount is taken to be known, so hiding it would protect nothing.
    stay |= ~draft.hidden & (draft.values == 0) & (request.least_hidden > 0 or request.decimals is not None)
    owners = np.full(len(stay), NOBODY) if request.choices.ignore_singletons else lone_contributors(draft)
    return suppress(draft, stay, np.where(draft.hidden, owners, NOBODY), control)


def suppress(draft: Draft, stay: Mask, owners: Integers, control: Control) -> Suppression:
    """Add secondary suppressions to a draft. `owners` has the lone contributor to each figure, or NOBODY."""
    result = audit_draft(draft, control)
    nodes = result.rows.keys.nodes(np.flatnonzero(result.rows.findings))
    exposure = Exposure(nodes, result.groups, _lonely(draft, owners, control))
    for turn in range(_MOST_ROUNDS):
        problem = pose(draft, stay, owners, exposure)
        pattern = _safe_pattern(problem, control)
        optimal = make_cheapest(pattern) and not turn and draft.levels[2].max() <= EVERY_SPLIT
        pattern.check()
        protected = replace(draft, hidden=pattern.open[problem.items])
        # Hiding the total of an empty group makes it one that may have members, and so one that can be disclosed.
        if not draft.request.sensitive or not len(groups := audit_draft(protected, control).groups):
            return Suppression(protected, bool(optimal), pattern.doubts, bool((owners != NOBODY).any()))
        parts = zip(vars(exposure.groups).values(), vars(groups).values(), strict=True)
        exposure = replace(exposure, groups=Groups(*(np.concatenate(pair) for pair in parts)))
    raise CheckError("Suppression did not settle the disclosed groups.")


def _safe_pattern(problem: Problem, control: Control) -> Pattern:
    for need in problem.needs:
        if not len(problem.network.members(need.item)):
            way = Remedy("Take its variable out of", sensitive=CHOOSE)
            raise Impossible(f"Nobody can be outside {problem.label(need.item)}.", way)
    pattern = Pattern(problem.network, problem.needs, control)
    try:
        pattern.complete()
    except Unmet as unmet:
        raise Impossible(_obstacle(problem, pattern, unmet.need)) from None
    pattern.prune()
    return pattern


def _lonely(draft: Draft, owners: Integers, control: Control) -> Integers:
    """A figure that can move while all lone contributors hold still is safe from each of them."""
    guarded = np.flatnonzero(draft.hidden & (draft.values > 0))
    if (owners == NOBODY).all():
        return guarded[:0]
    settings = replace(draft.request.settings, threshold=1, sensitive=None)  # asks only whether figures can move
    request, still = replace(draft.request, settings=settings), draft.hidden & (owners == NOBODY)
    if request.decimals is None:
        cells = np.stack(np.unravel_index(np.unique(owners[owners != NOBODY]), request.table.counts.shape), axis=1)
        own = Figures(cells, *np.ones((2, len(cells)), dtype=np.int64))
        request = replace(request, known=own if request.known is None else Figures.join([request.known, own]))
    rows = audit_draft(replace(draft, request=request, hidden=still, levels=0 * draft.levels), control).rows
    moving = rows.keys.nodes(np.flatnonzero(rows.attained[0] < rows.attained[1]))
    return guarded[locate(draft.nodes[guarded], moving) < 0]


def _obstacle(problem: Problem, pattern: Pattern, need: Need) -> str:
    """Name figures that must stay and that together give the item away, none of which can be left out."""
    place, core = problem.label(need.item), problem.network.stay.copy()
    if need.insider != NOBODY:
        place += (
            f" from the lone contributor to {problem.label(int(np.argmax(problem.network.owners == need.insider)))}"
        )
    if not pattern.can_meet(need, np.zeros_like(core)):
        return Note(
            f"Nothing can protect {place}: the prior knowledge or the mark gives it away, even with every figure "
            "hidden.",
            Remedy("Look at the protection levels,", known=CHOOSE, marks=CHOOSE),
        )
    parts = [np.flatnonzero(core)]
    while parts:
        core[part := parts.pop()] = False
        if pattern.can_meet(need, core):
            core[part] = True
            parts += np.array_split(part, 2) if len(part) > 1 else []
    items = np.flatnonzero(core)
    named = "; ".join(map(problem.label, items[:_MOST_NAMED].tolist()))
    if len(items) > _MOST_NAMED:
        named += f"; and {len(items) - _MOST_NAMED:,} more"
    has_zero = (problem.network.values[items] == 0).any()
    return Note(
        f"Nothing can protect {place}, as it is given away by {counted(len(items), 'figure')} that must stay: {named}.",
        Remedy("Take one out of", keep=CHOOSE),
        Remedy("or", must_publish=CHOOSE),
        " Zeros stay where x means 1 or more, and in amounts." if has_zero else "",
    )
