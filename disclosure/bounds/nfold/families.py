"""Where figures cover groups of layers: linear programs over one family of sibling layers, not the whole table.

With only the equations that lie wholly among the family and its groups, the program is a relaxation, and proves.
With all equations, a few helping families, and everything else held at the base table, it gives tables that fit.
"""

import numpy as np

from disclosure.bounds.blocks import restrict, self_contained
from disclosure.bounds.general.linear import reach_optimum, unit_cost
from disclosure.bounds.lanes import Finding, Target, distances, open_targets, work_through
from disclosure.bounds.ledger import Ledger, Method
from disclosure.bounds.nfold.layers import Layers
from disclosure.bounds.solvers.relaxation import Relaxation, Status
from disclosure.tables.table import Integers

STAGE = "Solving each group of layers"
_HELPING = (2, 3, 5)  # families, pass by pass


def family_windows(layers: Layers) -> None:
    ledger, families = layers.ledger, layers.families()
    if len(families) <= 2 * _HELPING[-1]:
        return
    parts = [_with_groups(layers, family) for family in families]
    totals = layers.layout.variables[layers.layout.signs < 0].ravel()
    for part in parts:
        _work(ledger, part, part, proving=True)
    # The base table can leave a run of families no room on one side, so helpers are drawn from anywhere.
    random = np.random.default_rng(0)
    for helping in _HELPING:
        for part in parts:
            helpers = [parts[other] for other in random.choice(len(parts), helping, replace=False)]
            _work(ledger, part, np.concatenate([part, totals, *helpers]), proving=False)


def _with_groups(layers: Layers, family: Integers) -> Integers:
    """Return a family's variables, and those of the figures of the groups that hold it."""
    program, own = layers.ledger.program, layers.layout.variables[family].ravel()
    # The equation of a figure that has a variable ends with that variable.
    last = program.matrix.indices[program.matrix.indptr[np.unique(program.column_entries(own)[0]) + 1] - 1]
    return np.concatenate([own, last[layers.entries[last] < 0]])


def _work(ledger: Ledger, part: Integers, variables: Integers, proving: bool) -> None:
    assert ledger.base is not None
    if not ledger.open(part).any():
        return
    variables = np.unique(variables)
    variables = variables[ledger.proved[0, variables] < ledger.proved[1, variables]]
    block = restrict(ledger.program, variables, ledger.proved, ledger.base)
    if proving:
        block = self_contained(ledger, block)
    relaxation, inside = Relaxation(block.program, ledger.control), set(part.tolist())

    def settle(target: Target) -> Finding:
        if relaxation.maximize(unit_cost(len(variables), target.place, target.direction)) is not Status.OPTIMAL:
            return Finding()
        if proving:
            return Finding(relaxation.bound())
        solution = reach_optimum(relaxation, target.place, target.direction, distances(ledger, target)[0])
        return Finding(change=None if solution is None else block.change(solution))

    targets = [target for target in open_targets(ledger, variables) if target.variable in inside]
    work_through(ledger, targets, [settle], Method.WINDOW, STAGE)
