"""Published tables by two maps, with a list of the areas that overlap. The two variables become one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from disclosure.errors import InputError, Remedy, mention
from disclosure.phrases import quoted
from disclosure.readers.formats.dispatch import read_sheet
from disclosure.readers.grids.options import Options, position
from disclosure.readers.layouts.sheet import Sheet
from disclosure.readers.structure.overlaps import overlap_line
from disclosure.readers.text.columns import as_text
from disclosure.tables.arrays import Integers
from disclosure.tables.nodes import distinct_rows
from disclosure.tables.publication import Publication
from disclosure.tables.tiers import find_axis
from disclosure.tables.variables import Tier, Variable, in_columns


def without_overlaps(sources: list[Any], maps: Sequence[str], options: Options) -> tuple[list[Any], Sheet]:
    """Return the tables, and the one source that has a column for each map and no other."""
    for place, source in enumerate(sources):
        try:
            sheet = read_sheet(source, replace(options, published=False), "The list of overlaps")
        except InputError:
            continue  # a table's faults are reported when it is read as one
        if len(sheet.columns) == 2 and all(position(name, sheet.names) is not None for name in maps):
            return sources[:place] + sources[place + 1 :], sheet
    columns = " and ".join(map(quoted, maps))
    raise InputError(
        mention("overlap") + " needs to know which areas overlap.",
        Remedy(f"Give one more file, with a row for each overlap and only the columns {columns}"),
    )


def with_maps(publication: Publication, maps: Sequence[str], overlaps: Sheet) -> Publication:
    release = publication.release
    axes = [find_axis(name, release.variables) for name in maps]
    one, other = (release.variables[axis] for axis in axes)
    if axes[0] == axes[1]:
        cause = f"{quoted(maps[0])} and {quoted(maps[1])} were read as one variable, so they are not two maps."
        raise InputError(cause, Remedy("Leave out", overlap=None))
    pairs, _ = distinct_rows(np.stack([_areas(overlaps, *own) for own in zip(maps, (one, other), strict=True)], axis=1))
    shown = [axis for axis, _, _ in in_columns(release.variables)]
    both = _overlaid(one, other, pairs, [shown.index(axis) for axis in axes])

    def overlaid(nodes: Integers) -> Integers:
        first, second = nodes[:, axes].T
        if ((first != one.total) & (second != other.total)).any():
            cause = f"A table splits both {quoted(one.name)} and {quoted(other.name)}, so its rows are the overlaps."
            raise InputError(cause, Remedy("Leave out the list of overlaps, and", overlap=None))
        nodes = nodes.copy()
        nodes[:, min(axes)] = len(pairs) + np.where(first != one.total, first, one.total + second)
        return np.delete(nodes, max(axes), axis=1)

    variables = [both if axis == min(axes) else v for axis, v in enumerate(release.variables) if axis != max(axes)]
    ratios = release.ratios
    release = replace(
        release,
        variables=tuple(variables),
        figures=replace(release.figures, nodes=overlaid(release.figures.nodes)),
        ratios=ratios and replace(ratios, parts=overlaid(ratios.parts), wholes=overlaid(ratios.wholes)),
        account=(*release.account, overlap_line(overlaps.name, both.maps, len(pairs))),
    )
    return replace(publication, release=release)


def _areas(overlaps: Sheet, name: str, variable: Variable) -> Integers:
    """Return each overlap's area in one map. The list and the tables must name the same areas."""
    column = overlaps.columns[position(name, overlaps.names) or 0]
    texts = list(map(as_text, variable.categories))
    areas = pd.Index(texts).get_indexer(list(map(as_text, column.labels)))[column.codes]
    if (areas < 0).any():
        entry = int(np.argmax(areas < 0))
        cause = f"no table has a row for {name} {quoted(column.at(entry))}. Correct it, or add that row."
        raise InputError(cause, place=f"{overlaps.name}, row {overlaps.rows[entry]}")
    uses = np.bincount(areas, minlength=variable.size)
    if not uses.all():
        raise InputError(f"{overlaps.name} has no overlap for {name} {quoted(texts[uses.argmin()])}. Add its rows.")
    return areas.astype(np.int64)


def _overlaid(one: Variable, other: Variable, pairs: Integers, places: list[int]) -> Variable:
    """Its groups are the nodes of one map, and then those of the other."""
    groups, tiers = {}, []
    for side, variable in enumerate((one, other)):
        areas = pairs[:, side]
        members = np.split(np.argsort(areas, kind="stable"), np.cumsum(np.bincount(areas))[:-1])
        members += [np.concatenate([members[area] for area in below]) for below in variable.groups.values()]
        for label, inside in zip(variable.labels, members, strict=False):
            groups[f"{label} ({variable.name})"] = tuple(sorted(inside.tolist()))
        codes = [list(range(own.total)) if own is variable else [-1] * own.total for own in (one, other)]
        tiers.append(Tier(variable.name, variable.labels[:-1], (*areas.tolist(), *codes[0], *codes[1]), places[side]))
    categories = tuple(f"{one.labels[first]} / {other.labels[second]}" for first, second in pairs.tolist())
    names = one.name, other.name
    return Variable(" / ".join(names), categories, groups, tuple(tiers), composite=True, maps=names)
