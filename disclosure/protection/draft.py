"""A release in the making: its figures, which file prints each, and how."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from disclosure.protection.request import Request
from disclosure.tables.limits import check_terms
from disclosure.tables.margins import Margin
from disclosure.tables.nodes import distinct_rows
from disclosure.tables.release import INFINITY, Figures, sum_matrix
from disclosure.tables.table import Integers, Mask, Variable, describe


class Reason(IntEnum):
    """Why a figure is protected for its own sake."""

    NONE = 0
    THRESHOLD = 1
    ZERO = 2
    GROUP = 3
    DOMINANCE = 4
    P_PERCENT = 5
    CHOSEN = 6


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
    base: int | None = None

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

    def figures(self) -> Figures:
        """Return what the files are meant to tell of each figure."""
        reach = 0 if self.base is None else self.base - 1
        lower = np.where(self.hidden, self.request.least_hidden, np.maximum(self.shown - reach, 0))
        return Figures(self.nodes, lower, np.where(self.hidden, INFINITY, self.shown + reach))

    def label(self, figure: int) -> str:
        return describe(self.variables, self.nodes[figure])


def first_draft(request: Request, *, totals: bool = True) -> Draft:
    """Return the requested margins in full, with every level of each hierarchy and, unless told not to, each total."""
    variables = request.table.variables
    shapes = [[v.total + totals if a in margin else 1 for a, v in enumerate(variables)] for margin in request.family]
    check_terms(len(variables) * sum(map(math.prod, shapes)))
    parts = []
    for margin, shape in zip(request.family, shapes, strict=True):
        rows = np.indices(shape).reshape(len(shape), -1).T
        parts.append(rows + [0 if axis in margin else v.total for axis, v in enumerate(variables)])
    nodes, places = distinct_rows(np.concatenate(parts))
    sheets = dict(zip(request.family, np.split(places, np.cumsum([len(part) for part in parts])[:-1]), strict=True))
    values = sum_matrix(variables, nodes) @ request.table.counts.ravel()
    none = np.zeros(len(nodes), dtype=np.int64)
    return Draft(request, sheets, nodes, values, values, none.astype(bool), none, np.zeros((3, len(nodes)), np.int64))
