"""Who gave how much to each cell, and what the primary rules need to know of a figure's contributors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from disclosure.tables.arrays import Integers, Mask, cell_numbers
from disclosure.tables.nodes import distinct_rows, kept_axes, locate
from disclosure.tables.release import sum_matrix
from disclosure.tables.table import Table
from disclosure.tables.variables import Variable

# Stands for the number of contributors where a file does not give it. No threshold is so high.
MANY = 10**9

# Each has a row for each figure and a column for each contributor: their records, their amounts and their sizes.
_Shares = Sequence[sparse.csr_array]


@dataclass(frozen=True, eq=False)
class Tally:
    """Of each of some figures, with the records of one contributor added up."""

    people: Integers  # how many contributors it has
    lone: Integers  # the contributor if there is just one, or -1
    guarded: Mask  # some contributor has given no waiver
    gross: Integers  # its contributions, added up without their signs
    largest: Integers  # row 0: the largest contribution with no waiver. Row n adds the n largest of all the others


@dataclass(frozen=True, eq=False)
class Contributions:
    """One entry a record. Amounts are in units of 10^-decimals, and counts have no decimals."""

    cells: np.ndarray  # a column of categories for each variable
    contributors: Integers
    amounts: Integers  # what the record adds to its figures, with its weight
    decimals: int | None
    name: str = ""  # of the column of amounts
    sizes: Integers | None = None  # where it differs: what the contributor itself has, or 0 if that is not known
    heads: Integers | None = None  # by contributor: how many it stands for, as the unnamed rest of a cell does
    waived: Mask | None = None  # by contributor

    def summed(self, table: Table) -> Table:
        """Return a table like this one that holds these amounts."""
        sums = Table.of_rows(table.variables, list(self.cells.T), self.amounts)
        return replace(table, counts=sums.counts, cells=sums.cells)

    def tally(self, variables: Sequence[Variable], nodes: Integers, most: int = 0) -> Tally:
        """`most` is the number of largest contributions that are wanted."""
        people, lone, gross = np.zeros((3, len(nodes)), dtype=np.int64)
        guarded = np.zeros(len(nodes), dtype=bool)
        tally = Tally(people, lone, guarded, gross, np.zeros((most, len(nodes)), dtype=np.int64))
        for figures, shares in self._shares(variables, nodes):
            for name, own in vars(self._tally(shares, most)).items():
                getattr(tally, name)[..., figures] = own
        return tally

    def merged(self, variables: Sequence[Variable], nodes: Integers, sets: sparse.csr_array, most: int) -> Tally:
        """Tally the sum of each set of figures, in which a contributor to several of them is one."""
        figures = np.unique(sets.indices)
        order, shares = zip(*self._shares(variables, nodes[figures]), strict=True)
        sets = sets[:, figures[np.concatenate(order)]]
        return self._tally([sets @ sparse.vstack(parts, format="csr") for parts in zip(*shares, strict=True)], most)

    def _shares(self, variables: Sequence[Variable], nodes: Integers) -> Iterator[tuple[Integers, _Shares]]:
        """Yield the figures of one margin at a time."""
        patterns, places = kept_axes(variables, nodes)
        entries = [np.ones_like(self.amounts), self.amounts, *([] if self.sizes is None else [self.sizes])]
        for place, pattern in enumerate(patterns):
            figures = np.flatnonzero(places == place)
            axes = np.flatnonzero(pattern).tolist()
            sums, cells = self._sums([variables[axis] for axis in axes], nodes[figures][:, axes], axes)
            inside = cells >= 0
            at = (cells[inside], self.contributors[inside])
            shape = (sums.shape[1], int(self.contributors.max()) + 1)
            yield figures, [sums @ sparse.csr_array((own[inside], at), shape=shape) for own in entries]

    def _sums(self, variables: list[Variable], nodes: Integers, axes: list[int]) -> tuple[sparse.csr_array, Integers]:
        """Return figures as sums of cells, and the cell of each record or -1. A few cells need not span a table."""
        shape = [variable.size for variable in variables]
        if axes and (nodes < shape).all():
            # Beside a variable of one category, a figure and its total are the same cell.
            cells, places = distinct_rows(nodes)
            return sparse.eye_array(len(cells), dtype=np.int64, format="csr")[places], locate(
                self.cells[:, axes], cells
            )
        if not axes:
            return sparse.csr_array(np.ones((len(nodes), 1), dtype=np.int64)), np.zeros_like(self.amounts)
        return sum_matrix(variables, nodes), cell_numbers(self.cells, axes, shape)

    def _tally(self, shares: _Shares, most: int) -> Tally:
        present, amounts, sizes = shares[0].sign(), shares[1], shares[-1]
        everyone = np.ones(present.shape[1], dtype=np.int64)
        people = present @ (everyone if self.heads is None else self.heads)
        lone = np.where(people == 1, np.append(present.indices, 0)[present.indptr[:-1]], -1)
        guarded = people > 0 if self.waived is None else present @ (everyone * ~self.waived) > 0
        return Tally(people, lone, guarded, abs(amounts) @ everyone, _largest(abs(sizes), most, self.waived))


def _largest(sizes: sparse.csr_array, most: int, waived: Mask | None) -> Integers:
    """A contributor with a waiver is never the one to protect, but may still be the rival who knows its own part."""
    largest = np.zeros((most, sizes.shape[0]), dtype=np.int64)
    left = sizes.data.copy()
    filled = np.flatnonzero(np.diff(sizes.indptr))
    starts, widths = sizes.indptr[filled], np.diff(sizes.indptr)[filled]
    for rank in range(most if len(filled) else 0):
        candidates = left if rank or waived is None else left * ~waived[sizes.indices]
        largest[rank, filled] = np.maximum.reduceat(candidates, starts)
        ties = np.flatnonzero(candidates == np.repeat(largest[rank, filled], widths))
        left[ties[np.searchsorted(ties, starts)]] = 0
    return np.cumsum(largest, axis=0) * (largest[:1] > 0)
