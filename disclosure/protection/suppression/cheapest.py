"""The cheapest safe pattern of a small table, by Fischetti and Salazar's decomposition.

CP-SAT finds the cheapest pattern that obeys the inequalities found so far. Every safe pattern obeys them, so its cost
is a lower bound. If it is not safe, each need that it leaves unmet gives new inequalities.
"""

import math

import numpy as np

from disclosure.bounds import Control
from disclosure.protection.suppression.cuts import Cuts
from disclosure.protection.suppression.network import Need, Network
from disclosure.protection.suppression.pattern import Pattern
from disclosure.tables.table import Mask

# The budget counts work and not seconds, so that a run can be repeated.
_MOST_ITEMS = 700
_MOST_ROUNDS = 200
_MOST_ENTRIES = 600_000  # items, times linear programs
_MOST_WORK = 2.0  # CP-SAT's deterministic seconds
_CUTS_A_NEED = 3
_PARTS = 1000


def make_cheapest(pattern: Pattern) -> bool:
    """Improve a safe pattern in place, and say whether none can cost less."""
    network, control = pattern.network, pattern.control
    if not pattern.cost or len(network.open) > _MOST_ITEMS:
        return not pattern.cost
    best, least, doubts = pattern.open.copy(), pattern.cost, pattern.doubts
    reserve = control.seconds_left / 2 if control.seconds_left < math.inf else 0  # for the final audit
    master, cuts, proved = _Master(network, control), Cuts(network), False
    pattern.open, pattern.doubts = network.open.copy(), 0
    for turn in range(_MOST_ROUNDS):
        if control.progress is not None:
            control.progress("Looking for the cheapest pattern", turn, 0)
        unmet = list(pattern.unmet())
        if pattern.doubts or not unmet:
            proved = not pattern.doubts
            break
        for need in unmet:
            master.forbid(need, pattern.open, cuts)
        if (
            cuts.solved * len(best) > _MOST_ENTRIES
            or control.seconds_left < reserve
            or (found := master.solve()) is None
        ):
            break
        pattern.open = network.open | found
        if proved := pattern.cost >= least:
            pattern.open = best.copy()
            break
    pattern.complete()
    pattern.prune()
    if pattern.cost > least:
        pattern.open, pattern.doubts = best, doubts
        pattern.complete()
    return proved


class _Master:
    def __init__(self, network: Network, control: Control) -> None:
        from ortools.sat.python import cp_model

        self.network, self.control, self.work = network, control, _MOST_WORK
        self.model = cp_model.CpModel()
        self.hide = {int(i): self.model.new_bool_var("") for i in np.flatnonzero(~network.open & ~network.stay)}
        self.model.minimize(sum(int(network.costs[item]) * chosen for item, chosen in self.hide.items()))

    def forbid(self, need: Need, open_: Mask, cuts: Cuts) -> None:
        """Rule out this pattern. Opening the figures of one inequality brings out the next."""
        open_ = open_.copy()
        for turn in range(_CUTS_A_NEED):
            if (shares := cuts.shares(need, open_)) is None:
                if not turn:  # only whole numbers stand in the way, and all that is known is that more must be hidden
                    self.model.add_bool_or([chosen for item, chosen in self.hide.items() if not open_[item]])
                return
            items = np.flatnonzero(shares).tolist()
            self.model.add_bool_or([self.hide[item] for item in items if not open_[item]])
            if (shares[items] < 1).any():
                self.model.add(sum(math.ceil(_PARTS * shares[item]) * self.hide[item] for item in items) >= _PARTS)
            open_[items] = True

    def solve(self) -> Mask | None:
        from ortools.sat.python import cp_model

        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.catch_sigint_signal = False
        solver.parameters.cp_model_presolve = False
        solver.parameters.linearization_level = 2
        solver.parameters.absolute_gap_limit = 0
        solver.parameters.max_deterministic_time = max(self.work, 0)
        status = self.control.watch(lambda: solver.solve(self.model), solver.stop_search)
        self.control.check()
        if status != cp_model.OPTIMAL:
            return None
        self.work -= solver.deterministic_time
        found = np.zeros(len(self.network.open), dtype=bool)
        found[[item for item, chosen in self.hide.items() if solver.value(chosen)]] = True
        return found
