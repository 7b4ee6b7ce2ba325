"""The argument for one bound: the plainest kind that can be found in time."""

import math
from contextlib import suppress
from fractions import Fraction

import numpy as np

from disclosure.bounds import LOWER, UPPER, Control
from disclosure.bounds.control import Stopped
from disclosure.bounds.ledger import DIRECTION
from disclosure.evidence.explaining.explanation import Argument, Reasoning, Term
from disclosure.evidence.explaining.questions import Question
from disclosure.evidence.statements.citations import MOST_KEPT, Citation, Source, number, unit_of
from disclosure.evidence.statements.combinations import Combination, find_combination
from disclosure.evidence.statements.cores import Supposition, refutes, shrink
from disclosure.tables.arrays import Integers
from disclosure.tables.publication import Publication
from disclosure.tables.release import INFINITY, Release

_MOST_TERMS_COMBINED = 400_000
_MOST_TERMS_SEARCHED = 20_000
# The range that a ratio leaves an amount is in whole units, so an argument from it may fall short by so many.
_ROUNDED_OUTWARD = 5


def argue(question: Question, subject: Release | Publication, seconds: float) -> tuple[Argument, ...]:
    """Return one argument where a single sum gives the cell's value, and otherwise one for each bound."""
    arguments = {}
    for side in (UPPER, LOWER):
        arguments[side], identity = argue_one(question, subject, side, Control(seconds / 2))
        if identity:
            return (arguments[side],)
    if question.proved == (0, 0) and arguments[LOWER].reasoning is Reasoning.NOT_NEGATIVE:
        return (arguments[UPPER],)
    return arguments[LOWER], arguments[UPPER]


def argue_one(question: Question, subject: Release | Publication, side: int, control: Control) -> tuple[Argument, bool]:
    """Also say whether the argument gives the very value, and so both bounds."""
    bound = question.proved[side]
    if abs(bound) >= INFINITY:
        shown = abs(question.attained[side]) >= INFINITY and question.ledger.base is not None
        claim = "Nothing that is published limits it" if shown else "No limit was found"
        return Argument(f"{claim} from {('below', 'above')[side]}.", Reasoning.UNBOUNDED), False
    if side == LOWER and bound == 0 and not question.statements.signed[question.cells].any():
        noun = "count" if question.statements.integral else "amount"
        return Argument(f"It is at least 0, as no {noun} is negative.", Reasoning.NOT_NEGATIVE), False
    with suppress(Stopped):
        found = _combination(question, side, control)
        if isinstance(found, Combination):
            return _by_sums(question, subject, side, found)
        argument = _by_search(question, subject, side, found, control)
        if argument is not None:
            return argument, False
    remark = "The audit proved this from many figures together, and no short argument was found in the time allowed."
    unexplained = Argument(f"{_claim(question, side)}.", Reasoning.UNEXPLAINED, remark)
    return _by_other_cells(question, subject, side) or unexplained, False


def _claim(question: Question, side: int) -> str:
    return f"It is at {('least', 'most')[side]} {number(Fraction(question.proved[side], question.encoding.unit))}"


def _combination(question: Question, side: int, control: Control) -> Combination | list[Integers]:
    """Return a combination that gives the bound, or else the neighbourhoods that hold none."""
    statements, direction, tried = question.statements, DIRECTION[side], []
    most = Fraction(direction * question.proved[side], question.encoding.grid)
    single = _one_figure(question, side, most)
    if single is not None:
        return single
    for rows in statements.neighbourhoods(question.cells, question.ledger.proved[LOWER]):
        if statements.lengths[rows].sum() <= _MOST_TERMS_COMBINED:
            found = find_combination(statements, rows, question.cells, direction, most, control)
            if found is not None:
                return found
            tried.append(rows)
    leeway = 1 if statements.integral else _ROUNDED_OUTWARD
    for rows in tried if statements.integral or statements.ratios is not None else ():
        best = find_combination(statements, rows, question.cells, direction, None, control)
        if best is not None and best.value < most + leeway:
            return find_combination(statements, rows, question.cells, direction, best.value, control) or best
    return tried


def _one_figure(question: Question, side: int, most: Fraction) -> Combination | None:
    """Most bounds are simply those of a figure that holds the cell, and need no solver."""
    statements, cells = question.statements, question.cells
    rows = statements.about(cells[:1])
    rows = rows[rows < len(statements.nodes)]
    ends = statements.upper[rows] if side == UPPER else -statements.lower[rows]
    for place in sorted(np.flatnonzero(ends <= float(most)).tolist(), key=lambda at: statements.lengths[rows[at]]):
        covered = statements.cells(int(rows[place]))
        same = len(covered) == len(cells)
        if np.isin(cells, covered).all() and (same or (side == UPPER and not statements.signed[covered].any())):
            return Combination(rows[[place]], (Fraction(DIRECTION[side]),), Fraction(int(ends[place])), same)
    return None


