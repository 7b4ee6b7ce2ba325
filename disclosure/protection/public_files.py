"""The bytes that may be published, and how an outsider is to read them."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from disclosure.errors import Note, Remedy
from disclosure.phrases import quoted
from disclosure.protection.draft import Draft
from disclosure.readers.grids.options import COUNT_NAMES
from disclosure.readers.grids.sources import Upload
from disclosure.readers.layouts.totals import may_be_total
from disclosure.readers.text.amounts import Scale
from disclosure.readers.text.columns import as_text, folded
from disclosure.reports.wording import headings, inert
from disclosure.tables.arrays import Integers
from disclosure.tables.margins import Margin
from disclosure.tables.tiers import axes_of, column_names, nestings
from disclosure.tables.variables import TOTAL, Variable, in_columns, shown_nodes, shown_variables

NOTES = "README.txt"
PTABLE = "ptable.csv"  # among the confidential files


@dataclass(frozen=True, eq=False)
class PublicFiles:
    tables: dict[str, bytes]
    hierarchies: dict[str, tuple[str, bytes]]  # by file: its variable's heading, and its bytes
    reading: dict[str, Any]  # the settings under which an audit reads the tables, but for hierarchies
    notes: tuple[str, ...]  # what an outsider is told; they depend on no hidden figure
    widths: tuple[int, ...] = ()  # of each table: how many of its last columns hold figures

    def contents(self) -> dict[str, bytes]:
        notes = "".join(f"{note}\n" for note in self.notes).encode(errors="replace")
        return {**self.tables, **{name: data for name, (_, data) in self.hierarchies.items()}, NOTES: notes}


def public_files(draft: Draft) -> PublicFiles:
    shown = shown_variables(draft.variables)
    nodes = shown_nodes(draft.variables, draft.nodes)
    names = file_headings(draft.variables)
    taken = {NOTES.casefold()}
    labels = [np.array([field(text) for text in spelt(variable)], dtype=object) for variable in shown]
    figures = {figures_heading(one): printed_texts(one) for one in draft.amounts} or {"count": printed_texts(draft)}
    percentages = {} if draft.percentages is None else {_percent_heading(draft): _percent_texts(draft)}
    tables, widths = {}, []
    for margin, rows in draft.sheets.items():
        places = file_columns(draft, margin)
        own = figures | (percentages if has_percentages(draft, margin) else {})
        columns = [*(labels[place][nodes[rows, place]] for place in places), *(texts[rows] for texts in own.values())]
        heading = [*(names[place] for place in places), *own]
        tables[_file_name([names[place] for place in margin], ".csv", taken)] = csv_bytes(heading, columns)
        widths.append(len(own))
    hierarchies = {
        _file_name([name, "hierarchy"], ".txt", taken): (name, data)
        for variable, name in zip(shown, names, strict=True)
        for data in _hierarchy_files(draft, variable)
    }
    return PublicFiles(tables, hierarchies, _reading(draft), tuple(_notes(draft, hierarchies)), tuple(widths))


def figures_heading(draft: Draft) -> str:
    """Return the heading of a draft's figures in files that have several amounts."""
    assert draft.request.contributions is not None
    return inert(draft.request.contributions.name)


def printed_texts(draft: Draft) -> np.ndarray:
    return np.where(draft.hidden, draft.request.choices.symbol, number_texts(draft.shown, draft.request.decimals))


def has_percentages(draft: Draft, margin: Margin) -> bool:
    return draft.percentages is not None and draft.percentages.axis in axes_of(draft.variables, margin)


def _percent_heading(draft: Draft) -> str:
    taken, heading = set(map(folded, file_headings(draft.variables))), "percent"
    while folded(heading) in taken:
        heading += "_of_total"
    return heading


def _percent_of(draft: Draft) -> str:
    """Return the heading of the finest column of the variable that percentages add up over."""
    assert draft.percentages is not None
    named = zip(file_headings(draft.variables), in_columns(draft.variables), strict=True)
    return max((column.size, name) for name, (axis, column, _) in named if axis == draft.percentages.axis)[1]


def _percent_texts(draft: Draft) -> np.ndarray:
    """One decimal place, with a tie rounded up. There is no share of a total of zero."""
    shares = draft.percentages
    assert shares is not None
    tenths = (2000 * draft.values + shares.wholes) // np.maximum(2 * shares.wholes, 1)
    texts = np.array([f"{tenth / 10:.1f}" for tenth in range(1001)], dtype=object)[np.clip(tenths, 0, 1000)]
    return np.where(shares.hidden, draft.request.choices.symbol, np.where(shares.wholes > 0, texts, ""))


