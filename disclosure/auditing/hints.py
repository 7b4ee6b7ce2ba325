"""Changes to the true table that a caller has found, and that may spare the audit its own search for them."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from disclosure.encoding import Encoding
from disclosure.tables.margins import Family
from disclosure.tables.table import Integers, Table, Variable


@dataclass(frozen=True, eq=False)
class Hints:
    """A row for each move, in the release's units. Its columns are the cells of `cliques`, or the listed `cells`."""

    moves: sparse.csr_array
    cliques: Family | None = None
    cells: Integers | None = None

    def changes(self, encoding: Encoding) -> sparse.csr_array | None:
        """Return the moves on the variables of a program, unless that has other cliques."""
        cliques, program = encoding.cliques, encoding.program
        if self.cliques != cliques.margins or not cliques.joined or program.solution is None:
            return None
        moves = sparse.csr_array(self.moves * encoding.grid)
        entries = np.rint(moves.data).astype(np.int64), moves.indices, moves.indptr
        moves, matrix = sparse.csr_array(entries, shape=(moves.shape[0], program.size)), program.matrix
        # The equation of a sum that has a variable ends with it.
        last = matrix.indptr[1:] - 1
        rows = np.flatnonzero((matrix.data[last] < 0) & (matrix.indices[last] >= cliques.size))
        variables, first = np.unique(matrix.indices[last[rows]], return_index=True)
        placing = sparse.csr_array((np.ones_like(first), (rows[first], variables)), shape=matrix.shape)
        return sparse.csr_array(moves + moves @ matrix.T @ placing)

    def tables(self, variables: tuple[Variable, ...]) -> Iterator[Table]:
        """Yield each move on listed cells that is in whole numbers."""
        moves = self.moves
        for start, end in itertools.pairwise(moves.indptr) if self.cells is not None else ():
            assert self.cells is not None
            amounts = moves.data[start:end]
            if end > start and not (amounts % 1).any():
                yield Table.listing(variables, self.cells[moves.indices[start:end]], amounts.astype(np.int64))
