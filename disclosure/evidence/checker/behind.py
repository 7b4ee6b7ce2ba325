"""What the witnesses and the proof show of the cells of the cube that lie behind the cliques."""

import numpy as np
from scipy import sparse

from disclosure.evidence.checker import steps
from disclosure.evidence.checker.arithmetic import Unsound, owners, product
from disclosure.evidence.checker.cube import Cube
from disclosure.evidence.checker.document import Part
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY, Figures
from disclosure.tables.table import Table


def proved_behind(cube: Cube, box: Integers, part: Part, apart: Figures) -> Integers:
    """A cell lies within the closed form of the box. Multipliers may bound all its terms together, from below."""
    proved = cube.within(box)
    overlaps = part.part("overlaps")
    cells = overlaps.integers("cells", None, 0, len(cube) - 1)
    if len(cells):
        if not cube.overlaps:
            raise Unsound("A cell of the cube is bounded by an overlap of cliques that need not overlap.")
        least = -steps.bound_forms(cube.system, box, -cube[cells].overlap_forms(), overlaps)
        np.maximum.at(proved[0], cells, least)
    for figure, covered in enumerate(_covers(cube, apart)):
        proved[1, covered] = np.minimum(proved[1, covered], apart.upper[figure])
        if (apart.nodes[figure] < cube.system.shape).all():
            proved[0, covered] = np.maximum(proved[0, covered], apart.lower[figure])
    return proved


def attained_by_formula(
    cube: Cube, base: Integers, reached: Integers, witnesses: sparse.csr_array, part: Part, printed: Integers
) -> tuple[Integers, Mask]:
    """Apply the closed form to the base table, and to the witness that each of the `served` cells names.

    Also mark the cells that move while the `printed` quantities stay as they are.
    """
    attained = cube.span(base.take, base.take)
    at_base, free = attained[0].copy(), attained[0] < attained[1]
    served = part.part("served")
    cells = served.integers("cells", None, 0, len(cube) - 1)
    if len(cells):
        numbers = served.integers("witnesses", len(cells), 0, witnesses.shape[0] - 1).copy()
        moves = cube.system.moves(witnesses)
        moves.sort_indices()

        def moved(terms: Integers) -> Integers:
            return np.asarray(base[terms] + moves[numbers, terms])

        ends = cube[cells].span(moved, moved)
        np.minimum.at(attained[0], cells, ends[0])
        np.maximum.at(attained[1], cells, ends[1])
        disturbing = owners(moves)[np.isin(moves.indices, printed)]
        free[cells[~np.isin(numbers, disturbing) & (ends != at_base[cells]).any(axis=0)]] = True
    # A sum of rays is a ray, and no ray lowers a cell. So terms that have no bound can all grow together.
    if (reached[1] >= INFINITY).any():
        attained[1, cube.within(reached)[1] >= INFINITY] = INFINITY
    return attained, free


def attained_by_listing(cube: Cube, table: Integers, witnesses: sparse.csr_array, apart: Figures) -> Integers:
    """The table and its witnesses are given cell by cell. None may be negative, or deny the knowledge kept `apart`."""
    attained = np.stack([table, table])
    values = table[witnesses.indices] + witnesses.data
    np.minimum.at(attained[0], witnesses.indices, values)
    np.maximum.at(attained[1], witnesses.indices, values)
    negative = np.flatnonzero(attained[0] < 0)
    if len(negative):
        raise Unsound(f"A table has a negative count at {cube.system.name(cube.nodes(negative)[0])}.")
    tables = sparse.csr_array(sparse.vstack([sparse.csr_array(table[None, :]), witnesses], format="csr"))
    for figure, covered in enumerate(_covers(cube, apart)):
        sums = product(tables, sparse.csr_array(covered.astype(np.int64)[:, None])).toarray().ravel()
        sums[1:] += sums[0]
        if sums.min() < apart.lower[figure] or sums.max() > apart.upper[figure]:
            raise Unsound(f"A table does not fit what is known of {cube.system.name(apart.nodes[figure])}.")
    return attained


def _covers(cube: Cube, figures: Figures) -> list[Mask]:
    cells = Table(cube.system.variables, np.zeros(0, dtype=np.int64), cells=cube.listed)
    return [cells.covered(nodes[None, :]) for nodes in figures.nodes]
