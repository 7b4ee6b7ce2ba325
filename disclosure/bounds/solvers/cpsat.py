"""One CP-SAT search. Tasks and answers hold no solver types, so they can be sent to another process."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from disclosure.bounds.control import Control
from disclosure.encoding import Program
from disclosure.errors import CheckError
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

# On smaller programs presolve costs more than it saves.
_WORTH_PRESOLVING = 500


@dataclass(frozen=True, eq=False)
class Search:
    """Maximise `cost @ x` over a program with finite bounds. `work` is in CP-SAT's deterministic seconds."""

    program: Program
    cost: Integers
    work: float = math.inf
    seconds: float = math.inf


@dataclass(frozen=True, eq=False)
class Answer:
    """The best solution found, and a proved bound on the objective, which is `-INFINITY` where there is no solution."""

    solution: Integers | None = None
    bound: int = INFINITY


def run(search: Search, control: Control | None = None) -> Answer:
    """Solve. Presolve has made false claims that there is no solution, so those are checked without it."""
    control = control or Control(None if math.isinf(search.seconds) else search.seconds)
    presolve = search.program.size > _WORTH_PRESOLVING
    answer = _solve(search, control, presolve)
    return _solve(search, control, False) if presolve and answer.bound == -INFINITY else answer


def _solve(search: Search, control: Control, presolve: bool) -> Answer:
    from ortools.sat.python import cp_model

    program = search.program
    if (program.lower > program.upper).any():
        return Answer(None, -INFINITY)
    model = cp_model.CpModel()
    if not _fill(model.proto, search, control):
        return Answer()
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    solver.parameters.cp_model_presolve = presolve
    solver.parameters.max_deterministic_time = search.work
    solver.parameters.absolute_gap_limit = 0
    status = control.watch(lambda: solver.solve(model), solver.stop_search)
    if status == cp_model.INFEASIBLE:
        return Answer(None, -INFINITY)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        # After any other status the solver's bound and values are garbage.
        return Answer()
    solution = np.array(list(solver.response_proto.solution), dtype=np.int64)
    if not program.fits(solution):
        raise CheckError("CP-SAT returned a table that does not fit the release.")
    value = int(search.cost @ solution)
    return Answer(
        solution, value if status == cp_model.OPTIMAL else max(value, math.ceil(-solver.best_objective_bound))
    )


def _fill(proto: Any, search: Search, control: Control) -> bool:
    """Write the model. Returns False if the audit had to stop first."""
    program = search.program
    for index, domain in enumerate(zip(program.lower.tolist(), program.upper.tolist(), strict=True)):
        if index % 10_000 == 0 and control.stopped:
            return False
        proto.variables.add().domain.extend(domain)
    starts, columns, data = (
        part.tolist() for part in (program.matrix.indptr, program.matrix.indices, program.matrix.data)
    )
    for row, value in enumerate(program.rhs.tolist()):
        if row % 1_000 == 0 and control.stopped:
            return False
        linear = proto.constraints.add().linear
        linear.vars.extend(columns[starts[row] : starts[row + 1]])
        linear.coeffs.extend(data[starts[row] : starts[row + 1]])
        linear.domain.extend((value, value))
    for variable, value in [] if program.gaps is None else program.gaps.T.tolist():
        linear = proto.constraints.add().linear
        linear.vars.append(variable)
        linear.coeffs.append(1)
        linear.domain.extend((-INFINITY, value - 1, value + 1, INFINITY))
    used = np.flatnonzero(search.cost)
    if len(used):
        proto.objective.vars.extend(used.tolist())
        proto.objective.coeffs.extend((-search.cost[used]).tolist())
    return True
