"""Few and small witnesses: each is a change to the base table, and serves every cell that it moves."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from disclosure.bounds import LOWER, UPPER, Change, Control, Ledger, find_bounds
from disclosure.bounds.ledger import DIRECTION
from disclosure.encoding import Encoding
from disclosure.errors import InputError, Remedy
from disclosure.evidence.certificates.goals import Goals
from disclosure.evidence.checker.witnesses import attain, moved_without, reach
from disclosure.evidence.statements.swaps import can_swap, random_swaps, room
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY

MAX_ENTRIES = 40_000_000
MAX_ASKED = 100_000
_MOST_SWEEPS = 60
# Cells that an earlier batch has served need no swap of their own.
_BATCHES_A_SWEEP, _SMALLEST_BATCH = 12, 2_000
# A swap costs about a thousandth of what a witness from the ledger does.
_WORTH_SWEEPING = 0.01
_LONGEST_SWAP = 2**20


class Collector:
    def __init__(self, goals: Goals, base: Integers) -> None:
        self.goals, self.system, self.base = goals, goals.system, base
        self.attained = np.stack([base, base])
        nothing = sparse.csr_array((0, self.system.cells), dtype=np.int64)
        self._kept = {False: [nothing], True: [nothing]}
        self._entries = 0
        self.count = 0  # of witnesses, rays aside
        self._random = np.random.default_rng(0)

    def changes(self, endless: bool) -> sparse.csr_array:
        return sparse.csr_array(sparse.vstack(self._kept[endless], format="csr"))

    def collect(self) -> None:
        rows = self._waiting(np.arange(len(self.goals.quantities)))
        swapping = self.system.cliques.whole and can_swap(self.system.shape) and not len(self.system.relations.rhs)
        for _ in range(_MOST_SWEEPS if swapping else 0):
            before = len(rows)
            cells = self._random.permutation(rows[rows < self.system.cells])
            for batch in np.array_split(cells, np.clip(len(cells) // _SMALLEST_BATCH, 1, _BATCHES_A_SWEEP)):
                self._swap(self._waiting(np.sort(batch)))
            rows = self._waiting(rows)
            if len(rows) >= before * (1 - _WORTH_SWEEPING):
                break
        if self.goals.every_bound:
            check_asked(len(rows))
        for batch in np.array_split(self._random.permutation(rows), max(1, min(len(rows), 200), len(rows) // 200)):
            for side in (LOWER, UPPER):
                self.ask_ledger(self.goals.variables[batch[self.goals.unattained(self.attained, batch)[side]]], side)

    def collect_without_tolerance(self, encoding: Encoding, printed: Integers, safe: Mask, control: Control) -> None:
        """Show that each `safe` row moves while the `printed` figures stay as they are in the base table."""
        goals, table = self.goals, self.goals.ledger.base
        assert table is not None
        held = self.system.quantities[printed]
        free = np.zeros(len(self.base), dtype=bool)
        for endless in (False, True):
            free[moved_without(self.system, self.changes(endless), held)] = True
        rows = np.flatnonzero(safe & ~free[goals.quantities])
        if not len(rows):
            return
        ledger = with_printed_held(encoding, table, printed, goals.variables[rows], control)
        for batch in np.array_split(rows, min(len(rows), _BATCHES_A_SWEEP)):
            variables = goals.variables[batch[~free[goals.quantities[batch]]]]
            sides = np.where(ledger.attained[LOWER, variables] < table[variables], LOWER, UPPER)
            reached = ledger.attained[sides, variables]
            for endless in (False, True):
                chosen = (reached != table[variables]) & ((np.abs(reached) >= INFINITY) == endless)
                if chosen.any():
                    changes = self.stacked(list(map(ledger.change, variables[chosen].tolist(), sides[chosen].tolist())))
                    self.keep(changes, endless)
                    free[moved_without(self.system, changes, held)] = True

    def _waiting(self, rows: Integers) -> Integers:
        return rows[self.goals.unattained(self.attained, rows).any(axis=0)]

    def _swap(self, cells: Integers) -> None:
        """Try one swap around each cell, as far as it goes, and keep it if that settles the verdict or a bound."""
        if not len(cells):
            return
        goals, table = self.goals, self.base[: self.system.cells]
        corners, signs = random_swaps(self.system.shape, cells, table, self._random)
        for side, direction in enumerate(DIRECTION):
            lengths = room(corners, direction * signs, table, *self.system.limits)
            lengths[lengths > INFINITY // 2] = _LONGEST_SWAP
            values = table[cells] + direction * lengths
            kept = np.flatnonzero(direction * (values - self.attained[side, cells]) > 0)
            kept = kept[goals.unattained(self.attained, cells[kept])[side]]
            after = self.attained.take(cells[kept], axis=1)
            after[side] = values[kept]
            enough = after[side] == goals.attained[side, cells[kept]]
            kept = kept[enough if goals.every_bound else enough | goals.settles(cells[kept], attained=after)]
            if not len(kept):
                continue
            amounts = (direction * lengths[kept, None] * signs).ravel()
            starts = np.arange(len(kept) + 1) * len(signs)
            changes = sparse.csr_array((amounts, corners[kept].ravel(), starts), (len(starts) - 1, len(table)))
            self.keep(changes[reach(self.system, self.base, changes, False)[0]], False)

    def ask_ledger(self, variables: Integers, side: int) -> None:
        ledger = self.goals.ledger
        endless = np.abs(ledger.attained[side, variables]) >= INFINITY
        for rays in (False, True):
            asked = variables[endless == rays].tolist()
            if asked:
                self.keep(self.stacked([ledger.change(variable, side) for variable in asked]), rays)

    def stacked(self, changes: list[Change]) -> sparse.csr_array:
        rows = np.repeat(np.arange(len(changes)), [len(change.variables) for change in changes])
        columns = np.concatenate([change.variables for change in changes])
        amounts = np.concatenate([change.amounts for change in changes])
        inner = columns < self.system.cells
        stacked = sparse.csr_array((amounts[inner], (rows[inner], columns[inner])), (len(changes), self.system.cells))
        stacked.eliminate_zeros()
        return stacked

    def keep(self, changes: sparse.csr_array, endless: bool) -> None:
        attain(self.system, self.base, self.attained, changes, endless)
        self._kept[endless].append(changes)
        self._entries += changes.nnz
        self.count += 0 if endless else changes.shape[0]
        check_entries(self._entries, self.goals.every_bound)


def check_entries(entries: int, every_bound: bool) -> None:
    if entries > MAX_ENTRIES:
        way_out = "Ask for evidence of the verdicts only" if every_bound else "Audit the table in parts"
        raise InputError(f"The evidence would pass the limit of {MAX_ENTRIES:,} changed cells. {way_out}.")


def check_asked(cells: int) -> None:
    if cells > MAX_ASKED:
        raise InputError(
            f"Evidence of every bound would need separate witnesses for {cells:,} cells, and the limit is "
            f"{MAX_ASKED:,}.",
            Remedy("To cover every verdict instead, leave out", every_bound=None),
        )


def with_printed_held(
    encoding: Encoding, table: Integers, printed: Integers, variables: Integers, control: Control
) -> Ledger:
    """Find which of these variables move while the `printed` figures stay as they are in the table."""
    program = encoding.program
    fixed = encoding.figure_variables[printed]
    fixed = fixed[fixed >= 0]
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[fixed] = upper[fixed] = table[fixed]
    exact = replace(program, lower=lower, upper=upper, solution=table)
    wanted = np.isin(np.arange(program.size), variables)
    return find_bounds(exact, control, wanted=wanted, settled=lambda _, __, ends: ends[0] < ends[1])
