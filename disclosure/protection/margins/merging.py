"""Coarser categories: bands of neighbours in an ordered variable, or groups further up a hierarchy."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from disclosure.protection.request import Request
from disclosure.readers.text.columns import as_text
from disclosure.tables.arrays import Integers
from disclosure.tables.table import Table
from disclosure.tables.tiers import axes_of
from disclosure.tables.variables import Variable

Band = tuple[int, ...]


@dataclass(frozen=True)
class Merge:
    """The categories of one variable, in bands that cover each once."""

    axis: int
    bands: tuple[Band, ...]

    def labels(self, variable: Variable) -> list[str]:
        """A group keeps its name, and other bands are called as in `85 to 90`."""
        names = {below: name for name, below in variable.groups.items() if len(below) > 1}
        texts = [as_text(label) for label in variable.categories]
        labels, taken = [], {*texts, *variable.groups}
        for band in self.bands:
            label = texts[band[0]] if len(band) == 1 else names.get(band)
            if label is None:
                label = f"{texts[band[0]]} to {texts[band[-1]]}"
                while label in taken:
                    label += " (merged)"
                taken.add(label)
            labels.append(label)
        return labels

    def variables(self, variables: tuple[Variable, ...]) -> tuple[Variable, ...]:
        merged = Variable(variables[self.axis].name, tuple(self.labels(variables[self.axis])))
        return (*variables[: self.axis], merged, *variables[self.axis + 1 :])

    def applied(self, request: Request) -> Request:
        """Return the request for the merged table. Its prior knowledge is left to the caller to check."""
        table = request.table.listed()
        assert table.cells is not None
        bands = np.repeat(np.arange(len(self.bands)), list(map(len, self.bands)))
        columns = list(table.cells.T)
        columns[self.axis] = bands[np.argsort(np.concatenate(self.bands))][columns[self.axis]]
        merged = Table.of_rows(self.variables(table.variables), columns, table.counts)
        return replace(request, table=replace(merged, notes=table.notes, account=table.account), known=None)

    def widened(self, request: Request, faulty: Collection[int]) -> "Merge":
        """Join each faulty band to its smaller neighbour or, in a hierarchy, to all others in its group."""
        variable = request.table.variables[self.axis]
        if variable.groups:
            return replace(self, bands=_moved_up(variable, self.bands, faulty))
        totals = request.table.margin((self.axis,))
        sizes = [np.inf, *(totals[list(band)].sum() for band in self.bands), np.inf]
        joined: set[int] = set()  # i stands for the border between bands i and i + 1
        for band in sorted(faulty):
            if band - 1 not in joined:
                joined.add(band if band + 1 in faulty or sizes[band + 2] < sizes[band] else band - 1)
        bands = [self.bands[0]]
        for border, next_band in enumerate(self.bands[1:]):
            bands.append(bands.pop() + next_band if border in joined else next_band)
        return replace(self, bands=tuple(bands))


def first_merge(request: Request, axis: int) -> Merge:
    """Return narrow bands in which no margin that has the variable prints a small count."""
    table, threshold = request.table, request.threshold
    size, layers = table.shape[axis], []
    for margin in request.family:
        axes = axes_of(table.variables, margin)
        if axis in axes:
            layers.append(np.moveaxis(request.values(margin), axes.index(axis), 0).reshape(size, -1))
    counts_by_category = np.concatenate(layers, axis=1)

    def small(counts: Integers) -> bool:
        return bool(((counts >= 1) & (counts < threshold)).any())

    if table.variables[axis].groups:
        merge = Merge(axis, tuple((category,) for category in range(size)))
        while len(merge.bands) > 1 and (
            faulty := [i for i, b in enumerate(merge.bands) if small(counts_by_category[list(b)].sum(0))]
        ):
            merge = merge.widened(request, faulty)
        return merge
    before = np.concatenate([0 * counts_by_category[:1], np.cumsum(counts_by_category, axis=0)])
    starts = [0]
    for end in range(1, size):
        # A band is closed only if what is left can still form one.
        if not small(before[end] - before[starts[-1]]) and not small(before[size] - before[end]):
            starts.append(end)
    return Merge(axis, tuple(tuple(range(*ends)) for ends in zip(starts, [*starts[1:], size], strict=True)))


def _moved_up(variable: Variable, bands: tuple[Band, ...], faulty: Collection[int]) -> tuple[Band, ...]:
    groups = sorted([*variable.groups.values(), tuple(range(variable.size))], key=len)
    band_of = {category: band for band in bands for category in band}
    for band in (bands[i] for i in faulty):
        if band_of[band[0]] != band:
            continue
        # Where hierarchies cross, only a group made of whole bands will do.
        wider = (g for g in groups if len(g) > len(band) and band[0] in g)
        group = next((g for g in wider if sum(map(len, {band_of[category] for category in g})) == len(g)), band)
        band_of.update(dict.fromkeys(group, group))
    return tuple(dict.fromkeys(band_of.values()))
