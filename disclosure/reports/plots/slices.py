"""Which rows of a result a figure shows, and what it says of each."""

import math
import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from disclosure.errors import InputError
from disclosure.findings import Findings
from disclosure.findings.keys import find_nodes
from disclosure.phrases import quoted
from disclosure.reports.plots.figure import category_axis, escaped, ticks
from disclosure.reports.standings import STANDINGS
from disclosure.reports.wording import number_text
from disclosure.tables import tiers
from disclosure.tables.arrays import Integers
from disclosure.tables.publication import UNKNOWN
from disclosure.tables.release import INFINITY
from disclosure.tables.variables import Variable, describe

# A label for some of the variables.
Where = Mapping[Any, Hashable] | None

_NUMBER = re.compile(r"([0-9]{1,15})\+?")


@dataclass(frozen=True, eq=False)
class Pages:
    """The nodes of a variable that occur in a slice, those with the worst verdicts first."""

    variable: Variable
    nodes: Integers
    size: int

    @staticmethod
    def of(variable: Variable, nodes: Integers, ranks: np.ndarray, most: int, size: int) -> "Pages":
        """Up to `most` nodes make one page. More are cut into pages of `size`."""
        shape = (variable.total + 1, len(STANDINGS))
        counts = np.bincount(nodes * shape[1] + ranks, minlength=math.prod(shape)).reshape(shape)
        order = np.lexsort(-counts.T[::-1])
        order = order[counts[order].sum(axis=1) > 0]
        return Pages(variable, order, most if len(order) <= most else size)

    def __len__(self) -> int:
        return -(-len(self.nodes) // self.size)

    def page(self, index: int) -> Integers:
        """Return a page's nodes in the table's order, except that numbers such as ages go by size."""
        nodes = np.sort(self.nodes[index * self.size : (index + 1) * self.size])
        numbers = [_NUMBER.fullmatch(str(self.variable.labels[node])) for node in nodes[nodes < self.variable.size]]
        if all(numbers):
            nodes[: len(numbers)] = nodes[np.argsort([int(one[1]) for one in numbers if one], kind="stable")]
        return nodes

    def places(self, index: int, nodes: Integers) -> Integers:
        """Return where each node stands on a page, or -1."""
        places = np.full(self.variable.total + 1, -1)
        page = self.page(index)
        places[page] = np.arange(len(page))
        return places[nodes]

    def labels(self, index: int) -> list[str]:
        return ticks(self.variable.labels[node] for node in self.page(index))

    def axis(self, index: int, *, upright: bool = False) -> dict[str, Any]:
        texts = self.labels(index)
        run = len(self) == 1 and len(texts) > 30 and all(len(t) <= 4 and _NUMBER.fullmatch(t) for t in texts)
        return category_axis(self.variable.name, texts, upright=upright, thin=run and not upright)

    def notes(self, index: int) -> list[str]:
        first = index * self.size + 1
        last = min((index + 1) * self.size, len(self.nodes))
        shown = f"Showing {first:,} to {last:,} of the {len(self.nodes):,} categories of {self.variable.name}"
        return [f"{shown}, those with the worst verdicts first."] if len(self) > 1 else []


def cell_at(result: Findings, row: int) -> tuple[Hashable, ...]:
    """Return the labels of a row, as `explain` and `witness` take them."""
    return result.rows.keys.cell(row)


def find_axis(result: Findings, name: object) -> int:
    return tiers.find_axis(name, result.variables)


def fixed_nodes(result: Findings, where: Where) -> dict[int, int]:
    if where is not None and not isinstance(where, Mapping):
        raise InputError(f'where cannot be {quoted(where)}. Give a label by variable, as in {{"sex": "Female"}}.')
    nodes = find_nodes(result.variables, where or {})
    return {axis: int(nodes[axis]) for axis in sorted(find_axis(result, name) for name in where or {})}


def rows_in(result: Findings, fixed: Mapping[int, int]) -> Integers:
    keys = result.rows.keys
    rows = np.arange(len(keys))
    for axis, node in fixed.items():
        rows = rows[keys.on(axis, rows) == node]
    if not len(rows):
        raise InputError(f"No cell or hidden figure has {quoted(place(result, fixed), 200)}. Choose other categories.")
    return rows


def place(result: Findings, fixed: Mapping[int, int]) -> str:
    axes, all_named = sorted(fixed), result.rows.keys.listed is None
    return (
        describe([result.variables[axis] for axis in axes], [fixed[axis] for axis in axes], totals=all_named)
        or "totals"
    )


def page_index(page: int, pages: int) -> int:
    if not isinstance(page, int | np.integer) or not 1 <= page <= pages:
        raise InputError(f"There is no page {quoted(page)} of this figure. Choose one from 1 to {pages:,}.")
    return int(page) - 1


def points(result: Findings, rows: Integers, name: str) -> dict[str, Any]:
    """Return the part of a scatter trace that names these rows, for the pointer and for selection."""
    data, texts = result.rows, []
    for row, nodes in zip(rows.tolist(), data.keys.nodes(rows), strict=True):
        lower, upper = (number_text(int(end), data.unit) for end in data.proved[:, row])
        known = f"exactly {lower}" if lower == upper else f"{lower} to {upper}"
        if data.proved[1, row] >= INFINITY > -data.proved[0, row]:
            known = f"{lower} or more"
        if data.values[row] != UNKNOWN and lower != upper:
            known += f"; truly {number_text(int(data.values[row]), data.unit)}"
        pairs = [*zip(result.variables, nodes, strict=True)]
        if data.keys.listed is not None:
            pairs = [(v, node) for v, node in pairs if node != v.total]
        labels = [f"{escaped(v.name, 30)}: {escaped(v.labels[node])}" for v, node in pairs][:12]
        texts.append("<br>".join([f"<b>{name}</b>: {known}", *labels]))
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "customdata": rows[:, None].tolist(),
        "hovertext": texts,
        "hoverinfo": "text",
        "unselected": {"marker": {"opacity": 0.6}},
    }
