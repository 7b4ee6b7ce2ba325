"""Each outsider played by plain integer programs over the whole cube, from the public files and the records alone."""

import itertools

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, LinearConstraint, milp


class Game:
    """`cube` has a row for every cell that can exist, with its labels in every column and its true `count`."""

    def __init__(self, tables, cube, threshold):
        self.truth, self.threshold = cube["count"].to_numpy(), threshold
        figures = {}
        for name, table in tables.items():
            for row in table.to_dict("records"):
                printed = row.pop("count")
                labels = {column: label for column, label in row.items() if label != "Total"}
                covered = np.all([cube[column] == label for column, label in labels.items()] or [[True] * len(cube)], 0)
                figure = figures.setdefault((frozenset(labels.items())), (covered.astype(int), printed, set()))
                assert figure[1] == printed, "two files print one figure differently"
                figure[2].add(name)
        self.labels = list(figures)
        self.covers = np.array([covered for covered, _, _ in figures.values()])
        self.hidden = np.array([printed == "x" for _, printed, _ in figures.values()])
        self.files = [files for _, _, files in figures.values()]
        self.values = self.covers @ self.truth
        assert all(
            printed in ("x", str(value)) for (_, printed, _), value in zip(figures.values(), self.values, strict=True)
        )
        self.small = (self.values >= 1) & (self.values < threshold)
        self.lower = np.where(self.hidden, 0, self.values).astype(float)
        self.upper = np.where(self.hidden, np.inf, self.values)

    def can_be(self, cells, least, most, lower=None, upper=None):
        lower, upper = (self.lower if lower is None else lower), (self.upper if upper is None else upper)
        rows = LinearConstraint(np.vstack([self.covers, cells]), np.append(lower, least), np.append(upper, most))
        answer = milp(0 * self.truth, constraints=rows, integrality=1, bounds=Bounds(0, np.inf))
        assert answer.status in (0, 2)
        return answer.status == 0

    def moves(self, cells, **limits):
        value = cells @ self.truth
        return self.can_be(cells, value + 1, np.inf, **limits) or self.can_be(cells, 0, value - 1, **limits)

    def escapes(self, cells, **limits):
        """Say whether a sum is neither pinned nor known to be small."""
        value = cells @ self.truth
        if value >= self.threshold:
            return self.moves(cells, **limits)
        return not value or self.can_be(cells, self.threshold, np.inf, **limits) or self.can_be(cells, 0, 0, **limits)

    def basic(self, **limits):
        yield from (("printed", self.labels[i]) for i in np.flatnonzero(self.small & ~self.hidden))
        for figure in np.flatnonzero(self.hidden):
            if not self.escapes(self.covers[figure], **limits):
                yield "exposed", self.labels[figure]

    def inner_cells(self):
        printed = {tuple(row) for row in self.covers}
        for cell in np.eye(len(self.truth), dtype=int)[self.truth > 0]:
            if tuple(cell) not in printed and not self.escapes(cell):
                yield "inner cell", cell.argmax()

    def labels_from_records(self):
        one_way = np.array([len(labels) == 1 for labels in self.labels])
        return self.basic(lower=np.maximum(self.lower, one_way & (self.values > 0)))

    def knowing_zeros(self):
        limits = {"lower": np.maximum(self.lower, self.values > 0), "upper": np.where(self.values > 0, self.upper, 0)}
        yield from (
            ("pinned", self.labels[i]) for i in np.flatnonzero(self.small) if not self.moves(self.covers[i], **limits)
        )

    def lone_contributors(self):
        for person in np.flatnonzero(self.truth == 1):
            own = (self.values == 1) & (self.covers[:, person] == 1)
            limits = {"lower": np.where(own, 1, self.lower), "upper": np.where(own, 1, self.upper)}
            for figure in np.flatnonzero(self.small & ~own) if own.any() else ():
                if not self.moves(self.covers[figure], **limits):
                    yield "known to an insider", self.labels[figure]

    def remainders(self):
        """Yield the cells of the hidden parts of each printed total, split by any set of further columns."""
        for total in np.flatnonzero(~self.hidden):
            below = [i for i, labels in enumerate(self.labels) if labels > self.labels[total]]
            below = sorted(below, key=lambda i: sorted(dict(self.labels[i])))
            for _, parts in itertools.groupby(below, lambda i: sorted(dict(self.labels[i]))):
                parts = list(parts)
                yield total, self.covers[parts].T @ self.hidden[parts].astype(int)

    def small_sums(self):
        for total, cells in self.remainders():
            if 1 <= cells @ self.truth < self.threshold:
                yield "small sum", self.labels[total]


def random_cube(random, shape, mean):
    index = pd.MultiIndex.from_product(
        [[f"{n}{i}" for i in range(size)] for n, size in zip("abcde", shape, strict=False)]
    )
    cube = index.to_frame(index=False).set_axis(list("abcde"[: len(shape)]), axis=1)
    return cube.assign(count=random.poisson(mean * random.exponential(size=len(cube)) ** 1.5))


def records_of(cube):
    return cube.loc[cube.index.repeat(cube["count"])].drop(columns="count")


def without_empty_labels(cube):
    for column in cube.columns.drop("count"):
        cube = cube[cube.groupby(column)["count"].transform("sum") > 0]
    return cube.reset_index(drop=True)
