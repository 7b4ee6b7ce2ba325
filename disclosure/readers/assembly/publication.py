"""From linked tables and their readings to a publication."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from disclosure.errors import CHOOSE, InputError, Note, Remedy
from disclosure.phrases import counted, quoted
from disclosure.readers.assembly.figures import (
    Entries,
    printed_entries,
    unprinted_entries,
    with_absent,
    without_repeats,
)
from disclosure.readers.conventions.ranges import Readings
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.structure.linking import Linked
from disclosure.readers.text.amounts import Scale, decimal_places, parts_were_rounded, room_for_decimals
from disclosure.readers.text.numerals import Number
from disclosure.tables.arrays import Integers, row_numbers
from disclosure.tables.limits import MAX_AMOUNT, MAX_TOTAL
from disclosure.tables.nodes import locate
from disclosure.tables.publication import UNKNOWN, Origins, Protection, Publication
from disclosure.tables.release import Figures, Release, sum_matrix
from disclosure.tables.variables import Variable, describe


def assemble(
    tables: Sequence[Printed],
    readings: Sequence[Readings],
    linked: Linked,
    *,
    whole: bool,
    absent_is_zero: bool,
    tolerance: Number | None,
) -> Publication:
    def gather(scale: Scale) -> tuple[Entries, list[str]]:
        parts = [printed_entries(i, linked.nodes[i], one, scale)[~linked.aside[i]] for i, one in enumerate(readings)]
        entries, repeats = without_repeats(Entries.join(parts), tables)
        entries, absent = with_absent(entries, linked, tables, absent_is_zero)
        unprinted = [unprinted_entries(file, nodes) for file, nodes in linked.unprinted.items()]
        return Entries.join([entries, *unprinted]) if unprinted else entries, repeats + absent

    total = _largest_total(tables, readings, linked, MAX_TOTAL if whole else MAX_AMOUNT)
    scale, notes = (Scale(), []) if whole else _choose_scale(readings, total, tolerance)
    entries, gathered = gather(scale)
    if not whole and tolerance is None and not scale.tolerance:
        places = decimal_places(reading.value for one in readings for reading in one.distinct)
        if parts_were_rounded(linked.variables, entries.nodes, entries.values, 10 ** (scale.decimals - places)):
            scale, notes = _choose_scale(readings, total, Decimal(5).scaleb(-places - 1))
            notes.insert(0, "Some totals differ slightly from the sum of their parts, as when amounts are rounded.")
            entries, gathered = gather(scale)
    if (entries.lower < 0).any():
        way = Remedy("If they can be negative too, say so with", marks=CHOOSE)
        notes.append(Note("Some amounts are negative. Hidden ones were still taken as at least zero.", way))
    figures = Figures(entries.nodes, entries.lower, entries.upper)
    truth, misfit = _truth(linked.variables, entries, scale)
    release = Release(
        linked.variables,
        figures,
        truth=truth,
        decimals=None if whole else scale.decimals,
        notes=(*gathered, *notes, *misfit),
    )
    primary = _per_figure(entries, [one.primary for one in readings]).astype(bool)
    origins, protection = _origins(tables, readings, entries), _protection(tables, entries, scale)
    layouts, repeats = tuple(table.layout for table in tables), _repeats(tables, readings, linked, entries)
    origins = replace(origins, layouts=layouts, repeats=repeats)
    return Publication(release, entries.kinds, origins, entries.values, primary, protection, scale.tolerance)


def _largest_total(tables: Sequence[Printed], readings: Sequence[Readings], linked: Linked, limit: int) -> float:
    """Return about the largest grand total that a file shows, and refuse one above the limit."""
    sizes, totals = np.array([(variable.size, variable.total) for variable in linked.variables]).T
    largest = 0.0
    for table, one, nodes in zip(tables, readings, linked.nodes, strict=True):
        size = np.array([abs(float(r.lower if r.value is None else r.value)) for r in one.distinct])[one.codes]
        # Figures without groups that keep the same variables cover different cells, so they add up.
        plain = ((nodes < sizes) | (nodes == totals)).all(axis=1)
        _, margin = np.unique(row_numbers(nodes[plain] < sizes), return_inverse=True)
        total = max(size.max(), np.bincount(margin, size[plain]).max(initial=0))
        if total > limit:
            raise InputError(f"The figures of {table.name} add up to more than the limit of {limit:,}.")
        largest = max(largest, total, *(float(reading.upper or 0) for reading in one.distinct))
    return largest


def _choose_scale(readings: Sequence[Readings], total: float, tolerance: Number | None) -> tuple[Scale, list[str]]:
    ends = (end for one in readings for r in one.distinct for end in (r.lower, r.upper, r.value))
    printed, room = decimal_places(ends), room_for_decimals(total)
    decimals = min(max(printed, decimal_places([tolerance])), room)
    units = int(Scale(decimals).ceiling([tolerance or 0])[0])
    scale = Scale(decimals, max(units, 1) if printed > room else units)
    notes = [f"Figures are amounts, held exactly to {counted(decimals, 'decimal place')}."]
    if printed > room:
        notes = [f"Figures are amounts with {printed} decimal places, of which {decimals} fit within the limit."]
    if scale.tolerance:
        notes.append(f"Each printed amount was taken to be within {scale.text(scale.tolerance)} of its true value.")
    return scale, notes


def _truth(variables: Sequence[Variable], entries: Entries, scale: Scale) -> tuple[Integers | None, list[str]]:
    """Return the true table if the files give every cell and it fits every figure, and a note if it does not fit."""
    shape = [variable.size for variable in variables]
    is_cell = np.asarray((entries.nodes < shape).all(axis=1))
    given = is_cell & (entries.values != UNKNOWN)
    if given.sum() < math.prod(shape):
        return None, []
    truth = np.full(math.prod(shape), UNKNOWN)
    truth[np.ravel_multi_index(tuple(entries.nodes[given].T), shape)] = entries.values[given]
    if (truth == UNKNOWN).any():
        return None, []
    sums = entries[~is_cell]
    added = sum_matrix(variables, sums.nodes) @ truth
    outside = (added < sums.lower) | (added > sums.upper)
    wrong = (outside | (added != sums.values)) & (sums.values != UNKNOWN)
    notes = []
    if wrong.any() and not scale.tolerance:
        first = wrong.argmax()
        label = describe(variables, sums.nodes[first])
        notes.append(
            f"The true values miss {counted(int(wrong.sum()), 'total')}: {quoted(label, 200)} is "
            f"{scale.text(int(sums.values[first]))}, but its parts make {scale.text(int(added[first]))}. Bounds rest "
            "on the printed figures alone, so a hidden value may lie outside them."
        )
    return None if outside.any() else truth, notes


def _per_figure(entries: Entries, per_file: Sequence[np.ndarray]) -> Integers:
    """Pick each figure's item from its file's array. One with no row gets zero."""
    starts = np.cumsum([1, *map(len, per_file)])
    joined = np.concatenate([np.zeros(1, dtype=np.int64), *per_file])
    return joined[np.where(entries.entry < 0, 0, starts[entries.file] + entries.entry)]


def _origins(tables: Sequence[Printed], readings: Sequence[Readings], entries: Entries) -> Origins:
    texts = ("", *(reading.text for one in readings for reading in one.distinct))
    starts = np.cumsum([1, *(len(one.distinct) for one in readings)])
    text = _per_figure(entries, [one.codes + start for one, start in zip(readings, starts, strict=False)])
    row = _per_figure(entries, [table.rows for table in tables])
    column = _per_figure(entries, [table.rows * 0 if table.positions is None else table.positions for table in tables])
    sheets = tuple(table.worksheet for table in tables)
    return Origins(tuple(table.name for table in tables), texts, entries.file, row, text, column, sheets)


def _repeats(tables: Sequence[Printed], readings: Sequence[Readings], linked: Linked, entries: Entries) -> Integers:
    """Return where the figures that were read once are printed again, as a total of two tables is."""
    found, described = [np.zeros((4, 0), dtype=np.int64)], []
    for file, (table, own) in enumerate(zip(tables, readings, strict=True)):
        again = ~linked.aside[file]
        again[entries.entry[(entries.file == file) & (entries.entry >= 0)]] = False
        kinds = np.array([reading.kind for reading in own.distinct], dtype=np.int64)[own.codes[again]]
        columns = kinds * 0 if table.positions is None else table.positions[again]
        found.append(np.stack([kinds * 0, np.full(len(kinds), file), table.rows[again], columns]))
        described.append(np.column_stack([linked.nodes[file][again], kinds]))
    repeats = np.hstack(found)
    if repeats.size:
        repeats[0] = locate(np.concatenate(described), np.column_stack([entries.nodes, entries.kinds]))
    return repeats[:, repeats[0] >= 0]


def _protection(tables: Sequence[Printed], entries: Entries, scale: Scale) -> Protection | None:
    if all(table.protection is None for table in tables):
        return None
    return Protection(*(_per_figure(entries, [_levels(table, i, scale) for table in tables]) for i in range(3)))


def _levels(table: Printed, which: int, scale: Scale) -> Integers:
    """Levels are rounded up, so that none is weakened."""
    if table.protection is None:
        return np.zeros(len(table), dtype=np.int64)
    column = table.protection[which].used()
    numbers, _ = table.numbers(column, None, whole=False)
    for code, (label, number) in enumerate(zip(column.labels, numbers, strict=True)):
        if label != "" and (number is None or not 0 <= number * 10**scale.decimals <= 10 * MAX_AMOUNT):
            raise InputError(f"{quoted(label)} is no protection level. Correct it.", place=table.place_of(column, code))
    return scale.ceiling(number or 0 for number in numbers)[column.codes]
