"""Bounds where a variable may not take some values within its range, as under a p-table."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from disclosure.bounds.blocks import Block, components, restrict, self_contained
from disclosure.bounds.general.first_table import any_solution
from disclosure.bounds.general.linear import unit_cost
from disclosure.bounds.general.propagation import propagate
from disclosure.bounds.general.search import confined, maximize, search_blocks
from disclosure.bounds.ledger import DIRECTION, LOWER, UPPER, Infeasible, Ledger, Method
from disclosure.bounds.solvers.cpsat import Answer
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

Methods = Callable[[Ledger], None]

_NEAR = ((6, 3), (6, 8), (24, 8))  # the size of a neighbourhood, and how many others may make up for its change
_BRIEF_WORK = 0.1


def bound_with_gaps(ledger: Ledger, methods: Methods) -> None:
    """Let the other `methods` work on programs without gaps, and have CP-SAT, which knows them, do the rest.

    Holding each variable between the gaps next to it invents no table, so that gives witnesses. Filling the gaps
    loses no table, so that gives proofs, and a witness wherever one avoids them.
    """
    if ledger.base is None:
        first_table_with_gaps(ledger)
    if ledger.base is None:
        return
    filled = replace(ledger.program, gaps=None, solution=ledger.base)
    _adopt_witnesses(ledger, _bounded(ledger, _between_gaps(ledger.program, ledger.base), methods))
    if ledger.open().any():
        relaxed = _bounded(ledger, filled, methods)
        _adopt_proofs(ledger, relaxed)
        _adopt_witnesses(ledger, relaxed)
    _prove_nearby(ledger)
    for size, partners in _NEAR:
        _search_nearby(ledger, size, partners)
    search_blocks(ledger)


def first_table_with_gaps(ledger: Ledger) -> None:
    """Search each part of the program that no equation links to another."""
    propagate(ledger)
    program, free = ledger.program, np.ones(ledger.program.size, dtype=bool)
    table = np.clip(0, *ledger.proved)
    residual = program.rhs - program.matrix @ table
    if residual[np.diff(program.matrix.indptr) == 0].any():
        raise Infeasible
    for variables in components(program, free, free):
        block = restrict(program, variables, ledger.proved, table, residual)
        solution = any_solution(block.program, ledger.control, linear=False)
        if solution is None:
            return
        table[variables] += solution
    ledger.start_from(table)


def _between_gaps(program: Program, base: Integers) -> Program:
    assert program.gaps is not None
    variables, values = program.gaps
    below = values < base[variables]
    lower, upper = program.lower.copy(), program.upper.copy()
    np.maximum.at(lower, variables[below], values[below] + 1)
    np.minimum.at(upper, variables[~below], values[~below] - 1)
    return replace(program, lower=lower, upper=upper, gaps=None, solution=base)


def _bounded(ledger: Ledger, program: Program, methods: Methods) -> Ledger:
    own = Ledger(program, ledger.control, np.logical_or(*ledger.open()), ledger.settled)
    methods(own)
    return own


def _adopt_proofs(ledger: Ledger, relaxed: Ledger) -> None:
    for method in np.unique(relaxed.methods).tolist():
        variables = np.flatnonzero(relaxed.methods == method)
        for side in (LOWER, UPPER):
            ledger.prove(variables, side, relaxed.proved[side, variables], Method(method))


def _adopt_witnesses(ledger: Ledger, other: Ledger) -> None:
    further = np.array(DIRECTION)[:, None] * (other.attained - ledger.attained) > 0
    for side, variable in np.argwhere(further).tolist():
        ledger.control.check()
        if not ledger.is_open(variable, side):
            continue
        change = other.change(variable, side)
        if abs(other.attained[side, variable]) >= INFINITY:
            ledger.attain_ray(change)  # a variable with a gap has two ends, so no ray moves it
        elif not ledger.in_gap(change):
            ledger.attain(change, Method(other.methods[variable]))


def _prove_nearby(ledger: Ledger) -> None:
    """The equations among a few cells alone relax the program, and mostly hold all that a gap proves."""
    assert ledger.base is not None
    for side, variable in _open_bounds(ledger):
        near = _neighbourhood(ledger.program, variable, _NEAR[-1][0])
        block = self_contained(ledger, restrict(ledger.program, near, ledger.proved, ledger.base))
        bound = _go_further(ledger, block, side, variable).bound
        if bound < INFINITY:
            reached = DIRECTION[side] * int(ledger.attained[side, variable] - ledger.base[variable])
            end = int(ledger.base[variable]) + DIRECTION[side] * max(reached, bound)
            ledger.prove_one(variable, side, end, Method.CPSAT)


def _search_nearby(ledger: Ledger, size: int, partners: int) -> None:
    """Most gaps can be crossed by changing a few cells, and a search among those is quick."""
    assert ledger.base is not None
    random = np.random.default_rng(size + partners)
    for side, variable in _open_bounds(ledger):
        centres = [variable, *random.integers(ledger.program.size, size=partners).tolist()]
        near = np.unique(np.concatenate([_neighbourhood(ledger.program, centre, size) for centre in centres]))
        block = restrict(ledger.program, near, ledger.proved, ledger.base)
        solution = _go_further(ledger, block, side, variable).solution
        if solution is not None:
            ledger.attain(block.change(solution), Method.CPSAT)


def _open_bounds(ledger: Ledger) -> Iterator[tuple[int, int]]:
    for side, variable in np.argwhere(ledger.open()).tolist():
        ledger.control.check()
        if ledger.is_open(variable, side) and abs(ledger.proved[side, variable]) < INFINITY:
            yield side, variable


def _go_further(ledger: Ledger, block: Block, side: int, variable: int) -> Answer:
    """Look in a block for the furthest change to a variable beyond what it has attained."""
    assert ledger.base is not None
    place = int(np.searchsorted(block.variables, variable))
    direction = DIRECTION[side]
    ends = ledger.attained[side, variable], ledger.proved[side, variable]
    attained, proved = (direction * int(end - ledger.base[variable]) for end in ends)
    program = confined(block.program, place, direction, attained + 1, proved)
    return maximize(program, unit_cost(program.size, place, direction), ledger.control, _BRIEF_WORK)


def _neighbourhood(program: Program, variable: int, size: int) -> Integers:
    """Go out from a variable through the shortest equations, and add the sums that the cells found are part of."""
    starts = program.matrix.indptr
    near = np.array([variable])
    used = np.zeros(0, dtype=np.int64)
    while len(near) <= size:
        rows = np.setdiff1d(program.column_entries(near)[0], used)
        if not len(rows):
            break
        row = rows[np.argmin(starts[rows + 1] - starts[rows])]
        near = np.union1d(near, program.matrix.indices[starts[row] : starts[row + 1]][:size])
        used = np.append(used, row)
    # The equation of a sum ends with its variable.
    return np.union1d(near, program.matrix.indices[starts[program.column_entries(near)[0] + 1] - 1])
