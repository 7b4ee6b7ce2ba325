"""Bounds where a variable may not take some values within its range, as under a p-table."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from disclosure.bounds.blocks import components, restrict
from disclosure.bounds.control import Stopped
from disclosure.bounds.general.first_table import any_solution
from disclosure.bounds.general.propagation import propagate
from disclosure.bounds.general.search import search_blocks
from disclosure.bounds.ledger import LOWER, UPPER, Infeasible, Ledger, Method
from disclosure.tables.release import INFINITY


def bound_with_gaps(ledger: Ledger, methods: Callable[[Ledger], None]) -> None:
    """Let the other `methods` work as if there were no gaps, and have CP-SAT, which knows them, do the rest.

    Filling the gaps loses no table, so what is proved without them holds. A witness counts only if it avoids them.
    """
    if ledger.base is None:
        first_table_with_gaps(ledger)
    if ledger.base is None:
        return
    filled = Ledger(replace(ledger.program, gaps=None, solution=ledger.base), ledger.control, ledger.wanted)
    filled.settled = ledger.settled
    try:
        methods(filled)
    except Stopped:
        _adopt_proofs(ledger, filled)
        raise
    _adopt_proofs(ledger, filled)
    _adopt_witnesses(ledger, filled)
    search_blocks(ledger)


def first_table_with_gaps(ledger: Ledger) -> None:
    """Search every component that holds a gap or an unmet equation."""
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


def _adopt_proofs(ledger: Ledger, filled: Ledger) -> None:
    for method in np.unique(filled.methods).tolist():
        variables = np.flatnonzero(filled.methods == method)
        for side in (LOWER, UPPER):
            ledger.prove(variables, side, filled.proved[side, variables], Method(method))


def _adopt_witnesses(ledger: Ledger, filled: Ledger) -> None:
    for side, variable in np.argwhere(filled.attained != ledger.attained).tolist():
        ledger.control.check()
        if not ledger.is_open(variable, side):
            continue
        change = filled.change(variable, side)
        if abs(filled.attained[side, variable]) >= INFINITY:
            ledger.attain_ray(change)  # a variable with a gap has two ends, so no ray moves it
        elif not ledger.in_gap(change):
            ledger.attain(change, Method(filled.methods[variable]))
