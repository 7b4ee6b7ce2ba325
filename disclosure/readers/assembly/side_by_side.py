"""One publication from several that count different things, and so share no total.

Their cells are listed one after another as the categories of a single variable, and each printed sum is a group.
"""

import itertools
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from disclosure.errors import CHOOSE, InputError, Note, Remedy
from disclosure.phrases import counted
from disclosure.readers.proposals.lines import BEYOND_CHANCE, compare
from disclosure.readers.structure.log import Log
from disclosure.readers.text.amounts import with_more_decimals
from disclosure.readers.text.columns import as_text
from disclosure.tables.account import Role
from disclosure.tables.arrays import Integers, cell_numbers
from disclosure.tables.nodes import distinct_rows, margin_nodes
from disclosure.tables.publication import Origins, Protection, Publication
from disclosure.tables.release import INFINITY, Figures, Ratios, Release, sum_matrix
from disclosure.tables.variables import Tier, Variable, in_columns

TABLE = "table"

_MOST_CELLS = 2_000_000


def side_by_side(parts: Sequence[Publication], names: Sequence[str], log: Log, *, share: bool) -> Publication:
    """With `share`, cells that two parts print alike under the same labels are one cell."""
    if sum(part.release.size for part in parts) > _MOST_CELLS:
        largest = max(parts, key=lambda part: part.release.size)
        raise InputError(
            f"The tables count different things, and have more than {_MOST_CELLS:,} cells between them. "
            f"The largest is {largest.origins.files[0]}, with {largest.release.size:,}.",
            Remedy("Audit some at a time, with", sheet=CHOOSE),
        )
    decimals = max(part.release.decimals or 0 for part in parts)
    parts = [with_more_decimals(part, decimals - (part.release.decimals or 0)) for part in parts]
    starts = np.cumsum([0, *(part.release.size for part in parts)])
    same = _same_cells(parts, starts, names, log) if share else np.arange(starts[-1])
    kept, cells = np.unique(same, return_inverse=True)
    groups: list[tuple[int, ...]] = []
    shown: list[tuple[int, Integers]] = []
    sums: list[tuple[int, Integers]] = []
    placed = []
    for number, (part, start) in enumerate(zip(parts, starts, strict=False)):
        release = part.release
        own = cells[start : start + release.size]
        first = kept[(kept >= start) & (kept < start + release.size)] - start
        shown.append((number, margin_nodes(release.variables, range(len(release.shape)), first)))
        used = [
            release.figures.nodes,
            *([] if release.ratios is None else [release.ratios.parts, release.ratios.wholes]),
        ]
        nodes, places = distinct_rows(np.concatenate(used))
        inner = (nodes < release.shape).all(axis=1)
        new = np.empty(len(nodes), dtype=np.int64)
        new[inner] = own[cell_numbers(nodes[inner], range(len(release.shape)), release.shape)]
        new[~inner] = len(kept) + len(groups) + np.arange(np.count_nonzero(~inner))
        matrix = sum_matrix(release.variables, nodes[~inner])
        members = own[matrix.indices].tolist()
        groups += [tuple(sorted(members[a:b])) for a, b in itertools.pairwise(matrix.indptr.tolist())]
        sums.append((number, nodes[~inner]))
        placed.append(np.split(new[places][:, None], np.cumsum([len(some) for some in used])[:-1]))
    return _joined(parts, _variable(parts, names, [*shown, *sums], groups), placed)


def _same_cells(parts: Sequence[Publication], starts: Integers, names: Sequence[str], log: Log) -> Integers:
    same = np.arange(starts[-1])
    printed = [_by_labels(part.release) for part in parts]
    for one, other in itertools.combinations(range(len(parts)), 2):
        keys = list(printed[one].keys() & printed[other].keys())
        if not keys:
            continue
        first, second = (np.array([printed[side][key] for key in keys]) for side in (one, other))
        ends = [
            (some[:, 1].astype(float), np.where(some[:, 2] < INFINITY, some[:, 2], np.inf)) for some in (first, second)
        ]
        fit = compare(ends[0], ends[1], 1)
        if fit.holds and fit.confirmed(BEYOND_CHANCE):
            same[starts[other] + second[:, 0]] = same[starts[one] + first[:, 0]]
            text = (
                f"{names[one]} and {names[other]} print the same {counted(len(keys), 'figure')}, and are tied by those."
            )
            log.say(
                parts[other].origins.files[0], Role.BREAKDOWN, Note(text, Remedy("If they differ, add", link="none"))
            )
    return same


def _by_labels(release: Release) -> dict[frozenset[str], tuple[int, int, int]]:
    """Return each printed cell's number and range, by its labels."""
    figures = release.figures[np.flatnonzero((release.figures.nodes < release.shape).all(axis=1))]
    cells = cell_numbers(figures.nodes, range(len(release.shape)), release.shape)
    texts = [
        np.array([as_text(label).casefold() for label in variable.categories], dtype=object)[figures.nodes[:, axis]]
        for axis, variable in enumerate(release.variables)
        if variable.size > 1
    ]
    found = zip(cells.tolist(), figures.lower.tolist(), figures.upper.tolist(), strict=True)
    return dict(zip(map(frozenset, zip(*texts, strict=True)), found, strict=False))


