"""Working on several open bounds at once.

Workers only read. Their findings enter the ledger in a fixed order, so an audit does not depend on who was faster.
"""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice

import numpy as np

from disclosure.bounds.ledger import DIRECTION, UPPER, Change, Ledger, Method, Recipe
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY


@dataclass(frozen=True)
class Target:
    """One bound of one variable. `place` is the variable's index in the block or layout at hand."""

    variable: int
    side: int
    place: int

    @property
    def direction(self) -> int:
        return DIRECTION[self.side]


@dataclass(frozen=True)
class Finding:
    """`reach` bounds how far the target can move from the base table. `change` is a table, to be checked."""

    reach: int = INFINITY
    change: Change | None = None
    recipe: Recipe | None = None  # rebuilds a change that is too large to keep


Worker = Callable[[Target], Finding]


def open_targets(ledger: Ledger, variables: Integers) -> list[Target]:
    """List the open bounds. Upper ones come first, since a table that fills one cell empties many."""
    still = ledger.open(variables)
    return [
        Target(int(variables[place]), side, place)
        for side in (UPPER, 1 - UPPER)
        for place in np.flatnonzero(still[side]).tolist()
    ]


def distances(ledger: Ledger, target: Target) -> tuple[int, int]:
    """Return how far from the base table the target has been taken, and how far it is proved that it can go."""
    assert ledger.base is not None
    base = int(ledger.base[target.variable])
    proved = int(ledger.proved[target.side, target.variable])
    attained = target.direction * (int(ledger.attained[target.side, target.variable]) - base)
    return attained, target.direction * (proved - base) if abs(proved) < INFINITY else INFINITY


def record(ledger: Ledger, target: Target, finding: Finding, method: Method) -> None:
    assert ledger.base is not None
    if finding.change is not None:
        ledger.attain(finding.change, method, finding.recipe)
    if finding.reach < INFINITY:
        bound = int(ledger.base[target.variable]) + target.direction * finding.reach
        ledger.prove_one(target.variable, target.side, bound, method)


def work_through(
    ledger: Ledger, targets: Iterable[Target], workers: Sequence[Worker], method: Method, stage: str
) -> None:
    """Give each target that is still open when its turn comes to one of the workers."""
    waiting = (target for target in targets if ledger.is_open(target.variable, target.side))
    with ThreadPoolExecutor(len(workers)) as threads:
        while batch := list(islice(waiting, len(workers))):
            ledger.pause(stage)
            if len(batch) == 1:
                findings = [workers[0](batch[0])]
            else:
                findings = list(threads.map(lambda worker, target: worker(target), workers, batch))
            for target, finding in zip(batch, findings, strict=True):
                record(ledger, target, finding, method)