def file_columns(draft: Draft, margin: Margin) -> list[int]:
    """Return a margin's columns and those that they are nested in, so that a reader can link its file to others."""
    return sorted({*margin, *(parent for child, parent in nestings(draft.variables) if child in margin)})


def about_parents(draft: Draft) -> Iterator[Note]:
    """Name each column that a file prints only on a guess. If villages merely happen to have one faith, it tells."""
    names = column_names(draft.variables)
    added = {
        (names[child], names[parent])
        for child, parent in nestings(draft.variables)
        for margin in draft.sheets
        if child in margin and parent not in margin
    }
    for guess in (line.guessed_nesting for line in draft.request.table.account):
        if guess in added:
            child, parent = map(quoted, guess)
            cause = f"Check before publishing: beside each {child}, the public files also print its {parent}."
            yield Note(cause, Remedy("Unless that is common knowledge, add", not_nested=[guess[0]]))


def printed_columns(draft: Draft) -> list[int]:
    return sorted({column for margin in draft.sheets for column in file_columns(draft, margin)})


def file_headings(variables: Sequence[Variable], others: Sequence[str] = ("count",)) -> list[str]:
    shown = shown_variables(variables)
    return [inert(as_text(name)) for name in headings(shown, others)[: len(shown)]]


def spelt(variable: Variable) -> list[str]:
    """Return the text of each node. A spreadsheet runs none of them, and the total's is like no other in any case."""
    texts = [inert(as_text(label)) for label in variable.labels[:-1]]
    total = TOTAL
    taken = set(map(folded, texts))
    while folded(total) in taken:
        total = f"({total})"
    return [*texts, total]


def field(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;|\t\r\n]|^#', text) else text


def number_texts(units: Integers, decimals: int | None) -> np.ndarray:
    distinct, places = np.unique(units, return_inverse=True)
    text = Scale(decimals).text if decimals else str
    return np.array([text(number) for number in distinct.tolist()], dtype=object)[places]


def in_words(draft: Draft, units: int) -> str:
    return Scale(draft.request.decimals or 0).text(units)


def csv_bytes(heading: Iterable[str], columns: Iterable[np.ndarray]) -> bytes:
    """Join columns of texts that are quoted already."""
    lines = map(",".join, zip(*(column.tolist() for column in columns), strict=True))
    return "\n".join([",".join(map(field, heading)), *lines, ""]).encode(errors="replace")


def _file_name(words: list[str], suffix: str, taken: set[str]) -> str:
    """Return a name that every file system and shell takes."""
    stem = "-".join(re.sub(r"\W+", "_", word).strip("_")[:30] or "variable" for word in words)
    stem = stem.encode(errors="ignore")[:120].decode(errors="ignore")
    return free_name(stem, suffix, taken)


def free_name(stem: str, suffix: str, taken: set[str]) -> str:
    """Return a name that is no device on Windows and differs from those `taken` in more than case, and take it."""
    if re.fullmatch(r"con|prn|aux|nul|com[0-9]|lpt[0-9]", stem.casefold()):
        stem += "_"
    numbered = (f"{stem}-{number}{suffix}" for number in itertools.count(2))
    name = next(name for name in itertools.chain([stem + suffix], numbered) if name.casefold() not in taken)
    taken.add(name.casefold())
    return name


