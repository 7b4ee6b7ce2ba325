"""A first table that fits, where the true one is not known."""

import math

import numpy as np

from disclosure.bounds.blocks import components, restrict
from disclosure.bounds.control import Control
from disclosure.bounds.general.dive import dive
from disclosure.bounds.general.search import maximize
from disclosure.bounds.ledger import Infeasible, Ledger
from disclosure.bounds.network.flows import network_table
from disclosure.bounds.solvers.relaxation import Relaxation, Status
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

STAGE = "Finding a first table that fits"
_WORK_ON_GRID = 10.0
_WORTH_A_NETWORK = 2_000  # variables


def find_first_table(ledger: Ledger, linear: bool = True) -> None:
    """Solve each component on its own. Finds nothing where a real program has no point on its grid."""
    program = ledger.program
    table = np.clip(0, *ledger.proved)
    residual = program.rhs - program.matrix @ table
    free = ledger.proved[0] < ledger.proved[1]
    if ((residual != 0) & (abs(program.matrix) @ free.astype(np.int64) == 0)).any() or (table < ledger.proved[0]).any():
        raise Infeasible
    needed = abs(program.matrix).T @ (residual != 0).astype(np.int64) > 0
    for variables in components(program, free, needed):
        ledger.pause(STAGE)
        block = restrict(program, variables, ledger.proved, table, residual)
        solution = any_solution(block.program, ledger.control, linear)
        if solution is None:
            return
        table[variables] += solution
    ledger.start_from(table)


def any_solution(program: Program, control: Control, linear: bool = True, work: float = math.inf) -> Integers | None:
    """Return a solution, or None if none was found within `work`. Raises `Infeasible` where there is none."""
    if linear and program.size >= _WORTH_A_NETWORK and (solution := network_table(program)) is not None:
        return solution
    if linear:
        relaxation = Relaxation(program, control)
        status = relaxation.resolve()
        if status is Status.OPTIMAL and (solution := dive(relaxation)) is not None:
            return solution
        # The worst that a wrong claim can do here is to refuse an audit.
        if status is Status.INFEASIBLE:
            raise Infeasible
    answer = maximize(program, np.zeros(program.size, np.int64), control, work if program.integral else _WORK_ON_GRID)
    if answer.solution is None:
        control.check()
        if program.integral and answer.bound == -INFINITY:
            raise Infeasible
    return answer.solution
