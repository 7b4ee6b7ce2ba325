"""P-tables as files: the form of tau-Argus and R's ptable, and that of the ONS."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from disclosure.errors import InputError, mention
from disclosure.phrases import listed, quoted
from disclosure.readers.formats.dispatch import read_grid
from disclosure.readers.grids.grid import Grid
from disclosure.readers.grids.options import Options
from disclosure.readers.grids.sources import Upload, load
from disclosure.readers.text.columns import folded
from disclosure.readers.text.numerals import Number, parse_number
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.ptable import KEY_PARTS, MOST_NOISE, MOST_ROWS, PTable

_ONS = ("pcv", "ckey", "pvalue")
_ARGUS = ("i", "j", "p", "v", "p_int_ub")
_ONS_LOOP, _ONS_LAST = 501, 750
_MOST_TITLES = 100
_MOST_KEYS = 2**14
# How far a probability may be from the step between two limits, when all three were rounded to two decimals.
_ROUNDING = 15 * KEY_PARTS // 1_000
_ZEROS = "Empty cells stay zero, so the noise that the p-table has for a count of 0 was not used."


@dataclass(frozen=True, eq=False)
class _Lines:
    """The rows of a file below its header, with a column for each of `names`."""

    grid: Grid
    names: Sequence[str]

    def refuse(self, wrong: Mask, cause: str) -> None:
        """`cause` names the fields of the first wrong line by their columns, as in `{i}`."""
        if wrong.any():
            line = int(np.argmax(wrong))
            fields = dict(zip(self.names, self.grid.row(line), strict=True))
            raise InputError(cause.format(**fields), place=f"{self.grid.name}, row {self.grid.rows[line]}")

    def numbers(self, name: str, least: int, most: int, scale: int = 1) -> Integers:
        """Return a column of whole numbers or, with a `scale`, of fractions in as many parts."""
        column = self.grid.columns[self.names.index(name)].used()
        numbers = [_number(label) for label in column.labels]
        for code, number in enumerate(numbers):
            if number is None or not least <= number <= most or (scale == 1 and number != int(number)):
                kind = "whole number" if scale == 1 else "number"
                raise InputError(
                    f"{name} is {quoted(column.labels[code])}, but must be a {kind} from {least:,} to {most:,}. "
                    "Check that this is a p-table for counts.",
                    place=f"{self.grid.name}, row {self.grid.rows[np.argmax(column.codes == code)]}",
                )
        return np.array([round((number or 0) * scale) for number in numbers], dtype=np.int64)[column.codes]


def read_ptable(source: Any) -> PTable:
    """Read a file, which may be packed with gzip, or a DataFrame. docs/noise.md describes both forms."""
    if isinstance(source, pd.DataFrame):
        source = Upload("The p-table", source.to_csv(index=False).encode())
    if not isinstance(source, str | os.PathLike | Upload):
        raise InputError(mention("ptable") + f" cannot be {quoted(source)}. Give a file or a DataFrame.")
    file = load(source)
    lines = _lines(read_grid(file, Options()))
    table = _ons(lines) if lines.names == _ONS else _argus(lines)
    if not table.largest:
        raise InputError(f"{file.name} gives no noise to any count. Check that it is the right p-table.")
    return replace(table, data=file.data)


def _number(text: str) -> Number | None:
    return parse_number(text.replace(",", "."))


def _form(header: Sequence[str]) -> Sequence[str] | None:
    return next((form for form in (_ONS, _ARGUS) if set(map(folded, form)) <= set(map(folded, header))), None)


def _lines(grid: Grid) -> _Lines:
    titles = next((row for row in range(min(len(grid.rows), _MOST_TITLES)) if _form(grid.row(row))), 0)
    grid = grid.take(slice(titles, None))
    header = [folded(cell) for cell in grid.row(0)]
    named = _form(header)
    if named is None and len(header) != len(_ARGUS):
        raise InputError(
            f"{grid.name} is no p-table: its first row is {listed(grid.row(0))}. It needs the columns "
            f"{';'.join(_ARGUS)} of tau-Argus, or {','.join(_ONS)} of the ONS."
        )
    if named is not None:
        grid = replace(grid, columns=tuple(grid.columns[header.index(folded(name))] for name in named))
    if _number(grid.row(0)[0]) is None:
        grid = grid.take(slice(1, None))
    if not len(grid.rows):
        raise InputError(f"{grid.name} has a header, but no p-table below it. Export it again.")
    return _Lines(grid, named or _ARGUS)


def _ons(lines: _Lines) -> PTable:
    counts, keys = lines.numbers("pcv", 0, _ONS_LAST), lines.numbers("ckey", 0, _MOST_KEYS - 1)
    given = lines.numbers("pvalue", -MOST_NOISE, MOST_NOISE)
    lines.refuse((counts > 0) & (counts + given < 0), "the noise {pvalue} makes the count {pcv} negative. Correct it.")
    modulus = int(keys.max()) + 1
    noise = np.zeros((_ONS_LAST + 1, modulus), dtype=np.int16)
    noise[counts, keys] = given
    lines.refuse(noise[counts, keys] != given, "another row has other noise for pcv {pcv} and ckey {ckey}. Keep one.")
    notes: tuple[str, ...] = (_ZEROS,) if noise[0].any() else ()
    if counts.max() < _ONS_LAST:
        notes += (f"The p-table ends at the count {counts.max()}, and a count without a line gets no noise.",)
    noise[0] = 0
    rows, last_keys = np.nonzero(np.diff(noise, axis=1, append=MOST_NOISE + 1))
    steps = noise[rows, last_keys].astype(np.int64)
    return PTable(lines.grid.name, rows, last_keys + 1, steps, modulus, _ONS_LOOP, notes=notes)


def _argus(lines: _Lines) -> PTable:
    # The lines of a count may stand apart. Only their order among themselves has a meaning.
    lines = replace(lines, grid=lines.grid.take(np.argsort(lines.numbers("i", 0, MOST_ROWS), kind="stable")))
    rows, noise = lines.numbers("i", 0, MOST_ROWS), lines.numbers("v", -MOST_NOISE, MOST_NOISE)
    outcomes = lines.numbers("j", 0, MOST_ROWS + MOST_NOISE)
    shares, limits = lines.numbers("p", 0, 1, KEY_PARTS), lines.numbers("p_int_ub", 0, 2, KEY_PARTS)
    lines.refuse(rows + noise != outcomes, "the count {i} with the noise {v} does not make {j}. Correct one of them.")
    missing = np.setdiff1d(np.arange(1, max(rows[-1], 1) + 1), rows)
    if len(missing):
        raise InputError(f"{lines.grid.name} has no line for the count {missing[0]}. Every count from 1 needs some.")
    first, last = np.diff(rows, prepend=-1) > 0, np.diff(rows, append=MOST_ROWS + 1) > 0
    before = np.where(first, 0, np.roll(limits, 1))
    lines.refuse(limits < before, "the limit {p_int_ub} is below the one before it. Put the lines back in order.")
    lines.refuse(
        last & (np.abs(limits - KEY_PARTS) > KEY_PARTS // 10**6),
        "the limits of the count {i} end at {p_int_ub}, and not at 1. Check that no line is missing.",
    )
    lines.refuse(
        np.abs(limits - before - shares) > _ROUNDING,
        "the probability {p} is not the step up to the limit {p_int_ub}. Check that no line is missing.",
    )
    limits = np.where(last, KEY_PARTS, np.minimum(limits, KEY_PARTS))
    used = (limits > before) & (rows > 0)
    notes = (_ZEROS,) if ((limits > before) & (rows == 0) & (noise != 0)).any() else ()
    with_zero = np.append(0, rows[used]), np.append(KEY_PARTS, limits[used]), np.append(0, noise[used])
    return PTable(lines.grid.name, *with_zero, KEY_PARTS, int(rows[-1]), notes=notes)
