"""Group disclosure: everyone in a published group falls in one category, or one branch, of a sensitive variable.

Somebody in a group can be in a category exactly when a cell that they share has an upper bound above zero.
"""

import numpy as np
from scipy import sparse

from disclosure.evidence.checker.case import Case
from disclosure.evidence.checker.replay import Shown
from disclosure.evidence.checker.system import distinct
from disclosure.tables.release import sum_matrix
from disclosure.tables.table import Integers, Mask, Variable


def disclosed_groups(case: Case, shown: Shown, axis: int) -> tuple[Integers, Integers]:
    """Return the nodes of the groups that are shown to be disclosed, and of the others that may be."""
    system = case.system
    sensitive = system.variables[axis]
    nodes = system.public.nodes.copy()
    nodes[:, axis] = sensitive.total
    nodes = nodes[distinct(nodes)[0]]
    others = system.variables[:axis] + system.variables[axis + 1 :]
    members = sum_matrix(others, np.delete(nodes, axis, axis=1))

    def occupied(counts: Integers) -> sparse.csr_array:
        """Return a row for each group, with an entry for each category in which these counts put somebody."""
        cells = np.moveaxis(counts[: system.cells].reshape(system.shape) > 0, axis, -1).reshape(-1, sensitive.size)
        return sparse.csr_array(members @ sparse.csr_array(cells).astype(np.int64))

    possible = occupied(shown.proved[1])
    seen = occupied(shown.attained[1])
    certain = _has_somebody(seen) & _confined(sensitive, possible)
    # An audit passes a group that is empty in the true table. Whether this is the true table cannot be checked.
    if case.true_table and shown.table is not None:
        certain &= _has_somebody(occupied(shown.table))
    spread = _has_somebody(seen) & ~_confined(sensitive, seen)
    return nodes[certain], nodes[_has_somebody(possible) & ~spread & ~certain]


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
