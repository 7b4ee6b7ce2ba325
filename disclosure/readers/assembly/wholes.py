"""The sums that a figure may be a share of, whether or not they are printed."""

import itertools
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from disclosure.phrases import listed, quoted
from disclosure.readers.structure.coded import Ranges
from disclosure.readers.text.columns import row_keys
from disclosure.tables.arrays import Integers, Reals
from disclosure.tables.variables import Variable

_MOST_AXES = 7


@dataclass(frozen=True, eq=False)
class Whole:
    """For each entry of a table, one sum that it lies in."""

    words: str
    names: tuple[str, ...]  # the variables that are summed over
    nodes: Integers
    lower: Reals
    upper: Reals
    shared: Integers  # a number for each distinct sum


def wholes(
    variables: Sequence[Variable], nodes: Integers, ranges: Ranges, open_ended: Collection[str]
) -> Iterator[Whole]:
    """Yield totals over one variable, then groups, then totals over several. `open_ended` variables may lack rows."""
    axes = [axis for axis, v in enumerate(variables) if v.size > 1 and (nodes[:, axis] != v.total).any()]
    for axis in reversed(axes):
        yield _total(variables, nodes, ranges, (axis,), open_ended)
    for axis in axes:
        if variables[axis].groups:
            yield from _groups(variables, nodes, ranges, axis, open_ended)
    sizes = {2, len(axes) - 2, len(axes) - 1, len(axes)} if len(axes) <= _MOST_AXES else {len(axes) - 1, len(axes)}
    for size in sorted(size for size in sizes if size > 1):
        for summed in itertools.combinations(axes, size):
            yield _total(variables, nodes, ranges, summed, open_ended)


def _total(
    variables: Sequence[Variable], nodes: Integers, ranges: Ranges, summed: tuple[int, ...], open_ended: Collection[str]
) -> Whole:
    """Entries that sum over the same variables add up to the total, and so each such set of them bounds it."""
    lifted = nodes.copy()
    sizes, totals = np.array([(variables[axis].size, variables[axis].total) for axis in summed]).T
    lifted[:, summed] = totals
    shared = row_keys(lifted.T, len(nodes))
    is_total = nodes[:, summed] == totals
    rows = np.flatnonzero((is_total | (nodes[:, summed] < sizes)).all(axis=1))
    rows = rows[np.unique(row_keys(nodes[rows].T, len(rows)), return_index=True)[1]]
    sets = row_keys([shared[rows], *is_total[rows].T.astype(np.int8)], len(rows))
    names = tuple(variables[axis].name for axis in summed)
    incomplete = (~is_total[rows] & np.isin(names, list(open_ended))).any(axis=1)
    lower, upper = np.zeros(shared.max() + 1), np.full(shared.max() + 1, np.inf)
    np.maximum.at(lower, shared[rows], np.bincount(sets, ranges[0][rows])[sets])
    np.minimum.at(upper, shared[rows], np.where(incomplete, np.inf, np.bincount(sets, ranges[1][rows])[sets]))
    return Whole(f"its total over {listed(names)}", names, lifted, lower[shared], upper[shared], shared)


def _groups(
    variables: Sequence[Variable], nodes: Integers, ranges: Ranges, axis: int, open_ended: Collection[str]
) -> Iterator[Whole]:
    """A subtotal is a share of the group above it, or is printed as the whole of itself."""
    variable = variables[axis]
    parents = np.full(variable.total + 1, variable.total)
    smallest = np.full(variable.size, variable.total)
    for node in sorted(range(variable.size, variable.total), key=lambda node: -len(variable.below(node))):
        parents[node] = smallest[variable.below(node)[0]]
        smallest[variable.below(node)] = node
    parents[: variable.size] = smallest
    lifted = nodes.copy()
    lifted[:, axis] = parents[nodes[:, axis]]
    keys = row_keys(np.concatenate([nodes, lifted]).T, 2 * len(nodes))
    own, above = keys[: len(nodes)], keys[len(nodes) :]
    parts, size = own != above, keys.max() + 1
    lower, upper = (np.bincount(above[parts], ends[parts], size).astype(float) for ends in ranges)
    upper[(np.bincount(above[parts], minlength=size) == 0) | (variable.name in open_ended)] = np.inf
    lower[own] = np.maximum(lower[own], ranges[0])
    upper[own] = np.where(np.isfinite(ranges[1]), ranges[1], upper[own])
    words = f"the group that it lies in, in {quoted(variable.name)}"
    yield Whole(words, (variable.name,), lifted, lower[above], upper[above], above)
    is_leaf = nodes[:, axis] < variable.size
    nearest = np.where(is_leaf, above, own)
    yield Whole(
        words, (variable.name,), np.where(is_leaf[:, None], lifted, nodes), lower[nearest], upper[nearest], nearest
    )
