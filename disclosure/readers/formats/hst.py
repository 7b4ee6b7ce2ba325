"""tau-Argus's .hst file, which sets the statuses and protection levels of single cells."""

from dataclasses import replace

import numpy as np

from disclosure.errors import CHOOSE, InputError, Remedy
from disclosure.phrases import counted, listed, quoted
from disclosure.readers.grids.delimited import split_columns
from disclosure.readers.grids.sources import Upload, decode
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.text.columns import Column, clean
from disclosure.readers.text.numerals import is_number

_COSTS = ("C", "W")


def apply_hst(printed: Printed, file: Upload, separator: str, encoding: str | None) -> Printed:
    """Each line has a code for each variable, then a status, or `PL` and the levels."""
    text, width = decode(file, encoding)[0], len(printed.labels)
    separator = separator if separator in text and len(separator) == 1 else max(",;\t", key=text.count)
    columns = split_columns(file.name, text, separator, width + 1)
    entries = {key: i for i, key in enumerate(zip(*map(_cells, printed.labels), strict=True))}
    totals = [printed.totals.get(column.name, ("",))[0] for column in printed.labels]
    statuses: dict[int, str] = {}
    levels: tuple[dict[int, str], dict[int, str]] = ({}, {})
    for number, row in enumerate(zip(*map(_cells, columns), strict=True), 1):
        if not any(row):
            continue
        key = tuple(code or total for code, total in zip(row, totals, strict=False))
        kind, lower, upper = (*row[width:], "", "", "")[:3]
        kind = "M" if kind.upper() == "ML" else kind.upper()
        entry = entries.get(key, entries.get(tuple(clean(code.strip("*")) for code in key)))
        if kind not in ("S", "U", "P", "M", "PL", *_COSTS) or (kind == "PL" and not lower):
            ways = [Remedy("Give what an outsider knows with", known=CHOOSE)] if kind == "AB" else []
            raise InputError(
                f"after {counted(width, 'code')} comes {quoted(kind)}. Write S, U, P, M or ML, or PL and two levels.",
                *ways,
                place=f"{file.name}, line {number}",
            )
        wrong = [level for level in (lower, upper) if kind == "PL" and level and not is_number(level)]
        if wrong:
            raise InputError(
                f"{quoted(wrong[0])} is no protection level. Correct it.", place=f"{file.name}, line {number}"
            )
        if entry is None and kind in ("U", "M"):
            raise InputError(
                f"{printed.name} has no row for {listed(key)}. Correct one.", place=f"{file.name}, line {number}"
            )
        if entry is not None and kind == "PL":
            levels[0][entry], levels[1][entry] = lower.replace(",", "."), (upper or lower).replace(",", ".")
        elif entry is not None and kind not in _COSTS:
            statuses[entry] = kind
    nothing = Column("status", np.zeros(len(printed), dtype=np.int32), [""])
    if levels[0]:
        below, above, sliding = printed.protection or (nothing, nothing, nothing)
        printed = replace(printed, protection=(set_cells(below, levels[0]), set_cells(above, levels[1]), sliding))
    note = f"{file.name} set the status of {counted(len(statuses), 'cell')} and the levels of {len(levels[0]):,}."
    if printed.status is None:
        note += " Every other cell was taken as published."
    status = set_cells(nothing if printed.status is None else printed.status, statuses)
    return replace(printed, status=status, decimal=printed.decimal or ".").noting(note)


def _cells(column: Column) -> list[str]:
    return list(np.array(column.labels, dtype=object)[column.codes])


def set_cells(column: Column, changes: dict[int, str]) -> Column:
    codes = column.codes.copy()
    codes[list(changes)] = len(column.labels) + np.arange(len(changes))
    return replace(column, codes=codes, labels=[*column.labels, *changes.values()]).relabel(str)
