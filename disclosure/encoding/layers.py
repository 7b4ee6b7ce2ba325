"""The n-fold form of a long table (Onn, section 6.3): sums inside a layer give A2, and sums across layers give A1."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from disclosure.encoding.program import Layout
from disclosure.encoding.sums import distinct_rows, single_cells
from disclosure.tables.release import Figures, sum_matrix
from disclosure.tables.table import Integers, Variable


@dataclass(frozen=True, eq=False)
class Layering:
    """The sums of a release, sorted by their part in the n-fold form. A *pattern* is a sum's nodes but the long one."""

    variables: tuple[Variable, ...]
    axis: int
    exact: Integers  # patterns that are exact in every layer: rows of A2
    loose: Integers  # other patterns inside layers: each is a further position
    exact_values: Integers  # by layer and pattern
    linking: Integers | None  # patterns across all layers, or None where a layer of totals stands for them
    linking_values: Integers
    siblings: Integers | None

    @property
    def short(self) -> tuple[Variable, ...]:
        return self.variables[: self.axis] + self.variables[self.axis + 1 :]

    @property
    def positions(self) -> int:
        return math.prod(variable.size for variable in self.short) + len(self.loose)

    def nodes(self) -> Integers:
        """Return the sums that need a variable, whether published or not: loose ones, then the layer of totals."""
        long = self.variables[self.axis]
        parts = [self._placed(self.loose, np.arange(long.size))]
        if self.linking is None:
            shape = tuple(variable.size for variable in self.short)
            cells = np.indices(shape).reshape(len(shape), math.prod(shape)).T
            parts.append(self._placed(np.concatenate([cells, self.loose]), np.array([long.total])))
        return np.concatenate(parts)

    def layout(self, sum_variables: Integers) -> Layout:
        """Return the layout, given the program's variable for each of `nodes()`."""
        sizes = [variable.size for variable in self.variables]
        layers, loose = sizes[self.axis], len(self.loose)
        cells = np.moveaxis(np.arange(math.prod(sizes)).reshape(sizes), self.axis, 0).reshape(layers, -1)
        variables = np.hstack([cells, sum_variables[: layers * loose].reshape(layers, loose)])
        signs, siblings = np.ones(layers, dtype=np.int64), self.siblings
        own, linking = np.pad(self.exact_values, [(0, 0), (0, loose)]), self.linking_values
        if self.linking is None:
            own, linking = np.vstack([own, -own.sum(axis=0)]), np.zeros(cells.shape[1], dtype=np.int64)
            a1 = sparse.eye_array(cells.shape[1], dtype=np.int64, format="csr")
            variables, signs = np.vstack([variables, sum_variables[layers * loose :]]), np.append(signs, -1)
            siblings = None if siblings is None else np.append(siblings, siblings.max() + 1)
        else:
            a1 = sum_matrix(self.short, self.linking)
        a2, sums = sum_matrix(self.short, self.exact), sum_matrix(self.short, self.loose)
        if loose:
            a1.resize(a1.shape[0], self.positions)
            a2 = sparse.block_array([[a2, None], [sums, -sparse.eye_array(loose, dtype=np.int64)]], format="csr")
        shape = tuple(variable.size for variable in self.short)
        return Layout(a1, a2, linking, own, variables, signs, shape, sums, siblings)

    def _placed(self, patterns: Integers, layers: Integers) -> Integers:
        return np.insert(np.tile(patterns, (len(layers), 1)), self.axis, np.repeat(layers, len(patterns)), axis=1)


def find_layering(variables: Sequence[Variable], sums: Figures, axis: int) -> Layering:
    """Sort merged sums by how they meet the long variable `axis`."""
    long = variables[axis]
    sums = sums[~single_cells(variables, sums.nodes)]
    node = sums.nodes[:, axis]
    patterns, pattern = distinct_rows(np.delete(sums.nodes, axis, axis=1))

    def count(which: np.ndarray) -> Integers:
        return np.bincount(pattern[which], minlength=len(patterns))

    inside, across = node < long.size, node == long.total
    exact = count(inside & sums.exact) == long.size
    loose = (count(inside) > 0) & ~exact
    linking = None
    if sums.exact[across].all():
        linking = patterns[pattern[across]]
    else:
        cells = single_cells([*variables[:axis], *variables[axis + 1 :]], patterns)
        loose |= ~cells & ((count(across & ~sums.exact) > 0) | ((count(across) > 0) & ~exact))
    groups = np.unique(node[~inside & ~across])
    exact &= ~loose
    # Merged sums are in order, so sorting by layer leaves each layer's in the order of their patterns.
    chosen = np.flatnonzero(inside & exact[pattern])
    values = sums.lower[chosen[np.argsort(node[chosen], kind="stable")]].reshape(long.size, int(exact.sum()))
    siblings = _siblings(long, groups)
    return Layering(
        tuple(variables), axis, patterns[exact], patterns[loose], values, linking, sums.lower[across], siblings
    )


def _siblings(long: Variable, groups: Integers) -> Integers | None:
    """Number the layers so that two share a number exactly when they lie in the same published groups."""
    if not len(groups):
        return None
    starts, members = long.members
    numbers, unused = np.zeros(long.size, dtype=np.int64), 1
    for group in groups:
        inside = members[starts[group] : starts[group + 1]]
        numbers[inside] = unused + np.unique(numbers[inside], return_inverse=True)[1]
        unused += len(inside)
    return np.unique(numbers, return_inverse=True)[1]
