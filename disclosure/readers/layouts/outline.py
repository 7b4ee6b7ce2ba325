"""What a person's layout leaves to the eye: heading rows, indentation, and labels that repeat."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from disclosure.readers.layouts.pivots import fill_down
from disclosure.readers.layouts.sheet import Sheet, head_of
from disclosure.readers.layouts.totals import is_catch_all, may_be_total
from disclosure.readers.text.columns import Column, as_text, folded, row_keys

HEADING = "heading"

_OF_THE_ROW_ABOVE = ("of which", "%", "percent", "per cent")


def with_outline(
    sheet: Sheet, labels: list[Column], marks: Collection[str]
) -> tuple[list[Column], Mapping[str, Mapping[str, int]]]:
    """Return the columns of labels, and the depth of each label in the one that is indented."""
    if not labels:
        return labels, {}
    if sheet.headings:
        labels = [_headings(sheet, labels[-1]), *labels]
    indented = next((i for i, c in enumerate(labels) if head_of(c).position == sheet.indented), len(labels) - 1)
    labels = _told_apart(sheet, labels, indented, marks)
    if sheet.indents is None:
        return labels, {}
    column = labels[indented]
    depths = np.zeros(len(column.labels), dtype=np.int64)
    depths[column.codes] = sheet.indents
    return labels, {column.name: dict(zip(map(as_text, column.labels), depths.tolist(), strict=True))}


def _headings(sheet: Sheet, inner: Column) -> Column:
    """Make a column of the heading over each row. A total at the very start or end stands under none."""
    texts: list[str] = []
    above: list[str] = []
    for i, heading in enumerate(sheet.headings):
        adjacent = i and not ((sheet.rows > sheet.headings[i - 1].row) & (sheet.rows < heading.row)).any()
        above = [*above, heading.text] if adjacent else [*above[:-1], heading.text]
        repeated = sum(other.text == heading.text for other in sheet.headings) > 1
        texts.append(" / ".join(above) if repeated else heading.text)
    codes = np.searchsorted([heading.row for heading in sheet.headings], sheet.rows)
    totals = inner.rows_where(may_be_total)
    in_last = codes == codes[-1]
    if (
        totals[-1]
        and (totals[in_last].sum() > 1 or not totals[~in_last & (codes > 0)].any())
        and codes.max() > codes.min()
    ):
        codes[-1] = 0
    labels = ["Total", *texts]
    loose = (codes == 0) & ~totals
    if loose.any():
        codes = np.where(loose, len(labels) + inner.codes, codes)
        labels += inner.labels
    return Column(HEADING, codes, labels).relabel(lambda label: label).used()


def _is_loose(label: object) -> bool:
    return may_be_total(label) or is_catch_all(label) or folded(label).startswith(_OF_THE_ROW_ABOVE)


def _told_apart(sheet: Sheet, labels: list[Column], indented: int, marks: Collection[str]) -> list[Column]:
    """Number a label that stands for different rows: a hidden one, a bare Total, or one under several parents."""
    filled = fill_down(labels)
    key = row_keys((column.codes for column in filled), len(sheet.rows))
    if key.max() == len(key) - 1:
        return labels
    repeated = np.bincount(key)[key] > 1
    cells = [column for column in sheet.flat().columns if column not in labels]
    figures = row_keys([key, *(column.codes for column in cells[:20])], len(key))
    differing = np.bincount(key[np.unique(figures, return_index=True)[1]])[key] > 1
    hidden = [mark for mark in marks if len(mark) > mark.isalpha() and not any(map(str.isdigit, mark))]
    for place in reversed(range(len(filled))):
        column = filled[place]
        rows = repeated & column.rows_with(hidden)
        if place == indented and not rows.any():
            loose = column.rows_where(_is_loose)
            others = row_keys((other.codes for other in filled if other is not column), len(key))
            single = others.max() == 0 and np.count_nonzero(differing & loose) == 2 and len(key) < 5
            rows = differing & (sheet.indents is not None or (loose & (not single)))
        if rows.any():
            texts = [f"{column.at(i)} (row {sheet.rows[i]})" for i in np.flatnonzero(rows).tolist()]
            codes = column.codes.astype(np.int64)
            codes[rows] = len(column.labels) + np.arange(len(texts))
            filled[place] = replace(column, codes=codes, labels=[*column.labels, *texts]).used()
            repeated, differing = repeated & ~rows, differing & ~rows
            labels = filled
    return labels
