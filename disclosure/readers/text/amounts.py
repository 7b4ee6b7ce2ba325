"""Amounts as whole numbers of a small unit, so that 0.1 + 0.2 is 0.3."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
from scipy import sparse

from disclosure.readers.text.columns import row_keys
from disclosure.readers.text.numerals import Number
from disclosure.tables.arrays import Integers
from disclosure.tables.limits import MAX_AMOUNT
from disclosure.tables.publication import UNKNOWN, Protection, Publication
from disclosure.tables.release import INFINITY, Figures, Relations
from disclosure.tables.variables import Variable

MAX_DECIMALS = 9


@dataclass(frozen=True)
class Scale:
    """Numbers are held in units of 10^-decimals, and an exact figure may be out by `tolerance` units."""

    decimals: int = 0
    tolerance: int = 0

    def floor(self, numbers: Iterable[Number]) -> Integers:
        return np.array([math.floor(number * 10**self.decimals) for number in numbers], dtype=np.int64)

    def ceiling(self, numbers: Iterable[Number | None]) -> Integers:
        return np.array([INFINITY if n is None else math.ceil(n * 10**self.decimals) for n in numbers], dtype=np.int64)

    def nearest(self, numbers: Iterable[Number | None]) -> Integers:
        return np.array([UNKNOWN if n is None else round(n * 10**self.decimals) for n in numbers], dtype=np.int64)

    def text(self, units: int) -> str:
        return f"{Decimal(units).scaleb(-self.decimals).normalize():f}"


def decimal_places(numbers: Iterable[Number | None]) -> int:
    exponents = (number.normalize().as_tuple().exponent for number in numbers if isinstance(number, Decimal))
    return max(0, -min(map(int, exponents), default=0))


def room_for_decimals(total: float) -> int:
    """Return how many decimal places keep a table with this total within the limit."""
    return max((d for d in range(MAX_DECIMALS + 1) if total * 10**d <= MAX_AMOUNT), default=0)


def spare_decimals(publication: Publication) -> int:
    """Return how many more decimal places a publication of amounts has room for."""
    release, levels = publication.release, publication.protection
    numbers = [release.figures.lower, release.figures.upper, publication.values]
    numbers += [] if levels is None else [levels.lower, levels.upper, levels.sliding]
    numbers += [] if release.relations is None else [release.relations.rhs]
    largest = max(float(np.abs(some[_is_finite(some)]).sum(dtype=float)) for some in numbers)
    return min(room_for_decimals(largest), MAX_DECIMALS - (release.decimals or 0))


def with_more_decimals(publication: Publication, more: int) -> Publication:
    """Return the same amounts, held in a unit that has `more` decimal places."""
    if more <= 0:
        return publication

    def finer(units: Integers) -> Integers:
        return np.asarray(units * np.where(_is_finite(units), 10**more, 1))

    release, levels = publication.release, publication.protection
    figures, relations, decimals = release.figures, release.relations, (release.decimals or 0) + more
    release = replace(
        release,
        figures=Figures(figures.nodes, finer(figures.lower), finer(figures.upper)),
        truth=None if release.truth is None else finer(release.truth),
        relations=None if relations is None else Relations(relations.matrix, finer(relations.rhs)),
        decimals=decimals,
    )
    if levels is not None:
        levels = Protection(finer(levels.lower), finer(levels.upper), finer(levels.sliding))
    tolerance = publication.tolerance * 10**more
    return replace(
        publication, release=release, values=finer(publication.values), protection=levels, tolerance=tolerance
    )


def _is_finite(units: Integers) -> np.ndarray:
    return np.asarray((units != UNKNOWN) & (np.abs(units) < INFINITY))


def parts_were_rounded(variables: Sequence[Variable], nodes: Integers, values: Integers, unit: int) -> bool:
    """Tell whether some total misses the sum of its parts, by no more than rounding each to `unit` can explain."""
    nodes, values = nodes[values != UNKNOWN], values[values != UNKNOWN]
    for axis, variable in enumerate(variables):
        node = nodes[:, axis]
        part = node < variable.size
        if part.all() or not part.any():
            continue
        line = row_keys((nodes[:, other] for other in range(len(variables)) if other != axis), len(nodes))
        starts, members = variable.members
        covers = sparse.csr_array((np.ones(len(members), dtype=np.int64), members, starts))[variable.size :].T
        where, shape = (line[part], node[part]), (line.max() + 1, variable.size)
        sums, parts = (
            (sparse.csr_array((weights, where), shape) @ covers)[line[~part], node[~part] - variable.size]
            for weights in (values[part], np.ones(part.sum(), dtype=np.int64))
        )
        miss = np.abs(values[~part] - sums)
        if ((parts == np.diff(starts)[node[~part]]) & (miss > 0) & (2 * miss <= (parts + 1) * unit)).any():
            return True
    return False
