"""Cutting a large problem into parts: a few categories of each long variable, family by family along its tree.

A part has the cells of those categories in every clique, and so every subtotal above them. Any cut is safe, since the
cells outside a part are held still. A good one only hides less.
"""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from disclosure.protection.suppression.problem import Part, Problem
from disclosure.tables.arrays import Integers, row_numbers
from disclosure.tables.cliques import Cliques
from disclosure.tables.variables import Variable

# Entries of a part's tableau, at each attempt. A problem within the second limit is not cut at all.
LIMITS = (400_000, 4_000_000, 40_000_000)
_HELPERS = 2
_NARROWEST = 4
_LAYERS = 8


@dataclass(frozen=True, eq=False)
class Tiling:
    cliques: Cliques
    behind: Integers
    problem: Problem

    def parts(self, needs: Integers, attempt: int) -> list[Part]:
        every = np.flatnonzero(self.problem.movable)
        whole = self.problem.equations.entries(every)
        widest = 0 if whole <= LIMITS[1] else len(LIMITS) - 1
        if attempt > widest:
            return self._single_cells(needs) if attempt == widest + 1 else []
        if not widest:
            return [Part(needs, every)]
        sides = self._sides(LIMITS[attempt])
        anchors, blocks = self._anchors(needs), []
        numbers = np.zeros(anchors.shape, dtype=np.int64)
        for axis, side in enumerate(sides):
            own, numbers[:, axis] = self._blocks(axis, side, anchors[:, axis], filled=attempt > 0)
            blocks.append(own)
        keys = row_numbers(numbers)
        order = np.argsort(keys, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
        boxes = ([own[number] for own, number in zip(blocks, numbers[group[0]], strict=True)] for group in groups)
        return [Part(needs[group], self._cells(box)) for group, box in zip(groups, boxes, strict=True)]

    def _single_cells(self, needs: Integers) -> list[Part]:
        """Where rounding has found no move in whole numbers, adding people to one cell still is one."""
        anchors = self._anchors(needs)
        anchors[anchors >= [variable.size for variable in self.cliques.variables]] = 0
        return [Part(needs[row : row + 1], self._cells(list(nodes[:, None]))) for row, nodes in enumerate(anchors)]

    def _sides(self, limit: int) -> list[int]:
        """Shorten the longest variable until a part is small enough."""
        sides = [variable.size for variable in self.cliques.variables]
        while max(sides) > _NARROWEST:
            cells = sum(math.prod(sides[axis] for axis in margin) for margin in self.cliques.margins)
            box = [np.arange(side) for side in sides]
            if cells < limit // 10 and self.problem.equations.entries(self._cells(box)) <= limit:
                break
            # Moves run along every variable, so one that is cut already is cut further before another is.
            longest = int(
                np.argmax(
                    [
                        side * (1 + (_LAYERS < side < v.size) * 10**6)
                        for side, v in zip(sides, self.cliques.variables, strict=True)
                    ]
                )
            )
            sides[longest] = max(_NARROWEST, sides[longest] * 7 // 8)
        return sides

    def _cells(self, box: list[Integers]) -> Integers:
        cells = []
        for margin, start in zip(self.cliques.margins, self.cliques.starts, strict=False):
            places = np.ix_(*(box[axis] for axis in margin))
            cells.append(start + np.ravel(np.ravel_multi_index(places, self.cliques.shape(margin))))
        inside = np.all([np.isin(column, own) for column, own in zip(self.behind.T, box, strict=True)], axis=0)
        every = np.concatenate([*cells, self.cliques.size + np.flatnonzero(inside)])
        return every[self.problem.movable[every]]

    def _anchors(self, needs: Integers) -> Integers:
        """Return the nodes of the largest cell of each need's item."""
        cells = self.problem.equations.largest_cells(self.problem.needs.items[needs], self.problem.values)
        nodes, behind = np.empty((len(cells), len(self.cliques.variables)), np.int64), cells >= self.cliques.size
        nodes[~behind], nodes[behind] = (
            self.cliques.nodes(cells[~behind]),
            self.behind[cells[behind] - self.cliques.size],
        )
        return nodes

    @cached_property
    def _totals(self) -> list[Integers]:
        """The size of each category of each variable."""
        cliques, counts = self.cliques, self.problem.values
        totals = [np.zeros(variable.size, dtype=np.int64) for variable in cliques.variables]
        for margin, (start, end) in zip(cliques.margins, itertools.pairwise(cliques.starts), strict=True):
            table = counts[start:end].reshape(cliques.shape(margin))
            for place, axis in enumerate(margin):
                totals[axis] = np.moveaxis(table, place, 0).reshape(table.shape[place], -1).sum(axis=1)
        return totals

    def _blocks(self, axis: int, side: int, anchors: Integers, *, filled: bool) -> tuple[list[Integers], Integers]:
        """Return blocks of about `side` categories, and the block of each anchor.

        The needy categories of a family are dealt out by size, so that each block has large and small ones. The
        largest of the others join as helpers.
        """
        variable, totals = self.cliques.variables[axis], self._totals[axis]
        if side >= variable.size:
            return [np.arange(variable.size)], np.zeros_like(anchors)
        families, needy = _families(variable), np.isin(np.arange(variable.size), anchors)
        by_size, room = np.argsort(-totals, kind="stable"), side - _HELPERS if not filled else max(1, side // 2)
        order = by_size[np.argsort(families[by_size], kind="stable")]
        hands: list[tuple[Integers, Integers]] = []  # needy categories, and the helpers at hand
        for family in np.split(order, np.flatnonzero(np.diff(families[order])) + 1):
            own = family[needy[family]]
            count = math.ceil(len(own) / room)
            for hand in (own[first::count] for first in range(count)):
                if hands and len(hands[-1][0]) + len(hand) <= room:
                    hands[-1] = np.concatenate([hands[-1][0], hand]), np.concatenate([hands[-1][1], family[:1]])
                else:
                    hands.append((hand, family[:side]))
        blocks, numbers = [], np.zeros(variable.total + 1, dtype=np.int64)
        for number, (hand, helpers) in enumerate(hands or [(order[:0], order[:0])]):
            wanted = max(_HELPERS, side - len(hand))
            blocks.append(np.unique(np.concatenate([hand, np.concatenate([helpers, by_size[:side]])[:wanted]])))
            numbers[hand] = number
        return blocks, numbers[anchors]


def _families(variable: Variable) -> Integers:
    """Number the categories by their smallest group, so that the families within a larger group are neighbours."""
    paths: list[tuple[int, ...]] = [()] * variable.size
    for number, below in enumerate(sorted(variable.groups.values(), key=len, reverse=True)):
        for category in below if len(below) > 1 else ():
            paths[category] += (number,)
    ranks = {path: rank for rank, path in enumerate(sorted(set(paths)))}
    return np.array([ranks[path] for path in paths])
