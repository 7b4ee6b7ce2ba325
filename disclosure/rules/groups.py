"""Group disclosure: everyone in a published group falls in one category of a sensitive variable.

Somebody in a group can be in a category exactly when one of the cells that they share has an upper bound above zero.
So the cells' upper bounds decide it, whether or not any count is pinned.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from disclosure.errors import InputError, Remedy, mention
from disclosure.phrases import quoted
from disclosure.tables.account import Line
from disclosure.tables.arrays import Integers
from disclosure.tables.cliques import Cliques
from disclosure.tables.margins import Family, maximal
from disclosure.tables.nodes import distinct_rows, kept_axes
from disclosure.tables.publication import UNKNOWN
from disclosure.tables.release import Release
from disclosure.tables.tiers import column_names, find_axis
from disclosure.tables.variables import Variable


@dataclass(frozen=True, eq=False)
class Groups:
    """Everyone in group i falls in node `nodes[i, axes[i]]` of the sensitive variable `axes[i]`."""

    nodes: Integers
    axes: Integers
    people: Integers  # or UNKNOWN
    certain: NDArray[np.bool_]  # False where the work stopped before this was shown or ruled out

    def __len__(self) -> int:
        return len(self.axes)


def find_groups(
    release: Release, axes: Sequence[int], proved: Integers, attained: Integers, cliques: Cliques | None = None
) -> Groups:
    """List the disclosed groups, given the proved and the attained upper bound of each cell of the cube.

    With `cliques`, the bounds are those of their cells, and they hold each of `margins_to_check`.
    A group that may be empty counts, since whoever knows one member learns their category. One that is known to be
    empty does not.
    """
    none = np.zeros(0, dtype=np.int64)
    parts = [(none.reshape(0, len(release.shape)), none, none, none.astype(bool))]
    parts += [_disclosed(release, cliques or Cliques.cube(release.variables), a, proved, attained) for a in axes]
    return Groups(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


def sensitive_axes(names: Sequence[str], variables: Sequence[Variable], account: Sequence[Line]) -> list[int]:
    """Return the variables that have these columns, and refuse one whose nesting was only guessed.

    That everyone in a village has one religion looks just like villages nested in religions. Taken as one variable,
    the villages would be no groups, and the very disclosure that is looked for would pass.
    """
    axes = sorted({find_axis(name, variables) for name in names})
    columns = set(column_names([variables[axis] for axis in axes]))
    for line in account:
        nesting = line.guessed_nesting
        if nesting is not None and columns.issuperset(nesting):
            child, parent = nesting
            raise InputError(
                f"Each category of {quoted(child)} has only one of {quoted(parent)}, which bears on "
                + mention("sensitive")
                + ". That is either how they are defined, or a disclosure.",
                Remedy("If other combinations could exist, add", not_nested=[child]),
                Remedy("If none can, add", nested=[f"{child}={parent}"]),
            )
    return axes


def margins_to_check(release: Release, axes: Sequence[int]) -> Family:
    """Return each published table with each sensitive variable added."""
    patterns = kept_axes(release.variables, release.figures.nodes)[0] if axes else ()
    return maximal([*np.flatnonzero(pattern).tolist(), axis] for pattern in patterns for axis in axes)


def _disclosed(
    release: Release, cliques: Cliques, axis: int, proved: Integers, attained: Integers
) -> tuple[Integers, Integers, Integers, NDArray[np.bool_]]:
    sensitive, figures = release.variables[axis], release.figures
    summed = figures.nodes.copy()
    summed[:, axis] = sensitive.total
    nodes, group = distinct_rows(summed)
    split = nodes.copy()
    split[:, axis] = 0
    members = cliques.sum_matrix(nodes, cliques.homes(split))
    categories = cliques.categories(axis)

    def by_category(cells: np.ndarray) -> sparse.csr_array:
        filled = np.flatnonzero((cells != 0) & (categories >= 0))
        entries = cells[filled].astype(np.int64), (filled, categories[filled])
        return members @ sparse.csr_array(entries, shape=(cliques.size, sensitive.size))

    people = np.full(len(nodes), UNKNOWN)
    table = release.table
    if table is not None:
        people = members @ cliques.tabulate(table)
    else:
        printed = figures.exact & (figures.nodes[:, axis] == sensitive.total)
        people[group[printed]] = figures.lower[printed]
    possible, shown = by_category(proved > 0), by_category(attained > 0)
    at_most, at_least = _smallest_holding(sensitive, possible), _smallest_holding(sensitive, shown)
    seen = np.diff(shown.indptr) > 0
    certain = seen & (at_most < sensitive.total)
    listed = (people != 0) & (np.diff(possible.indptr) > 0) & (~seen | (at_least < sensitive.total))
    nodes[:, axis] = np.where(certain, at_most, at_least)
    return nodes[listed], np.full(listed.sum(), axis), people[listed], certain[listed]


def _smallest_holding(variable: Variable, occupied: sparse.csr_array) -> Integers:
    """Return for each row the smallest node that holds all its occupied categories, or the total if only that does."""
    starts, categories = variable.members
    sizes = np.diff(starts)
    holds = sparse.csc_array((np.ones(len(categories), np.int64), categories, starts), (variable.size, len(sizes)))
    inside = ((occupied > 0).astype(np.int64) @ holds).tocoo()
    telling = (inside.col < variable.size) | (sizes[inside.col] < variable.size)
    whole = telling & (inside.data == np.diff(occupied.indptr)[inside.row])
    rank = np.full(occupied.shape[0], (variable.size + 1) * len(sizes) + variable.total)
    np.minimum.at(rank, inside.row[whole], sizes[inside.col[whole]] * len(sizes) + inside.col[whole])
    return rank % len(sizes)
