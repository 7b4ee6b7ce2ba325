"""Inequalities that every safe pattern obeys, from the duals of an outsider's linear program."""

import numpy as np
from scipy import sparse

from disclosure.protection.suppression.moves import NOBODY
from disclosure.protection.suppression.window import Window
from disclosure.tables.arrays import Mask
from disclosure.tables.release import INFINITY

# Duals are rounded to multiples of one part in this.
_GRID = 5040
# Printed figures are given this much play, so that the duals lean on as few of them as they can.
_PLAY = 1e-4
_FAR = 100.0


class Cuts:
    def __init__(self, window: Window) -> None:
        self.window = window
        rows, cells = window.sums.shape
        identity = sparse.eye_array(rows, len(window.items) - cells, dtype=np.int64, format="csr")
        self._matrix = sparse.hstack([window.sums, -identity], format="csr")
        self._reals = sparse.csr_matrix(self._matrix, dtype=float)
        self.solved = 0

    def shares(self, need: int, insider: int, open_: Mask) -> np.ndarray | None:
        """Return a share for each item, or None if fractions suffice to meet the need within the open items.

        The secondary figures of any pattern that meets the need have shares that add up to 1, and the open ones that
        share in each option fall short. A pattern meets some option, so the greatest share over the options will do.
        """
        greatest = np.zeros(len(open_))
        needs = self.window.needs
        for distance in (-int(needs.falls[need]), int(needs.rises[need])):
            shares = self._shares(need, insider, distance, open_) if distance else greatest
            if shares is None:
                return None
            greatest = np.maximum(greatest, shares)
        return greatest

    def _shares(self, need: int, insider: int, distance: int, open_: Mask) -> np.ndarray | None:
        """For any multipliers y, a move d has `A d = 0`, so the item moves by `(e - A'y) d`.

        Each term of that is at most the item's room times its coefficient, and is zero if the item is printed.
        """
        window, view = self.window, int(self.window.needs.informed[need])
        fixed = (np.isinf(window.prices) & ~window.given) | ((window.owners == insider) & (insider != NOBODY))
        up, down = (np.where(fixed, 0, room[view]) for room in (window.up, window.down))
        objective = np.zeros(len(open_), dtype=np.int64)
        objective[window.needs.items[need]] = np.sign(distance)
        limits = [np.minimum(room / abs(distance), np.where(open_, _FAR, _PLAY)) for room in (down, up)]
        duals = self._duals(objective, -limits[0], limits[1])
        if duals is None:
            return None
        reduced = _GRID * objective - self._matrix.T @ np.rint(_GRID * duals).astype(np.int64)
        rooms = np.minimum(np.where(reduced > 0, up, down), INFINITY).astype(np.int64).tolist()
        gains = np.array([abs(r) * room for r, room in zip(reduced.tolist(), rooms, strict=True)], dtype=object)
        wanted = _GRID * abs(distance)
        if gains[open_].sum() >= wanted:
            return None
        wanted -= gains[window.given].sum()
        return np.where(window.given, 0.0, (np.minimum(gains, wanted) / wanted).astype(float))

    def _duals(self, objective: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray | None:
        from ortools.linear_solver.python import model_builder_helper

        self.solved += 1
        model, zeros = model_builder_helper.ModelBuilderHelper(), np.zeros(self._matrix.shape[0])
        model.fill_model_from_sparse_data(lower, upper, objective.astype(float), zeros, zeros, self._reals)
        model.set_maximize(True)
        solver = model_builder_helper.ModelSolverHelper("glop")
        solver.set_solver_specific_parameters("use_preprocessing:false use_scaling:false use_dual_simplex:true")
        solver.solve(model)
        return solver.dual_values() if solver.status() == model_builder_helper.SolveStatus.OPTIMAL else None
