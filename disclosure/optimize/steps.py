"""Improving Graver steps of an n-fold program, found from its templates without listing the basis."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from disclosure.optimize.arrays import INFINITE, holding, magnitude, product
from disclosure.optimize.placement import Option, Placed, place
from disclosure.optimize.templates import Templates

ENDLESS = 4 * INFINITE  # The room towards an infinite bound; any finite room is at most half of it.

Charge = Callable[[float], None]


@dataclass(frozen=True, eq=False)
class Ranking:
    """For each signed move, layers in falling order of what the move gains there, and those gains."""

    layers: np.ndarray
    gains: np.ndarray


def rank(templates: Templates, cost: np.ndarray) -> Ranking:
    """Rank all layers for every move."""
    gains = product(templates.signed_moves, cost.T)
    gains = holding(gains, 4 * (magnitude(gains) + 1) * templates.complexity)
    layers = np.argsort(-gains, axis=1, kind="stable")
    return Ranking(layers, np.take_along_axis(gains, layers, axis=1))


def rooms(x: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """Return, for each layer, how far each entry may rise and then how far it may fall."""
    return np.hstack(
        [np.where(upper >= INFINITE, ENDLESS, upper - x), np.where(lower <= -INFINITE, ENDLESS, x - lower)]
    )


def fitting(templates: Templates, room: np.ndarray, moves: np.ndarray | slice = slice(None)) -> np.ndarray:
    """Return whether each of these signed moves fits, on its own, in each layer."""
    directions, amounts = (part[moves] for part in templates.needs)
    # Narrow numbers are several times faster to compare.
    most = magnitude(amounts)
    narrow = np.min_scalar_type(most)
    across = np.minimum(room, most).T.astype(narrow, order="C")
    return (across[directions] >= amounts.astype(narrow)[:, :, None]).all(axis=1)


def improving_step(
    templates: Templates, ranking: Ranking, room: np.ndarray, fits: np.ndarray, charge: Charge
) -> tuple[Placed, ...]:
    """Return moves and their layers that fit in the room and gain, or nothing if no Graver element does.

    `fits` says which layers of the ranking have room for each move. Only the best c of those are tried, c being
    the Graver complexity. That loses nothing: a template's other moves occupy at most c - 1 layers, so a move
    placed elsewhere could go to a free one of the best c. The step gains at least 1/2c of what the best one does.
    """
    gains, layers, capacity = _candidates(templates, ranking, room, fits)
    hopes = _hopes(templates, gains, capacity)
    hopeful = np.flatnonzero(hopes > 0)
    moves, copies = templates.terms
    # Short templates first: they are placed sooner, and disturb fewer layers.
    hopeful = hopeful[np.argsort(-(hopes[hopeful] // copies[hopeful].sum(axis=1)), kind="stable")]

    @cache
    def options(move: int) -> list[Option]:
        columns = zip(gains[move].tolist(), layers[move].tolist(), capacity[move].tolist(), strict=True)
        return [option for option in columns if option[2]]

    beat, best = 0, tuple[Placed, ...]()
    while len(hopeful):
        template, hopeful = hopeful[0], hopeful[1:]
        terms = zip(moves[template].tolist(), copies[template].tolist(), strict=True)
        wanted = [(move, number, options(move)) for move, number in terms if number]
        tick = partial(charge, 5 + 3 * len(wanted))
        for gain, placed in place(wanted, templates.need_lists, lambda layer: room[layer].tolist(), beat, tick):
            beat, best = 2 * gain * templates.complexity, placed
            hopeful = hopeful[hopes[hopeful] > beat]
            if hopes[template] <= beat:
                break
    return best


def _candidates(
    templates: Templates, ranking: Ranking, room: np.ndarray, fits: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each move's best c layers with room: the gains, the layers, and the copies that fit (0 as padding)."""
    rows = np.arange(len(fits))[:, None]
    places = np.argsort(~fits, axis=1, kind="stable")[:, : templates.complexity]
    layers = ranking.layers[rows, places]
    directions, amounts = templates.needs
    capacity = (room[layers[:, :, None], directions[:, None]] // amounts[:, None]).min(axis=2)
    return ranking.gains[rows, places], layers, np.minimum(capacity, templates.complexity)


def _hopes(templates: Templates, gains: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """Return what each template would gain if every move had its best layers; 0 if some move lacks room."""
    moves, copies, places = templates.distinct_terms
    capacity = holding(capacity, templates.complexity * capacity.shape[1])[moves]
    filled = capacity.cumsum(axis=1)
    taken = np.maximum(np.minimum(copies[:, None] - filled + capacity, capacity), 0)
    hopes = (taken * gains[moves]).sum(axis=1)[places].sum(axis=1)
    return np.where((filled[:, -1] >= copies)[places].all(axis=1), hopes, 0)


def repetitions(ranking: Ranking, fits: np.ndarray, step: tuple[Placed, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Return the moves of a step, and rows of further layers for them that each gain; no layer is used twice.

    This only saves rounds: one search then serves many layers.
    """
    n = fits.shape[1]
    if sum(copies for _, _, copies in step) * 2 > n:
        return np.zeros(0, np.int64), np.zeros((0, 0), np.int64)
    moves = np.array([move for move, _, copies in step for _ in range(copies)])
    moves.sort()
    kinds, copies = np.unique(moves, return_counts=True)
    queues = [np.flatnonzero(fits[move]) for move in kinds]
    rounds = min(len(queue) // number for queue, number in zip(queues, copies, strict=True))
    places = np.hstack([q[: rounds * k].reshape(rounds, k) for q, k in zip(queues, copies, strict=True)])
    layers = ranking.layers[moves, places][ranking.gains[moves, places].sum(axis=1) > 0]
    # A layer belongs to the step itself, or else to the first row that asks for it.
    asked = np.arange(layers.size).reshape(layers.shape)
    owner = np.full(n, layers.size)
    np.minimum.at(owner, layers.ravel(), asked.ravel())
    owner[[layer for _, layer, _ in step]] = -1
    return moves, layers[(owner[layers] == asked).all(axis=1)]
