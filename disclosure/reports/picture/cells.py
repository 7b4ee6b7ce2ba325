"""What the picture says of each cell of a window: its text, its marks, and what an outsider can tell of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from disclosure.evidence.statements.citations import span
from disclosure.findings import Findings
from disclosure.reports.picture.looks import Look, Status
from disclosure.reports.picture.lookup import Lookup, fingerprints
from disclosure.reports.picture.marks import Marks
from disclosure.reports.picture.panes import Block
from disclosure.reports.picture.printing import Printing
from disclosure.rules import Verdict
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.publication import UNKNOWN
from disclosure.tables.release import INFINITY, values_at
from disclosure.tables.table import Table

_HIDDEN = (Status.PRIMARY, Status.SECONDARY, Status.HIDDEN)
# Bounds do not show why these fail.
_BESIDE_BOUNDS = (Look.SMALL_TOTAL, Look.GROUP, Look.SMALL_SUM, Look.UNPROTECTED, Look.UNDECIDED)


@dataclass(frozen=True)
class Cell:
    """All text is raw: whoever shows it escapes it."""

    text: str  # as printed or, where it is not, the true value if that is known
    status: Status
    key: str = ""  # the same wherever one figure stands
    nodes: tuple[int, ...] = ()  # none for a ratio or other text
    looks: tuple[Look, ...] = ()  # the most serious first
    row: int | None = None  # of the result
    figure: int | None = None  # of the picture's `Printing`, and so of an audited publication
    value: str = ""  # the true one
    bounds: str = ""  # what an outsider can tell, such as `1 to 4`
    exact: bool = True  # no outsider can narrow those bounds

    @property
    def signs(self) -> str:
        return "".join(look.sign for look in self.looks)

    @property
    def deduced(self) -> str:
        """What a mark fails to hide, where the cell does not show it already."""
        leaks = Look.EXPOSED in self.looks or Look.NARROW in self.looks
        if not leaks or self.bounds == self.text:
            return ""
        return f"({self.bounds})" if self.text == self.value else f"is {self.bounds}"

    @property
    def sentence(self) -> str:
        if not self.nodes:
            return self.status.meaning
        said = [f"{self.status.title}.", *(f"{look.title}." for look in self.looks)]
        if self.value and self.status is not Status.PRINTED:
            said.append(f"The true value is {self.value}.")
        if self.bounds and self.status is not Status.PRINTED:
            closer = "" if self.exact else ", and may be able to narrow that"
            said.append(f"An outsider can tell that it is {self.bounds}{closer}.")
        said += [look.meaning for look in self.looks if look in _BESIDE_BOUNDS]
        return " ".join(said)


def keys_of(nodes: Integers) -> list[str]:
    return [f"{number:x}" for number in fingerprints(nodes).tolist()]


def ratio_key(ratio: int) -> str:
    return f"r{ratio}"


def _in_decimals(lower: int, upper: int, unit: int) -> str:
    """Percentages of amounts give ends such as 79,159/600. Those are widened to hundredths."""
    text = span(lower, upper, unit)
    if "/" not in text or lower == upper:
        return text
    low = lower if lower <= -INFINITY else 100 * lower // unit
    high = upper if upper >= INFINITY else -(-100 * upper // unit)
    return span(low, high, 100)


class Cells:
    """Joins a pane's figures to the result and the release."""

    def __init__(self, result: Findings, marks: Marks, printing: Printing | None) -> None:
        self._result, self._marks, self._printing = result, marks, printing
        self._any_primary = printing is not None and bool(printing.primary.any())

    def of(self, block: Block, in_margins: Mask, *, add_up: bool) -> list[Cell]:
        """`in_margins` marks what released margins print or add up to. With `add_up`, true totals are worked out."""
        data = self._result.rows
        nodes = block.nodes
        figures = block.figures.copy()
        rows = self._marks.find_rows(nodes)
        if self._printing is not None and (figures < 0).any():
            figures[figures < 0] = self._figures.find(nodes[figures < 0])
        values = np.full(len(nodes), UNKNOWN)
        values[rows >= 0] = data.values[rows[rows >= 0]]
        small = self._marks.small_values(nodes)
        values[small > 0] = small[small > 0]
        if add_up:
            lacking = (values == UNKNOWN) & (figures < 0)
            values[lacking] = self._true_sums(nodes[lacking])
        printed = in_margins | (small > 0)
        columns = (keys_of(nodes), nodes.tolist(), self._marks.looks(nodes, rows), rows.tolist(), figures.tolist())
        return [self._cell(*one) for one in zip(*columns, values.tolist(), printed.tolist(), strict=True)]

    def _cell(
        self, key: str, nodes: list[int], looks: tuple[Look, ...], row: int, figure: int, units: int, printed: bool
    ) -> Cell:
        data, printing = self._result.rows, self._printing
        value = "" if units == UNKNOWN else span(units, units, data.unit)
        bounds, exact = "", True
        if row >= 0:
            lower, upper = data.proved[:, row].tolist()
            bounds = _in_decimals(lower, upper, data.unit)
            exact = [lower, upper] == data.attained[:, row].tolist()
            exact = exact or lower == upper or data.amounts
            printed = printed or data.verdicts[row] == Verdict.PUBLISHED
        if printing is not None and figure >= 0:
            status = printing.status(figure, self._any_primary)
            true = int(printing.values[figure])
            value = value if true == UNKNOWN else span(true, true, printing.unit)
            text = value if status in _HIDDEN and value else printing.text(figure)
            text = "0" if status is Status.ABSENT else text
        else:
            status = Status.PRINTED if printed else self._unprinted
            text = value or bounds
        found = (None if place < 0 else place for place in (row, figure))
        return Cell(text, status, key, tuple(nodes), looks, next(found), next(found), value, bounds, exact)

    @cached_property
    def _unprinted(self) -> Status:
        stated = self._printing is not None or self._result.record.margins is not None
        return Status.UNPUBLISHED if stated else Status.UNSTATED

    def _true_sums(self, nodes: Integers) -> Integers:
        if not len(nodes) or self._truth is None:
            return np.full(len(nodes), UNKNOWN)
        return values_at(self._truth, nodes)

    @cached_property
    def _truth(self) -> Table | None:
        keys = self._result.rows.keys
        values = self._result.rows.values[: keys.cells]
        if not keys.cells or (values == UNKNOWN).any():
            return None
        return Table(keys.variables, values.reshape(keys.shape) if keys.listed is None else values, cells=keys.listed)

    @cached_property
    def _figures(self) -> Lookup:
        assert self._printing is not None
        return Lookup(self._printing.nodes)
