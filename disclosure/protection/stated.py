"""What the input says of single figures: a status, protection levels, and the contributors of a total."""

from dataclasses import dataclass, replace

import numpy as np

from disclosure.protection.seen import View
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import values_at
from disclosure.tables.table import Table


@dataclass(frozen=True, eq=False)
class Stated:
    """An entry for each row that says something. Entries are along the last axis of every array but `nodes`."""

    nodes: Integers
    values: Integers
    primary: Mask
    secondary: Mask
    kept: Mask  # it must be printed
    levels: Integers  # lower, upper and sliding
    people: Integers  # a total may have fewer contributors than its cells have between them
    largest: Integers  # a row for each rank

    def __len__(self) -> int:
        return len(self.nodes)

    def __getitem__(self, which: Mask) -> "Stated":
        rest = {name: own[..., which] for name, own in vars(self).items() if name != "nodes"}
        return Stated(self.nodes[which], **rest)

    def within(self, table: Table) -> "Stated":
        """Keep what bears on a table whose figures may cover more than the rows did.

        A figure is an upper bound on each part of it. So an unsafe part makes it unsafe, unless the other parts are
        as large as the part's upper level.
        """
        sums = values_at(table, self.nodes)
        others = np.abs(sums - self.values)
        whole = others == 0
        levels = np.maximum(self.levels - others, 0)
        moved = replace(self, values=sums, levels=levels, kept=self.kept & whole, people=self.people * whole)
        return replace(moved, largest=self.largest * whole)[whole | (self.primary & (levels[1] > 0))]

    def seen_in(self, view: View, table: Table) -> "Stated":
        """Return this for the `table` that a view gives."""
        columns = []
        for axis, variable, categories, same in zip(
            view.axes, view.variables, view.categories, view.nodes, strict=True
        ):
            covering = np.where(same < 0, variable.total, same)
            covering[: len(categories)] = categories
            columns.append(covering[self.nodes[:, axis]])
        return replace(self, nodes=np.stack(columns, axis=1)).within(table)

    def statuses_only(self) -> "Stated":
        """Return what holds for the other amounts of the same rows too."""
        return replace(self, levels=0 * self.levels, largest=0 * self.largest)
