"""What an agency published, as an outsider reads it."""

import itertools
import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from disclosure.errors import CHOOSE, InputError, Note, Remedy, mention
from disclosure.phrases import quoted
from disclosure.readers.assembly.families import families, table_names
from disclosure.readers.assembly.maps import with_maps, without_overlaps
from disclosure.readers.assembly.publication import assemble
from disclosure.readers.assembly.ratios import find_ratios
from disclosure.readers.assembly.side_by_side import side_by_side
from disclosure.readers.conventions.meaning import Meaning, interpret
from disclosure.readers.conventions.noise import with_noise
from disclosure.readers.conventions.offers import offering_rounding
from disclosure.readers.conventions.ranges import Readings
from disclosure.readers.conventions.scopes import without_rules_of
from disclosure.readers.formats.dispatch import Source, read_all_printed
from disclosure.readers.formats.jj import is_whole, read_jj
from disclosure.readers.formats.jj_syntax import parse_jj
from disclosure.readers.formats.jsonstat import dataset_names
from disclosure.readers.grids.companions import Companions, is_companion
from disclosure.readers.grids.options import Options, find, not_found, position
from disclosure.readers.grids.signatures import is_jj, is_jsonstat
from disclosure.readers.grids.sources import Upload, load
from disclosure.readers.grids.workbooks import is_workbook, sheet_names
from disclosure.readers.known import with_known
from disclosure.readers.layouts.appearance import with_row_names
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.ratio_rows import without_ratio_rows
from disclosure.readers.layouts.ratio_tables import without_ratio_tables
from disclosure.readers.layouts.tidy import split_headings
from disclosure.readers.pages.books import sheets_opened
from disclosure.readers.pages.omitted import account_of_omitted, cautions_of_omitted
from disclosure.readers.structure.arranging import arrange
from disclosure.readers.structure.coded import Ranges
from disclosure.readers.structure.groupings import parse_groupings
from disclosure.readers.structure.log import Log
from disclosure.readers.structure.namesakes import Namesakes, find_namesakes
from disclosure.readers.structure.overlaps import map_names
from disclosure.readers.structure.repeats import without_repeating_columns
from disclosure.readers.structure.stated import check_options
from disclosure.readers.text.amounts import MAX_DECIMALS, decimal_places
from disclosure.readers.text.columns import as_text
from disclosure.readers.text.numerals import Number, parse_number
from disclosure.settings import Settings, Topic
from disclosure.settings.values import several, split_hierarchies, split_names, split_pairs
from disclosure.tables.account import Role
from disclosure.tables.limits import MAX_TOTAL
from disclosure.tables.omissions import key_in, leaving_out
from disclosure.tables.publication import Kind, Publication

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
    maps, overlaps = map_names(settings), None
    if maps:
        given, overlaps = without_overlaps(given, maps, options)
    try:
        tables, files = _read_all(given, options, settings.sheet)
        companions.check_used(tree for _, tree in split_hierarchies(settings.hierarchies))
        _check_omitted(options, tables)
        if options.omitted:
            settings = replace(settings, rounding=without_rules_of(options.omitted, tables, settings.rounding))
        publication = _publication(tables, files, options, settings)
    except InputError as refusal:
        unreadable = _unreadable(refusal, given, options, settings)
        if unreadable:
            refusal.offer(leaving_out(unreadable))
        raise
    publication = replace(publication, beside=tuple(dict.fromkeys(companions.beside)))
    if overlaps is not None:
        publication = with_maps(publication, maps, overlaps)
    return with_known(publication, settings.known, settings.encoding)


