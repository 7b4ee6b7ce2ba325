"""Explanations for a cell of the cube that lies behind the cliques, from the cells of theirs that hold it."""

import itertools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from disclosure.bounds import LOWER, UPPER, Control
from disclosure.bounds.control import Stopped
from disclosure.bounds.cube import CubeCells, JoinedCells
from disclosure.evidence.explaining.bounds import argue_one
from disclosure.evidence.explaining.cells import cited, headline
from disclosure.evidence.explaining.explanation import Argument, Difference, Explanation, Reasoning, Term, TwoTables
from disclosure.evidence.explaining.questions import Question
from disclosure.evidence.explaining.values import MOST_TESTED, Run, Values, sorted_out
from disclosure.evidence.statements.citations import MOST_KEPT, Citation, Source, cite, label, number
from disclosure.tables.arrays import Integers
from disclosure.tables.cliques import Cliques
from disclosure.tables.nodes import locate
from disclosure.tables.publication import Publication, Subject
from disclosure.tables.release import INFINITY
from disclosure.tables.table import Table

_TOGETHER = "The audit proved this from several tables together, and has no short argument for it."


def explain_behind(cube: CubeCells, row: int, publication: Publication | None, *, seconds: float) -> Explanation:
    encoding, nodes = cube.encoding, cube.nodes(np.array([row]))[0]
    (least, most), (low, high) = cube.proved[:, row].tolist(), cube.attained[:, row].tolist()
    subject = cited(encoding, publication)
    name = label(encoding.release, nodes)
    arguments = (_at_least(cube, nodes, least, subject), _at_most(cube, nodes, most, subject, Control(seconds)))
    tables = _two_tables(cube, row, nodes) if low < high else None
    return Explanation(name, headline(name, (least, most), (low, high), encoding), arguments[most == 0 :], tables)


def values_behind(cube: CubeCells, row: int, *, seconds: float) -> Values:
    """With the cliques of any table that fits, a cell can take every value between two ends (Dobra, 2003)."""
    encoding, nodes = cube.encoding, cube.nodes(np.array([row]))[0]
    (least, most), (low, high) = cube.proved[:, row].tolist(), cube.attained[:, row].tolist()
    possible: list[Run] = [(low, low), (high, high)] if low <= high else []
    impossible: list[Run] = []
    if possible and not encoding.program.integral:
        possible = [(low, high)]
    elif possible and isinstance(cube, JoinedCells):
        assert cube.ledger.base is not None
        sides = [side for side in (LOWER, UPPER) if cube.attained[side, row] < INFINITY]
        possible += [cube.span(nodes, one) for one in (cube.ledger.base, *(cube.solution(row, side) for side in sides))]
        control = Control(seconds)
        with suppress(Stopped):
            for value in range(least, min(most, least + MOST_TESTED - 1) + 1):
                if not any(first <= value <= last for first, last in possible):
                    control.check()
                    fits = cube.can_be(nodes, value, control)
                    if fits is not None:
                        (possible if fits else impossible).append((value, value))
    return sorted_out(label(encoding.release, nodes), possible, impossible, (least, most), encoding.unit)


def _at_most(cube: CubeCells, nodes: Integers, bound: int, subject: Subject, control: Control) -> Argument:
    cliques, ledger = cube.cliques, cube.ledger
    starts = zip(cliques.margins, cliques.starts, strict=False)
    holding = np.array([start + cube.places(margin, nodes[None, :])[0] for margin, start in starts])
    tightest = int(holding[np.argmin(ledger.proved[UPPER, holding])])
    if ledger.proved[UPPER, tightest] > bound:
        claim = f"It is at most {number(Fraction(bound, cube.encoding.unit))}."
        return Argument(claim, Reasoning.UNEXPLAINED, _TOGETHER)
    question = Question.of(cube.encoding, ledger, tightest)
    argument, _ = argue_one(question, subject, UPPER, control)
    if bound >= INFINITY:
        return argument
    if argument.count == 1 and argument.terms:
        remark = "That counts it together with other cells, none of which is negative."
        return replace(argument, claim=f"It is at most {number(Fraction(bound, cube.encoding.unit))}:", remark=remark)
    return replace(argument, claim=f"It is part of {question.label}, which{argument.claim.removeprefix('It')}")


