"""Running the kernel over many entries: in short calls, so that the audit can stop, and on every core."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from itertools import pairwise

import numpy as np

from disclosure.bounds.compiler import Kernel, flat, viewed
from disclosure.bounds.ledger import Change
from disclosure.bounds.nfold import kernel
from disclosure.bounds.nfold.helpers import Helpers
from disclosure.bounds.nfold.layers import Layers
from disclosure.bounds.nfold.moves import Moves
from disclosure.tables.arrays import Integers

_CALL_SECONDS = 0.05
_FIRST_CALL = 64
_WORTH_THREADS = 128  # goals in a call
_WALK_ALL = Kernel(kernel.walk_all)


def terrain(moves: Moves, box: Integers, helpers: Helpers | None, side_steps: bool = False) -> kernel.Terrain:
    """Return what a walk may do. Without `helpers`, each layer moves alone, whatever that does to the linking sums."""
    vectors, nobody = moves.vectors, np.zeros(len(moves) + 1, dtype=np.int64)
    helping = (nobody, nobody, nobody) if helpers is None else (moves.linked, helpers.starts, helpers.layers)
    arrays = (*box, vectors.indptr, vectors.indices, vectors.data, *moves.pushing, moves.alike, *helping)
    return kernel.Terrain(box.shape[2], side_steps, *map(flat, arrays))


class Walker:
    def __init__(self, layers: Layers) -> None:
        self.layers = layers

    def walk(
        self, ground: kernel.Terrain, goals: Integers, alone: bool, stage: str
    ) -> Iterator[tuple[Integers, Integers, Integers]]:
        """Yield, part by part: some of the sorted goals, how far each gets, and which goal's walk took it there."""
        ledger, (reach, walked) = self.layers.ledger, np.empty((2, len(goals)), dtype=np.int64)
        scratches, start, size, pace = [self._scratch()], 0, _FIRST_CALL, 0.0
        with ThreadPoolExecutor(ledger.control.jobs) as threads:
            while start < len(goals):
                ledger.pause(stage)
                compiled = _WALK_ALL.worth_compiling(pace * (len(goals) - start))
                lanes = ledger.control.jobs if compiled and size >= _WORTH_THREADS else 1
                scratches += [self._scratch() for _ in range(len(scratches), lanes)]
                last = goals[np.minimum(len(goals), start + size * np.arange(1, lanes + 1)) - 1]
                cuts = [start, *np.searchsorted(goals, (last // kernel.GROUP + 1) * kernel.GROUP).tolist()]
                calls = [
                    (ground, self._equations, scratch, goals[first:end], alone, reach[first:end], walked[first:end])
                    for scratch, (first, end) in zip(scratches, pairwise(cuts), strict=False)
                ]
                run = _WALK_ALL.compiled(calls[0], ledger.control) if compiled else _WALK_ALL.interpreted
                began = time.perf_counter()
                others = [threads.submit(run, *call) for call in calls[1:]]
                run(*calls[0])
                for other in others:
                    other.result()
                seconds = time.perf_counter() - began
                part = slice(start, cuts[-1])
                pace, start = seconds / (part.stop - start), part.stop
                size = max(1, int(size * min(8, _CALL_SECONDS / max(seconds, 1e-6))))
                yield goals[part], reach[part], walked[part]

    def replay(self, ground: kernel.Terrain, goal: int) -> Change:
        """Walk once more, and return the table."""
        scratch = self._scratch()
        kernel.walk(viewed(ground), viewed(scratch), goal // 2, 2 * (goal % 2) - 1)
        touched = scratch.touched[1 : scratch.touched[0] + 1]
        touched = touched[scratch.change[touched] != 0]
        return self.layers.change(touched, scratch.change[touched])

    @cached_property
    def _equations(self) -> kernel.Equations:
        ledger = self.layers.ledger
        program, columns = ledger.program, ledger.program.columns
        signs = np.repeat(self.layers.layout.signs, self.layers.positions)
        arrays = (self.layers.variables, signs, ledger.base, program.lower, program.upper)
        return kernel.Equations(*map(flat, (*arrays, columns.indptr, columns.indices, columns.data)))

    def _scratch(self) -> kernel.Scratch:
        entries = self.layers.variables.size
        rows = len(self.layers.ledger.program.rhs)
        sizes = (entries, entries, entries + 1, rows, 2 * self.layers.positions, kernel.GROUP)
        return kernel.Scratch(*(np.zeros(size, dtype=np.int64) for size in sizes))
