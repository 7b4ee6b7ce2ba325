"""Questions that follow an audit: other margins, what they change, and a second opinion."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from disclosure.auditing.result import Result
from disclosure.auditing.second_opinions import check_again
from disclosure.auditing.targets import find_targets
from disclosure.bounds import Control
from disclosure.encoding.encode import route_for
from disclosure.encoding.route import Route
from disclosure.errors import InputError
from disclosure.rules import Verdict
from disclosure.settings import Settings
from disclosure.tables.margins import named_family
from disclosure.tables.publication import Subject, release_of
from disclosure.tables.release import Release, release_margins
from disclosure.tables.table import Integers
from disclosure.tables.tiers import column_names


@dataclass(frozen=True, eq=False)
class Shift:
    """The rows of two audits of one table, by what became of them. An undecided row is never called cleared."""

    cleared: Integers  # were certain findings, and are none
    raised: Integers  # were no certain findings, and are
    undecided: Integers  # have no verdict in the second audit


def with_margins(release: Release, margins: Iterable[Iterable[str]]) -> Release:
    """Return the release of other margins of the same table, with the same prior knowledge."""
    table = release.table
    if table is None:
        raise InputError("Other margins need the confidential table. Audit it, and not what was published.")
    return release_margins(table, named_family(margins, column_names(table.variables)), release.known)


def route_of(subject: Subject, settings: Settings) -> tuple[Route, str]:
    """Return the route that an audit would take, and why, without setting up its equations."""
    return route_for(release_of(subject), settings.engine, settings.layer)


def shift(before: Result, after: Result) -> Shift:
    if before.variables != after.variables or len(before.rows) != len(after.rows):
        raise InputError("These audits are of different tables, so their cells cannot be matched.")
    was, now = (one.rows.findings & (one.rows.verdicts != Verdict.UNDECIDED) for one in (before, after))
    undecided = after.rows.verdicts == Verdict.UNDECIDED
    return Shift(np.flatnonzero(was & ~after.rows.findings), np.flatnonzero(now & ~was), np.flatnonzero(undecided))


def cross_checked(result: Result, number: int | str, control: Control) -> Result:
    """Return the result as `--cross-check` would have given it. A disagreement raises `CheckError`."""
    work = result.behind
    targets = find_targets(work.subject, work.encoding, work.policy)
    ledger = work.ledger.under(control)
    checked = check_again(work.encoding, ledger, work.cube, targets, result.rows.verdicts, number)
    settings = {**result.record.settings, "cross_check": number}
    return replace(result, record=replace(result.record, settings=settings, cross_checked=checked))
