"""Figures with cell-key noise: each stands for the counts that the p-table can turn into it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from disclosure.errors import InputError, Remedy, mention
from disclosure.readers.conventions.presets import Preset
from disclosure.readers.conventions.ranges import Readings
from disclosure.readers.conventions.rounding import Method, Rounding
from disclosure.readers.ptables import read_ptable
from disclosure.settings import Settings
from disclosure.settings.values import split_roundings
from disclosure.tables.publication import Publication


def under_ptable(agency: Preset, settings: Settings, *, whole: bool) -> Preset:
    """Return the rules with the p-table in place of the rounding. A rule for a file or for some rows outranks it."""
    if not whole:
        raise InputError("A p-table is for counts, and these figures are amounts.", Remedy("Leave out", ptable=None))
    if any(not scope for scope, _ in split_roundings(settings.rounding)):
        both = mention("ptable") + " and " + mention("rounding")
        raise InputError(both + " both say how every figure was changed. Keep one.")
    ptable = read_ptable(settings.ptable)
    return replace(agency, rounding=Rounding(Method.NOISE, ptable.largest, ptable=ptable), unrounded=())


def with_noise(publication: Publication, readings: Sequence[Readings]) -> Publication:
    """Add what the ranges of the figures leave out: their gaps."""
    gapped = {(one.text, one.lower, one.upper): one.gaps for some in readings for one in some.distinct if one.gaps}
    origins, figures = publication.origins, publication.release.figures
    texts = {text for text, _, _ in gapped}
    candidates = np.flatnonzero(np.array([text in texts for text in origins.texts])[origins.text])
    gaps = [
        (figure, value)
        for figure in candidates.tolist()
        for value in gapped.get((publication.printed(figure), figures.lower[figure], figures.upper[figure]), ())
    ]
    release = replace(publication.release, gaps=np.array(gaps, dtype=np.int64).T if gaps else None)
    return replace(publication, release=release, noisy=True)
