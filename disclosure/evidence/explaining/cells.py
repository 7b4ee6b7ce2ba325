"""Why a cell has its bounds, and two tables that differ in it."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from disclosure.bounds import LOWER, UPPER, Change, Ledger
from disclosure.encoding import Encoding, Program
from disclosure.evidence.explaining.bounds import argue
from disclosure.evidence.explaining.explanation import Difference, Explanation, TwoTables
from disclosure.evidence.explaining.questions import Question
from disclosure.evidence.statements.citations import MOST_KEPT, label, span
from disclosure.evidence.statements.swaps import can_swap, random_swaps, room
from disclosure.tables.arrays import Integers
from disclosure.tables.publication import Publication, Subject

SECONDS = 5.0
_SWAPS_TRIED = 200


def explain(
    encoding: Encoding,
    ledger: Ledger,
    variable: int,
    publication: Publication | None = None,
    *,
    nodes: Integers | None = None,
    seconds: float = SECONDS,
) -> Explanation:
    """Explain a variable's bounds. With the `publication`, figures are cited by file and row.

    The search for arguments stops after about `seconds`, and then says what it could not explain.
    `nodes` names a hidden sum that has no variable (-1), because another figure prints it.
    """
    question = Question.of(encoding, ledger, variable, nodes)
    arguments = argue(question, cited(encoding, publication), seconds)
    title = headline(question.label, question.proved, question.attained, encoding)
    return Explanation(question.label, title, arguments, _two_tables(question))


def cited(encoding: Encoding, publication: Publication | None) -> Subject:
    """Return what the encoding's statements are citations of."""
    return encoding.release if publication is None else replace(publication, release=encoding.release)


def headline(name: str, proved: tuple[int, int], attained: tuple[int, int], encoding: Encoding) -> str:
    allowed, reached = span(*proved, encoding.unit), span(*attained, encoding.unit)
    if proved[LOWER] == proved[UPPER]:
        return f"An outsider can work out that {name} is exactly {allowed}."
    if proved == attained:
        return f"An outsider can tell that {name} is {allowed}, and cannot narrow that range."
    if not encoding.program.integral and max(attained[LOWER] - proved[LOWER], proved[UPPER] - attained[UPPER]) <= 1:
        return f"An outsider can tell that {name} is about {reached}, and cannot narrow that range."
    found = (
        f"The tables found give it {reached}" if attained[LOWER] <= attained[UPPER] else "No table that fits was found"
    )
    return (
        f"An outsider can tell that {name} is {allowed}. {found}, and the audit stopped before it knew whether the "
        "range can be narrowed."
    )


def _two_tables(question: Question) -> TwoTables | None:
    ledger, release, variable, unit = question.ledger, question.release, question.variable, question.encoding.unit
    if ledger.base is None or question.attained[LOWER] >= question.attained[UPPER]:
        return None
    base = ledger.base
    change = _swap(question, base)
    if change is None:
        sides = [side for side in (UPPER, LOWER) if question.attained[side] != base[variable]]
        change = min((ledger.change(variable, side) for side in sides), key=lambda one: len(one.variables))
    inner = change.variables < question.encoding.cliques.size
    cells, amounts = change.variables[inner], change.amounts[inner]
    order = np.lexsort([cells, ~np.isin(cells, question.cells)])[:MOST_KEPT]
    differences = tuple(
        Difference(
            label(release, question.encoding.cliques.nodes(np.array([cell]))[0]),
            Fraction(int(base[cell]), unit),
            Fraction(int(base[cell]) + amount, unit),
        )
        for cell, amount in zip(cells[order].tolist(), amounts[order].tolist(), strict=True)
    )
    first, moved = int(base[variable]), int(change.amounts[change.variables == variable].sum())
    true = release.truth is not None
    return TwoTables(Fraction(first, unit), Fraction(first + moved, unit), differences, len(cells), true)


def _swap(question: Question, base: Integers) -> Change | None:
    """Look for a change of one unit in a few cells. The tables that reach the bounds can differ in thousands."""
    release, program, variable = question.release, question.encoding.program, question.variable
    if not question.encoding.cliques.whole or variable >= release.size or release.relations is not None:
        return None
    if not can_swap(release.shape):
        return None
    start, grid = np.full(_SWAPS_TRIED, variable), question.encoding.grid
    corners, signs = random_swaps(release.shape, start, base[: release.size], np.random.default_rng(0))
    for step in (grid * signs, -grid * signs):
        fitting = room(corners, step, base, program.lower, program.upper) >= grid
        for box in corners[fitting][:5]:
            if _keeps_sums(program, Change(box, step)) and not question.ledger.in_gap(Change(box, step)):
                return Change(box, step)
    return None


def _keeps_sums(program: Program, change: Change) -> bool:
    rows, coefficients, owners = program.column_entries(change.variables)
    places = np.unique(rows, return_inverse=True)[1]
    residual = np.zeros(len(rows), dtype=np.int64)
    np.add.at(residual, places, coefficients * change.amounts[owners])
    return not residual.any()
