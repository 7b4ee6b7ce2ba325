"""CP-SAT for the bounds that every cheaper method has left: the NP-hard case."""

import math
from concurrent.futures import wait
from dataclasses import replace
from functools import partial

import numpy as np

from disclosure.bounds.blocks import Block, open_blocks
from disclosure.bounds.control import POLL_SECONDS, Control, Stopped
from disclosure.bounds.general.linear import reach_optimum, unit_cost, whole_optimum
from disclosure.bounds.general.propagation import tighten
from disclosure.bounds.lanes import Finding, Target, distances, open_targets, work_through
from disclosure.bounds.ledger import Infeasible, Ledger, Method
from disclosure.bounds.solvers.cpsat import Answer, Search, run
from disclosure.bounds.solvers.relaxation import Relaxation
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

STAGE = "Searching with CP-SAT"
# Every bound gets a little work before any gets much, so that one hard cell does not use up a time limit.
_WORK = (2.0, 30.0, math.inf)
_BRIEF_WORK = 0.3
_REMOTE_LANES = 32


def search_blocks(ledger: Ledger) -> None:
    # On a real program a search only finds tables, so it is not worth waiting for.
    for work in _WORK if ledger.program.integral else _WORK[:1]:
        for block in open_blocks(ledger):
            search_block(ledger, block, work)


def search_block(ledger: Ledger, block: Block, work: float) -> None:
    """Search for each open bound of a block that the rest of the program does not constrain."""
    lanes = ledger.control.jobs if ledger.control.executor is None else _REMOTE_LANES
    worker = partial(_settle, ledger, block, work)
    work_through(ledger, open_targets(ledger, block.variables), [worker] * lanes, Method.CPSAT, STAGE)


def _settle(ledger: Ledger, block: Block, work: float, target: Target) -> Finding:
    """Look only for tables that go further than the best so far. If there is none, that one is the bound."""
    attained, proved = distances(ledger, target)
    if not block.program.integral and proved - attained <= 1:
        return Finding()
    program = confined(block.program, target.place, target.direction, attained + 1, proved)
    answer = maximize(program, unit_cost(program.size, target.place, target.direction), ledger.control, work)
    reach = max(attained, answer.bound) if program.integral else INFINITY
    return Finding(reach, None if answer.solution is None else block.change(answer.solution))


def improve(relaxation: Relaxation, place: int, direction: int, attained: int) -> Integers | None:
    """Turn a small relaxation's optimum into a whole solution that beats `attained`, by diving or a brief search."""
    optimum = whole_optimum(relaxation, place, direction)
    solution = reach_optimum(relaxation, place, direction, attained)
    if solution is not None or optimum <= attained:
        return solution
    program = confined(relaxation.program, place, direction, attained + 1, optimum)
    return maximize(program, unit_cost(program.size, place, direction), relaxation.control, _BRIEF_WORK).solution


def confined(program: Program, place: int, direction: int, least: int, most: int) -> Program:
    """Return the program in which one variable moves from `least` to `most` in a direction."""
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[place], upper[place] = (least, most) if direction > 0 else (-most, -least)
    return replace(program, lower=lower, upper=upper)


def maximize(program: Program, cost: Integers, control: Control, work: float = math.inf) -> Answer:
    """Search a program whose bounds may be infinite, which CP-SAT's may not.

    Capping such variables loses tables but invents none. Dropping their equations invents tables but loses none.
    So the first gives the solution and the second the bound.
    """
    box = np.stack([program.lower, program.upper])
    if (np.abs(box) >= INFINITY).any():
        try:
            tighten(program, box, control.check)
        except Infeasible:
            return Answer(None, -INFINITY)
    endless = (np.abs(box) >= INFINITY).any(axis=0)
    if not endless.any():
        return _submit(replace(program, lower=box[0], upper=box[1]), cost, control, work)
    numbers = np.abs(np.concatenate([box.ravel(), program.rhs]))
    # A variable with a large coefficient may need as large a value, and a slack the product of both.
    sizes = program.largest_coefficients
    reach = (1 + 2 * numbers[numbers < INFINITY].sum(dtype=float)) * float(sizes.max()) ** 2
    own = np.where(np.abs(box) < INFINITY, np.abs(box), 0).max(axis=0)
    cap = np.maximum(int(min(reach, 2**58 // program.size)) // sizes, own)
    lower, upper = np.where(np.abs(box) >= INFINITY, np.sign(box) * cap, box)
    capped = replace(program, lower=lower, upper=upper)
    solution = _submit(capped, cost, control, work).solution
    if (np.abs(np.where(cost > 0, box[1], box[0])[cost != 0]) >= INFINITY).any():
        return Answer(solution)
    kept = np.flatnonzero(abs(program.matrix) @ endless.astype(np.int64) == 0)
    relaxed = replace(capped, matrix=program.matrix[kept], rhs=program.rhs[kept])
    return Answer(solution, _submit(relaxed, cost, control, work).bound)


def _submit(program: Program, cost: Integers, control: Control, work: float) -> Answer:
    bare = Program(program.matrix, program.rhs, program.lower, program.upper, gaps=program.gaps)
    search = Search(bare, cost, work, control.seconds_left)
    if control.executor is None:
        return run(search, control)
    future = control.executor.submit(run, search)
    while not wait([future], POLL_SECONDS).done:
        if control.stopped:
            future.cancel()
            raise Stopped
    return future.result()
