"""Linear programs over ever wider neighbourhoods, for what chains leave.

A neighbourhood grows by the equations that it most nearly holds: an area, then its family, then the level above. With
only the equations that lie wholly inside, it is a relaxation, and proves. With all that it touches, and everything
outside held still, it gives tables that fit.
"""

from collections.abc import Iterator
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
from disclosure.tables.table import Integers

STAGE = "Solving the neighbourhood of each figure"
_SMALLEST, _WIDENING = 150, 4
_LARGEST_SEARCHED = 3_000
_WORK = 1.0


def bound_nearby(ledger: Ledger, free: Block) -> None:
    """`free` is the block of the short equations over all variables that can move."""
    for target in open_targets(ledger, free.variables):
        for near in _widening(free.program, np.array([target.place]), ledger.control):
            if not ledger.is_open(target.variable, target.side):
                break
            held, relaxed = _blocks(free.program, near)
            own = replace(target, place=int(np.searchsorted(near, target.place)))
            workers = (partial(_prove, ledger, relaxed), partial(_attain, ledger, held, free.variables[near]))
            for worker in workers:
                work_through(ledger, [own], [worker], Method.WINDOW, STAGE)
            if len(near) <= _LARGEST_SEARCHED and ledger.program.integral:
                work_through(ledger, [own], [partial(_refute, ledger, relaxed)], Method.WINDOW, STAGE)


def solve_nearby(program: Program, control: Control) -> Change | None:
    """Solve a program in which zero fits all but a few equations. Raises `Infeasible` where a relaxation does."""
    for near in _widening(program, np.unique(program.matrix[np.flatnonzero(program.rhs)].indices), control):
        held, relaxed = _blocks(program, near)
        with suppress(Infeasible):
            if (solution := any_solution(held, control, work=_WORK)) is not None:
                return Change(near, solution)
        any_solution(relaxed, control, work=_WORK)
    return None


def _widening(program: Program, seeds: Integers, control: Control) -> Iterator[Integers]:
    """Yield sorted sets of variables around the seeds, until one is closed or too large to save much."""
    near, size = seeds, max(_SMALLEST, 2 * len(seeds))
    while 2 * size < program.size:
        control.check()
        rows, inside = np.unique(program.column_entries(near)[0], return_counts=True)
        lengths = program.matrix.indptr[rows + 1] - program.matrix.indptr[rows]
        order = np.argsort((lengths - inside) / inside, kind="stable")
        order = order[(lengths > inside)[order]]
        if not len(order):
            yield near
            return
        taken = 1 + np.searchsorted(np.cumsum((lengths - inside)[order]), len(near) // 2)
        near = np.union1d(near, program.matrix[rows[order[:taken]]].indices)
        if len(near) >= size:
            yield near
            size = _WIDENING * len(near)


def _blocks(program: Program, near: Integers) -> tuple[Program, Program]:
    """Return the program in which only these variables move, and its equations that name no others."""
    box = np.stack([program.lower, program.upper])
    block = restrict(program, near, box, np.zeros(program.size, dtype=np.int64), program.rhs)
    held = block.program
    whole = np.flatnonzero(np.diff(held.matrix.indptr) == np.diff(program.matrix.indptr)[block.rows])
    return held, replace(held, matrix=held.matrix[whole], rhs=held.rhs[whole])


def _prove(ledger: Ledger, relaxed: Program, target: Target) -> Finding:
    relaxation = Relaxation(relaxed, ledger.control)
    status = relaxation.maximize(unit_cost(relaxed.size, target.place, target.direction))
    return Finding(relaxation.bound()) if status is Status.OPTIMAL else Finding()


def _attain(ledger: Ledger, held: Program, variables: Integers, target: Target) -> Finding:
    relaxation = Relaxation(held, ledger.control)
    if relaxation.maximize(unit_cost(held.size, target.place, target.direction)) is not Status.OPTIMAL:
        return Finding()
    solution = improve(relaxation, target.place, target.direction, distances(ledger, target)[0])
    return Finding(change=None if solution is None else Change(variables, solution))


def _refute(ledger: Ledger, relaxed: Program, target: Target) -> Finding:
    """Whole numbers can stop a bound short of the linear one."""
    attained, proved = distances(ledger, target)
    further = confined(relaxed, target.place, target.direction, attained + 1, proved)
    answer = maximize(further, unit_cost(further.size, target.place, target.direction), ledger.control, _WORK)
    return Finding(max(attained, answer.bound))