def _publication(
    tables: list[Printed], files: list[int], options: Options, settings: Settings, *, whole: bool = True
) -> Publication:
    """Options may name what is not here, unless these tables are the `whole` publication."""
    tables = without_repeating_columns(tables, _named_columns(tables, settings))
    counts = without_ratio_tables([without_ratio_rows(table, options) for table in tables], options.ignore)
    files = [files[place] for place in counts]
    namesakes = [find_namesakes(table) for table in counts.values()]
    tables = [table if one is None else one.apart for table, one in zip(counts.values(), namesakes, strict=True)]
    if whole:
        check_options(tables, settings)
    meaning = interpret(tables, settings)
    log = Log([line for table in tables for line in table.account] + account_of_omitted(options))
    ranges = _in_units(meaning, _tolerance(settings.tolerance, meaning.whole))
    with offering_rounding([*(line.text for line in log.lines), *_file_notes(tables, meaning.readings)]):
        tables, found = families(tables, files, ranges, settings, log)
        link = partial(
            _linked, every=tables, namesakes=namesakes, all_ranges=ranges, meaning=meaning, settings=settings
        )
        linked = [one for family in found for one in _linked_or_apart(family, link, files, settings, log)]
    found, parts = [family for family, _ in linked], [part for _, part in linked]
    publication = parts[0]
    if len(parts) > 1:
        names = table_names([tables[family[0]] for family in found])
        publication = side_by_side(parts, names, log, share=settings.link != "none")
    notes = dict.fromkeys(
        [*meaning.notes, *_file_notes(tables, meaning.readings), *log.notes, *publication.release.notes]
    )
    doubts = log.doubts if (publication.kinds == Kind.HIDDEN).any() else []
    warnings = dict.fromkeys((*(one for table in tables for one in table.warnings), *meaning.warnings, *doubts))
    warnings |= dict.fromkeys(cautions_of_omitted(options))
    release = replace(publication.release, notes=tuple(notes), account=tuple(dict.fromkeys(log.lines)))
    publication = replace(publication, release=release, threshold=meaning.threshold, warnings=tuple(warnings))
    if settings.ptable is not None:
        publication = with_noise(publication, [meaning.readings[file] for family in found for file in family])
    return publication


def _unreadable(refusal: InputError, sources: list[Any], options: Options, settings: Settings) -> list[str]:
    """Return the table that was refused and each other that fails likewise when read alone, if some table is left."""
    first = _blamed(refusal)
    if first is None:
        return []
    unreadable, readable = [first], len(sources) > 1
    for file in (source for source in sources if isinstance(source, Upload)):
        sheets: Sequence[str | None] = sheets_opened(file, options)
        for sheet in sheets or [None]:
            while True:
                own = replace(options, sheet=sheet, linked=True, omit=(*options.omit, *unreadable), omitted={})
                try:
                    tables = read_all_printed(file, own)
                    if tables:
                        _publication(tables, [0] * len(tables), own, settings, whole=False)
                        readable = True
                except InputError as error:
                    key = _blamed(error) if _question(error) == _question(refusal) else None
                    readable |= key is None
                    if key is not None and key not in unreadable:
                        unreadable.append(key)
                        continue
                break
    return unreadable if readable else []


def _question(refusal: InputError) -> set[str]:
    """A table that only waits for the meaning of its figures is not to be left out for another's fault."""
    return {name for remedy in refusal.remedies[:1] for name in remedy.changes} & {"marks", "magnitude", "rounding"}


def _blamed(refusal: InputError) -> str | None:
    """A refusal that begins with an option is about that, whatever tables it goes on to list."""
    opening = itertools.takewhile(lambda part: isinstance(part, str), Note(refusal.message).parts)
    return key_in("".join(map(str, opening)))


def _check_omitted(options: Options, tables: list[Printed]) -> None:
    met = [str(key_in(name)).casefold() for name in options.omitted]
    for key in options.omit:
        if not any(f"{key.casefold()}/".startswith(f"{one}/") for one in met):
            others = dict.fromkeys(filter(None, (key_in(table.name) for table in tables)))
            raise not_found(mention("ignore") + ": the publication", "table", key, list(others))
    if not tables:
        raise InputError(mention("ignore") + " leaves no table to audit.")


def _linked_or_apart(
    family: list[int], link: Callable[..., Publication], files: list[int], settings: Settings, log: Log
) -> list[tuple[list[int], Publication]]:
    """A link within one file is only a guess. If it fails the tables stand side by side, and that is a doubt."""
    own = Log()
    try:
        linked = [(family, link(family, log=own))]
    except InputError as refusal:
        if len(family) == 1 or settings.link == "all" or len({files[table] for table in family}) > 1:
            log.extend(own)
            raise
        own = Log()
        linked = [([table], link([table], log=own)) for table in family]
        text = "Tables that seem to count the same people could not be linked, and were audited side by side. "
        text += Note(refusal.cause if refusal.place is None else f"{refusal.place}: " + refusal.cause)
        way = Remedy("If they count different people, add", link="none")
        own.say(linked[0][1].origins.files[0], Role.UNUSED, Note(text, way))
        own.doubt("tables that could not be linked", Note(text, way))
    log.extend(own)
    return linked


