"""Which layers have room for which moves, at the base table."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from disclosure.bounds.nfold.moves import Moves
from disclosure.tables.arrays import Integers

_MAX_LISTED = 20_000_000
_BATCH = 2_000_000


@dataclass(frozen=True, eq=False)
class Helpers:
    """`counts[m]` layers have room for move m. The roomiest of them are `layers[starts[m] : starts[m + 1]]`."""

    counts: Integers
    starts: Integers
    layers: Integers

    def best(self, moves: Integers, each: int) -> Integers:
        """Return the layers that are among the first `each` for any of these moves."""
        places = self.starts[moves, None] + np.arange(min(each, int(self.counts.max(initial=0))))
        return np.unique(self.layers[places[places < self.starts[moves + 1, None]]])


def find_helpers(
    moves: Moves, which: Integers, box: Integers, candidates: Integers, pause: Callable[[], None]
) -> Helpers:
    """Look among the candidates for the moves in `which`. Between equals, the earlier candidate comes first."""
    counts = np.zeros(len(moves), dtype=np.int64)
    lists = [np.zeros(0, dtype=np.int64)]
    most = _MAX_LISTED // max(1, len(which))
    space = Moves.space(box.take(candidates, 1))
    batch = max(1, _BATCH * len(moves) // max(1, len(candidates) * moves.vectors.nnz))
    for start in range(0, len(which), batch):
        pause()
        some = which[start : start + batch]
        rooms = moves.rooms(space, some)
        counts[some] = np.count_nonzero(rooms, axis=1)
        order = np.argsort(-rooms, axis=1, kind="stable")[:, :most]
        lists.append(candidates[order[np.arange(order.shape[1]) < counts[some, None]]])
    return Helpers(counts, np.concatenate([[0], np.cumsum(np.minimum(counts, most))]), np.concatenate(lists))


def roomiest(box: Integers, layers: Integers) -> Integers:
    """Order layers by the width of their intervals."""
    return layers[np.argsort(-np.minimum(box[1, layers] - box[0, layers], 2**40).sum(axis=1), kind="stable")]
