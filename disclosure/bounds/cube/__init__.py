"""Bounds on cells of the cube where those are no unknowns of the program, because it works on smaller cliques."""

from collections.abc import Iterable

import numpy as np

from disclosure.bounds.cube.cells import CubeCells
from disclosure.bounds.cube.closed_form import JoinedCells
from disclosure.bounds.cube.interwoven import InterwovenCells
from disclosure.bounds.ledger import Ledger
from disclosure.encoding import Encoding
from disclosure.tables.table import Table

__all__ = ["CubeCells", "InterwovenCells", "JoinedCells", "cube_cells"]


def cube_cells(encoding: Encoding, ledger: Ledger, listed: np.ndarray | None, moves: Iterable[Table] = ()) -> CubeCells:
    """Return these cells, not yet bounded. Only where the cliques are not joined is there any use for `moves`."""
    if encoding.cliques.joined:
        return JoinedCells(encoding, ledger, listed)
    cells = InterwovenCells(encoding, ledger, listed)
    for move in moves:
        cells.offer(move)
    return cells
