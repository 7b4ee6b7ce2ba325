"""Remedies for marks and rounding, from what a file says or its figures show. Each rule offered fits the figures."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from disclosure.errors import CHOOSE, InputError, Note, Remedy
from disclosure.phrases import counted, listed, quoted
from disclosure.readers.conventions.legends import said_of_mark, said_of_rounding
from disclosure.readers.conventions.marks import Range, as_setting
from disclosure.readers.conventions.ranges import Readings
from disclosure.readers.conventions.rounding import Method, Rounding
from disclosure.readers.conventions.scopes import Rule
from disclosure.readers.conventions.signs import Extent, all_except, evident_rounding, find_extent
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.text.columns import Column, as_text
from disclosure.tables.arrays import Mask, Reals
from disclosure.tables.publication import Kind


def rounding_notes(table: Printed, numbers: Reals, rules: Column, *, whole: bool) -> list[str]:
    """Say how the numbers were taken, and point out signs that they were rounded otherwise."""
    own: Rule = rules.labels[0]
    uses = np.bincount(rules.codes, minlength=len(rules.labels)).tolist()
    notes: list[str] = []
    for rule, times in zip(rules.labels[1:], uses[1:], strict=True):
        if times:
            taken = f"Where {quoted(rule.scope[:-1])}, numbers were taken as {_in_words(rule, whole)}"
            note = f"{taken} ({counted(times, 'figure')})."
            notes.append(note if rule.stated else _preset_exception(note, rule, own, numbers, rules, whole))
    if uses[0]:
        notes.append(f"{'Other' if notes else 'Printed'} numbers were taken as {_in_words(own, whole)}.")
    if own.rounding is None and not own.stated:
        notes += _signs_of_rounding(table, np.where(rules.codes == 0, numbers, np.nan), own.scope, whole)
    return notes


def rounding_offer(notes: Iterable[str]) -> Note | None:
    """Join what these notes suggest of rounding, each for its own table, into one remedy."""
    offers = [note for note in map(Note, dict.fromkeys(notes)) if note.remedies and note.remedies[0].ready]
    offers = [note for note in offers if note.remedies[0].changes.get("rounding")]
    if not offers:
        return None
    changes = [note.remedies[0].changes for note in offers]
    rules = list(dict.fromkeys(rule for one in changes for rule in one["rounding"]))
    joined = {name: value for one in changes for name, value in one.items()} | {"rounding": rules}
    more = " Other tables have such signs too." if any(one != changes[0] for one in changes) else ""
    return Note(offers[0].sentence, more, Remedy("If they were rounded, add", **joined))


@contextmanager
def offering_rounding(notes: Iterable[str]) -> Iterator[None]:
    """Where a refusal asks how the figures were rounded, first offer what the notes suggest."""
    try:
        yield
    except InputError as refusal:
        asks = any(way.changes.get("rounding") == CHOOSE for way in refusal.remedies)
        offer = rounding_offer(notes) if asks else None
        if offer is None:
            raise
        raise InputError(refusal.cause + " " + offer, *refusal.remedies, place=refusal.place) from None


def misfit_refusal(table: Printed, numbers: Reals, misfits: Mask, rules: Column, *, whole: bool) -> InputError:
    """Refuse a number that its rule cannot give, and offer rules that can."""
    assert table.values is not None
    entry = int(misfits.argmax())
    rule: Rule = rules.at(entry)
    under = rules.codes == rules.codes[entry]
    numbers = np.where(under, numbers, np.nan)
    cause = f"{as_text(table.values.at(entry))} cannot be printed if figures are {_in_words(rule, whole)}."
    ways = []
    telling = ~np.isnan(numbers) & (numbers != 0)
    extent = all_except(table, telling, misfits & under)
    if extent is not None and len(np.unique(numbers[extent.rows])) >= len(extent.excepted):
        cause += f" All fit except where {_rows(extent.excepted)}."
        ways.append(Remedy("If those are not rounded, add", rounding=[f"{scope}none" for scope in extent.excepted]))
    evident = evident_rounding(table, numbers, whole=whole)
    if evident is not None and not evident[1].excepted + evident[1].only and evident[0] != rule.rounding:
        ways.append(Remedy("Every figure fits", "instead", rounding=[f"{rule.scope}{evident[0]}"]))
    which = "these rows are" if rule.for_rows else "this file is"
    if rule.scope or rule.rounding is None or rule.rounding.ptable is None:
        ways.append(Remedy(f"If {which} not rounded, use", rounding=[f"{rule.scope}none"]))
    source = "preset" if rule.rounding is None or rule.rounding.ptable is None else "ptable"
    ways.append(Remedy("Otherwise correct", **{"rounding" if rule.stated else source: CHOOSE}))
    return InputError(cause, *ways, place=table.place(entry))


def mark_offer(table: Printed, readings: Readings, mark: str, *, whole: bool) -> tuple[Note, Range] | None:
    """Quote what the file says of a mark's range, with the remedy that adopts it."""
    hidden = {reading.text for reading in readings.distinct if reading.kind == Kind.HIDDEN}
    said = said_of_mark(table.texts, mark, whole=whole, alone=len(hidden) <= 1)
    if said is None:
        return None
    quote, (lower, upper) = said
    ways = [Remedy("If that holds, use", marks=[as_setting(mark, (lower, upper))])]
    prints_zeros = any(reading.kind == Kind.EXACT and reading.value == 0 for reading in readings.distinct)
    if whole and lower == 0 and upper and prints_zeros:
        ways.append(Remedy("or, as zeros are printed,", marks=[as_setting(mark, (1, upper))]))
    return Note(str(quote), *ways), (lower, upper)