def _hierarchy_files(draft: Draft, variable: Variable) -> Iterator[bytes]:
    for tree in draft.request.trees.get(variable.name, ()) if variable.groups else ():
        parents = {child: code for code, below in tree.items() for child in below}
        stream = io.StringIO()
        rows = [("child", "parent"), *((inert(code), inert(parents.get(code, ""))) for code in tree)]
        csv.writer(stream, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(rows)
        yield stream.getvalue().encode(errors="replace")


def _reading(draft: Draft) -> dict[str, Any]:
    """Name only what a reader would otherwise guess, so that an ordinary table needs the mark or the rule alone."""
    names = file_headings(draft.variables)
    reading: dict[str, Any] = {"totals": [], "not_totals": []}
    for axis, (variable, name) in enumerate(zip(shown_variables(draft.variables), names, strict=True)):
        *texts, total = spelt(variable)
        reading["not_totals"] += [f"{name}={text}" for text in texts if may_be_total(text)]
        if total != TOTAL and _prints_total(draft, axis):
            reading["totals"].append(f"{name}={total}")
    if any(folded(name) in COUNT_NAMES for name in names):
        reading["count"] = "count"
    if draft.amounts:
        reading["count"] = figures_heading(draft)
        reading["ignore"] = [name for name in map(figures_heading, draft.amounts) if name != reading["count"]]
    if draft.percentages is not None:
        reading["ratios"] = [f"{_percent_heading(draft)}=count/{_percent_of(draft)}"]
    if draft.hidden.any():
        reading["marks"] = [f"{draft.request.choices.symbol}={in_words(draft, draft.request.least_hidden)}.."]
    if draft.base is not None:
        reading["rounding"] = [f"random:{in_words(draft, draft.base)}"]
    if draft.step is not None:
        reading["rounding"] = [f"nearest:{in_words(draft, draft.step)}"]
    if draft.noise is not None:
        reading["ptable"] = Upload(PTABLE, draft.noise.data)
        # Noisy figures fit many sums by chance, so codes with digits could be taken for a tree.
        plain = [variable for variable in draft.variables if not variable.groups and not variable.tiers]
        coded = {variable.name for variable in plain if re.search(r"\d", "".join(spelt(variable)))}
        reading["flat"] = [
            name for v, name in zip(shown_variables(draft.variables), names, strict=True) if v.name in coded
        ]
    if draft.request.choices.no_totals:  # beside hidden figures, a reader could take a category for the total
        reading["flat"] = names
    reading["magnitude"] = draft.request.decimals is not None
    return {name: value for name, value in reading.items() if value}


def spelt_out(draft: Draft, files: PublicFiles) -> PublicFiles:
    """Also say which columns are variables and which are nested, for labels or figures that suggest otherwise."""
    names = file_headings(draft.variables)
    printed = printed_columns(draft)
    pairs = [(child, parent) for child, parent in nestings(draft.variables) if child in printed]
    nested = {child for child, _ in pairs}
    more = {
        "variables": [names[column] for column in printed],
        "nested": [f"{names[child]}={names[parent]}" for child, parent in pairs],
        "not_nested": [names[column] for column in printed if column not in nested],
    }
    return replace(files, reading=files.reading | {name: value for name, value in more.items() if value})


def _prints_total(draft: Draft, axis: int) -> bool:
    total = shown_variables(draft.variables)[axis].total
    last = {margin: shown_nodes(draft.variables, draft.nodes[rows[-1:]])[0] for margin, rows in draft.sheets.items()}
    return any(axis in margin and nodes[axis] == total for margin, nodes in last.items())


def _contents(draft: Draft) -> str:
    request = draft.request
    weighted = "" if request.choices.weight is None else "weighted "
    if draft.amounts:
        return f"Its last columns hold {weighted}sums of {', '.join(map(figures_heading, draft.amounts))}."
    name = "" if request.contributions is None or request.decimals is None else request.contributions.name
    column = "last column" if draft.percentages is None else "column count"
    return f"Its {column} holds {weighted}{f'sums of {name}' if name else 'counts'}."


def _notes(draft: Draft, hierarchies: dict[str, tuple[str, bytes]]) -> Iterator[str]:
    request = draft.request
    yield f"Each CSV file is one table. {_contents(draft)}"
    if draft.percentages is not None:
        yield f"The column {_percent_heading(draft)} gives each as a share of its total over {_percent_of(draft)}."
    if draft.hidden[draft.printed].any() or (draft.percentages is not None and draft.hidden.any()):
        signed = any(one.request.signed for one in draft.amounts or (draft,))
        values = ", also below 0" if signed else f" from {request.least_hidden} upward"
        yield f"{request.choices.symbol} stands for a hidden figure, which may be any value{values}."
    if draft.noise is not None:
        yield "Every figure has a little noise, by the cell-key method. So a total need not be the sum of its parts."
    for one in [one for one in draft.amounts or (draft,) if one.step is not None][:1]:
        yield f"Figures are rounded to the nearest {in_words(one, one.step or 1)}, so totals may not add up."
    if draft.base is not None:
        base = in_words(draft, draft.base)
        reach = in_words(draft, draft.base - (request.decimals is None))
        yield (
            f"Every figure is rounded up or down to a multiple of {base}, not always the nearest. "
            f"It is within {reach} of its true value."
        )
    names = file_headings(draft.variables)
    for child, parent in nestings(draft.variables):
        yield f"Each category of {names[child]} lies in one of {names[parent]}."
    for axis, (variable, name) in enumerate(zip(shown_variables(draft.variables), names, strict=True)):
        *texts, total = spelt(variable)
        if _prints_total(draft, axis):
            yield f'In {name}, "{total}" is the sum over all categories.'
        yield from (f'In {name}, "{text}" is not the sum over all categories.' for text in texts if may_be_total(text))
        if any(text != as_text(label) for text, label in zip(texts, variable.labels, strict=False)):
            yield f"In {name}, a leading apostrophe is no part of a label. It keeps spreadsheets from running it."
    yield from (f"{file} lists the group of each code of {name}." for file, (name, _) in hierarchies.items())
