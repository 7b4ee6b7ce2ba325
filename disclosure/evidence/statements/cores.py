"""Sets of statements that no table of whole numbers fits, made small by searching."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from disclosure.bounds import Control
from disclosure.bounds.control import Stopped
from disclosure.bounds.general.search import maximize
from disclosure.bounds.solvers.relaxation import Relaxation, Status
from disclosure.encoding import Program
from disclosure.evidence.statements.combinations import NO_CELLS, find_contradiction
from disclosure.evidence.statements.listing import Statements
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

_WORK = 0.5


@dataclass(frozen=True, eq=False)
class Supposition:
    """That the sum of some cells lies in `lower..upper`."""

    cells: Integers
    lower: int
    upper: int


NOTHING = Supposition(NO_CELLS, 0, 0)


def refutes(statements: Statements, rows: Integers, supposed: Supposition, control: Control) -> bool | None:
    """Say whether these statements rule the supposition out, or None if a brief search cannot tell."""
    limited = len(statements.additive(rows)) < len(rows)
    if not statements.integral and not limited:
        return find_contradiction(statements, rows, control) is not None
    block, signed = statements.pooled(rows, supposed.cells)
    count = block.shape[0]
    program = Program(
        sparse.hstack([block, -sparse.eye_array(count, dtype=np.int64)], format="csr"),
        np.zeros(count, dtype=np.int64),
        np.concatenate([np.where(signed, -INFINITY, 0), statements.lower[rows], [supposed.lower]]),
        np.concatenate([np.full(len(signed), INFINITY), statements.upper[rows], [supposed.upper]]),
    )
    # Ratios can drive figures up without end, which a search does not see through.
    if limited and Relaxation(program, control).resolve() is Status.INFEASIBLE:
        return True
    if not statements.integral:
        return False
    answer = maximize(program, np.zeros(program.size, dtype=np.int64), control, _WORK)
    return True if answer.bound == -INFINITY else None if answer.solution is None else False


def shrink(statements: Statements, rows: Integers, supposed: Supposition, control: Control) -> tuple[Integers, bool]:
    """Drop ever smaller runs of statements while the rest still refute. Also say whether each one left is needed.

    Only what was told is dropped or returned. The agreements near it are taken along in each test.
    """
    agreements = np.union1d(rows[rows >= statements.told], statements.agreements_near(rows))
    rows = rows[rows < statements.told]
    run, needed = len(rows), False
    try:
        while run > 1:
            run, start, needed = (run + 1) // 2, 0, True
            while start < len(rows):
                control.check()
                rest = np.delete(rows, slice(start, start + run))
                refuted = len(rest) > 0 and refutes(statements, np.append(rest, agreements), supposed, control)
                if refuted:
                    rows = rest
                else:
                    start, needed = start + run, needed and refuted is not None
    except Stopped:
        return rows, False
    return rows, needed
