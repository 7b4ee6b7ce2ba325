"""Sums of cells that the user names: the bounds of one, and what two can be together."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import gcd
from typing import Any

import numpy as np
import pandas as pd

from disclosure import optimize
from disclosure.bounds import UPPER, Control, Ledger
from disclosure.bounds.cube.spanning import bound_figures, holding, weights_of
from disclosure.bounds.sums import bound_sum
from disclosure.encoding import Encoding
from disclosure.errors import InputError
from disclosure.findings.keys import Cell, find_nodes
from disclosure.tables.arrays import Integers
from disclosure.tables.limits import past_limit
from disclosure.tables.release import INFINITY
from disclosure.tables.tiers import column_names
from disclosure.tables.variables import Variable, describe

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


def no_table(encoding: Encoding) -> InputError:
    """Return the refusal of a question that needs a table that fits."""
    if not encoding.cliques.joined:
        return InputError("These tables are too interwoven to find a table that fits them. Audit the true table.")
    return InputError("The audit stopped before it found a table that fits. Audit again with more time.")


def sum_bounds(encoding: Encoding, ledger: Ledger, cells: Cells, control: Control) -> Sum:
    nodes = sum_nodes(encoding.release.variables, cells)
    if ledger.base is None:
        raise no_table(encoding)
    proved, attained = bound_figures(encoding, ledger, nodes, control)
    value, table = None, encoding.release.table
    if table is not None:
        listed = table.listed()
        value = _number(encoding, int(listed.counts[listed.covered(nodes)].sum()) * encoding.grid)
    return Sum(_label(encoding, nodes), value, *(_number(encoding, end) for end in (*proved, *attained)))


def joint_exposure(encoding: Encoding, ledger: Ledger, first: Cells, second: Cells, control: Control) -> Polygon:
    """Build the polygon from the best tables in a few directions (Onn, section 2.3)."""
    sums = [sum_nodes(encoding.release.variables, cells) for cells in (first, second)]
    if ledger.base is None:
        raise no_table(encoding)
    encoding, ledger, home = holding(encoding, ledger, np.concatenate(sums), control)
    if home is None or not encoding.cliques.joined:
        raise InputError(
            "These sums span too many of the tables for a polygon. Name fewer variables, or bound each alone."
        )
    labels = (_label(encoding, sums[0]), _label(encoding, sums[1]))
    rows = [weights_of(encoding, n, home) for n in sums]
    forms = np.stack(rows)
    at_base = forms @ np.asarray(ledger.base)

    def farthest(direction: Integers) -> Integers:
        found = bound_sum(ledger, direction // max(1, gcd(*direction.tolist())) @ forms, control)
        if found.attained[UPPER] >= INFINITY:
            raise InputError("Nothing bounds one of these sums, so they have no polygon. Bound each on its own.")
        if found.proved[UPPER] != found.attained[UPPER]:
            raise InputError("The polygon was not settled in time. Allow more seconds, or name fewer cells.")
        change = found.changes[UPPER]
        return np.asarray(at_base + forms[:, change.variables] @ change.amounts)

    corners = list(optimize.projected_vertices(farthest, np.eye(2, dtype=np.int64)))
    pairs = [(_number(encoding, int(a)), _number(encoding, int(b))) for a, b in corners]
    value = None
    if encoding.release.truth is not None:
        value = _number(encoding, int(at_base[0])), _number(encoding, int(at_base[1]))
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


def _label(encoding: Encoding, nodes: Integers) -> str:
    variables = encoding.release.variables
    name = partial(describe, variables, totals=not past_limit(encoding.release.size))
    label = " + ".join(f"({name(row)})" for row in nodes[:8])
    if len(nodes) > 1 and (len(nodes) > 8 or len(label) > _LABEL_WIDTH):
        label = f"({name(nodes[0])}) + {len(nodes) - 1:,} more"
    return label


def sum_nodes(variables: Sequence[Variable], cells: Cells) -> Integers:
    """Return the nodes of each term of a sum."""
    parts: list[Any] = [cells]
    if isinstance(cells, str):
        # Labels such as 85+ hold plus signs too.
        any_name = "|".join(map(re.escape, column_names(variables)))
        parts = [part.strip() for part in re.split(rf"\+(?=\s*(?:{any_name})\s*=)", cells, flags=re.IGNORECASE)]
    elif isinstance(cells, list | pd.Index) and all(
        isinstance(c, tuple | Mapping) or len(column_names(variables)) == 1 for c in cells
    ):
        parts = list(cells)
    if not parts:
        raise InputError("The sum names no cell. Give a cell, or a list of cells.")
    return np.array([find_nodes(variables, part) for part in parts])


def _number(encoding: Encoding, units: int) -> float:
    if abs(units) >= INFINITY:
        return float(np.copysign(np.inf, units))
    return units if encoding.program.integral else units / encoding.unit
