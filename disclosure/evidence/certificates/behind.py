"""Evidence for the cells of the cube that lie behind the cliques of a junction tree.

The file states nothing of them. It names the cells to be judged, a witness for each bound that the base table does not
give by the closed form, and multipliers for each lower bound that the box does not.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from disclosure.bounds import LOWER, UPPER, Control
from disclosure.bounds.control import Stopped
from disclosure.bounds.cube import CubeCells, JoinedCells
from disclosure.evidence.certificates.goals import Audited, Goals
from disclosure.evidence.certificates.proofs import Prover
from disclosure.evidence.certificates.witnesses import Collector, check_asked, with_printed_held
from disclosure.evidence.checker.cube import Cube, occupied_cells
from disclosure.evidence.checker.system import System
from disclosure.rules import Demands, Policy, Verdict, judge
from disclosure.rules.verdicts import may_be_empty
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY

# Past either number, only the cells that may be findings are judged, so that the work follows what is published.
_MOST_CELLS, _MOST_WAITING = 1_000_000, 5_000
_SERVED_AT_ONCE = 2_000


@dataclass(frozen=True, eq=False)
class Behind:
    """The cells to be judged, and what the audit's methods found of them."""

    cube: Cube
    found: CubeCells
    policy: Policy
    every_bound: bool

    def verdicts(self, proved: Integers, attained: Integers) -> np.ndarray:
        return judge(proved, attained, Demands.plain(proved.shape[1]), self.policy)

    def unproved(self, shown: Integers) -> Mask:
        """Mark, by side, the bounds that have yet to be proved."""
        proved, attained = self.found.proved, self.found.attained
        lacking: Mask = np.stack([shown[0] < proved[0], shown[1] > proved[1]])
        enough = self.verdicts(shown, attained) == self.verdicts(proved, attained)
        return lacking if self.every_bound else lacking & ~enough

    def unattained(self, shown: Integers, cells: Integers) -> Mask:
        """Mark, by side, the bounds of these cells that still need a witness."""
        proved, attained = self.found.proved[:, cells], self.found.attained[:, cells]
        lacking: Mask = np.stack([shown[0] > attained[0], shown[1] < attained[1]])
        verdicts = self.verdicts(proved, attained)
        enough = (self.verdicts(proved, shown) == verdicts) & (verdicts != Verdict.UNDECIDED)
        return lacking if self.every_bound else lacking & ~enough


def choose_cells(audited: Audited, goals: Goals, base: Integers | None, tolerant: bool, control: Control) -> Behind:
    """Take the audit's own cells where they are few or all are needed, and otherwise those that may be findings."""
    system, found, policy = goals.system, audited.cube, goals.policy
    assert found is not None
    own = Behind(Cube(system, _wide(found.listed)), found, policy, goals.every_bound)
    if found.listed is None:
        if goals.every_bound or tolerant or policy.sensitive or _are_few(own, base):
            return own
    elif goals.every_bound and found.truth is not None:
        return own
    cells = np.zeros((0, len(system.shape)), dtype=np.int64) if base is None else occupied_cells(system, base)
    chosen = JoinedCells(audited.encoding, audited.ledger.under(control), cells)

    def settled(rows: Integers, proved: Integers, attained: Integers) -> Mask:
        demands = Demands.plain(len(rows))
        return (judge(proved, attained, demands, policy) != Verdict.UNDECIDED) | may_be_empty(attained, demands)

    if len(cells):
        chosen.bound(None if goals.every_bound else settled)
    return Behind(Cube(system, cells), chosen, policy, goals.every_bound)


def _wide(cells: np.ndarray | None) -> Integers | None:
    return None if cells is None else cells.astype(np.int64)


def _are_few(behind: Behind, base: Integers | None) -> bool:
    if math.prod(behind.cube.system.shape) > _MOST_CELLS:
        return False
    if base is None:
        return True
    shown = behind.cube.span(base.take, base.take)
    return bool(behind.unattained(shown, np.arange(len(behind.cube))).any(axis=0).sum() <= _MOST_WAITING)


def prove_behind(behind: Behind, prover: Prover, audited: Audited) -> dict[str, Any]:
    """Prove the bounds of the cells' terms, and then of each overlap that those leave open."""
    cube, system = behind.cube, prover.system
    lacking = behind.unproved(cube.within(prover.box))
    if lacking.any():
        prover.prove(_bounds_of_terms(cube, lacking, audited, system))
        lacking = behind.unproved(cube.within(prover.box))
    cells = np.flatnonzero(lacking[LOWER] & cube.overlaps)
    forms = -cube[cells].overlap_forms() if len(cells) else sparse.csr_array((0, system.size), dtype=np.int64)
    rows, _, proof = prover.bound_forms(forms)
    return {"cells": cells[rows], **proof}


