"""A mended draft as tables with one row a figure, and the pattern that a reader finds in those bytes."""

import csv
import io
import re
from dataclasses import dataclass

import numpy as np

from disclosure.errors import CheckError
from disclosure.protection.mending.given import Cover, Given
from disclosure.protection.public_files import csv_bytes, field, file_headings, free_name, spelt
from disclosure.readers.text.amounts import Scale
from disclosure.tables.arrays import Integers, Mask, row_numbers
from disclosure.tables.publication import Kind, Origins, Publication
from disclosure.tables.release import INFINITY
from disclosure.tables.variables import shown_nodes, shown_variables


@dataclass(frozen=True, eq=False)
class Tidy:
    tables: dict[str, bytes]
    rows: dict[str, Integers]  # the figure in each row of each table
    texts: np.ndarray  # what stands for each figure
    marks: dict[str, str]  # the meaning of each mark, in words


def tidy_files(given: Given, cover: Cover) -> Tidy:
    """Write a file for each table of the draft. Its mark for any value is `x`, as in every release."""
    shown = given.shown(cover)
    release, origins = shown.release, shown.origins
    texts, marks = _texts(given, shown)
    variables = shown_variables(release.variables)
    nodes = shown_nodes(release.variables, release.figures.nodes)
    names = file_headings(release.variables)
    labels = [np.array([field(text) for text in spelt(variable)], dtype=object) for variable in variables]
    tables: dict[str, bytes] = {}
    rows = {}
    unprinted = given.publication.unprinted
    for file, name in enumerate(origins.files):
        own = np.flatnonzero((origins.file == file) & (shown.kinds != Kind.ABSENT) & ~unprinted)
        own = _with_repeats(origins, file, own)
        if not len(own):
            continue
        places = [place for place, one in enumerate(variables) if (nodes[own, place] != one.total).any()] or [0]
        columns = [labels[place][nodes[own, place]] for place in places]
        name = _file_name(name, list(tables))
        figures = np.array([field(text) for text in texts[own].tolist()], dtype=object)
        tables[name] = csv_bytes([*(names[place] for place in places), "count"], [*columns, figures])
        rows[name] = own
    return Tidy(tables, rows, texts, marks)


def _with_repeats(origins: Origins, file: int, own: Integers) -> Integers:
    """Add the figures that an earlier table prints too, in this one's order."""
    figures, rows, columns = origins.printed_in(file)
    ordered = np.concatenate([figures[np.lexsort([columns, rows])], own])
    return ordered[np.sort(np.unique(ordered, return_index=True)[1])]


def hidden_in(given: Given, tidy: Tidy) -> Mask:
    """Return the further figures that the bytes hide. Each other must read as it did in the draft."""
    drafted, _ = _texts(given, given.publication)
    hidden = np.zeros(len(drafted), dtype=bool)
    for name, own in tidy.rows.items():
        read = np.array([row[-1] for row in csv.reader(io.StringIO(tidy.tables[name].decode()))][1:], dtype=object)
        if len(read) != len(own):
            raise CheckError("The protected files do not read back with the rows that were written.")
        hidden[own] = np.isin(read, list(tidy.marks)) & given.printed[own]
        if (read != drafted[own])[~hidden[own]].any():
            raise CheckError("The protected files do not read back with the figures that were written.")
    return hidden


def _texts(given: Given, shown: Publication) -> tuple[np.ndarray, dict[str, str]]:
    figures, origins, hidden = shown.release.figures, shown.origins, shown.kinds == Kind.HIDDEN
    scale = Scale(shown.release.decimals or 0)
    texts = np.array(origins.texts, dtype=object)[origins.text]
    exact = shown.kinds == Kind.EXACT
    distinct, places = np.unique(shown.values[exact], return_inverse=True)
    texts[exact] = np.array([scale.text(value) for value in distinct.tolist()], dtype=object)[places]
    symbol = given.choices.symbol
    if given.problem is not None:
        texts[hidden] = symbol
        return texts, {symbol: "within the limits that outsiders know"}
    # One mark for each meaning. A status would tell primary figures from secondary ones.
    marks = {symbol: _in_words(given.least, INFINITY, scale)}
    own = np.flatnonzero(hidden)
    ends = [np.unique(end[own], return_inverse=True)[1] for end in (figures.lower, figures.upper)]
    kinds = row_numbers(ends) if len(own) else own
    for kind in np.unique(kinds).tolist():
        alike = own[kinds == kind]
        meaning = _in_words(int(figures.lower[alike[0]]), int(figures.upper[alike[0]]), scale)
        mark = symbol if meaning == marks[symbol] else texts[alike[0]]
        if marks.get(mark, meaning) != meaning or not re.search(r"[^\d\s.,]", mark) or mark.startswith(tuple("=+-@")):
            mark = f"[{meaning}]"
        marks[mark] = meaning
        texts[alike] = mark
    return texts, marks


def _in_words(lower: int, upper: int, scale: Scale) -> str:
    return f"{scale.text(lower)} or more" if upper >= INFINITY else f"{scale.text(lower)} to {scale.text(upper)}"


def _file_name(table: str, taken: list[str]) -> str:
    stem = re.sub(r"\.(csv|tsv|txt|xlsx|xlsm|xls|ods|parquet|jj|tab|px|json|gz)\b", "", table, flags=re.IGNORECASE)
    stem = re.sub(r"\W+", "_", stem).strip("_")[:60] or "table"
    return free_name(stem, ".csv", {name.casefold() for name in taken})
