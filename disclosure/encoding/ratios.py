"""Percentages and rates in a program. Each part and each whole, its *terms*, has a variable.

A limit of a ratio is the equation `a * part + b * whole - slack = 0`, with a slack that is not negative. A limit that
the ranges of its terms imply has no equation, and after `bounds.settling` most are so.
"""

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
from scipy import sparse

from disclosure.encoding.pairs import PART, WHOLE, fraction_below, implied, limits_of
from disclosure.encoding.program import Program
from disclosure.errors import CHOOSE, InputError, Remedy
from disclosure.tables.arrays import Integers
from disclosure.tables.cliques import Cliques
from disclosure.tables.nodes import distinct_rows, locate, plainest
from disclosure.tables.release import INFINITY, Figures, Ratios, Release, scaled_ends

# No term of an equation passes this, so that three of them add up within int64 and stay below `INFINITY`.
LARGEST_PRODUCT = 2**57


@dataclass(frozen=True, eq=False)
class RatioRows:
    """The limits that still say something: the ratio of each, and its coefficients of the part and of the whole."""

    ratios: Integers
    coefficients: Integers  # of shape (2, rows)
    largest: int  # no term with a finite end is larger

    def __len__(self) -> int:
        return len(self.ratios)


def terms_of(release: Release, settled: Integers | None = None) -> Figures:
    """Return the parts of the ratios and then their wholes, within the `settled` box if there is one."""
    ratios = release.ratios
    if ratios is None:
        return release.figures[:0]
    nodes = np.concatenate([ratios.parts, ratios.wholes])
    if settled is not None:
        return Figures(nodes, *settled.reshape(2, -1))
    least = np.repeat([0, 1], len(ratios))
    if release.signed:  # a cell is negative only where a figure of its own says that it may be
        parts, stated = (plainest(release.variables, some) for some in (ratios.parts, release.given.nodes))
        signed = (parts >= release.shape).any(axis=1) | (locate(parts, stated) >= 0)
        least[np.flatnonzero(signed)] = -INFINITY
    return Figures(nodes, least, np.full(len(nodes), INFINITY))


def find_rows(release: Release, terms: Figures, reduced: bool = True) -> RatioRows:
    """Return the rows that are needed beside these ranges of the terms.

    No whole of at most n tells a limit from the nearest fraction within it whose denominator is at most n. That one
    has smaller coefficients, and cuts more off a linear program. Unless `reduced`, it is taken only to fit int64.
    """
    ratios = release.ratios
    if ratios is None:
        return RatioRows(np.zeros(0, dtype=np.int64), np.zeros((2, 0), dtype=np.int64), 0)
    limits = limits_of(ratios)
    box = np.stack([terms.lower, terms.upper]).reshape(2, 2, -1)
    places, sides = np.nonzero(~implied(limits, box).T)
    sizes = np.where(np.abs(box) < INFINITY, np.abs(box), 1).max(axis=0).clip(1)
    coefficients, largest = np.zeros((2, len(places)), dtype=np.int64), 0
    for row, (ratio, side) in enumerate(zip(places.tolist(), sides.tolist(), strict=True)):
        direction = 2 * side - 1
        limit = Fraction(direction * int(limits[side, ratio]), int(limits[2, ratio]))
        if release.decimals is None and (reduced or _product(limit, sizes[:, ratio]) > LARGEST_PRODUCT):
            limit = fraction_below(limit, max(1, int(box[1, WHOLE, ratio])))
        product = _product(limit, sizes[:, ratio])
        if product > LARGEST_PRODUCT:
            raise _too_fine(ratios, ratio)
        coefficients[:, row] = -direction * limit.denominator, limit.numerator
        largest = max(largest, product)
    return RatioRows(places, coefficients, largest)


def with_rows(program: Program, variables: Integers, rows: RatioRows) -> Program:
    """Return the program with these rows and their slacks last. `variables` are those of the terms."""
    if not len(rows):
        return program
    columns = variables[:, rows.ratios]
    entries = (rows.coefficients.ravel(), (np.tile(np.arange(len(rows)), 2), columns.ravel()))
    tied = sparse.csr_array(entries, shape=(len(rows), program.size))
    tied.eliminate_zeros()
    slacks = -sparse.eye_array(len(rows), dtype=np.int64, format="csr")
    ends = np.where(rows.coefficients > 0, program.upper[columns], program.lower[columns])
    endless = (np.abs(ends) >= INFINITY) & (rows.coefficients != 0)
    most = np.where(endless.any(axis=0), INFINITY, (rows.coefficients * np.where(endless, 0, ends)).sum(axis=0))
    none = np.zeros(len(rows), dtype=np.int64)
    return Program(
        sparse.block_array([[program.matrix, None], [tied, slacks]], format="csr"),
        np.concatenate([program.rhs, none]),
        np.concatenate([program.lower, none]),
        np.concatenate([program.upper, most]),
        program.integral,
        None if program.solution is None else np.concatenate([program.solution, tied @ program.solution]),
        untied=program,
        nest=program.nest,
    )


def check_truth(release: Release, cliques: Cliques) -> None:
    """Refuse a ratio that the true table does not have."""
    ratios, table = release.ratios, release.table
    if ratios is None or table is None:
        return
    nodes, places = distinct_rows(terms_of(release).nodes)
    values = (cliques.sum_matrix(nodes) @ cliques.tabulate(table))[places].reshape(2, -1)
    wrong = ~implied(limits_of(ratios), np.stack([values, values])).all(axis=0) | (values[WHOLE] < 1)
    if wrong.any():
        ratio = int(np.argmax(wrong))
        part, whole = (f"{Decimal(value).scaleb(-(release.decimals or 0)):,f}" for value in values[:, ratio].tolist())
        raise InputError(
            f"the true values are {part} of {whole}, which is not {ratios.texts[ratio]}.",
            Remedy("Correct it, or leave its column out with", ignore=CHOOSE),
            place=ratios.places[ratio],
        )


def with_ranges(program: Program, variables: Integers, terms: Figures, grid: int) -> Program:
    """Return the program in which the terms' variables have these ranges, in place of their own."""
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[variables], upper[variables] = -INFINITY, INFINITY
    np.maximum.at(lower, variables.ravel(), scaled_ends(terms.lower, grid))
    np.minimum.at(upper, variables.ravel(), scaled_ends(terms.upper, grid))
    return replace(program, lower=lower, upper=upper)


def _product(limit: Fraction, sizes: Integers) -> int:
    return max(limit.denominator * int(sizes[PART]), abs(limit.numerator) * int(sizes[WHOLE]))


def _too_fine(ratios: Ratios, ratio: int) -> InputError:
    return InputError(
        f"{ratios.texts[ratio]} has too many digits to be worked with exactly, beside figures as large as these.",
        Remedy("Print it with fewer decimals, or leave its column out with", ignore=CHOOSE),
        place=ratios.places[ratio],
    )
