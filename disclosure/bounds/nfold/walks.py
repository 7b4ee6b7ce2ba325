"""Running the kernel over many entries: in short calls, so that the audit can stop, and on every core."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np

from disclosure.bounds.ledger import Change
from disclosure.bounds.nfold import kernel
from disclosure.bounds.nfold.compiler import Kernel, flat, viewed
from disclosure.bounds.nfold.helpers import Helpers
from disclosure.bounds.nfold.layers import Layers
from disclosure.bounds.nfold.moves import Moves
from disclosure.tables.table import Integers

_CALL_SECONDS = 0.05
_FIRST_CALL = 64
_WALK_ALL = Kernel(kernel.walk_all)


def terrain(moves: Moves, box: Integers, helpers: Helpers | None, side_steps: bool = False) -> kernel.Terrain:
    """Return what a walk may do. Without `helpers`, each layer moves alone, whatever that does to the linking sums."""
    vectors, nobody = moves.vectors, np.zeros(len(moves) + 1, dtype=np.int64)
    helping = (nobody, nobody, nobody) if helpers is None else (moves.linked, helpers.starts, helpers.layers)
    arrays = (*box, vectors.indptr, vectors.indices, vectors.data, *moves.pushing, *helping)
    return kernel.Terrain(box.shape[2], side_steps, *map(flat, arrays))


class Walker:
    def __init__(self, layers: Layers) -> None:
        self.layers = layers

    def walk(
        self, ground: kernel.Terrain, entries: Integers, directions: Integers, alone: bool, stage: str
    ) -> Iterator[tuple[slice, Integers]]:
        """Yield, part by part, how far each entry gets. Each walk starts from the base table, so order is no matter."""
        ledger = self.layers.ledger
        scratches, start, size, pace = [self._scratch()], 0, _FIRST_CALL, 0.0
        with ThreadPoolExecutor(ledger.control.jobs) as threads:
            while start < len(entries):
                ledger.pause(stage)
                compiled = _WALK_ALL.worth_compiling(pace * (len(entries) - start))
                lanes = ledger.control.jobs if compiled and size > 16 * _FIRST_CALL else 1
                scratches += [self._scratch() for _ in range(len(scratches), lanes)]
                part = slice(start, min(len(entries), start + lanes * size))
                reached = np.empty(part.stop - start, dtype=np.int64)
                shares = zip(
                    *(np.array_split(each, lanes) for each in (entries[part], directions[part], reached)), strict=True
                )
                calls = [
                    (ground, self._equations, scratch, some, ways, alone, out)
                    for scratch, (some, ways, out) in zip(scratches, shares, strict=False)
                ]
                run = _WALK_ALL.compiled(calls[0], ledger.control) if compiled else _WALK_ALL.interpreted
                began = time.perf_counter()
                others = [threads.submit(run, *call) for call in calls[1:]]
                run(*calls[0])
                for other in others:
                    other.result()
                seconds = time.perf_counter() - began
                pace = seconds / len(reached)
                size = max(1, int(size * min(8, _CALL_SECONDS / max(seconds, 1e-6))))
                start = part.stop
                yield part, reached

    def replay(self, ground: kernel.Terrain, entry: int, direction: int) -> Change:
        """Walk once more, and return the table."""
        scratch = self._scratch()
        kernel.walk(viewed(ground), viewed(scratch), entry, direction)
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
        entries, rows = self.layers.variables.size, len(self.layers.ledger.program.rhs)
        return kernel.Scratch(
            *(
                np.zeros(size, dtype=np.int64)
                for size in (entries, entries, entries + 1, rows, 2 * self.layers.positions)
            )
        )
