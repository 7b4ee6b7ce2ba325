"""Inequalities that every safe pattern obeys, from the duals of an outsider's linear program."""

import numpy as np
from scipy import sparse

from disclosure.protection.suppression.network import NOBODY, Need, Network
from disclosure.tables.release import INFINITY
from disclosure.tables.table import Mask

# Duals are rounded to multiples of one part in this.
_GRID = 5040
# Printed figures are given this much play, so that the duals lean on as few of them as they can.
_PLAY = 1e-4
_FAR = 100.0


class Cuts:
    def __init__(self, network: Network) -> None:
        self.network = network
        identity = sparse.eye_array(network.sums.shape[0], dtype=np.int64, format="csr")
        self._matrix = sparse.hstack([network.sums, -identity], format="csr")
        self._reals = sparse.csr_matrix(self._matrix, dtype=float)
        self.solved = 0

    def shares(self, need: Need, open_: Mask) -> np.ndarray | None:
        """Return a share for each item, or None if fractions suffice to meet the need within the open items.

        The secondary figures of any pattern that meets the need have shares that add up to 1, and the open ones that
        share in each option fall short. A pattern meets some option, so the greatest share over the options will do.
        """
        greatest = np.zeros(len(open_))
        for option in need.options:
            found = (self._shares(need, distance, open_) for distance in option)
            if (shares := next((one for one in found if one is not None), None)) is None:
                return None
            greatest = np.maximum(greatest, shares)
        return greatest

    def _shares(self, need: Need, distance: int, open_: Mask) -> np.ndarray | None:
        """For any multipliers y, a move d has `A d = 0`, so the item moves by `(e - A'y) d`.

        Each term of that is at most the item's room times its coefficient, and is zero if the item is printed.
        """
        network = self.network
        fixed = network.stay | ((network.owners == need.insider) & (need.insider != NOBODY))
        up, down = (np.where(fixed, 0, room) for room in (network.up, network.down))
        objective = np.zeros(len(open_), dtype=np.int64)
        objective[need.item] = np.sign(distance)
        limits = [np.minimum(room / abs(distance), np.where(open_, _FAR, _PLAY)) for room in (down, up)]
        if (duals := self._duals(objective, -limits[0], limits[1])) is None:
            return None
        reduced = _GRID * objective - self._matrix.T @ np.rint(_GRID * duals).astype(np.int64)
        rooms = np.minimum(np.where(reduced > 0, up, down), INFINITY).tolist()
        gains = np.array([abs(r) * room for r, room in zip(reduced.tolist(), rooms, strict=True)], dtype=object)
        wanted = _GRID * abs(distance)
        if gains[open_].sum() >= wanted:
            return None
        wanted -= gains[network.open].sum()
        return np.where(network.open, 0.0, (np.minimum(gains, wanted) / wanted).astype(float))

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
