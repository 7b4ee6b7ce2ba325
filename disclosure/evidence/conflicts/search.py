"""Why no table fits a release: a small set of figures that cannot all be true."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from disclosure.bounds import Control, Infeasible
from disclosure.bounds.control import Stopped
from disclosure.bounds.general.propagation import tighten
from disclosure.bounds.settling import settle
from disclosure.encoding import encode
from disclosure.encoding.encode import cliques_for, held_by
from disclosure.errors import Note
from disclosure.evidence.conflicts.additivity import find_mismatch
from disclosure.evidence.conflicts.causes import RATIO_ADVICE, Cause, likely_cause
from disclosure.evidence.conflicts.ratios import broken_ratio
from disclosure.evidence.conflicts.readings import other_readings
from disclosure.evidence.statements.citations import MOST_KEPT, Citation, cite, listing, number, unit_of
from disclosure.evidence.statements.combinations import NO_CELLS, Combination, find_contradiction
from disclosure.evidence.statements.cores import NOTHING, refutes, shrink
from disclosure.evidence.statements.listing import MOST_STATEMENTS, Statements
from disclosure.tables.arrays import Integers
from disclosure.tables.cliques import Cliques
from disclosure.tables.publication import Publication, release_of
from disclosure.tables.release import Release

SECONDS = 20.0
_SHRINKING_SECONDS = 3.0
_WORTH_SHRINKING = 60
_CELLS_A_SLICE = 2_000


@dataclass(frozen=True)
class Conflict:
    """Its `message` refuses the release."""

    figures: tuple[Citation, ...]  # the first of `count`; none if the time ran out
    count: int
    irreducible: bool  # it was shown that the rest can be true without any one of them
    reason: str
    suspect: Citation | None  # the figure that is in the most conflicts, where one stands out
    cause: Cause
    advice: str

    @property
    def message(self) -> str:
        lines = []
        if self.count:
            lines.append(
                f"These {self.count:,} figures cannot all be true:" if self.count > 1 else "This cannot be true:"
            )
            lines += listing([str(figure) for figure in self.figures], self.count, "figure")
        lines.append(self.reason)
        if self.suspect:
            lines.append(f"This figure is in the most conflicts, so check it first: {self.suspect}.")
        return "\n".join([*lines, "Likely cause: "]) + self.advice

    def __str__(self) -> str:
        return str(self.message)


def find_conflict(subject: Release | Publication, control: Control | None = None) -> Conflict:
    """Explain a release that no table fits. The search takes `SECONDS` at most, and less if `control` has less."""
    cliques = cliques_for(release_of(subject))
    release, _ = held_by(release_of(subject), cliques)
    subject = replace(subject, release=release) if isinstance(subject, Publication) else release
    budget = Control(min(SECONDS, max(1.0, (control or Control()).seconds_left)))
    combination, blame = find_mismatch(release)
    if combination is None and release.ratios is not None:
        combination = _without_ratios(release, cliques, Control(budget.seconds_left / 2))
    settlement = None if release.ratios is None else settle(release, budget)
    statements = Statements.of(release, cliques, settlement)
    if combination is None and statements.ratios and settlement and settlement.broken is not None:
        figures, reason = broken_ratio(subject, statements.ratios, settlement)
        ways = other_readings(subject, figures, None)
        return Conflict(figures, len(figures), False, reason, None, Cause.RATIO, Note(RATIO_ADVICE, *ways))
    rows = NO_CELLS if combination is None else combination.rows
    if combination is None:
        with suppress(Stopped):
            rows, combination = _locate(release, statements, budget)
    irreducible = False
    if len(rows) and (combination is None or len(rows) <= _WORTH_SHRINKING):
        # A sum that is cut short no longer shows what is wrong with it, so the cause is judged on the whole.
        fewer, irreducible = shrink(statements, rows, NOTHING, Control(min(_SHRINKING_SECONDS, budget.seconds_left)))
        rows = rows[rows < statements.told]
        if combination is None or 2 * len(fewer) < len(rows) > 12:
            rows = fewer
            with_agreements = np.append(fewer, statements.agreements_near(fewer))
            combination = combination and find_contradiction(statements, with_agreements, Control(_SHRINKING_SECONDS))
        irreducible &= len(fewer) == len(rows)
    worst = np.flatnonzero(blame == blame.max(initial=0))
    suspect = cite(subject, int(worst[0])) if len(worst) == 1 and blame.max() > 1 else None
    cause, advice = likely_cause(subject, statements, rows, combination, isolated=suspect is not None)
    widest = rows[np.lexsort([rows, -statements.lengths[rows]])][:MOST_KEPT]
    figures = tuple(dict.fromkeys(statements.cite(subject, row) for row in widest.tolist()))
    count = len(figures) + len(rows[MOST_KEPT:])
    advice = Note(advice, *other_readings(subject, figures, combination))
    reason = _reason(release, statements, rows, combination)
    return Conflict(
        figures, count, irreducible, reason, suspect if cause is not Cause.MISSED_TOTAL else None, cause, advice
    )


def _without_ratios(release: Release, cliques: Cliques, control: Control) -> Combination | None:
    """A ratio is the first to break beside a wrong sum. It is not to blame if the figures conflict without it."""
    plain = replace(release, ratios=None)
    with suppress(Stopped):
        found = _locate(plain, Statements.of(plain, cliques, None), control)[1]
        if found is not None and found.rows.max() < len(release.given):
            return found
    return None


def _locate(release: Release, statements: Statements, control: Control) -> tuple[Integers, Combination | None]:
    """Look for a conflict of sums first, and then for one that needs whole numbers."""
    tried = []
    for rows in _suspects(release, statements, control):
        found = find_contradiction(statements, rows, control)
        if found is not None:
            found = _nearer(statements, found, control)
            return found.rows, found
        tried.append(rows)
    for rows in tried if statements.integral else ():
        if refutes(statements, rows, NOTHING, control):
            return rows, None
    every = np.arange(len(statements))
    if len(every) <= MOST_STATEMENTS:
        return every, None
    found = find_contradiction(statements, every, control)
    return (NO_CELLS, None) if found is None else (found.rows, found)


def _nearer(statements: Statements, found: Combination, control: Control) -> Combination:
    """A wrong subtotal conflicts with hundreds of its fellows, and also with its own few parts. Prefer those."""
    brief = Control(min(_SHRINKING_SECONDS, control.seconds_left))
    with suppress(Stopped):
        for row in found.rows.tolist() if len(found.rows) > _WORTH_SHRINKING else ():
            if statements.lengths[row] <= _CELLS_A_SLICE:
                near = statements.about(statements.cells(row))
                fewer = find_contradiction(statements, near[statements.lengths[near] <= statements.lengths[row]], brief)
                if fewer is not None and len(fewer.rows) < len(found.rows):
                    return fewer
    return found


def _suspects(release: Release, statements: Statements, control: Control) -> Iterator[Integers]:
    """Yield the statements near where propagation fails, then those of the whole, or of each slice of a long table."""
    if len(statements) <= _CELLS_A_SLICE:
        yield np.arange(len(statements))
        return
    yield from statements.neighbourhoods(*_first_failure(release, statements, control))
    axis = int(np.argmax(release.shape))
    layers, layer = release.shape[axis], statements.nodes[:, axis]
    if statements.ratios is not None and release.relations is None:
        limited = statements.ratios.owners[len(statements.ratios.ranges) :]
        layer = np.append(layer, statements.ratios.ratios.parts[limited, axis])
    step = max(1, _CELLS_A_SLICE * layers // len(statements.signed))
    slices = np.where(layer < layers, layer // step, -1)
    for rows in np.split(np.argsort(slices, kind="stable"), np.flatnonzero(np.diff(np.sort(slices))) + 1):
        yield np.append(rows, statements.agreements_near(rows))


def _first_failure(release: Release, statements: Statements, control: Control) -> tuple[Integers, Integers]:
    """Return a cell at which propagation fails, if it does, and the lower bounds that it had reached."""
    settled = None if release.ratios is None else settle(release, control).box
    encoding = encode(replace(release, truth=None), settled=settled)
    program, size = encoding.program, encoding.cliques.size
    box = np.stack([program.lower, program.upper])
    with suppress(Infeasible):
        tighten(program, box, control.check)
    crossed = np.flatnonzero(box[0, :size] > box[1, :size])
    if len(crossed):
        return crossed[:1], box[0]
    plus = program.matrix.maximum(0)
    minus = program.matrix.minimum(0)
    ends = box.astype(float)
    broken = (plus @ ends[0] + minus @ ends[1] > program.rhs) | (plus @ ends[1] + minus @ ends[0] < program.rhs)
    rows = np.flatnonzero(broken)
    if not len(rows):
        return NO_CELLS, box[0]
    cells = program.matrix[[rows[np.argmin(np.diff(program.matrix.indptr)[rows])]]].indices
    return cells[cells < size][:1], box[0]


def _reason(release: Release, statements: Statements, rows: Integers, combination: Combination | None) -> str:
    if not len(rows):
        return (
            "No table fits all the figures. Each total agrees with its own parts, and the time ran out before the "
            "conflict was narrowed down. To find it, audit fewer files at once."
        )
    if combination is None:
        return "No table of whole numbers fits them all." if statements.integral else "No table fits them all."
    rows = combination.rows
    signs = np.array([float(factor) for factor in combination.factors])
    added, taken = rows[signs > 0], rows[signs < 0]
    if statements.ratios is not None and (rows >= len(release.given)).any():
        return "No table fits them all."
    if (np.abs(signs) != 1).any() or not len(added) or not len(taken) or release.relations is not None:
        return "Adding and subtracting them leads to a contradiction."
    inner, outer = (
        cite(release, int(part[0])).label if len(part) == 1 else f"{other}{len(part):,} figures"
        for part, other in ((taken, ""), (added, "the other "))
    )
    least, most = (
        number(Fraction(int(ends.sum()), unit_of(release)))
        for ends in (statements.lower[taken], statements.upper[added])
    )
    exact = [(statements.lower[part] == statements.upper[part]).all() for part in (taken, added)]
    first = f"{inner} {'is' if len(taken) == 1 else 'add up to'} {'' if exact[0] else 'at least '}{least}"
    second = f"{'is' if len(added) == 1 else 'add up to'} {'only' if exact[1] else 'at most'} {most}"
    return f"The sums disagree: {first}, but {outer}, counting all of that, {second}."
