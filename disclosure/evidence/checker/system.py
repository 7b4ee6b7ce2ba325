"""A release as equations over *quantities*, which are its cells and then its distinct sums, and the tables that fit."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.tables.release import INFINITY, Figures, Relations, sum_matrix
from disclosure.tables.table import Integers, Mask, Variable, describe


class Unsound(Exception):
    """The evidence does not show what it claims."""


def product(left: sparse.csr_array, right: sparse.csr_array, largest: int | None = None) -> sparse.csr_array:
    """Multiply, where no sum can come near the end of int64. `largest` is the greatest size of an entry of `right`."""
    largest = int(np.abs(right.data).max(initial=0)) if largest is None else largest
    if np.bincount(owners(left), np.abs(left.data)).max(initial=0) * float(largest) >= INFINITY / 2:
        raise Unsound("Its numbers are too large to be added up exactly.")
    return sparse.csr_array(left @ right)


def owners(matrix: sparse.csr_array) -> Integers:
    """Return the row of each entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def distinct(nodes: Integers) -> tuple[Integers, Integers]:
    """Return the first row of each kind, in the order of their nodes, and each row's place among those."""
    order = np.lexsort(nodes.T[::-1])
    new = np.ones(len(nodes), dtype=bool)
    new[1:] = np.diff(nodes[order], axis=0).any(axis=1)
    places = np.empty(len(nodes), dtype=np.int64)
    places[order] = np.cumsum(new) - 1
    return order[new], places


@dataclass(frozen=True, eq=False)
class System:
    """Figure i speaks of quantity `quantities[i]`. The first `released` figures are public, and the rest are known."""

    variables: tuple[Variable, ...]
    figures: Figures
    quantities: Integers
    relations: Relations
    integral: bool
    released: int

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(variable.size for variable in self.variables)

    @property
    def cells(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def public(self) -> Figures:
        return self.figures[: self.released]

    @cached_property
    def inner(self) -> Mask:
        """The public figures that name one category of every variable."""
        return np.asarray((self.public.nodes < self.shape).all(axis=1))

    @cached_property
    def first_figures(self) -> Integers:
        """The first figure of each sum."""
        named, first = np.unique(self.quantities, return_index=True)
        first = first[named >= self.cells]
        if (self.quantities[first] != self.cells + np.arange(len(first))).any():
            raise Unsound("The sums are not numbered in order.")
        return first

    @cached_property
    def spread(self) -> sparse.csr_array:
        """What each cell adds to each quantity."""
        cover = sum_matrix(self.variables, self.figures.nodes)
        spread = sparse.vstack([sparse.eye_array(self.cells, dtype=np.int64), cover[self.first_figures]], format="csr")
        if (spread[self.quantities] != cover).nnz:
            raise Unsound("A figure is matched with a quantity that covers other cells.")
        spread = sparse.csr_array(spread.T)
        # Products would otherwise convert these on every call.
        spread.indices, spread.indptr = spread.indices.astype(np.int64), spread.indptr.astype(np.int64)
        return spread

    @cached_property
    def equations(self) -> Relations:
        """Each sum's cells less the sum itself make zero. The release's own equations follow."""
        sums, listed = len(self.first_figures), self.relations
        defining = sparse.hstack([self.spread[:, self.cells :].T, -sparse.eye_array(sums, dtype=np.int64)])
        padded = sparse.hstack([listed.matrix, sparse.csr_array((len(listed.rhs), sums), dtype=np.int64)])
        return Relations(sparse.vstack([defining, padded], format="csr"), np.pad(listed.rhs, (sums, 0)))

    @cached_property
    def signed(self) -> Integers:
        """The cells that a public figure of their own lets be negative. Prior knowledge only ever narrows a range.

        Whole numbers are counts, and never negative, except in a plain list of cells such as a JJ file.
        """
        listed = len(self.shape) == 1 and self.inner.all()
        if self.integral and not listed:
            return np.zeros(0, dtype=np.int64)
        quantities = self.quantities[: self.released]
        return np.unique(quantities[(quantities < self.cells) & (self.public.lower < 0)])

    @cached_property
    def limits(self) -> Integers:
        """What the figures say of each quantity. A cell is at least zero, unless it is `signed`."""
        lower = np.full(self.spread.shape[1], -INFINITY)
        upper = np.full(self.spread.shape[1], INFINITY)
        lower[: self.cells] = 0
        lower[self.signed] = -INFINITY
        np.maximum.at(lower, self.quantities, self.figures.lower)
        np.minimum.at(upper, self.quantities, self.figures.upper)
        return np.stack([lower, upper])

    def label(self, quantity: int) -> str:
        inner = quantity < self.cells
        nodes = np.unravel_index(quantity, self.shape) if inner else self.figures.nodes[self.quantities == quantity][0]
        return self.name(nodes)

    def name(self, nodes: Iterable[int | np.integer]) -> str:
        """A label must not be able to start a line of the summary."""
        return "".join(c if c.isprintable() else "?" for c in describe(self.variables, nodes))

    def values(self, table: Integers) -> Integers:
        """Return every quantity of a table, which has to fit."""
        row = sparse.csr_array(table[None, :])
        values: Integers = product(row, self.spread, 1).toarray().ravel()
        wrong = np.flatnonzero((values < self.limits[0]) | (values > self.limits[1]))
        if len(wrong):
            raise Unsound(f"The base table does not fit the release at {self.label(int(wrong[0]))}.")
        if (product(row, self._listed).toarray().ravel() != self.relations.rhs).any():
            raise Unsound("The base table does not satisfy the release's equations.")
        return values

    def reach(
        self, base: Integers, changes: sparse.csr_array, endless: bool
    ) -> tuple[Mask, Integers, Integers, Integers]:
        """Mark the changes to the base table that fit: once or, if `endless`, any number of times.

        Also return the change, the quantity and the value reached, for each quantity that a change moves.
        """
        moves = product(changes, self.spread, 1)
        moves.eliminate_zeros()
        change, moved = owners(moves), moves.indices
        values = np.sign(moves.data) * INFINITY if endless else base[moved] + moves.data
        fits = np.ones(changes.shape[0], dtype=bool)
        fits[change[(values < self.limits[0, moved]) | (values > self.limits[1, moved])]] = False
        if len(self.relations.rhs):
            fits[product(changes, self._listed).nonzero()[0]] = False
        return fits, change, moved, values

    def moved_without(self, changes: sparse.csr_array, held: Integers) -> Integers:
        """Return the quantities that some change moves while it leaves the `held` ones alone."""
        change, moved = product(changes, self.spread, 1).nonzero()
        disturbing = change[np.isin(moved, held)]
        return np.unique(moved[~np.isin(change, disturbing)])

    @cached_property
    def _listed(self) -> sparse.csr_array:
        return sparse.csr_array(self.relations.matrix.T)


def attain(
    system: System, base: Integers, attained: Integers, changes: sparse.csr_array, endless: bool = False
) -> None:
    """Widen the attained intervals by witnesses, each of which has to fit."""
    fits, _, moved, values = system.reach(base, changes, endless)
    if not fits.all():
        raise Unsound(f"{'Ray' if endless else 'Witness'} {np.argmin(fits) + 1:,} does not fit the release.")
    np.minimum.at(attained[0], moved, values)
    np.maximum.at(attained[1], moved, values)
