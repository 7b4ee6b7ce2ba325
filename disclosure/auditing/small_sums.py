"""The small sums of an audit: remainders that may be small, bounded term by term and then by the engine."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from disclosure.bounds import LOWER, UPPER, Ledger
from disclosure.bounds.blocks import component_labels
from disclosure.bounds.cube.spanning import bound_figures
from disclosure.bounds.hinted import Hinted
from disclosure.encoding import Encoding
from disclosure.encoding.ratios import terms_of
from disclosure.rules import Policy, SmallSums
from disclosure.rules.quantities import Quantities
from disclosure.rules.remainders import find_remainders, interval, remainders
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.nodes import distinct_rows, plainest
from disclosure.tables.publication import Kind, Publication
from disclosure.tables.release import INFINITY, Figures

# Unless the decision rests on them, so many sums get a program of their own, with so many variables between them.
_MOST_PROGRAMS = 20
_MOST_VARIABLES = 5_000


@dataclass(frozen=True, eq=False)
class _Printed:
    """The release's figures by their columns among the quantities."""

    columns: Integers
    figures: Figures
    hidden: Mask

    def ranges(self, columns: Integers, hidden: bool) -> tuple[Integers, Mask]:
        """Return what the marks, or the numbers, say of these columns, and mark those that have one."""
        wanted, places = np.unique(columns, return_inverse=True)
        own = np.flatnonzero((self.hidden == hidden) & np.isin(self.columns, wanted))
        at = np.searchsorted(wanted, self.columns[own])
        box = np.stack([np.zeros(len(wanted), dtype=np.int64), np.full(len(wanted), INFINITY)])
        np.maximum.at(box[LOWER], at, self.figures.lower[own])
        np.minimum.at(box[UPPER], at, self.figures.upper[own])
        return box[:, places], np.isin(places, at)


def find_small_sums(
    publication: Publication, encoding: Encoding, ledger: Ledger, policy: Policy, hinted: Hinted | None = None
) -> SmallSums:
    """Return the sums that are proved to be small, the least first. Where they are findings, add those that may be.

    With `hinted` changes, those take the place of the engine, and the caller is left to show what they do not.
    """
    release, threshold = encoding.release, policy.threshold
    if not _may_have_any(publication, encoding, ledger, threshold):
        return SmallSums.none(len(release.variables), policy.small_sums)
    quantities, printed, wholes = _quantities(publication, encoding, ledger, threshold)
    lines = find_remainders(quantities, threshold, wholes, _equations(encoding, quantities))
    parts = remainders(quantities, lines)
    terms = sparse.csr_array(parts - lines)
    (low, high), (least, most) = interval(parts, quantities.proved), interval(terms, quantities.proved)
    proved = np.stack([np.maximum(low, least), np.minimum(high, most)])
    attained = np.stack([parts @ quantities.values] * 2)
    if ledger.base is None:
        attained = np.stack([np.full(len(low), INFINITY), np.full(len(low), -INFINITY)])
    elif hinted is not None:
        columns = np.unique(parts.indices).astype(np.int64)
        attained += hinted.reach(parts[:, columns] @ encoding.cliques.sum_matrix(quantities.nodes(columns)))
    else:
        _refine(encoding, ledger, quantities, parts, proved, attained, policy)

    marks = np.zeros((2, len(quantities)), dtype=np.int64)
    marks[:, parts.indices] = printed.ranges(parts.indices, hidden=True)[0]
    admitted = interval(parts, marks)
    certain = is_small(proved, threshold)
    # What the marks admit by themselves is no news.
    listed = np.where(certain, (proved != admitted).any(axis=0), policy.small_sums & is_small(attained, threshold))
    order = np.flatnonzero(listed)[np.lexsort([proved[UPPER, listed], ~certain[listed]])]
    found = _in_nodes(quantities, printed, parts[order], terms[order])
    return SmallSums(*found, proved[:, order], attained[:, order], certain[order], policy.small_sums)


def _may_have_any(publication: Publication, encoding: Encoding, ledger: Ledger, threshold: int) -> bool:
    if encoding.release.signed or threshold < 2:
        return False
    free = ledger.proved[LOWER] < ledger.proved[UPPER]
    # Without marks, only a cell that an outsider knows can be taken from a sum.
    known = ~free & (ledger.proved[LOWER] > 0)
    telling = (publication.kinds != Kind.EXACT).any() or known[: encoding.cliques.size].any()
    return bool(telling and (free & (ledger.attained[UPPER] < threshold)).sum() >= 2)


