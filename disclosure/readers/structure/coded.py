"""Several tables with one numbering of their labels, so that their figures can be held against each other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import Totals, plain_totals
from disclosure.readers.proposals.lines import Fit, compare
from disclosure.readers.structure.naming import texts_of
from disclosure.readers.text.columns import row_keys
from disclosure.tables.arrays import Integers, Mask, Reals
from disclosure.tables.nodes import locate

# The least and the greatest value of each entry, in units of the last printed place.
Ranges = tuple[Reals, Reals]

SUMMED = 0


@dataclass(frozen=True, eq=False)
class Margin:
    keys: Integers  # a row of codes for each figure
    lower: Reals
    upper: Reals


@dataclass(frozen=True, eq=False)
class Coded:
    """Code 0 is a plain total, and stands for a variable that a table lacks too."""

    tables: Sequence[Printed]
    ranges: Sequence[Ranges]
    labels: dict[str, list[str]]  # by variable, in their printed order
    codes: list[dict[str, Integers]]  # for each table, by variable
    totals: list[dict[str, tuple[str, ...]]]  # the labels that have code 0

    @staticmethod
    def of(tables: Sequence[Printed], ranges: Sequence[Ranges], given: Totals) -> "Coded":
        numbers: dict[str, dict[str | None, int]] = {}
        codes: list[dict[str, Integers]] = [{} for _ in tables]
        totals: list[dict[str, tuple[str, ...]]] = [{} for _ in tables]
        for file, table in enumerate(tables):
            for column in table.labels:
                known = numbers.setdefault(column.name, {None: SUMMED})
                plain = plain_totals(column, table.totals.get(column.name), given)
                texts = [
                    None if label in plain else text
                    for label, text in zip(column.labels, texts_of(column), strict=True)
                ]
                codes[file][column.name] = np.array([known.setdefault(text, len(known)) for text in texts])[
                    column.codes
                ]
                totals[file][column.name] = tuple(
                    t for t, own in zip(texts_of(column), texts, strict=True) if own is None
                )
        labels = {name: [text or "" for text in known] for name, known in numbers.items()}
        return Coded(tables, ranges, labels, codes, totals)

    def having(self, name: str) -> list[int]:
        return [file for file, own in enumerate(self.codes) if name in own]

    def shared(self, one: int, other: int) -> list[str]:
        return [name for name in self.codes[one] if name in self.codes[other]]

    def margin(self, file: int, kept: Sequence[str]) -> Margin:
        """Sum a table over its other variables, by its printed totals as far as it has them."""
        own, (lower, upper) = self.codes[file], self.ranges[file]
        others = [name for name in own if name not in kept]
        rows = np.flatnonzero(~self._subtotals(file, others))
        summed = [(own[name][rows] == SUMMED).astype(np.int8) for name in others]
        key = row_keys((own[name][rows] for name in kept), len(rows))
        sums = row_keys([key, *summed], len(rows))
        first = np.unique(sums, return_index=True)[1]
        order = np.lexsort((-sum(summed, np.zeros(len(rows)))[first], key[first]))
        best = order[np.unique(key[first][order], return_index=True)[1]]
        keys = np.array([own[name][rows[first[best]]] for name in kept], dtype=np.int64).reshape(len(kept), len(best))
        least, most = (np.bincount(sums, ends[rows]).astype(float)[best] for ends in (lower, upper))
        return Margin(keys.T, least, most)

    def agreement(self, one: int, other: int, kept: Sequence[str]) -> Fit:
        """Test whether two tables count the same people, by their margins over the variables that are `kept`."""
        first, second = self.margin(one, kept), self.margin(other, kept)
        places = locate(first.keys, second.keys)
        met = places >= 0
        theirs = second.lower[places[met]], second.upper[places[met]]
        return compare((first.lower[met], first.upper[met]), theirs, 2)

    def _subtotals(self, file: int, names: Sequence[str]) -> Mask:
        table = self.tables[file]
        found = np.zeros(len(table), dtype=bool)
        for name in names:
            groups = {code for tree in table.hierarchies.get(name, ()) for code, below in tree.items() if below}
            is_group = np.array([label in groups for label in self.labels[name]])[self.codes[file][name]]
            if (~is_group & (self.codes[file][name] != SUMMED)).any():
                found |= is_group
        return found
