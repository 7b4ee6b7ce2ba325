"""What an audit found, and how."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from disclosure import evidence
from disclosure.auditing import sums
from disclosure.auditing.inputs import Input, Subject, paths_to_keep
from disclosure.auditing.keys import Cell, index_of
from disclosure.auditing.rows import Rows
from disclosure.bounds import LOWER, UPPER, Control, Ledger
from disclosure.encoding import Encoding
from disclosure.errors import InputError
from disclosure.readers.wording import counted, quoted
from disclosure.rules import Demands, Groups, Policy, SmallCounts, Verdict
from disclosure.tables.publication import UNKNOWN, Publication
from disclosure.tables.release import INFINITY
from disclosure.tables.table import Integers, Variable, describe

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_SIDES = {"lower": LOWER, "upper": UPPER}


class Decision(StrEnum):
    """Only `SAFE` passes `--check`."""

    SAFE = "safe"
    UNSAFE = "unsafe"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Record:
    """What was audited and how, in plain values."""

    version: str
    inputs: tuple[Input, ...]
    settings: Mapping[str, Any]
    margins: tuple[tuple[str, ...], ...] | None  # None for a publication
    figures: int
    threshold: int
    route: str
    reason: str
    assumptions: tuple[str, ...]
    fitted: bool  # a table that fits the release is known
    stopped: bool  # work was left undone, for lack of time or on an interrupt
    interrupted: bool
    cross_checked: tuple[int, int] | None  # done, and asked for


@dataclass(frozen=True, eq=False)
class Work:
    """What witnesses and explanations are drawn from. It is not saved with a result."""

    subject: Subject
    encoding: Encoding
    ledger: Ledger
    variables: Integers  # each row's variable in the program, or -1 for a sum that another figure prints
    seconds: float
    demands: Demands
    policy: Policy


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The bounds and verdicts of one audit. `print(result)` gives its summary."""

    rows: Rows
    small: SmallCounts
    groups: Groups
    record: Record
    work: Work | None = None

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self.rows.keys.variables

    @cached_property
    def cells(self) -> pd.DataFrame:
        """A row for every inner cell and every hidden or rounded figure, indexed by the variables."""
        return self.rows.frame()

    @property
    def exposed(self) -> pd.DataFrame:
        """The rows of `cells` that have one possible value, which is not zero."""
        return self.rows.frame(self.rows.verdicts == Verdict.EXPOSED)

    @property
    def findings(self) -> pd.DataFrame:
        """The rows of `cells` that fail the check. So does every row of `small_counts` and `disclosed_groups`."""
        return self.rows.frame(self.rows.findings)

    @property
    def small_counts(self) -> pd.DataFrame:
        """The small counts in margins: printed, or `implied` by adding up printed ones."""
        columns = {"value": self.small.values, "implied": self.small.implied}
        return pd.DataFrame(columns, index_of(self.variables, self.small.nodes))

    @property
    def disclosed_groups(self) -> pd.DataFrame:
        """The published groups in which everyone has the category that the index gives for `sensitive`."""
        groups = self.groups
        columns = {
            "sensitive": np.array([variable.name for variable in self.variables])[groups.axes],
            "people": self.rows.column(groups.people, groups.people == UNKNOWN),
            "certain": groups.certain,
        }
        return pd.DataFrame(columns, index_of(self.variables, groups.nodes))

    @cached_property
    def decision(self) -> Decision:
        undecided = self.rows.verdicts == Verdict.UNDECIDED
        if (self.rows.findings & ~undecided).any() or len(self.small) or self.groups.certain.any():
            return Decision.UNSAFE
        return Decision.UNDECIDED if undecided.any() or len(self.groups) or not self.record.fitted else Decision.SAFE

    @property
    def encoding(self) -> Encoding:
        """The integer program that was solved. On the n-fold route, `encoding.nfold()` gives `(A1, A2, b)`."""
        return self._work().encoding

    def witness(self, cell: Cell, side: str) -> pd.Series:
        """Return a table that fits the release, in which `cell` reaches its attained "lower" or "upper" bound."""
        if side not in _SIDES:
            raise InputError(f'There is no bound {quoted(side)}. Ask for "lower" or "upper".')
        work, keys = self._work(), self.rows.keys
        row = keys.row(cell)
        if work.ledger.base is None:
            raise InputError("The audit stopped before it found a table that fits. Audit again with more time.")
        if abs(self.rows.attained[_SIDES[side], row]) >= INFINITY:
            place = quoted(describe(self.variables, keys.nodes(np.array([row]))[0]), 200)
            raise InputError(f"{place} has no {side} bound, so no table reaches one.")
        variable = int(work.variables[row])
        table = (work.ledger.base if variable < 0 else work.ledger.witness(variable, _SIDES[side]))[: keys.cells]
        index = index_of(self.variables, keys.nodes(np.arange(keys.cells)))
        if self.rows.amounts:
            return pd.Series(table / self.rows.unit, index, name="amount")
        return pd.Series(table, index, name="count", copy=True)

    def explain(self, cell: Cell, *, seconds: float = 5.0) -> "evidence.Explanation":
        """Say in the table's own labels why `cell` has its bounds. An unusual cell takes up to about `seconds`."""
        work, row = self._work(), self.rows.keys.row(cell)
        publication = work.subject if isinstance(work.subject, Publication) else None
        variable, nodes = int(work.variables[row]), self.rows.keys.nodes(np.array([row]))[0]
        return evidence.explain(work.encoding, work.ledger, variable, publication, nodes=nodes, seconds=seconds)

    def possible_values(self, cell: Cell, *, seconds: float = 10.0) -> "evidence.Values":
        """Return the values that `cell` can take, which may have gaps, and those left undecided after `seconds`."""
        work, row = self._work(), self.rows.keys.row(cell)
        variable, nodes = int(work.variables[row]), self.rows.keys.nodes(np.array([row]))[0]
        return evidence.possible_values(work.encoding, work.ledger, variable, nodes=nodes, seconds=seconds)

    def save_evidence(self, path: str | os.PathLike[str], *, every_bound: bool = False) -> None:
        """Write the confidential file that `disclosure verify` checks. It covers every verdict, or every bound."""
        from disclosure.reports import check_output, write_atomically

        target = check_output(path, paths_to_keep(self.record.inputs, path))
        data = self.evidence_bytes(every_bound=every_bound)
        with write_atomically(target) as stream:
            stream.write(data)

    def evidence_bytes(self, *, every_bound: bool = False) -> bytes:
        """Return what `save_evidence` would write."""
        work, rows = self._work(), self.rows
        return evidence.certify(
            work.encoding,
            work.ledger,
            rows.keys.sums,
            work.demands,
            work.policy,
            rows.verdicts,
            printed_width=work.subject.printed_width if isinstance(work.subject, Publication) else 0,
            every_bound=every_bound,
        )

    def sum_bounds(self, cells: sums.Cells, *, seconds: float = 60.0) -> sums.Sum:
        """Bound the sum of some cells: a list of them, or one in which the variables left out are summed over."""
        return sums.sum_bounds(self.encoding, self._work().ledger, cells, Control(seconds))

    def joint_exposure(self, first: sums.Cells, second: sums.Cells, *, seconds: float = 60.0) -> sums.JointExposure:
        """Return the polygon of values that two sums of cells can take together."""
        return sums.joint_exposure(self.encoding, self._work().ledger, first, second, Control(seconds))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result in the format that the extension names, for its owner's eyes only."""
        from disclosure.reports import save  # reports are built on results

        save(self, path)

    def save_shareable(self, path: str | os.PathLike[str]) -> None:
        """Write an HTML summary that names no cell and gives no value."""
        from disclosure.reports.shareable import save_shareable

        save_shareable(self, path)

    def plot_heat_map(
        self, x: str | None = None, y: str | None = None, *, where: Mapping[str, Any] | None = None, page: int = 1
    ) -> "Figure":
        """Draw the verdicts by two variables. The others are fixed by `where`, or summarised by their worst verdict."""
        from disclosure.reports import plots

        return plots.heat_map(self, x, y, where=where, page=page)

    def plot_intervals(
        self, along: str | None = None, *, where: Mapping[str, Any] | None = None, page: int = 1
    ) -> "Figure":
        """Draw the bounds along one variable. The others are fixed by `where`, or as in the worst cell."""
        from disclosure.reports import plots

        return plots.intervals(self, along, where=where, page=page)

    def plot_widths(self) -> "Figure":
        """Draw how many intervals have each width."""
        from disclosure.reports import plots

        return plots.widths(self)

    def __str__(self) -> str:
        from disclosure.reports import as_text, summarize

        return as_text(summarize(self))

    def _repr_html_(self) -> str:
        from disclosure.reports import as_html, summarize

        return as_html(summarize(self))

    def __repr__(self) -> str:
        counts = np.bincount(self.rows.verdicts, minlength=len(Verdict))
        verdicts = ", ".join(f"{counts[verdict]:,} {verdict.label}" for verdict in Verdict if counts[verdict])
        return f"<Result {self.decision}: {counted(len(self.rows), 'row')}; {verdicts}>"

    def _work(self) -> Work:
        if self.work is None:
            raise InputError("A saved result holds bounds, but not the tables behind them. Run the audit again.")
        return self.work
