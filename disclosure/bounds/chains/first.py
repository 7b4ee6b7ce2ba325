"""A first table by chains: start each figure in the middle of its interval, and pay what each equation is then owed.

A chain may pay other equations too, but never adds to what one is owed. The difference to any table that fits is such a
change, so an exhausted search proves that there is no whole table.
"""

import numpy as np

from disclosure.bounds.blocks import restrict
from disclosure.bounds.chains import kernel
from disclosure.bounds.chains.neighbourhoods import solve_nearby
from disclosure.bounds.chains.net import affordable, changes, net_of, new_state
from disclosure.bounds.compiler import Kernel, flat
from disclosure.bounds.general.first_table import STAGE
from disclosure.bounds.ledger import LOWER, UPPER, Infeasible, Ledger
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

_WORK_A_CALL = 1_000_000
_SECONDS_A_PUSH = 1e-5  # of the patience, when interpreted
_PAY_ALL = Kernel(kernel.pay_all)


def first_by_chains(ledger: Ledger, start: Integers | None = None) -> None:
    short, (lower, upper) = ledger.program.short, ledger.proved
    if start is None:
        start = np.where((lower > -INFINITY) & (upper < INFINITY), (lower + upper) // 2, 0)
    table = np.clip(start, lower, upper)
    free = np.flatnonzero(ledger.proved[LOWER] < ledger.proved[UPPER])
    block = restrict(short, free, ledger.proved, table, short.rhs - short.matrix @ table)
    net = net_of(block.program)
    state = new_state(net)
    state.owed[:] = block.program.rhs
    order = np.argsort(np.diff(net.row_starts), kind="stable")
    for patience in affordable(len(free), lambda: int(np.count_nonzero(state.owed))):
        rows = flat(order[state.owed[order] != 0])
        while len(rows):
            ledger.pause(STAGE)
            compiled = _PAY_ALL.worth_compiling(len(rows) * patience * _SECONDS_A_PUSH)
            call = (net, state, rows, patience, _WORK_A_CALL)
            done = (_PAY_ALL.compiled(call, ledger.control) if compiled else _PAY_ALL.interpreted)(*call)
            if done < 0:
                if ledger.program.integral:
                    raise Infeasible
                return
            rows = rows[done:]
    moved, amounts = changes(net, state)
    table[free[moved]] += amounts
    if state.owed.any():
        rest = restrict(short, free, ledger.proved, table, short.rhs - short.matrix @ table)
        change = solve_nearby(rest.program, ledger.control)
        if change is not None:
            table[free[change.variables]] += change.amounts
    if ledger.program.fits(table):
        ledger.start_from(table)
