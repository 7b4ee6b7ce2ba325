"""The long sheets of a workbook, as XML. Each label is made text once, and Arrow joins the rows."""

import html
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from disclosure.findings import Findings
from disclosure.findings.rows import COLUMNS, METHODS, VERDICTS
from disclosure.findings.small_sums import cells_text, shown_by
from disclosure.phrases import printable
from disclosure.reports.csv_file import distinct_texts
from disclosure.reports.standings import worst_first
from disclosure.reports.wording import headings
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.publication import UNKNOWN
from disclosure.tables.variables import shown_nodes, shown_variables

LONGEST_TEXT = 32_767
SUM_HEADINGS = ["cells", "lower", "upper", "exact", "certain", "explanation"]
_ROWS_AT_ONCE = 2**15
_MOST_LISTED = 200
# What XML cannot hold, and text that looks like Excel's escape for it.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True, eq=False)
class Table:
    """`columns` gives the XML of the cells of some of the `rows`."""

    name: str
    headings: list[str]
    rows: Integers
    columns: Callable[[Integers], list[pa.Array]]

    def xml(self, rows: Integers) -> Iterator[pa.Buffer]:
        """Yield the rows that follow the headings."""
        start, middle, end, nothing = _array(['<row r="', '">', "</row>", ""])
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            part = rows[first : first + _ROWS_AT_ONCE]
            numbers = pa.array(first + 2 + np.arange(len(part))).cast(pa.large_string())
            lines = pc.binary_join_element_wise(start, numbers, middle, *self.columns(part), end, nothing)
            yield lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()]


def tables(result: Findings) -> list[Table]:
    data, small, groups, variables = result.rows, result.small, result.groups, result.variables
    sums, shown = result.sums, shown_variables(variables)
    labels = [_texts(variable.labels) for variable in shown]
    exact = data.exact.view(np.int8)
    truth = _array(f'<c t="b"><v>{value}</v></c>' for value in (0, 1))
    coded = [(truth, exact), (_texts(VERDICTS), data.verdicts), (_texts(METHODS), data.methods)]

    def labelled(nodes: Integers) -> list[pa.Array]:
        return [texts.take(codes) for texts, codes in zip(labels, shown_nodes(variables, nodes).T, strict=True)]

    def cells(rows: Integers) -> list[pa.Array]:
        numbers = [_numbers(units, empty, data.unit) for units, empty in data.numbers(rows).values()]
        return [*labelled(data.keys.nodes(rows)), *numbers, *(texts.take(codes[rows]) for texts, codes in coded)]

    def margins(rows: Integers) -> list[pa.Array]:
        said = _numbers(small.values[rows], False), truth.take(small.implied[rows].astype(np.int8))
        return [*labelled(small.nodes[rows]), *said]

    def disclosed(rows: Integers) -> list[pa.Array]:
        people = groups.people[rows]
        names = _texts(variable.name for variable in variables)
        said = _numbers(people, people == UNKNOWN), truth.take(groups.certain[rows].astype(np.int8))
        return [*labelled(groups.nodes[rows]), names.take(groups.axes[rows]), *said]

    def summed(rows: Integers) -> list[pa.Array]:
        texts = [_texts(text(sums, variables, row, _MOST_LISTED) for row in rows) for text in (cells_text, shown_by)]
        marks = (truth.take(mask[rows].astype(np.int8)) for mask in (sums.exact, sums.certain))
        return [texts[0], *(_numbers(ends[rows], False) for ends in sums.proved), *marks, texts[1]]

    def table(name: str, said: Sequence[str], rows: Integers, columns: Callable[[Integers], list[pa.Array]]) -> Table:
        return Table(name, headings(shown, said), rows, columns)

    others = [
        table("Small counts", ["value", "implied"], np.argsort(small.values, kind="stable"), margins),
        table("Disclosed groups", ["sensitive", "people", "certain"], np.arange(len(groups)), disclosed),
        Table("Small sums", SUM_HEADINGS, np.arange(len(sums)), summed),
    ]
    return [
        table("Findings", COLUMNS, worst_first(data, np.flatnonzero(data.findings), len(data)), cells),
        *(other for other in others if len(other.rows)),
        table("Cells", COLUMNS, np.arange(len(data)), cells),
    ]


def plain(text: str) -> str:
    """Return text for XlsxWriter, which takes any that starts with <r> for XML of its own."""
    guarded = f" {text}" if text.startswith("<r>") else text
    return printable(guarded)[:LONGEST_TEXT]


def _array(texts: Iterable[str]) -> pa.Array:
    return pa.array(list(texts), pa.large_string())


def _text(label: object) -> str:
    """A cell of this type is never a formula, so a label needs no apostrophe."""
    text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", str(label)[:LONGEST_TEXT])
    space = ' xml:space="preserve"' if text != text.strip() else ""
    return f'<c t="inlineStr"><is><t{space}>{html.escape(text, quote=False)}</t></is></c>'


def _texts(labels: Iterable[object]) -> pa.Array:
    return _array(map(_text, labels))


def _numbers(units: Integers, empty: Mask | bool, unit: int = 1) -> pa.Array:
    texts, places = distinct_texts(units, empty, unit)
    cells = _array([*(_text(text) if text.endswith("inf") else f"<c><v>{text}</v></c>" for text in texts), "<c/>"])
    return cells.take(places)
