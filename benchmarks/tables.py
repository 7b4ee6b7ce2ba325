"""The tables that are timed: sparse ones from a seed, and real ones from a folder that the user names."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

ADULT = ["age", "race", "sex", "income"]


def sparse_table(layers: int, shape: tuple[int, ...], seed: int) -> np.ndarray:
    """Return small areas of about 12 people, whose shares scatter around national ones that include rare categories."""
    random, size = np.random.default_rng(seed), math.prod(shape)
    national = random.dirichlet(np.ones(size))
    totals = np.ceil(random.lognormal(np.log(12), 1, layers)).astype(np.int64)
    shares = random.gamma(2 * size * national + 0.001, 1, (layers, size))
    return random.multinomial(totals, shares / shares.sum(axis=1, keepdims=True)).reshape(layers, *shape)


def tidy(counts: np.ndarray) -> pd.DataFrame:
    """Return a row for each cell, with variables a, b, c and so on."""
    index = pd.MultiIndex.from_product(map(range, counts.shape), names=list("abcdefgh"[: counts.ndim]))
    return pd.Series(counts.ravel(), index, name="count").reset_index()


def with_totals(counts: np.ndarray) -> pd.DataFrame:
    """Return a row for each cell and for each figure of every margin."""
    shape = counts.shape
    for axis in range(counts.ndim):
        counts = np.concatenate([counts, counts.sum(axis=axis, keepdims=True)], axis=axis)
    frame = tidy(counts)
    for name, size in zip(frame, shape, strict=False):
        frame[name] = frame[name].astype(str).replace(str(size), "Total")
    return frame


def real_path(data: Path, name: str) -> Path:
    return next((data / "tables").glob(f"{name}*"))


def real_table(data: Path, name: str) -> pd.DataFrame:
    frame = pd.read_csv(real_path(data, name), dtype=str, keep_default_na=False)
    if name == "adult":
        return frame.value_counts(ADULT, sort=False).reset_index()
    return frame.astype({"count": int})
