"""The one model that every audit becomes: `Ax = b, l <= x <= u`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.tables.arrays import Integers, Reals
from disclosure.tables.cliques import Cliques


@dataclass(frozen=True, eq=False)
class Layout:
    """A program's n-fold form: every layer obeys `a2` on its own, and `a1` binds the sum of all layers.

    Position p of layer k holds `signs[k] * x[variables[k, p]]`. The first positions are the cells of the layer's
    `cliques`. Each later one is a sum of them, a row of `sums`, that cliques share or that is not exact in every layer.
    The last rows of `a2` tie those sums to their cells, in every clique that holds them.
    Where a figure over all layers is not exact, a last layer of sign -1 holds the totals, so that all add up to zero.
    """

    a1: sparse.csr_array
    a2: sparse.csr_array
    linking: Integers  # the right side of a1
    own: Integers  # the right side of a2, a row for each layer
    variables: Integers
    signs: Integers
    cliques: Cliques
    sums: sparse.csr_array
    grouped: bool = False  # some figures cover groups of layers, which a1 cannot express


@dataclass(frozen=True, eq=False)
class Program:
    """`matrix @ x == rhs` and `lower <= x <= upper`, where `INFINITY` stands for no bound.

    Every number is an integer. With `integral` false the solutions are real, and integers are only a fine grid:
    tables are found on it, and proved bounds are rounded outward to it.
    """

    matrix: sparse.csr_array
    rhs: Integers
    lower: Integers
    upper: Integers
    integral: bool = True
    solution: Integers | None = None
    layout: Layout | None = None
    recut: Callable[[], Layout | None] | None = None  # lays the same program out along another variable, if it can
    untied: "Program | None" = None  # the same without the rows of ratios and their slacks, which come last
    nest: Callable[[], sparse.csr_array] | None = None  # gives multipliers that make the first equations short
    gaps: Integers | None = None  # of shape (2, k): a variable, and a value within its range that it may not take

    @property
    def size(self) -> int:
        return len(self.lower)

    @cached_property
    def columns(self) -> sparse.csc_array:
        return self.matrix.tocsc()

    @cached_property
    def transposed(self) -> sparse.csc_array:
        return self.matrix.T

    @cached_property
    def largest_coefficients(self) -> Integers:
        """The size of each variable's largest coefficient, and at least 1."""
        sizes = np.ones(self.size, dtype=np.int64)
        large = np.abs(self.matrix.data) > 1
        np.maximum.at(sizes, self.matrix.indices[large], np.abs(self.matrix.data[large]))
        return sizes

    @cached_property
    def slacks(self) -> tuple[Integers, Integers]:
        """The rows with a coefficient above 1 in which a variable only takes up the difference, and that variable."""
        if np.abs(self.matrix.data).max(initial=0) <= 1:
            return self.rhs[:0], self.rhs[:0]
        columns = self.columns
        large = np.zeros(len(self.rhs), dtype=bool)
        large[columns.indices[np.abs(columns.data) > 1]] = True
        lone = np.flatnonzero(np.diff(columns.indptr) == 1)[::-1]
        entries = columns.indptr[lone]
        suited = (columns.data[entries] == -1) & large[columns.indices[entries]]
        rows, first = np.unique(columns.indices[entries[suited]], return_index=True)
        return rows, lone[suited][first]

    def rounded(self, point: Reals) -> Integers:
        """Return the nearest whole numbers, but for the slacks, which are what those leave them."""
        x = np.rint(point).astype(np.int64)
        rows, slacks = self.slacks
        if len(rows):
            x[slacks] += (self.matrix @ x - self.rhs)[rows]
        return x

    @cached_property
    def short(self) -> "Program":
        """The same solutions, with each sum stated by its parts one level down."""
        if self.nest is None:
            return self
        nested = self.nest()
        others = sparse.eye_array(len(self.rhs) - nested.shape[1], dtype=np.int64)
        multipliers = sparse.block_diag([nested, others], format="csr")
        matrix = sparse.csr_array(multipliers @ self.matrix)
        matrix.eliminate_zeros()
        return Program(matrix, multipliers @ self.rhs, self.lower, self.upper, self.integral)

    def fits(self, x: Integers) -> bool:
        """Check a solution in integer arithmetic."""
        if self.gaps is not None and (x[self.gaps[0]] == self.gaps[1]).any():
            return False
        return bool((self.lower <= x).all() and (x <= self.upper).all() and np.array_equal(self.matrix @ x, self.rhs))

    def column_entries(self, variables: Integers) -> tuple[Integers, Integers, Integers]:
        """Return the row, the coefficient and the place in `variables` of each entry of these columns."""
        columns = self.columns
        first = columns.indptr[variables]
        counts = columns.indptr[variables + 1] - first
        owners = np.repeat(np.arange(len(variables)), counts)
        entries = (first - (np.cumsum(counts) - counts))[owners] + np.arange(len(owners))
        return columns.indices[entries], columns.data[entries], owners
