"""Which way an audit takes, and why, in plain words."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from disclosure.encoding.junction import MAX_POSITIONS, MIN_LAYERS, has_closed_form
from disclosure.encoding.layers import Layering, find_layering
from disclosure.encoding.program import Layout
from disclosure.errors import InputError
from disclosure.tables.cliques import Cliques
from disclosure.tables.release import Figures, Release
from disclosure.tables.tiers import find_axis

ENGINES = ("auto", "nfold", "cpsat")


class Route(StrEnum):
    CLOSED_FORM = "closed form"
    NFOLD = "n-fold"
    GENERAL = "general"
    CPSAT = "CP-SAT"
    INTERWOVEN = "interwoven"


@dataclass(frozen=True, eq=False)
class Choice:
    route: Route
    reason: str
    layering: Layering | None = None


_GENERAL = "linear programs bound the cells, and CP-SAT settles what they leave."
_TWO_MAPS = "The areas of two maps make a network, in which maximum flows bound the overlaps."
_IN_GROUPS = "lie in groups, so a change is made up for in the smallest group that can take it."
_INTERWOVEN = (
    "The tables share too many variables to be joined exactly. Bounds are proved from each table and what it shares "
    "with the others, and values are shown to be possible by moving people in the true table, if that is known."
)


def choose_route(release: Release, cliques: Cliques, sums: Figures, engine: str, layer: str | None) -> Choice:
    """Choose the cheapest route that applies, unless the user named an engine or a long variable."""
    if engine not in ENGINES:
        raise InputError(f'There is no engine "{engine}". Choose one of: {", ".join(ENGINES)}.')
    axis = None if layer is None else find_axis(layer, release.variables)
    if not cliques.joined:
        return Choice(Route.INTERWOVEN, _INTERWOVEN)
    if engine == "cpsat":
        if release.decimals is not None:
            return Choice(Route.GENERAL, "CP-SAT proves nothing about real amounts, so linear programs bound them.")
        return Choice(Route.CPSAT, "As asked, CP-SAT bounds each cell from the plain equations.")
    forced = engine == "nfold" or axis is not None
    if release.relations is not None:
        return Choice(Route.GENERAL, f"The file lists equations and no variables, so {_GENERAL}")
    if not forced and has_closed_form(release, cliques.margins):
        return Choice(Route.CLOSED_FORM, "The margins are decomposable, so a formula gives every bound.")
    if not forced and any(variable.maps for variable in release.variables):
        return Choice(Route.GENERAL, _TWO_MAPS)
    shared = _shared_axes(cliques)
    if axis is not None and axis not in shared:
        name = release.variables[axis].name
        return Choice(Route.GENERAL, f"Some of the tables lack {name}, so they cannot be cut along it, and {_GENERAL}")
    if not shared:
        return Choice(Route.GENERAL, f"No variable is in all the tables, so {_GENERAL}")
    return _layered(cliques, sums, shared[0] if axis is None else axis, forced)


def _shared_axes(cliques: Cliques) -> list[int]:
    """Return the variables that are in every clique, the longest first."""
    shared = set.intersection(*map(set, cliques.margins))
    return sorted(shared, key=lambda axis: (-cliques.variables[axis].size, axis))


def _layered(cliques: Cliques, sums: Figures, axis: int, forced: bool) -> Choice:
    long = cliques.variables[axis]
    if long.size < (2 if forced else MIN_LAYERS):
        return Choice(Route.GENERAL, f"The table is short ({long.name} has only {long.size} categories), so {_GENERAL}")
    layering = find_layering(cliques, sums, axis)
    if layering.positions > MAX_POSITIONS:
        return Choice(
            Route.GENERAL,
            f"A layer of {long.name} would hold {layering.positions:,} figures, past the limit of {MAX_POSITIONS:,} "
            f"for the n-fold route, so {_GENERAL}",
        )
    why = f"As asked, the table is cut along {long.name}" if forced else f"The table is long in {long.name}"
    layers = f"{long.size:,} layers of {cliques.size // long.size:,} cells"
    how = _IN_GROUPS if layering.grouped else "share one pattern of sums, so one set of moves serves all."
    return Choice(Route.NFOLD, f"{why}: {layers} {how}", layering)


def second_layout(cliques: Cliques, sums: Figures, first: int) -> Layout | None:
    """Cut along the next longest variable, where that needs no further variables in the program."""
    others = [axis for axis in _shared_axes(cliques) if axis != first and cliques.variables[axis].size >= MIN_LAYERS]
    if not others:
        return None
    layering = find_layering(cliques, sums, others[0])
    if layering.positions > MAX_POSITIONS or layering.grouped or len(layering.nodes()):
        return None
    return layering.layout(np.zeros(0, dtype=np.int64))