def _bounds_of_terms(cube: Cube, lacking: Mask, audited: Audited, system: System) -> Integers:
    """Return a box with the audit's bounds on the terms of these cells, and none on other quantities."""
    box = np.repeat([[-INFINITY], [INFINITY]], system.size, axis=1)
    proved = audited.ledger.proved
    for side in (LOWER, UPPER):
        for terms in cube[np.flatnonzero(lacking[side])].clique_terms():
            box[side, terms] = proved[side, terms]
    if cube.overlaps:
        shared = system.named[1][len(system.figures) :][: len(audited.encoding.shared)]
        most = np.full(system.size, INFINITY)
        most[shared] = proved[UPPER, audited.encoding.shared]
        for terms in cube[np.flatnonzero(lacking[LOWER])].separator_terms():
            box[UPPER, terms] = most[terms]
    return box


class Server:
    """Finds witnesses for cells, one at a time. Each is offered to the cells that wait next."""

    def __init__(self, behind: Behind, collector: Collector, control: Control) -> None:
        self.behind, self.collector, self.control = behind, collector, control
        self.at_base = behind.cube.span(collector.base.take, collector.base.take)
        self.shown = self.at_base.copy()
        self._cells: list[int] = []
        self._witnesses: list[int] = []

    def served(self) -> dict[str, Any]:
        return {"cells": self._cells, "witnesses": self._witnesses}

    def serve(self) -> None:
        behind = self.behind
        waiting = np.flatnonzero(behind.unattained(self.shown, np.arange(len(behind.cube))).any(axis=0))
        if behind.every_bound:
            check_asked(len(waiting))
        # Cells that may be findings come first, in case the time runs out.
        waiting = waiting[np.argsort(self.shown[LOWER, waiting] == 0, kind="stable")]
        with suppress(Stopped):
            for start in range(0, len(waiting), _SERVED_AT_ONCE):
                for side in (LOWER, UPPER):
                    self._serve_side(waiting[start : start + _SERVED_AT_ONCE], side)

    def serve_without_tolerance(self, audited: Audited, printed: Integers) -> None:
        """Show that each safe cell moves while the `printed` figures stay as they are in the base table."""
        behind, table = self.behind, audited.ledger.base
        assert table is not None
        safe = behind.verdicts(behind.found.proved, behind.found.attained) == Verdict.SAFE
        waiting = np.flatnonzero(safe & (self.at_base[LOWER] == self.at_base[UPPER]))
        if not len(waiting):
            return
        encoding = audited.encoding
        ledger = with_printed_held(encoding, table, printed, np.arange(encoding.cliques.size), self.control)
        held = JoinedCells(encoding, ledger, behind.cube.nodes(waiting))
        held.bound(lambda _, __, attained: attained[LOWER] < attained[UPPER])
        least, most = held.attained
        # No table reaches an infinite end.
        places = np.flatnonzero((least < most) & ((least < self.at_base[LOWER, waiting]) | (most < INFINITY)))
        with suppress(Stopped):
            while len(places):
                self.control.check()
                side = LOWER if held.attained[LOWER, places[0]] < self.at_base[LOWER, waiting[places[0]]] else UPPER
                some = waiting[places[:_SERVED_AT_ONCE]]
                change, ends = self._apply(held, int(places[0]), side, some)
                moves = (ends != self.at_base[:, some]).any(axis=0)
                self._keep(change, some[moves])
                places = np.delete(places, [0, *np.flatnonzero(moves)])

    def _serve_side(self, cells: Integers, side: int) -> None:
        found, direction = self.behind.found, 2 * side - 1
        assert isinstance(found, JoinedCells)
        cells = cells[self.behind.unattained(self.shown[:, cells], cells)[side]]
        endless = found.attained[side, cells] >= INFINITY
        if endless.any():
            terms = np.unique(np.concatenate(list(self.behind.cube[cells[endless]].clique_terms())))
            self.collector.ask_ledger(terms[self.collector.attained[UPPER, terms] < INFINITY], UPPER)
            self.shown[UPPER, cells[endless]] = INFINITY
        cells = cells[~endless]
        while len(cells):
            self.control.check()
            change, ends = self._apply(found, int(cells[0]), side, cells)
            after = self.shown[:, cells]
            after[side] = direction * np.maximum(direction * after[side], direction * ends[side])
            done = ~self.behind.unattained(after, cells)[side]
            done[0] = True
            self.shown[:, cells[done]] = after[:, done]
            self._keep(change, cells[done])
            cells = cells[~done]

    def _apply(self, found: JoinedCells, row: int, side: int, cells: Integers) -> tuple[sparse.csr_array, Integers]:
        """Return the change behind one bound, and what these cells can be after it."""
        system, base = self.collector.system, self.collector.base
        change = sparse.csr_array((found.solution(row, side)[: system.cells] - base[: system.cells])[None, :])
        values = base + system.moves(change).toarray().ravel()
        return change, self.behind.cube[cells].span(values.take, values.take)

    def _keep(self, change: sparse.csr_array, cells: Integers) -> None:
        if change.nnz and len(cells):
            self._cells += cells.tolist()
            self._witnesses += [self.collector.count] * len(cells)
            self.collector.keep(change, endless=False)
