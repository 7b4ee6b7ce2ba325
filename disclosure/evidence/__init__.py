"""Explanations, conflicts, certificates, and a checker that imports no solver."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from disclosure.evidence.certificates.file import certify
    from disclosure.evidence.certificates.goals import Audited
    from disclosure.evidence.checker import Verification, verify
    from disclosure.evidence.conflicts.search import Conflict, find_conflict
    from disclosure.evidence.explaining.behind import explain_behind, values_behind
    from disclosure.evidence.explaining.cells import explain
    from disclosure.evidence.explaining.explanation import Explanation
    from disclosure.evidence.explaining.values import Values, possible_values

__all__ = [
    "Audited",
    "Conflict",
    "Explanation",
    "Values",
    "Verification",
    "certify",
    "explain",
    "explain_behind",
    "find_conflict",
    "possible_values",
    "values_behind",
    "verify",
]

# Each name is imported on first use, so that the checker runs without the code that it checks.
_HOMES = {
    "Conflict": "conflicts.search",
    "find_conflict": "conflicts.search",
    "Explanation": "explaining.explanation",
    "explain": "explaining.cells",
    "Audited": "certificates.goals",
    "certify": "certificates.file",
    "Verification": "checker",
    "verify": "checker",
    "explain_behind": "explaining.behind",
    "values_behind": "explaining.behind",
    "Values": "explaining.values",
    "possible_values": "explaining.values",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
