"""Windows: the cell's layer and a pool of helpers, with all other layers held at the base table.

Any solution of a window is a table that fits. Its duals put a price on the linking sums, and a layer outside can
improve on it only by a move that gains at those prices. Such layers are taken in. When there is none and the moves are
the whole Graver basis of A2, every layer outside is at its best, so the window's dual bound holds for the table.
"""

from functools import partial

import numpy as np
from scipy import sparse

from disclosure.bounds.general.linear import unit_cost
from disclosure.bounds.general.search import improve
from disclosure.bounds.lanes import Finding, Target, distances, work_through
from disclosure.bounds.ledger import Method
from disclosure.bounds.nfold.helpers import Helpers, find_helpers, roomiest
from disclosure.bounds.nfold.layers import Layers
from disclosure.bounds.nfold.moves import Moves
from disclosure.bounds.solvers.duality import DENOMINATOR
from disclosure.bounds.solvers.relaxation import Relaxation, Status
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

STAGE = "Solving windows of a few layers"
_MOVES_PRICED = 8
_SHORT_STEP = 5
_NO_GAIN = DENOMINATOR // 10**6  # what rounding the duals can leave
_WORTH_THREADS = 100  # positions


def windows(layers: Layers, moves: Moves) -> None:
    ledger, box = layers.ledger, layers.box()
    # A real amount can take part of a move, so any room at all counts.
    space = (
        box if ledger.program.integral else np.clip(box, -(2**40), 2**40) * np.abs(moves.vectors.data).max(initial=1)
    )
    candidates = roomiest(box, np.arange(layers.count))
    helpers = find_helpers(moves, np.arange(len(moves)), space, candidates, lambda: ledger.pause(STAGE))
    lanes = ledger.control.jobs if layers.positions > _WORTH_THREADS else 1
    opened = [Window(layers, moves, helpers, box, space) for _ in range(lanes)]
    # Layers that need the same position moved can mostly use the same pool.
    targets = sorted(layers.targets(), key=lambda target: layers.locate(target)[1:])
    # A verdict mostly needs only a short step, and a bound can need a window of thousands of layers.
    for enough in (INFINITY,) if ledger.settled is None else (_SHORT_STEP, INFINITY):
        work_through(ledger, targets, [partial(window.settle, enough) for window in opened], Method.WINDOW, STAGE)


class Window:
    """A linear program whose first variables are a slot for any layer, and whose others are the pool's free entries."""

    def __init__(self, layers: Layers, moves: Moves, helpers: Helpers, box: Integers, space: Integers) -> None:
        self.layers, self.moves, self.helpers, self.box, self.space = layers, moves, helpers, box, space
        self.purpose: tuple[int, int] | None = None
        finite = np.abs(box).max(initial=0) < INFINITY
        self.total_width = int((box[1] - box[0]).sum(dtype=float) * 1.01) if finite else INFINITY

    def settle(self, enough: int, target: Target) -> Finding:
        """Widen until the target reaches its proved bound, or gets `enough` further, or no layer can help."""
        layer, position, direction = self.layers.locate(target)
        attained, proved = distances(self.layers.ledger, target)
        if self.purpose != (position, direction):
            self.purpose = (position, direction)
            self._load(self.helpers.best(self.moves.opposite(self.moves.pushing_one(position, direction)), 1))
        while True:
            with self.relaxation.undoing_limits():
                self._seat(layer)
                cost = unit_cost(self.relaxation.program.size, position, direction)
                if self.relaxation.maximize(cost) is not Status.OPTIMAL:
                    return Finding()
                if direction * self.relaxation.point()[position] > min(proved, attained + enough) - 1e-6:
                    return self._whole(target, proved)
                gains = self._gains(layer)
                more = self._gaining_layers(gains, layer)
                if not len(more):
                    return self._whole(target, min(proved, self._bound(gains)))
            self._load(np.union1d(self.pool, more))

    def _load(self, pool: Integers) -> None:
        layout, positions = self.layers.layout, self.layers.positions
        free = np.flatnonzero((self.box[0, pool] < self.box[1, pool]).ravel())
        columns = np.concatenate([np.arange(positions), positions + free])
        own = sparse.kron(sparse.eye_array(len(pool) + 1, dtype=np.int64), layout.a2, format="csc")[:, columns].tocsr()
        linking = layout.a1.tocsc()[:, columns % positions]
        matrix = sparse.vstack([linking, own[np.flatnonzero(np.diff(own.indptr))]], format="csr").astype(np.int64)
        self.pool, self.entries = pool, pool[free // positions] * positions + free % positions
        ends = np.hstack([np.zeros((2, positions), np.int64), self.box.reshape(2, -1)[:, self.entries]])
        program = Program(
            matrix, np.zeros(matrix.shape[0], np.int64), ends[0], ends[1], self.layers.ledger.program.integral
        )
        self.relaxation = Relaxation(program, self.layers.ledger.control)
        self.inside = np.count_nonzero(self.moves.rooms(Moves.space(self.space[:, pool])), axis=1)

    def _seat(self, layer: int) -> None:
        """Put a layer in the slot. If the pool has it too, that copy keeps still."""
        positions = self.layers.positions
        self.relaxation.limit_all(np.arange(positions), *self.box[:, layer])
        copy = positions + np.flatnonzero(self.entries // positions == layer)
        self.relaxation.limit_all(copy, np.zeros_like(copy), np.zeros_like(copy))

    def _gains(self, layer: int) -> Integers:
        """Return what each move would gain at the duals' prices, or 0 where no layer outside has room for it."""
        outside = self.helpers.counts - self.inside
        if layer not in self.pool:
            outside -= self.moves.rooms(Moves.space(self.space[:, [layer]]))[:, 0] > 0
        prices = self.relaxation.multipliers()[: self.layers.layout.a1.shape[0]]
        return np.where(outside > 0, -(self.moves.images @ prices), 0)

    def _gaining_layers(self, gains: Integers, layer: int) -> Integers:
        best = np.argsort(-gains, kind="stable")[: min(_MOVES_PRICED, int((gains > _NO_GAIN).sum()))]
        found = [self.helpers.best(np.array([move]), 2 * int(self.inside[move]) + 2) for move in best]
        return np.setdiff1d(np.concatenate([self.pool, *found]), [*self.pool, layer])

    def _bound(self, gains: Integers) -> int:
        """Each move of a conformal sum uses up at least 1 of some interval, which limits what tiny gains add up to."""
        if not self.moves.complete:
            return INFINITY
        return self.relaxation.bound(int(gains.max(initial=0)) * self.total_width)

    def _whole(self, target: Target, reach: int) -> Finding:
        layer, position, direction = self.layers.locate(target)
        solution = improve(self.relaxation, position, direction, distances(self.layers.ledger, target)[0])
        if solution is None:
            return Finding(reach)
        entries = np.concatenate([layer * self.layers.positions + np.arange(self.layers.positions), self.entries])
        return Finding(reach, self.layers.change(entries[solution != 0], solution[solution != 0]))
