"""The safe releases by margins, with and without merged categories, and the margins that are to blame."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from disclosure.bounds import Control
from disclosure.errors import Choose, InputError, Remedy
from disclosure.findings import Decision
from disclosure.phrases import quoted
from disclosure.protection.margins.families import (
    Search,
    capped,
    closure,
    free_of_small_counts,
    information,
    tops,
    without,
)
from disclosure.protection.margins.merging import Merge, first_merge
from disclosure.protection.margins.trials import audit_margins, count_findings, passes_as_printed
from disclosure.protection.request import Request
from disclosure.readers.text.columns import as_text
from disclosure.readers.text.numerals import parse_number
from disclosure.settings.values import split_names
from disclosure.tables.margins import Family
from disclosure.tables.tiers import find_axis

# More numbers than this are likelier to be codes than a scale.
_LONGEST_SCALE = 130
_MOST_BLAMED = 100


@dataclass(frozen=True)
class Alternative:
    """A safe release. One that merges a variable which `--merge` does not name is offered, but not `allowed`."""

    family: Family
    merge: Merge | None
    information: float  # the share of the requested independent figures that it keeps
    allowed: bool = True


@dataclass(frozen=True)
class Blame:
    margin: tuple[str, ...]
    alone: int  # the findings if it were the only margin
    added: int  # the findings that go when it gives way to the margins below it


@dataclass(frozen=True, eq=False)
class Selection:
    alternatives: tuple[Alternative, ...]  # the most informative first
    blame: tuple[Blame, ...]
    complete: bool


def select_margins(request: Request, control: Control) -> Selection:
    if any(request.settings.policy().levels):
        raise InputError("Protection levels are for hidden or rounded figures. Leave them out, or choose another way.")
    asked = [_axis_to_merge(request, name) for name in split_names(request.choices.merge) or ()]
    search = Search(request, control)
    found = [Alternative(family, None, _share(request, family, None)) for family in search.families()]
    if not found or found[0].family != request.family:
        for axis in sorted({*asked, *_mergeable(request)}):
            found += [replace(one, allowed=axis in asked) for one in _merges(request, axis, control)]
    if not any(one.allowed for one in found):
        raise search.obstacle()
    found.sort(key=lambda one: -one.information)
    return Selection(tuple(found), tuple(_blame(request, control)), search.complete)


def _axis_to_merge(request: Request, name: str) -> int:
    axis = find_axis(name, request.table.variables)
    if request.table.variables[axis].tiers:
        way = Remedy("Ask for a coarser column, or make one with", groupings=Choose("NAME=VARIABLE:BANDS"))
        raise InputError(f"{quoted(name)} is nested with another column, so its categories cannot be merged.", way)
    return axis


def _share(request: Request, family: Family, merge: Merge | None) -> float:
    variables = request.table.variables
    wanted = information(closure(request.family), variables)
    return information(closure(family), variables if merge is None else merge.variables(variables)) / wanted


def _mergeable(request: Request) -> Iterator[int]:
    for axis, variable in enumerate(request.table.variables):
        if variable.tiers:
            continue
        scale = 2 < variable.size <= _LONGEST_SCALE
        if variable.groups or (scale and all(parse_number(as_text(c)) is not None for c in variable.categories)):
            yield axis


def _merges(request: Request, axis: int, control: Control) -> Iterator[Alternative]:
    """For each order of margins, yield the narrowest bands found to be safe. Margins that no band can mend are out."""
    free = free_of_small_counts(request)
    required = closure(request.must_publish)
    column = request.columns.index(request.table.names[axis])
    tried = set()
    for order in range(max(map(len, request.family)), 0, -1):
        margins = closure(capped(request.family, order)) | required
        margins = frozenset(margin for margin in margins if tuple(c for c in margin if c != column) in free)
        if (column,) in margins and required <= margins and margins not in tried:
            tried.add(margins)
            merge = _safe_merge(replace(request, family=tops(margins)), axis, control)
            if merge is not None:
                yield Alternative(tops(margins), merge, _share(request, tops(margins), merge))


def _safe_merge(request: Request, axis: int, control: Control) -> Merge | None:
    merge = first_merge(request, axis)
    while len(merge.bands) > 1:
        if control.progress is not None:
            control.progress("Merging categories", 0, 0)
        result = audit_margins(merge.applied(request), control)
        if result.decision is Decision.SAFE:
            merged = len(merge.bands) < request.table.shape[axis]
            return merge if merged and passes_as_printed(request, request.family, merge, control) else None
        nodes = [result.rows.keys.nodes(np.flatnonzero(result.rows.findings)), result.small.nodes, result.groups.nodes]
        faulty = {band for band in np.concatenate(nodes)[:, axis].tolist() if band < len(merge.bands)}
        if not faulty:
            return None
        merge = merge.widened(request, faulty)
    return None


def _blame(request: Request, control: Control) -> Iterator[Blame]:
    def findings(family: Family) -> int:
        return count_findings(audit_margins(replace(request, family=family), control))

    if len(request.family) > _MOST_BLAMED:
        return
    every = findings(request.family)
    margins = closure(request.family)
    for done, margin in enumerate(request.family):
        if control.progress is not None:
            control.progress("Counting the findings of each margin", done, len(request.family))
        alone, rest = (findings((margin,)), findings(tops(without(margins, margin)))) if every else (0, 0)
        yield Blame(tuple(request.columns[column] for column in margin), alone, max(0, every - rest))
