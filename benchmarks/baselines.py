"""What other tools do: two programs a cell. Each baseline checks the audit's answers while it is timed."""

import json
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp
from ortools.sat.python import cp_model

from disclosure import Result

_LEAST_SAMPLE = 4
_ARGUS = """
import json, sys, time
from pytauargus._tauargus import audit_jj
began = time.perf_counter()
rows = audit_jj(sys.argv[1])
seconds = time.perf_counter() - began
json.dump([seconds, [[row["cell"], row["min"], row["max"]] for row in rows]], open(sys.argv[2], "w"))
"""


@dataclass(frozen=True)
class Timing:
    seconds: float
    extrapolated: bool = False

    def __str__(self) -> str:
        size, unit = next(
            pair for pair in ((3600, "h"), (1, "s"), (0.001, "ms")) if self.seconds >= pair[0] or pair[0] < 1
        )
        return f"{'~' * self.extrapolated}{float(f'{self.seconds / size:.3g}'):,g} {unit}"


def warm_glop(result: Result, patience: float) -> Timing:
    """Two linear programs a cell on one loaded model. It starts from a table that fits, which favours it."""
    program, base = result.encoding.program, result.work.ledger.base
    model = linear_solver_pb2.MPModelProto()
    for lower, upper in zip((program.lower - base).tolist(), (program.upper - base).tolist(), strict=True):
        model.variable.add(lower_bound=lower, upper_bound=upper if upper < 2**59 else np.inf)
    for columns, coefficients, _ in _rows(result):
        model.constraint.add(var_index=columns, coefficient=coefficients, lower_bound=0, upper_bound=0)
    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.LoadModelFromProto(model)
    solver.SetSolverSpecificParametersAsString("use_preprocessing:false")
    solver.Solve()

    def bound(variable: int, sign: int) -> float:
        objective = solver.Objective()
        objective.Clear()
        objective.SetCoefficient(solver.variable(variable), sign)
        if solver.Solve() != pywraplp.Solver.OPTIMAL:
            raise RuntimeError("GLOP found no optimum.")
        return base[variable] + sign * objective.Value()

    return _sampled(result, bound, patience, linear=True)


def cpsat(result: Result, patience: float) -> Timing:
    """Two solves a cell, with one worker and otherwise the default settings. Building the model is not timed."""
    program, model = result.encoding.program, cp_model.CpModel()
    cells = [model.new_int_var(0, int(program.rhs.max()), "") for _ in range(program.size)]
    for columns, coefficients, side in _rows(result):
        model.add(cp_model.LinearExpr.weighted_sum([cells[column] for column in columns], coefficients) == side)

    def bound(variable: int, sign: int) -> float:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        model.minimize(sign * cells[variable])
        if solver.solve(model) != cp_model.OPTIMAL:
            raise RuntimeError("CP-SAT found no optimum.")
        return solver.value(cells[variable])

    return _sampled(result, bound, patience, linear=False)


def tau_argus(python: Path, problem: Path, result: Result, repeats: int = 1) -> Timing:
    """pytauargus on a JJ file whose first cells are the result's rows. Starting Python and importing are not timed."""
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder) / "answer.json"
        for _ in range(repeats):
            subprocess.run(
                [python.absolute(), "-c", _ARGUS, problem.absolute(), answer],
                check=True,
                capture_output=True,
                cwd=folder,
            )
            runs.append(json.loads(answer.read_text()))
    seconds, rows = min(runs)
    ours = result.cells[["lower", "upper"]].to_numpy(dtype=float)
    for cell, lower, upper in rows:
        _require(lower - 0.01 <= ours[cell, 0] and ours[cell, 1] <= upper + 0.01, cell)
    return Timing(seconds)


def _rows(result: Result) -> list[tuple[list[int], list[int], int]]:
    program = result.encoding.program
    starts, columns, data = (
        part.tolist() for part in (program.matrix.indptr, program.matrix.indices, program.matrix.data)
    )
    return [
        (columns[a:b], data[a:b], side) for a, b, side in zip(starts, starts[1:], program.rhs.tolist(), strict=False)
    ]


def _sampled(result: Result, bound: Callable[[int, int], float], patience: float, linear: bool) -> Timing:
    """Bound the figures that are not printed exactly, in random order, for `patience` seconds."""
    program, proved = result.encoding.program, result.work.ledger.proved
    hidden = np.random.default_rng(0).permutation(np.flatnonzero(program.lower < program.upper)).tolist()
    began, done = time.perf_counter(), 0
    for variable in hidden:
        lower, upper = bound(variable, 1), bound(variable, -1)
        least, most = proved[:, variable]
        _require(
            lower - 1e-4 <= least and most <= upper + 1e-4 if linear else (lower, upper) == (least, most), variable
        )
        done += 1
        if done >= _LEAST_SAMPLE and time.perf_counter() - began > patience:
            break
    return Timing((time.perf_counter() - began) * len(hidden) / done, done < len(hidden))


def _require(agreed: bool, cell: int) -> None:
    if not agreed:
        raise RuntimeError(f"A baseline contradicts the audit on cell {cell}.")
