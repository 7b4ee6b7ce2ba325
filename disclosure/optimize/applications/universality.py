"""Every polytope {y >= 0: Ay = b} is the set of r x c x 3 tables with given line sums (Onn, sections 6.2 and 6.4)."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from disclosure.errors import InputError
from disclosure.optimize.arrays import INFINITE, count, integers, magnitude, product
from disclosure.optimize.budget import DEFAULT_BUDGET, Budget
from disclosure.optimize.simplex import linear_maximum


@dataclass(frozen=True, eq=False)
class _Face:
    """The r x r x h arrays that are zero but for the enabled `entries`, with all vertical plane sums `limit`.

    Each entry holds `scales` times one of the original `variables`, or `limit` less that if its scale is negative.
    """

    entries: np.ndarray
    variables: np.ndarray
    scales: np.ndarray
    limit: int
    planes: np.ndarray

    @property
    def side(self) -> int:
        return len(self.entries) // 2

    def lines(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the vertical lines (i, j) that hold an enabled entry, and the line of each entry."""
        lines, rows = np.unique(self.entries[:, :2], axis=0, return_inverse=True)
        return lines, rows.ravel()


@dataclass(frozen=True, eq=False)
class LineSums:
    """The line sums of r x c x 3 tables that correspond one to one with the integer points y of a polytope.

    `margins` maps the axes (0, 1), (0, 2) and (1, 2) to their sums. Every such table has y[j] at `cells[j]`.
    """

    shape: tuple[int, int, int]
    margins: dict[tuple[int, ...], np.ndarray] = field(repr=False)
    cells: tuple[tuple[int, int, int], ...]
    _face: _Face = field(repr=False)

    def table(self, y: ArrayLike) -> np.ndarray:
        """Return the one table with these line sums that holds the polytope's point y."""
        y, face = integers(y, "y", (len(self.cells),)), self._face
        values = y.astype(object)[face.variables] * face.scales + face.limit * (face.scales < 0)
        if ((values >= 0) & (values <= face.limit)).all():
            table = _filled(face, values.astype(np.int64))
            if all((table.sum(axis=3 - sum(axes)) == sums).all() for axes, sums in self.margins.items()):
                return table
        raise InputError(f"y: {y.tolist()} is not in the polytope. Give a point with y >= 0 and matrix @ y = b.")


def universal_table(matrix: ArrayLike, b: ArrayLike, *, budget: float | Budget = DEFAULT_BUDGET) -> LineSums:
    """Return line sums whose tables represent the bounded polytope {y >= 0: matrix @ y = b}, real points included.

    If the polytope is empty then no table fits, and some sums may be negative.
    """
    matrix = integers(matrix, "matrix", (None, None))
    budget = Budget.of(budget)
    b = integers(b, "b", (len(matrix),))
    if not matrix.size:
        raise InputError(f"matrix has shape {matrix.shape}. Give at least one equation and one variable.")
    small, variables, scales = _small_coefficients(matrix, budget)
    limit = _limit(matrix, b, variables, scales, budget)
    sides = np.append(b, np.zeros(len(small) - len(b), np.int64))
    return _line_sums(_plane_sums(small, sides, variables, scales, limit), budget)


def subset_sum_table(target: int, items: ArrayLike, *, budget: float | Budget = DEFAULT_BUDGET) -> LineSums:
    """Return line sums that fix the cell `cells[0]` at 0 exactly when no subset of the items adds up to the target.

    With m items the points are m + 1 choices, then their complements; the first choice says that the chosen items
    reach the target. So `table([0] * (m + 1) + [1] * (m + 1))` always fits.
    """
    items = integers(items, "items", (None,))
    count(items.min(initial=1), "items", 1)
    unit = np.eye(len(items) + 1, dtype=np.int64)
    balance = [count(target, "target", 1), *(-items).tolist()] + [0] * len(unit)
    return universal_table([balance, *np.hstack([unit, unit]).tolist()], [0] + [1] * len(unit), budget=budget)


