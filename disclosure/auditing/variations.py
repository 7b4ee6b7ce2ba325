"""Questions that follow an audit: what other margins change, and a second opinion."""

from dataclasses import dataclass, replace

import numpy as np

from disclosure.auditing.result import Result
from disclosure.auditing.second_opinions import check_again
from disclosure.auditing.targets import find_targets
from disclosure.bounds import Control
from disclosure.errors import InputError
from disclosure.rules import Verdict
from disclosure.tables.arrays import Integers


@dataclass(frozen=True, eq=False)
class Shift:
    """The rows of two audits of one table, by what became of them. An undecided row is never called cleared."""

    cleared: Integers  # were certain findings, and are none
    raised: Integers  # were no certain findings, and are
    undecided: Integers  # have no verdict in the second audit


def shift(before: Result, after: Result) -> Shift:
    if before.variables != after.variables or len(before.rows) != len(after.rows):
        raise InputError("These audits are of different tables, so their cells cannot be matched.")
    was, now = (one.rows.findings & (one.rows.verdicts != Verdict.UNDECIDED) for one in (before, after))
    undecided = after.rows.verdicts == Verdict.UNDECIDED
    return Shift(np.flatnonzero(was & ~after.rows.findings), np.flatnonzero(now & ~was), np.flatnonzero(undecided))


def cross_checked(result: Result, number: int | str, control: Control) -> Result:
    """Return the result as `--cross-check` would have given it. A disagreement raises `CheckError`."""
    work = result.behind
    targets = find_targets(work.subject, work.encoding, work.policy, result.rows.keys)
    ledger = work.ledger.under(control)
    checked = check_again(work.encoding, ledger, work.cube, targets, result.rows.verdicts, number)
    settings = {**result.record.settings, "cross_check": number}
    return replace(result, record=replace(result.record, settings=settings, cross_checked=checked))
