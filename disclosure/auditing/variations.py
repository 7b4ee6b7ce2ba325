"""Questions that follow an audit: other margins, what they change, and a second opinion."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from disclosure.auditing.result import Result
from disclosure.auditing.second_opinions import check_again
from disclosure.auditing.targets import find_targets
from disclosure.bounds import Control
from disclosure.encoding.route import Route, choose_route
from disclosure.encoding.sums import merge_figures
from disclosure.errors import InputError
from disclosure.rules import Verdict
from disclosure.settings import Settings
from disclosure.tables.margins import named_family
from disclosure.tables.publication import Subject, release_of
from disclosure.tables.release import Release, release_margins
from disclosure.tables.table import Integers, Table


@dataclass(frozen=True, eq=False)
class Shift:
    """The rows of two audits of one table, by what became of them. An undecided row is never called cleared."""

    cleared: Integers  # were certain findings, and are none
    raised: Integers  # were no certain findings, and are
    undecided: Integers  # have no verdict in the second audit


def with_margins(release: Release, margins: Iterable[Iterable[str]]) -> Release:
    """Return the release of other margins of the same table, with the same prior knowledge."""
    if release.truth is None:
        raise InputError("Other margins need the confidential table. Audit it, and not what was published.")
    table = Table(release.variables, release.truth.reshape(release.shape), release.notes)
    return release_margins(table, named_family(margins, table.names), release.known)


def route_of(subject: Subject, settings: Settings) -> tuple[Route, str]:
    """Return the route that an audit would take, and why, without setting up its equations."""
    release = release_of(subject)
    choice = choose_route(release, merge_figures(release.variables, release.given)[0], settings.engine, settings.layer)
    return choice.route, choice.reason


def shift(before: Result, after: Result) -> Shift:
    if before.variables != after.variables or len(before.rows) != len(after.rows):
        raise InputError("These audits are of different tables, so their cells cannot be matched.")
    was, now = (one.rows.findings & (one.rows.verdicts != Verdict.UNDECIDED) for one in (before, after))
    undecided = after.rows.verdicts == Verdict.UNDECIDED
    return Shift(np.flatnonzero(was & ~after.rows.findings), np.flatnonzero(now & ~was), np.flatnonzero(undecided))


def cross_checked(result: Result, number: int | str, control: Control) -> Result:
    """Return the result as `--cross-check` would have given it. A disagreement raises `CheckError`."""
    work = result.behind
    ledger = copy.copy(work.ledger)
    ledger.control = control  # the audit's own clock may have run out
    checked = check_again(ledger, find_targets(work.subject, work.encoding, work.policy), result.rows.verdicts, number)
    settings = {**result.record.settings, "cross_check": number}
    return replace(result, record=replace(result.record, settings=settings, cross_checked=checked))
