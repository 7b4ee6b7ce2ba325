"""What the figures themselves show of their rounding: a base, and the rows that it holds for."""

import math
from dataclasses import dataclass

import numpy as np

from disclosure.readers.conventions.rounding import Method, Rounding
from disclosure.readers.conventions.scopes import row_scope
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.text.columns import Column
from disclosure.tables.arrays import Mask, Reals

_BASES = (1000, 100, 50, 10, 5, 3)
_MOST_SCOPES = 6
_SAMPLE = 20_000
# Multiples are put down to chance unless it would give them less often than once in so many tables.
_ODDS = 10_000


@dataclass(frozen=True, eq=False)
class Extent:
    """The rows that fit a rule: all except some, or only some. Each scope is `COLUMN=VALUE:`."""

    rows: Mask
    excepted: tuple[str, ...] = ()
    only: tuple[str, ...] = ()

    def setting(self, file_scope: str, rounding: Rounding) -> list[str]:
        if self.only:
            return [f"{scope}{rounding}" for scope in self.only]
        return [f"{file_scope}{rounding}", *(f"{scope}none" for scope in self.excepted)]


def evident_rounding(table: Printed, numbers: Reals, *, whole: bool) -> tuple[Rounding, Extent] | None:
    """Return the rounding that the figures show beyond chance. `numbers` has NaN where no number is printed."""
    for prime in (5, 3):  # every usual base is a multiple of one of these
        finest = Rounding(Method.NEAREST, prime)
        if len(table) > _SAMPLE:
            some = np.random.default_rng(0).integers(len(table), size=_SAMPLE)
            if find_extent(table.take(some), numbers[some], finest, whole=whole) is None:
                continue
        extent = find_extent(table, numbers, finest, whole=whole)
        if extent is None:
            continue
        inside = numbers[extent.rows]
        base = next(base for base in _BASES if not (inside % base).any())
        if _beyond_chance(inside, base, len(extent.excepted + extent.only), len(table)):
            odd = base == 3 and whole and (inside % 2).all() and _beyond_chance(inside, 2, 0, 1, odds=50)
            return Rounding(Method.MIDPOINT, 6) if odd else Rounding(Method.NEAREST, base), extent
    return None


def find_extent(table: Printed, numbers: Reals, rounding: Rounding, *, whole: bool) -> Extent | None:
    """Return as many rows as a few scopes can describe, all of which fit the rule."""
    telling = ~np.isnan(numbers) & (numbers != 0)  # zero fits any rule
    misfits = rounding.misfits(numbers, whole=whole)
    if not misfits.any():
        return Extent(telling) if telling.any() else None
    found = [all_except(table, telling, misfits)]
    found += [_only(column, numbers, telling, misfits, rounding) for column in _columns(table)]
    extents = [extent for extent in found if extent is not None]
    return max(extents, key=lambda one: (one.rows.sum(), -len(one.excepted + one.only)), default=None)


def all_except(table: Printed, telling: Mask, misfits: Mask) -> Extent | None:
    """Cover the misfits with a few labels, each time with the one whose rows most plainly break the rule."""
    rows = telling.copy()
    scopes: list[str] = []
    columns = _columns(table)
    while (misfits & rows).any():
        if len(scopes) == _MOST_SCOPES or not columns:
            return None
        scores = [_scores(column, rows, misfits) for column in columns]
        best = max(range(len(columns)), key=lambda i: scores[i].max())
        code = int(scores[best].argmax())
        if not scores[best][code]:
            return None
        scopes.append(row_scope(columns[best], columns[best].labels[code]))
        rows &= columns[best].codes != code
    return Extent(rows, excepted=tuple(scopes))


def _scores(column: Column, rows: Mask, misfits: Mask) -> Reals:
    size = np.bincount(column.codes[rows], minlength=len(column.labels))
    wrong = np.bincount(column.codes[rows & misfits], minlength=len(column.labels))
    share = wrong / np.maximum(size, 1)
    return np.asarray(np.where(size < rows.sum(), wrong * share**2, 0.0))


def _only(column: Column, numbers: Reals, telling: Mask, misfits: Mask, rounding: Rounding) -> Extent | None:
    size = np.bincount(column.codes[telling], minlength=len(column.labels))
    size[column.codes[misfits]] = 0
    codes = [
        code
        for code in np.argsort(-size, kind="stable")[:_MOST_SCOPES].tolist()
        if size[code] > 2
        and _beyond_chance(numbers[telling & (column.codes == code)], float(rounding.base), 1, len(size), odds=100)
    ]
    scopes = tuple(row_scope(column, column.labels[code]) for code in sorted(codes))
    return Extent(telling & np.isin(column.codes, codes), only=scopes) if codes else None


def _beyond_chance(multiples: Reals, base: float, choices: int, among: int, odds: int = _ODDS) -> bool:
    """Equal figures count once. Each scope that was chosen to suit the figures makes a chance fit likelier."""
    distinct = len(np.unique(multiples))
    return distinct > 2 and distinct * math.log(base) >= math.log(odds) + choices * math.log(among)


def _columns(table: Printed) -> list[Column]:
    """Return the columns that a rule can name. A variable comes first, so that it wins a tie."""
    named = {column.name: column for column in (*table.others, *table.labels)}
    usable = (column for column in (*table.labels, *table.others) if named[column.name] is column)
    return [column for column in usable if column.name and "=" not in column.name]
