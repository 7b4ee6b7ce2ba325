"""The cell-key method in plain Python, and what an outsider can deduce from it, by enumeration."""

import csv
import io
import itertools
from fractions import Fraction

import numpy as np
import pandas as pd

from disclosure.readers import Upload


def ptable_file(rows):
    """`rows[i]` lists the noises of count i + 1, which are equally likely."""
    lines = ["i;j;p;v;p_int_ub", "0;0;1;0;1"]
    for count, noises in enumerate(rows, 1):
        for place, noise in enumerate(noises, 1):
            lines.append(f"{count};{count + noise};{1 / len(noises):.8f};{noise};{place / len(noises):.8f}")
    return Upload("ptable.txt", "\n".join(lines).encode())


def random_rows(random, gaps):
    if not gaps:
        return [[-1, 0, 1]]
    choices = [[v for v in range(-2, 3) if count + v >= 0] for count in (1, 2, 3)]
    return [random.choice(some, random.integers(2, 4), replace=False).tolist() for some in choices]


def noises(rows, count):
    return rows[min(count, len(rows)) - 1] if count else [0]


def looked_up(data, count, keys):
    """Return the noisy count of records with these keys, given as text."""
    lines = list(csv.reader(io.StringIO(data.decode()), delimiter=";"))[1:]
    row, key = min(count, int(lines[-1][0])), sum(map(Fraction, keys)) % 1
    return count + next(int(v) for i, _, _, v, limit in lines if int(i) == row and Fraction(limit) > key)


def figures_of(shape):
    """Return the labels of every figure of a table with its totals, and the cells that each covers."""
    labels = list(itertools.product(*([*(f"c{i}" for i in range(size)), "Total"] for size in shape)))
    cells = list(itertools.product(*([f"c{i}" for i in range(size)] for size in shape)))
    covers = [[all(a in (b, "Total") for a, b in zip(one, cell, strict=True)) for cell in cells] for one in labels]
    return labels, np.array(covers, dtype=np.int64)


def printed_frame(labels, printed):
    return pd.DataFrame(labels, columns=list("abc")[: len(labels[0])]).assign(count=list(map(str, printed)))


class Outsider:
    """Every table with cells up to `most`, and for each whether it fits each printed figure."""

    def __init__(self, covers, printed, rows, most):
        tables = np.indices([most + 1] * covers.shape[1], dtype=np.int8).reshape(covers.shape[1], -1)
        self.values = covers.astype(np.int8) @ tables
        counts = range(most * covers.shape[1] + 1)
        self.fits = np.array(
            [
                np.array([shown - count in noises(rows, count) for count in counts])[values]
                for shown, values in zip(printed, self.values, strict=True)
            ]
        )

    def bounds(self, hidden=()):
        values = self.values[:, np.delete(self.fits, list(hidden), axis=0).all(axis=0)]
        return values.min(axis=1), values.max(axis=1)

    def pins_a_small_count(self, hidden=(), threshold=5):
        lower, upper = self.bounds(hidden)
        return bool(((lower == upper) & (lower >= 1) & (lower < threshold)).any())
