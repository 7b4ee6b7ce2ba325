"""A draft as it was given, and what it would show with more of it hidden."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from disclosure.auditing import Result, audit_release, fingerprints
from disclosure.auditing.hints import Hints
from disclosure.auditing.inputs import find_sources, read_subject
from disclosure.auditing.likely_marks import with_likely_marks
from disclosure.bounds import Control
from disclosure.errors import InputError, Remedy, mention
from disclosure.findings import Decision, Input
from disclosure.findings.keys import find_nodes
from disclosure.protection.layout.drafts import only_masked
from disclosure.protection.mending.problems import Stated, read_stated
from disclosure.readers.conventions.marks import as_setting, meaning_of, parse_marks
from disclosure.readers.conventions.presets import find_preset
from disclosure.readers.formats.dispatch import Source
from disclosure.readers.grids.sources import Upload, load
from disclosure.settings import Choices, Settings
from disclosure.tables.arrays import Mask
from disclosure.tables.nodes import locate
from disclosure.tables.publication import Kind, Origins, Publication
from disclosure.tables.release import INFINITY, Figures, Ratios
from disclosure.tables.variables import describe

# The choices that mean something for a draft.
FOR_DRAFTS = ("keep", "hide", "outsider", "cost", "exact_bounds", "symbol", "vouch")
_NOT_CONFIDENTIAL = re.compile(r"|not a.*|n[./]?a\.?|\[[xz]\]|missing|unreliable", re.IGNORECASE)
_SPARE_MARKS = ("x", "[c]", "[hidden]")


@dataclass(frozen=True, eq=False)
class Cover:
    """What is hidden beyond the draft's own marks."""

    figures: Mask
    ratios: Mask

    def __or__(self, other: "Cover") -> "Cover":
        return Cover(self.figures | other.figures, self.ratios | other.ratios)

    def __len__(self) -> int:
        return int(self.figures.sum() + self.ratios.sum())


@dataclass(frozen=True, eq=False)
class Given:
    publication: Publication
    sources: tuple[Source, ...]
    settings: Settings
    choices: Choices
    inputs: tuple[Input, ...]
    mark: str  # for each further figure; it admits any value from `least` upward
    least: int
    masked: Mask  # hidden by a number format alone
    problem: Stated | None = None

    @property
    def marked(self) -> Mask:
        return np.asarray(self.publication.kinds == Kind.HIDDEN)

    @property
    def printed(self) -> Mask:
        """The figures that show a number, and so could still be hidden."""
        return np.isin(self.publication.kinds, (Kind.EXACT, Kind.ROUNDED))

    @property
    def counts(self) -> bool:
        return self.publication.release.decimals is None

    @property
    def informed(self) -> bool:
        return self.choices.outsider == "informed" and self.counts and self.threshold > 1

    @property
    def threshold(self) -> int:
        """A JJ file names its primary cells, so it has no small counts unless the user says so."""
        own = self.publication.threshold if self.problem is None else 1
        return self.settings.policy(own).threshold

    @cached_property
    def small(self) -> Mask:
        """The printed counts that are small."""
        figures = self.publication.release.figures
        return self.printed & figures.exact & (figures.lower >= 1) & (figures.lower < self.threshold) & self.counts

    def marks(self) -> list[str]:
        """Return the user's marks, and the one for further figures."""
        marks = parse_marks(self.settings.marks) | {self.mark: (self.least, None)}
        return [as_setting(mark, meaning) for mark, meaning in marks.items()]

    def nothing(self) -> Cover:
        ratios = self.publication.release.ratios
        return Cover(np.zeros_like(self.marked), np.zeros(0 if ratios is None else len(ratios), dtype=bool))

    def covering(self, figures: Mask) -> Cover:
        return self.closed(Cover(figures & self.printed, self.nothing().ratios))

    def closed(self, cover: Cover) -> Cover:
        """A percentage goes with its count, and with one whose cell it shares. Printed, it would nearly restore it."""
        release, origins = self.publication.release, self.publication.origins
        if release.ratios is None:
            return cover
        ratios = cover.ratios | (locate(release.ratios.parts, release.figures.nodes[cover.figures]) >= 0)
        if origins.ratios is not None:
            ratios |= (
                locate(_places(origins.ratios, origins.files), _places(origins, origins.files)[cover.figures]) >= 0
            )
        return Cover(cover.figures, ratios)

    def named(self, setting: str) -> Mask:
        """Mark the figures that `hide` or `keep` names."""
        release = self.publication.release
        wanted = np.array([find_nodes(release.variables, figure) for figure in self.choices.named(setting)])
        if not len(wanted):
            return np.zeros_like(self.marked)
        shown = self.printed | self.marked
        lacking = locate(wanted, release.figures.nodes[shown]) < 0
        if lacking.any():
            figure = describe(release.variables, wanted[np.argmax(lacking)])
            raise InputError(mention(setting) + f": the draft has no figure for {figure}. Name one that it prints.")
        return shown & (locate(release.figures.nodes, wanted) >= 0)

    def shown(self, cover: Cover) -> Publication:
        """Return the draft with more hidden. What lies behind its files is no part of that, as they are built anew."""
        publication, release, origins = self.publication, self.publication.release, self.publication.origins
        lower, upper = (self.least, INFINITY) if self.problem is None else self.problem.limits
        figures = Figures(
            release.figures.nodes,
            np.where(cover.figures, lower, release.figures.lower),
            np.where(cover.figures, upper, release.figures.upper),
        )
        kept = np.flatnonzero(~cover.ratios)
        ratios = None if release.ratios is None or not len(kept) else _some(release.ratios, kept)
        origins = replace(
            origins,
            texts=(*origins.texts, self.mark),
            text=np.where(cover.figures, len(origins.texts), origins.text),
            ratios=None if ratios is None or origins.ratios is None else _some_origins(origins.ratios, kept),
        )
        guarded = publication.primary if publication.primary.any() else self.marked
        return replace(
            publication,
            release=replace(release, figures=figures, ratios=ratios),
            kinds=np.where(cover.figures, Kind.HIDDEN, publication.kinds).astype(np.int8),
            origins=origins,
            primary=guarded | (cover.figures & (self.small | self.named("hide"))),
            warnings=(),
        )

    def rules(self) -> Settings:
        """Return the settings of an audit within the search."""
        given = self.settings
        return Settings(
            threshold=self.threshold if self.counts else None,
            only_small=given.only_small,
            small_sums=given.small_sums or self.informed or given.overlap is not None,
            sensitive=given.sensitive,
            lower_protection=given.lower_protection,
            upper_protection=given.upper_protection,
            sliding_protection=given.sliding_protection,
            verdicts_only=True,
        )

    def audit(self, cover: Cover, control: Control, hints: Hints | None = None, **settings: Any) -> Result:
        """Raises `Stopped` rather than return a verdict that the time left open."""
        control.check()
        rules = replace(self.rules(), **settings)
        result = audit_release(self.shown(cover), rules, control, inputs=self.inputs, hints=hints)
        if result.decision is not Decision.SAFE:
            control.check()
        return result


