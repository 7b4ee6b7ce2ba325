"""The choice of cliques: join two variables when a figure splits both, and fill that graph in until it is chordal."""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from disclosure.tables.cliques import Cliques
from disclosure.tables.limits import MAX_CELLS, past_limit
from disclosure.tables.margins import Family, maximal, perfect_order
from disclosure.tables.nodes import kept_axes
from disclosure.tables.release import Release

# With fewer layers there are too few helpers, and with more positions too many moves, for n-fold steps to pay.
MIN_LAYERS = 5
MAX_POSITIONS = 20_000
# Every cell of a cube within the limit has a row, and the methods bound them best as unknowns of their own.
_WORTH_CUTTING = 20
_SMALL_CUBE = 5_000
# A clique that nobody printed, with more cells and no long variable, is beyond linear programs.
_LARGEST_CUBE = 500_000
_LARGEST_CLIQUE = 100_000
# The long variable is added to the cliques that lack it, if that makes them no more than so many times as large.
_WORTH_LENGTHENING = 4


def find_cliques(release: Release, asked: Family = (), *, plain: bool = False) -> Cliques:
    """Return cliques that hold every figure and each `asked` margin. With `plain`, that is the cube if it can be."""
    cube, shape = Cliques.cube(release.variables), release.shape
    within_limit = not past_limit(release.size)
    printed = maximal([*printed_family(release), *asked])
    if within_limit and (plain or release.signed or release.relations is not None):
        return cube
    family = min((_triangulated(printed, shape, rank) for rank in (_fill, _weight)), key=lambda f: _cells(f, shape))
    if has_closed_form(release, family):
        return _cliques(release, family)
    family = _lengthened(family, shape)
    cube_serves = within_limit and (release.size <= _LARGEST_CUBE or _is_long(cube.margins, shape))
    cutting_pays = release.size > max(_SMALL_CUBE, _WORTH_CUTTING * _cells(family, shape))
    cliques_serve = _is_workable([margin for margin in family if margin not in printed], shape)
    if cube_serves and not (cutting_pays and cliques_serve):
        return cube
    if cliques_serve:
        return _cliques(release, family)
    # Knowledge that is too wide to be held must not take the tables within it along.
    tables = [*printed, *printed_family(replace(release, known=None))]
    return _cliques(release, tuple(m for m in tables if not past_limit(_cells([m], shape))) or ((),), joined=False)


def printed_family(release: Release) -> Family:
    """Return the largest sets of variables that a figure, prior knowledge, or a term of a ratio splits."""
    if release.full_margins is not None and release.known is None and release.ratios is None:
        return maximal([axis for axis in margin if release.shape[axis] > 1] for margin in release.full_margins)
    terms = [] if release.ratios is None else [release.ratios.parts, release.ratios.wholes]
    patterns, _ = kept_axes(release.variables, np.concatenate([release.given.nodes, *terms]))
    return maximal([(), *(np.flatnonzero(pattern).tolist() for pattern in patterns)])


def has_closed_form(release: Release, family: Iterable[Iterable[int]]) -> bool:
    """Say whether these cliques are printed exactly, and nothing else is known."""
    if release.full_margins is None or release.known or release.ratios:
        return False
    return maximal([axis for axis in margin if release.shape[axis] > 1] for margin in family) == printed_family(release)


def _cliques(release: Release, family: Family, joined: bool = True) -> Cliques:
    lone = [axis for axis, size in enumerate(release.shape) if size == 1]
    family = maximal([*margin, *lone] for margin in family)
    ordered = perfect_order(family) if joined else family
    assert ordered is not None
    return Cliques(release.variables, ordered, joined)


def _cells(family: Iterable[Iterable[int]], shape: tuple[int, ...]) -> int:
    return sum(math.prod(shape[axis] for axis in margin) for margin in family)


def _is_long(family: Iterable[Iterable[int]], shape: tuple[int, ...]) -> bool:
    """Say whether one variable cuts all these cliques into layers that suit the n-fold route."""
    sets = [set(margin) for margin in family]
    layers = max((shape[axis] for axis in set.intersection(*sets)), default=1)
    return layers >= MIN_LAYERS and _cells(sets, shape) <= min(MAX_CELLS, layers * MAX_POSITIONS)


def _is_workable(unprinted: list[tuple[int, ...]], shape: tuple[int, ...]) -> bool:
    if _cells(unprinted, shape) <= _LARGEST_CLIQUE:
        return True
    # Layers that are larger than they are many leave most bounds to programs over the whole clique.
    return _is_long(unprinted, shape) and _cells(unprinted, shape) <= 2 * max(shape) ** 2


def _lengthened(family: Family, shape: tuple[int, ...]) -> Family:
    long = max(range(len(shape)), key=shape.__getitem__)
    longer = maximal([*margin, long] for margin in family)
    large = _cells(family, shape) > MAX_POSITIONS
    cheap = _cells(longer, shape) <= _WORTH_LENGTHENING * _cells(family, shape)
    return longer if large and cheap and _is_long(longer, shape) else family


Rank = Callable[[int, dict[int, set[int]], tuple[int, ...]], tuple[int, int]]


def _triangulated(family: Family, shape: tuple[int, ...], rank: Rank) -> Family:
    """Take out the variable of least rank, and join its neighbours. It and they are a clique."""
    near: dict[int, set[int]] = {}
    for margin in family:
        for axis in margin:
            near.setdefault(axis, set()).update(set(margin) - {axis})
    cliques: list[set[int]] = [set()]
    while near:
        axis = min(sorted(near), key=lambda candidate: rank(candidate, near, shape))
        others = near.pop(axis)
        cliques.append({axis, *others})
        for other in others:
            near[other] = (near[other] | others) - {axis, other}
    return maximal(cliques)


def _fill(axis: int, near: dict[int, set[int]], shape: tuple[int, ...]) -> tuple[int, int]:
    """Fewest new joins first, which adds none to a graph that is chordal already."""
    joins = sum(other not in near[one] for one, other in itertools.combinations(near[axis], 2))
    return joins, _cells([{axis, *near[axis]}], shape)


def _weight(axis: int, near: dict[int, set[int]], shape: tuple[int, ...]) -> tuple[int, int]:
    joins, cells = _fill(axis, near, shape)
    return cells, joins