def _small_coefficients(matrix: np.ndarray, budget: Budget) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Step 1: write each coefficient in binary, over new variables y, 2y, 4y, ... with equations that double them.

    Returns a matrix with entries -1 to 2, and for each column the original variable and the multiple of it.
    """
    digits = [max(magnitude(column).bit_length(), 1) for column in matrix.T]
    budget.spend(sum(digits) * (sum(digits) + len(matrix)) / 4, f"Writing {sum(digits):,} binary digits as variables")
    variables = np.repeat(np.arange(len(digits)), digits)
    powers = np.concatenate([np.arange(number) for number in digits])
    expanded = np.sign(matrix[:, variables]) * (abs(matrix[:, variables]) // 2**powers % 2)
    unit = np.eye(len(powers), dtype=np.int64)
    doubled = np.flatnonzero(powers)
    return np.vstack([expanded, 2 * unit[doubled - 1] - unit[doubled]]), variables, 1 << powers


def _limit(matrix: np.ndarray, b: np.ndarray, variables: np.ndarray, scales: np.ndarray, budget: Budget) -> int:
    """Return a bound on every variable of step 1. Linear programs give a far smaller one than Cramer's rule."""
    limit = 1
    for variable, unit in enumerate(np.eye(matrix.shape[1], dtype=np.int64)):
        most = linear_maximum(matrix, b, unit, budget)
        if most == math.inf:
            raise InputError(f"y[{variable}] is unbounded, and tables are not. Add an equation that bounds it.")
        limit = max(limit, math.ceil(max(most, 0) * int(scales[variables == variable].max())))
    return limit


def _plane_sums(matrix: np.ndarray, b: np.ndarray, variables: np.ndarray, scales: np.ndarray, limit: int) -> _Face:
    """Step 2: give each variable a box, where a cycle of entries holds copies of it and of its complement.

    An equation is a horizontal plane, into which as many copies are pulled as its coefficients ask for.
    The spare copies go to one last plane.
    """
    entries, side, spare = [], 0, len(matrix)
    for column, variable, scale in zip(matrix.T, variables, scales, strict=True):
        plus, minus = (np.repeat(np.arange(spare), np.maximum(sign * column, 0)).tolist() for sign in (1, -1))
        size = max(len(plus), len(minus), 1)
        plus, minus = plus + [spare] * size, minus + [spare] * size
        for s in range(size):
            entries.append((side + s, side + s, plus[s], variable, scale))
            entries.append((side + s, side + (s + 1) % size, minus[s], variable, -scale))
        side += size
    if 4 * side * limit + magnitude(b) * len(b) >= INFINITE:
        raise InputError(f"The table would need entries of {limit:,}, whose sums pass 2**60. Give smaller numbers.")
    planes = b + product(np.maximum(-matrix, 0), np.full(matrix.shape[1], limit))
    columns = np.array(entries, np.int64)
    return _Face(columns[:, :3], columns[:, 3], columns[:, 4], limit, np.append(planes, side * limit - planes.sum()))


def _line_sums(face: _Face, budget: Budget) -> LineSums:
    """Step 3: a row for each vertical line (i, j), and a column for each plane k, each i and each j.

    The monograph has a row for every pair (i, j). Those without an enabled entry are the same in all tables and
    are left out, so there are at most 2r rows and not r squared.
    """
    (lines, rows), height, limit = face.lines(), len(face.planes), face.limit
    shape = (len(lines), height + 2 * face.side, 3)
    budget.spend(math.prod(shape) / 4, f"A table of {shape[0]:,} x {shape[1]:,} x 3 cells")
    every = np.arange(len(lines))
    firsts = slice(height, height + face.side)
    seconds = slice(height + face.side, None)
    u = np.zeros(shape[:2], np.int64)
    u[rows, face.entries[:, 2]] = u[every, height + lines[:, 0]] = u[every, height + face.side + lines[:, 1]] = limit
    v = np.full((len(lines), 3), limit)
    v[:, 1] = u[:, :height].sum(axis=1)
    z = np.zeros(shape[1:], np.int64)
    totals = u.sum(axis=0)
    z[:height, 0], z[:height, 1] = face.planes, totals[:height] - face.planes
    z[firsts, 0], z[firsts, 2] = totals[firsts] - limit, limit
    z[seconds, 1], z[seconds, 2] = limit, totals[seconds] - limit
    embedded = np.unique(face.variables, return_index=True)[1]
    cells = tuple((int(rows[entry]), int(face.entries[entry, 2]), 0) for entry in embedded)
    return LineSums(shape, {(0, 1): u, (0, 2): v, (1, 2): z}, cells, face)


def _filled(face: _Face, values: np.ndarray) -> np.ndarray:
    """Return the table of step 3 that has these values in the enabled entries."""
    (lines, rows), height = face.lines(), len(face.planes)
    table = np.zeros((len(lines), height + 2 * face.side, 3), np.int64)
    table[rows, face.entries[:, 2], 0], table[rows, face.entries[:, 2], 1] = values, face.limit - values
    every = np.arange(len(lines))
    used = table[:, :, 0].sum(axis=1)
    first, second = height + lines[:, 0], height + face.side + lines[:, 1]
    table[every, first, 0], table[every, first, 2] = face.limit - used, used
    table[every, second, 1], table[every, second, 2] = used, face.limit - used
    return table
