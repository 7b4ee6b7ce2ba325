"""Work that follows the bounds: the cross-check, and the amounts that only a tolerance hides."""

from dataclasses import replace

import numpy as np

from disclosure.auditing.targets import Targets
from disclosure.bounds import Disagreement, Ledger, cross_check, find_bounds
from disclosure.encoding import Encoding
from disclosure.errors import CheckError
from disclosure.rules import Verdict
from disclosure.rules.verdicts import Verdicts
from disclosure.tables.publication import Kind, Publication
from disclosure.tables.table import describe

# The order in which CP-SAT takes the verdicts, most consequential first.
_RANKS = np.argsort(
    [Verdict.EXPOSED, Verdict.NARROW, Verdict.SAFE, Verdict.EXPOSED_ZERO, Verdict.UNDECIDED, Verdict.PUBLISHED]
)


def check_again(ledger: Ledger, targets: Targets, verdicts: Verdicts, number: int | str) -> tuple[int, int]:
    """Have CP-SAT bound `number` rows again, or "all". Returns how many it did, and how many were chosen."""
    rows = np.random.default_rng(0).permutation(np.flatnonzero(targets.variables >= 0))
    rows = rows[np.argsort(_RANKS[verdicts[rows]], kind="stable")][: None if number == "all" else int(number)]
    try:
        return cross_check(ledger, targets.variables[rows].tolist(), ledger.control), len(rows)
    except Disagreement as disagreement:
        nodes = targets.keys.nodes(np.flatnonzero(targets.variables == disagreement.variable))[0]
        place = describe(targets.keys.variables, nodes)
        raise CheckError(f"The cross-check failed for {place}. {disagreement}") from None


def without_tolerance(
    publication: Publication, encoding: Encoding, ledger: Ledger, targets: Targets, verdicts: Verdicts
) -> Verdicts:
    """Call an amount narrow if it would be exposed were the printed amounts exact.

    A tolerance gives every amount some width, even one that is a total less its printed parts. So hold the printed
    amounts where one table that fits has them, and see which hidden ones can still move.
    """
    safe = np.flatnonzero(verdicts == Verdict.SAFE)
    if ledger.base is None or not len(safe):
        return verdicts
    printed = encoding.figure_variables[: len(publication.kinds)][publication.kinds == Kind.EXACT]
    printed, program = printed[printed >= 0], encoding.program
    lower, upper, wanted = program.lower.copy(), program.upper.copy(), np.zeros(program.size, dtype=bool)
    lower[printed] = upper[printed] = ledger.base[printed]
    wanted[targets.variables[safe]] = True
    held = replace(program, lower=lower, upper=upper, solution=ledger.base)
    second = find_bounds(held, ledger.control, wanted=wanted, settled=lambda _, __, ends: ends[0] < ends[1])
    proved, attained, _ = targets.bounds(second)
    verdicts = verdicts.copy()
    verdicts[safe[attained[0, safe] == attained[1, safe]]] = Verdict.UNDECIDED
    verdicts[safe[proved[0, safe] == proved[1, safe]]] = Verdict.NARROW
    return verdicts
