"""An audit: read, encode, bound, judge."""

import itertools
import time
from collections.abc import Iterable, Sequence
from typing import Any

from disclosure import evidence
from disclosure.auditing.bounding import bound_rows
from disclosure.auditing.differences import with_differences
from disclosure.auditing.hints import Hints
from disclosure.auditing.inputs import find_sources, fingerprints, read_subject
from disclosure.auditing.likely_marks import with_likely_marks
from disclosure.auditing.policy import axes_to_check, margins_asked, policy_for
from disclosure.auditing.recording import record_of
from disclosure.auditing.result import Result
from disclosure.auditing.second_opinions import check_again
from disclosure.auditing.small_sums import find_small_sums
from disclosure.auditing.targets import as_printed, find_keys
from disclosure.bounds import UPPER, Control, Infeasible, Ledger
from disclosure.bounds.settling import settled_encoding
from disclosure.encoding import Encoding
from disclosure.encoding.encode import cliques_for
from disclosure.errors import InputError
from disclosure.findings import Input, Work
from disclosure.findings.keys import Keys
from disclosure.findings.rows import Rows
from disclosure.readers.formats.dispatch import Source
from disclosure.rules import Groups, find_groups, find_small_counts
from disclosure.settings import Settings
from disclosure.tables.publication import Subject, release_of
from disclosure.tables.release import Release
from disclosure.tables.table import Table


def audit(table: Source, margins: Any = None, **settings: Any) -> Result:
    """Bound every cell of a confidential table, as an outsider could from these margins of it.

    `table` is a path, a DataFrame, a Series, a crosstab or an array. Give `margins=[("age", "sex"), ("age", "race")]`,
    or `order=2` for all two-way margins. Every option of the command is a keyword, such as `records=True`,
    `variables`, `count`, `where`, `known`, `threshold`, `sensitive` and `time_limit`; docs/reference.md lists them.

    Bad input raises `InputError`. A time limit or Ctrl-C gives a partial result, whose statements are all true.
    """
    # A forgotten pair of brackets would audit less than is released.
    if isinstance(margins, tuple) and margins[1:] and all(isinstance(x, str) and "*" not in x for x in margins):
        raise InputError(
            f"margins={margins} may be one margin or several. Write margins=[{margins}] for one, "
            f"or margins={list(margins)} for a margin of each variable alone."
        )
    return audit_sources([table], Settings.of({"margins": margins, **settings}))


def audit_published(tables: Source | Sequence[Source], **settings: Any) -> Result:
    """Bound every cell and every hidden or rounded figure, from tables as an outsider sees them.

    The tables are linked through the variables that they share. Every option of the command is a keyword, such as
    `marks={"*": (1, 4)}`, `rounding="nearest:5"`, `preset` and `hierarchies`; docs/reference.md lists them.
    """
    sources = list(tables) if isinstance(tables, list | tuple) else [tables]
    return audit_sources(sources, Settings.of({**settings, "published": True}))


def audit_sources(sources: Sequence[Source], settings: Settings, control: Control | None = None) -> Result:
    """Read and audit. A `control` from `settings.control` adds progress, cancelling or an executor."""
    started = time.monotonic()
    control = control or settings.control()
    sources = find_sources(sources, settings)
    subject = read_subject(sources, settings)
    return audit_release(subject, settings, control, inputs=fingerprints(sources, settings, subject), started=started)


def audit_release(
    subject: Subject,
    settings: Settings | None = None,
    control: Control | None = None,
    *,
    inputs: tuple[Input, ...] = (),
    started: float | None = None,
    moves: Iterable[Table] = (),
    hints: Hints | None = None,
) -> Result:
    """Audit what is already in memory, under the settings for rules and work. Prior knowledge is the release's own.

    `moves` are listed changes to the true table that fit, for tables too interwoven for the audit to find its own.
    `hints` are such changes in any release. All are checked.
    """
    started = started or time.monotonic()
    settings = settings or Settings()
    control = control or settings.control()
    subject = with_likely_marks(subject, settings, control)
    release = release_of(subject)
    policy = policy_for(subject, settings)
    sensitive = axes_to_check(release, policy)
    if control.progress is not None:
        control.progress("Setting up the equations", 0, 0)
    with control.cancelling_on_interrupt():
        try:
            asked = margins_asked(release, sensitive)
            encoding = settled_encoding(release, settings.engine, settings.layer, asked, control)
            hinted = None if hints is None else hints.on(encoding)
            moves = itertools.chain(moves, () if hints is None else hints.tables(release.variables))
            bounded = bound_rows(
                subject, encoding, policy, control, verdicts_only=settings.verdicts_only, moves=moves, hinted=hinted
            )
        except Infeasible:
            raise InputError(evidence.find_conflict(subject, control).message) from None
        targets, ledger, cube, rows = bounded
        checked = None
        if settings.cross_check:
            checked = check_again(encoding, ledger, cube, targets, rows.verdicts, settings.cross_check)
        groups = disclosed_groups(release, sensitive, encoding, ledger, rows)
        small = find_small_counts(release, policy.threshold)
        sums = find_small_sums(as_printed(subject), encoding, ledger, policy, hinted)
        sums = with_differences(sums, encoding, ledger, policy)
    seconds = time.monotonic() - started
    work = Work(subject, encoding, ledger, rows, targets.variables, seconds, targets.demands, policy, cube)
    return Result(rows, small, groups, sums, record_of(work, sums, checked, settings, inputs, control), work)


def rows_of(subject: Subject, settings: Settings) -> Keys:
    """Return the rows that an audit will have, without doing it."""
    release = release_of(subject)
    asked = margins_asked(release, axes_to_check(release, policy_for(subject, settings)))
    return find_keys(subject, cliques_for(release, settings.engine, settings.layer, asked))


def disclosed_groups(release: Release, axes: Sequence[int], encoding: Encoding, ledger: Ledger, rows: Rows) -> Groups:
    if rows.keys.listed is None:
        return find_groups(release, axes, rows.proved[UPPER, : release.size], rows.attained[UPPER, : release.size])
    cliques = encoding.cliques
    return find_groups(
        release, axes, ledger.proved[UPPER, : cliques.size], ledger.attained[UPPER, : cliques.size], cliques
    )
