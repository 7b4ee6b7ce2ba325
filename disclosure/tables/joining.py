"""From clique tables that agree to a cube that has them as margins.

Add the cliques in order. Within each cell of its separator, a new clique and the cube so far are the two margins of a
two-way table, which the north-west corner rule fills in whole numbers. An entry of that table can be anything from
max(0, row + column - total) to min(row, column). The rule gives the most when its row and its column both come first,
and the least when its column comes last. Both ends grow with the row, so the extreme at every step gives the extreme
of the whole (Dobra and Fienberg, 2000).
"""

import numpy as np

from disclosure.tables.arrays import Integers, Mask, row_numbers
from disclosure.tables.cliques import Cliques
from disclosure.tables.table import Table


def join(cliques: Cliques, values: Integers, cell: Integers | None = None, most: bool = True) -> Table:
    """Return a cube, as a list of its non-empty cells. In it, `cell` is as large as it can be, or as small."""
    assert cliques.joined
    variables = cliques.variables
    target = np.zeros(len(variables), dtype=np.int64) if cell is None else cell
    first, counts, in_row = _non_empty(cliques, values, 0, target)
    seen = {axis: first[:, axis] for axis in cliques.margins[0]}
    for clique, separator in enumerate(cliques.separators, 1):
        new_cells, new_counts, in_column = _non_empty(cliques, values, clique, target)
        rows = _order([seen[axis] for axis in separator], ~in_row)
        columns = _order([new_cells[:, axis] for axis in separator], in_column ^ most)
        row_ends, column_ends = np.cumsum(counts[rows]), np.cumsum(new_counts[columns])
        ends = np.sort(np.concatenate([row_ends, column_ends]), kind="stable")  # which merges the two runs
        ends = ends[np.diff(ends, prepend=0) > 0]
        rows, columns = rows[np.searchsorted(row_ends, ends)], columns[np.searchsorted(column_ends, ends)]
        seen = {axis: codes[rows] for axis, codes in seen.items()}
        seen |= {axis: new_cells[columns, axis] for axis in cliques.margins[clique] if axis not in seen}
        counts, in_row = np.diff(ends, prepend=0), in_row[rows] & in_column[columns]
    cells = np.empty((len(counts), len(variables)), dtype=np.int64)
    for axis, codes in seen.items():
        cells[:, axis] = codes
    for axis in cliques.unused:
        cells[:, axis] = target[axis] if most else (target[axis] + 1) % variables[axis].size
    return Table.listing(variables, cells, counts)


def _order(separator: list[Integers], later: Mask) -> Integers:
    return np.argsort(row_numbers([*separator[::-1], later]), kind="stable")


def _non_empty(cliques: Cliques, values: Integers, clique: int, target: Integers) -> tuple[Integers, Integers, Mask]:
    """Return a clique's cells that hold somebody, with their counts, and mark the one that the target lies in."""
    start, end = cliques.starts[clique : clique + 2]
    filled = start + np.flatnonzero(values[start:end])
    nodes, margin = cliques.nodes(filled), list(cliques.margins[clique])
    return nodes, values[filled], (nodes[:, margin] == target[margin]).all(axis=1)
