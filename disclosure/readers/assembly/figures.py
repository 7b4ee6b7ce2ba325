"""The figures of all files in one list, each printed figure once."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from disclosure.errors import CHOOSE, InputError, Note, Remedy
from disclosure.phrases import counted, listed, quoted
from disclosure.readers.assembly.absent import absent_nodes, not_broken_down
from disclosure.readers.conventions.ranges import Readings
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import shown
from disclosure.readers.structure.linking import Linked
from disclosure.readers.text.amounts import Scale
from disclosure.readers.text.columns import as_text, row_keys
from disclosure.tables.arrays import Integers, Mask, row_numbers
from disclosure.tables.publication import UNKNOWN, Kind
from disclosure.tables.release import INFINITY
from disclosure.tables.variables import describe


@dataclass(frozen=True, eq=False)
class Entries:
    nodes: Integers
    file: Integers
    entry: Integers  # in its file's printed table, or -1 if it has no row
    lower: Integers
    upper: Integers
    values: Integers
    kinds: NDArray[np.int8]

    def __len__(self) -> int:
        return len(self.nodes)

    def __getitem__(self, which: Integers | Mask) -> "Entries":
        return Entries(*(getattr(self, field.name)[which] for field in fields(self)))

    @staticmethod
    def join(parts: Sequence["Entries"]) -> "Entries":
        return Entries(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Entries)))


def printed_entries(file: int, nodes: Integers, readings: Readings, scale: Scale) -> Entries:
    """Ranges are rounded outward, so that each still holds the true value."""
    distinct, codes = readings.distinct, readings.codes
    kinds = np.array([reading.kind for reading in distinct], dtype=np.int8)
    lower, upper = scale.floor(r.lower for r in distinct), scale.ceiling(r.upper for r in distinct)
    slack = scale.tolerance * (kinds == Kind.EXACT)
    lower = np.where(lower >= 0, np.maximum(lower - slack, 0), lower - slack)
    values, files = scale.nearest(r.value for r in distinct), np.full(len(nodes), file)
    return Entries(
        nodes, files, np.arange(len(nodes)), lower[codes], (upper + slack)[codes], values[codes], kinds[codes]
    )


def unprinted_entries(file: int, nodes: Integers) -> Entries:
    """Return figures that have no row and may be any count."""
    nought = np.zeros(len(nodes), dtype=np.int64)
    kinds = np.full(len(nodes), Kind.HIDDEN, dtype=np.int8)
    return Entries(nodes, nought + file, nought - 1, nought, nought + INFINITY, nought + UNKNOWN, kinds)


def without_repeats(entries: Entries, tables: Sequence[Printed]) -> tuple[Entries, list[str]]:
    """Drop a figure that is printed again alike, and refuse one that is printed with two values.

    Two files may print a figure differently if both can be true, as when one hides it. Both are then kept.
    """
    key = pd.factorize(row_numbers(entries.nodes))[0]
    if key.max() == len(entries) - 1:
        return entries, []
    same_file = _first_alike(key, entries.file)
    conflict = (entries.lower != entries.lower[same_file]) | (entries.upper != entries.upper[same_file])
    _refuse_conflict(entries, tables, conflict, same_file)
    highest = _first_by(key, -entries.lower)
    _refuse_conflict(entries, tables, entries.upper < entries.lower[highest], highest)
    with_value = _first_by(key, entries.values == UNKNOWN)
    outside = (entries.values[with_value] < entries.lower) | (entries.values[with_value] > entries.upper)
    differs = (entries.values != UNKNOWN) & (entries.values != entries.values[with_value])
    _refuse_conflict(entries, tables, differs | (outside & (entries.values[with_value] != UNKNOWN)), with_value)
    lowers, uppers = pd.factorize(entries.lower)[0], pd.factorize(entries.upper)[0]
    keep = _first_alike(key, lowers, uppers) == np.arange(len(entries))
    notes = []
    if repeats := int((same_file != np.arange(len(entries))).sum()):
        notes.append(f"Read once: {counted(repeats, 'figure')} that a file prints again with the same value.")
    if both := int(keep.sum() - key.max() - 1):
        notes.append(f"Two files print {counted(both, 'figure')} differently, and an outsider can use both.")
    return replace(entries, values=entries.values[with_value])[keep], notes


def _first_alike(*codes: Integers) -> Integers:
    """Return for each entry the first one with the same codes."""
    key = row_keys(codes, len(codes[0]))
    return _least_by(key, np.arange(len(key)))


def _first_by(key: Integers, rank: Integers | Mask) -> Integers:
    """Return for each entry the one of lowest rank with the same key."""
    lowest = rank == _least_by(key, rank.astype(np.int64))
    return _least_by(key, np.where(lowest, np.arange(len(key)), len(key)))


def _least_by(key: Integers, numbers: Integers) -> Integers:
    least = np.full(len(key), np.iinfo(np.int64).max)
    np.minimum.at(least, key, numbers)
    return least[key]


def _refuse_conflict(entries: Entries, tables: Sequence[Printed], conflict: Mask, partner: Integers) -> None:
    if not conflict.any():
        return
    pair = sorted((int(np.argmax(conflict)), int(partner[np.argmax(conflict)])))
    (one, i), (other, j) = ((tables[entries.file[k]], entries.entry[k]) for k in pair)
    assert one.values is not None
    assert other.values is not None
    way: str = "Correct one of them."
    if one is not other:
        way = Note("Check their rounding.", Remedy("If the tables count different people, add", link="none"))
    apart = [column.name for column in one.others if one is other and column.at(i) != column.at(j)]
    if apart:
        way = Note(
            f"The rows differ in {listed(apart)}.",
            Remedy("Add what tells them apart to", variables=CHOOSE),
            Remedy("or choose rows with", where=CHOOSE),
        )
    raise InputError(
        f"The figure for {one.label(i) or 'the total'} is printed twice: as {quoted(shown(as_text(one.values.at(i))))} "
        f"({one.place(i)}) and as {quoted(shown(as_text(other.values.at(j))))} ({other.place(j)}). " + way
    )


def with_absent(entries: Entries, linked: Linked, tables: Sequence[Printed], zero: bool) -> tuple[Entries, list[str]]:
    """Add a zero for each row that a file lacks at its finest level, unless another file prints that figure."""
    parts, notes, variables = [entries], [], linked.variables
    for file, table in enumerate(tables):
        closed = [variable.name in table.closed or bool(linked.invented.get(variable.name)) for variable in variables]
        absent = absent_nodes(variables, linked.nodes[file], closed)
        own = entries.file == file
        absent = absent[~not_broken_down(variables, absent, entries.nodes[own], entries.lower[own] > 0)]
        if len(absent) and len(tables) > 1:
            before = np.concatenate([part.nodes for part in parts])
            key = row_keys(np.concatenate([before, absent]).T, len(before) + len(absent))
            absent = absent[key[len(before) :] > key[: len(before)].max()]
        if not len(absent):
            continue
        example = describe(variables, absent[0], totals=False)
        meaning = Note("zero.", Remedy("If they were withheld, add", absent="unknown")) if zero else "unknown."
        notes.append(
            f"{table.name} has no row for {counted(len(absent), 'figure')}, such as {quoted(example, 120)}, "
            "taken as " + meaning
        )
        if zero:
            nought = np.zeros(len(absent), dtype=np.int64)
            kinds = np.full(len(absent), Kind.ABSENT, dtype=np.int8)
            parts.append(Entries(absent, nought + file, nought - 1, nought, nought, nought, kinds))
    return Entries.join(parts), notes
