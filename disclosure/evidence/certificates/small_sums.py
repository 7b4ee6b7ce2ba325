"""Evidence for small sums: a proof for each that is listed, or tables that show that there is none."""

from contextlib import suppress
from typing import Any

import numpy as np
from scipy import sparse

from disclosure.bounds import LOWER, UPPER, Control
from disclosure.bounds.blocks import component_labels
from disclosure.bounds.control import Stopped
from disclosure.bounds.cube.maximin import maximin
from disclosure.evidence.certificates.goals import Audited
from disclosure.evidence.certificates.proofs import Prover
from disclosure.evidence.certificates.witnesses import Collector
from disclosure.evidence.checker.arithmetic import picking
from disclosure.evidence.checker.findings.small_sums import admitted, by_terms, doubtful_sums, in_cells, is_small
from disclosure.evidence.checker.system import System, numbered
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY


def prove_sums(audited: Audited, prover: Prover) -> dict[str, Any]:
    """The figures of each sum mostly prove it. Some need their own bounds proved first, and a few need multipliers."""
    sums, system, threshold = audited.sums, prover.system, audited.policy.threshold
    parts = _forms(system, sums.cells, np.ones(len(sums.cells), dtype=np.int64), sums.cell_starts)
    terms = _forms(system, sums.terms.nodes, sums.factors, sums.term_starts)
    marks = admitted(system, audited.kinds, parts)

    def lacking() -> Mask:
        shown = by_terms(system, prover.box, parts, terms)
        needed = sums.certain & ~(is_small(shown, threshold) & (shown != marks).any(axis=0))
        short: Mask = np.stack([shown[LOWER] < sums.proved[LOWER], shown[UPPER] > sums.proved[UPPER]])
        return short & needed

    short = lacking()
    if short.any():
        used = np.unique((abs(parts) + abs(terms))[np.flatnonzero(short.any(axis=0))].indices)
        prover.prove(_audited_box(audited, system, used))
        short = lacking()
    written: dict[str, Any] = {"parts": parts, "terms": terms}
    for side, key in enumerate(("lower", "upper")):
        which = np.flatnonzero(short[side])
        rows, _, proof = prover.bound_forms((2 * side - 1) * parts[which])
        written[key] = {"sums": which[rows], **proof}
    return written


def clear_sums(audited: Audited, collector: Collector, box: Integers, control: Control) -> None:
    """Add a witness for each sum that the checker would otherwise doubt, in which it is zero or not small."""
    system = collector.system
    ledger = audited.ledger.under(control)
    threshold = audited.policy.threshold
    witnesses = collector.changes(endless=False)
    doubtful = doubtful_sums(system, audited.kinds, threshold, box, collector.attained, collector.base, witnesses)
    if not doubtful.shape[0]:
        return
    forms = in_cells(system, doubtful)
    forms.resize(forms.shape[0], ledger.program.size)
    labels = component_labels(ledger.program, ledger.proved[LOWER] < ledger.proved[UPPER])
    with suppress(Stopped):
        for row in range(forms.shape[0]):
            for direction, enough in ((1, threshold), (-1, 0)):
                control.check()
                best = maximin(ledger, direction * forms[[row]], labels, enough)
                collector.keep(collector.stacked([best.change]), endless=best.attained >= INFINITY)
                if best.attained >= enough:
                    break


def _forms(system: System, nodes: Integers, factors: Integers, starts: Integers) -> sparse.csr_array:
    """Return a row for each run of these figures. One that is no quantity stands as its cells."""
    named, stated = system.named
    quantities = numbered(system.cliques, np.concatenate([named, nodes]), stated)[len(stated) :]
    known = quantities < system.cells + len(system.sums)
    weights = sparse.csr_array((factors, np.arange(len(nodes)), starts), shape=(len(starts) - 1, len(nodes)))
    cells = system.cliques.sum_matrix(nodes[~known])
    cells.resize(cells.shape[0], system.size)
    own = picking(quantities[known], system.size)
    forms = sparse.csr_array(weights[:, np.flatnonzero(known)] @ own + weights[:, np.flatnonzero(~known)] @ cells)
    forms.eliminate_zeros()
    return forms


def _audited_box(audited: Audited, system: System, quantities: Integers) -> Integers:
    """Return a box with the audit's bounds on these quantities, and none on the others."""
    variables = np.full(system.size, -1)
    variables[system.quantities] = audited.encoding.figure_variables
    variables[: system.cells] = np.arange(system.cells)
    quantities = quantities[variables[quantities] >= 0]
    box = np.repeat([[-INFINITY], [INFINITY]], system.size, axis=1)
    box[:, quantities] = audited.ledger.proved[:, variables[quantities]]
    return box
