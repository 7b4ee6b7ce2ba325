"""Exact bounds on every cell of a confidential table, from what is published about it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from disclosure.errors import CheckError, InputError

if TYPE_CHECKING:
    from disclosure import datasets, optimize
    from disclosure.auditing import Result, audit, audit_published, load
    from disclosure.evidence import verify
    from disclosure.protection import protect

__version__ = "0.2.0"
__all__ = [
    "CheckError",
    "InputError",
    "Result",
    "audit",
    "audit_published",
    "datasets",
    "load",
    "optimize",
    "protect",
    "verify",
]

# Each name is imported on first use, so that the mathematics can be had without pandas or a solver.
_HOMES = {
    "Result": "auditing",
    "audit": "auditing",
    "audit_published": "auditing",
    "load": "auditing",
    "protect": "protection",
    "verify": "evidence",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
