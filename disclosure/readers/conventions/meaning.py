"""What the figures of printed tables say, given the agency's marks, flags and rounding."""

from collections.abc import Sequence
from dataclasses import dataclass

from disclosure.errors import CHOOSE, Choose, InputError, Note, Remedy, mention
from disclosure.phrases import listed, quoted
from disclosure.readers.conventions.figures import Marks, read_figures
from disclosure.readers.conventions.legends import explanation
from disclosure.readers.conventions.marks import UnknownMarkError, in_words, meaning_of, parse_marks, spelt_out
from disclosure.readers.conventions.noise import under_ptable
from disclosure.readers.conventions.offers import mark_offer
from disclosure.readers.conventions.presets import find_preset
from disclosure.readers.conventions.ranges import Readings
from disclosure.readers.conventions.scopes import rules_by_entry
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import shown
from disclosure.readers.text.columns import all_distinct, as_text
from disclosure.settings import Settings
from disclosure.settings.values import split_names
from disclosure.tables.account import Caution
from disclosure.tables.publication import Kind

_MOST_MARKS = 20


@dataclass(frozen=True, eq=False)
class Meaning:
    readings: list[Readings]  # one for each table
    whole: bool  # the figures are counts, and not amounts
    threshold: int | None  # counts below this are small, where a preset says so
    notes: tuple[str, ...]  # of the whole publication; each table's own are in its readings
    warnings: tuple[Caution, ...] = ()


def interpret(tables: Sequence[Printed], settings: Settings) -> Meaning:
    """Return the range of every printed figure, or refuse a mark whose meaning nobody gave.

    A rule of rounding may name any column in a table's `labels` or `others`, and a flag is an entry's `status`.
    """
    agency = find_preset(settings.preset)
    marks = Marks(agency.marks, parse_marks(settings.marks))
    hidden = split_names(settings.hidden)
    if hidden is not None:
        _check_hidden(tables, hidden)
    whole = not (settings.magnitude or any(table.magnitude for table in tables))
    if settings.ptable is not None:
        agency = under_ptable(agency, settings, whole=whole)
    rules = rules_by_entry(tables, settings.rounding, agency)
    bases = (rule.rounding.base for column in rules for rule in column.labels if rule.rounding)
    if whole and any(base != int(base) for base in bases):
        way = Remedy("If the figures are amounts, add", magnitude=True)
        raise InputError("Counts are rounded to a whole base.", way)
    readings = [
        read_figures(table, own, marks, settings, whole=whole) for table, own in zip(tables, rules, strict=True)
    ]
    _refuse_unknown_marks(tables, readings, whole)
    notes = [f"The preset {settings.preset} gives the rules of {agency.title}."] if settings.preset else []
    if agency.rounding is not None and agency.rounding.ptable is not None:
        notes += agency.rounding.ptable.notes
    warnings = []
    for table, one in zip(tables, readings, strict=True):
        _refuse_hidden_labels(table, one)
        for mark, note in _narrower_marks(table, one, whole).items():
            # The user may know better than the file does. A preset does not.
            if meaning_of(mark, marks.stated):
                notes.append(note)
            else:
                warnings.append(Caution("a mark that the file's notes narrow", note, certain=False))
    return Meaning(readings, whole, agency.threshold, tuple(dict.fromkeys(notes)), tuple(dict.fromkeys(warnings)))


def _narrower_marks(table: Printed, readings: Readings, whole: bool) -> dict[str, Note]:
    """Find the marks of which the file's notes tell an outsider more than the audit was told."""
    if not table.texts:
        return {}
    used = {one.text: (one.lower, one.upper) for one in readings.distinct if one.kind == Kind.HIDDEN}
    notes = {}
    for mark, (lower, upper) in list(used.items())[:_MOST_MARKS]:
        offer = None if spelt_out(mark, whole=whole) else mark_offer(table, readings, mark, whole=whole)
        if offer is None:
            continue
        note, (least, most) = offer
        if least > lower or (most is not None and (upper is None or most < upper)):
            notes[mark] = f"{quoted(shown(mark))} was read as {in_words((lower, upper))}, but " + note
    return notes


def _check_hidden(tables: Sequence[Printed], hidden: tuple[str, ...]) -> None:
    """One of several files may hide nothing, but statuses that none has are a mistake."""
    columns = [table.status.used() for table in tables if table.status is not None]
    if not columns:
        raise InputError(
            mention("hidden") + " lists statuses.", Remedy("Name the column that holds them with", status=CHOOSE)
        )
    statuses = dict.fromkeys(as_text(label) for column in columns for label in column.labels)
    if {status.casefold() for status in statuses}.isdisjoint(status.casefold() for status in hidden):
        files = " or ".join(table.name for table in tables[:3])
        raise InputError(
            f"No row of {files} has a status that "
            + mention("hidden")
            + f" lists. The statuses are {listed(statuses, 20)}.",
            Remedy("If nothing is hidden, leave out", status=None, hidden=None),
        )


def _refuse_unknown_marks(tables: Sequence[Printed], readings: list[Readings], whole: bool) -> None:
    places = {mark: place for one in reversed(readings) for mark, place in one.unknown.items()}
    marks = tuple(dict.fromkeys(mark for one in readings for mark in one.unknown))
    if not marks:
        return
    first = str(shown(marks[0]))
    ways = [
        Remedy("Say what it means:", "for any value", marks=[f"{first}=0.."]),
        Remedy("or", "for a range", marks=[f"{first}=1..4"]),
        Remedy("or", "for zero", marks=[f"{first}=0"]),
    ]
    if not marks[0] and ", column " in places[""]:
        ways.append(Remedy("If the row is only a heading, delete it"))
    others = f" Also unknown: {listed(map(shown, marks[1:]))}." if marks[1:] else ""
    cause = f"{quoted(first) if marks[0] else 'an empty cell'} is not a number, and marks differ between agencies."
    table, one = next((table, one) for table, one in zip(tables, readings, strict=True) if one.unknown)
    if all(reading.text != marks[0] for reading in one.distinct):
        cause = f"the flag {quoted(first)} stands only beside zeros or blanks, which may be hidden figures."
    offer = mark_offer(table, one, marks[0], whole=whole)
    if offer is not None:
        cause = f"{cause} " + offer[0]
        ways[0] = Remedy("Otherwise say what it means:", "for any value", marks=[f"{first}=0.."])
        ways = [way for way in ways if all(way.changes != offered.changes for offered in offer[0].remedies)]
    elif quote := explanation(table.texts, marks[0]):
        cause = f"{cause} {quote}"
    raise UnknownMarkError(Note(cause, *ways, others), place=places[marks[0]], marks=marks)


def _refuse_hidden_labels(table: Printed, readings: Readings) -> None:
    """Refuse rows that look alike because a mark stands in place of their label."""
    marks = {reading.text for reading in readings.distinct if reading.kind == Kind.HIDDEN}
    marks = {mark for mark in marks if len(mark) > mark.isalpha() and not any(map(str.isdigit, mark))}
    for column in table.labels:
        hidden = column.rows_with(marks)
        if hidden.any() and not all_distinct([other.take(hidden) for other in table.labels]):
            entry = int(hidden.argmax())
            raise InputError(
                f"the label in {quoted(column.name)} is itself hidden, as {quoted(column.at(entry))}, so some rows "
                "cannot be told apart.",
                Remedy("Give each a label of its own"),
                Remedy("or take each row of a wide file as a category, with", variables="row", wide=Choose("NAME")),
                place=f"{table.name}, row {table.rows[entry]}",
            )
