"""Linear programs over whole components: a bound from the duals, and a table by diving from the optimum."""

from functools import partial

import numpy as np

from disclosure.bounds.blocks import Block, open_blocks
from disclosure.bounds.general.dive import dive
from disclosure.bounds.lanes import Finding, Target, distances, open_targets, work_through
from disclosure.bounds.ledger import LOWER, UPPER, Ledger, Method
from disclosure.bounds.solvers.relaxation import Relaxation, Status, independent_rows
from disclosure.tables.arrays import Integers

STAGE = "Solving linear programs"
# Below this many terms a solve is mostly Python, and a second thread only gets in the way.
_WORTH_THREADS = 5_000
_WORTH_SWEEPING = 3


def linear_programs(ledger: Ledger) -> None:
    for block in open_blocks(ledger):
        ledger.pause(STAGE)
        load = partial(Relaxation, block.program, ledger.control, independent_rows(block.program.matrix))
        relaxations = [load()]
        _sweep(ledger, block, relaxations[0])
        targets = open_targets(ledger, block.variables)
        if block.program.matrix.nnz > _WORTH_THREADS:
            relaxations += [load() for _ in targets[1 : ledger.control.jobs]]
        workers = [partial(_settle, ledger, block, relaxation) for relaxation in relaxations]
        work_through(ledger, targets, workers, Method.LINEAR_PROGRAM, STAGE)


def _sweep(ledger: Ledger, block: Block, relaxation: Relaxation) -> None:
    """Push all open variables at once, for as long as each such table settles several bounds."""
    random = np.random.default_rng(0)
    still = ledger.open(block.variables)
    while still.sum() > _WORTH_SWEEPING:
        ledger.pause(STAGE)
        upward = still[UPPER] & (~still[LOWER] | (random.random(block.program.size) < 0.5))
        cost = np.where(upward, 1, -still[LOWER].astype(np.int64)) * random.integers(8, 16, block.program.size)
        if relaxation.maximize(cost) is not Status.OPTIMAL:
            return
        with relaxation.undoing_limits():
            solution = dive(relaxation)
        if solution is None:
            return
        ledger.attain(block.change(solution), Method.LINEAR_PROGRAM)
        before, still = still, ledger.open(block.variables)
        if before.sum() - still.sum() < _WORTH_SWEEPING:
            return


def _settle(ledger: Ledger, block: Block, relaxation: Relaxation, target: Target) -> Finding:
    if relaxation.maximize(unit_cost(block.program.size, target.place, target.direction)) is not Status.OPTIMAL:
        return Finding()
    attained, reach = distances(ledger, target)
    if target.direction * relaxation.point()[target.place] < reach - 1e-6:
        reach = relaxation.bound()
    solution = reach_optimum(relaxation, target.place, target.direction, attained)
    return Finding(reach, None if solution is None else block.change(solution))


def unit_cost(size: int, place: int, direction: int) -> Integers:
    cost = np.zeros(size, dtype=np.int64)
    cost[place] = direction
    return cost


def whole_optimum(relaxation: Relaxation, place: int, direction: int) -> int:
    return int(np.floor(direction * relaxation.point()[place] + 1e-6))


def reach_optimum(relaxation: Relaxation, place: int, direction: int, attained: int) -> Integers | None:
    """Dive for a whole solution as good as the relaxation's optimum allows, if that would beat `attained`."""
    goal = whole_optimum(relaxation, place, direction)
    if goal <= attained:
        return None
    with relaxation.undoing_limits():
        relaxation.limit(place, direction * goal, direction * goal)
        return dive(relaxation)
