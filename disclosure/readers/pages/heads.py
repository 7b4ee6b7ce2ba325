"""The columns of a published table under their headings."""

import itertools
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from disclosure.readers.layouts.sheet import Head, headed
from disclosure.readers.pages.headers import spread, units_of, unwrapped
from disclosure.readers.pages.labels import Signs, plain_texts
from disclosure.readers.pages.parts import Parts
from disclosure.readers.text.columns import Column, folded

_FLAG = re.compile(r"[A-Za-z]{0,3}|[*†‡]{1,3}|\[[A-Za-z]{1,3}\]|\([A-Za-z]{1,3}\)")


def header_of(parts: Parts, signs: Signs) -> list[list[str]]:
    """Return the rows of the header, with each heading over all of its columns."""
    wrapped = unwrapped(parts.page, parts.header.headings, parts.figures)
    rows = spread(parts.page, parts.header.headings) if wrapped is None else [wrapped]
    rows = [row for row, _ in itertools.groupby(rows)]  # merged rows repeat themselves
    if parts.row_names is not None:
        rows.append(parts.page.grid.row(parts.row_names))
    changes = [plain_texts(row, signs) for row in rows]
    plain = [[change.get(cell, cell) for cell in row] for row, change in zip(rows, changes, strict=True)]
    rows = plain if len(set(zip(*plain, strict=True))) == len(set(zip(*rows, strict=True))) else rows
    return [*rows[:-1], _with_owners(rows)]


def _with_owners(rows: list[list[str]]) -> list[str]:
    """Name a run of headings that comes again after each year or group for that one, as in `Sample (2019)`."""
    paths = list(zip(*rows, strict=True))
    uses = Counter(paths)
    named, owner = list(rows[-1]), ""
    for again, run in itertools.groupby(range(len(paths)), lambda i: uses[paths[i]] > 1):
        places = [i for i in run if named[i]]
        if not again:
            owner = named[places[-1]] if places else owner
        elif owner and len(places) > 1:
            for i in places:
                named[i] = f"{named[i]} ({owner})"
    apart = [path for path in zip(*rows[:-1], named, strict=True) if path[-1]]
    return named if len(set(apart)) == len(apart) else rows[-1]


def with_heads(parts: Parts, body: list[Column], header: list[list[str]]) -> dict[int, Column]:
    """Return the columns by their place on the page, each named by its last heading, or by all if that is not enough.

    A column that only holds the flags of its neighbour is joined to it, as in `123 p`.
    """
    grid = parts.page.grid
    paths = [tuple(cell for cell, _ in itertools.groupby(filter(None, cells))) for cells in zip(*header, strict=True)]
    if parts.row_names is not None:
        paths = [(name,) if name else path for name, path in zip(header[-1], paths, strict=True)]
    units = units_of(parts.page, parts.header, paths)
    columns = dict(enumerate(body))
    for i in range(1, len(body)):
        if i - 1 in columns and parts.figures[i - 1] and _holds_flags(body[i], paths[i], paths[i - 1]):
            columns[i - 1] = _with_flags(body[i - 1], columns.pop(i))
    uses = Counter(folded(paths[i][-1]) for i in columns if paths[i])
    short = max(uses.values(), default=1) == 1
    for i, column in columns.items():
        if parts.figures[i] and _all_percentages(column):
            column = column.relabel(lambda cell: cell.removesuffix("%").rstrip() if cell[:-1] else cell)
            units[i] = "%"
        places = grid.cues.decimals.get(grid.positions[i])
        decimals = -1 if places is None else int(places[grid.rows[parts.entries] - 1].max())
        head = Head(paths[i], grid.positions[i], units[i], decimals if decimals >= 0 else None, _annotates(paths[i]))
        head = replace(head, flagged=i + 1 < len(body) and i + 1 not in columns)
        columns[i] = headed(replace(column, name=" ".join(paths[i][-1:] if short else paths[i])), head)
    return columns


def _annotates(path: tuple[str, ...]) -> bool:
    return bool(path) and path[-1].endswith(" - Annotations")


def _holds_flags(column: Column, path: tuple[str, ...], left: tuple[str, ...]) -> bool:
    """Tell whether a column has only flags, and no heading but that of the figures to its left."""
    annotations = _annotates(path)
    if not left or not (annotations or path in ((), left, left[:-1])):
        return False
    labels = column.used().labels
    return (annotations or labels != [""]) and all(map(_FLAG.fullmatch, labels))


def _with_flags(figures: Column, flags: Column) -> Column:
    def joined(figure: str, flag: str) -> str:
        return f"{figure} {flag}".strip() if figure in ("", ":") or figure[-1].isdigit() else figure

    codes, pairs = pd.factorize(figures.codes.astype(np.int64) * len(flags.labels) + flags.codes)
    parts = (divmod(pair, len(flags.labels)) for pair in pairs.tolist())
    labels = [joined(figures.labels[figure], flags.labels[flag]) for figure, flag in parts]
    return replace(figures, codes=codes, labels=labels).relabel(str)


def _all_percentages(column: Column) -> bool:
    if not any(label.endswith("%") for label in column.labels):
        return False
    numbers = [label for label in column.used().labels if label[:1].isdigit() or label[1:2].isdigit()]
    return bool(numbers) and all(label.endswith("%") or label[0] in "<>≤≥" for label in numbers)