def _by_sums(
    question: Question, subject: Release | Publication, side: int, found: Combination
) -> tuple[Argument, bool]:
    statements = question.statements
    direction = DIRECTION[side]
    unit = unit_of(question.release)
    terms = [
        (direction * factor, int((statements.upper if factor > 0 else statements.lower)[row]), row)
        for factor, row in zip(found.factors, found.rows.tolist(), strict=True)
    ]
    terms.sort(key=lambda term: (term[2] >= len(statements.nodes), term[0] < 0, -abs(term[1]), term[2]))
    kept = tuple(
        Term(factor, Fraction(end, unit), statements.cite(subject, row)) for factor, end, row in terms[:MOST_KEPT]
    )
    total, reasoning = direction * found.value / unit, Reasoning.SUMS
    identity = found.balanced and bool((statements.lower[found.rows] == statements.upper[found.rows]).all())
    # An audit that stopped early may have proved less than the combination does.
    bound = direction * math.floor(direction * total) if statements.integral else total
    claim = f"It is {'exactly' if identity else ('at least', 'at most')[side]} {number(bound)}"
    if found.balanced:
        remark = "Every other cell in these figures cancels out." if len(terms) > 1 else ""
    elif side == UPPER:
        remark = "That counts it together with other cells, none of which is negative."
    else:
        remark = "What is taken away includes every other cell that was added, and perhaps more."
    if bound != total:
        reasoning = Reasoning.WHOLE_NUMBERS
        remark += f" Counts are whole numbers, so {number(total)} is rounded {('up', 'down')[side]}."
    return Argument(f"{claim}:", reasoning, remark, kept, total, count=len(terms)), identity


def _by_search(
    question: Question, subject: Release | Publication, side: int, tried: list[Integers], control: Control
) -> Argument | None:
    statements, beyond = question.statements, question.proved[side] + DIRECTION[side]
    supposed = Supposition(question.cells, *((-INFINITY, beyond), (beyond, INFINITY))[side])
    for rows in tried if statements.integral else ():
        if statements.lengths[rows].sum() > _MOST_TERMS_SEARCHED:
            continue
        # The audit has shown that all the statements together rule it out.
        if len(rows) == len(statements) or refutes(statements, rows, supposed, control):
            rows, needed = shrink(statements, rows, supposed, control)
            figures = tuple(dict.fromkeys(statements.cite(subject, row) for row in rows[:MOST_KEPT].tolist()))
            count = len(figures) + len(rows[MOST_KEPT:])
            claim = (
                f"{_claim(question, side)}. This needs whole numbers: a search finds no table of them in which it is "
                f"{('smaller', 'larger')[side]}, given these {count:,} figures:"
            )
            remark = "Each of them is needed." if needed else "Fewer may be enough."
            return Argument(claim, Reasoning.SEARCH, remark, figures=figures, count=count)
    return None


def _by_other_cells(question: Question, subject: Release | Publication, side: int) -> Argument | None:
    """Give the last step of a long argument: one figure less the proved bounds of its other cells."""
    statements, encoding = question.statements, question.encoding
    rows = statements.about(question.cells[:1])
    for row in rows[rows < len(statements.nodes)].tolist():
        covered = statements.cells(row)
        others = covered[~np.isin(covered, question.cells)]
        ends = question.ledger.proved[1 - side, others]
        if len(covered) - len(others) < len(question.cells) or (np.abs(ends) >= INFINITY).any():
            continue
        whole = int((statements.lower, statements.upper)[side][row]) * encoding.grid
        rest = sum(ends.tolist())
        if whole - rest == question.proved[side]:
            says = f"at {('most', 'least')[side]} {number(Fraction(rest, encoding.unit))}"
            rest_of_it = Citation(f"its other {len(others):,} cells, together {says}", says, Source.DEDUCED)
            terms = (
                Term(Fraction(1), Fraction(whole, encoding.unit), statements.cite(subject, row)),
                Term(Fraction(-1), Fraction(rest, encoding.unit), rest_of_it),
            )
            remark = "This is only the last step: the audit bounded those cells from further figures."
            total = Fraction(whole - rest, encoding.unit)
            return Argument(f"{_claim(question, side)}:", Reasoning.OTHER_CELLS, remark, terms, total, count=2)
    return None
