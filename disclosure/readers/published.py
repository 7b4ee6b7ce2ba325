"""What an agency published, as an outsider reads it."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from disclosure.errors import CHOOSE, InputError, Remedy, mention
from disclosure.phrases import quoted
from disclosure.readers.conventions.meaning import interpret
from disclosure.readers.conventions.noise import with_noise
from disclosure.readers.conventions.ranges import Readings
from disclosure.readers.formats.dispatch import Source, read_all_printed
from disclosure.readers.formats.jj import is_whole, read_jj
from disclosure.readers.formats.jj_syntax import parse_jj
from disclosure.readers.formats.jsonstat import dataset_names
from disclosure.readers.grids.companions import Companions, is_companion
from disclosure.readers.grids.options import Options, find, position
from disclosure.readers.grids.signatures import is_jj, is_jsonstat
from disclosure.readers.grids.sources import Upload, load
from disclosure.readers.grids.workbooks import is_workbook, sheet_names
from disclosure.readers.known import with_known
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import Totals
from disclosure.readers.structure.linking import link
from disclosure.readers.structure.publication import assemble
from disclosure.readers.text.columns import as_text
from disclosure.readers.text.numerals import Number, parse_number
from disclosure.settings import Settings, Topic
from disclosure.settings.values import several, split_hierarchies
from disclosure.tables.limits import MAX_TOTAL
from disclosure.tables.publication import Publication

# The settings that a JJ file takes, or that cannot change what it says.
_BESIDE_JJ = ("published", "magnitude", "tolerance", "encoding", "absent", "header", "separator", "decimal", "metadata")


def read_publication(sources: Source | Sequence[Source], settings: Settings) -> Publication:
    """Read published tables, linked through the variables that they share. docs/published.md describes the options.

    Each assumption made is a sentence in the release's `notes`. Figures that contradict one another are not looked
    for, except for one that is printed twice.
    """
    given = list(sources) if isinstance(sources, list | tuple) else [sources]
    given = [load(source) if isinstance(source, str | os.PathLike | Upload) else source for source in given]
    companions = Companions.of(given, settings.metadata)
    given = [source for source in given if not is_companion(source)] or given
    options = Options.of(settings, companions=companions, published=True)
    for source in given:
        if isinstance(source, Upload) and is_jj(source):
            return _read_problem(source, settings, alone=len(given) == 1 and not companions.given)
    tables = _read_all(given, options, settings.sheet)
    hierarchies = [(as_text(name), tree) for name, tree in split_hierarchies(settings.hierarchies)]
    companions.check_used(tree for _, tree in hierarchies)
    meaning = interpret(tables, settings)
    readings = meaning.readings
    whole = meaning.whole
    ranges = [one.ranges() for one in readings]
    linked = link(tables, ranges, Totals.of(settings.totals, settings.not_totals), hierarchies, settings.encoding)
    tolerance = _tolerance(settings.tolerance, whole)
    absent_is_zero = settings.absent == "zero"
    publication = assemble(tables, readings, linked, whole=whole, absent_is_zero=absent_is_zero, tolerance=tolerance)
    release = publication.release
    notes = [*meaning.notes, *_file_notes(tables, readings), *linked.notes, *release.notes]
    account = dict.fromkeys((*(line for table in tables for line in table.account), *release.account))
    warnings = dict.fromkeys((*(one for table in tables for one in table.warnings), *meaning.warnings))
    release = replace(release, notes=tuple(notes), account=tuple(account))
    publication = replace(publication, release=release, threshold=meaning.threshold, warnings=tuple(warnings))
    if settings.ptable is not None:
        publication = with_noise(publication, readings)
    publication = replace(publication, beside=tuple(dict.fromkeys(companions.beside)))
    return with_known(publication, settings.known, settings.encoding)


def _read_problem(file: Upload, settings: Settings, *, alone: bool) -> Publication:
    cause = f"{file.name} is a JJ file, which states its own cells, statuses and sums."
    if not alone:
        raise InputError(cause, Remedy("Audit it alone"))
    unread = [name for name in settings.given(Topic.PUBLISHED, Topic.READING) if name not in _BESIDE_JJ]
    if unread:
        raise InputError(cause, Remedy("Leave out", **dict.fromkeys(unread)))
    problem = parse_jj(file, settings.encoding)
    whole = not settings.magnitude and is_whole(problem)
    publication = read_jj(problem, whole=whole, tolerance=_tolerance(settings.tolerance, whole))
    return with_known(publication, settings.known, settings.encoding)


def _read_all(sources: list[Any], options: Options, sheet: Any) -> list[Printed]:
    if not sources:
        raise InputError("No table was given. Name at least one file.")
    parts = _with_sheets(sources, [] if sheet is None else several(sheet), options.encoding)
    options = replace(options, linked=len(parts) > 1)
    tables = [
        table
        for i, (source, chosen) in enumerate(parts, 1)
        for table in read_all_printed(source, replace(options, sheet=chosen), f"Table {i}" if options.linked else None)
    ]
    if len(tables) > 1:
        _check_named(tables, options)
    uses = Counter(table.name for table in tables)
    return [replace(t, name=f"{t.name} (file {i})") if uses[t.name] > 1 else t for i, t in enumerate(tables, 1)]


def _with_sheets(
    sources: list[Any], sheets: list[str | int], encoding: str | None
) -> list[tuple[Any, str | int | None]]:
    """Pair each workbook with every chosen sheet that it has, and each JSON-stat file with every chosen dataset."""
    if not sheets:
        return [(source, None) for source in sources]
    parts: list[tuple[Any, str | int | None]] = []
    every: list[str] = []
    for source in sources:
        file = source if isinstance(source, Upload) else None
        names = sheet_names(file) if file and is_workbook(file) else ()
        names = dataset_names(file, encoding) if file and is_jsonstat(file) else names
        every += names
        own = [s for s in sheets if names and (str(s).isdecimal() or position(str(s), names) is not None)]
        parts += [(file, chosen) for chosen in own] or [(file or source, None)]
    for unused in (sheet for sheet in sheets if all(sheet != chosen for _, chosen in parts)):
        find(str(unused), every, "The publication", "sheet")
    return parts


def _check_named(tables: list[Printed], options: Options) -> None:
    """Each file may lack a column that an option names, but a name that none has is a mistake."""
    columns = [c for table in tables for c in (*table.labels, *table.others, table.values) if c is not None]
    names = list(dict.fromkeys(column.name for column in columns))
    for name in (*options.columns, *(name for name, _ in options.wide)):
        if all(position(name, [other]) is None for other in names):
            find(name, names, "The publication")


def _tolerance(tolerance: float | str | None, whole: bool) -> Number | None:
    if tolerance is None:
        return None
    if whole:
        ways = Remedy("Add", magnitude=True), Remedy("For rounded counts, use", rounding=CHOOSE)
        raise InputError(mention("tolerance") + " is for amounts.", *ways)
    number = parse_number(tolerance)
    if number is None or not 0 <= number <= MAX_TOTAL // 10**6:
        raise InputError(
            mention("tolerance") + f" {quoted(tolerance)} is no amount from 0 to a million. Write one such as 0.5."
        )
    return number


def _file_notes(tables: list[Printed], readings: list[Readings]) -> list[str]:
    """A note that holds for every file is given once, and any other with its file's name."""
    own = [(*table.notes, *one.notes) for table, one in zip(tables, readings, strict=True)]
    notes = (
        note if all(note in other for other in own) else f"{table.name}: " + note
        for table, some in zip(tables, own, strict=True)
        for note in some
    )
    return list(dict.fromkeys(notes))
