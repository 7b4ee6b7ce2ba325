"""A hidden figure among rounded ones is too narrow if it is known nearly as well as a printed one would be."""

import numpy as np

from disclosure.evidence.checker.arithmetic import distinct
from disclosure.evidence.checker.system import System
from disclosure.tables.arrays import Integers
from disclosure.tables.publication import Kind
from disclosure.tables.release import INFINITY

NO_WIDTH = -1


def telling_widths(system: System, kinds: Integers, files: Integers) -> Integers:
    """Return, for each hidden figure, twice the widest rounding at its level of its file.

    A level is category, group or total of each variable. Where nothing is printed at it, the whole file stands in.
    """
    figures = system.public
    rounded, hidden = (kinds == Kind.ROUNDED) & (figures.upper < INFINITY), kinds == Kind.HIDDEN
    widths = np.full(len(figures), NO_WIDTH)
    if not rounded.any() or not hidden.any():
        return widths
    totals = [variable.total for variable in system.variables]
    levels = (figures.nodes >= system.shape).astype(np.int64) + (figures.nodes == totals)
    printed = rounded | ((kinds == Kind.EXACT) & (figures.upper != 0))  # a zero is often left unrounded
    doubled = 2 * np.minimum(figures.upper - figures.lower, INFINITY)
    for keys in (files[:, None], np.column_stack([files, levels])):
        first, groups = distinct(keys)
        widest = np.full(len(first), NO_WIDTH)
        has_printed = np.zeros(len(first), dtype=bool)
        np.maximum.at(widest, groups[rounded], doubled[rounded])
        has_printed[groups[printed]] = True
        widths = np.where(hidden & has_printed[groups], widest[groups], widths)
    return widths
