"""What is left of a printed sum when its printed parts are taken away, for all sums at once.

A line gives zero in every table. So its *remainder*, the open quantities that it counts once, equals its other terms
with their signs changed. A remainder can be known to be small only if it is small in the one table at hand, and none of
its parts is large in another. Two products with the matrix leave few lines to look at more closely.
"""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from disclosure.rules.quantities import Quantities
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY


def find_remainders(
    quantities: Quantities, threshold: int, wholes: Integers, listed: sparse.csr_array | None
) -> sparse.csr_array:
    """Return the lines whose remainder may be small, the tightest for each set of cells.

    They go one level down a variable, or on through hidden subtotals, or from these `wholes` straight to cells, or
    are `listed` equations. Last come the lines across a sum's hidden parts, added up, less that sum.
    """
    axes = range(len(quantities.cliques.variables)) if quantities.hidden.any() else ()
    along = [quantities.lines_along(axis) for axis in axes]
    near = [lines for lines, _ in along] + [_followed_down(quantities, *level) for level in along]
    if listed is not None:
        near += [listed, -listed]
    far = [quantities.lines_of_cells(wholes), *_crossings(quantities, [lines for lines, _ in along], threshold)]
    kept = [lines[np.flatnonzero(_slight(quantities, lines, threshold))] for lines in (*near, *far)]
    lines = sparse.vstack(kept, format="csr")
    distant = np.arange(lines.shape[0]) >= sum(some.shape[0] for some in kept[: len(near)])
    parts = remainders(quantities, lines)
    telling = (parts @ quantities.values >= 1) & _news(quantities, lines, parts)
    cells = _open_cells(quantities, parts)
    chosen = np.flatnonzero(telling & distant)
    terms = sparse.csr_array(parts - lines)
    from_printed = np.flatnonzero(abs(terms) @ quantities.open == 0)
    telling[chosen] = ~_holding_another(cells[chosen], cells[from_printed])
    chosen = np.flatnonzero(telling)
    least, most = interval(terms[chosen], quantities.proved)
    chosen = chosen[np.argsort(most - least, kind="stable")]
    # Two different sets of cells get the same random fingerprint with a chance of about 2^-62.
    columns, places = np.unique(cells.indices, return_inverse=True)
    marks = np.random.default_rng(0).integers(2**62, size=len(columns))
    prints = sparse.csr_array((cells.data, places, cells.indptr), (cells.shape[0], len(columns))) @ marks
    return lines[chosen[np.sort(np.unique(prints[chosen], return_index=True)[1])]]


def remainders(quantities: Quantities, lines: sparse.csr_array) -> sparse.csr_array:
    return _only(lines, quantities.open[lines.indices] & (lines.data == 1))


def interval(rows: sparse.csr_array, box: Integers) -> Integers:
    """Return the least and the greatest value of each row, term by term, for quantities that are not negative."""
    ends = []
    for side, direction in enumerate((-1, 1)):
        own = box[np.where(rows.data > 0, side, 1 - side), rows.indices]
        endless = own >= INFINITY
        finite = _row_sums(rows, np.where(endless, 0, own) * rows.data)
        ends.append(np.where(_row_sums(rows, endless) > 0, direction * INFINITY, finite))
    return np.stack(ends)


def _slight(quantities: Quantities, lines: sparse.csr_array, threshold: int) -> Mask:
    """Mark the lines with a remainder of several parts that something bounds, and no table has shown to be large."""
    parts = remainders(quantities, lines)
    slight = (np.diff(parts.indptr) > 1) & (parts @ quantities.large == 0) & (parts @ quantities.values < threshold)
    chosen = np.flatnonzero(slight)
    slight[chosen] = interval(parts[chosen] - lines[chosen], quantities.proved)[1] < INFINITY
    return np.asarray(slight)


