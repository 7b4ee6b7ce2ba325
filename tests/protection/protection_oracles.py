"""Protection by the definitions: every nearby table is listed, and every pattern is tried."""

import itertools

import numpy as np
import pandas as pd

import disclosure
from disclosure.readers import Upload

NAMES = "abcd"


def frame_of(counts):
    counts = np.asarray(counts)
    index = pd.MultiIndex.from_product(
        [[f"{name}{i}" for i in range(size)] for name, size in zip(NAMES, counts.shape, strict=False)],
        names=list(NAMES[: counts.ndim]),
    )
    return pd.Series(counts.ravel(), index, name="count").reset_index()


def figures_of(shape, order):
    """Return the labels of every figure with at most `order` variables, and which cells each covers."""
    places = [p for p in itertools.product(*([*range(n), None] for n in shape)) if p.count(None) >= len(shape) - order]
    covers = [
        [all(at in (None, own) for at, own in zip(place, cell, strict=True)) for cell in np.ndindex(*shape)]
        for place in places
    ]
    labels = [tuple("Total" if at is None else f"{NAMES[v]}{at}" for v, at in enumerate(place)) for place in places]
    return labels, np.array(covers, dtype=np.int64)


class Outsider:
    """Knows every table whose cells are at most `threshold` above the true ones. A pattern is a set of bits."""

    def __init__(self, counts, order, threshold, singletons=True, least=0):
        counts = np.asarray(counts)
        self.labels, covers = figures_of(counts.shape, order)
        truth = counts.ravel()
        tables = np.indices(truth + threshold + 1, dtype=np.int8).reshape(len(truth), -1).T
        self.values, figures = covers @ truth, tables @ covers.T.astype(np.int8)
        fits = (figures >= np.minimum(self.values, least)).all(axis=1)
        tables, figures = tables[fits], figures[fits]
        changed = (figures != self.values) @ (1 << np.arange(len(covers)))
        self.primary = (self.values >= 1) & (self.values < threshold)
        judged = [(figures[:, i], self.values[i]) for i in np.flatnonzero(self.primary)]
        if order < counts.ndim:
            judged += [(tables[:, i], truth[i]) for i in np.flatnonzero(truth)]
        # Each need lists the sets of figures of which one must be hidden whole.
        self.needs = [
            np.unique(changed[(seen == 0) | (seen >= threshold) if value < threshold else seen != value])
            for seen, value in judged
        ]
        for person in np.flatnonzero(truth == 1) if singletons else ():
            own = (self.values == 1) & (covers[:, person] == 1)
            still = (figures[:, own] == 1).all(axis=1) & ((tables[:, person] == 1) | ~own.any())
            others = np.flatnonzero(self.primary & ~own)
            self.needs += [np.unique(changed[still & (figures[:, i] != self.values[i])]) for i in others]

    def is_safe(self, hidden):
        bits = sum(1 << self.labels.index(label) for label in hidden)
        return all(((need & ~bits) == 0).any() for need in self.needs)

    def least_cost(self, costs, stay=()):
        """Return the least cost of the secondary figures of any safe pattern, or None."""
        free = [i for i, label in enumerate(self.labels) if not self.primary[i] and label not in stay]
        chosen = (np.arange(1 << len(free))[:, None] >> np.arange(len(free))) & 1
        patterns = chosen @ (1 << np.array(free, dtype=np.int64)) + self.primary @ (1 << np.arange(len(self.labels)))
        safe = np.ones(len(patterns), dtype=bool)
        for need in self.needs:
            met = np.zeros(1 << len(self.labels), dtype=bool)
            met[need] = True
            for bit in range(len(self.labels)):
                halves = met.reshape(-1, 2, 1 << bit)
                halves[:, 1] |= halves[:, 0]
            safe &= met[patterns]
        return int((chosen @ costs[free])[safe].min()) if safe.any() else None


def hidden_of(protected):
    figures = protected.figures
    return list(figures.index[figures["printed"] == "x"])


def audit_again(protected, **options):
    """Audit the public bytes alone, without the true table."""
    files = [Upload(name, data) for name, data in protected.public.items() if name.endswith(".csv")]
    return disclosure.audit_published(files, verdicts_only=True, **options)
