"""The columns of a published table under their headings."""

import itertools
import re
from collections import Counter
from dataclasses import replace

import numpy as np

from disclosure.readers.layouts.sheet import Head, headed
from disclosure.readers.pages.headers import spread, units_of
from disclosure.readers.pages.labels import Signs, plain_texts
from disclosure.readers.pages.parts import Parts
from disclosure.readers.text.columns import Column, folded

_FLAG = re.compile(r"[^\d\s]{0,3}|\[\w{1,3}\]|\(\w{1,3}\)")
_ANNOTATIONS = re.compile(r"(.*) - Annotations")


def header_of(parts: Parts, signs: Signs) -> list[list[str]]:
    """Return the rows of the header, with each heading over all of its columns."""
    rows = spread(parts.page, parts.header.headings)
    rows = [row for row, _ in itertools.groupby(rows)]  # merged rows repeat themselves
    if parts.row_names is not None:
        rows.append(parts.page.grid.row(parts.row_names))
    changes = [plain_texts(row, signs) for row in rows]
    plain = [[change.get(cell, cell) for cell in row] for row, change in zip(rows, changes, strict=True)]
    return plain if len(set(zip(*plain, strict=True))) == len(set(zip(*rows, strict=True))) else rows


def with_heads(parts: Parts, body: list[Column], rows: np.ndarray, header: list[list[str]]) -> list[Column]:
    """Name each column by its last heading, or by all of them if that is not enough. `rows` are those of the file."""
    paths = [tuple(cell for cell, _ in itertools.groupby(filter(None, cells))) for cells in zip(*header, strict=True)]
    if parts.row_names is not None:
        paths = [(name,) if name else path for name, path in zip(header[-1], paths, strict=True)]
    flags = [i > 0 and bool(parts.figures[i - 1]) and _flags(body[i], paths[i - 1 : i + 1]) for i in range(len(body))]
    paths = [paths[i - 1] if flags[i] else path for i, path in enumerate(paths)]
    uses = Counter(folded(path[-1]) for path, flag in zip(paths, flags, strict=True) if path and not flag)
    short = max(uses.values(), default=1) == 1
    columns: list[Column] = []
    for i, unit in enumerate(units_of(parts.page, parts.header, paths)):
        column, position = body[i], parts.page.grid.positions[i]
        name = " ".join(paths[i][-1:] if short else paths[i])
        if parts.figures[i] and _all_percentages(column):
            column = column.relabel(lambda cell: cell.removesuffix("%").rstrip() if cell[:-1] else cell)
            unit = "%"
        places = parts.page.grid.cues.decimals.get(position)
        decimals = -1 if places is None else int(places[rows - 1].max())
        head = Head(paths[i], position, unit, decimals if decimals >= 0 else None, flags[i])
        columns.append(headed(replace(column, name=f"{name} flags" if flags[i] else name), head))
    return columns


def _flags(column: Column, paths: list[tuple[str, ...]]) -> bool:
    """Tell whether a column shares the heading of the figures to its left, or has none, and holds only flags."""
    left, own = paths
    if own and _ANNOTATIONS.fullmatch(own[-1]):
        return True
    if not left or own not in ((), left, left[:-1]):
        return False
    labels = column.used().labels
    return labels != [""] and all(map(_FLAG.fullmatch, labels))


def _all_percentages(column: Column) -> bool:
    if not any(label.endswith("%") for label in column.labels):
        return False
    numbers = [label for label in column.used().labels if label[:1].isdigit() or label[1:2].isdigit()]
    return bool(numbers) and all(label.endswith("%") or label[0] in "<>≤≥" for label in numbers)
