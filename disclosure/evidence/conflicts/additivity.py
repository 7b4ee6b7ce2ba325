"""The commonest conflict, found without a solver: two ways of adding up to the same total disagree."""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from disclosure.evidence.statements.combinations import Combination
from disclosure.tables.arrays import Integers
from disclosure.tables.nodes import distinct_rows
from disclosure.tables.release import INFINITY, Figures, Release

_MOST_PAIRS = 2_000


@dataclass(frozen=True, eq=False)
class _Margin:
    """The figures that keep the same axes, one for each sum: the one with the tightest end, by side."""

    axes: frozenset[int]
    nodes: Integers
    floors: Integers
    ceilings: Integers


def find_mismatch(release: Release) -> tuple[Combination | None, Integers]:
    """Return the mismatch with the fewest figures, and for each figure the number of mismatches that it is in."""
    figures = release.given
    blame, best = np.zeros(len(figures), dtype=np.int64), None
    if release.relations is not None:
        return _broken_equation(release, figures), blame
    if (figures.lower < 0).any() and release.decimals is not None:
        return None, blame
    for parts, whole in itertools.islice(itertools.product(_margins(release, figures), repeat=2), _MOST_PAIRS):
        found = _compare(release, figures, parts, whole, blame)
        if found is not None and (best is None or len(found.rows) < len(best.rows)):
            best = found
    return best, blame


def _broken_equation(release: Release, figures: Figures) -> Combination | None:
    """Find the shortest listed equation that the figures of its own cells rule out. Any error counts, however small."""
    assert release.relations is not None
    matrix = release.relations.matrix
    inner = np.flatnonzero((figures.nodes < release.shape).all(axis=1))
    own = np.full(release.size, -1)
    own[np.ravel_multi_index(tuple(figures.nodes[inner].T), release.shape)] = inner
    for row, sign in itertools.product(np.argsort(np.diff(matrix.indptr), kind="stable").tolist(), (1, -1)):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        rows, factors = own[matrix.indices[entries]], sign * matrix.data[entries]
        ends = np.where(factors > 0, figures.upper[rows], figures.lower[rows])
        value = factors.astype(object) @ ends.astype(object) - sign * int(release.relations.rhs[row])
        if value < 0 and (rows >= 0).all() and (np.abs(ends) < INFINITY).all():
            every = tuple(map(Fraction, [*factors.tolist(), -sign]))
            return Combination(np.append(rows, len(figures) + row), every, Fraction(value), balanced=True)
    return None


def _margins(release: Release, figures: Figures) -> list[_Margin]:
    kept = figures.nodes < release.shape
    plain = np.flatnonzero((kept | (figures.nodes == [v.total for v in release.variables])).all(axis=1))
    patterns, pattern = distinct_rows(kept[plain].astype(np.int64))
    margins = []
    for index, axes in enumerate(patterns):
        rows = plain[pattern == index]
        nodes, places = distinct_rows(figures.nodes[rows])
        firsts = np.searchsorted(np.sort(places), np.arange(len(nodes)))
        floors, ceilings = (rows[np.lexsort([end[rows], places])][firsts] for end in (-figures.lower, figures.upper))
        margins.append(_Margin(frozenset(np.flatnonzero(axes).tolist()), nodes, floors, ceilings))
    return margins


def _compare(release: Release, figures: Figures, parts: _Margin, whole: _Margin, blame: Integers) -> Combination | None:
    """Within a cell of the axes that they share, `parts` cannot add up to more than all of `whole` does."""
    shared = sorted(parts.axes & whole.axes)
    keys, key = distinct_rows(np.concatenate([parts.nodes[:, shared], whole.nodes[:, shared]]))
    in_parts, in_whole = key[: len(parts.nodes)], key[len(parts.nodes) :]
    floors = figures.lower[parts.floors].clip(0)
    ceilings = figures.upper[whole.ceilings]
    bounded = ceilings < INFINITY
    excess = np.zeros(len(keys), dtype=np.int64)
    np.add.at(excess, in_parts, floors)
    np.subtract.at(excess, in_whole[bounded], ceilings[bounded])
    needed = math.prod([release.shape[axis] for axis in whole.axes - parts.axes])
    wrong = (excess > 0) & (np.bincount(in_whole[bounded], minlength=len(keys)) == needed)
    if not wrong.any():
        return None
    blame[parts.floors[wrong[in_parts]]] += 1
    blame[whole.ceilings[wrong[in_whole]]] += 1
    worst = np.argmin(np.where(wrong, np.bincount(in_parts[floors > 0], minlength=len(keys)), INFINITY))
    added, taken = whole.ceilings[in_whole == worst], parts.floors[(in_parts == worst) & (floors > 0)]
    factors = (Fraction(1),) * len(added) + (Fraction(-1),) * len(taken)
    return Combination(np.concatenate([added, taken]), factors, Fraction(-int(excess[worst])), balanced=False)
