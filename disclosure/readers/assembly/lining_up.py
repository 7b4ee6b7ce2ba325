"""Printed ratios as numbers, each in line with the figures of its row."""

from decimal import Decimal

import numpy as np

from disclosure.readers.assembly.search import Beside
from disclosure.readers.conventions.marks import spelt_out
from disclosure.readers.layouts.printed import Printed, PrintedRatios
from disclosure.readers.proposals.formulas import Shown
from disclosure.readers.structure.coded import Ranges
from disclosure.readers.text.columns import Column, as_text, row_keys
from disclosure.readers.text.numerals import parse_numbers
from disclosure.tables.arrays import Integers


def lined_up(
    table: Printed, printed: PrintedRatios, ranges: Ranges, decimal: str | None
) -> tuple[Integers, Shown, Beside]:
    """Return the cells that hold a number or a range and have figures beside them, and what those say."""
    series = table.measures if printed.variable is None else _column(table, printed.variable)
    if printed.table is not None:
        series = Column("", np.zeros(len(table), dtype=np.int32), ["each figure"])
    assert series is not None
    if printed.key is None:
        keys = [np.concatenate([table.rows, printed.rows])]
    else:
        keys = []
        for column in printed.key:
            own = _column(table, column.name)
            codes = {label: code for code, label in enumerate(own.labels)}
            keys.append(
                np.concatenate([own.codes, np.array([codes.get(x, len(codes)) for x in column.labels])[column.codes]])
            )
    line = row_keys(keys, len(table) + len(printed.rows))
    entries = np.full((len(series.labels), line.max() + 1), -1)
    entries[series.codes, line[: len(table)]] = np.arange(len(table))
    entries = entries[:, line[len(table) :]]
    shown = _shown(table, printed, decimal)
    cells = np.flatnonzero(~np.isnan(shown.lower) & (entries >= 0).any(axis=0))
    return cells, shown[cells], Beside([as_text(label) for label in series.labels], entries[:, cells], ranges)


def _column(table: Printed, name: str) -> Column:
    return next(column for column in (*table.labels, *table.others) if column.name == name)


def _shown(table: Printed, printed: PrintedRatios, decimal: str | None) -> Shown:
    """Files drop trailing zeros, so the number of decimals is the column's."""
    column = printed.values.used()
    texts = [as_text(label).rstrip("%‰ ") for label in column.labels]
    usual = table.decimal or ("," if any("," in text for text in texts) else ".")
    numbers, _ = parse_numbers(texts, lambda _: table.name, decimal=decimal, usual=usual, whole=False)
    places = max((0, *(-int(n.as_tuple().exponent) for n in numbers if isinstance(n, Decimal))))
    ends = [(n, n) if n is not None else spelt_out(text, whole=False) for text, n in zip(texts, numbers, strict=True)]
    full = 100 if printed.percent or all(n is None or n <= 100 for n in numbers) else 1000
    # A mark such as >95, or >950 per 1,000, is for a share that is nearly all.
    ends = [(end[0], full) if end and end[1] is None and 0.9 * full <= end[0] < full else end for end in ends]
    both = np.array([(np.nan, np.nan) if end is None or end[1] is None else end for end in ends], dtype=float)
    # So many digits come from a float, whose last one cannot be trusted.
    unit = 10.0**-places if places < 6 else 10.0 ** -min(places - 1, 6)
    return Shown(both[column.codes, 0], both[column.codes, 1], np.full(len(column), unit))
