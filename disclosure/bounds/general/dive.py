"""From a fractional point to a whole one, by a short depth-first search. It finds tables and proves nothing."""

import numpy as np

from disclosure.bounds.blocks import restrict
from disclosure.bounds.solvers.relaxation import Relaxation, Status
from disclosure.tables.arrays import Integers

MAX_SOLVES = 200
MAX_DEAD_ENDS = 25
_LARGE = 3_000  # variables
_SHORT_ROW = 64
_ROUNDING = 0.2  # large numbers come back from the solver this far off


def dive(relaxation: Relaxation, solves: int = MAX_SOLVES) -> Integers | None:
    """Return a whole solution near the relaxation's last point, or None. Limits that it sets are left to the caller."""
    if relaxation.program.size > _LARGE and (solution := _dive_nearby(relaxation)) is not None:
        return solution
    branches: list[tuple[int, tuple[int, int], tuple[int, int] | None]] = []
    status, dead_ends = Status.OPTIMAL, 0
    for _ in range(solves):
        if status is Status.OPTIMAL:
            point = relaxation.point()
            solution = relaxation.program.rounded(point)
            distance = np.abs(point - solution)
            distance[relaxation.program.slacks[1]] = 0
            variable = int(distance.argmax())
            if distance[variable] < _ROUNDING and relaxation.program.fits(solution):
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


def _dive_nearby(relaxation: Relaxation) -> Integers | None:
    """A vertex of a large program is whole nearly everywhere. Move only what short equations tie to the rest."""
    program, point = relaxation.program, relaxation.point()
    whole = program.rounded(point)
    near = np.abs(point - whole) > 1e-6
    short = abs(program.matrix[np.flatnonzero(np.diff(program.matrix.indptr) <= _SHORT_ROW)])
    for _ in range(2):
        near |= short.T @ (short @ near) > 0
    if not 0 < near.sum() < program.size / 4:
        return None
    box = np.stack([program.lower, program.upper])
    residual = program.rhs - program.matrix @ whole
    block = restrict(program, np.flatnonzero(near), box, whole, residual)
    nearby = Relaxation(block.program, relaxation.control)
    if nearby.resolve() is not Status.OPTIMAL or (change := dive(nearby)) is None:
        return None
    whole[block.variables] += change
    return whole if program.fits(whole) else None
