"""Which figures of a result have each look. The counts are those of the summary's first line."""

from functools import cached_property

import numpy as np

from disclosure.findings import Findings
from disclosure.reports.picture.looks import Look
from disclosure.reports.picture.lookup import Lookup
from disclosure.rules import Verdict
from disclosure.tables.arrays import Integers, cell_numbers

# By verdict, and by whether the row is a finding.
_OF_ROWS = {
    Look.EXPOSED: (Verdict.EXPOSED, True),
    Look.NARROW: (Verdict.NARROW, True),
    Look.BARE_ZERO: (Verdict.EXPOSED_ZERO, True),
    Look.SMALL_CELL: (Verdict.PUBLISHED, True),
    Look.UNDECIDED: (Verdict.UNDECIDED, True),
    Look.ALLOWED: (Verdict.EXPOSED, False),
    Look.ZERO: (Verdict.EXPOSED_ZERO, False),
}


class Marks:
    def __init__(self, result: Findings) -> None:
        self._result = result
        groups, sums = result.groups, result.sums
        sure = np.repeat(sums.certain, np.diff(sums.cell_starts))
        of_sums = Look.SMALL_SUM if sums.are_findings else Look.ALLOWED_SUM
        unsure_sums = int((~sums.certain).sum()) if sums.are_findings else 0
        unsure = np.concatenate([groups.nodes[~groups.certain], sums.cells[~sure & sums.are_findings]])
        faulted = [nodes for caution in result.record.warnings for nodes in caution.figures]
        unprotected = np.array(faulted, dtype=np.int64).reshape(len(faulted), len(result.variables))
        # The findings that are no rows: their figures, and how many findings those make.
        self.others: dict[Look, tuple[Integers, int]] = {
            Look.SMALL_TOTAL: (result.small.nodes, len(result.small)),
            Look.GROUP: (groups.nodes[groups.certain], int(groups.certain.sum())),
            of_sums: (sums.cells[sure], int(sums.certain.sum())),
            Look.UNPROTECTED: (unprotected, len(unprotected)),
            Look.UNDECIDED: (unsure, int((~groups.certain).sum()) + unsure_sums),
        }

    @cached_property
    def counts(self) -> dict[Look, int]:
        """A small sum counts once, however many cells it has."""
        counts = {look: len(self.rows(look)) + (self.others[look][1] if look in self.others else 0) for look in Look}
        return {look: count for look, count in counts.items() if count}

    def rows(self, look: Look) -> Integers:
        if look not in _OF_ROWS:
            return np.zeros(0, dtype=np.int64)
        verdict, finding = _OF_ROWS[look]
        return np.flatnonzero((self._result.rows.verdicts == verdict) & (self._result.rows.findings == finding))

    def nodes(self, look: Look) -> Integers:
        nodes = self._result.rows.keys.nodes(self.rows(look))
        return np.concatenate([nodes, self.others[look][0]]) if look in self.others else nodes

    def find_rows(self, nodes: Integers) -> Integers:
        """Return each figure's row of the result, or -1."""
        keys = self._result.rows.keys
        sums = self._sums.find(nodes)
        rows = np.where(sums < 0, -1, keys.cells + sums)
        inner = (nodes < keys.shape).all(axis=1)
        if keys.listed is None:
            rows[inner] = cell_numbers(nodes[inner], range(len(keys.shape)), keys.shape)
        elif inner.any():
            listed = self._listed.find(nodes[inner])
            rows[inner] = np.where(listed < 0, rows[inner], listed)
        return rows

    def looks(self, nodes: Integers, rows: Integers) -> list[tuple[Look, ...]]:
        data, has_row = self._result.rows, rows >= 0
        having = {look: np.zeros(len(nodes), dtype=bool) for look in self.counts}
        for look, mask in having.items():
            if look in _OF_ROWS:
                verdict, finding = _OF_ROWS[look]
                mask[has_row] = (data.verdicts[rows[has_row]] == verdict) & (data.findings[rows[has_row]] == finding)
            if look in self.others:
                mask |= self._lookups[look].find(nodes) >= 0
        found: list[tuple[Look, ...]] = [()] * len(nodes)
        for look, mask in having.items():
            for place in np.flatnonzero(mask).tolist():
                found[place] += (look,)
        return found

    def small_values(self, nodes: Integers) -> Integers:
        """Return the value of each figure that is a small count in a margin, and otherwise 0."""
        return np.append(self._result.small.values, 0)[self._lookups[Look.SMALL_TOTAL].find(nodes)]

    @cached_property
    def _lookups(self) -> dict[Look, Lookup]:
        return {look: Lookup(nodes) for look, (nodes, _) in self.others.items()}

    @cached_property
    def _sums(self) -> Lookup:
        return Lookup(self._result.rows.keys.sums)

    @cached_property
    def _listed(self) -> Lookup:
        listed = self._result.rows.keys.listed
        assert listed is not None
        return Lookup(listed)
