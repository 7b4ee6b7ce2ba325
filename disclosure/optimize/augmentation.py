"""Graver augmentation for linear n-fold programs: from a feasible point to an optimal one (Onn, 4.2 and 4.4)."""

import math
from collections.abc import Callable

import numpy as np

from disclosure.errors import InputError, Remedy
from disclosure.optimize.arrays import INFINITE, magnitude
from disclosure.optimize.budget import Budget
from disclosure.optimize.placement import Placed
from disclosure.optimize.steps import ENDLESS, Charge, Ranking, fitting, improving_step, rank, repetitions, rooms
from disclosure.optimize.templates import Templates

_FEW_LAYERS = 256  # Up to here, choosing among the layers costs more than taking them all.


class UnboundedError(InputError):
    """There is no optimum: any multiple of `ray` can be added to a feasible point."""

    def __init__(self, ray: np.ndarray) -> None:
        entries = ", ".join(str(place) for place in np.argwhere(ray)[:4].tolist())
        cause = f"The program is unbounded, along a ray that changes {entries}."
        super().__init__(cause, Remedy("Give those entries finite bounds"))
        self.ray = ray
        self.args = (ray,)  # what unpickling passes back

    def __str__(self) -> str:
        return str(self.message)


class Stopped(Exception):
    """The search was told to stop. `point` is the best feasible point so far, if any; not an optimum."""

    def __init__(self, point: np.ndarray | None) -> None:
        super().__init__(point)
        self.point = point


