"""Linear programs over ever wider neighbourhoods, for what chains leave.

A neighbourhood grows by the equations that it most nearly holds: an area, then its family, then the level above. With
only the equations that lie wholly inside, it is a relaxation, and proves. With all that it touches, and everything
outside held still, it gives tables that fit.
"""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from disclosure.bounds.blocks import Block, restrict
from disclosure.bounds.control import Control
from disclosure.bounds.general.first_table import any_solution
from disclosure.bounds.general.linear import unit_cost
from disclosure.bounds.general.search import confined, improve, maximize
from disclosure.bounds.lanes import Finding, Target, distances, open_targets, work_through
from disclosure.bounds.ledger import Change, Infeasible, Ledger, Method
from disclosure.bounds.solvers.relaxation import Relaxation, Status
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers

STAGE = "Solving the neighbourhood of each figure"
_SMALLEST, _WIDENING = 150, 4
_LARGEST_SEARCHED = 3_000
_WHOLE_GAP = 2  # whole numbers seldom stop a bound further short of the linear one
_MANY = 0.02  # open bounds a variable
_WORK = 1.0


def bound_nearby(ledger: Ledger, free: Block) -> None:
    """`free` is the block of the short equations over all variables that can move."""
    program, size = free.program, _SMALLEST
    # Where many bounds are open, the smallest neighbourhoods cost more to set up than they settle.
    if ledger.open(free.variables).sum() > _MANY * program.size:
        size *= _WIDENING**2
    while 2 * size < program.size:
        waiting = np.logical_or(*ledger.open(free.variables))
        for seed in np.flatnonzero(waiting):
            if waiting[seed] and ledger.open(free.variables[[seed]]).any():
                core = _grown(program, np.array([seed]), size // _WIDENING, ledger.control)
                near = _grown(program, core, size, ledger.control)
                _settle(ledger, free, near, core[waiting[core]])
                waiting[core] = False
        size *= _WIDENING


def _settle(ledger: Ledger, free: Block, near: Integers, chosen: Integers) -> None:
    held, relaxed = _blocks(free.program, near)
    variables, own = free.variables[near], np.isin(near, chosen)
    for program, work in ((relaxed, _prove), (held, partial(_attain, ledger, variables))):
        targets = [target for target in open_targets(ledger, variables) if own[target.place]]
        if targets:
            worker = partial(work, Relaxation(program, ledger.control))
            work_through(ledger, targets, [worker], Method.WINDOW, STAGE)
    if len(near) <= _LARGEST_SEARCHED and ledger.program.integral:
        close = [target for target in targets if np.ptp(distances(ledger, target)) <= _WHOLE_GAP]
        work_through(ledger, close, [partial(_refute, ledger, relaxed)], Method.WINDOW, STAGE)


def solve_nearby(program: Program, control: Control) -> Change | None:
    """Solve a program in which zero fits all but a few equations. Raises `Infeasible` where a relaxation does."""
    near = np.unique(program.matrix[np.flatnonzero(program.rhs)].indices).astype(np.int64)
    size = max(_SMALLEST, 2 * len(near))
    while 0 < len(near) < size < program.size / 2:
        near = _grown(program, near, size, control)
        size = _WIDENING * len(near) if len(near) >= size else 0
        held, relaxed = _blocks(program, near)
        with suppress(Infeasible):
            solution = any_solution(held, control, work=_WORK)
            if solution is not None:
                return Change(near, solution)
        any_solution(relaxed, control, work=_WORK)
    return None


def _grown(program: Program, near: Integers, size: int, control: Control) -> Integers:
    """Return at least `size` sorted variables around these, or all that equations link them to."""
    while len(near) < size:
        control.check()
        rows, inside = np.unique(program.column_entries(near)[0], return_counts=True)
        outside = program.matrix.indptr[rows + 1] - program.matrix.indptr[rows] - inside
        order = np.argsort(outside / inside, kind="stable")
        order = order[outside[order] > 0]
        if not len(order):
            break
        taken = 1 + np.searchsorted(np.cumsum(outside[order]), len(near) // 2)
        near = np.union1d(near, program.matrix[rows[order[:taken]]].indices)
    return near


def _blocks(program: Program, near: Integers) -> tuple[Program, Program]:
    """Return the program in which only these variables move, and its equations that name no others."""
    box = np.stack([program.lower, program.upper])
    block = restrict(program, near, box, np.zeros(program.size, dtype=np.int64), program.rhs)
    held = block.program
    whole = np.flatnonzero(np.diff(held.matrix.indptr) == np.diff(program.matrix.indptr)[block.rows])
    return held, replace(held, matrix=held.matrix[whole], rhs=held.rhs[whole])


def _prove(relaxation: Relaxation, target: Target) -> Finding:
    status = relaxation.maximize(unit_cost(relaxation.program.size, target.place, target.direction))
    return Finding(relaxation.bound()) if status is Status.OPTIMAL else Finding()


def _attain(ledger: Ledger, variables: Integers, relaxation: Relaxation, target: Target) -> Finding:
    if relaxation.maximize(unit_cost(len(variables), target.place, target.direction)) is not Status.OPTIMAL:
        return Finding()
    solution = improve(relaxation, target.place, target.direction, distances(ledger, target)[0])
    return Finding(change=None if solution is None else Change(variables, solution))


def _refute(ledger: Ledger, relaxed: Program, target: Target) -> Finding:
    attained, proved = distances(ledger, target)
    further = confined(relaxed, target.place, target.direction, attained + 1, proved)
    answer = maximize(further, unit_cost(further.size, target.place, target.direction), ledger.control, _WORK)
    return Finding(max(attained, answer.bound))
