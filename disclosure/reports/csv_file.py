"""Every row of a result as UTF-8 CSV. Each label is made text once, and Arrow joins the lines."""

import re
from collections.abc import Iterable
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from disclosure.findings import Findings
from disclosure.findings.rows import COLUMNS, METHODS, VERDICTS
from disclosure.reports.wording import headings, inert, number_text
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY
from disclosure.tables.variables import shown_nodes, shown_variables

_ROWS_AT_ONCE = 2**16
# A spreadsheet may also split at a semicolon or a tab, and would run what follows.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def write(result: Findings, stream: BinaryIO) -> None:
    rows, shown = result.rows, shown_variables(result.variables)
    stream.write((",".join(map(_field, headings(shown, COLUMNS))) + "\n").encode(errors="replace"))
    labels = [_texts(map(_field, variable.labels)) for variable in shown]
    coded = [
        (_texts(["False", "True"]), rows.exact.view(np.int8)),
        (_texts(VERDICTS), rows.verdicts),
        (_texts(f"{method}\n" for method in METHODS), rows.methods),
    ]
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        part = slice(start, min(start + _ROWS_AT_ONCE, len(rows)))
        nodes = shown_nodes(result.variables, rows.keys.nodes(np.arange(part.start, part.stop)))
        columns = [texts.take(codes) for texts, codes in zip(labels, nodes.T, strict=True)]
        columns += [_numbers(units, empty, rows.unit) for units, empty in rows.numbers(part).values()]
        columns += [texts.take(codes[part]) for texts, codes in coded]
        lines = pc.binary_join_element_wise(*columns, _texts([","])[0])
        stream.write(lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()])


def _field(label: object) -> str:
    text = inert(label)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _texts(texts: Iterable[str]) -> pa.Array:
    return pa.array([text.encode(errors="replace") for text in texts], pa.large_binary())


def _numbers(units: Integers, empty: Mask, unit: int) -> pa.Array:
    texts, places = distinct_texts(units, empty, unit)
    return _texts([*texts, ""]).take(places)


def distinct_texts(units: Integers, empty: Mask | bool, unit: int) -> tuple[list[str], Integers]:
    """Return the text of each different number, and each row's place among them: one past the last if empty."""
    distinct = pa.array(np.clip(units, -INFINITY, INFINITY)).dictionary_encode()
    texts = [number_text(number, unit) for number in distinct.dictionary.to_pylist()]
    return texts, np.where(empty, len(texts), distinct.indices.to_numpy())
