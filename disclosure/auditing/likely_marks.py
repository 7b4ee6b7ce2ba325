"""Marks that an agency uses in a narrow sense in most of its files, and in a wider one in others.

An outsider tries the narrow sense first, and gives it up only if no table fits. So does the audit.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from disclosure.bounds import Control, Infeasible, find_table
from disclosure.encoding import encode
from disclosure.errors import Note, Remedy
from disclosure.phrases import quoted
from disclosure.readers.conventions.marks import Range, as_setting, in_words, parse_marks
from disclosure.readers.conventions.presets import find_preset
from disclosure.settings import Settings
from disclosure.tables.arrays import Mask
from disclosure.tables.publication import Kind, Publication, Subject


def with_likely_marks(subject: Subject, settings: Settings, control: Control) -> Subject:
    """Return the subject with the first of its preset's likely meanings that the figures do not rule out."""
    if not isinstance(subject, Publication) or subject.release.decimals is not None:
        return subject
    agency = find_preset(settings.preset)
    if not agency.likely:
        return subject
    stated = parse_marks(settings.marks)
    tried: list[dict[str, Range]] = []
    for likely in agency.likely:
        meanings = {mark: ends for mark, ends in likely.items() if mark not in stated and _hides(subject, mark).any()}
        if not meanings or meanings in tried:
            continue
        narrowed = _narrowed(subject, meanings)
        if _may_fit(narrowed, settings, control):
            way = Remedy("If this file differs, add", marks=[as_setting(mark, agency.marks[mark]) for mark in meanings])
            return _noting(
                narrowed,
                Note(f"The figures allow the usual and narrower sense, {_in_words(meanings)}, so it was used.", way),
            )
        tried.append(meanings)
    return _noting(subject, f"No table fits the usual sense, {_in_words(tried[-1])}.") if tried else subject


def _hides(publication: Publication, mark: str) -> Mask:
    origins = publication.origins
    is_mark = np.array([text == mark for text in origins.texts])
    return np.asarray(is_mark[origins.text] & (publication.kinds == Kind.HIDDEN))


def _narrowed(publication: Publication, meanings: Mapping[str, Range]) -> Publication:
    release = publication.release
    lower = release.figures.lower.copy()
    upper = release.figures.upper.copy()
    for mark, (least, most) in meanings.items():
        figures = _hides(publication, mark)
        lower[figures] = least
        upper[figures] = upper[figures] if most is None else most
    narrower = replace(release.figures, lower=lower, upper=upper)
    # A true table may lie outside the narrower ranges, so it must not serve as one that fits.
    return replace(publication, release=replace(release, figures=narrower, truth=None))


def _may_fit(publication: Publication, settings: Settings, control: Control) -> bool:
    """If time runs out, the reading that tells an outsider more stands."""
    try:
        find_table(encode(publication.release, settings.engine, settings.layer).program, control)
    except Infeasible:
        return False
    return True


def _in_words(meanings: Mapping[str, Range]) -> str:
    return "in which " + " and ".join(f"{quoted(mark)} is {in_words(ends)}" for mark, ends in meanings.items())


def _noting(publication: Publication, note: str) -> Publication:
    release = publication.release
    return replace(publication, release=replace(release, notes=(*release.notes, note)))
