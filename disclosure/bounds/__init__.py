"""Methods that tighten a ledger of bounds, one module each. Knows nothing of labels or pandas."""

from disclosure.bounds.control import Control, Progress
from disclosure.bounds.general.plain import Disagreement, cross_check
from disclosure.bounds.ledger import LOWER, UPPER, Change, Infeasible, Ledger, Method, Settled
from disclosure.bounds.solve import find_bounds, find_table

__all__ = [
    "LOWER",
    "UPPER",
    "Change",
    "Control",
    "Disagreement",
    "Infeasible",
    "Ledger",
    "Method",
    "Progress",
    "Settled",
    "cross_check",
    "find_bounds",
    "find_table",
]
