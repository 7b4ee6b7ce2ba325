"""Variables that nothing bounds. A whole solution plus any multiple of a whole ray is a whole solution."""

from dataclasses import replace

import numpy as np

from disclosure.bounds.blocks import restrict
from disclosure.bounds.general.search import maximize
from disclosure.bounds.ledger import DIRECTION, Ledger
from disclosure.bounds.solvers.relaxation import Relaxation, Status
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

_DENOMINATORS = (1, 2, 12, 840, 720_720)
_WORK = 2.0


def find_rays(ledger: Ledger) -> None:
    """Look for one ray that moves all candidates, as there is in any table, and else for rays that move some."""
    endless = np.abs(ledger.proved) >= INFINITY
    variables = np.flatnonzero(endless.any(axis=0))
    if not len(variables):
        return
    cone = np.where(endless, ledger.proved, 0)
    block = restrict(ledger.program, variables, cone, np.zeros(ledger.program.size, dtype=np.int64))
    for side, direction in enumerate(DIRECTION):
        waiting = [np.flatnonzero(endless[side, variables])]
        while waiting:
            places = waiting.pop()
            places = places[np.abs(ledger.attained[side, variables[places]]) < INFINITY]
            if not len(places):
                continue
            ledger.pause("Looking for figures that nothing bounds")
            ends = np.stack([block.program.lower, block.program.upper])
            ends[1 - side, places] = direction
            ray = _whole_point(replace(block.program, lower=ends[0], upper=ends[1]), ledger)
            if ray is not None:
                moved = np.flatnonzero(ray)
                ledger.attain_ray(replace(block, variables=variables[moved]).change(ray[moved]))
            elif len(places) > 1:
                waiting += np.array_split(places, 2)


def _whole_point(cone: Program, ledger: Ledger) -> Integers | None:
    relaxation = Relaxation(cone, ledger.control)
    if relaxation.resolve() is not Status.OPTIMAL:
        return None
    multiples = (cone.rounded(relaxation.point() * denominator) for denominator in _DENOMINATORS)
    ray = next((ray for ray in multiples if cone.fits(ray)), None)
    if ray is None:  # ratios give corners of any denominator
        return maximize(cone, np.zeros(cone.size, dtype=np.int64), ledger.control, _WORK).solution
    return ray
