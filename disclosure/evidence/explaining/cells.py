"""Why a cell has its bounds, and two tables that differ in it."""

from fractions import Fraction

import numpy as np

from disclosure.bounds import LOWER, UPPER, Change, Ledger
from disclosure.encoding import Encoding, Program
from disclosure.evidence.explaining.bounds import argue
from disclosure.evidence.explaining.explanation import Difference, Explanation, TwoTables
from disclosure.evidence.explaining.questions import Question
from disclosure.evidence.statements.citations import MOST_KEPT, label, span
from disclosure.evidence.statements.swaps import can_swap, random_swaps, room
from disclosure.tables.publication import Publication
from disclosure.tables.table import Integers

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
    arguments = argue(question, publication or encoding.release, seconds)
    return Explanation(question.label, _headline(question), arguments, _two_tables(question))


def _headline(question: Question) -> str:
    proved, attained = (span(*ends, question.encoding.unit) for ends in (question.proved, question.attained))
    if question.proved[LOWER] == question.proved[UPPER]:
        return f"An outsider can work out that {question.label} is exactly {proved}."
    if question.proved == question.attained:
        return f"An outsider can tell that {question.label} is {proved}, and cannot narrow that range."
    found = "No table that fits was found" if question.ledger.base is None else f"The tables found give it {attained}"
    return (
        f"An outsider can tell that {question.label} is {proved}. {found}, and the audit stopped before it knew "
        "whether the range can be narrowed."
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
    inner = change.variables < release.size
    cells, amounts = change.variables[inner], change.amounts[inner]
    order = np.lexsort([cells, ~np.isin(cells, question.cells)])[:MOST_KEPT]
    differences = tuple(
        Difference(
            label(release, np.array(np.unravel_index(cell, release.shape))),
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
    if variable >= release.size or release.relations is not None:
        return None
    shape, table, random = release.shape, base[: release.size], np.random.default_rng(0)
    for axes in _axes_to_swap(question):
        # The slice of the table through the cell, along these axes.
        place = question.nodes.tolist()
        grid = np.ix_(*(range(size) if axis in axes else [place[axis]] for axis, size in enumerate(shape)))
        cells = None if len(axes) == len(shape) else np.ravel_multi_index(grid, shape).ravel()
        part = tuple(shape[axis] for axis in axes)
        if not can_swap(part):
            continue
        start = np.full(_SWAPS_TRIED, np.ravel_multi_index([place[axis] for axis in axes], part))
        corners, signs = random_swaps(part, start, table if cells is None else table[cells], random)
        corners = corners if cells is None else cells[corners]
        for step in (question.encoding.grid * signs, -question.encoding.grid * signs):
            fitting = room(corners, step, base, program.lower, program.upper) >= question.encoding.grid
            for box in corners[fitting][:5]:
                if _keeps_sums(program, Change(box, step)):
                    return Change(box, step)
    return None


def _axes_to_swap(question: Question) -> list[list[int]]:
    """A swap keeps every margin that leaves out one of its axes. Under decomposable margins two axes are enough."""
    shape, junction = question.release.shape, question.encoding.program.junction
    every = list(range(len(shape)))
    if junction is None:
        return [every]
    small = [[a] for a in every] + [[a, b] for a in every for b in every[:a]]
    apart = [sorted(axes) for axes in small if not any(set(axes) <= set(margin) for margin in junction.margins)]
    return [*apart[:20], every]


def _keeps_sums(program: Program, change: Change) -> bool:
    rows, coefficients, owners = program.column_entries(change.variables)
    places = np.unique(rows, return_inverse=True)[1]
    residual = np.zeros(len(rows), dtype=np.int64)
    np.add.at(residual, places, coefficients * change.amounts[owners])
    return not residual.any()
