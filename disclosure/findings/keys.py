"""Which figure each row of a result is, in numbers and in the table's own labels."""

import math
import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from disclosure.errors import InputError
from disclosure.phrases import quoted
from disclosure.readers.grids.options import not_found
from disclosure.readers.text.columns import as_text
from disclosure.tables.arrays import Integers
from disclosure.tables.margins import find_variable
from disclosure.tables.tiers import column_names, find_node
from disclosure.tables.variables import Variable, describe, shown_nodes, shown_variables

# A tuple of labels, a dict by variable, or text such as 'age=90,sex=Female'.
Cell = Sequence[Hashable] | Mapping[Any, Hashable] | Hashable


@dataclass(frozen=True, eq=False)
class Keys:
    """The rows are cells of the cube, and then `sums`.

    Within the limit on cells, those are all its cells, last variable fastest, and the sums that are hidden or rounded.
    Past it, they are the `listed` cells, which hold somebody, and the sums include the cells of the cliques.
    """

    variables: tuple[Variable, ...]
    sums: Integers
    listed: np.ndarray | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(variable.size for variable in self.variables)

    @property
    def cells(self) -> int:
        return math.prod(self.shape) if self.listed is None else len(self.listed)

    def __len__(self) -> int:
        return self.cells + len(self.sums)

    def nodes(self, rows: Integers) -> Integers:
        return np.stack([self.on(axis, rows) for axis in range(len(self.variables))]).T

    def on(self, axis: int, rows: Integers) -> Integers:
        """Return each row's node of one variable."""
        inner = rows < self.cells
        if self.listed is None:
            nodes = rows // math.prod(self.shape[axis + 1 :]) % self.shape[axis]
        else:
            nodes = np.empty(len(rows), dtype=np.int64)
            nodes[inner] = self.listed[:, axis][rows[inner]]
        if not inner.all():
            nodes[~inner] = self.sums[rows[~inner] - self.cells, axis]
        return nodes

    def cell(self, row: int) -> tuple[Hashable, ...]:
        """Return the labels of a row, as `row` takes them."""
        nodes = shown_nodes(self.variables, self.nodes(np.array([row])))[0]
        return tuple(column.labels[node] for column, node in zip(shown_variables(self.variables), nodes, strict=True))

    def row(self, cell: Cell) -> int:
        nodes = find_nodes(self.variables, cell)
        inner = (nodes < self.shape).all()
        if inner and self.listed is None:
            return int(np.ravel_multi_index(tuple(nodes), self.shape))
        among, first = (self.listed, 0) if inner and self.listed is not None else (self.sums, self.cells)
        found = np.arange(len(among))
        for axis, node in enumerate(nodes):
            found = found[among[found, axis] == node]
        if len(found):
            return first + int(found[0])
        if self.listed is not None:
            raise InputError(
                f"{quoted(describe(self.variables, nodes, totals=False), 200)} has no row in this result. Name a "
                "hidden or rounded figure, or a cell of one of the tables. Anything else can be bounded as a sum."
            )
        raise InputError(
            f"{quoted(describe(self.variables, nodes), 200)} is neither an inner cell nor a hidden or rounded "
            f"figure. Give a category for each of: {', '.join(column_names(self.variables))}."
        )


def index_of(variables: Sequence[Variable], nodes: Integers) -> pd.Index:
    """Return a pandas index of these figures. Labels keep their types, unless a total stands among them."""
    variables, nodes = shown_variables(variables), shown_nodes(variables, nodes)
    tops = nodes.max(axis=0, initial=0)
    levels = [
        pd.Index(list(v.categories if top < v.size else v.labels), name=v.name, tupleize_cols=False)
        for v, top in zip(variables, tops, strict=True)
    ]
    if len(levels) == 1:
        return levels[0].take(nodes[:, 0])
    return pd.MultiIndex(levels, list(nodes.T), names=[v.name for v in variables], verify_integrity=False)


def find_nodes(variables: Sequence[Variable], cell: Cell) -> Integers:
    """Return the node of each variable. One that a dict or a text leaves out is summed over."""
    shown = shown_variables(variables)
    given = dict(zip((column.name for column in shown), _nodes_by_column(shown, cell), strict=True))
    return np.array([find_node(v, dict(enumerate(given[one.name] for one, _ in v.columns))) for v in variables])


def _nodes_by_column(variables: Sequence[Variable], cell: Cell) -> list[int]:
    names = [variable.name for variable in variables]
    if isinstance(cell, str) and not (len(variables) == 1 and (cell in variables[0].labels or "=" not in cell)):
        cell = _split(cell, names)
    if isinstance(cell, Mapping):
        labels = {find_variable(name, names): label for name, label in cell.items()}
    else:
        labels = dict(enumerate(cell if isinstance(cell, tuple | list | np.ndarray) else [cell]))
        if len(labels) != len(names):
            raise InputError(f"The cell {quoted(cell)} needs one label for each of: {', '.join(names)}.")
    return [_node(v, labels[axis]) if axis in labels else v.total for axis, v in enumerate(variables)]


def _split(text: str, names: Sequence[str]) -> dict[str, str]:
    """Split only at a comma that comes before a variable's name, since labels hold commas too."""
    any_name = "|".join(map(re.escape, names))
    pairs = [part.partition("=") for part in re.split(rf",(?=\s*(?:{any_name})\s*=)", text, flags=re.IGNORECASE)]
    labels = {name.strip(): label for name, equals, label in pairs if equals}
    if len(labels) < len(pairs):
        example = ",".join(f"{name}=..." for name in names)
        raise InputError(f"{quoted(text)} does not name a cell. Write '{example}', with each variable once.")
    return labels


def _node(variable: Variable, label: Hashable) -> int:
    if label in variable.labels:
        return variable.labels.index(label)
    texts = [as_text(other) for other in variable.labels]
    text = as_text(label)
    # The CSV output puts an apostrophe before a label that looks like a formula.
    for spelling in (text, text.removeprefix("'")):
        if spelling in texts:
            return texts.index(spelling)
    raise not_found(f"The variable {quoted(variable.name)}", "category", text, texts)
