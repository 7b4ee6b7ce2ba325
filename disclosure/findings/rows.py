"""The rows of a result, as arrays and as a DataFrame."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from disclosure.bounds import Method
from disclosure.findings.keys import Keys, index_of
from disclosure.rules import Verdict
from disclosure.rules.verdicts import Verdicts
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.publication import UNKNOWN
from disclosure.tables.release import INFINITY

NUMBERS = ("value", "lower", "upper", "lower_attained", "upper_attained")
COLUMNS = (*NUMBERS, "exact", "verdict", "method")
VERDICTS = tuple(verdict.label for verdict in Verdict)
METHODS = tuple(method.label for method in Method)

_VERDICT_TYPE, _METHOD_TYPE = pd.CategoricalDtype(VERDICTS), pd.CategoricalDtype(METHODS)


@dataclass(frozen=True, eq=False)
class Rows:
    """Numbers are whole multiples of `1 / unit`. An attained interval is empty where no table was found."""

    keys: Keys
    values: Integers  # true, or UNKNOWN
    proved: Integers
    attained: Integers
    verdicts: Verdicts
    findings: Mask
    methods: NDArray[np.uint8]
    unit: int = 1
    amounts: bool = False

    def __len__(self) -> int:
        return len(self.values)

    @property
    def exact(self) -> Mask:
        return (self.proved[0] == self.attained[0]) & (self.proved[1] == self.attained[1])

    def numbers(self, rows: Integers | slice = slice(None)) -> dict[str, tuple[Integers, Mask]]:
        """Return each column of numbers, with the places where it is empty."""
        values, proved, attained = self.values[rows], self.proved[:, rows], self.attained[:, rows]
        never = np.zeros(len(values), dtype=bool)
        unattained = attained[0] > attained[1]
        empty = (values == UNKNOWN, never, never, unattained, unattained)
        return dict(zip(NUMBERS, zip((values, *proved, *attained), empty, strict=True), strict=True))

    def frame(self, which: Mask | None = None) -> pd.DataFrame:
        rows = np.arange(len(self)) if which is None else np.flatnonzero(which)
        columns = {name: self.column(*numbers) for name, numbers in self.numbers(rows).items()}
        columns["exact"] = self.exact[rows]
        columns["verdict"] = pd.Categorical.from_codes(self.verdicts[rows], dtype=_VERDICT_TYPE, validate=False)
        columns["method"] = pd.Categorical.from_codes(self.methods[rows], dtype=_METHOD_TYPE, validate=False)
        return pd.DataFrame(columns, index_of(self.keys.variables, self.keys.nodes(rows)), copy=False)

    def column(self, units: Integers, empty: Mask) -> Any:
        """Counts stay integers, unless one is infinite."""
        endless = (np.abs(units) >= INFINITY) & ~empty
        if self.amounts or endless.any():
            return np.where(empty, np.nan, np.where(endless, np.copysign(np.inf, units), units / self.unit))
        return pd.arrays.IntegerArray(np.where(empty, 0, units), empty.copy()) if empty.any() else units
