"""Chains from the base table to each open bound.

The kernel checks each table against the program. Tables are not kept: a witness is the same walk again. Where the
search for one more chain is exhausted, no whole table goes further, and that proves the bound.
"""

import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from queue import Empty, SimpleQueue

import numpy as np

from disclosure.bounds.blocks import Block
from disclosure.bounds.chains import kernel
from disclosure.bounds.chains.net import affordable, changes, check_of, net_of, new_state
from disclosure.bounds.compiler import Kernel, flat, viewed
from disclosure.bounds.ledger import DIRECTION, LOWER, UPPER, Change, Ledger, Method
from disclosure.errors import CheckError
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

STAGE = "Following chains of changes"
# The goals are cut into so many lanes whatever the cores, so that the cores cannot change what is found.
_LANES = 8
_FIRST_WORK, _MOST_WORK = 500, 200_000  # of a lane, between two looks at the clock
_SECONDS_A_PUSH = 3e-6  # of the patience, when interpreted
_SHORT_STEP = 5
_FURTHEST = 2**50
_WALK_ALL = Kernel(kernel.walk_all)

_Scratch = tuple[kernel.Check, kernel.State, kernel.Notes]


def chains(ledger: Ledger, free: Block) -> None:
    """`free` is the block of the short equations over all variables that can move."""
    walks = _Walks(ledger, free)
    for patience in affordable(len(free.variables), lambda: int(ledger.open(free.variables).sum())):
        if ledger.settled is not None:
            # A verdict mostly needs only a short step, and a bound can need thousands of chains.
            for side in (LOWER, UPPER):
                walks.run([side], _SHORT_STEP, patience)
        walks.run([LOWER, UPPER], _FURTHEST, patience)


class _Walks:
    def __init__(self, ledger: Ledger, free: Block) -> None:
        assert ledger.base is not None
        self.ledger, self.variables = ledger, free.variables
        self.base = ledger.base[self.variables]
        self.net = net_of(free.program)
        self.check = check_of(ledger.program.columns[:, self.variables])
        self.known = flat(np.abs(ledger.attained[:, self.variables] - self.base).T)
        self._replaying: kernel.State | None = None
        self._lock = threading.Lock()

    def run(self, sides: list[int], enough: int, patience: int) -> None:
        ledger = self.ledger
        goals = np.flatnonzero((ledger.open(self.variables).T & np.isin([LOWER, UPPER], sides)).ravel())
        if not len(goals):
            return
        scratches: SimpleQueue[_Scratch] = SimpleQueue()
        recipes = np.zeros(len(self.known), dtype=np.int64)
        lanes, work = np.array_split(goals, _LANES), _FIRST_WORK
        with ThreadPoolExecutor(ledger.control.jobs) as threads:
            while lanes := [lane for lane in lanes if len(lane)]:
                ledger.pause(STAGE)
                compiled = _WALK_ALL.worth_compiling(sum(map(len, lanes)) * patience * _SECONDS_A_PUSH)
                call = partial(self._call, scratches, compiled, (enough, patience, work))
                found = list(threads.map(call, lanes) if compiled else map(call, lanes))
                work = min(2 * work, _MOST_WORK)
                for lane, (limits, pushes, reach, walked) in zip(lanes, found, strict=True):
                    further = reach > self.known[pushes]
                    self.known[pushes[further]], recipes[pushes[further]] = reach[further], walked[further]
                    self._attain(pushes[further], partial(self._replay, recipes, enough, patience))
                    self._prove(lane[: len(limits)][limits < INFINITY], limits[limits < INFINITY])
                lanes = [lane[len(limits) :] for lane, (limits, *_) in zip(lanes, found, strict=True)]

    def _scratch(self) -> _Scratch:
        check = self.check._replace(residual=np.zeros_like(self.check.residual))
        return check, new_state(self.net), kernel.Notes(*np.zeros((3, len(self.known)), dtype=np.int64))

    def _call(
        self, scratches: SimpleQueue[_Scratch], compiled: bool, effort: tuple[int, int, int], goals: Integers
    ) -> tuple[Integers, Integers, Integers, Integers]:
        """Return the proved limits of the first few goals, and the pushes that got further, how far, and by whom."""
        try:
            check, state, notes = scratches.get_nowait()
        except Empty:
            check, state, notes = self._scratch()
        try:
            limits = np.full(len(goals), INFINITY)
            call = (self.net, check, state, notes, self.known, goals, limits, *effort)
            done = (_WALK_ALL.compiled(call, self.ledger.control) if compiled else _WALK_ALL.interpreted)(*call)
            if done < 0:
                raise CheckError("A chain of changes led to a table that does not fit the release.")
            pushes = notes.noted[: state.counts[kernel.NOTED]].copy()
            reach, walked = notes.reach[pushes], notes.walked[pushes]
            notes.reach[pushes] = state.counts[kernel.NOTED] = 0
            return limits[:done], pushes, reach, walked
        finally:
            scratches.put((check, state, notes))

    def _attain(self, pushes: Integers, recipe: partial[Change]) -> None:
        for side, direction in enumerate(DIRECTION):
            own = pushes[pushes % 2 == side]
            values = self.base[own // 2] + direction * self.known[own]
            self.ledger.attain_by(recipe, self.variables[own // 2], side, values, Method.CHAINS)

    def _prove(self, goals: Integers, limits: Integers) -> None:
        for side, direction in enumerate(DIRECTION if self.ledger.program.integral else ()):
            own = goals % 2 == side
            values = self.base[goals[own] // 2] + direction * limits[own]
            self.ledger.prove(self.variables[goals[own] // 2], side, values, Method.CHAINS)

    def _replay(self, recipes: Integers, enough: int, patience: int, variable: int, side: int) -> Change:
        goal = int(recipes[2 * np.searchsorted(self.variables, variable) + side])
        with self._lock:
            state = self._replaying = self._replaying or new_state(self.net)
            kernel.walk(viewed(self.net), viewed(state), goal, enough, patience)
            moved, amounts = changes(self.net, state)
            kernel.forget(viewed(self.net), viewed(state))
        return Change(self.variables[moved], amounts)
