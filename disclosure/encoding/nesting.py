"""Short equations: a sum as its printed parts one level down, and not as all its cells.

The equation of a state's total, less those of its counties' totals, names a few dozen figures in place of thousands of
cells. Whatever is subtracted, the result is implied by the program. Parts come before their sum in a fixed order, so
the short equations imply the program too.
"""

import numpy as np
from scipy import sparse

from disclosure.tables.arrays import Integers
from disclosure.tables.cliques import Cliques
from disclosure.tables.nodes import locate
from disclosure.tables.variables import Variable


def nest(cliques: Cliques, sums: Integers) -> sparse.csr_array:
    """Return the multipliers that turn the equations of the sums with these nodes into short ones.

    A sum gets one short equation for each variable along which it has printed parts, or else keeps its own.
    """
    summed = sums[cliques.cells(sums) < 0]
    places, homes = cliques.every_home(summed)
    keys = np.column_stack([summed[places], homes])
    count = len(places)
    itself = sparse.eye_array(count, dtype=np.int64, format="csr")
    undivided = np.ones(count, dtype=bool)
    blocks = []
    for axis, variable in enumerate(cliques.variables):
        parts, wholes = _next_sums(keys, axis, variable)
        divided = np.unique(wholes)
        less = sparse.csr_array((np.ones_like(parts), (wholes, parts)), shape=(count, count))
        blocks.append((itself - less)[divided])
        undivided[divided] = False
    return sparse.csr_array(sparse.vstack([itself[np.flatnonzero(undivided)], *blocks], format="csr"))


def _next_sums(keys: Integers, axis: int, variable: Variable) -> tuple[Integers, Integers]:
    """Pair each sum with the nearest one above it along a variable, where there is one."""
    parents = _parents(variable)
    above = keys.copy()
    found = np.full(len(keys), -1)
    climbing = np.flatnonzero(keys[:, axis] != variable.total)
    while len(climbing):
        above[climbing, axis] = parents[above[climbing, axis]]
        found[climbing] = locate(above[climbing], keys)
        climbing = climbing[(found[climbing] < 0) & (above[climbing, axis] != variable.total)]
    return np.flatnonzero(found >= 0), found[found >= 0]


def _parents(variable: Variable) -> Integers:
    """Return the smallest group around each node. Of groups that overlap, one hangs from the total."""
    parents = np.full(variable.total + 1, variable.total)
    sizes = np.diff(variable.members[0])[variable.size : variable.total]
    for group in (variable.size + np.argsort(-sizes, kind="stable")).tolist():
        members = variable.below(group)
        around = np.unique(parents[members])
        if len(around) == 1:
            parents[group] = around[0]
            parents[members] = group
    return parents
