"""Work that follows the bounds: the cross-check, and the amounts that only a tolerance hides."""

from dataclasses import replace

import numpy as np

from disclosure.auditing.targets import BEHIND, Targets
from disclosure.bounds import Control, Disagreement, Ledger, cross_check, find_bounds
from disclosure.bounds.cube import CubeCells, JoinedCells
from disclosure.bounds.settling import as_stated
from disclosure.encoding import Encoding
from disclosure.errors import CheckError
from disclosure.rules import Verdict
from disclosure.rules.verdicts import Verdicts
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.publication import Kind, Publication
from disclosure.tables.variables import describe

# The order in which CP-SAT takes the verdicts, most consequential first.
_RANKS = np.argsort(
    [Verdict.EXPOSED, Verdict.NARROW, Verdict.SAFE, Verdict.EXPOSED_ZERO, Verdict.UNDECIDED, Verdict.PUBLISHED]
)


def check_again(
    encoding: Encoding, ledger: Ledger, cube: CubeCells | None, targets: Targets, verdicts: Verdicts, number: int | str
) -> tuple[int, int]:
    """Have CP-SAT bound `number` rows again, or "all". Returns how many it did, and how many were chosen."""
    checkable = (targets.variables >= 0) | ((targets.variables == BEHIND) & isinstance(cube, JoinedCells))
    rows = np.random.default_rng(0).permutation(np.flatnonzero(checkable))
    rows = rows[np.argsort(_RANKS[verdicts[rows]], kind="stable")][: None if number == "all" else int(number)]
    variables = targets.variables[rows]
    done = 0
    try:
        if ledger.base is not None and (variables >= 0).any():
            stated = as_stated(encoding, ledger.base)
            done = cross_check(ledger, variables[variables >= 0].tolist(), ledger.control, stated)
    except Disagreement as disagreement:
        raise _failure(targets, int(np.argmax(targets.variables == disagreement.variable)), disagreement) from None
    if isinstance(cube, JoinedCells) and ledger.base is not None:
        done += _check_behind(cube, targets, rows[variables == BEHIND], ledger.control)
    return done, len(rows)


def _check_behind(cube: JoinedCells, targets: Targets, rows: Integers, control: Control) -> int:
    for done, row in enumerate(rows.tolist()):
        proved, attained = cube.second_opinion(row, control)
        if control.stopped:
            return done
        for allowed, reached in ((proved, cube.attained[:, row]), (cube.proved[:, row], attained)):
            if reached[0] < allowed[0] or reached[1] > allowed[1]:
                raise _failure(targets, row, Disagreement(row, cube.proved[:, row].tolist(), proved.tolist()))
    return len(rows)


def _failure(targets: Targets, row: int, disagreement: Disagreement) -> CheckError:
    place = describe(targets.keys.variables, targets.keys.nodes(np.array([row]))[0])
    return CheckError(f"The cross-check failed for {place}. {disagreement}")


def without_tolerance(
    publication: Publication, encoding: Encoding, ledger: Ledger, targets: Targets, verdicts: Verdicts
) -> Verdicts:
    """Call an amount narrow if it would be exposed were the printed amounts exact.

    A tolerance gives every amount some width, even one that is a total less its printed parts. So hold the printed
    amounts where one table that fits has them, and see which hidden ones can still move.
    """
    safe = np.flatnonzero(verdicts == Verdict.SAFE)
    if ledger.base is None or not len(safe) or not encoding.cliques.joined:
        return verdicts
    printed = encoding.figure_variables[: len(publication.kinds)][publication.kinds == Kind.EXACT]
    printed, program = printed[printed >= 0], encoding.program
    lower = program.lower.copy()
    upper = program.upper.copy()
    wanted = np.zeros(program.size, dtype=bool)
    lower[printed] = upper[printed] = ledger.base[printed]
    wanted[targets.variables[safe].clip(0)] = True
    wanted[targets.serving] = True
    held = replace(program, lower=lower, upper=upper, solution=ledger.base)
    second = find_bounds(held, ledger.control, wanted=wanted, settled=_moves)
    cube = None if encoding.cliques.whole else JoinedCells(encoding, second, targets.keys.listed)
    if cube is not None:
        cube.bound(_moves)
    proved, attained, _ = targets.bounds(second, cube)
    verdicts = verdicts.copy()
    verdicts[safe[attained[0, safe] == attained[1, safe]]] = Verdict.UNDECIDED
    verdicts[safe[proved[0, safe] == proved[1, safe]]] = Verdict.NARROW
    return verdicts


def _moves(_: Integers, __: Integers, attained: Integers) -> Mask:
    return np.asarray(attained[0] < attained[1])
