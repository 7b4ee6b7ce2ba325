"""The cheapest safe pattern of a small table, by Fischetti and Salazar's decomposition.

CP-SAT finds the cheapest pattern that obeys the inequalities found so far. Some cheapest safe pattern obeys them, so
its cost is a lower bound. If it is not safe, each need that it leaves unmet gives new inequalities.
"""

import itertools
import math

import numpy as np

from disclosure.bounds import Control
from disclosure.protection.suppression.cuts import Cuts
from disclosure.protection.suppression.problem import Problem
from disclosure.protection.suppression.window import Search, Window
from disclosure.tables.arrays import Mask

# The budget counts work and not seconds, so that a run can be repeated.
MOST_ITEMS = 700
_FEW_NEEDS = 30  # with fewer, a problem may have as many more items
_MOST_ROUNDS = 200
_MOST_ENTRIES = 100_000  # items, times linear programs
_MOST_WORK = 0.3  # CP-SAT's deterministic seconds
_CUTS_A_NEED = 3
_PARTS = 1000


def within_reach(problem: Problem) -> bool:
    return len(problem.values) * min(len(problem.needs), _FEW_NEEDS) <= MOST_ITEMS * _FEW_NEEDS


def cheaper_than(cost: int, window: Window, control: Control) -> tuple[Search | None, bool]:
    """Return a safe pattern that costs less, if one is found, and whether it is proved that none costs less still."""
    search, master, cuts = Search(window, control), _Master(window, control), Cuts(window)
    hidden: Mask | None = window.given
    for _ in range(_MOST_ROUNDS):
        if hidden is None:
            break
        if window.costs[hidden & ~window.given].sum() >= cost:
            return None, True
        certain = search.test(hidden)
        unmet, insiders = search.failures()
        if not len(unmet):
            return search, True
        if not certain or (cuts.solved + len(unmet)) * len(hidden) > _MOST_ENTRIES:
            break
        for need, insider in zip(unmet.tolist(), insiders.tolist(), strict=True):
            master.forbid(need, insider, hidden, cuts)
        hidden = master.solve()
    return None, False


class _Master:
    def __init__(self, window: Window, control: Control) -> None:
        from ortools.sat.python import cp_model

        self.window, self.control, self.work = window, control, _MOST_WORK
        self.model = cp_model.CpModel()
        free = np.flatnonzero(~window.given & np.isfinite(window.prices)).tolist()
        self.hide = {item: self.model.new_bool_var("") for item in free}
        self.model.minimize(sum(int(window.costs[item]) * chosen for item, chosen in self.hide.items()))
        self._forbid_lone_items()

    def _forbid_lone_items(self) -> None:
        """An item that is alone in being hidden in a line cannot move. So it fails its need, or is of no use."""
        window, needy = self.window, set(self.window.needs.items.tolist())
        for start, end in itertools.pairwise(window.lines.indptr.tolist()):
            items = window.lines.indices[start:end].tolist()
            given = [item for item in items if window.given[item]]
            free = [self.hide[item] for item in items if item in self.hide]
            if len(given) == 1 and given[0] in needy:
                self.model.add_bool_or(free)
            elif free and not given:
                used = self.model.new_bool_var("")
                self.model.add(sum(free) >= 2 * used)
                for chosen in free:
                    self.model.add_implication(chosen, used)

    def forbid(self, need: int, insider: int, open_: Mask, cuts: Cuts) -> None:
        """Rule out this pattern. Opening the figures of one inequality brings out the next."""
        open_ = open_.copy()
        for turn in range(_CUTS_A_NEED):
            shares = cuts.shares(need, insider, open_)
            if shares is None:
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
        found = self.window.given.copy()
        found[[item for item, chosen in self.hide.items() if solver.value(chosen)]] = True
        return found