def _at_least(cube: CubeCells, nodes: Integers, bound: int, subject: Subject) -> Argument:
    """The cells of the cliques, less their overlaps."""
    encoding, cliques = cube.encoding, cube.cliques
    if bound == 0:
        noun = "count" if encoding.program.integral else "amount"
        return Argument(f"It is at least 0, as no {noun} is negative.", Reasoning.NOT_NEGATIVE)
    claim = f"It is at least {number(Fraction(bound, encoding.unit))}"
    total = Fraction(bound, encoding.unit)
    terms = []
    if isinstance(cube, JoinedCells):
        variables = np.concatenate(cube.terms(nodes)).tolist()
        for place, (variable, margin) in enumerate(
            zip(variables, (*cliques.margins, *cliques.separators), strict=True)
        ):
            own = np.where(np.isin(np.arange(len(nodes)), margin), nodes, [one.total for one in cliques.variables])
            terms.append(_term(cube, subject, variable, own, added=place < len(cliques.margins)))
    if sum(term.factor * term.value for term in terms) != total:
        return Argument(f"{claim}.", Reasoning.UNEXPLAINED, _TOGETHER)
    remark = "The figures that are added are too large to fit in what is taken away without overlapping in this cell."
    return Argument(f"{claim}:", Reasoning.SUMS, remark, tuple(terms), total, count=len(terms))


def _term(cube: CubeCells, subject: Subject, variable: int, nodes: Integers, added: bool) -> Term:
    encoding, side = cube.encoding, LOWER if added else UPPER
    end, given = int(cube.ledger.proved[side, variable]), encoding.release.given
    value, factor = Fraction(end, encoding.unit), Fraction(1 if added else -1)
    stating = (encoding.figure_variables == variable) & (
        (given.lower, given.upper)[side] == Fraction(end, encoding.grid)
    )
    if stating.any():
        return Term(factor, value, cite(subject, int(np.argmax(stating))))
    source = Source.DEDUCED if encoding.release.margins is None else Source.IMPLIED
    citation = Citation(label(encoding.release, nodes), number(value), source, nodes=tuple(nodes.tolist()))
    return Term(factor, value, citation)


def _two_tables(cube: CubeCells, row: int, nodes: Integers) -> TwoTables:
    encoding, truth = cube.encoding, cube.truth
    first = truth or cube.table_for(-1, LOWER)
    value = int(first.counts[first.covered(nodes[None, :])].sum())
    move = _swap(cube.cliques, first, nodes, value > 0, encoding.grid) if encoding.set_aside is None else None
    if move is None:
        move = _other_table(cube, row, value).plus(first.times(-1))
    assert move.cells is not None
    assert first.cells is not None
    own = move.covered(nodes[None, :])
    order = np.argsort(~own, kind="stable")[:MOST_KEPT]
    places = locate(move.cells[order], first.cells)
    befores = np.append(first.counts, 0)[places].tolist()
    differences = tuple(
        Difference(label(encoding.release, cell), Fraction(before, encoding.unit), Fraction(before + by, encoding.unit))
        for cell, before, by in zip(move.cells[order], befores, move.counts[order].tolist(), strict=True)
    )
    return TwoTables(differences[0].first, differences[0].second, differences, len(move.counts), truth is not None)


def _other_table(cube: CubeCells, row: int, value: int) -> Table:
    return cube.table(row, LOWER if cube.attained[LOWER, row] != value else UPPER)


def _swap(cliques: Cliques, table: Table, cell: Integers, occupied: bool, step: int) -> Table | None:
    """Have two people exchange their categories on one side of a separator, which no clique can see."""
    assert table.cells is not None
    people = table.cells[table.counts >= step]
    alike = people == cell
    for own, shared, other in _cuts(cliques):
        near = alike[:, shared].all(axis=1)
        same_own, same_other = alike[:, own].all(axis=1), alike[:, other].all(axis=1)
        if occupied:
            pair = near & same_own & same_other, near & ~same_own & ~same_other
        else:
            pair = near & same_own, near & same_other
        if pair[0].any() and pair[1].any():
            before = people[[np.argmax(pair[0]), np.argmax(pair[1])]]
            after = before.copy()
            after[:, own] = before[::-1, own]
            return Table.listing(table.variables, np.concatenate([before, after]), np.repeat([-step, step], 2))
    return None


def _cuts(cliques: Cliques) -> Iterator[tuple[list[int], list[int], list[int]]]:
    """Yield the variables on one side of a separator, its own, and those on the other side."""
    every = set(range(len(cliques.variables)))
    for separator, margin in itertools.product(dict.fromkeys(cliques.separators), cliques.margins):
        side = set(margin) - set(separator)
        before = set[int]()
        while side != before:
            before = side
            side = side.union(*(one for one in cliques.margins if side & set(one))) - set(separator)
        if side and (other := every - side - set(separator)):
            yield sorted(side), list(separator), sorted(other)
