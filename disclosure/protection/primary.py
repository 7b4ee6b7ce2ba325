"""The primary rules: which figures need protection for their own sake, and how much.

The formulas are those of the Handbook on Statistical Disclosure Control, chapter 4. docs/business.md states them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy import sparse

from disclosure.errors import Remedy
from disclosure.protection.contributions import Tally
from disclosure.protection.draft import Draft, Reason
from disclosure.protection.insisting import named_figures, stated_figures
from disclosure.protection.refusals import Impossible
from disclosure.protection.request import Request
from disclosure.protection.unprinted import unprinted_figures, with_figures
from disclosure.rules import Level
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.nodes import locate

# How far the bounds of an amount with too few contributors must reach on each side, unless the user gives levels.
_SAFETY_RANGE = Level(Fraction(1, 10), relative=True)

# A rule's reason, the figures that break it, and how far below and above their values their bounds must reach.
_Breach = tuple[Reason, Mask, Integers | int]


def with_primary(draft: Draft) -> Draft:
    """Give each figure its reason and levels, and hide those with a reason."""
    return primary_drafts([draft])[0]


def primary_drafts(drafts: Sequence[Draft]) -> list[Draft]:
    """Apply the rules to the drafts of several amounts. They come back with the same figures, as they came."""
    unprinted = unprinted_figures(drafts)
    ruled = [_ruled(with_figures(draft, unprinted)) for draft in drafts]
    kept = np.any([draft.hidden for draft in ruled], axis=0) | ruled[0].printed
    return [draft.take(kept) for draft in ruled]


def _ruled(draft: Draft) -> Draft:
    request = draft.request
    reasons, levels = draft.reasons.copy(), draft.levels.copy()
    for reason, breaking, distance in _breaches(draft):
        reasons[breaking & (reasons == Reason.NONE)] = reason
        levels[:2] = np.maximum(levels[:2], breaking * distance)
    levels[2] = 1  # hiding a figure that can be worked out would be pointless, even a zero or a large count
    hidden = reasons != Reason.NONE
    hidden |= (draft.values < 0) & ~draft.printed  # the audit lets a cell be negative only if it is a figure
    if request.stated is not None:
        stated, places = stated_figures(draft)
        np.maximum.at(levels.T, places, stated.levels.T)
        hidden[places[stated.secondary & draft.printed[places]]] = True
    draft = with_levels(replace(draft, reasons=reasons, levels=levels, hidden=hidden))
    zeros = np.flatnonzero(draft.hidden & (draft.values < request.least_hidden))
    if len(zeros):
        mark = request.choices.symbol
        cause = f"{draft.label(zeros[0])} is zero and must go, but {mark} is to mean 1 or more."
        raise Impossible(cause, Remedy("Give", marks=f"{mark}=0.."))
    return draft


def with_levels(draft: Draft) -> Draft:
    """Add the user's protection levels to the primary figures. No level reaches below what the mark admits."""
    request, levels = draft.request, draft.levels.copy()
    for side, level in enumerate(request.settings.policy().levels):
        if level is not None:
            levels[side] = np.maximum(levels[side], level.distances(draft.values, 10 ** (request.decimals or 0)))
    levels[0] = np.minimum(levels[0], draft.values - request.least_hidden)
    return replace(draft, levels=levels * draft.primary)


def small_counts(draft: Draft) -> Mask:
    return (draft.values >= 1) & (draft.values < draft.request.threshold)


def shortfalls(draft: Draft, sets: sparse.csr_array) -> Integers:
    """Return how much the sum of each set of figures lacks to pass the primary rules, with contributors merged."""
    request, values = draft.request, sets @ draft.values
    small = (values >= 1) & (values < request.threshold) & (request.decimals is None)
    lacking = np.where(small, request.threshold - values, 0)
    if request.contributions is None or not sets.nnz:
        return lacking
    tally = request.contributions.merged(draft.variables, draft.nodes, sets, request.choices.ranks())
    for reason, breaking, distance in _tally_breaches(request, tally):
        lacking = np.maximum(lacking, breaking * (1 if reason is Reason.THRESHOLD else distance))
    return lacking


