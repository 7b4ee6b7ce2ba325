"""A release as equations over *quantities*: the cells of its cliques, its distinct sums, and the slack in its ratios.

The margins of any cube that fits satisfy them all. So what they prove is true, however the cliques were chosen.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.evidence.checker.arithmetic import Unsound, distinct, picking, product, widened
from disclosure.evidence.checker.ratios import Bands
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.cliques import Cliques
from disclosure.tables.nodes import plainest
from disclosure.tables.release import INFINITY, Figures, Ratios, Relations
from disclosure.tables.variables import Variable, describe


def numbered(cliques: Cliques, nodes: Integers, stated: Integers) -> Integers:
    """Return the quantity of each figure. Those of the first are `stated`, and new sums get the next numbers."""
    if len(nodes) == len(stated):
        return stated
    nodes = plainest(cliques.variables, nodes)
    first, places = distinct(nodes)
    numbers = cliques.cells(nodes[first])
    old = first < len(stated)
    numbers[old] = stated[first[old]]
    new = numbers < 0
    numbers[new] = max(cliques.size, stated.max(initial=0) + 1) + np.arange(new.sum())
    return np.concatenate([stated, numbers[places[len(stated) :]]])


@dataclass(frozen=True, eq=False)
class System:
    """Figure i speaks of quantity `quantities[i]`. The first `released` figures are public, and the rest are known."""

    cliques: Cliques
    figures: Figures
    quantities: Integers
    relations: Relations
    integral: bool
    released: int
    ratios: Ratios | None = None
    least_whole: int = 1  # of a ratio
    gaps: Integers | None = None  # of shape (2, k): a figure, and a value within its range that it is not

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self.cliques.variables

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(variable.size for variable in self.variables)

    @property
    def cells(self) -> int:
        return self.cliques.size

    @cached_property
    def public(self) -> Figures:
        return self.figures[: self.released]

    @cached_property
    def inner(self) -> Mask:
        """The public figures that name one category of every variable."""
        return np.asarray((self.public.nodes < self.shape).all(axis=1))

    @cached_property
    def named(self) -> tuple[Integers, Integers]:
        """The nodes and quantities of the figures, the sums that cliques share, and the ratios' parts and wholes."""
        in_ratios = () if self.ratios is None else (self.ratios.parts, self.ratios.wholes)
        nodes = np.concatenate([self.figures.nodes, self.cliques.shared_sums(), *in_ratios])
        if not self.cliques.whole:
            homeless = self.cliques.homes(nodes) < 0
            if homeless.any():
                raise Unsound(f"No clique holds {self.name(nodes[np.argmax(homeless)])}.")
            nodes = plainest(self.variables, nodes)
        return nodes, numbered(self.cliques, nodes, self.quantities)

    @cached_property
    def sums(self) -> Integers:
        """The nodes of each sum."""
        nodes, quantities = self.named
        numbers, first = np.unique(quantities, return_index=True)
        first = first[numbers >= self.cells]
        if (quantities[first] != self.cells + np.arange(len(first))).any():
            raise Unsound("The sums are not numbered in order.")
        return nodes[first]

    @property
    def size(self) -> int:
        return self.cells + len(self.sums) + 2 * len(self.ratios or ())

    @cached_property
    def bands(self) -> Bands | None:
        if self.ratios is None:
            return None
        return Bands(self.ratios, *self.named[1][-2 * len(self.ratios) :].reshape(2, -1))

    @cached_property
    def spread(self) -> sparse.csr_array:
        """What each cell adds to each cell and sum. A ratio's slack serves only in proofs, and is left at zero."""
        nodes, quantities = self.named
        cover = self.cliques.sum_matrix(nodes)
        numbers, first = np.unique(quantities, return_index=True)
        own = sparse.eye_array(self.cells, dtype=np.int64)
        spread = sparse.vstack([own, cover[first[numbers >= self.cells]]], format="csr")
        if spread.shape[0] != self.cells + len(self.sums) or (spread[quantities] != cover).nnz:
            raise Unsound("A figure is matched with a quantity that covers other cells.")
        spread = widened(sparse.csr_array(spread.T), self.size)
        # Products would otherwise convert these on every call.
        spread.indices, spread.indptr = spread.indices.astype(np.int64), spread.indptr.astype(np.int64)
        return spread

    @cached_property
    def equations(self) -> Relations:
        """Each sum's cells less the sum itself make zero. Then come the release's own, the cliques' and the ratios'."""
        sums, first_slack = np.arange(len(self.sums)) + self.cells, self.cells + len(self.sums)
        covers = sparse.csr_array(self.spread[:, self.cells : first_slack].T)
        parts = [
            widened(covers, self.size) - picking(sums, self.size),
            widened(self.relations.matrix, self.size),
            self._agreements,
        ]
        if self.bands is not None:
            parts.append(self.bands.slacks(self.size) - picking(np.arange(first_slack, self.size), self.size))
        matrix = sparse.vstack(parts, format="csr")
        later = matrix.shape[0] - len(sums) - len(self.relations.rhs)
        return Relations(matrix, np.pad(self.relations.rhs, (len(sums), later)))

    @cached_property
    def signed(self) -> Integers:
        """The cells that a public figure of their own lets be negative. Prior knowledge only ever narrows a range.

        Whole numbers are counts, and never negative, except in a plain list of cells such as a JJ file.
        """
        listed = len(self.shape) == 1 and self.cliques.whole and self.inner.all()
        if self.integral and not listed:
            return np.zeros(0, dtype=np.int64)
        quantities = self.quantities[: self.released]
        return np.unique(quantities[(quantities < self.cells) & (self.public.lower < 0)])

    @cached_property
    def limits(self) -> Integers:
        """What the release says of each quantity. A cell is at least zero, unless it is `signed`."""
        lower = np.full(self.spread.shape[1], -INFINITY)
        upper = np.full(self.spread.shape[1], INFINITY)
        lower[: self.cells] = 0
        lower[self.signed] = -INFINITY
        lower[self.cells + len(self.sums) :] = 0
        if self.bands is not None:
            lower[self.bands.wholes] = self.least_whole
        np.maximum.at(lower, self.quantities, self.figures.lower)
        np.minimum.at(upper, self.quantities, self.figures.upper)
        return np.stack([lower, upper])

    def nodes(self, quantities: Integers) -> Integers:
        """Return what each of these cells and sums covers."""
        nodes = np.empty((len(quantities), len(self.shape)), dtype=np.int64)
        cells = quantities < self.cells
        nodes[cells] = self.cliques.nodes(quantities[cells])
        nodes[~cells] = self.sums[quantities[~cells] - self.cells]
        return nodes

    def label(self, quantity: int) -> str:
        stating = np.flatnonzero(self.quantities == quantity)
        as_printed = len(stating) and quantity >= self.cells
        return self.name(self.figures.nodes[stating[0]] if as_printed else self.nodes(np.array([quantity]))[0])

    def name(self, nodes: Iterable[int | np.integer]) -> str:
        return printable(describe(self.variables, nodes, totals=self.cliques.whole)) or "the grand total"

    def moves(self, changes: sparse.csr_array) -> sparse.csr_array:
        """Return what each change to the cells adds to each quantity."""
        moves = product(changes, self.spread, 1)
        moves.eliminate_zeros()
        return moves

    @cached_property
    def _agreements(self) -> sparse.csr_array:
        """A sum has the same value in each further clique that holds it."""
        if len(self.cliques.margins) == 1:
            return sparse.csr_array((0, self.size), dtype=np.int64)
        first, _ = distinct(self.named[0])
        nodes, quantities = (column[first] for column in self.named)
        sums, homes = self.cliques.every_home(nodes)
        away = homes != self.cliques.homes(nodes)[sums]
        covers = self.cliques.sum_matrix(nodes[sums[away]], homes[away])
        return widened(covers, self.size) - picking(quantities[sums[away]], self.size)

    @cached_property
    def binding(self) -> sparse.csr_array:
        """What each cell adds to the equations that define no quantity."""
        parts = [self.relations.matrix.T]
        if self._agreements.shape[0]:
            parts.append(self.spread @ self._agreements.T)
        return sparse.csr_array(sparse.hstack(parts, format="csr"))


def printable(text: str) -> str:
    """A label must not be able to start a line of the summary."""
    return "".join(c if c.isprintable() else "?" for c in text)
