"""The conformal order on many vectors at once: u is below v if it has the signs of v and no larger entry."""

import numpy as np

from disclosure.optimize.arrays import magnitude
from disclosure.optimize.budget import Budget

_BLOCK = 1 << 18  # Elements in a temporary array: small enough for the cache.


def bits(flags: np.ndarray) -> np.ndarray:
    """Pack the last axis into 64-bit words."""
    padded = np.zeros((*flags.shape[:-1], -(-flags.shape[-1] // 64) * 64), bool)
    padded[..., : flags.shape[-1]] = flags
    return np.packbits(padded, axis=-1).view(np.uint64)


def opposed_pairs(vectors: np.ndarray, start: int, budget: Budget, task: str) -> np.ndarray:
    """Return, in two rows, the pairs i > j with i >= start whose vectors nowhere have the same sign."""
    words = np.ascontiguousarray(bits(np.hstack([vectors > 0, vectors < 0])).T)
    total = len(vectors)
    budget.spend(vectors.size / 200 + (total**2 - start**2) * (len(words) + 1) / 2000, task)
    pairs = [np.zeros((2, 0), np.int32)]
    stride = max(1, _BLOCK // 4 // total)
    for low in range(start, total, stride):
        high = min(low + stride, total)
        shared = words[0, low:high, None] & words[0, :high]
        for word in words[1:]:
            shared |= word[low:high, None] & word[:high]
        first, second = np.divmod(np.flatnonzero(shared == 0), high)
        pairs.append(np.array([first + low, second], np.int32)[:, first + low > second])
        budget.spend(pairs[-1].shape[1] / 2, task)  # Priced for the memory that they hold.
    return np.hstack(pairs)


def irreducible(vectors: np.ndarray, reducers: np.ndarray, budget: Budget, task: str) -> np.ndarray:
    """Return the indices of the vectors that have neither a reducer nor its negative below them.

    Short reducers should come first: the first few dispose of most vectors.
    """
    left = np.arange(len(vectors))
    low, stride = 0, 32
    while low < len(reducers) and len(left):
        some = reducers[low : low + stride]
        some = np.vstack([some, -some])
        indexed = len(left) > 8 * magnitude(some) + 8
        left = left[~(_above_indexed if indexed else _above)(vectors[left], some, budget, task)]
        low, stride = low + stride, min(4 * stride, 512)
    return left


def _above(vectors: np.ndarray, reducers: np.ndarray, budget: Budget, task: str) -> np.ndarray:
    """Return which vectors have a reducer below them, by comparing every pair."""
    budget.spend(20 + len(vectors) * reducers.size / (10 if vectors.dtype == object else 300), task)
    least, most = np.minimum(vectors, 0)[:, None], np.maximum(vectors, 0)[:, None]
    stride = max(1, _BLOCK // reducers.size)
    blocks = (slice(low, low + stride) for low in range(0, len(vectors), stride))
    return np.concatenate([((least[b] <= reducers) & (reducers <= most[b])).all(axis=2).any(axis=1) for b in blocks])


def _above_indexed(vectors: np.ndarray, reducers: np.ndarray, budget: Budget, task: str) -> np.ndarray:
    """Return the same, from the set of reducers that each value allows in each column, 64 reducers to a word."""
    size = magnitude(reducers)
    indexing = (2 * size + 1) * reducers.size / 500
    budget.spend(30 + 4 * vectors.shape[1] + indexing + vectors.size * (4 + len(reducers) / 64) / 1000, task)
    values = np.arange(-size, size + 1, dtype=vectors.dtype)[:, None]
    least = np.minimum(values, 0)
    most = np.maximum(values, 0)
    places = (np.clip(vectors.T, -size, size) + size).astype(np.intp, order="C")
    columns = np.ascontiguousarray(reducers.T)[:, None]
    allowed = bits((least <= columns) & (columns <= most))
    below = allowed[0].take(places[0], axis=0)
    for sets, place in zip(allowed[1:], places[1:], strict=True):
        below &= sets.take(place, axis=0)
    return below.any(axis=1)
