"""Everything that an audit found, and the decision that follows from it."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from disclosure.errors import InputError
from disclosure.findings.record import Record
from disclosure.findings.rows import Rows
from disclosure.findings.work import Work
from disclosure.rules import Groups, SmallCounts, SmallSums, Verdict
from disclosure.tables.variables import Variable


class Decision(StrEnum):
    """Only `SAFE` passes `--check`."""

    SAFE = "safe"
    UNSAFE = "unsafe"
    UNDECIDED = "undecided"


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    rows: Rows
    small: SmallCounts
    groups: Groups
    sums: SmallSums
    record: Record
    work: Work | None = None

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self.rows.keys.variables

    @cached_property
    def decision(self) -> Decision:
        undecided = self.rows.findings & (self.rows.verdicts == Verdict.UNDECIDED)
        warnings = self.record.warnings
        found = (self.rows.findings & ~undecided).any() or len(self.small) or self.groups.certain.any()
        failing_sums = self.sums.certain if self.sums.are_findings else self.sums.certain[:0]
        if found or failing_sums.any() or any(warning.certain for warning in warnings):
            return Decision.UNSAFE
        doubtful = undecided.any() or len(self.groups) or len(failing_sums) or warnings or not self.record.fitted
        return Decision.UNDECIDED if doubtful else Decision.SAFE

    @property
    def behind(self) -> Work:
        """The work, for a question that cannot be answered without it."""
        if self.work is None:
            raise InputError("A saved result holds bounds, but not the tables behind them. Run the audit again.")
        return self.work
