"""From files and settings to the release that is audited."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from disclosure.auditing.options import Form, Topic
from disclosure.auditing.settings import OPTIONS, Settings
from disclosure.errors import InputError
from disclosure.findings.record import Input, fingerprint, full_path
from disclosure.readers import described_format, read_known, read_publication, read_table
from disclosure.readers.formats.dispatch import Source
from disclosure.readers.grids.options import split_pairs
from disclosure.tables.margins import named_family, order_family, split_margins
from disclosure.tables.publication import Publication, Subject
from disclosure.tables.release import Release, release_margins


def read_subject(sources: Sequence[Source], settings: Settings) -> Subject:
    """Read a publication, or a table and the margins of it that would be released."""
    if not sources:
        raise InputError("No table was given. Name a file.")
    if _is_published(sources, settings):
        _refuse(settings.given(Topic.MARGINS), "is for a confidential table, so it does not go with --published.")
        reading = settings.given(Topic.PUBLISHED, Topic.READING)
        reading.pop("published", None)
        return read_publication(list(sources), known=settings.known, **reading)
    _refuse(settings.given(Topic.PUBLISHED), "is for tables as an outsider sees them. If these are, add --published.")
    if len(sources) > 1:
        raise InputError(f"{len(sources)} files were given. Name one table, or add --published to link published ones.")
    return _read_margins(sources[0], settings)


def files_read(sources: Sequence[Source], settings: Settings) -> list[Any]:
    """Return the sources, and the files that the settings name."""
    given = settings.given()
    named = [value for name, value in given.items() if OPTIONS[name].form is Form.FILE]
    if isinstance(trees := settings.hierarchies, Mapping):
        named += [one for some in trees.values() for one in (some if isinstance(some, list | tuple) else [some])]
    else:
        named += [file for _, file in split_pairs(trees, "--hierarchy VARIABLE=FILE")]
    return [*sources, *named]


def paths_read(sources: Sequence[Source], settings: Settings) -> list[Path]:
    return [full_path(file) for file in files_read(sources, settings) if isinstance(file, str | os.PathLike)]


def fingerprints(sources: Sequence[Source], settings: Settings, subject: Subject | None = None) -> tuple[Input, ...]:
    """With the `subject` that was read, the files that were found beside the sources are listed too."""
    beside = subject.beside if isinstance(subject, Publication) else ()
    return tuple(map(fingerprint, [*files_read(sources, settings), *beside]))


def _is_published(sources: Sequence[Source], settings: Settings) -> bool:
    if settings.published or settings.given(Topic.MARGINS):
        return settings.published
    return settings.metadata is not None or any(map(described_format, sources))


def _refuse(given: Mapping[str, Any], why: str) -> None:
    if given:
        raise InputError(f"{OPTIONS[next(iter(given))].flag} {why}")


def _read_margins(source: Source, settings: Settings) -> Release:
    if settings.margins is None and settings.order is None:
        raise InputError(
            "Say what would be released, with --margins 'area*sex,area*age' or --order 2. "
            "If the file is itself what an outsider sees, add --published."
        )
    margins = None if settings.margins is None else split_margins(settings.margins)
    reading = settings.given(Topic.READING)
    if settings.records and margins is not None:
        reading.setdefault("variables", list(dict.fromkeys(name for margin in margins for name in margin)))
    if isinstance(sheets := settings.sheet, tuple):
        if len(sheets) != 1:
            raise InputError("A table stands on one sheet, so give --sheet once. To link sheets, add --published.")
        reading["sheet"] = sheets[0]
    table = read_table(source, records=settings.records, names=settings.names, **reading)
    if margins is None:
        family = order_family(settings.order or 0, len(table.names))
    else:
        family = named_family(margins, table.names)
    known = None if settings.known is None else read_known(settings.known, table.variables, encoding=settings.encoding)
    return release_margins(table, family, known)
