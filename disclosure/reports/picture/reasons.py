"""Why a cell is known: the figures that give it away, each with its plus or minus and its place in the picture."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from disclosure.evidence.explaining.explanation import Argument
from disclosure.evidence.statements.citations import MOST_KEPT, Citation, Source, number, span, times
from disclosure.findings.small_sums import cells_text
from disclosure.reports.picture.cells import Cell, keys_of, ratio_key
from disclosure.reports.picture.looks import Look, Status
from disclosure.reports.picture.model import Picture, Spot
from disclosure.reports.wording import plain_name
from disclosure.tables.arrays import Integers
from disclosure.tables.publication import release_of
from disclosure.tables.variables import in_columns

PLUS, MINUS, USED, PART = "+", "\N{MINUS SIGN}", "•", "Σ"
_LONG_NAME = 60
_MOST_SUMS = 3  # that one cell is part of


@dataclass(frozen=True)
class Clue:
    sign: str  # PLUS or MINUS, USED by an argument that is no sum, or PART of the small sum that is shown
    amount: str
    text: str
    key: str = ""  # as a `Cell` has it; none for what is no figure, such as an equation
    spot: Spot | None = None


@dataclass(frozen=True)
class Step:
    claim: str
    formula: str = ""
    remark: str = ""
    clues: tuple[Clue, ...] = ()
    more: int = 0  # clues that are left out


@dataclass(frozen=True)
class Reasons:
    key: str
    steps: tuple[Step, ...]  # for the exact value, or for each bound; then for each small sum


def reasons_for(picture: Picture, spot: Spot, seconds: float = 2.0) -> Reasons:
    """A result that was loaded or interrupted has reasons only for its small sums."""
    cell, result = picture.cell(spot), picture.result
    if cell is None:
        return Reasons("", ())
    steps = []
    explainable = result.work is not None and not result.record.interrupted
    if explainable and cell.row is not None and cell.status is not Status.PRINTED:
        explanation = result.behind.explain(result.rows.keys.cell(cell.row), seconds)
        steps = [_step(picture, argument, spot.pane, cell) for argument in explanation.arguments]
    sums = _sum_steps(picture, cell, spot.pane)
    leads = bool(cell.looks) and cell.looks[0] in (Look.SMALL_SUM, Look.ALLOWED_SUM)
    return Reasons(cell.key, tuple(sums + steps if leads else steps + sums))


def _step(picture: Picture, argument: Argument, near: int, cell: Cell) -> Step:
    cited = [
        (USED if term.silent else _sign(term.factor), _amount(term.factor, number(term.value)), term.citation)
        for term in argument.terms
    ]
    cited += [(USED, figure.says, figure) for figure in argument.figures]
    places = _places(picture, [citation for _, _, citation in cited], near)
    clues = tuple(
        Clue(sign, amount, _said(picture, citation, cell), *place)
        for (sign, amount, citation), place in zip(cited, places, strict=True)
    )
    formula = argument.formula.replace(" - ", f" {MINUS} ") if argument.count > 1 and argument.terms else ""
    return Step(argument.claim, formula, argument.remark, clues, max(0, argument.count - len(clues)))


def _said(picture: Picture, citation: Citation, cell: Cell) -> str:
    """Where the explained cell has a long name, only the labels in which the figure differs from it are given."""
    variables = picture.result.variables
    name = plain_name(variables, citation.nodes) if citation.nodes else citation.label
    if citation.nodes and len(plain_name(variables, cell.nodes)) > _LONG_NAME:
        pairs = (
            (column, own[citation.nodes[axis]], own[cell.nodes[axis]]) for axis, column, own in in_columns(variables)
        )
        other = [column.called(node) for column, node, explained in pairs if node != explained]
        name = f"\N{HORIZONTAL ELLIPSIS} {', '.join(other)}" if other else "This figure"
    return "; ".join(filter(None, (name, citation.remark)))


def _places(picture: Picture, citations: Sequence[Citation], near: int) -> list[tuple[str, Spot | None]]:
    ratios = release_of(picture.result.behind.subject).ratios
    places: list[tuple[str, Spot | None]] = [("", None)] * len(citations)
    figures = [place for place, citation in enumerate(citations) if citation.nodes]
    if figures:
        located = _located(picture, np.array([citations[place].nodes for place in figures]), near)
        for place, found in zip(figures, located, strict=True):
            places[place] = found
    for place, citation in enumerate(citations):
        if citation.source is Source.RATIO and ratios is not None and citation.place in ratios.places:
            ratio = ratios.places.index(citation.place)
            places[place] = ratio_key(ratio), picture.find_ratio(ratio)
    return places


def _sum_steps(picture: Picture, cell: Cell, near: int) -> list[Step]:
    sums, variables = picture.result.sums, picture.result.variables
    if not cell.nodes or not len(sums):
        return []
    entries = np.flatnonzero((sums.cells == cell.nodes).all(axis=1))[:_MOST_SUMS]
    steps = []
    for index in (np.searchsorted(sums.cell_starts, entries, "right") - 1).tolist():
        (figures, factors, _), cells = sums.terms_of(index), sums.cells_of(index)
        ends = zip(factors.tolist(), figures.lower.tolist(), figures.upper.tolist(), strict=True)
        said = [(_sign(factor), _amount(factor, span(lower, upper, 1))) for factor, lower, upper in ends]
        kept = np.concatenate([figures.nodes[:MOST_KEPT], cells[:MOST_KEPT]])
        said = said[:MOST_KEPT] + [(PART, "")] * len(cells[:MOST_KEPT])
        clues = tuple(
            Clue(sign, amount, plain_name(variables, nodes), *place)
            for (sign, amount), nodes, place in zip(said, kept, _located(picture, kept, near), strict=True)
        )
        lower, upper = sums.proved[:, index].tolist()
        claim = f"{cells_text(sums, variables, index, 4)} is {span(lower, upper, 1)}."
        steps.append(Step(claim, clues=clues, more=len(figures) + len(cells) - len(clues)))
    return steps


def _located(picture: Picture, nodes: Integers, near: int) -> list[tuple[str, Spot | None]]:
    return list(zip(keys_of(nodes), picture.find(nodes, near), strict=True))


def _sign(factor: Fraction | int) -> str:
    return MINUS if factor < 0 else PLUS


def _amount(factor: Fraction | int, value: str) -> str:
    return times(factor) + (f"({value})" if value.startswith("-") else value)