def _in_nodes(
    quantities: Quantities, printed: _Printed, parts: sparse.csr_array, terms: sparse.csr_array
) -> tuple[Integers, Integers, Figures, Integers, Mask, Integers]:
    """Return the cells and the terms of these sums, as `SmallSums` holds them."""
    parts.sort_indices()
    cells = quantities.nodes(parts.indices.astype(np.int64))
    ranges, shown = printed.ranges(terms.indices, hidden=False)
    ends = np.where(shown, ranges, quantities.proved[:, terms.indices])
    figures = Figures(quantities.nodes(terms.indices.astype(np.int64)), *ends)
    return cells, parts.indptr.astype(np.int64), figures, terms.data, shown, terms.indptr.astype(np.int64)


def is_small(ends: Integers, threshold: int) -> Mask:
    return np.asarray((ends[LOWER] >= 1) & (ends[UPPER] < threshold))


def _quantities(
    publication: Publication, encoding: Encoding, ledger: Ledger, threshold: int
) -> tuple[Quantities, _Printed, Integers]:
    """Also return the sums in which no cell is large, as only those are worth splitting into all their cells."""
    release, cells, program = encoding.release, encoding.cliques.size, encoding.program
    every = Figures.join([release.given, terms_of(release)])
    columns = np.concatenate([encoding.figure_variables, encoding.terms.ravel()])
    summed = np.flatnonzero((columns < 0) | (columns >= cells))
    sums, places = distinct_rows(plainest(release.variables, every.nodes[summed]))
    variables, rows = np.full(len(sums), -1), np.full(len(sums), -1)
    variables[places] = columns[summed]
    stated = summed < len(encoding.figure_rows)
    rows[places[stated]] = encoding.figure_rows[summed[stated]]
    columns[summed] = cells + places

    def by_column(numbers: Integers) -> Integers:
        of_sums = np.where(variables >= 0, numbers[..., variables], program.rhs[rows] if len(program.rhs) else 0)
        return np.concatenate([numbers[..., :cells], of_sums], axis=-1)

    printed = _Printed(columns[: len(release.figures)], release.figures, publication.kinds == Kind.HIDDEN)
    proved = by_column(ledger.proved)
    still = proved[LOWER] < proved[UPPER]
    hidden = np.zeros(cells + len(sums), dtype=bool)
    still[printed.columns[~printed.hidden]] = False
    hidden[printed.columns[printed.hidden]] = True
    values = proved[LOWER] if ledger.base is None else by_column(ledger.base)
    large = still & (by_column(ledger.attained[UPPER]) >= threshold)
    in_rows = np.append(program.matrix @ np.pad(large[:cells], (0, program.size - cells)), 0)
    wholes = cells + np.flatnonzero(in_rows[rows] == 0)
    return Quantities(encoding.cliques, sums, proved, values, hidden, still, large), printed, wholes


def _equations(encoding: Encoding, quantities: Quantities) -> sparse.csr_array | None:
    relations = encoding.release.relations
    if relations is None:
        return None
    lines = sparse.csr_array(relations.matrix[np.flatnonzero(relations.rhs == 0)])
    lines.resize(lines.shape[0], len(quantities))
    lines.sum_duplicates()
    return lines


def _refine(
    encoding: Encoding,
    ledger: Ledger,
    quantities: Quantities,
    parts: sparse.csr_array,
    proved: Integers,
    attained: Integers,
    policy: Policy,
) -> None:
    """Have the engine bound sums in place: first those that may or may not be small, and then those that are."""
    loose = np.flatnonzero((proved != attained).any(axis=0))
    if not len(loose):
        return
    doubtful = ~is_small(proved[:, loose], policy.threshold)
    labels = component_labels(ledger.program, ledger.proved[LOWER] < ledger.proved[UPPER])
    sizes = np.bincount(labels + 1)
    programs, variables = 0, 0
    for place in np.argsort(~doubtful, kind="stable").tolist():
        needed = policy.small_sums and doubtful[place]
        if ledger.control.stopped or (programs >= _MOST_PROGRAMS and not needed):
            return
        line = loose[place]
        nodes = quantities.nodes(parts.indices[parts.indptr[line] : parts.indptr[line + 1]].astype(np.int64))
        programs += 1
        if not needed:
            touched = np.unique(labels[encoding.cliques.sum_matrix(nodes).indices])
            size = int(sizes[touched[touched >= 0] + 1].sum())
            if variables + size > _MOST_VARIABLES:
                continue
            variables += size
        (least, most), (low, high) = bound_figures(encoding, ledger, nodes, ledger.control)
        proved[:, line] = max(least, proved[LOWER, line]), min(most, proved[UPPER, line])
        attained[:, line] = min(low, attained[LOWER, line]), max(high, attained[UPPER, line])
