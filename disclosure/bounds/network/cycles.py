"""How far one arc of a circulation can change, with the change that gets there and the cut that stops it."""

import numpy as np

from disclosure.bounds.compiler import Kernel, flat
from disclosure.bounds.control import Control
from disclosure.bounds.ledger import DIRECTION, Change
from disclosure.bounds.network import kernel
from disclosure.bounds.network.arcs import Network
from disclosure.tables.arrays import Integers

_PUSH = Kernel(kernel.push_all)
_SECONDS_A_GOAL = 3e-4  # uncompiled
_GOALS_AT_ONCE = 1_024


class Cycles:
    """`lower` and `upper` limit the change to each arc. A *goal* is `2 * arc + side`."""

    def __init__(self, network: Network, lower: Integers, upper: Integers, control: Control) -> None:
        ends = np.stack([network.tails, network.heads], axis=1).ravel()
        steps = np.flatnonzero(np.repeat(lower < upper, 2))
        steps = steps[np.argsort(ends[steps ^ 1], kind="stable")]
        starts = np.searchsorted(ends[steps ^ 1], np.arange(network.nodes + 1))
        self._graph = kernel.Graph(*map(flat, (starts, steps, ends, np.stack([-lower, upper], axis=1))))
        sizes = [len(ends)] * 3 + [network.nodes] * 4 + [4]
        self._scratch = kernel.Scratch(*(np.zeros(size, dtype=np.int64) for size in sizes))
        self.control = control

    def push(self, goals: Integers, limits: Integers) -> Integers:
        """Return how far each goal can go, up to its limit. Short of that, a cut proves that it goes no further."""
        flows = np.zeros(len(goals), dtype=np.int64)
        compiling = _PUSH.worth_compiling(len(goals) * _SECONDS_A_GOAL)
        for start in range(0, len(goals), _GOALS_AT_ONCE):
            self.control.check()
            some = slice(start, start + _GOALS_AT_ONCE)
            arguments = self._graph, self._scratch, flat(goals[some]), flat(limits[some]), flows[some]
            (_PUSH.compiled(arguments, self.control) if compiling else _PUSH.interpreted)(*arguments)
        return flows

    def change(self, goal: int, limit: int) -> Change:
        """Return the change to the arcs that takes a goal as far as `push` does."""
        flow, scratch = self._push_one(goal, limit), self._scratch
        arcs = np.unique(scratch.touched[: scratch.counts[0]] >> 1)
        amounts = np.append(scratch.sent[2 * arcs + 1], DIRECTION[goal & 1] * flow)
        return Change(np.append(arcs, goal >> 1), amounts)

    def cut(self, goal: int, limit: int) -> Integers | None:
        """Return the nodes on the smaller side of the cut that stops a goal, or None if it reaches its limit."""
        if self._push_one(goal, limit) == limit:
            return None
        scratch = self._scratch
        return np.concatenate([scratch.ahead[: scratch.counts[2]], scratch.behind[: scratch.counts[3]]])

    def _push_one(self, goal: int, limit: int) -> int:
        flows = np.zeros(1, dtype=np.int64)
        _PUSH.interpreted(self._graph, self._scratch, flat(goal), flat(limit), flows)
        return int(flows[0])
