"""From a fractional point to a whole one, by a short depth-first search. It finds tables and proves nothing."""

import numpy as np

from disclosure.bounds.relaxation import Relaxation, Status
from disclosure.tables.table import Integers

MAX_SOLVES = 200
MAX_DEAD_ENDS = 25
_ROUNDING = 0.2  # large numbers come back from the solver this far off


def dive(relaxation: Relaxation) -> Integers | None:
    """Return a whole solution near the relaxation's last point, or None. Limits that it sets are left to the caller."""
    branches: list[tuple[int, tuple[int, int], tuple[int, int] | None]] = []
    status, dead_ends = Status.OPTIMAL, 0
    for _ in range(MAX_SOLVES):
        if status is Status.OPTIMAL:
            point = relaxation.point()
            whole = np.rint(point)
            distance = np.abs(point - whole)
            variable = int(distance.argmax())
            if distance[variable] < _ROUNDING and relaxation.program.fits(solution := whole.astype(np.int64)):
                return solution
            if distance[variable] < 1e-7:
                return None
            lower, upper = int(relaxation.lower[variable]), int(relaxation.upper[variable])
            below = int(np.floor(point[variable]))
            first, second = (below + 1, upper), (lower, below)
            branches.append((variable, (lower, upper), second))
            relaxation.limit(variable, *first)
        else:
            dead_ends += 1
            while branches and branches[-1][2] is None:
                variable, before, _ = branches.pop()
                relaxation.limit(variable, *before)
            if not branches or dead_ends > MAX_DEAD_ENDS:
                return None
            variable, before, other = branches.pop()
            assert other is not None
            branches.append((variable, before, None))
            relaxation.limit(variable, *other)
        status = relaxation.resolve()
    return None
