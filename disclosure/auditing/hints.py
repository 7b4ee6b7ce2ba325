"""Changes to the true table that a caller has found, and that may spare the audit its own search for them."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from disclosure.bounds.hinted import Hinted
from disclosure.encoding import Encoding
from disclosure.tables.arrays import Integers, cell_numbers
from disclosure.tables.cliques import Cliques
from disclosure.tables.margins import Family
from disclosure.tables.table import Table
from disclosure.tables.variables import Variable


@dataclass(frozen=True, eq=False)
class Hints:
    """A row for each move, in the release's units. Its columns are the cells of `cliques`, or the listed `cells`."""

    moves: sparse.csr_array
    cliques: Family | None = None
    cells: Integers | None = None

    def on(self, encoding: Encoding) -> Hinted | None:
        """Return the moves that fit a program, unless they are for other cliques.

        Where cliques are not joined, only moves on listed cells are tables, and the audit checks those as `tables`.
        """
        cliques, program, moves = encoding.cliques, encoding.program, self.moves
        if program.solution is None or (self.cells is None and (self.cliques != cliques.margins or not cliques.joined)):
            return None
        if self.cells is not None:
            moves = self._whole() @ _holding(cliques, self.cells)
        moves = sparse.csr_array(moves * encoding.grid)
        entries = np.rint(moves.data).astype(np.int64), moves.indices, moves.indptr
        moves = sparse.csr_array(entries, shape=(moves.shape[0], program.size))
        matrix = program.matrix
        # The equation of a sum that has a variable ends with it.
        last = matrix.indptr[1:] - 1
        rows = np.flatnonzero((matrix.data[last] < 0) & (matrix.indices[last] >= cliques.size))
        variables, first = np.unique(matrix.indices[last[rows]], return_index=True)
        placing = sparse.csr_array((np.ones_like(first), (rows[first], variables)), shape=matrix.shape)
        changes = sparse.csr_array(moves + moves @ matrix.T @ placing)
        hinted = Hinted.checked(program, changes)
        # A further multiple might take a listed cell below zero, which the program cannot see.
        return (
            hinted if self.cells is None else replace(hinted, forth=np.minimum(hinted.forth, 1), back=0 * hinted.back)
        )

    def tables(self, variables: tuple[Variable, ...]) -> Iterator[Table]:
        """Yield each move on listed cells that is in whole numbers."""
        if self.cells is None:
            return
        moves = self._whole()
        for start, end in itertools.pairwise(moves.indptr):
            yield Table.listing(variables, self.cells[moves.indices[start:end]], moves.data[start:end].astype(np.int64))

    def _whole(self) -> sparse.csr_array:
        moves = self.moves
        fractions = sparse.csr_array((moves.data % 1, moves.indices, moves.indptr), moves.shape).sum(axis=1)
        return moves[np.flatnonzero((fractions == 0) & (abs(moves).sum(axis=1) > 0))]


def _holding(cliques: Cliques, cells: Integers) -> sparse.csr_array:
    """Return a row for each cell of the cube, with its cell in each clique."""
    starts = zip(cliques.margins, cliques.starts, strict=False)
    places = np.stack([start + cell_numbers(cells, margin, cliques.shape(margin)) for margin, start in starts], axis=1)
    entries = np.ones(places.size), places.ravel(), np.arange(len(cells) + 1) * places.shape[1]
    return sparse.csr_array(entries, shape=(len(cells), cliques.size))
