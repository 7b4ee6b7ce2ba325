"""Bounds from one equation at a time: a term is the right side less the other terms, which lie in their intervals."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from disclosure.bounds.ledger import LOWER, UPPER, Infeasible, Ledger, Method
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

# Large counts can creep by one a round, and later methods get there sooner.
MAX_ROUNDS = 50
# Sums and bounds beyond these are treated as infinite, which is always true and keeps int64 from wrapping.
_LARGEST_SUM = 2**59
_LARGEST_BOUND = 2**52


def propagate(ledger: Ledger, equations: Program | None = None) -> None:
    """Tighten the ledger to a fixed point, or for `MAX_ROUNDS`, by its program or by `equations` that this implies."""
    every = np.arange(ledger.program.size)
    box = ledger.proved.copy()
    try:
        tighten(equations or ledger.program, box, lambda: ledger.pause("Combining the figures"))
    except Infeasible:
        if ledger.base is None:
            raise
    finally:
        # With a table in hand, an empty interval is a fault, which the ledger reports.
        for side in (LOWER, UPPER):
            ledger.prove(every, side, box[side], Method.PROPAGATION)


def tighten(program: Program, box: Integers, pause: Callable[[], None]) -> None:
    """Shrink `box`, of shape (2, variables), in place. Raises `Infeasible` where it or an equation becomes empty."""
    pause()
    rows = _Rows(program)
    idle = 0
    for side in (UPPER, LOWER) * MAX_ROUNDS:
        before = box[side].copy()
        rows.tighten(box, side)
        if (box[LOWER] > box[UPPER]).any():
            raise Infeasible
        idle = idle + 1 if np.array_equal(before, box[side]) else 0
        if idle == 2:
            return
        pause()


class _Rows:
    """Each equation as two inequalities, `ax <= b` and `-ax <= -b`, over the ends `(lower, -upper)` of the box."""

    def __init__(self, program: Program) -> None:
        columns = program.columns
        count, negative = len(program.rhs), columns.data < 0
        self.integral = program.integral
        self.rhs = np.concatenate([program.rhs, -program.rhs])
        self.sizes = np.abs(columns.data)
        self.unit = bool((self.sizes == 1).all())
        self.lengths = np.diff(columns.indptr)
        self.used = slice(None) if self.lengths.all() else np.flatnonzero(self.lengths)  # a slice copies nothing
        self.starts = columns.indptr[:-1][self.used]
        # By side: the inequality in which an entry's term grows as its variable moves to that side.
        self.limiting = (columns.indices + count * ~negative, columns.indices + count * negative)
        shape = (2 * count, program.size)
        self.terms = [sparse.csc_array((self.sizes, rows, columns.indptr), shape) for rows in self.limiting]

    def tighten(self, box: Integers, side: int) -> None:
        """A term can pass its least value only by the slack that its inequality has with all terms at their least."""
        ends = np.stack([-box[UPPER], box[LOWER]])  # by side: how far back from that side a variable can lie
        infinite = np.abs(ends) >= INFINITY
        ends[infinite] = 0
        slack = self.rhs - self._row_sums(ends)
        unknown = self._unknown_terms(ends, infinite)
        if (slack < 0).any() and ((slack < 0) & (unknown == 0)).any():
            raise Infeasible
        if not len(self.starts):
            return
        rows = self.limiting[side]
        room = np.where(unknown == 0, slack, INFINITY).take(rows)
        if infinite[side].any():
            alone = np.repeat(infinite[side], self.lengths) & (unknown[rows] == self.sizes)
            room[alone] = slack[rows[alone]]
        if not self.unit:
            room = np.where(room < INFINITY, room // self.sizes if self.integral else -(-room // self.sizes), room)
        reach = ends[side][self.used] + np.minimum.reduceat(room, self.starts)
        reach[np.abs(reach) > _LARGEST_BOUND] = INFINITY
        if side == UPPER:
            box[UPPER][self.used] = np.minimum(box[UPPER][self.used], reach)
        else:
            box[LOWER][self.used] = np.maximum(box[LOWER][self.used], -reach)

    def _row_sums(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(self.terms[LOWER] @ values[LOWER] + self.terms[UPPER] @ values[UPPER])

    def _unknown_terms(self, ends: Integers, infinite: np.ndarray) -> Integers:
        """Weigh each inequality's terms that have no least value. One too large to add up counts as full of them."""
        unknown = self._row_sums(infinite.astype(np.int64)) if infinite.any() else np.zeros_like(self.rhs)
        if int(np.abs(ends).max(initial=0)) * int(self.sizes.max(initial=0)) * ends.shape[1] > _LARGEST_SUM:
            unknown[self._row_sums(np.abs(ends).astype(float)) > _LARGEST_SUM] = INFINITY
        return unknown
