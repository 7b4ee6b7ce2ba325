"""The Graver basis of A2 and the templates of the n-fold basis, where they are small enough to compute."""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from disclosure.bounds.control import Control
from disclosure.bounds.nfold.moves import Moves
from disclosure.encoding.program import Layout
from disclosure.optimize.budget import Budget, BudgetError
from disclosure.optimize.graver import graver_basis
from disclosure.optimize.templates import Templates
from disclosure.tables.arrays import Mask

# In the units of optimize.budget, roughly microseconds. The 953 templates of 3 x 3 line sums must fit.
_MOVES_BUDGET = 2_000_000
_TEMPLATES_BUDGET = 2_000_000
# Past these sizes the budgets would nearly always be spent for nothing.
MAX_POSITIONS = 48
_MAX_LINKED_PAIRS = 15

# A batch, or a search for a safe release, asks for the same basis again and again.
_KNOWN: dict[tuple[tuple[int, ...], bytes, int], np.ndarray | None] = {}
_MAX_KNOWN = 256


@dataclass
class _Watched(Budget):
    """A budget that also minds the clock."""

    control: Control = field(default_factory=Control)

    def spend(self, units: float, task: str) -> None:
        self.control.check()
        super().spend(units, task)


def complete_moves(layout: Layout, moving: Mask, control: Control) -> Moves | None:
    if moving.sum() > MAX_POSITIONS:
        return None
    basis = _basis(layout.a2[:, np.flatnonzero(moving)].toarray(), _MOVES_BUDGET, control)
    if basis is None:
        return None
    pairs = np.zeros((len(basis), len(moving)), dtype=np.int64)
    pairs[:, moving] = basis
    return Moves.of(layout, sparse.csr_array(pairs), complete=True)


def find_templates(layout: Layout, moves: Moves, control: Control) -> Templates | None:
    pairs = len(moves) // 2
    if not moves.complete or moves.linked[:pairs].sum() > _MAX_LINKED_PAIRS:
        return None
    combinations = _basis(moves.images[:pairs].T.toarray(), _TEMPLATES_BUDGET, control)
    if combinations is None:
        return None
    return Templates(layout.a1.toarray(), layout.a2.toarray(), moves.vectors[:pairs].toarray(), combinations)


def _basis(matrix: np.ndarray, units: int, control: Control) -> np.ndarray | None:
    key = (matrix.shape, matrix.tobytes(), units)
    if key in _KNOWN:
        return _KNOWN.get(key)
    try:
        basis = graver_basis(matrix, _Watched(units, control=control))
    except BudgetError:
        basis = None
    if len(_KNOWN) < _MAX_KNOWN:
        _KNOWN[key] = basis
    return basis
