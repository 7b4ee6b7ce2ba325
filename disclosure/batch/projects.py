"""The project: files with all that was chosen about them. The app and a batch both work through it, so they agree."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from disclosure.auditing import Result, audit_release, fingerprints, read_subject
from disclosure.bounds import Control
from disclosure.errors import InputError
from disclosure.phrases import counted, listed
from disclosure.protection import Board, Mended, Protected, Request, Trial, mend_draft, open_board, protect_request
from disclosure.protection.checking import has_quick_bounds
from disclosure.protection.folder import LAYOUT
from disclosure.protection.request import FOR_CELLS
from disclosure.protection.run import read_input
from disclosure.readers import Upload, described_format, read_table
from disclosure.readers.text.columns import as_text
from disclosure.reports.wording import plain_name
from disclosure.settings import CHOICES, Choices, Settings, Topic, Way
from disclosure.settings.protection import WAYS, other_way
from disclosure.tables.account import Caution
from disclosure.tables.publication import Kind, Publication, Subject
from disclosure.tables.variables import Variable

# With any of these, a figure is judged by what lies within it or is said of it, which an audit of counts cannot do.
OF_CONTRIBUTIONS = ("amount", "contributor", "weight", "waiver", "respondents", "largest", *FOR_CELLS)
SPELLING = ("header", "encoding", "separator", "decimal")

# These say whom a release must protect and withstand. So a way that cannot heed them must not pass over them.
_OF_THE_OUTSIDER = (*(name for name in OF_CONTRIBUTIONS if name in CHOICES), "previous")
# Of a confidential table, only protection reads these settings, by these ways.
_FOR_PROTECTION = {
    "hierarchies": tuple(Way),
    "marks": (Way.SUPPRESSION,),
    "ptable": (Way.NOISE,),
    **dict.fromkeys(FOR_CELLS, tuple(Way)),
}

SafeRelease = Protected | Mended


@dataclass(frozen=True)
class Project:
    """It keeps the choices of every way, and each piece of work takes its own. Every file is in memory."""

    files: tuple[Upload, ...] = ()
    settings: Settings = field(default_factory=Settings)
    choices: Choices = field(default_factory=Choices)
    way: Way | None = None
    keys: Upload | None = None  # the records with the keys that were drawn for noise

    @property
    def judges_contributions(self) -> bool:
        return not self.settings.published and any(name in self.given() for name in OF_CONTRIBUTIONS)

    @property
    def has_pattern(self) -> bool:
        """Whether its audit is of the tables with some figures hidden: by hand, or by the rules on contributions."""
        return bool(self.choices.hide or self.choices.ranks()) or self.judges_contributions

    def given(self) -> dict[str, Any]:
        """Return the settings and choices that differ from their defaults."""
        return self.settings.given() | self.choices.given()

    def changed(self, **values: Any) -> "Project":
        """Replace settings and choices, by name. None leaves one out."""
        choices = {name: values.pop(name) for name in list(values) if name in CHOICES}
        return replace(self, settings=replace(self.settings, **values), choices=replace(self.choices, **choices))

    def without(self, file: Upload) -> "Project":
        return replace(self, files=tuple(other for other in self.files if other != file))

    def narrowed(self, way: Way | None) -> "Project":
        """Leave out what this way does not read, or with None what a plain audit does not."""
        unread = [name for name, ways in WAYS.items() if way not in ways]
        if not self.settings.published:
            unread += [name for name, ways in _FOR_PROTECTION.items() if way not in ways]
        return replace(self.changed(**dict.fromkeys(unread)), way=way, keys=self.keys if way is Way.NOISE else None)

    def board(self) -> Board:
        """Return the figures that can be hidden or kept by hand, with none chosen yet."""
        own = self.narrowed(Way.SUPPRESSION).changed(hide=None, keep=None)
        return open_board(own.files, own.settings, own.choices)

    def chosen(self, board: Board) -> tuple[set[int], set[int]]:
        """Return the figures that are hidden by hand, and those that are kept."""
        return set(map(board.find, self.choices.named("hide"))), set(map(board.find, self.choices.named("keep")))

    def audit(self, control: Control, subject: Subject | None = None, board: Board | None = None) -> Result:
        """A caller that has the `subject` or the `board` already can spare their reading."""
        if self.has_pattern:
            board = board or self.board()
            hide, keep = self.chosen(board)
            hide |= set(np.flatnonzero(board.primary).tolist()) if self.judges_contributions else set()
            return _judged(board, board.check(hide, keep, control))
        settings = self.narrowed(None).settings
        subject = subject or read_subject(self.files, settings)
        return audit_release(subject, settings, control, inputs=fingerprints(self.files, settings, subject))

    def protect(self, way: Way, control: Control) -> SafeRelease:
        for name in (name for name in _OF_THE_OUTSIDER if name in self.given() and way not in WAYS[name]):
            raise other_way(name, WAYS[name])
        own = self.narrowed(way)
        read = read_input(own.files, own.settings, Choices() if own.settings.published else own.choices)
        if not isinstance(read, Request):
            true = own.as_true_table(read.publication)
            if true is not None and (way is not Way.SUPPRESSION or _has_every_total(read.publication)):
                return true.protect(way, control)
            if way is not Way.SUPPRESSION:
                raise InputError("A draft can be mended only by hiding more.")
            read = read if own.choices == Choices() else read_input(own.files, own.settings, own.choices)
        if has_quick_bounds(read.table.variables if isinstance(read, Request) else read.publication.release.variables):
            read = replace(read, choices=replace(read.choices, exact_bounds=True))
        if isinstance(read, Request):
            return protect_request(replace(read, saved_keys=own.keys), way, control)
        return mend_draft(read, control)

    def as_true_table(self, publication: Publication) -> "Project | None":
        """Return the project of the same table as true counts, if it is one plain table that hides nothing.

        Then every way can protect it, and lone contributors are guarded. The reader of counts must find the same
        categories, so that neither a subtotal nor a percentage can have been taken for one.
        """
        release, origins = publication.release, publication.origins
        told = self.settings.given(Topic.PUBLISHED, Topic.READING).keys() - {"published", *SPELLING}
        exact = np.isin(publication.kinds, (Kind.EXACT, Kind.ABSENT)).all() and release.decimals is None
        plain = release.ratios is None and not any(one.groups or one.tiers for one in release.variables)
        alone = len(self.files) == len(origins.files) == 1 and not described_format(self.files[0])
        if told or publication.warnings or not (exact and plain and alone):
            return None
        whole = (tuple(variable.name for variable in release.variables),)
        true = self.changed(published=None, margins=whole, sheet=next(iter(origins.sheets), None))
        with suppress(InputError):
            if _categories(read_table(self.files[0], true.settings).variables) == _categories(release.variables):
                return true
        return None


def public_files(release: SafeRelease) -> dict[str, bytes]:
    return release.public | {f"{LAYOUT}/{name}": data for name, data in release.layout.items()}


def _categories(variables: Sequence[Variable]) -> dict[str, set[str]]:
    return {variable.name: set(map(as_text, variable.categories)) for variable in variables}


def _has_every_total(publication: Publication) -> bool:
    """A true table is protected with all its totals, which would hide more than one without them needs."""
    return len(publication.kinds) == math.prod(variable.size + 1 for variable in publication.release.variables)


def _judged(board: Board, trial: Trial) -> Result:
    """Protection asks more of a pattern than an audit does. Its objection becomes a caution, so every report has it."""
    audit = trial.audit
    if trial.decision is audit.decision:
        return audit
    failing = tuple(map(tuple, board.nodes[trial.failing].tolist()))
    names = [plain_name(board.variables, nodes) for nodes in failing]
    text = (
        "Printed against the rules, or given away to an outsider who adds up hidden figures and knows which are zero: "
        f"{listed(names, 4)}."
    )
    caution = Caution(f"{counted(len(names), 'figure')} not yet protected", text, certain=True, figures=failing)
    return replace(audit, record=replace(audit.record, warnings=(*audit.record.warnings, caution)))
