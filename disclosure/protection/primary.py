"""The primary rules: which figures need protection for their own sake, and how much."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from disclosure.errors import CHOOSE, InputError, Remedy, mention
from disclosure.findings.keys import find_nodes
from disclosure.phrases import listed
from disclosure.protection.contributions import Tally, tally_of
from disclosure.protection.draft import Draft, Reason, within
from disclosure.protection.refusals import Impossible
from disclosure.protection.request import Request
from disclosure.rules import Level
from disclosure.tables.nodes import locate
from disclosure.tables.release import values_of
from disclosure.tables.table import Integers, Mask, describe
from disclosure.tables.tiers import axes_of

# How far the bounds of an amount with too few contributors must reach on each side, unless the user gives levels.
_SAFETY_RANGE = Level(Fraction(1, 10), relative=True)
_MOST_INNER_CELLS = 200_000

# A rule's reason, the figures that break it, and how far below and above their values their bounds must reach.
_Breach = tuple[Reason, Mask, Integers | int]


def with_primary(draft: Draft) -> Draft:
    """Give each figure its reason and levels, and hide those with a reason."""
    request = draft.request
    printed = len(draft.nodes)
    if request.contributions is not None:
        draft = _with_inner_cells(draft)
    reasons, levels = draft.reasons.copy(), draft.levels.copy()
    breaches = _count_rules(draft) if request.contributions is None else _amount_rules(draft)
    for reason, breaking, distance in (*breaches, *_chosen_rules(draft, printed)):
        reasons[breaking & (reasons == Reason.NONE)] = reason
        levels[:2] = np.maximum(levels[:2], breaking * distance)
    levels[2] = 1  # hiding a figure that can be worked out would be pointless, even a zero or a large count
    draft = with_levels(replace(draft, reasons=reasons, levels=levels, hidden=reasons != Reason.NONE))
    if len(zeros := np.flatnonzero(draft.hidden & (draft.values < request.least_hidden))):
        raise Impossible(
            f"{draft.label(zeros[0])} is zero and must go, but x is to mean 1 or more.", Remedy("Give", marks="x=0..")
        )
    kept = draft.hidden | (np.arange(len(reasons)) < printed)
    arrays = {name: getattr(draft, name)[kept] for name in ("nodes", "values", "shown", "hidden", "reasons")}
    return replace(draft, levels=draft.levels[:, kept], **arrays)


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
    if request.contributions is None or not sets.nnz:
        return np.where((values >= 1) & (values < request.threshold), request.threshold - values, 0)
    figures = np.unique(sets.indices)
    order, records, amounts = zip(*request.contributions.to(draft.variables, draft.nodes[figures]), strict=True)
    sets = sets[:, figures[np.concatenate(order)]]
    merged = (sets @ sparse.vstack(parts, format="csr") for parts in (records, amounts))
    lacking = np.zeros(len(values), dtype=np.int64)
    for reason, breaking, distance in _amount_breaches(request, values, tally_of(*merged, _most(request))):
        lacking = np.maximum(lacking, breaking * (1 if reason is Reason.THRESHOLD else distance))
    return lacking


def must_stay(draft: Draft) -> Mask:
    """Mark the figures that the user insists on, and refuse those that are themselves to be hidden."""
    stay = _named(draft, draft.request.choices.keep, "keep")
    for margin in draft.request.must_publish:
        stay |= within(draft, margin)
    if len(clash := np.flatnonzero(stay & draft.hidden)):
        rules = " or ".join(Reason(r).name.lower().replace("_", "-") for r in np.unique(draft.reasons[clash]))
        figures = listed(map(draft.label, clash.tolist()))
        raise Impossible(
            f"These figures must stay, but are also to be hidden ({rules}): {figures}.",
            Remedy("Take them out of", keep=CHOOSE),
            Remedy("or", must_publish=CHOOSE),
        )
    return stay


def lone_contributors(draft: Draft) -> Integers:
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


def _count_rules(draft: Draft) -> Iterator[_Breach]:
    yield Reason.THRESHOLD, small_counts(draft), 0
    for axis in draft.request.sensitive:
        variable, summed = draft.variables[axis], draft.nodes.copy()
        summed[:, axis] = variable.total
        part = np.diff(variable.members[0])[draft.nodes[:, axis]] < variable.size
        yield Reason.GROUP, part & (draft.values > 0) & (draft.values == draft.values[locate(summed, draft.nodes)]), 0


def _amount_rules(draft: Draft) -> Iterator[_Breach]:
    request = draft.request
    assert request.contributions is not None
    return _amount_breaches(
        request, draft.values, request.contributions.tally(draft.variables, draft.nodes, _most(request))
    )


def _most(request: Request) -> int:
    """Return how many of the largest contributions the rules look at."""
    return max([2, *(n for n, _ in request.choices.dominance_rules())])


def _amount_breaches(request: Request, values: Integers, tally: Tally) -> Iterator[_Breach]:
    """Each level is the distance at which the figure would just pass its rule."""
    people = tally.people
    distance = 0 if any(request.settings.policy().levels) else _SAFETY_RANGE.distances(values, 1)
    yield Reason.THRESHOLD, (people >= 1) & (people < request.threshold), distance
    for n, k in request.choices.dominance_rules():
        distance = Level(1 / k, relative=True).distances(tally.largest[n - 1], 1) - values
        yield Reason.DOMINANCE, distance > 0, distance
    if (p := request.choices.percent()) is not None:
        distance = Level(p, relative=True).distances(tally.largest[0], 1) - (values - tally.largest[1])
        yield Reason.P_PERCENT, distance > 0, distance


def _chosen_rules(draft: Draft, printed: int) -> Iterator[_Breach]:
    request = draft.request
    if request.choices.zeros:
        unknown = ~_known_zeros(draft)
        yield Reason.ZERO, (draft.values == 0) & unknown & (np.arange(len(unknown)) < printed), 0
    yield Reason.CHOSEN, _named(draft, request.choices.hide, "hide"), 0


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


def _with_inner_cells(draft: Draft) -> Draft:
    """Interwoven tables, and very many cells, have only the audit's rule that none can be worked out."""
    table = draft.request.table.listed()
    assert table.cells is not None
    if not draft.cliques.joined or (not draft.cliques.whole and len(table.cells) > _MOST_INNER_CELLS):
        return draft
    cells = table.cells.astype(np.int64)
    unprinted = locate(cells, draft.nodes) < 0
    cells = cells[unprinted]
    values = np.concatenate([draft.values, table.counts[unprinted]])
    nodes, more = np.concatenate([draft.nodes, cells]), (0, len(cells))
    hidden, reasons, levels = (
        np.pad(draft.hidden, more),
        np.pad(draft.reasons, more),
        np.pad(draft.levels, ((0, 0), more)),
    )
    return replace(draft, nodes=nodes, values=values, shown=values, hidden=hidden, reasons=reasons, levels=levels)


def _named(draft: Draft, given: Any, setting: str) -> Mask:
    named = np.zeros(len(draft.nodes), dtype=bool)
    if not given:
        return named
    one = isinstance(given, str | Mapping) or not isinstance(given, tuple)
    wanted = np.array([find_nodes(draft.variables, figure) for figure in ([given] if one else given)])
    found = locate(wanted, draft.nodes)
    if (lacking := (found < 0) | ~draft.printed[found]).any():
        figure = describe(draft.variables, wanted[np.argmax(lacking)])
        raise InputError(
            mention(setting) + f": no requested margin prints {figure}. Name only the variables of one margin."
        )
    named[found] = True
    return named
