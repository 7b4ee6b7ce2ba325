"""The steps of a proof. Each shrinks a box, of shape (2, quantities), that holds every table which fits."""

import itertools
import math

import numpy as np
from scipy import sparse

from disclosure.evidence.checker.arithmetic import Unsound, distinct, owners, picking, product
from disclosure.evidence.checker.document import Part
from disclosure.evidence.checker.system import System
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

# A larger bound is not recorded, which is always sound.
_LARGEST_BOUND = 2**52
MAX_ROUNDS = 200


def propagate(system: System, box: Integers) -> None:
    """One round: a term of an equation is at most the right side less the least values of the other terms."""
    if system.bands is not None:
        system.bands.narrow(box, system.integral)
    if system.gaps is not None:  # an end that is ruled out moves inward
        gapped, values = system.quantities[system.gaps[0]], system.gaps[1]
        box[0, gapped[box[0, gapped] == values]] += 1
        box[1, gapped[box[1, gapped] == values]] -= 1
    matrix, rhs = system.equations.matrix, system.equations.rhs
    rows = owners(matrix)
    columns = matrix.indices
    sizes = np.abs(matrix.data)
    for sign in (1, -1):
        rising = sign * matrix.data > 0
        least = np.where(rising, box[0][columns], -box[1][columns])
        unknown = np.abs(least) >= INFINITY
        least[unknown] = 0
        safe = np.bincount(rows, np.abs(least) * sizes.astype(float), len(rhs)) < INFINITY
        terms, slack = least * sizes, sign * rhs
        np.subtract.at(slack, rows, terms)
        room = slack[rows] + terms
        most = room // sizes if system.integral else -(-room // sizes)
        known = safe[rows] & (np.bincount(rows[unknown], minlength=len(rhs))[rows] == unknown)
        known &= np.abs(most) <= _LARGEST_BOUND
        np.minimum.at(box[1], columns[known & rising], most[known & rising])
        np.maximum.at(box[0], columns[known & ~rising], -most[known & ~rising])


def combine(
    system: System, box: Integers, quantities: Integers, scales: Integers, multipliers: sparse.csr_array
) -> Integers:
    """Return the bound that each row of multipliers proves of a quantity: an upper one where its scale is positive."""
    forms = picking(quantities, box.shape[1], np.sign(scales))
    return most_of(system, box, forms, np.abs(scales), multipliers) * np.sign(scales)


def bound_forms(system: System, box: Integers, forms: sparse.csr_array, proof: Part) -> Integers:
    """Return the upper bound that a part of the file proves of each form, which is a signed sum of quantities."""
    multipliers = proof.matrix("multipliers", len(system.equations.rhs), forms.shape[0])
    return most_of(system, box, forms, proof.integers("scales", forms.shape[0], 1).copy(), multipliers)


def most_of(
    system: System, box: Integers, forms: sparse.csr_array, scales: Integers, multipliers: sparse.csr_array
) -> Integers:
    """Return the upper bound that each row y of multipliers, with its scale s, proves of a form f.

    With equations Ez = b, s fz = yb + (s f - yE)z, and each term of the last sum is largest at an end of the box.
    """
    count, equations = len(scales), system.equations
    wanted = product(picking(np.arange(count), count, scales), forms)
    rest = sparse.csr_array(wanted - product(multipliers, equations.matrix))
    rest.eliminate_zeros()
    ends = np.where(rest.data > 0, box[1, rest.indices], box[0, rest.indices])
    if (np.abs(ends) >= INFINITY).any() or not scales.all():
        raise Unsound("A set of multipliers proves no bound.")
    totals = np.zeros(count, dtype=object)  # Python's integers, which cannot overflow
    np.add.at(totals, owners(rest), rest.data.astype(object) * ends.astype(object))
    np.add.at(
        totals, owners(multipliers), multipliers.data.astype(object) * equations.rhs[multipliers.indices].astype(object)
    )
    sizes = scales.astype(object)
    most = totals // sizes if system.integral else -(-totals // sizes)
    return np.asarray(np.clip(most, -INFINITY, INFINITY).astype(np.int64))


def narrow(box: Integers, quantities: Integers, directions: Integers, bounds: Integers) -> None:
    np.minimum.at(box[1], quantities[directions > 0], bounds[directions > 0])
    np.maximum.at(box[0], quantities[directions < 0], bounds[directions < 0])


def closed_form(system: System, table: Integers, margins: list[frozenset[int]]) -> Integers:
    """Return the cells' bounds, which hold and are reached by the theorem of Dobra and Fienberg (2000).

    Its conditions are checked: the figures are just these margins, exactly, and each margin meets all earlier ones
    inside one of them. `table` is any table that fits.
    """
    shape = system.shape
    figures = system.figures
    counts = table.reshape(system.shape)
    kept = (figures.nodes < shape) & (np.array(shape) > 1)
    plain = (figures.nodes < shape) | (figures.nodes == [variable.total for variable in system.variables])
    sound = system.integral and not len(system.relations.rhs) and plain.all() and figures.exact.all()
    sound = sound and system.ratios is None and len(margins) > 0 and table.min() >= 0
    covered = np.zeros(len(figures), dtype=bool)
    seen = frozenset[int]()

    def margin_of(axes: frozenset[int]) -> Integers:
        return np.asarray(counts.sum(axis=tuple(set(range(len(shape))) - axes), keepdims=True))

    lower = upper = margin_of(seen)
    for place, margin in enumerate(margins):
        pattern = np.isin(np.arange(len(shape)), list(margin))
        # Counted by their nodes, since a figure that is given twice could stand in for a missing one.
        printed = len(distinct(figures.nodes[(kept == pattern).all(axis=1)] * pattern)[0])
        sound = sound and printed == math.prod(itertools.compress(shape, pattern))
        sound = sound and (not place or any(margin & seen <= earlier for earlier in margins[:place]))
        covered |= (kept <= pattern).all(axis=1)
        lower = np.maximum(0, lower + margin_of(margin) - margin_of(margin & seen))
        upper, seen = np.minimum(upper, margin_of(margin)), seen | margin
    if not (sound and covered.all()):
        raise Unsound("The closed form is used on figures that are not decomposable margins.")
    if any(size > 1 and axis not in seen for axis, size in enumerate(shape)):
        lower = np.zeros_like(lower)
    return np.stack([np.broadcast_to(bound, shape).ravel() for bound in (lower, upper)])
