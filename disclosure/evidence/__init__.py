"""Explanations, conflicts, certificates, and a checker that imports no solver."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from disclosure.evidence.certificates import certify
    from disclosure.evidence.checker import Verification, verify
    from disclosure.evidence.conflicts import Conflict, find_conflict
    from disclosure.evidence.explaining import explain
    from disclosure.evidence.explanations import Explanation
    from disclosure.evidence.values import Values, possible_values

__all__ = [
    "Conflict",
    "Explanation",
    "Values",
    "Verification",
    "certify",
    "explain",
    "find_conflict",
    "possible_values",
    "verify",
]

# Each name is imported on first use, so that the checker runs without the code that it checks.
_HOMES = {
    "Conflict": "conflicts",
    "find_conflict": "conflicts",
    "Explanation": "explanations",
    "explain": "explaining",
    "certify": "certificates",
    "Verification": "checker",
    "verify": "checker",
    "Values": "values",
    "possible_values": "values",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