def augment(
    templates: Templates,
    x: np.ndarray,
    cost: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    stop: Callable[[], bool] | None = None,
    budget: float | Budget = math.inf,
) -> np.ndarray:
    """Return a new point that maximises the cost, among those within the bounds that have the same sums as x.

    All arrays are n x t integers, and a bound of size 2**60 or more is infinite. The result is optimal because
    the way to a better point is a conformal sum of Graver elements, one of which would fit and gain, and the
    last search finds none. Raises UnboundedError, BudgetError, or Stopped once `stop()` is true.
    """
    _check(templates, x, cost, lower, upper)
    x = x.astype(np.int64)
    budget = Budget.of(budget)
    priced = np.unique(np.flatnonzero(cost != 0) // x.shape[1])
    if not len(priced) or not len(templates.moves):
        return x
    task = f"Graver augmentation over {len(x):,} layers"
    layers, part = priced, x[priced]

    def charge(units: float) -> None:
        budget.spend(units, task)
        if stop is not None and stop():
            x[layers] = part
            raise Stopped(x)

    # Layers without a cost are alike but for their room, so a few of them stand for all until they fill up.
    helpers = templates.complexity
    while True:
        few = len(x) <= max(_FEW_LAYERS, 2 * len(layers))
        layers = np.arange(len(x)) if few else np.union1d(layers, _helpers(templates, x, lower, upper, priced, helpers))
        part = x[layers]
        try:
            moved = _climb(templates, part, cost[layers], lower[layers], upper[layers], charge)
        except UnboundedError as error:
            ray = np.zeros_like(x)
            ray[layers] = error.ray
            raise UnboundedError(ray) from None
        x[layers] = part
        if few or not moved:
            return x
        helpers *= 2


def _check(templates: Templates, x: np.ndarray, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
    shape = (len(x), templates.a2.shape[1])
    for name, array in {"x": x, "cost": cost, "lower": lower, "upper": upper}.items():
        if array.shape != shape or array.dtype.kind not in "iO":
            raise InputError(f"{name} is {array.dtype} of shape {array.shape}. Give integers of shape {shape}.")
    if magnitude(x) >= INFINITE:
        raise InputError(f"x: an entry of size {magnitude(x)} is too large. Entries must stay below 2**60.")
    outside = (x < lower) | (x > upper)
    if outside.any():
        raise InputError(f"x{np.argwhere(outside)[0].tolist()} is outside its bounds. Start at a feasible point.")


def _helpers(
    templates: Templates, x: np.ndarray, lower: np.ndarray, upper: np.ndarray, priced: np.ndarray, each: int
) -> np.ndarray:
    """Return layers without a cost: for every move, the first `each` that have room for it, or all there are."""
    missing = np.full(len(templates.signed_moves), each)
    found = []
    start, size = 0, _FEW_LAYERS
    while start < len(x) and len(moves := np.flatnonzero(missing > 0)):
        block = slice(start, start + size)
        fits = fitting(templates, rooms(x[block], lower[block], upper[block]), moves)
        fits[:, priced[(priced >= start) & (priced < start + size)] - start] = False
        rows, places = np.nonzero(fits)
        found.append(start + places[np.arange(len(rows)) - np.searchsorted(rows, rows) < missing[moves[rows]]])
        missing[moves] -= np.bincount(rows, minlength=len(moves))
        start, size = start + size, min(4 * size, 4096)
    return np.concatenate(found)


def _climb(
    templates: Templates, x: np.ndarray, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray, charge: Charge
) -> bool:
    """Make x optimal in place, and return whether it moved.

    The least length of a step doubles while such steps exist, and then halves whenever none is left. The way to
    the optimum needs fewer than 2nt different Graver elements, so each length has few steps to take, and the
    work grows with the digits of the entries and not with their size.
    """
    charge(100 + len(x) * len(templates.moves) / 5)
    ranking = rank(templates, cost)
    room = rooms(x, lower, upper)
    scale, rising, moved = 1, True, False
    while scale:
        fits, step = _search(templates, ranking, room // scale, charge)
        if not step:
            scale, rising = scale // 2, False
            continue
        if not moved and (room == ENDLESS).any():
            _refuse_ray(templates, ranking, room, charge)
        layers, change = _change(templates, step)
        _advance(x, room, layers[None], change)
        moves, more = repetitions(ranking, fits, step)
        if len(more):
            _advance(x, room, more, templates.signed_moves[moves])
        scale, moved = scale * 2 if rising else scale, True
    return moved


def _search(
    templates: Templates, ranking: Ranking, room: np.ndarray, charge: Charge
) -> tuple[np.ndarray, tuple[Placed, ...]]:
    charge(300 + room.size / 150 + ranking.layers.size / 60 + templates.terms[0].size / 100)
    fits = np.take_along_axis(fitting(templates, room), ranking.layers, axis=1)
    if not (fits & (ranking.gains > 0)).any():
        return fits, ()
    return fits, improving_step(templates, ranking, room, fits, charge)


def _refuse_ray(templates: Templates, ranking: Ranking, room: np.ndarray, charge: Charge) -> None:
    """Raise UnboundedError if a step gains while moving towards infinite bounds only. Every ray contains one."""
    step = _search(templates, ranking, np.where(room == ENDLESS, ENDLESS, 0), charge)[1]
    if step:
        layers, change = _change(templates, step)
        ray = np.zeros((len(room), change.shape[1]), np.int64)
        ray[layers] = change
        raise UnboundedError(ray)


def _change(templates: Templates, step: tuple[Placed, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Return the layers of a step, and what it adds to each."""
    changes: dict[int, np.ndarray] = {}
    for move, layer, copies in step:
        changes[layer] = changes.get(layer, 0) + copies * templates.signed_moves[move]
    return np.array(list(changes)), np.array(list(changes.values()))


def _advance(x: np.ndarray, room: np.ndarray, layers: np.ndarray, change: np.ndarray) -> None:
    """Add to each row of layers the largest multiple of the change that fits, and keep the room up to date."""
    load = np.hstack([change, -change])
    before = room[layers]
    lengths = (before[:, load > 0] // load[load > 0]).min(axis=1)[:, None, None]
    after = x[layers] + lengths * change
    if magnitude(after) >= INFINITE:
        raise InputError("The optimum is sought among entries of 2**60 or more. Give smaller numbers or bounds.")
    x[layers] = after
    room[layers] = np.where(before == ENDLESS, ENDLESS, before - lengths * load)
