"""The figures of a release as it prints them, in plain arrays. A protected release can be given in the same way."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from disclosure.evidence.statements.citations import span, unit_of
from disclosure.reports.picture.looks import Status
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.margins import maximal
from disclosure.tables.nodes import kept_axes
from disclosure.tables.publication import UNKNOWN, Kind, Origins, Publication, Subject
from disclosure.tables.release import Release
from disclosure.tables.variables import Variable

_STATUSES = {Kind.EXACT: Status.PRINTED, Kind.ROUNDED: Status.ROUNDED, Kind.ABSENT: Status.ABSENT}


@dataclass(frozen=True, eq=False)
class Printing:
    """Every array has an entry for each figure."""

    tables: Mapping[str, Integers]  # by name, the figures that each prints
    nodes: Integers
    kinds: NDArray[np.int8]  # values of Kind
    values: Integers  # true, or UNKNOWN, in multiples of `1 / unit`
    primary: Mask
    text: Callable[[int], str]  # a figure's number or mark, as it is printed
    unit: int = 1
    origins: Origins | None = None  # where the `tables` are its files, in order

    def status(self, figure: int, any_primary: bool) -> Status:
        if self.kinds[figure] != Kind.HIDDEN:
            return _STATUSES[Kind(self.kinds[figure])]
        if not any_primary:
            return Status.HIDDEN
        return Status.PRIMARY if self.primary[figure] else Status.SECONDARY


def printed_as(shown: Integers, hidden: Mask, mark: str, unit: int) -> Callable[[int], str]:
    """Return the `text` of figures that are either a number or one mark."""
    return lambda figure: mark if hidden[figure] else span(int(shown[figure]), int(shown[figure]), unit)


def printing_of(subject: Subject) -> Printing:
    release = subject.release if isinstance(subject, Publication) else subject
    figures, unit = release.figures, unit_of(release)

    def as_range(figure: int) -> str:
        return span(int(figures.lower[figure]), int(figures.upper[figure]), unit)

    if isinstance(subject, Release):
        kinds = np.where(figures.exact, Kind.EXACT, Kind.HIDDEN).astype(np.int8)
        values = np.where(figures.exact, figures.lower, UNKNOWN)
        tables = _by_margin(release.variables, figures.nodes)
        return Printing(tables, figures.nodes, kinds, values, np.zeros(len(figures), dtype=bool), as_range, unit)
    origins = subject.origins
    if not any(origins.texts):  # it was made in memory
        tables = _by_margin(release.variables, figures.nodes)
        return Printing(tables, figures.nodes, subject.kinds, subject.values, subject.primary, as_range, unit)
    tables = {name: np.flatnonzero(origins.file == file) for file, name in enumerate(origins.files)}
    if origins.repeats is not None and origins.repeats.size:
        for file, name in enumerate(origins.files):
            tables[name] = np.union1d(tables[name], origins.repeats[0, origins.repeats[1] == file])
    return Printing(
        tables, figures.nodes, subject.kinds, subject.values, subject.primary, subject.printed, unit, origins
    )


def _by_margin(variables: Sequence[Variable], nodes: Integers) -> dict[str, Integers]:
    """Make a table of each largest set of variables that figures split, with its totals."""
    patterns, places = kept_axes(variables, nodes)
    tables = {}
    for margin in maximal(np.flatnonzero(pattern).tolist() for pattern in patterns):
        inside = np.delete(patterns, margin, axis=1).sum(axis=1) == 0
        name = " by ".join(variables[axis].name for axis in margin) or "The grand total"
        tables[name] = np.flatnonzero(inside[places])
    return tables
