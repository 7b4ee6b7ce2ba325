"""Integer optimisation after Onn, *Convex Discrete Optimization*: exact, and knowing nothing of tables.

Each module is loaded when one of its names is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from disclosure.optimize.applications.combinatorial import maximize_matroid as maximize_matroid
    from disclosure.optimize.applications.combinatorial import maximize_quadratic_binary as maximize_quadratic_binary
    from disclosure.optimize.applications.combinatorial import maximum_norm_spanning_tree as maximum_norm_spanning_tree
    from disclosure.optimize.applications.packing import cut_stock as cut_stock
    from disclosure.optimize.applications.packing import pack_bins as pack_bins
    from disclosure.optimize.applications.partition import balanced_clusters as balanced_clusters
    from disclosure.optimize.applications.partition import partition_vectors as partition_vectors
    from disclosure.optimize.applications.transportation import transport as transport
    from disclosure.optimize.applications.universality import LineSums as LineSums
    from disclosure.optimize.applications.universality import subset_sum_table as subset_sum_table
    from disclosure.optimize.applications.universality import universal_table as universal_table
    from disclosure.optimize.augmentation import UnboundedError as UnboundedError
    from disclosure.optimize.budget import BudgetError as BudgetError
    from disclosure.optimize.convex import maximize_convex as maximize_convex
    from disclosure.optimize.elementary import circuits as circuits
    from disclosure.optimize.graver import graver_basis as graver_basis
    from disclosure.optimize.membership import maximize_over_set as maximize_over_set
    from disclosure.optimize.nfold import nfold_graver_basis as nfold_graver_basis
    from disclosure.optimize.nfold import nfold_matrix as nfold_matrix
    from disclosure.optimize.programs import maximize_integer as maximize_integer
    from disclosure.optimize.programs import maximize_nfold as maximize_nfold
    from disclosure.optimize.programs import maximize_unimodular as maximize_unimodular
    from disclosure.optimize.projection import projected_vertices as projected_vertices
    from disclosure.optimize.templates import graver_complexity as graver_complexity
    from disclosure.optimize.zonotope import zonotope_vertices as zonotope_vertices

_MODULES = {
    "UnboundedError": "augmentation",
    "BudgetError": "budget",
    "maximize_matroid": "applications.combinatorial",
    "maximize_quadratic_binary": "applications.combinatorial",
    "maximum_norm_spanning_tree": "applications.combinatorial",
    "maximize_convex": "convex",
    "circuits": "elementary",
    "graver_basis": "graver",
    "maximize_over_set": "membership",
    "nfold_graver_basis": "nfold",
    "nfold_matrix": "nfold",
    "cut_stock": "applications.packing",
    "pack_bins": "applications.packing",
    "balanced_clusters": "applications.partition",
    "partition_vectors": "applications.partition",
    "maximize_integer": "programs",
    "maximize_nfold": "programs",
    "maximize_unimodular": "programs",
    "projected_vertices": "projection",
    "graver_complexity": "templates",
    "transport": "applications.transportation",
    "LineSums": "applications.universality",
    "subset_sum_table": "applications.universality",
    "universal_table": "applications.universality",
    "zonotope_vertices": "zonotope",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_MODULES)
