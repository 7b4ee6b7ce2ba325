"""A project's files as previews and as data. Each is worked out once for what it depends on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from disclosure.app.state import session
from disclosure.app.state.steps import Data
from disclosure.app.state.workspace import digest, workspace
from disclosure.auditing import read_subject
from disclosure.batch.projects import OF_CONTRIBUTIONS, Project
from disclosure.protection import read_request
from disclosure.readers import Preview, Upload, preview
from disclosure.readers.grids.companions import is_companion
from disclosure.readers.grids.options import Options
from disclosure.readers.layouts.sheet import Sheet
from disclosure.readers.layouts.tidy import count_columns
from disclosure.readers.layouts.totals import is_total_word
from disclosure.readers.previews import placed, tables_in
from disclosure.readers.text.columns import Column, as_text
from disclosure.settings import Choices, Settings, Topic
from disclosure.settings.values import split_names
from disclosure.tables.publication import Subject
from disclosure.tables.release import release_margins

_MOST_LABELS = 500
_BESIDE = {
    "contributor": "Contributor",
    "weight": "Weights",
    "waiver": "Waivers",
    "respondents": "Contributors",
    "largest": "Largest",
}


@dataclass(frozen=True, eq=False)
class Page:
    """One sheet or file, and the tables that the settings find on it."""

    file: Upload
    preview: Preview
    tables: Sequence[Sheet]

    @cached_property
    def columns(self) -> list[dict[int, Column]]:
        """For each table, its columns by their positions."""
        return [placed(table, self.preview.grid) for table in self.tables]


def pages_of(project: Project) -> list[Page]:
    settings, work = project.settings, workspace()
    how = {"encoding": settings.encoding, "separator": settings.separator}
    layout = Settings.of(settings.given(Topic.PUBLISHED, Topic.READING) | {"records": settings.records})
    pages = []
    for number, file in enumerate(tables_of(project)):
        look = partial(preview, file, companions=[*project.files, *filter(None, [settings.metadata])], **how)
        previews = work.remembered(f"preview {number}", digest(project.files, settings.metadata, how), look)
        pages += work.remembered(
            f"pages {number}", digest(project.files, layout), partial(_pages, file, previews, layout)
        )
    return pages


def tables_of(project: Project) -> list[Upload]:
    return [file for file in project.files if not is_companion(file)] or list(project.files)


def read(project: Project) -> Data:
    """Also teach the controls what the files call things."""
    pages = pages_of(project)
    _learn(pages, None)
    own = _for_reading(project)
    settings = own.settings
    subject = workspace().remembered("read", digest(own), lambda: _subject(own))
    tables = [] if settings.records else _tables(pages)
    usual = [table.names[place] for table in tables for place in count_columns(table.names, Options())]
    counted = split_names(own.choices.amount) or (usual if settings.count is None else [settings.count])
    data = Data(subject, any(map(_is_finished, tables)), tuple(counted), _beside(own.choices))
    _learn(pages, data)
    return data


def _beside(choices: Choices) -> dict[str, str]:
    return {name: word for choice, word in _BESIDE.items() for name in split_names(getattr(choices, choice)) or ()}


def _pages(file: Upload, previews: list[Preview], settings: Settings) -> list[Page]:
    return [Page(file, *one) for one in zip(previews, tables_in(file, previews, settings), strict=True)]


def _for_reading(project: Project) -> Project:
    """A confidential table is read once, for any margins and rules. Of records, the margins may say what is read."""
    own = project.narrowed(None)
    settings = own.settings
    if settings.published:
        return own
    if not (settings.records and settings.margins and not settings.variables):
        kept = Settings.of(settings.given(Topic.PUBLISHED, Topic.READING, Topic.MARGINS))
        order = 1 if project.judges_contributions else 0
        own = replace(own, settings=replace(kept, margins=None, order=order, known=settings.known))
    return own.changed(**{name: value for name, value in project.given().items() if name in OF_CONTRIBUTIONS})


def _subject(project: Project) -> Subject:
    if not project.judges_contributions:
        return read_subject(project.files, project.settings)
    return release_margins(read_request(project.files[0], project.settings, project.choices).table, ((),))


def _tables(pages: Sequence[Page]) -> list[Sheet]:
    return [table for page in pages for table in page.tables]


def _is_finished(table: Sheet) -> bool:
    """Categories across the top, or totals, show that somebody laid the table out for readers."""
    labels = (label for column in table.columns for label in column.labels[-_MOST_LABELS:])
    return bool(table.across) or any(map(is_total_word, labels))


def _learn(pages: Sequence[Page], data: Data | None) -> None:
    labels: dict[str, list[str]] = {}
    for table in _tables(pages):
        for column in (*table.columns, *table.aside, *table.across):
            texts = (as_text(label) for label in column.labels[:_MOST_LABELS])
            words = [text for text in texts if text and text != column.name]
            labels[column.name] = list(dict.fromkeys([*labels.get(column.name, ()), *words]))
    for variable in () if data is None else data.release.variables:
        for shown, _ in variable.columns:
            labels[shown.name] = list(map(as_text, shown.labels[:_MOST_LABELS]))
    sheets = [page.preview.sheet for page in pages if page.preview.sheet is not None]
    session.session().vocabulary = session.Vocabulary(labels, list(dict.fromkeys(sheets)))
