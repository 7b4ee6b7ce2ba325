"""The fewest figures to hide, totals first, so that noise leaves no finding.

Hiding a figure only widens bounds. So every safe pattern hides a figure of each core, and the least pattern that does
so for the cores found is the least of all once it is safe.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from disclosure.auditing import Result
from disclosure.bounds import Control
from disclosure.bounds.solvers import cpsat
from disclosure.encoding import Program
from disclosure.errors import CHOOSE, Remedy
from disclosure.findings import Decision
from disclosure.protection.additivity import line_sums
from disclosure.protection.checking import audit_draft, audited_files
from disclosure.protection.draft import Draft
from disclosure.protection.noise.pins import Core, blocking_lines, line_cores
from disclosure.protection.public_files import PublicFiles
from disclosure.protection.refusals import Impossible
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.variables import describe

_WORK = 5.0  # CP-SAT's deterministic seconds for one choice of figures
_MOST_ROUNDS = 50  # of choosing anew; after those, what is hidden stays hidden
_MOST_AUDITED = 40_000  # figures, over all the audits that shrink cores
_SMALLEST_AUDIT = 100  # figures, as which a smaller audit counts
_CELLS_TRIED = 8


@dataclass(frozen=True, eq=False)
class Mended:
    draft: Draft
    files: PublicFiles
    audit: Result
    totals: int  # among the hidden figures
    fewest: bool  # it is proved that no safe pattern hides fewer


def mend(draft: Draft, control: Control) -> Mended:
    lines = blocking_lines(draft)
    is_total = np.zeros(len(draft.nodes), dtype=bool)
    is_total[line_sums(draft)[0]] = True
    cores: set[Core] = set()
    audits_left = _MOST_AUDITED // max(len(draft.nodes), _SMALLEST_AUDIT)
    rounds, least, true_cores = 0, True, True
    while True:
        control.check()
        found = line_cores(draft, lines)
        if not found:
            files, audit = audited_files(draft, control)
            if audit.decision is Decision.SAFE:
                return Mended(draft, files, audit, int((draft.hidden & is_total).sum()), least and true_cores)
            core, audits_left = _audited_core(draft, audits_left, control)
            true_cores &= core is not None
            found = {core} if core else _freeing(draft, audit)
        rounds += 1
        if rounds > _MOST_ROUNDS:
            cores = {frozenset([figure]) for figure in np.flatnonzero(draft.hidden).tolist()}
            true_cores = False
        cores |= found
        hidden, least = _hitting(cores, is_total, control)
        draft = replace(draft, hidden=hidden)


def _hitting(cores: set[Core], is_total: Mask, control: Control) -> tuple[Mask, bool]:
    """Return figures that hit every core, and whether it is proved that no fewer do."""
    ordered = sorted(map(sorted, cores))
    figures, columns = np.unique(np.concatenate(ordered), return_inverse=True)
    starts = np.cumsum([0, *map(len, ordered)])
    hits = sparse.csr_array((np.ones_like(columns), columns, starts), (len(ordered), len(figures)))
    matrix = sparse.hstack([hits, -sparse.eye_array(len(ordered), dtype=np.int64)], format="csr")
    upper = np.concatenate([np.ones_like(figures), np.diff(starts)])
    program = Program(matrix, np.ones(len(ordered), dtype=np.int64), np.zeros_like(upper), upper)
    price = len(ordered) + 1  # of a figure, which outweighs any preference for totals
    gains = np.pad(-price - ~is_total[figures], (0, len(ordered)))
    answer = cpsat.run(cpsat.Search(program, gains, _WORK), control)
    control.check()
    hidden = np.zeros(len(is_total), dtype=bool)
    if answer.solution is None:
        hidden[[max(core, key=is_total.__getitem__) for core in ordered]] = True
        return hidden, False
    hidden[figures] = answer.solution[: len(figures)] > 0
    return hidden, -answer.bound >= price * int(hidden.sum())


def _audited_core(draft: Draft, audits_left: int, control: Control) -> tuple[Core | None, int]:
    """Hide whatever leaves the release unsafe, in ever smaller batches. Also return how many audits are left."""
    figures, hidden = draft.figures(), draft.hidden
    tight = (figures.lower == draft.values) | (figures.upper == draft.values)
    batches = [np.flatnonzero(~hidden & tight), np.flatnonzero(~hidden & ~tight)]
    if audits_left < 2 * len(batches[0]):
        return None, audits_left
    while batches and audits_left:
        batch = batches.pop()
        if not len(batch):
            continue
        audits_left -= 1
        more = hidden.copy()
        more[batch] = True
        if audit_draft(replace(draft, hidden=more), control).decision is Decision.UNSAFE:
            hidden = more
        elif len(batch) > 1:
            batches += np.array_split(batch, 2)
    return frozenset(np.flatnonzero(~hidden).tolist()), audits_left


def _freeing(draft: Draft, audit: Result) -> set[Core]:
    """For each finding, take the figures that keep one of its cells from changing by one. Each must then be hidden."""
    assert draft.noise is not None
    counts, possible = draft.noise.origins(draft.shown)
    stopped = {
        step: ~draft.hidden & ~(possible & (counts == (draft.values + step)[:, None])).any(axis=1) for step in (1, -1)
    }
    found: set[Core] = set()
    findings = _findings(audit)
    for nodes in findings:
        ways = [np.flatnonzero(stopped[step] & _covering(draft, cell)) for cell, step in _moves(draft, nodes)]
        cheapest = min((way for way in ways if len(way)), key=len, default=nodes[:0])
        found |= {frozenset([figure]) for figure in cheapest.tolist()}
    if not found:
        example = f", such as {describe(draft.variables, findings[0])}" if len(findings) else ""
        way = (
            Remedy("Check", "or protect another way", known=CHOOSE)
            if draft.request.known
            else Remedy("Try another way")
        )
        raise Impossible(f"Hiding figures does not mend every finding that the noise leaves{example}.", way)
    return found


def _findings(audit: Result) -> Integers:
    """Return the figures that must be able to change. For a disclosed group, that is one of its other categories."""
    groups = audit.groups.nodes.copy()
    for nodes, axis in zip(groups, audit.groups.axes.tolist(), strict=True):
        variable = audit.variables[axis]
        nodes[axis] = np.setdiff1d(np.arange(variable.size), variable.below(nodes[axis])).min(initial=variable.total)
    return np.concatenate([audit.rows.keys.nodes(np.flatnonzero(audit.rows.findings)), groups])


def _moves(draft: Draft, nodes: Integers) -> Iterator[tuple[Integers, int]]:
    yield np.array([variable.below(node)[0] for variable, node in zip(draft.variables, nodes, strict=True)]), 1
    table = draft.request.table.listed()
    assert table.cells is not None
    for cell in table.cells[table.covered(nodes[None, :])][:_CELLS_TRIED]:
        yield cell, 1
        yield cell, -1


def _covering(draft: Draft, cell: Integers) -> Mask:
    covering = np.ones(len(draft.nodes), dtype=bool)
    for variable, category, column in zip(draft.variables, cell, draft.nodes.T, strict=True):
        starts, members = variable.members
        covering &= np.logical_or.reduceat(members == category, starts[:-1])[column]
    return covering
