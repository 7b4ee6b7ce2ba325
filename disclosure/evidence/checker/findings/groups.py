"""Group disclosure: everyone in a published group falls in one category, or one branch, of a sensitive variable.

Somebody in a group can be in a category exactly when a cell that they share has an upper bound above zero. That may
be a cell of the cube, or of a clique that has the sensitive variable too.
"""

import numpy as np
from scipy import sparse

from disclosure.evidence.checker.arithmetic import distinct
from disclosure.evidence.checker.case import Case
from disclosure.evidence.checker.replay import Shown
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.variables import Variable


def disclosed_groups(case: Case, shown: Shown, axis: int) -> tuple[Integers, Integers]:
    """Return the nodes of the groups that are shown to be disclosed, and of the others that may be."""
    system = case.system
    sensitive = system.variables[axis]
    nodes = system.public.nodes.copy()
    nodes[:, axis] = sensitive.total
    nodes = nodes[distinct(nodes)[0]]
    members = system.cliques.sum_matrix(nodes)
    possible, seen = _occupied(case, shown, axis, nodes, members)
    certain = _has_somebody(seen) & _confined(sensitive, possible)
    # An audit passes a group that is empty in the true table. Whether this is the true table cannot be checked.
    if case.true_table and shown.table is not None:
        certain &= members @ shown.table > 0
    spread = _has_somebody(seen) & ~_confined(sensitive, seen)
    return nodes[certain], nodes[_has_somebody(possible) & ~spread & ~certain]


def _occupied(
    case: Case, shown: Shown, axis: int, nodes: Integers, members: sparse.csr_array
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Return a row for each group, with an entry for each category that may hold somebody. Then those that can."""
    cliques, cube = case.system.cliques, case.cube
    shape = (cliques.size, cliques.variables[axis].size)
    split = nodes.copy()
    split[:, axis] = 0
    homes = cliques.homes(split)
    held = homes >= 0
    inside = members if cliques.whole else cliques.sum_matrix(nodes, np.where(held, homes, cliques.homes(nodes)))

    def by_category(cover: sparse.csr_array, cells: Integers, categories: Integers) -> sparse.csr_array:
        return sparse.csr_array(cover @ sparse.csr_array((np.ones_like(cells), (cells, categories)), shape=shape))

    def in_cliques(upper: Integers) -> sparse.csr_array:
        categories = cliques.categories(axis)
        cells = np.flatnonzero((upper[: cliques.size] > 0) & (categories >= 0))
        return by_category(inside, cells, categories[cells])

    def in_cube(upper: Integers) -> sparse.csr_array:
        assert cube is not None
        filled = cube[np.flatnonzero(upper[: len(cube)] > 0)]
        found = [by_category(members, cells, filled.places((axis,))) for cells in filled.clique_terms()]
        return sum(found[1:], found[0])

    possible, seen = in_cliques(shown.box[1]), in_cliques(shown.reached[1])
    if cube is None:
        return possible, seen
    seen = seen + in_cube(shown.attained[1])
    if cube.listed is None:
        return in_cube(shown.proved[1]), seen
    anywhere = ~held & (members @ (shown.box[1, : cliques.size] > 0) > 0)
    every = sparse.csr_array(anywhere[:, None].astype(np.int64)) @ sparse.csr_array(np.ones((1, shape[1]), np.int64))
    return possible + every, seen


def _has_somebody(occupied: sparse.csr_array) -> Mask:
    return np.asarray(np.diff(occupied.indptr) > 0)


def _confined(variable: Variable, occupied: sparse.csr_array) -> Mask:
    """Mark the groups that occupy one category, or lie within a branch that leaves some category out."""
    categories = np.diff(occupied.indptr)
    starts, members = variable.members
    sizes = np.diff(starts)
    holds = sparse.csc_array((np.ones(len(members), np.int64), members, starts), (variable.size, len(sizes)))
    inside = ((occupied > 0).astype(np.int64) @ holds).tocoo()
    within = (inside.data == categories[inside.row]) & (sizes[inside.col] < variable.size)
    confined: Mask = categories == 1
    confined[inside.row[within]] = True
    return confined
