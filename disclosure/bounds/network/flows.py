"""Bounds by maximum flows.

Any other table differs from the base table by a circulation. So a variable can move by as much as can flow from one end
of its arc back to the other. The capacities are whole numbers, and so is a maximum flow, which makes the bound exact.
"""

from functools import partial

import numpy as np

from disclosure.bounds.blocks import Block, open_blocks
from disclosure.bounds.ledger import DIRECTION, Change, Ledger, Method
from disclosure.bounds.network.arcs import network_of
from disclosure.bounds.network.cycles import Cycles
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers

STAGE = "Following flows between the figures"
# A smaller program costs less to solve in any other way than the graph routines do to import.
MIN_VARIABLES = 300
_FIRST_PUSH = 16  # settles most verdicts, and a small flow takes few paths
_FARTHEST = 2**56
_GOALS_A_PAUSE = 16_384


def network_flows(ledger: Ledger, smallest: int = MIN_VARIABLES) -> None:
    if ledger.program.size < smallest:
        return
    for block in open_blocks(ledger):
        network = network_of(block.program.matrix)
        if network is not None:
            cycles = Cycles(network, block.program.lower, block.program.upper, ledger.control)
            for farthest in (_FARTHEST,) if ledger.settled is None else (_FIRST_PUSH, _FARTHEST):
                _push_open(ledger, block, cycles, farthest)


def network_table(program: Program) -> Integers | None:
    """Return a solution, or None if the program is no network or has none."""
    from ortools.graph.python import max_flow

    network = network_of(program.matrix)
    if network is None:
        return None
    table = np.clip(0, program.lower, program.upper)
    supplies = network.supplies(program.rhs - program.matrix @ table)
    needed = int(supplies.clip(0).sum())
    nodes = np.arange(network.nodes)
    source, sink = np.full((2, network.nodes), [[network.nodes], [network.nodes + 1]])
    solver = max_flow.SimpleMaxFlow()
    arcs = solver.add_arcs_with_capacity(
        np.concatenate([network.tails, network.heads, source, nodes]),
        np.concatenate([network.heads, network.tails, nodes, sink]),
        np.concatenate([program.upper - table, table - program.lower, supplies, -supplies]).clip(0, needed),
    )
    if solver.solve(network.nodes, network.nodes + 1) != solver.OPTIMAL:
        return None
    along, against = solver.flows(arcs[: 2 * program.size]).reshape(2, -1)
    table += along - against
    return table if program.fits(table) else None


def _push_open(ledger: Ledger, block: Block, cycles: Cycles, farthest: int) -> None:
    assert ledger.base is not None
    for side, direction in enumerate(DIRECTION):
        limits = np.minimum(block.program.upper if direction > 0 else -block.program.lower, farthest)
        recipe = partial(_witness, block, cycles, limits)
        waiting = np.flatnonzero(ledger.open(block.variables)[side])
        for arcs in np.array_split(waiting, 1 + len(waiting) // _GOALS_A_PAUSE):
            ledger.pause(STAGE)
            flows = cycles.push(2 * arcs + side, limits[arcs])
            variables = block.variables[arcs]
            values = ledger.base[variables] + direction * flows
            finite, cut = flows < _FARTHEST, flows < limits[arcs]
            ledger.attain_by(recipe, variables[finite], side, values[finite], Method.NETWORK_FLOW)
            ledger.prove(variables[cut], side, values[cut], Method.NETWORK_FLOW)


def _witness(block: Block, cycles: Cycles, limits: Integers, variable: int, side: int) -> Change:
    arc = int(np.searchsorted(block.variables, variable))
    change = cycles.change(2 * arc + side, int(limits[arc]))
    return Change(block.variables[change.variables], change.amounts)