def _breaches(draft: Draft) -> Iterator[_Breach]:
    """The first that a figure breaks is its reason."""
    request = draft.request
    if request.decimals is None:
        yield Reason.THRESHOLD, small_counts(draft), 0
    if request.contributions is not None:
        tally = request.contributions.tally(draft.variables, draft.nodes, request.choices.ranks())
        yield from _tally_breaches(request, tally)
    if request.stated is not None:
        yield from _stated_rules(draft)
    if request.decimals is None:
        yield from _group_rules(draft)
    yield from _chosen_rules(draft)


def _group_rules(draft: Draft) -> Iterator[_Breach]:
    for axis in draft.request.sensitive:
        variable, summed = draft.variables[axis], draft.nodes.copy()
        summed[:, axis] = variable.total
        part = np.diff(variable.members[0])[draft.nodes[:, axis]] < variable.size
        places = locate(summed, draft.nodes)
        yield Reason.GROUP, part & (places >= 0) & (draft.values > 0) & (draft.values == draft.values[places]), 0


def _tally_breaches(request: Request, tally: Tally) -> Iterator[_Breach]:
    """Each level is the distance at which the figure would just pass its rule."""
    yield Reason.THRESHOLD, tally.guarded & (tally.people < request.threshold), _safety_range(request, tally.gross)
    for n, k in request.choices.dominance_rules():
        distance = Level(1 / k, relative=True).distances(tally.largest[n - 1], 1) - tally.gross
        yield Reason.DOMINANCE, distance > 0, distance
    p = request.choices.percent()
    if p is not None:
        distance = Level(p, relative=True).distances(tally.largest[0], 1) - (tally.gross - tally.largest[1])
        yield Reason.P_PERCENT, (distance > 0) & (tally.largest[0] > 0), distance


def _safety_range(request: Request, sizes: Integers) -> Integers | int:
    """A small count has the audit's own rule instead."""
    if any(request.settings.policy().levels):
        return 0
    return _SAFETY_RANGE.distances(sizes, 1) * ((sizes >= request.threshold) | (request.decimals is not None))


def _stated_rules(draft: Draft) -> Iterator[_Breach]:
    """A total's own respondents and largest contributions count a firm with several cells once."""
    request, (stated, places) = draft.request, stated_figures(draft)
    sizes = np.abs(draft.values[places])
    tally = Tally(stated.people, np.full(len(stated), -1), stated.people > 0, sizes, np.cumsum(stated.largest, axis=0))
    breaches = [] if request.contributions is None else list(_tally_breaches(request, tally))
    unlevelled = ~stated.levels.any(axis=0) & (request.decimals is not None)
    breaches.append((Reason.STATUS, stated.primary, np.where(unlevelled, _safety_range(request, sizes), 0)))
    for reason, breaking, distance in breaches:
        figures = np.zeros(len(draft.nodes), dtype=bool)
        distances = np.zeros_like(draft.values)
        figures[places[breaking]] = True
        np.maximum.at(distances, places, breaking * distance)
        yield reason, figures, distances


def _chosen_rules(draft: Draft) -> Iterator[_Breach]:
    request = draft.request
    if request.choices.zeros:
        unknown = ~_known_zeros(draft)
        yield Reason.ZERO, (draft.values == 0) & unknown & draft.printed, 0
    yield Reason.CHOSEN, named_figures(draft, "hide"), 0


def _known_zeros(draft: Draft) -> Mask:
    """Mark the printed figures whose cells are all known to be empty."""
    known, zeros = draft.request.known, np.zeros(len(draft.nodes), dtype=bool)
    if known is None:
        return zeros
    cliques, empty = draft.cliques, known.nodes[known.upper == 0]
    unknown = np.ones(cliques.size, dtype=np.int64)
    figures, homes = cliques.every_home(empty)
    unknown[cliques.sum_matrix(empty[figures], homes).indices] = 0
    printed = np.flatnonzero(draft.printed)
    figures, homes = cliques.every_home(draft.nodes[printed])
    zeros[printed[figures[cliques.sum_matrix(draft.nodes[printed[figures]], homes) @ unknown == 0]]] = True
    return zeros
