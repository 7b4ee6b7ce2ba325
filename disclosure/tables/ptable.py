"""A p-table of the cell-key method: the noise that each count gets from each cell key."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from disclosure.tables.arrays import Integers, Mask

# A key from 0 to 1 is held as a whole number of these parts. A double tells all of them apart.
KEY_DECIMALS = 15
KEY_PARTS = 10**KEY_DECIMALS
MOST_ROWS = 5_000  # so that a row times `KEY_PARTS` fits int64
MOST_NOISE = 500


@dataclass(frozen=True, eq=False)
class PTable:
    """Line k gives `noise[k]` to the keys of row `rows[k]` below `limits[k]` that no earlier line takes.

    Lines are in order of row and limit, each takes at least one key, and each row from 0 ends at `modulus`.
    A count beyond the last row goes round the rows from `loop` to the last.
    """

    name: str
    rows: Integers
    limits: Integers
    noise: Integers
    modulus: int  # cell keys run from 0 to one less than this
    loop: int
    data: bytes = field(default=b"", repr=False)  # a file that reads as this table
    notes: tuple[str, ...] = ()

    @property
    def fractional(self) -> bool:
        """Its keys are written as fractions from 0 to 1, and not as whole numbers."""
        return self.modulus == KEY_PARTS

    @cached_property
    def largest(self) -> int:
        return int(np.abs(self.noise).max())

    def behind(self, printed: int) -> list[int]:
        """Return the counts that some key turns into this one, in order."""
        counts = range(max(printed - self.largest, 0), printed + self.largest + 1)
        rows = self.row_of(np.arange(counts.start, counts.stop)).tolist()
        return [count for count, row in zip(counts, rows, strict=True) if (row, printed - count) in self._lines]

    def row_of(self, counts: Integers) -> Integers:
        last = int(self.rows[-1])
        return np.where(counts <= last, counts, self.loop + (counts - self.loop) % (last - self.loop + 1))

    def perturb(self, counts: Integers, keys: Integers) -> Integers:
        """Return the counts as they are printed, given the cell key of each."""
        ends = self.rows * self.modulus + self.limits
        return counts + self.noise[np.searchsorted(ends, self.row_of(counts) * self.modulus + keys, side="right")]

    def origins(self, printed: Integers) -> tuple[Integers, Mask]:
        """Return a row of rising counts around each printed one, and mark those that some key turns into it."""
        counts = printed[:, None] - np.arange(self.largest, -self.largest - 1, -1)
        possible = self._occurs[self.row_of(np.maximum(counts, 0)), np.arange(2 * self.largest, -1, -1)]
        return counts, possible & (counts >= 0)

    def ranges(self, printed: Integers) -> Integers:
        """Return the least and the greatest count behind each printed one. They cross where there is none."""
        distinct, places = np.unique(printed, return_inverse=True)
        counts, possible = self.origins(distinct)
        lower = np.where(possible, counts, counts[:, -1:] + 1).min(axis=1)
        upper = np.where(possible, counts, counts[:, :1] - 1).max(axis=1)
        return np.stack([lower[places], upper[places]])

    def gaps(self, printed: Integers) -> tuple[Integers, Integers]:
        """Return the counts within those ranges that are never printed so, each after its place in `printed`."""
        distinct, places = np.unique(printed, return_inverse=True)
        counts, possible = self.origins(distinct)
        above_least = np.logical_or.accumulate(possible, axis=1)
        below_most = np.logical_or.accumulate(possible[:, ::-1], axis=1)[:, ::-1]
        missing = above_least & below_most & ~possible
        figures = np.flatnonzero(missing.sum(axis=1)[places])
        which, columns = np.nonzero(missing[places[figures]])
        return figures[which], counts[places[figures[which]], columns]

    @cached_property
    def _lines(self) -> set[tuple[int, int]]:
        return set(zip(self.rows.tolist(), self.noise.tolist(), strict=True))

    @cached_property
    def _occurs(self) -> Mask:
        """By row, and by noise from the least."""
        occurs = np.zeros((int(self.rows[-1]) + 1, 2 * self.largest + 1), dtype=bool)
        occurs[self.rows, self.noise + self.largest] = True
        return occurs
