"""Integer optimisation after Onn, *Convex Discrete Optimization*: exact, and knowing nothing of tables.

Each module is loaded when one of its names is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from disclosure.optimize.augmentation import UnboundedError as UnboundedError
    from disclosure.optimize.budget import BudgetError as BudgetError
    from disclosure.optimize.graver import graver_basis as graver_basis
    from disclosure.optimize.nfold import nfold_graver_basis as nfold_graver_basis
    from disclosure.optimize.nfold import nfold_matrix as nfold_matrix
    from disclosure.optimize.programs import maximize_nfold as maximize_nfold
    from disclosure.optimize.templates import graver_complexity as graver_complexity

_MODULES = {
    "UnboundedError": "augmentation",
    "BudgetError": "budget",
    "graver_basis": "graver",
    "nfold_graver_basis": "nfold",
    "nfold_matrix": "nfold",
    "maximize_nfold": "programs",
    "graver_complexity": "templates",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_MODULES)
