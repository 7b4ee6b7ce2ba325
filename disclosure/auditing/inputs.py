"""From files and settings to the release that is audited."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from disclosure.auditing.bands import in_bands
from disclosure.errors import Choose, InputError, Note, Remedy, mention
from disclosure.findings.record import Input, fingerprint, full_path
from disclosure.phrases import listed
from disclosure.readers import described_format, read_known, read_publication, read_table
from disclosure.readers.formats.dispatch import Source
from disclosure.readers.grids.patterns import expand
from disclosure.readers.structure.groupings import parse_groupings
from disclosure.readers.text.columns import folded
from disclosure.settings import OPTIONS, Form, Settings, Topic
from disclosure.settings.values import split_hierarchies, split_names, split_pairs
from disclosure.tables.margins import Family, named_family, order_family, split_margins
from disclosure.tables.publication import Publication, Subject
from disclosure.tables.release import Release, release_margins
from disclosure.tables.table import Table
from disclosure.tables.tiers import axes_of, column_names, with_margins


def find_sources(sources: Sequence[Source], settings: Settings) -> list[Source]:
    """Replace patterns and folders by their files. A file that a setting names is none of a folder's tables."""
    return expand(sources, paths_read([], settings))


def read_subject(sources: Sequence[Source], settings: Settings) -> Subject:
    """Read a publication, or a table and the margins of it that would be released."""
    if not sources:
        raise InputError("No table was given. Name a file.")
    if _is_published(sources, settings):
        for name in settings.given(Topic.MARGINS):
            cause = mention(name) + " is for a confidential table, so it does not go with " + mention("published", True)
            raise InputError(cause + ".", Remedy("Leave out", **{name: None}))
        return read_publication(list(sources), settings)
    for name in settings.given(Topic.PUBLISHED):
        cause = mention(name) + " is for tables as an outsider sees them."
        raise InputError(cause, Remedy("If these are, add", published=True))
    if len(sources) > 1:
        way = Remedy("Name one table, or add", "to link published ones", published=True)
        raise InputError(f"{len(sources)} files were given.", way)
    return _read_margins(sources[0], settings)


def files_read(sources: Sequence[Source], settings: Settings) -> list[Any]:
    """Return the sources, and the files that the settings name."""
    given = settings.given()
    named = [value for name, value in given.items() if OPTIONS[name].form is Form.FILE]
    return [*sources, *named, *(file for _, file in split_hierarchies(settings.hierarchies))]


def paths_read(sources: Sequence[Source], settings: Settings) -> list[Path]:
    return [full_path(file) for file in files_read(sources, settings) if isinstance(file, str | os.PathLike)]


def fingerprints(sources: Sequence[Source], settings: Settings, subject: Subject | None = None) -> tuple[Input, ...]:
    """With the `subject` that was read, the files that were found beside the sources are listed too."""
    beside = subject.beside if isinstance(subject, Publication) else ()
    return tuple(map(fingerprint, [*files_read(sources, settings), *beside]))


def usual_order(source: Source, settings: Settings) -> int:
    """Return the order to suggest: 2, unless the table has only one variable. Records are too many to read for this."""
    with suppress(InputError):
        if not settings.records:
            return min(2, len(column_names(read_table(source, settings).variables)))
    return 1 if len(split_names(settings.variables) or ()) == 1 else 2


def _is_published(sources: Sequence[Source], settings: Settings) -> bool:
    if settings.published or settings.given(Topic.MARGINS):
        return settings.published
    return settings.metadata is not None or any(map(described_format, sources))


def _read_margins(source: Source, settings: Settings) -> Release:
    if settings.margins is None and settings.order is None:
        raise InputError(
            "Nothing is named for release.",
            Remedy("Say what would be released, with", margins=Choose("area*sex,area*age")),
            Remedy("or", order=usual_order(source, settings)),
            Remedy("If the file is itself what an outsider sees, add", published=True),
        )
    table, family = with_family(in_bands(read_table(source, with_needed_variables(settings)), settings), settings)
    known = None if settings.known is None else read_known(settings.known, table.variables, encoding=settings.encoding)
    return release_margins(replace(table, notes=(*table.notes, *_about_unsplit(table, family))), family, known)


def _about_unsplit(table: Table, family: Family) -> Iterator[Note]:
    """The parts of a cell can all be in doubt while their sum is known. A single margin is such sums, and printed."""
    split = {axis for margin in family for axis in axes_of(table.variables, margin)}
    unsplit = [one.name for axis, one in enumerate(table.variables) if axis not in split and one.size > 1]
    if unsplit and len(family) > 1:
        cause = f"No margin is split by {listed(unsplit)}, which keeps cells in doubt even where their sum is exposed."
        kept = column_names([table.variables[axis] for axis in sorted(split)])
        yield Note(cause, Remedy("To judge those sums, add", variables=",".join(kept)))


def with_needed_variables(settings: Settings) -> Settings:
    """Of a file of records, only the columns that the margins need are variables."""
    if not settings.records or settings.margins is None or settings.variables is not None:
        return settings
    return replace(settings, variables=columns_needed(split_margins(settings.margins), settings))


def with_family(table: Table, settings: Settings) -> tuple[Table, Family]:
    """Return the margins that the settings name, after the table with the groups that they print."""
    names = column_names(table.variables)
    if settings.margins is None:
        family = order_family(settings.order or 0, len(names))
    else:
        family = named_family(split_margins(settings.margins), names)
    return replace(table, variables=with_margins(table.variables, family)), family


def columns_needed(margins: list[tuple[str, ...]], settings: Settings) -> list[str]:
    """Return the columns of a file of records that these margins split, themselves or through a grouping."""
    grouped = {folded(grouping.name): grouping.variable for grouping in parse_groupings(settings.groupings)}
    named = [name for margin in margins for name in margin] + list(grouped.values())
    named += [name.strip() for pair in split_pairs(settings.nested) for name in pair if name]
    named += split_names(settings.overlap) or ()
    first = {folded(name): name for name in reversed(named) if folded(name) not in grouped}
    return [name for name in dict.fromkeys(named) if first.get(folded(name)) == name]
