"""A program's linear relaxation, loaded once into GLOP and solved again and again from the last basis."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import Enum, auto

import numpy as np
from scipy import sparse

from disclosure.bounds.control import Control
from disclosure.bounds.solvers.duality import dual_bound, whole_multipliers
from disclosure.bounds.solvers.scaling import equilibrated
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers, Reals
from disclosure.tables.release import INFINITY

# A smaller model answers before a watching thread could start.
_WORTH_WATCHING = 20_000
_MAX_ROWS_REDUCED = 1_000
_SMALL_MODEL_MS = 1_000
# GLOP's tolerances are absolute, so larger numbers are scaled down to this.
_LARGEST_NUMBER = 2**24


def independent_rows(matrix: sparse.csr_array) -> Integers | None:
    """Return rows that imply all others, by Cholesky's method on their inner products, or None if that is too dear.

    Margins overlap, so most equations of a short table are implied.
    """
    if matrix.shape[0] > _MAX_ROWS_REDUCED:
        return None
    matrix = equilibrated(matrix)[0]
    width = 4 * matrix.shape[0] + 8
    if width < matrix.shape[1] // 8:
        # Random sums of columns almost surely have the same rank, and a row dropped in error only loosens bounds.
        random, entries = np.random.default_rng(0), 2 * matrix.shape[1]
        mixing = (random.normal(size=entries), random.integers(width, size=entries), np.arange(0, entries + 1, 2))
        mixed = (matrix @ sparse.csr_array(mixing, shape=(matrix.shape[1], width))).toarray()
        mixed /= np.linalg.norm(mixed, axis=1, keepdims=True).clip(1e-9)
        products = mixed @ mixed.T
    else:
        products = (matrix @ matrix.T).toarray().astype(float)
    factor = np.empty_like(products)
    rows = list[int]()
    left = products.diagonal().copy()
    for row in np.argsort(left, kind="stable").tolist():
        if left[row] > 1e-7:
            done = factor[: len(rows)]
            factor[len(rows)] = (products[row] - done[:, row] @ done) / np.sqrt(left[row])
            left -= factor[len(rows)] ** 2
            rows.append(row)
    return np.sort(np.array(rows, dtype=np.int64))


def _reals(values: Integers, scales: Reals) -> Reals:
    return np.where(np.abs(values) < INFINITY, values / scales, np.copysign(np.inf, values))


class Status(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNKNOWN = auto()


class Relaxation:
    """Nothing that it returns is trusted: bounds come from `bound`, in integers, and tables are checked."""

    def __init__(self, program: Program, control: Control, rows: Integers | None = None) -> None:
        """With `rows`, the solver gets only those equations. That is a relaxation too, and faster."""
        from ortools.linear_solver import linear_solver_pb2, pywraplp
        from ortools.linear_solver.python import model_builder_helper

        self.control = control
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self.program = replace(program, lower=self.lower, upper=self.upper)  # follows every limit
        matrix, self._row_factors, self._column_factors = equilibrated(program.matrix)
        ends = [_reals(values, self._column_factors) for values in (program.lower, program.upper)]
        numbers = np.abs(np.concatenate([program.rhs * self._row_factors, *ends]))
        scale = float(2 ** (int(numbers[numbers < np.inf].max(initial=0)) // _LARGEST_NUMBER).bit_length())
        self._scales = scale * self._column_factors
        self._rows = np.arange(len(program.rhs)) if rows is None else rows
        helper = model_builder_helper.ModelBuilderHelper()
        rhs = (program.rhs * self._row_factors / scale)[self._rows]
        matrix = sparse.csr_matrix(matrix if rows is None else matrix[rows], dtype=float)
        helper.fill_model_from_sparse_data(ends[0] / scale, ends[1] / scale, np.zeros(program.size), rhs, rhs, matrix)
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.LoadModelFromProto(model_builder_helper.to_mpmodel_proto(helper))
        self._objective = self._solver.Objective()
        self._response = linear_solver_pb2.MPSolutionResponse()
        self._statuses = {pywraplp.Solver.OPTIMAL: Status.OPTIMAL, pywraplp.Solver.INFEASIBLE: Status.INFEASIBLE}
        self._cost = np.zeros(program.size, dtype=np.int64)
        self._watched = program.matrix.nnz > _WORTH_WATCHING
        self._dual: bool | None = None
        self._point: Reals | None = None
        self._changed: list[tuple[int, int, int]] | None = None  # the limits to undo
        if not self._watched:
            self._solver.SetTimeLimit(_SMALL_MODEL_MS)

    def maximize(self, cost: Integers) -> Status:
        """Solve for a new objective. The last basis stays feasible, which suits the primal simplex method."""
        self._cost = cost
        self._objective.Clear()
        for variable in np.flatnonzero(cost).tolist():
            weight = float(cost[variable] * self._column_factors[variable])
            self._objective.SetCoefficient(self._solver.variable(variable), weight)
        self._objective.SetMaximization()
        return self._solve(dual=False)

    def resolve(self) -> Status:
        """Solve again after bounds have changed. The last basis stays optimal, which suits the dual method."""
        return self._solve(dual=True)

    def point(self) -> Reals:
        if self._point is None:
            self._point = np.fromiter(self._response.variable_value, float, self.program.size) * self._scales
        return self._point

    def multipliers(self) -> Integers:
        duals = np.zeros(len(self.program.rhs))
        duals[self._rows] = np.fromiter(self._response.dual_value, float, len(self._rows))
        return whole_multipliers(duals * self._row_factors)

    def bound(self, allowance: int = 0) -> int:
        """Return a proved upper bound on the objective, within the present limits."""
        return dual_bound(self.program, self._cost, self.multipliers(), allowance)

    def limit(self, variable: int, lower: int, upper: int) -> None:
        if self._changed is not None:
            self._changed.append((variable, int(self.lower[variable]), int(self.upper[variable])))
        self.lower[variable], self.upper[variable] = lower, upper
        scale = float(self._scales[variable])
        self._solver.variable(variable).SetBounds(
            lower / scale if lower > -INFINITY else -np.inf, upper / scale if upper < INFINITY else np.inf
        )

    def limit_all(self, variables: Integers, lower: Integers, upper: Integers) -> None:
        differ = (self.lower[variables] != lower) | (self.upper[variables] != upper)
        for limits in zip(variables[differ].tolist(), lower[differ].tolist(), upper[differ].tolist(), strict=True):
            self.limit(*limits)

    @contextmanager
    def undoing_limits(self) -> Iterator[None]:
        outer, changed = self._changed, list[tuple[int, int, int]]()
        self._changed = changed
        try:
            yield
        finally:
            self._changed = None
            for limits in reversed(changed):
                self.limit(*limits)
            self._changed = outer

    def _solve(self, dual: bool) -> Status:
        self.control.check()
        if dual != self._dual:
            self._dual = dual
            self._solver.SetSolverSpecificParametersAsString(
                f"use_preprocessing:false use_scaling:false use_dual_simplex:{str(dual).lower()}"
            )
        code = (
            self.control.watch(self._solver.Solve, self._solver.InterruptSolve)
            if self._watched
            else self._solver.Solve()
        )
        self.control.check()
        status = self._statuses.get(code, Status.UNKNOWN)
        if status is Status.OPTIMAL:
            self._solver.FillSolutionResponseProto(self._response)
            self._point = None
        return status
