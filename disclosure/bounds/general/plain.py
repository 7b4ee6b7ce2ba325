"""CP-SAT on the plain equations, with nothing that another method has proved: an engine, and a second opinion."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from disclosure.bounds.blocks import Block, restrict
from disclosure.bounds.control import Control, Stopped
from disclosure.bounds.general.first_table import find_first_table
from disclosure.bounds.general.propagation import tighten
from disclosure.bounds.general.rays import find_rays
from disclosure.bounds.general.search import search_block
from disclosure.bounds.ledger import LOWER, UPPER, Ledger, Method
from disclosure.encoding import Program
from disclosure.errors import CheckError
from disclosure.tables.release import INFINITY


class Disagreement(CheckError):
    """The audit and CP-SAT contradict each other on one variable."""

    def __init__(self, variable: int, audit: Sequence[int], second: Sequence[int]) -> None:
        super().__init__(f"The audit gives {audit[0]}..{audit[1]}, but CP-SAT gives {second[0]}..{second[1]}.")
        self.variable = variable


def plain_bounds(ledger: Ledger) -> None:
    _cap(ledger)
    if ledger.base is None:
        find_first_table(ledger, linear=False)
    if ledger.base is not None:
        find_rays(ledger)
        search_block(ledger, _whole(ledger), math.inf)


def cross_check(ledger: Ledger, variables: Sequence[int], control: Control, stated: Program | None = None) -> int:
    """Bound these variables again, in order. Returns how many were done in time, or raises `Disagreement`.

    The two share only a table that fits, which is checked again. Whatever either attains, the other must allow.
    `stated` is the program before anything was worked out for it, with that table as its solution.
    """
    if ledger.base is None:
        return 0
    program = stated or replace(ledger.program, solution=ledger.base)
    # A real program is searched on its grid, where every attained bound lies.
    plain = Program(
        program.matrix, program.rhs, program.lower, program.upper, solution=program.solution, gaps=program.gaps
    )
    second = Ledger(plain, control, np.zeros(program.size, dtype=bool))
    done = 0
    try:
        _cap(second)
        find_rays(second)
        block = _whole(second)
        while done < len(variables):
            batch = list(variables[done : done + 4 * control.jobs])
            second.wanted[batch] = True
            search_block(second, block, math.inf)
            _compare(ledger, second, batch)
            second.wanted[batch] = False
            control.check()
            done += len(batch)
    except Stopped:
        pass
    return done


def _cap(ledger: Ledger) -> None:
    """CP-SAT needs finite domains. One number, beyond any finite bound, stands in for the ends that have one."""
    box = ledger.proved.copy()
    tighten(ledger.program, box, ledger.control.check)
    finite = np.abs(box) < INFINITY
    cap = np.abs(box[finite]).max(initial=0) + 1
    caps = np.maximum(cap // ledger.program.largest_coefficients, np.where(finite, np.abs(box), 0).max(axis=0) + 1)
    for side, direction in ((LOWER, -1), (UPPER, 1)):
        variables = np.flatnonzero(finite[side] & (np.abs(ledger.proved[side]) >= INFINITY))
        ledger.prove(variables, side, direction * caps[variables], Method.CPSAT)


def _whole(ledger: Ledger) -> Block:
    assert ledger.base is not None
    return restrict(ledger.program, np.arange(ledger.program.size), ledger.proved, ledger.base)


def _compare(audit: Ledger, second: Ledger, variables: list[int]) -> None:
    for one, other in ((audit, second), (second, audit)):
        (low, high), (least, most) = one.attained[:, variables], other.proved[:, variables]
        wrong = (low < least) | (high > most)
        if wrong.any():
            variable = variables[int(np.argmax(wrong))]
            raise Disagreement(variable, audit.proved[:, variable].tolist(), second.proved[:, variable].tolist())
