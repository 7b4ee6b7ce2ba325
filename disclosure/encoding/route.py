"""Which way an audit takes, and why, in plain words."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from disclosure.encoding.layers import Layering, find_layering
from disclosure.encoding.program import Junction, Layout
from disclosure.errors import InputError
from disclosure.tables.margins import find_variable, maximal, perfect_order
from disclosure.tables.release import Figures, Release

ENGINES = ("auto", "nfold", "cpsat")
# With fewer layers there are too few helpers, and with more positions too many moves, for n-fold steps to pay.
MIN_LAYERS = 5
MAX_POSITIONS = 20_000


class Route(StrEnum):
    CLOSED_FORM = "closed form"
    NFOLD = "n-fold"
    GENERAL = "general"
    CPSAT = "CP-SAT"


@dataclass(frozen=True, eq=False)
class Choice:
    route: Route
    reason: str
    layering: Layering | None = None
    junction: Junction | None = None


_GENERAL = "linear programs bound the cells, and CP-SAT settles what they leave."


def choose_route(release: Release, sums: Figures, engine: str, layer: str | None) -> Choice:
    """Choose the cheapest route that applies, unless the user named an engine or a long variable."""
    if engine not in ENGINES:
        raise InputError(f'There is no engine "{engine}". Choose one of: {", ".join(ENGINES)}.')
    axis = None if layer is None else find_variable(layer, [variable.name for variable in release.variables])
    if engine == "cpsat":
        if release.decimals is not None:
            return Choice(Route.GENERAL, "CP-SAT proves nothing about real amounts, so linear programs bound them.")
        return Choice(Route.CPSAT, "As asked, CP-SAT bounds each cell from the plain equations.")
    forced = engine == "nfold" or axis is not None
    if release.relations is not None:
        return Choice(Route.GENERAL, f"The file lists equations and no variables, so {_GENERAL}")
    if not forced and (junction := _junction(release)):
        return Choice(
            Route.CLOSED_FORM, "The margins are decomposable, so a formula gives every bound.", None, junction
        )
    if axis is None:
        axis = max(range(len(release.shape)), key=release.shape.__getitem__)
    return _layered(release, sums, axis, forced)


def _layered(release: Release, sums: Figures, axis: int, forced: bool) -> Choice:
    long = release.variables[axis]
    if long.size < (2 if forced else MIN_LAYERS):
        return Choice(Route.GENERAL, f"The table is short ({long.name} has only {long.size} categories), so {_GENERAL}")
    layering = find_layering(release.variables, sums, axis)
    if layering.positions > MAX_POSITIONS:
        return Choice(
            Route.GENERAL,
            f"A layer of {long.name} would hold {layering.positions:,} figures, past the limit of {MAX_POSITIONS:,} "
            f"for the n-fold route, so {_GENERAL}",
        )
    why = f"As asked, the table is cut along {long.name}" if forced else f"The table is long in {long.name}"
    layers = f"{long.size:,} layers of {release.size // long.size:,} cells"
    return Choice(Route.NFOLD, f"{why}: {layers} share one pattern of sums, so one set of moves serves all.", layering)


def second_layout(release: Release, sums: Figures, first: int) -> Layout | None:
    """Cut along the next longest variable, where that needs no further variables in the program."""
    others = [axis for axis, size in enumerate(release.shape) if axis != first and size >= MIN_LAYERS]
    if not others:
        return None
    layering = find_layering(release.variables, sums, max(others, key=release.shape.__getitem__))
    if layering.positions > MAX_POSITIONS or len(layering.nodes()):
        return None
    return layering.layout(np.zeros(0, dtype=np.int64))


def _junction(release: Release) -> Junction | None:
    if release.margins is None or (release.known is not None and len(release.known)):
        return None
    # A variable of one category splits nothing, so it cannot close a cycle of margins.
    family = maximal([axis for axis in margin if release.shape[axis] > 1] for margin in release.margins)
    ordered = perfect_order(family)
    return Junction(release.shape, ordered) if ordered else None
