"""The distinct sums of cells that a release speaks of, each with the range that all its figures leave."""

from collections.abc import Sequence

import numpy as np

from disclosure.tables.arrays import Integers
from disclosure.tables.nodes import distinct_rows, plainest
from disclosure.tables.release import INFINITY, Figures
from disclosure.tables.variables import Variable


def merge_figures(variables: Sequence[Variable], figures: Figures) -> tuple[Figures, Integers]:
    """Merge figures that cover the same cells. Also return the sum that each figure became."""
    distinct, places = distinct_rows(plainest(variables, figures.nodes))
    lower, upper = np.full(len(distinct), -INFINITY), np.full(len(distinct), INFINITY)
    np.maximum.at(lower, places, figures.lower)
    np.minimum.at(upper, places, figures.upper)
    return Figures(distinct, lower, upper), places
