"""The n-fold form of a long table (Onn, section 6.3): sums inside a layer give A2, and sums across layers give A1."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.encoding.program import Layout
from disclosure.tables.arrays import Integers
from disclosure.tables.cliques import Cliques
from disclosure.tables.nodes import distinct_rows, locate
from disclosure.tables.release import Figures


@dataclass(frozen=True, eq=False)
class Layering:
    """The sums of a release, sorted by their part in the n-fold form. A *pattern* is a sum's nodes but the long one."""

    cliques: Cliques
    axis: int
    exact: Integers  # patterns that are exact in every layer: rows of A2
    loose: Integers  # other patterns inside layers: each is a further position
    exact_values: Integers  # by layer and pattern
    linking: Integers | None  # patterns across all layers, or None where a layer of totals stands for them
    linking_values: Integers
    grouped: bool  # some figures cover groups of layers

    @cached_property
    def short(self) -> Cliques:
        return _layer_of(self.cliques, self.axis)

    @property
    def positions(self) -> int:
        return self.short.size + len(self.loose)

    def nodes(self) -> Integers:
        """Return the sums that need a variable, whether published or not: loose ones, then the layer of totals."""
        long = self.cliques.variables[self.axis]
        parts = [self._placed(self.loose, np.arange(long.size))]
        if self.linking is None:
            cells = self.short.nodes(np.arange(self.short.size))
            parts.append(self._placed(np.concatenate([cells, self.loose]), np.array([long.total])))
        return np.concatenate(parts)

    def layout(self, sum_variables: Integers) -> Layout:
        """Return the layout, given the program's variable for each of `nodes()`."""
        short, cells = self.short, self._cells()
        layers, loose = len(cells), len(self.loose)
        exact, exact_homes = short.every_home(self.exact)
        tied, tied_homes = short.every_home(self.loose)
        variables = np.hstack([cells, sum_variables[: layers * loose].reshape(layers, loose)])
        signs = np.ones(layers, dtype=np.int64)
        own = np.pad(self.exact_values[:, exact], [(0, 0), (0, len(tied))])
        linking = self.linking_values
        if self.linking is None:
            own = np.vstack([own, -own.sum(axis=0)])
            linking = np.zeros(short.size, dtype=np.int64)
            a1 = sparse.eye_array(short.size, dtype=np.int64, format="csr")
            variables = np.vstack([variables, sum_variables[layers * loose :]])
            signs = np.append(signs, -1)
        else:
            a1 = short.sum_matrix(self.linking)
        a2 = short.sum_matrix(self.exact[exact], exact_homes)
        if loose:
            a1.resize(a1.shape[0], self.positions)
            itself = sparse.eye_array(loose, dtype=np.int64, format="csr")[tied]
            a2 = sparse.block_array(
                [[a2, None], [short.sum_matrix(self.loose[tied], tied_homes), -itself]], format="csr"
            )
        return Layout(a1, a2, linking, own, variables, signs, short, short.sum_matrix(self.loose), self.grouped)

    def _cells(self) -> Integers:
        """Return the cells of each layer, a row each."""
        cliques, parts = self.cliques, []
        for margin, start, end in zip(cliques.margins, cliques.starts, cliques.starts[1:], strict=False):
            cells = np.moveaxis(np.arange(start, end).reshape(cliques.shape(margin)), margin.index(self.axis), 0)
            parts.append(cells.reshape(len(cells), -1))
        return np.hstack(parts)

    def _placed(self, patterns: Integers, layers: Integers) -> Integers:
        return np.insert(np.tile(patterns, (len(layers), 1)), self.axis, np.repeat(layers, len(patterns)), axis=1)


def find_layering(cliques: Cliques, sums: Figures, axis: int) -> Layering:
    """Sort merged sums by how they meet the long variable `axis`, which is in every clique."""
    long, short = cliques.variables[axis], _layer_of(cliques, axis)
    sums = sums[cliques.cells(sums.nodes) < 0]
    node = sums.nodes[:, axis]
    patterns, pattern = distinct_rows(np.delete(sums.nodes, axis, axis=1))

    def count(which: np.ndarray) -> Integers:
        return np.bincount(pattern[which], minlength=len(patterns))

    inside, across = node < long.size, node == long.total
    shared = locate(patterns, short.shared_sums()) >= 0
    exact = (count(inside & sums.exact) == long.size) & ~shared
    loose = (count(inside) > 0) & ~exact
    linking = None
    if sums.exact[across].all():
        linking = patterns[pattern[across]]
    else:
        ranged = count(across & ~sums.exact) > 0
        loose |= (short.cells(patterns) < 0) & (ranged | ((count(across) > 0) & ~exact))
    exact &= ~loose
    # Merged sums are in order, so sorting by layer leaves each layer's in the order of their patterns.
    chosen = np.flatnonzero(inside & exact[pattern])
    values = sums.lower[chosen[np.argsort(node[chosen], kind="stable")]].reshape(long.size, int(exact.sum()))
    grouped = bool((~inside & ~across).any())
    return Layering(cliques, axis, patterns[exact], patterns[loose], values, linking, sums.lower[across], grouped)


def _layer_of(cliques: Cliques, axis: int) -> Cliques:
    variables = cliques.variables[:axis] + cliques.variables[axis + 1 :]
    margins = (tuple(other - (other > axis) for other in margin if other != axis) for margin in cliques.margins)
    return Cliques(variables, tuple(margins), cliques.joined)