def _linked(
    family: list[int],
    every: list[Printed],
    namesakes: list[Namesakes | None],
    all_ranges: list[Ranges],
    meaning: Meaning,
    settings: Settings,
    log: Log,
) -> Publication:
    """Return the publication of some tables that count the same people."""
    tables = [every[file] for file in family]
    ranges = [all_ranges[file] for file in family]
    readings = [meaning.readings[file] for file in family]
    whole = meaning.whole
    arranged, linked = arrange(tables, ranges, settings, log)
    for one, nodes in zip((namesakes[file] for file in family), linked.nodes, strict=True):
        if one is not None:
            one.confirm(linked.variables, nodes, log)
    hidden = [np.array([reading.kind == Kind.HIDDEN for reading in one.distinct])[one.codes] for one in readings]
    linked, ratios, origins = find_ratios(tables, ranges, hidden, linked, settings, log, counts=whole)
    tables = [replace(table, closed=own.closed) for table, own in zip(tables, arranged, strict=True)]
    tolerance = _tolerance(settings.tolerance, whole)
    zero = settings.absent == "zero"
    publication = assemble(tables, readings, linked, whole=whole, absent_is_zero=zero, tolerance=tolerance)
    release = replace(publication.release, ratios=ratios, variables=with_row_names(linked.variables, tables[0]))
    totals = tuple(table.totals for table in arranged)
    return replace(publication, release=release, origins=replace(publication.origins, ratios=origins, totals=totals))


def _in_units(meaning: Meaning, tolerance: Number | None) -> list[Ranges]:
    """Amounts are scaled to their last printed place, and may be off by half of that, or by the tolerance."""
    ranges = [one.ranges() for one in meaning.readings]
    if meaning.whole:
        return ranges
    places = [min(decimal_places(reading.value for reading in one.distinct), MAX_DECIMALS) for one in meaning.readings]
    unit = 10.0 ** max(places)
    halves = [unit * max(float(tolerance or 0), 0.5 / 10**own) for own in places]
    return [
        (np.where(lower < 0, lower * unit - half, np.maximum(lower * unit - half, 0)), upper * unit + half)
        for (lower, upper), half in zip(ranges, halves, strict=True)
    ]


def _named_columns(tables: list[Printed], settings: Settings) -> list[str]:
    """Return the columns that the user's options speak of as variables."""
    if settings.variables is not None:
        return [column.name for table in tables for column in table.labels]
    named = [name for pairs in (settings.totals, settings.not_totals) for name, _ in split_pairs(pairs)]
    named += [name for pair in split_pairs(settings.nested) for name in pair]
    named += [as_text(name) for name, _ in split_hierarchies(settings.hierarchies)]
    named += [name for one in parse_groupings(settings.groupings) for name in (one.name, one.variable)]
    lists = (settings.not_nested, settings.overlap, settings.sensitive, settings.flat, settings.layer)
    return named + [name for names in lists for name in split_names(names) or ()]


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


def _read_all(sources: list[Any], options: Options, sheet: Any) -> tuple[list[Printed], list[int]]:
    """Return every table, and for each a number that those of one file share."""
    if not sources:
        raise InputError("No table was given. Name at least one file.")
    parts = _with_sheets(sources, [] if sheet is None else several(sheet), options.encoding)
    options = replace(options, linked=len(parts) > 1)
    tables, files = [], []
    for i, (source, chosen) in enumerate(parts, 1):
        own = read_all_printed(source, replace(options, sheet=chosen), f"Table {i}" if options.linked else None)
        tables += own
        files += [i if chosen is None else id(source)] * len(own)
    if len(tables) > 1:
        _check_named(tables, options)
    uses = Counter(table.name for table in tables)
    return [replace(t, name=f"{t.name} (file {i})") if uses[t.name] > 1 else t for i, t in enumerate(tables, 1)], files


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
    names += [name for table in tables if table.measures is not None for name in table.measures.labels]
    counts = split_headings(options.count, names) if options.count else []
    for name in (*counts, *replace(options, count=None).columns, *(name for name, _ in options.wide)):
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
    """Each note is given once. One that does not hold for every file names the first for which it does."""
    holding: dict[str, list[str]] = {}
    for table, one in zip(tables, readings, strict=True):
        for note in dict.fromkeys((*table.notes, *one.notes)):
            holding.setdefault(note, []).append(table.name)
    notes = []
    for note, names in holding.items():
        more = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
        notes.append(note if len(names) == len(tables) else f"{names[0]}{more}: " + note)
    return notes
