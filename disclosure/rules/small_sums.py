"""Sums of unprinted cells that an outsider can tell are small and not zero, with the figures that show it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import Figures


@dataclass(frozen=True, eq=False)
class SmallSums:
    """Sum i is of the disjoint `cells_of(i)`. It always equals the figures of `terms_of(i)` times their factors.

    Those figures' ranges show most bounds by themselves. `proved` may be tighter, as it draws on the whole release.
    """

    cells: Integers  # nodes, sum by sum
    cell_starts: Integers
    terms: Figures  # sum by sum, with the range that is printed, or else the one that the audit proved
    factors: Integers
    printed: Mask  # for each term
    term_starts: Integers
    proved: Integers  # of shape (2, sums)
    attained: Integers
    certain: Mask  # the others may be small, and are listed only where that would be a finding
    are_findings: bool = False

    @staticmethod
    def none(variables: int, are_findings: bool = False) -> "SmallSums":
        nodes, numbers = np.zeros((0, variables), dtype=np.int64), np.zeros(0, dtype=np.int64)
        starts = np.zeros(1, dtype=np.int64)
        ends = np.zeros((2, 0), dtype=np.int64)
        marks = np.zeros(0, dtype=bool)
        terms = Figures(nodes, numbers, numbers)
        return SmallSums(nodes, starts, terms, numbers, marks, starts, ends, ends, marks, are_findings)

    @staticmethod
    def join(parts: Sequence["SmallSums"]) -> "SmallSums":
        """List each set of cells once, as the first part that has it does. The least sums come first."""
        distinct: dict[frozenset[tuple[int, ...]], tuple[SmallSums, int]] = {}
        for part in parts:
            for index in range(len(part)):
                distinct.setdefault(frozenset(map(tuple, part.cells_of(index).tolist())), (part, index))
        chosen = sorted(distinct.values(), key=lambda at: (not at[0].certain[at[1]], at[0].proved[1, at[1]]))
        if not chosen:
            return parts[0]
        cells = [part.cells_of(index) for part, index in chosen]
        terms, factors, printed = zip(*(part.terms_of(index) for part, index in chosen), strict=True)
        return SmallSums(
            np.concatenate(cells),
            np.cumsum([0, *map(len, cells)]),
            Figures.join(terms),
            np.concatenate(factors),
            np.concatenate(printed),
            np.cumsum([0, *map(len, terms)]),
            np.stack([part.proved[:, index] for part, index in chosen], axis=1),
            np.stack([part.attained[:, index] for part, index in chosen], axis=1),
            np.array([part.certain[index] for part, index in chosen]),
            any(part.are_findings for part in parts),
        )

    def __len__(self) -> int:
        return len(self.certain)

    @property
    def exact(self) -> Mask:
        return np.asarray((self.proved == self.attained).all(axis=0))

    def cells_of(self, index: int) -> Integers:
        return self.cells[self.cell_starts[index] : self.cell_starts[index + 1]]

    def terms_of(self, index: int) -> tuple[Figures, Integers, Mask]:
        """Return the figures, their factors, and which of them are printed."""
        own = slice(self.term_starts[index], self.term_starts[index + 1])
        return self.terms[own], self.factors[own], self.printed[own]
