"""From clique tables that agree to a cube that has them as margins.

Add the cliques in order. Within each cell of its separator, a new clique and the cube so far are the two margins of a
two-way table, which the north-west corner rule fills in whole numbers. An entry of that table can be anything from
max(0, row + column - total) to min(row, column). The rule gives the most when its row and its column both come first,
and the least when its column comes last. Both ends grow with the row, so the extreme at every step gives the extreme
of the whole (Dobra and Fienberg, 2000).
"""

import numpy as np

from disclosure.tables.arrays import Integers
from disclosure.tables.cliques import Cliques
from disclosure.tables.table import Table


def join(cliques: Cliques, values: Integers, cell: Integers | None = None, most: bool = True) -> Table:
    """Return a cube, as a list of its non-empty cells. In it, `cell` is as large as it can be, or as small."""
    assert cliques.joined
    variables = cliques.variables
    target = np.zeros(len(variables), dtype=np.int64) if cell is None else cell
    cells, counts = _non_empty(cliques, values, 0)
    seen = list(cliques.margins[0])
    for clique, separator in enumerate(cliques.separators, 1):
        margin = list(cliques.margins[clique])
        new_cells, new_counts = _non_empty(cliques, values, clique)
        in_row = (cells[:, seen] == target[seen]).all(axis=1)
        in_column = (new_cells[:, margin] == target[margin]).all(axis=1)
        rows = np.lexsort([~in_row, *cells[:, separator].T])
        columns = np.lexsort([in_column ^ most, *new_cells[:, separator].T])
        row_ends, column_ends = np.cumsum(counts[rows]), np.cumsum(new_counts[columns])
        ends = np.union1d(row_ends, column_ends)
        cells = cells[rows[np.searchsorted(row_ends, ends)]]
        cells[:, margin] = new_cells[columns[np.searchsorted(column_ends, ends)][:, None], margin]
        counts = np.diff(ends, prepend=0)
        seen = sorted({*seen, *margin})
    for axis in cliques.unused:
        cells[:, axis] = target[axis] if most else (target[axis] + 1) % variables[axis].size
    return Table.listing(variables, cells, counts)


def _non_empty(cliques: Cliques, values: Integers, clique: int) -> tuple[Integers, Integers]:
    start, end = cliques.starts[clique : clique + 2]
    filled = start + np.flatnonzero(values[start:end])
    return cliques.nodes(filled), values[filled]