def _in_words(rule: Rule, whole: bool) -> str:
    return "exact, not rounded" if rule.rounding is None else rule.rounding.in_words(whole=whole)


def _rows(scopes: tuple[str, ...]) -> str:
    return listed(scope[:-1] for scope in scopes)


def _preset_exception(note: str, rule: Rule, own: Rule, numbers: Reals, rules: Column, whole: bool) -> str:
    note += " The agency does not round national figures."
    if own.rounding is None or own.rounding.misfits(numbers[rules.rows_with([rule])], whole=whole).any():
        return note
    return Note(note, Remedy("If it did here, add", rounding=[f"{rule.scope}{own.rounding}"]))


def _signs_of_rounding(table: Printed, numbers: Reals, scope: str, whole: bool) -> list[str]:
    """What the file says outranks what its figures show. Notes may serve other tables, so the best fit is meant."""
    quotes = {rounding: quote for quote, rounding in reversed(list(said_of_rounding(table.texts)))}
    extents = {rounding: find_extent(table, numbers, rounding, whole=whole) for rounding in quotes}
    printed = (~np.isnan(numbers) & (numbers != 0)).sum()
    fitting = {
        rounding: extent
        for rounding, extent in extents.items()
        if extent is not None and (extent.only or 2 * extent.rows.sum() > printed or extent.rows.sum() > 9)
    }
    if fitting:
        rounding = max(fitting, key=lambda one: (fitting[one].rows.sum(), one.base))
        way = Remedy("If that holds, add", rounding=fitting[rounding].setting(scope, rounding))
        return [Note(f"{quotes[rounding]} {_shown(rounding, fitting[rounding])}.", way)]
    evident = evident_rounding(table, numbers, whole=whole)
    if evident is None:
        return []
    rounding, extent = evident
    ways = [Remedy("If they were rounded, add", rounding=extent.setting(scope, rounding))]
    if rounding.method is Method.NEAREST:
        ways.append(Remedy("or", rounding=extent.setting(scope, replace(rounding, method=Method.RANDOM))))
    return [Note(f"{_shown(rounding, extent)}, which is hardly chance.", *ways)]


def _shown(rounding: Rounding, extent: Extent) -> str:
    what = "midpoints of bands of" if rounding.method is Method.MIDPOINT else "multiples of"
    sentence = f"The numbers are all {what} {rounding.base}"
    if extent.only:
        return f"{sentence} where {_rows(extent.only)}"
    return f"{sentence}, except where {_rows(extent.excepted)}" if extent.excepted else sentence
