"""How closely a hidden figure may be known where its neighbours are rounded.

Rounding keeps sums from pinning it. Yet hiding it was in vain if it is known about as well as if it had been printed.
"""

import numpy as np

from disclosure.tables.arrays import Integers, row_numbers
from disclosure.tables.publication import Kind, Publication
from disclosure.tables.release import INFINITY

NO_WIDTH = -1


def telling_widths(publication: Publication) -> Integers:
    """Return, for each hidden figure, twice the width of a rounded one at its level of its file, or `NO_WIDTH`.

    Where only zeros are printed at its level, the whole file stands in.
    """
    figures, kinds, files = publication.release.figures, publication.kinds, publication.origins.file
    rounded, hidden = (kinds == Kind.ROUNDED) & (figures.upper < INFINITY), kinds == Kind.HIDDEN
    widths = np.full(len(kinds), NO_WIDTH)
    if not rounded.any() or not hidden.any():
        return widths
    variables = publication.release.variables
    heights = [np.digitize(nodes, [one.size, one.total]) for one, nodes in zip(variables, figures.nodes.T, strict=True)]
    # A zero says little of its level: it is often exact, and if rounded it has only half a range.
    typical = (rounded | (kinds == Kind.EXACT)) & (figures.lower != 0)
    for numbers, printed in ((files, rounded), (row_numbers([files, *heights]), typical)):
        groups = np.unique(numbers, return_inverse=True)[1]
        widest = np.full(groups.max() + 1, NO_WIDTH)
        np.maximum.at(widest, groups[rounded], 2 * (figures.upper - figures.lower)[rounded])
        among = hidden & np.isin(groups, groups[printed])
        widths[among] = widest[groups[among]]
    return widths
