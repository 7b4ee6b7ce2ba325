"""A release as a list of statements `lower <= row @ cells <= upper`, about the cells of its cliques.

They are its figures, its prior knowledge, its equations and what its ratios say, which are *told*, and last that the
cliques agree.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from disclosure.bounds import Control
from disclosure.bounds.settling import Settlement, settle
from disclosure.evidence.statements.citations import Citation, cite
from disclosure.evidence.statements.ratios import RatioStatements
from disclosure.tables.arrays import Integers
from disclosure.tables.cliques import Cliques
from disclosure.tables.publication import Subject
from disclosure.tables.release import INFINITY, Figures, Release

# A neighbourhood does not spread through every cell of a longer statement, nor grow past so many statements.
_SHORT = 300
MOST_STATEMENTS = 6_000


@dataclass(frozen=True, eq=False)
class Statements:
    """Numbers are in the release's units. Beside the statements, every cell that is not `signed` is at least zero."""

    matrix: sparse.csr_array
    lower: Integers
    upper: Integers
    signed: NDArray[np.bool_]
    integral: bool
    told: int
    nodes: Integers  # of the first statements, which are sums of cells
    ratios: RatioStatements | None = None

    @staticmethod
    def of(release: Release, cliques: Cliques, settlement: Settlement | None = None) -> "Statements":
        figures, ratios = release.given, None
        if release.ratios is not None:
            ratios = RatioStatements.of(release, cliques, settlement or settle(release, Control()))
            figures = Figures.join([figures, ratios.ranges])
        matrix = cliques.sum_matrix(figures.nodes)
        lower = figures.lower
        upper = figures.upper
        signed = np.zeros(cliques.size, dtype=bool)
        signed[matrix.indices[matrix.indptr[:-1][(np.diff(matrix.indptr) == 1) & (lower < 0)]]] = True
        relations = release.relations
        if relations is not None:
            matrix = sparse.vstack([matrix, relations.matrix], format="csr")
            lower = np.concatenate([lower, relations.rhs])
            upper = np.concatenate([upper, relations.rhs])
        if ratios is not None:
            more = (0, ratios.limits.shape[0])
            matrix = sparse.vstack([matrix, ratios.limits], format="csr")
            lower, upper = np.pad(lower, more), np.pad(upper, more, constant_values=INFINITY)
        told = len(lower)
        if cliques.separators:
            matrix = sparse.vstack([matrix, cliques.agreements()], format="csr")
            lower, upper = (np.pad(ends, (0, matrix.shape[0] - told)) for ends in (lower, upper))
        return Statements(matrix, lower, upper, signed, release.decimals is None, told, figures.nodes, ratios)

    def __len__(self) -> int:
        return len(self.lower)

    def cite(self, subject: Subject, row: int) -> Citation:
        if self.ratios is None:
            return cite(subject, row)
        ranges = len(self.ratios.ranges)
        if row >= self._first_limit:
            return self.ratios.cite(subject, ranges + row - self._first_limit)
        if row >= len(self.nodes):
            return cite(subject, row - ranges)
        given = len(self.nodes) - ranges
        return cite(subject, row) if row < given else self.ratios.cite(subject, row - given)

    def additive(self, rows: Integers) -> Integers:
        """Leave out the limits of ratios, whose multiples nobody could follow."""
        return rows[(rows < self._first_limit) | (rows >= self.told)]

    @property
    def _first_limit(self) -> int:
        return self.told - (0 if self.ratios is None else int(self.ratios.limits.shape[0]))

    @cached_property
    def lengths(self) -> Integers:
        return np.diff(self.matrix.indptr).astype(np.int64)

    @cached_property
    def columns(self) -> sparse.csc_array:
        return self.matrix.tocsc()

    def cells(self, row: int) -> Integers:
        return np.asarray(self.matrix.indices[self.matrix.indptr[row] : self.matrix.indptr[row + 1]])

    def about(self, cells: Integers) -> Integers:
        """Return the statements that cover any of these cells."""
        return np.unique(self.columns[:, cells].indices).astype(np.int64)

    def agreements_near(self, rows: Integers) -> Integers:
        """Return the agreements between cliques that these statements may need: all, unless there are too many."""
        every = np.arange(self.told, len(self))
        if len(every) <= MOST_STATEMENTS:
            return every
        near = self.about(np.unique(self.matrix[rows].indices))
        return near[near >= self.told]

    def neighbourhoods(self, cells: Integers, floors: Integers) -> Iterator[Integers]:
        """Yield ever wider sets of statements around some cells, with cheap ones before dear ones.

        A long statement, such as a national total, leads on only to the cells that are known to take up part of it:
        those with a positive value in `floors`.
        """
        seen: set[bytes] = set()
        for crossing in (False, True):
            inside, before = cells, 0
            while before < len(inside) and len(rows := self.about(inside)) <= MOST_STATEMENTS:
                short = self.lengths[rows] <= _SHORT
                chosen = rows if crossing else rows[short]
                if len(chosen) and chosen.tobytes() not in seen:
                    seen.add(chosen.tobytes())
                    yield chosen
                reached = [inside, self.matrix[rows[short]].indices]
                for row in rows[~short].tolist() if crossing else ():
                    covered = self.cells(row)
                    taking = covered[floors[covered] > 0]
                    if len(taking) <= _SHORT:
                        reached.append(taking)
                before = len(inside)
                inside = np.unique(np.concatenate(reached))
        if len(self) <= MOST_STATEMENTS and np.arange(len(self)).tobytes() not in seen:
            yield np.arange(len(self))

    def pooled(self, rows: Integers, target: Integers) -> tuple[sparse.csr_array, NDArray[np.bool_]]:
        """Return these rows, and last the sum of the `target` cells, with one column for cells that none tells apart.

        Also mark the columns that may be negative. A pool takes just the values that the sum of its cells can.
        """
        last = sparse.csr_array((np.ones(len(target), np.int64), target, [0, len(target)]), (1, len(self.signed)))
        block = sparse.vstack([self.matrix[rows], last], format="csr")
        cells, places = np.unique(block.indices, return_inverse=True)
        block = sparse.csr_array((block.data, places, block.indptr), (block.shape[0], len(cells)))
        # Two different columns get the same random fingerprint with a chance of about 2^-62.
        prints = block.T @ np.random.default_rng(0).integers(2**62, size=block.shape[0]) + self.signed[cells]
        first = np.sort(np.unique(prints, return_index=True)[1])
        return block[:, first], self.signed[cells[first]]
