"""The face that Python users see of an audit: its findings as DataFrames, files, figures and answers."""

import os
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from disclosure import evidence, reports
from disclosure.bounds import Control
from disclosure.encoding import Encoding
from disclosure.errors import KEYWORDS
from disclosure.findings import Findings, small_sums, sums
from disclosure.findings.keys import Cell, index_of
from disclosure.findings.record import paths_to_keep
from disclosure.phrases import counted
from disclosure.rules import Verdict
from disclosure.tables.publication import UNKNOWN

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class JointExposure(sums.Polygon):
    def plot(self) -> "Figure":
        from disclosure.reports import plots

        return plots.polygon(self)


class Result(Findings):
    """The bounds and verdicts of one audit. `print(result)` gives its summary."""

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
    def small_sums(self) -> pd.DataFrame:
        """The sums of unprinted `cells` that an outsider can tell are small and not zero, each with its explanation."""
        return small_sums.frame(self.sums, self.variables)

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

    @property
    def encoding(self) -> Encoding:
        """The integer program that was solved. On the n-fold route, `encoding.nfold()` gives `(A1, A2, b)`."""
        return self.behind.encoding

    def witness(self, cell: Cell, side: str) -> pd.Series:
        """Return a table that fits the release, in which `cell` reaches its attained "lower" or "upper" bound."""
        return self.behind.witness(cell, side)

    def explain(self, cell: Cell, *, seconds: float = 5.0) -> "evidence.Explanation":
        """Say in the table's own labels why `cell` has its bounds. An unusual cell takes up to about `seconds`."""
        return self.behind.explain(cell, seconds)

    def possible_values(self, cell: Cell, *, seconds: float = 10.0) -> "evidence.Values":
        """Return the values that `cell` can take, which may have gaps, and those left undecided after `seconds`."""
        return self.behind.possible_values(cell, seconds)

    def save_evidence(self, path: str | os.PathLike[str], *, every_bound: bool = False) -> None:
        """Write the confidential file that `disclosure verify` checks. It covers every verdict, or every bound."""
        target = reports.check_output(path, paths_to_keep(self.record.inputs, path))
        data = self.evidence_bytes(every_bound=every_bound)
        with reports.write_atomically(target) as stream:
            stream.write(data)

    def evidence_bytes(self, *, every_bound: bool = False) -> bytes:
        """Return what `save_evidence` would write."""
        work, rows = self.behind, self.rows
        audited = evidence.Audited(
            subject=work.subject,
            encoding=work.encoding,
            ledger=work.ledger,
            cube=work.cube,
            variables=work.variables,
            proved=rows.proved,
            attained=rows.attained,
            verdicts=rows.verdicts,
            demands=work.demands,
            policy=work.policy,
            sums=self.sums,
            decision=str(self.decision),
        )
        return evidence.certify(audited, every_bound=every_bound)

    def sum_bounds(self, cells: sums.Cells, *, seconds: float = 60.0) -> sums.Sum:
        """Bound the sum of some cells: a list of them, or one in which the variables left out are summed over."""
        return sums.sum_bounds(self.encoding, self.behind.ledger, cells, Control(seconds))

    def joint_exposure(self, first: sums.Cells, second: sums.Cells, *, seconds: float = 60.0) -> JointExposure:
        """Return the polygon of values that two sums of cells can take together."""
        joint = sums.joint_exposure(self.encoding, self.behind.ledger, first, second, Control(seconds))
        return JointExposure(**vars(joint))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result in the format that the extension names. The file is confidential."""
        reports.save(self, path)

    def save_shareable(self, path: str | os.PathLike[str]) -> None:
        """Write an HTML summary that names no cell and gives no value."""
        reports.save_shareable(self, path)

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
        return reports.as_text(reports.summarize(self, face=KEYWORDS))

    def _repr_html_(self) -> str:
        return reports.as_html(reports.summarize(self, face=KEYWORDS))

    def __repr__(self) -> str:
        counts = np.bincount(self.rows.verdicts, minlength=len(Verdict))
        verdicts = ", ".join(f"{counts[verdict]:,} {verdict.label}" for verdict in Verdict if counts[verdict])
        return f"<Result {self.decision}: {counted(len(self.rows), 'row')}; {verdicts}>"


def load(path: str | os.PathLike[str]) -> Result:
    """Return the result that `save` wrote as JSON. It has every bound and verdict, but no witnesses."""
    return Result(**vars(reports.read_json(path)))
