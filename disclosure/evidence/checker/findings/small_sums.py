"""Sums of unprinted cells that an outsider can tell are small and not zero.

The file lists such sums, each with its proof. That no other is small, it has to show for the sums that the checker
finds for itself: the hidden parts of each printed sum.
"""

import numpy as np
from scipy import sparse

from disclosure.evidence.checker import steps
from disclosure.evidence.checker.arithmetic import Unsound, distinct, owners, product
from disclosure.evidence.checker.document import Part
from disclosure.evidence.checker.findings.remainders import hidden_parts, only
from disclosure.evidence.checker.system import System
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.publication import Kind
from disclosure.tables.release import INFINITY


def listed_sums(
    system: System, kinds: Integers, box: Integers, threshold: int, part: Part
) -> tuple[sparse.csr_array, Mask]:
    """Return the sums that the file lists, and mark those that it proves to be small."""
    parts = part.matrix("parts", system.cells + len(system.sums))
    terms = part.matrix("terms", parts.shape[1], parts.shape[0])
    for matrix in (parts, terms):
        matrix.resize(matrix.shape[0], system.size)
    if (parts.data != 1).any() or len(system.signed) or (in_cells(system, parts).data > 1).any():
        raise Unsound("A small sum must be of counts that share no cell.")
    proved = by_terms(system, box, parts, terms)
    for side, key in enumerate(("lower", "upper")):
        proof, direction = part.part(key), 2 * side - 1
        which = proof.integers("sums", None, 0, parts.shape[0] - 1)
        bounds = direction * steps.bound_forms(system, box, direction * parts[which], proof)
        (np.maximum, np.minimum)[side].at(proved[side], which, bounds)
    return parts, is_small(proved, threshold) & (proved != admitted(system, kinds, parts)).any(axis=0)


def by_terms(system: System, box: Integers, parts: sparse.csr_array, terms: sparse.csr_array) -> Integers:
    """Bound each sum by its parts, and by its `terms`, which are signed multiples of figures.

    The sum is its terms plus whatever cells do not cancel between the two, so any terms give a true bound.
    """
    rest = in_cells(system, sparse.csr_array(parts - terms))
    rest.resize(*terms.shape)
    own, through = _interval(parts, box), _interval(sparse.csr_array(terms + rest), box)
    return np.stack([np.maximum(own[0], through[0]), np.minimum(own[1], through[1])])


def in_cells(system: System, forms: sparse.csr_array) -> sparse.csr_array:
    """Return the same forms over cells: those of one clique, where one holds all the quantities of a form."""
    cliques = system.cliques
    rows = owners(forms)
    nodes = system.nodes(forms.indices)
    together = np.tile(np.array([variable.total for variable in system.variables]), (forms.shape[0], 1))
    np.minimum.at(together, rows, nodes)
    common = cliques.homes(together)[rows]
    homes = np.where(common >= 0, common, cliques.homes(nodes))
    first, places = distinct(np.column_stack([forms.indices, homes]))
    used = sparse.csr_array((forms.data, places, forms.indptr), shape=(forms.shape[0], len(first)))
    cells = product(used, cliques.sum_matrix(nodes[first], homes[first]), 1)
    cells.eliminate_zeros()
    return cells


def doubtful_sums(
    system: System,
    kinds: Integers,
    threshold: int,
    box: Integers,
    reached: Integers,
    base: Integers,
    witnesses: sparse.csr_array,
) -> sparse.csr_array:
    """Return the hidden parts of printed sums, less the parts that are known, where they may add up to a small count.

    A sum is cleared by a table in which it is zero or not small, or by tables that reach both ends of its marks.
    """
    known = (box[0] == box[1]) | ((reached[0] == reached[1]) & (reached[0] >= threshold))
    parts = only(hidden_parts(system, kinds), ~known)
    parts = parts[np.flatnonzero((np.diff(parts.indptr) > 1) & (parts @ (reached[1] >= threshold) == 0))]
    values = parts @ base
    attained = np.stack([values, values])
    moves = product(system.moves(witnesses), sparse.csr_array(parts.T), 1)
    np.minimum.at(attained[0], moves.indices, values[moves.indices] + moves.data)
    np.maximum.at(attained[1], moves.indices, values[moves.indices] + moves.data)
    doubtful = is_small(attained, threshold) & (attained != admitted(system, kinds, parts)).any(axis=0)
    return _without_repeats(parts[np.flatnonzero(doubtful)])


def admitted(system: System, kinds: Integers, parts: sparse.csr_array) -> Integers:
    """Return what the parts' marks or rounding say by themselves. A sum that is known no better is no news."""
    marks = np.repeat([[0], [INFINITY]], system.size, axis=1)
    veiled = np.flatnonzero((kinds == Kind.HIDDEN) | (kinds == Kind.ROUNDED))
    np.maximum.at(marks[0], system.quantities[veiled], system.figures.lower[veiled])
    np.minimum.at(marks[1], system.quantities[veiled], system.figures.upper[veiled])
    return _interval(parts, marks)


def is_small(ends: Integers, threshold: int) -> Mask:
    return np.asarray((ends[0] >= 1) & (ends[1] < threshold))


def _without_repeats(parts: sparse.csr_array) -> sparse.csr_array:
    rows = np.split(parts.indices, parts.indptr[1:])[:-1]
    places = {frozenset(own.tolist()): place for place, own in enumerate(rows)}
    return parts[np.array(sorted(places.values()), dtype=np.int64)]


def _interval(forms: sparse.csr_array, box: Integers) -> Integers:
    """Bound each form term by term. No cell is negative here, and so no sum is."""
    forms.eliminate_zeros()
    rows, count, found = owners(forms), forms.shape[0], []
    for direction in (-1, 1):
        ends = np.maximum(0, np.where(direction * forms.data > 0, box[1, forms.indices], box[0, forms.indices]))
        endless = np.bincount(rows, np.abs(forms.data) * ends.astype(float), count) >= INFINITY / 2
        totals = np.zeros(count, dtype=np.int64)
        np.add.at(totals, rows, forms.data * ends)
        found.append(np.where(endless, direction * INFINITY, totals))
    return np.stack(found)
