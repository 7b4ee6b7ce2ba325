"""Budgets, which count work and not seconds, so that the same input is refused on every machine or on none."""

from dataclasses import dataclass
from numbers import Real

from disclosure.errors import InputError

# Each algorithm charges so that a unit is roughly a microsecond of one core, within a factor of three.
DEFAULT_BUDGET = 30_000_000


class BudgetError(InputError):
    """The work would pass its budget. The message says which work, and how large it had grown."""


@dataclass
class Budget:
    """A limit on work, shared by all the parts of one computation."""

    limit: float
    spent: float = 0

    @staticmethod
    def of(budget: "float | Budget") -> "Budget":
        """Return the running budget itself, or a fresh one of so many units."""
        if isinstance(budget, Budget):
            return budget
        if not (isinstance(budget, Real) and budget >= 0):
            raise InputError(f"budget: {budget!r} is not an amount of work. Give a number of units, 0 or more.")
        return Budget(budget)

    def spend(self, units: float, task: str) -> None:
        """Charge for work that is about to be done, and refuse it if it passes the limit."""
        if units > self.limit - self.spent:
            raise BudgetError(
                f"{task} needs more than the budget of {self.limit:,.0f} units of work (about a microsecond each). "
                "Give a larger budget, or a smaller problem."
            )
        self.spent += units
