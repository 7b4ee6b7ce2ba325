"""Small differences between whole areas of two maps.

The areas' figures and their overlaps make a network. Across any cut of it, the overlaps that cross add up to some
figures less others. The smallest such difference that holds an overlap is the minimum cut between its two areas.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from disclosure.bounds import UPPER, Control, Ledger
from disclosure.bounds.network.arcs import network_of
from disclosure.bounds.network.cycles import Cycles
from disclosure.encoding import Encoding
from disclosure.errors import InputError, Remedy, mention
from disclosure.rules import Policy, SmallSums
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.nodes import distinct_rows, kept_axes
from disclosure.tables.release import INFINITY, Figures, Release, sum_matrix
from disclosure.tables.variables import Variable


def with_differences(sums: SmallSums, encoding: Encoding, ledger: Ledger, policy: Policy) -> SmallSums:
    """Add, for each overlap that lies in a small difference, the smallest. No time limit cuts this short."""
    axes = [axis for axis, variable in enumerate(encoding.release.variables) if variable.maps]
    if not axes or ledger.base is None or policy.threshold < 2:
        return sums
    found = _differences(encoding, ledger.base[: encoding.cliques.size], axes[0], policy.threshold)
    return SmallSums.join([*filter(None, found), sums])


def _differences(encoding: Encoding, base: Integers, axis: int, threshold: int) -> Iterator[SmallSums | None]:
    release = encoding.release
    given = release.given
    for cells, areas, sources in _slices(release, axis):
        counts = encoding.cliques.sum_matrix(cells) @ base
        ends = np.stack([sources @ given.lower, _upper_sums(sources, given.upper)])
        kept = _tightest(areas, ends)
        areas, sources, ends = areas[kept], sources[kept], ends[:, kept]
        sums = sum_matrix([release.variables[axis]], areas[:, None])
        for overlaps, rows, signs in _small_cuts(sums, counts, ends, threshold):
            entries, lengths = _entries(sources, rows)
            terms = given[sources.indices[entries]]
            factors = np.repeat(signs, lengths)
            yield _as_sum(cells[overlaps], terms, factors, int(counts[overlaps].sum()))


def _slices(release: Release, axis: int) -> Iterator[tuple[Integers, Integers, sparse.csr_array]]:
    """Yield the overlaps, the areas, and the figures that add up to each area, for each kind of person.

    One map may be split by sex and the other by age. They are then compared for everybody.
    """
    variables, nodes = release.variables, release.given.nodes
    patterns, places = kept_axes(variables, nodes)
    patterns[:, axis] = False
    for shared in distinct_rows(np.array([a & b for a, b in itertools.product(patterns, repeat=2)]))[0]:
        parts = [
            _added_up(variables, nodes, np.flatnonzero(places == place), pattern & ~shared)
            for place, pattern in enumerate(patterns)
            if (pattern >= shared).all()
        ]
        areas = np.concatenate([own for own, _ in parts])
        sources = sparse.vstack([own for _, own in parts], format="csr")
        kinds, kind = distinct_rows(np.where(np.arange(len(variables)) == axis, 0, areas))
        for person, rows in zip(kinds, _grouped(kind), strict=True):
            if len(rows) > 1:
                cells = np.tile(person, (variables[axis].size, 1))
                cells[:, axis] = np.arange(variables[axis].size)
                yield cells, areas[rows, axis], sources[rows]


def _added_up(
    variables: tuple[Variable, ...], nodes: Integers, figures: Integers, summed: Mask
) -> tuple[Integers, sparse.csr_array]:
    """Return the totals over the `summed` variables of which every part is among these figures, and those parts."""
    sizes, totals = np.array([(variable.size, variable.total) for variable in variables]).T
    if not summed.any():
        return nodes[figures], sparse.eye_array(len(nodes), dtype=np.int64, format="csr")[figures]
    figures = figures[(nodes[figures] < sizes)[:, summed].all(axis=1)]
    figures = figures[np.unique(distinct_rows(nodes[figures])[1], return_index=True)[1]]
    wholes, rows = distinct_rows(np.where(summed, totals, nodes[figures]))
    parts = sparse.csr_array((np.ones_like(rows), (rows, figures)), shape=(len(wholes), len(nodes)))
    complete = np.flatnonzero(np.diff(parts.indptr) == math.prod(sizes[summed].tolist()))
    return wholes[complete], parts[complete]


def _tightest(areas: Integers, ends: Integers) -> Integers:
    """Tables and prior knowledge may speak of one area many times. Keep the greatest lower end and the least upper."""
    lower, upper = ends
    orders = np.lexsort([upper, -lower, areas]), np.lexsort([-lower, upper, areas])
    best = [order[np.unique(areas[order], return_index=True)[1]] for order in orders]
    return np.union1d(*best)


def _small_cuts(
    sums: sparse.csr_array, counts: Integers, ends: Integers, threshold: int
) -> Iterator[tuple[Integers, Integers, Integers]]:
    """Yield the overlaps in each cut below the threshold, and the areas, with signs, that add up to them."""
    cells = len(counts)
    itself = sparse.eye_array(sums.shape[0], dtype=np.int64)
    network = network_of(sparse.hstack([sums, -itself], format="csr"))
    if network is None:
        cause = mention("overlap") + " compares two maps, but the areas of these tables make three or more."
        raise InputError(cause, Remedy("Audit the tables of two maps at a time"))
    values = sums @ counts
    lower = np.concatenate([-counts, ends[0] - values])
    upper = np.concatenate([np.full(cells, INFINITY), ends[1] - values])
    cycles = Cycles(network, lower, upper, Control())
    arcs = np.arange(len(lower))
    signs = np.repeat([1, -1], len(arcs))
    incidence = sparse.csr_array((signs, (np.append(network.tails, network.heads), np.tile(arcs, 2))))
    small = np.flatnonzero(counts < threshold)
    limits = threshold - counts[small]
    seen = set()
    for overlap in small[cycles.push(2 * small + UPPER, limits) < limits].tolist():
        side = cycles.cut(2 * overlap + UPPER, int(threshold - counts[overlap]))
        assert side is not None
        crossing, directions = _crossing(incidence, side)
        overlaps, is_area = crossing[crossing < cells], crossing >= cells
        if overlaps.tobytes() not in seen:
            seen.add(overlaps.tobytes())
            yield overlaps, crossing[is_area] - cells, -directions[0] * directions[is_area]


def _crossing(incidence: sparse.csr_array, side: Integers) -> tuple[Integers, Integers]:
    """Return the arcs with one end among these nodes, in order, and 1 for each that leaves them or else -1."""
    entries, _ = _entries(incidence, side)
    arcs, places = np.unique(incidence.indices[entries], return_inverse=True)
    directions = np.bincount(places, incidence.data[entries]).astype(np.int64)
    return arcs[directions != 0].astype(np.int64), directions[directions != 0]


def _as_sum(cells: Integers, terms: Figures, factors: Integers, value: int) -> SmallSums | None:
    """Return None where the difference may be empty, or is only what some marks admit by themselves."""
    least = sum(np.where(factors > 0, terms.lower, -terms.upper).tolist())
    most = sum(np.where(factors > 0, terms.upper, -terms.lower).tolist())
    if least < 1 or ((factors > 0) & ~terms.exact).all():
        return None
    starts, term_starts = np.array([0, len(cells)]), np.array([0, len(terms)])
    proved = np.array([[least], [most]])
    attained = np.full((2, 1), value)
    return SmallSums(
        cells, starts, terms, factors, np.full(len(terms), True), term_starts, proved, attained, np.array([True])
    )


def _entries(matrix: sparse.csr_array, rows: Integers) -> tuple[Integers, Integers]:
    """Return where the entries of these rows are kept, and how many each has. Indexing a matrix costs far more."""
    starts, stops = matrix.indptr[rows], matrix.indptr[rows + 1]
    return np.concatenate(list(map(np.arange, starts, stops))), stops - starts


def _upper_sums(sources: sparse.csr_array, upper: Integers) -> Integers:
    endless = upper >= INFINITY
    return np.where(sources @ endless.astype(np.int64) > 0, INFINITY, sources @ np.where(endless, 0, upper))


def _grouped(numbers: Integers) -> list[Integers]:
    return np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1])