def read_draft(sources: Sequence[Source], settings: Settings, choices: Choices | None = None) -> Given:
    """Read tables as `audit` does, once, for any number of patterns."""
    choices = choices or Choices()
    settings = replace(settings, published=True)
    for name in choices.given():
        if name not in FOR_DRAFTS:
            cause = mention(name) + " is for a confidential table, and not for a draft."
            raise InputError(cause, Remedy("Leave out", **{name: None}))
    if settings.ptable is not None:
        raise InputError("Noisy counts are mended as the noise is drawn.", Remedy("Protect the records", by="noise"))
    found = find_sources(sources, settings)
    loaded = tuple(load(one) if isinstance(one, str | os.PathLike | Upload) else one for one in found)
    publication = read_subject(loaded, settings)
    inputs = fingerprints(found, settings, publication)
    publication = with_likely_marks(publication, settings, settings.control())
    assert isinstance(publication, Publication)
    mark, least = _mark_for_more(publication, settings, choices)
    problem = None if publication.release.relations is None else read_stated(loaded, publication, settings)
    return Given(publication, loaded, settings, choices, inputs, mark, least, only_masked(loaded, publication), problem)


def _mark_for_more(publication: Publication, settings: Settings, choices: Choices) -> tuple[str, int]:
    """Take the draft's commonest mark for any value, so that nobody can tell the further figures from its own."""
    figures, origins = publication.release.figures, publication.origins
    meanings = {**find_preset(settings.preset).marks, **parse_marks(settings.marks)}
    symbol = choices.symbol
    endless = (publication.kinds == Kind.HIDDEN) & (figures.upper >= INFINITY)
    used = Counter(origins.texts[text] for text in origins.text[endless].tolist())
    own = sorted(
        (mark for mark in meanings if not _NOT_CONFIDENTIAL.fullmatch(mark)),
        key=lambda mark: (mark != "[c]" or not used[mark], -used[mark]),
    )
    most = 1 if publication.release.decimals is None else 0
    for mark in own if symbol == "x" else [symbol]:
        lower, upper = meaning_of(mark, meanings) or (0, None)
        if upper is None and lower in (0, most):
            return mark, int(lower)
    if symbol != "x":
        cause = mention("symbol", symbol) + " has a narrower meaning in this draft, and a further figure may be large."
        raise InputError(cause, Remedy("Leave out", symbol=None))
    return next((mark for mark in _SPARE_MARKS if meaning_of(mark, meanings) is None), "[withheld]"), 0


def _places(origins: Origins, files: Sequence[str]) -> np.ndarray:
    numbers = np.array([files.index(name) if name in files else len(files) for name in origins.files])
    columns = 0 * origins.row if origins.column is None else origins.column
    return np.stack([numbers[origins.file], origins.row, columns], axis=1)


def _some(ratios: Ratios, kept: np.ndarray) -> Ratios:
    numbers = (one[kept] for one in (ratios.parts, ratios.wholes, ratios.lower, ratios.upper, ratios.scale))
    texts, places = (tuple(one[place] for place in kept.tolist()) for one in (ratios.texts, ratios.places))
    return Ratios(*numbers, texts=texts, places=places)  # type: ignore[misc]


def _some_origins(origins: Origins, kept: np.ndarray) -> Origins:
    column = None if origins.column is None else origins.column[kept]
    return replace(origins, file=origins.file[kept], row=origins.row[kept], text=origins.text[kept], column=column)
