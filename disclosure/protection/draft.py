"""A release in the making: its figures, which file prints each, and how."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from disclosure.encoding.junction import find_cliques
from disclosure.protection.request import Request
from disclosure.rules.groups import margins_to_check
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.cliques import Cliques
from disclosure.tables.limits import check_terms
from disclosure.tables.margins import Margin
from disclosure.tables.nodes import distinct_rows
from disclosure.tables.ptable import PTable
from disclosure.tables.release import INFINITY, Figures, Release, values_of
from disclosure.tables.tiers import axes_of, figures_of, sides
from disclosure.tables.variables import Variable, describe, shown_nodes, shown_variables


class Reason(IntEnum):
    """Why a figure is protected for its own sake."""

    NONE = 0
    THRESHOLD = 1
    ZERO = 2
    GROUP = 3
    DOMINANCE = 4
    P_PERCENT = 5
    CHOSEN = 6
    STATUS = 7

    @property
    def words(self) -> str:
        rules = ("no rule", "the threshold", "the rule for zeros", "group disclosure", "dominance", "the p% rule")
        return (*rules, "your choice", "the file's status")[self]


class Formerly(IntEnum):
    """What an earlier release did with a figure."""

    ABSENT = 0
    PRINTED = 1
    HIDDEN = 2


@dataclass(frozen=True, eq=False)
class Percentages:
    """Each figure as a share of its total over one variable."""

    axis: int
    wholes: Integers
    hidden: Mask


@dataclass(frozen=True, eq=False)
class Draft:
    """Every array has an entry for each figure. A figure that several files print is held once, so they agree.

    Sensitive inner cells that no file prints may follow, as hidden figures, so that they can have protection levels.
    """

    request: Request
    sheets: Mapping[Margin, Integers]  # the figures of each file, in the order of its rows
    nodes: Integers
    values: Integers
    shown: Integers
    hidden: Mask
    reasons: Integers
    levels: Integers  # lower, upper and sliding: shape (3, figures)
    base: int | None = None  # in the units of the values
    noise: PTable | None = None
    step: int | None = None  # the printed amounts of a pattern went to the nearest multiple of this even number
    formerly: Integers | None = None  # values of Formerly
    percentages: Percentages | None = None
    amounts: tuple["Draft", ...] = ()  # where the files have several: the draft of each, with the same figures

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self.request.table.variables

    @property
    def primary(self) -> Mask:
        return self.reasons != Reason.NONE

    @property
    def printed(self) -> Mask:
        """The figures that have a row in some file."""
        printed = np.zeros(len(self.nodes), dtype=bool)
        printed[np.concatenate(list(self.sheets.values()))] = True
        return printed

    @cached_property
    def cliques(self) -> Cliques:
        """The tables on which this draft's audit works. Inner cells that no file prints do not widen them."""
        request = self.request
        release = Release(self.variables, self.figures()[self.printed], request.known)
        asked = margins_to_check(release, request.sensitive)
        return find_cliques(release, asked)

    def figures(self) -> Figures:
        """Return what the files are meant to tell of each figure."""
        reach = 0 if self.base is None else self.base - (self.request.decimals is None)
        reach = reach if self.step is None else self.step // 2
        lower = np.maximum(self.shown - reach, np.minimum(self.shown, 0))
        upper = self.shown + reach
        if self.noise is not None:
            lower, upper = self.noise.ranges(self.shown)
        lower = np.where(self.hidden, self.request.least_hidden, lower)
        return Figures(self.nodes, lower, np.where(self.hidden, INFINITY, upper))

    def gaps(self) -> Integers | None:
        """Return the printed figures that noise tells more of than a range, each with a value that it is not."""
        if self.noise is None:
            return None
        gaps = np.stack(self.noise.gaps(self.shown))
        gaps = gaps[:, ~self.hidden[gaps[0]]]
        return gaps if gaps.size else None

    def take(self, kept: Mask) -> "Draft":
        """Keep these figures, which include every printed one."""
        places, shares = np.cumsum(kept) - 1, self.percentages
        return replace(
            self,
            sheets={margin: places[rows] for margin, rows in self.sheets.items()},
            levels=self.levels[:, kept],
            formerly=None if self.formerly is None else self.formerly[kept],
            percentages=shares and Percentages(shares.axis, shares.wholes[kept], shares.hidden[kept]),
            **{name: getattr(self, name)[kept] for name in ("nodes", "values", "shown", "hidden", "reasons")},
        )

    def label(self, figure: int) -> str:
        return describe(self.variables, self.nodes[figure])


def first_draft(request: Request, *, totals: bool = True) -> Draft:
    """Return the requested margins in full, with every level of each hierarchy and, unless told not to, each total."""
    variables = request.table.variables
    check_terms(len(variables) * sum(math.prod(map(len, sides(variables, m, totals=True))) for m in request.family))
    parts = [_figures(variables, margin, totals) for margin in request.family]
    nodes, places = distinct_rows(np.concatenate(parts))
    sheets = dict(zip(request.family, np.split(places, np.cumsum([len(part) for part in parts])[:-1]), strict=True))
    values = np.zeros(len(nodes), dtype=np.int64)
    for margin, figures in sheets.items():
        values[figures] = values_of(request.table, nodes[figures], axes_of(variables, margin))
    none = np.zeros(len(nodes), dtype=np.int64)
    return Draft(request, sheets, nodes, values, values, none.astype(bool), none, np.zeros((3, len(nodes)), np.int64))


def within(draft: Draft, margin: Margin) -> Mask:
    """Mark the figures of a margin, with its totals."""
    own = sides(draft.variables, margin, totals=True)
    return np.all([np.isin(column, side) for column, side in zip(draft.nodes.T, own, strict=True)], axis=0)


def _figures(variables: tuple[Variable, ...], margin: Margin, totals: bool) -> Integers:
    nodes = figures_of(variables, margin, totals=True)
    if totals:
        return nodes
    shown = shown_nodes(variables, nodes)[:, list(margin)]
    return nodes[(shown != [shown_variables(variables)[column].total for column in margin]).all(axis=1)]
