"""Rows that hold percentages or rates among rows of counts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from disclosure.phrases import listed, quoted
from disclosure.readers.grids.options import Options
from disclosure.readers.layouts import kinds
from disclosure.readers.layouts.printed import Printed, PrintedRatios
from disclosure.readers.text.columns import Column, as_text, determines, folded
from disclosure.tables.account import Line, Role

_MOST_LABELS = 5_000


def without_ratio_rows(table: Printed, options: Options) -> Printed:
    """Take out the rows that the user ignores, and move those of ratios to the table's `ratios`."""
    for axis in range(len(table.labels)):
        column = table.labels[axis]
        if len(column.labels) > _MOST_LABELS:
            continue
        patterns = [pattern for pattern in options.ignore if not kinds.matches(pattern, table.ignored)]
        ignored = [label for label in column.labels if any(kinds.matches(one, [as_text(label)]) for one in patterns)]
        rows = column.rows_with(ignored)
        if rows.any() and not rows.all():
            line = Line(
                table.name,
                Role.UNUSED,
                f"Ignored, as asked: {listed(ignored)} in {quoted(column.name)}.",
                (column.name,),
            )
            table = replace(
                _without(table, rows, axis),
                account=(*table.account, line),
                ignored=(*table.ignored, *map(as_text, ignored)),
            )
        table = _ratio_rows(table, axis, options)
    return table


def _ratio_rows(table: Printed, axis: int, options: Options) -> Printed:
    assert table.values is not None
    column = table.labels[axis]
    stated = {folded(name) for name, _ in options.ratios}
    signed = any(isinstance(label, str) and label.endswith("%") for label in table.values.labels[:2000])
    codes = [
        code
        for code, label in enumerate(column.labels)
        if signed or folded(label) in stated or _sounds_like_ratio(label)
    ]
    codes = [
        code for code in codes[:500] if folded(column.labels[code]) in stated or _is_ratio(table, column, code, options)
    ]
    rows = np.isin(column.codes, codes)
    if not rows.any() or rows.all():
        return table
    keys = [other for other in table.labels if other is not column and not determines(column, other)]
    last_count = np.maximum.accumulate(np.where(rows, 0, np.arange(len(rows))))
    ratios = []
    for code in codes:
        own = np.flatnonzero(column.codes == code)
        if len(own):
            name = as_text(column.labels[code])
            before = last_count[own[0]] if not rows[last_count[own[0]]] else np.argmin(rows)
            percent = kinds.says_percent(kinds.words_of(name)) or as_text(table.values.at(own[0])).endswith("%")
            places = np.zeros(len(own), dtype=np.int64) if table.positions is None else table.positions[own]
            key = tuple(other.take(own) for other in keys)
            values = table.values.take(own)
            after = as_text(column.at(before))
            ratios.append(
                PrintedRatios(name, values, table.rows[own], places, after, percent, variable=column.name, key=key)
            )
    return replace(_without(table, rows, axis), ratios=(*table.ratios, *ratios))


def _sounds_like_ratio(label: object) -> bool:
    if not isinstance(label, str) or (len(label) < 4 and "%" not in label) or label[-1:].isdigit() > (" " in label):
        return False
    words = kinds.words_of(label)
    return kinds.says_percent(words) or kinds.says_rate(words) or kinds.says_statistic(words)


def _is_ratio(table: Printed, column: Column, code: int, options: Options) -> bool:
    """Such words also name categories, as in Higher rate, so the figures must look the part unless they are plain."""
    assert table.values is not None
    texts = kinds.sample_of(table.values.take(column.codes == code))
    numerals = [text for text in texts if kinds.is_numeral(text)]
    if numerals and all(text.endswith("%") for text in numerals):
        return True
    words = kinds.words_of(as_text(column.labels[code]))
    if not _sounds_like_ratio(column.labels[code]):
        return False
    plain = (
        words.startswith(("%", "percent", "per cent", "proportion", "median ", "average ", "rate per"))
        or "(%)" in words
    )
    return (
        plain
        or " percentile " in words
        or (kinds.mostly_fractions(texts) and (kinds.says_percent(words) or not options.magnitude))
    )


def _without(table: Printed, rows: np.ndarray, axis: int) -> Printed:
    """Drop rows, and their labels even where a format declares those."""
    gone = set(table.labels[axis].take(rows).used().labels)
    table = table.take(~rows)
    column = table.labels[axis]
    kept: Sequence[int] = [code for code, label in enumerate(column.labels) if label not in gone]
    return table.with_label(column.keep(kept))
