"""Sums of cells that the user names: the bounds of one, and what two can be together."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import gcd
from typing import Any

import numpy as np
import pandas as pd

from disclosure import optimize
from disclosure.bounds import UPPER, Control, Ledger
from disclosure.bounds.sums import bound_sum
from disclosure.encoding import Encoding
from disclosure.errors import InputError
from disclosure.findings.keys import Cell, find_nodes
from disclosure.tables.release import INFINITY, sum_matrix
from disclosure.tables.table import Integers, Variable, describe

# A cell, a list of cells, or text such as 'age=89,sex=Female + age=90,sex=Female'. A variable left out is summed over.
Cells = Cell | list[Cell]
Point = tuple[float, float]

_LABEL_WIDTH = 120


@dataclass(frozen=True)
class Sum:
    """The bounds of a sum of cells, which mean what those of a cell do. `value` is None where it is not known."""

    label: str
    value: float | None
    lower: float
    upper: float
    lower_attained: float
    upper_attained: float

    @property
    def exact(self) -> bool:
        return (self.lower, self.upper) == (self.lower_attained, self.upper_attained)

    def __str__(self) -> str:
        if self.lower == self.upper:
            return f"{self.label} can only be {self.lower:,}."
        if self.exact:
            return f"{self.label} can be as low as {self.lower:,} and as high as {self.upper:,}."
        return (
            f"{self.label} is undecided: it lies within {self.lower:,} to {self.upper:,}, and the tables found in time "
            f"reach {self.lower_attained:,} to {self.upper_attained:,}."
        )


@dataclass(frozen=True)
class Polygon:
    """Every pair of values that two sums can take together lies in the polygon of these `corners`.

    A table that fits reaches each corner. Pairs between them may have gaps, as the values of one cell may.
    """

    labels: tuple[str, str]
    corners: tuple[Point, ...]  # anticlockwise
    value: Point | None
    tie: str | None  # the equation between the two, where one gives the other away

    @property
    def vertices(self) -> pd.DataFrame:
        return pd.DataFrame(self.corners, columns=["first", "second"])

    def worst(self, measure: Callable[[float, float], float] = lambda a, b: abs(a - b)) -> tuple[float, Point]:
        """Return the greatest value of a convex measure, by default the gap, and a pair that gives it.

        A convex function is greatest at a corner. For any other the answer is only a value that it can take.
        """
        corner = max(self.corners, key=lambda pair: measure(*pair))
        return measure(*corner), corner

    def __str__(self) -> str:
        def span(measure: Callable[[float, float], float]) -> str:
            values = [round(measure(*corner), 9) for corner in self.corners]
            return (
                f"can only be {min(values):,}" if min(values) == max(values) else f"{min(values):,} to {max(values):,}"
            )

        lines = [
            f"first:  {self.labels[0]}: {span(lambda a, b: a)}",
            f"second: {self.labels[1]}: {span(lambda a, b: b)}",
            f"first + second: {span(lambda a, b: a + b)}",
            f"first - second: {span(lambda a, b: a - b)}",
            f"Corners: {', '.join(f'({a:,}; {b:,})' for a, b in self.corners)}",
        ]
        return "\n".join([*lines, *([f"Either one gives the other away: {self.tie}."] if self.tie else [])])


def sum_bounds(encoding: Encoding, ledger: Ledger, cells: Cells, control: Control) -> Sum:
    label, weights = _named(encoding, ledger, cells)
    found, truth = bound_sum(ledger, weights, control), encoding.program.solution
    value = None if truth is None else _number(encoding, int(weights @ truth))
    return Sum(label, value, *(_number(encoding, end) for end in (*found.proved, *found.attained)))


def joint_exposure(encoding: Encoding, ledger: Ledger, first: Cells, second: Cells, control: Control) -> Polygon:
    """Build the polygon from the best tables in a few directions (Onn, section 2.3)."""
    labels, rows = zip(*(_named(encoding, ledger, cells) for cells in (first, second)), strict=True)
    forms, truth = np.stack(rows), encoding.program.solution

    def farthest(direction: Integers) -> Integers:
        found = bound_sum(ledger, direction // max(1, gcd(*direction.tolist())) @ forms, control)
        if found.attained[UPPER] >= INFINITY:
            raise InputError("Nothing bounds one of these sums, so they have no polygon. Bound each on its own.")
        if found.proved[UPPER] != found.attained[UPPER]:
            raise InputError("The polygon was not settled in time. Allow more seconds, or name fewer cells.")
        change = found.changes[UPPER]
        return np.asarray(forms @ ledger.base + forms[:, change.variables] @ change.amounts)

    corners = list(optimize.projected_vertices(farthest, np.eye(2, dtype=np.int64)))
    pairs = [(_number(encoding, int(a)), _number(encoding, int(b))) for a, b in corners]
    value = (
        None if truth is None else (_number(encoding, int(forms[0] @ truth)), _number(encoding, int(forms[1] @ truth)))
    )
    return Polygon(labels, tuple(pairs), value, _tie(encoding, corners))


def _tie(encoding: Encoding, corners: list[tuple[int, ...]]) -> str | None:
    """A polygon that is a slanting line is an equation."""
    if len(corners) != 2:
        return None
    (a, b), (c, d) = corners
    if a == c or b == d:
        return None
    divisor = gcd(d - b, a - c) * (1 if d > b else -1)
    p, q = (d - b) // divisor, (a - c) // divisor
    first, second = (
        name if abs(times) == 1 else f"{abs(times)} x {name}" for name, times in (("first", p), ("second", q))
    )
    return f"{first} {'+' if q > 0 else '-'} {second} = {_number(encoding, p * a + q * b):,}"


def _named(encoding: Encoding, ledger: Ledger, cells: Cells) -> tuple[str, Integers]:
    """Return a sum's label, and a weight of 1 for each cell in it, however often that is named."""
    if ledger.base is None:
        raise InputError("The audit stopped before it found a table that fits. Audit again with more time.")
    variables = encoding.release.variables
    nodes = sum_nodes(variables, cells)
    weights = np.zeros(encoding.program.size, dtype=np.int64)
    weights[sum_matrix(variables, nodes).indices] = 1
    label = " + ".join(f"({describe(variables, row)})" for row in nodes[:8])
    if len(nodes) > 1 and (len(nodes) > 8 or len(label) > _LABEL_WIDTH):
        label = f"({describe(variables, nodes[0])}) + {len(nodes) - 1:,} more"
    return label, weights


def sum_nodes(variables: Sequence[Variable], cells: Cells) -> Integers:
    """Return the nodes of each term of a sum."""
    parts: list[Any] = [cells]
    if isinstance(cells, str):
        # Labels such as 85+ hold plus signs too.
        any_name = "|".join(re.escape(variable.name) for variable in variables)
        parts = [part.strip() for part in re.split(rf"\+(?=\s*(?:{any_name})\s*=)", cells, flags=re.IGNORECASE)]
    elif isinstance(cells, list | pd.Index) and all(
        isinstance(c, tuple | Mapping) or len(variables) == 1 for c in cells
    ):
        parts = list(cells)
    if not parts:
        raise InputError("The sum names no cell. Give a cell, or a list of cells.")
    return np.array([find_nodes(variables, part) for part in parts])


def _number(encoding: Encoding, units: int) -> float:
    if abs(units) >= INFINITY:
        return float(np.copysign(np.inf, units))
    return units if encoding.program.integral else units / encoding.unit
