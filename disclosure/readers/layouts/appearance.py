"""What a report needs to show a table as its file does."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.sheet import Sheet, head_of
from disclosure.readers.text.columns import BLANK, Column, as_text, determines
from disclosure.tables.layout import Layout, Strip
from disclosure.tables.variables import Appearance, Variable

ROW = "row"
_MOST_NAMING = 4  # columns in the name of a row


def layout_of(sheet: Sheet, labels: Sequence[Column]) -> Layout | None:
    """A source that is no grid has none."""
    columns = sheet.flat().columns
    heads = [head_of(column) for column in columns]
    if not all(head.position for head in heads) or not len(sheet.rows):
        return None
    labelling = {head_of(column).position for column in labels}
    strips = tuple(
        Strip(column.name, head.position, head.path, column.codes, column.labels, head.position in labelling)
        for column, head in zip(columns, heads, strict=True)
    )
    return Layout(
        sheet.rows,
        strips,
        tuple((heading.row, heading.text, heading.indent) for heading in sheet.headings),
        sheet.indents,
        sheet.indented,
        sheet.above or tuple(filter(None, [sheet.title])),
        sheet.below,
    )


def as_laid_out(variables: Sequence[Variable], printed: Printed) -> tuple[Variable, ...]:
    """Note which variables of a two-way table run across, and the order in which each has its labels."""
    if printed.headings is None:
        return tuple(variables)
    across = {column.name for column in printed.labels if determines(printed.headings, column)}
    orders = {c.name: tuple(c.labels[code] for code in pd.unique(c.codes).tolist()) for c in printed.labels}
    found = []
    for variable in variables:
        order = tuple(BLANK if label == "" else label for label in orders.get(variable.name, ()))
        runs_across = any(column.name in across for column, _ in variable.columns)
        found.append(
            replace(variable, appearance=Appearance(runs_across, () if order == variable.categories else order))
        )
    return tuple(found)


def with_row_names(variables: Sequence[Variable], table: Printed) -> tuple[Variable, ...]:
    """Where the rows' numbers stand for their labels, call each row by what it prints."""
    numbered = next((column for column in table.labels if column.name == ROW), None)
    if table.layout is None or numbered is None or any(strip.name == ROW for strip in table.layout.strips):
        return tuple(variables)
    rows = np.unique(table.rows)
    if list(numbered.used().labels) != list(map(str, rows.tolist())):
        return tuple(variables)
    entries = np.searchsorted(table.layout.rows, rows)
    first = 0 if table.positions is None else int(table.positions.min())
    strips = [strip for strip in table.layout.strips if strip.labelling or strip.position < first]
    columns = [Column(strip.name, strip.codes[entries], strip.texts).used().relabel(as_text) for strip in strips]
    varying = [column for column in columns if len(column.labels) > 1]
    naming = sorted(varying, key=_share_of_words, reverse=True)[:_MOST_NAMING]
    naming = [column for column in varying if column in naming]
    names: dict[Hashable, str] = {}
    for entry, row in enumerate(rows.tolist()):
        said = ", ".join(filter(None, (column.at(entry) for column in naming)))
        names[str(row)] = f"{said} (row {row})" if said else f"row {row}"
    named = Appearance(names=names)
    return tuple(replace(one, appearance=named) if one.name == ROW else one for one in variables)


def _share_of_words(column: Column) -> float:
    """Names say more to a reader than codes do."""
    texts = column.labels[:50]
    return sum(not any(map(str.isdigit, text)) for text in texts) / len(texts)
