"""Cells of the cube, where the release is held as smaller cliques.

A cell lies in one cell of each clique, and of each separator. Those are its *terms*. Where the cliques form a junction
tree, tables that agree are the margins of a cube, in which the cell can be anything from max(0, clique terms -
separator terms) to the least clique term (Dobra and Fienberg, 2000). Otherwise only a listed cube shows what can be.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.evidence.checker.arithmetic import Unsound, distinct, picking
from disclosure.evidence.checker.system import System
from disclosure.tables.arrays import Integers, cell_numbers
from disclosure.tables.cliques import Cliques
from disclosure.tables.joining import join
from disclosure.tables.margins import Margin
from disclosure.tables.nodes import margin_nodes
from disclosure.tables.release import INFINITY

Lookup = Callable[[Integers], Integers]


def check_junction_tree(cliques: Cliques) -> None:
    """The running intersection property: each clique meets all earlier ones inside a single one of them."""
    sets = [set(margin) for margin in cliques.margins]
    seen = set(sets[0])
    for place, own in enumerate(sets[1:], 1):
        if not any(own & seen <= earlier for earlier in sets[:place]):
            raise Unsound("The cliques do not form a junction tree, so tables that agree may belong to no cube.")
        seen |= own


@dataclass(frozen=True, eq=False)
class Cube:
    """The `listed` cells or, without a list, all cells in order."""

    system: System
    listed: Integers | None

    def __len__(self) -> int:
        return math.prod(self.system.shape) if self.listed is None else len(self.listed)

    def __getitem__(self, which: Integers) -> "Cube":
        return Cube(self.system, self.nodes(which))

    def nodes(self, which: Integers) -> Integers:
        if self.listed is not None:
            return self.listed[which]
        return margin_nodes(self.system.variables, range(len(self.system.shape)), which)

    def places(self, margin: Margin) -> Integers:
        """Return the cell of a margin in which each cell lies."""
        cube, shape = self.system.shape, self.system.cliques.shape(margin)
        if self.listed is not None:
            return cell_numbers(self.listed, margin, shape)
        kept = [size if axis in margin else 1 for axis, size in enumerate(cube)]
        return np.broadcast_to(np.arange(math.prod(shape)).reshape(kept), cube).ravel()

    def clique_terms(self) -> Iterator[Integers]:
        cliques = self.system.cliques
        for margin, start in zip(cliques.margins, cliques.starts, strict=False):
            yield start + self.places(margin)

    def separator_terms(self) -> Iterator[Integers]:
        cliques, start = self.system.cliques, len(self.system.figures)
        for margin in cliques.separators:
            yield self.system.named[1][start + self.places(margin)]
            start += math.prod(cliques.shape(margin))

    @property
    def overlaps(self) -> bool:
        """Whether the terms give a lower bound. A variable in no clique lets people be put elsewhere."""
        return self.system.cliques.joined and not self.system.cliques.unused

    def span(self, least: Lookup, most: Lookup) -> Integers:
        """Return the closed form, given the two ends of any terms. It bounds a cell wherever they bound its terms."""
        lower = np.zeros(len(self), dtype=np.int64)
        upper = np.full(len(self), INFINITY)
        separators = self.separator_terms()
        for place, terms in enumerate(self.clique_terms()):
            np.minimum(upper, most(terms), out=upper)
            if self.overlaps:
                shared = most(next(separators)) if place else 0
                lower = np.where(shared < INFINITY, np.clip(lower + least(terms) - shared, 0, INFINITY), 0)
        return np.stack([lower, upper])

    def within(self, box: Integers) -> Integers:
        return self.span(box[0].take, box[1].take)

    def overlap_forms(self) -> sparse.csr_array:
        """Return a row for each cell: its clique terms less its separator terms."""
        forms = sparse.csr_array((len(self), self.system.size), dtype=np.int64)
        for sign, terms in ((1, self.clique_terms()), (-1, self.separator_terms())):
            for quantities in terms:
                forms += picking(quantities, self.system.size, sign)
        return forms

    @cached_property
    def margins(self) -> sparse.csr_array:
        """What each cell adds to the cells of the cliques."""
        columns = np.stack(list(self.clique_terms()), axis=1)
        starts = np.arange(len(self) + 1) * columns.shape[1]
        entries = np.ones(columns.size, dtype=np.int64)
        return sparse.csr_array((entries, columns.ravel(), starts), shape=(len(self), self.system.cells))


def occupied_cells(system: System, base: Integers) -> Integers:
    """Return the cells that hold somebody in every cube with the base table as its margins.

    Any other cell is empty in some cube that fits. So it is safe or an exposed zero, and no finding.
    """
    cliques = system.cliques
    if cliques.unused or len(system.signed):
        return np.zeros((0, len(system.shape)), dtype=np.int64)
    one = join(cliques, base[: system.cells])
    if one.cells is None or (one.counts < 0).any() or not np.array_equal(cliques.tabulate(one), base[: system.cells]):
        raise Unsound("The cliques of the base table are the margins of no cube.")
    cells = one.cells.astype(np.int64)
    return cells[Cube(system, cells).span(base.take, base.take)[0] > 0]


def check_listed(cube: Cube, base: Integers) -> None:
    """Every cell that may be a finding must be judged."""
    if cube.listed is None:
        return
    nodes = np.concatenate([cube.listed, occupied_cells(cube.system, base)])
    first, _ = distinct(nodes)
    if first.max(initial=-1) >= len(cube):
        raise Unsound(f"{cube.system.name(nodes[first.max()])} may be exposed, but is not among the cells listed.")
