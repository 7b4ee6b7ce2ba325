"""Small sums in the table's own labels: which cells they are of, and which figures to add and subtract."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from disclosure.evidence.statements.citations import MOST_SHOWN, span, times
from disclosure.findings.keys import index_of
from disclosure.rules import SmallSums
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY
from disclosure.tables.variables import Variable, describe


def frame(sums: SmallSums, variables: Sequence[Variable]) -> pd.DataFrame:
    labels = [label if isinstance(label, tuple) else (label,) for label in index_of(variables, sums.cells).tolist()]
    starts = sums.cell_starts.tolist()
    columns = {
        "lower": sums.proved[0],
        "upper": sums.proved[1],
        "cells": pd.Series([labels[start:end] for start, end in pairwise(starts)], dtype=object),
        "exact": sums.exact,
        "certain": sums.certain,
        "explanation": pd.Series([shown_by(sums, variables, index) for index in range(len(sums))], dtype=str),
    }
    return pd.DataFrame(columns)


def cells_text(sums: SmallSums, variables: Sequence[Variable], index: int, most: int = MOST_SHOWN) -> str:
    """Such as `(k=birch) + (k=cedar)`."""
    cells = sums.cells_of(index)
    most += len(cells) == most + 1  # "1 more" would be no shorter than its name
    more = [f"{len(cells) - most:,} more"] if len(cells) > most else []
    return " + ".join([*(f"({_name(variables, nodes)})" for nodes in cells[:most]), *more])


def shown_by(sums: SmallSums, variables: Sequence[Variable], index: int, most: int = MOST_SHOWN) -> str:
    """Such as `18 (the grand total) - 15 (k=alder) = 3`. Zeros are left out, and the smallest figures are pooled."""
    figures, factors, printed = sums.terms_of(index)
    order = np.lexsort([np.arange(len(factors)), -figures.upper, factors < 0])
    order = order[figures.upper[order] > 0]
    most += len(order) == most + 1
    steps = []
    for term in order[:most].tolist():
        says = span(int(figures.lower[term]), int(figures.upper[term]), 1)
        name = _name(variables, figures.nodes[term]) + ("" if printed[term] else "; deduced")
        steps.append(f"{'-' if factors[term] < 0 else '+'} {times(int(factors[term]))}{says} ({name})")
    for sign in (1, -1):
        rest = order[most:][sign * factors[order[most:]] > 0]
        if len(rest):
            says = span(*_total(figures.lower[rest], figures.upper[rest], sign * factors[rest]), 1)
            steps.append(f"{'-' if sign < 0 else '+'} {says} ({len(rest):,} more)")
    least, greatest = _total(figures.lower, figures.upper, factors)
    ends = (max(0, least), greatest)
    text = f"{' '.join(steps).removeprefix('+ ')} = {span(*ends, 1)}"
    proved = tuple(sums.proved[:, index].tolist())
    return (
        text if proved == ends else f"{text}, which marks and other figures narrow to {span(proved[0], proved[1], 1)}"
    )


def _total(lower: Integers, upper: Integers, factors: Integers) -> tuple[int, int]:
    least, most = (
        int(factors.astype(object) @ np.where(factors > 0, one, other).astype(object))
        for one, other in ((lower, upper), (upper, lower))
    )
    return least, most if most < INFINITY // 2 else INFINITY


def _name(variables: Sequence[Variable], nodes: Integers) -> str:
    return describe(variables, nodes, totals=False) or "the grand total"