def _variable(
    parts: Sequence[Publication],
    names: Sequence[str],
    blocks: list[tuple[int, Integers]],
    groups: list[tuple[int, ...]],
) -> Variable:
    """Show every column of any part as a tier. One that a part lacks reads as summed over."""
    size = sum(len(nodes) for _, nodes in blocks)
    table = TABLE
    while any(column.name == table for part in parts for _, column, _ in in_columns(part.release.variables)):
        table = f"({table})"
    labels: dict[str, dict[Hashable, int]] = {table: {name: code for code, name in enumerate(names)}}
    codes = {table: np.concatenate([np.full(len(nodes), number) for number, nodes in blocks])}
    texts: list[str] = []
    for number, nodes in blocks:
        start, own_texts = len(texts), [[names[number]] * len(nodes)]
        for axis, column, own in in_columns(parts[number].release.variables):
            known = labels.setdefault(column.name, {})
            new = np.array([*(known.setdefault(label, len(known)) for label in column.labels[:-1]), -1])
            codes.setdefault(column.name, np.full(size, -1))[start : start + len(nodes)] = new[own[nodes[:, axis]]]
        for axis, variable in enumerate(parts[number].release.variables):
            own_texts.append(np.array(list(map(str, variable.labels)), dtype=object)[nodes[:, axis]].tolist())
        texts += map(" / ".join, zip(*own_texts, strict=True))
    tiers = tuple(
        Tier(name, tuple(labels[name]), tuple(codes[name].tolist()), place) for place, name in enumerate(labels)
    )
    count = size - len(groups)
    return Variable(
        "figure", tuple(texts[:count]), dict(zip(texts[count:], groups, strict=True)), tiers, composite=True
    )


def _joined(parts: Sequence[Publication], variable: Variable, placed: list[list[Integers]]) -> Publication:
    releases = [part.release for part in parts]
    figures = Figures.join(
        [replace(release.figures, nodes=own[0]) for release, own in zip(releases, placed, strict=True)]
    )
    ratios = [
        replace(r.ratios, parts=own[1], wholes=own[2])
        for r, own in zip(releases, placed, strict=True)
        if r.ratios is not None
    ]
    joined = None
    if ratios:
        tops, wholes, lower, upper, scale = (
            np.concatenate([getattr(one, name) for one in ratios])
            for name in ("parts", "wholes", "lower", "upper", "scale")
        )
        texts, places = (tuple(text for one in ratios for text in getattr(one, name)) for name in ("texts", "places"))
        joined = Ratios(tops, wholes, lower, upper, scale, texts, places)
    notes = tuple(dict.fromkeys(note for release in releases for note in release.notes))
    release = Release((variable,), figures, decimals=releases[0].decimals, notes=notes, ratios=joined)
    protection = None
    if any(part.protection is not None for part in parts):
        levels = [part.protection or Protection(*np.zeros((3, len(part.kinds)), dtype=np.int64)) for part in parts]
        protection = Protection(
            *(np.concatenate([getattr(one, name) for one in levels]) for name in ("lower", "upper", "sliding"))
        )
    kinds, values, primary = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("kinds", "values", "primary")
    )
    own = [part.origins for part in parts]
    origins = replace(_origins(own), ratios=_origins([one.ratios for one in own if one.ratios]) if ratios else None)
    starts = np.cumsum([(0, 0), *((len(one.file), len(one.files)) for one in own)], axis=0)
    repeats = [
        one.repeats + np.c_[[*start, 0, 0]] for one, start in zip(own, starts, strict=False) if one.repeats is not None
    ]
    origins = replace(origins, totals=tuple(totals for one in own for totals in one.totals))
    origins = replace(
        origins, layouts=tuple(layout for one in own for layout in one.layouts), repeats=np.hstack(repeats)
    )
    return Publication(release, kinds, origins, values, primary, protection, max(part.tolerance for part in parts))


def _origins(origins: Sequence[Origins]) -> Origins:
    files = np.cumsum([0, *(len(one.files) for one in origins)])
    texts = np.cumsum([0, *(len(one.texts) for one in origins)])
    return Origins(
        tuple(name for one in origins for name in one.files),
        tuple(text for one in origins for text in one.texts),
        np.concatenate([one.file + start for one, start in zip(origins, files, strict=False)]),
        np.concatenate([one.row for one in origins]),
        np.concatenate([one.text + start for one, start in zip(origins, texts, strict=False)]),
        np.concatenate([one.row * 0 if one.column is None else one.column for one in origins]),
        tuple(sheet for one in origins for sheet in one.sheets),
    )
