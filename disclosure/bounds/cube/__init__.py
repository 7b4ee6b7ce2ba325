"""Bounds on cells of the cube where those are no unknowns of the program, because it works on smaller cliques."""

from collections.abc import Iterable

import numpy as np

from disclosure.bounds.cube.cells import CubeCells
from disclosure.bounds.cube.closed_form import JoinedCells
from disclosure.bounds.cube.interwoven import InterwovenCells
from disclosure.bounds.ledger import LOWER, Ledger
from disclosure.encoding import Encoding
from disclosure.tables.arrays import Integers
from disclosure.tables.joining import join
from disclosure.tables.table import Table

__all__ = ["CubeCells", "InterwovenCells", "JoinedCells", "cube_cells", "inhabited_cells"]


def cube_cells(encoding: Encoding, ledger: Ledger, listed: np.ndarray | None, moves: Iterable[Table] = ()) -> CubeCells:
    """Return these cells, not yet bounded. Only where the cliques are not joined is there any use for `moves`."""
    if encoding.cliques.joined:
        return JoinedCells(encoding, ledger, listed)
    cells = InterwovenCells(encoding, ledger, listed)
    for move in moves:
        cells.offer(move)
    return cells


def inhabited_cells(encoding: Encoding, ledger: Ledger) -> Integers:
    """Return the cells that no table has been found to leave empty. No other cell of the cube can be a finding.

    Such a cell holds somebody in every cube that fits, so it is enough to look among the cells of one.
    """
    cliques = encoding.cliques
    if ledger.base is None or cliques.unused or encoding.release.signed:
        return np.zeros((0, len(cliques.variables)), dtype=np.int64)
    occupied = join(cliques, ledger.base).cells
    assert occupied is not None
    cells = JoinedCells(encoding, ledger, occupied)
    cells.bound(lambda rows, proved, attained: attained[LOWER] == 0)
    return occupied[cells.attained[LOWER] > 0].astype(np.int64)