def _news(quantities: Quantities, lines: sparse.csr_array, parts: sparse.csr_array) -> Mask:
    """A remainder with nothing taken away is its sum, which has a verdict of its own if it is hidden or a margin."""
    terms = sparse.csr_array(parts - lines)
    terms = _only(terms, quantities.proved[1, terms.indices] > 0)
    shown_over_marks = (parts @ quantities.hidden > 0) & (terms @ quantities.hidden == 0)
    return np.asarray((np.diff(terms.indptr) > 1) | shown_over_marks)


def _followed_down(quantities: Quantities, lines: sparse.csr_array, wholes: Integers) -> sparse.csr_array:
    """Return the lines that have open sums as parts, with the parts of those in their place, and at last cells."""
    sums = quantities.open & (np.arange(len(quantities)) >= quantities.cliques.size)
    followed = lines[np.flatnonzero(remainders(quantities, lines) @ sums)]
    while (below := remainders(quantities, followed)[:, wholes]).nnz:
        followed = sparse.csr_array(followed + below @ lines)
    left = remainders(quantities, followed)
    columns = np.unique(left.indices[sums[left.indices]]).astype(np.int64)
    return sparse.csr_array(followed + left[:, columns] @ quantities.lines_of_cells(columns))


def _crossings(quantities: Quantities, along: list[sparse.csr_array], threshold: int) -> Iterator[sparse.csr_array]:
    """Yield, for lines along one variable, the sum of the lines that cross their remainder, less themselves."""
    levels = [(lines, remainders(quantities, lines)) for lines in along if lines.shape[0]]
    turned = [parts.T.tocsr() for _, parts in levels]
    weighed = [(parts @ quantities.values, parts @ quantities.large) for _, parts in levels]
    for one, other in itertools.permutations(range(len(levels)), 2):
        (lines, parts), others = levels[one], levels[other][0]
        crossing = sparse.csr_array(parts @ turned[other])
        value, large = (crossing @ theirs - own for own, theirs in zip(weighed[one], weighed[other], strict=True))
        chosen = np.flatnonzero((value >= 1) & (value < threshold) & (large == 0))
        if not len(chosen):
            continue
        crossed = sparse.csr_array(crossing[chosen] @ others - lines[chosen])
        # Where some part has no line across it, or several, what is left is no sum of disjoint cells.
        once = crossing[chosen].sum(axis=1) == np.diff(parts.indptr)[chosen]
        yield crossed[np.flatnonzero(once & _disjoint(quantities, remainders(quantities, crossed)))]


def _disjoint(quantities: Quantities, parts: sparse.csr_array) -> Mask:
    cells = _open_cells(quantities, parts)
    return np.asarray(_row_sums(cells, cells.data > 1) == 0)


def _open_cells(quantities: Quantities, parts: sparse.csr_array) -> sparse.csr_array:
    sums = np.unique(parts.indices[parts.indices >= quantities.cliques.size]).astype(np.int64)
    cells = sparse.csr_array(parts + parts[:, sums] @ quantities.lines_of_cells(sums)) if len(sums) else parts
    return _only(cells, (quantities.proved[0, cells.indices] < quantities.proved[1, cells.indices]))


def _holding_another(sets: sparse.csr_array, others: sparse.csr_array) -> Mask:
    """Mark the sets of cells that hold all of a smaller one, which says more."""
    shared = sparse.csr_array(sets @ others.T)
    sizes = np.diff(others.indptr)[shared.indices]
    own = np.repeat(np.diff(sets.indptr), np.diff(shared.indptr))
    return np.asarray(_row_sums(shared, (shared.data == sizes) & (sizes < own)) > 0)


def _only(matrix: sparse.csr_array, entries: Mask) -> sparse.csr_array:
    starts = np.concatenate([[0], np.cumsum(entries)])[matrix.indptr]
    return sparse.csr_array((matrix.data[entries], matrix.indices[entries], starts), shape=matrix.shape)


def _row_sums(matrix: sparse.csr_array, entries: np.ndarray) -> Integers:
    """A running total may wrap around, but its differences are right."""
    return np.diff(np.concatenate([[0], np.cumsum(entries, dtype=np.int64)])[matrix.indptr])
