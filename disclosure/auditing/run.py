"""An audit: read, encode, bound, judge."""

import itertools
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from disclosure import __version__, evidence
from disclosure.auditing.assumptions import assumptions, count_unchecked
from disclosure.auditing.differences import with_differences
from disclosure.auditing.hints import Hints
from disclosure.auditing.inputs import find_sources, fingerprints, read_subject
from disclosure.auditing.likely_marks import with_likely_marks
from disclosure.auditing.result import Result
from disclosure.auditing.second_opinions import check_again, without_tolerance
from disclosure.auditing.small_sums import find_small_sums
from disclosure.auditing.targets import Targets, as_printed, find_keys, find_targets
from disclosure.bounds import UPPER, Control, Infeasible, Ledger, Method, find_bounds
from disclosure.bounds.cube import CubeCells, JoinedCells, cube_cells, inhabited_cells
from disclosure.bounds.hinted import Hinted
from disclosure.bounds.settling import settled_encoding
from disclosure.encoding import Encoding, Route
from disclosure.encoding.encode import cliques_for
from disclosure.errors import InputError, Remedy, mention
from disclosure.findings import Input, Record, Work
from disclosure.findings.keys import Keys
from disclosure.findings.rows import Rows
from disclosure.readers.formats.dispatch import Source
from disclosure.rules import Groups, Policy, Verdict, are_findings, find_groups, find_small_counts, judge
from disclosure.rules.groups import margins_to_check, sensitive_axes
from disclosure.settings import Settings
from disclosure.tables.limits import check_shape, past_limit
from disclosure.tables.margins import Family
from disclosure.tables.publication import Publication, Subject, release_of
from disclosure.tables.release import Release
from disclosure.tables.table import Table
from disclosure.tables.tiers import column_names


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
    started, control = time.monotonic(), control or settings.control()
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
    started, settings = started or time.monotonic(), settings or Settings()
    control = control or settings.control()
    subject = with_likely_marks(subject, settings, control)
    release = release_of(subject)
    policy = _policy(subject, release, settings)
    sensitive = _sensitive_axes(release, policy)
    if control.progress is not None:
        control.progress("Setting up the equations", 0, 0)
    with control.cancelling_on_interrupt():
        try:
            encoding = settled_encoding(release, settings.engine, settings.layer, _asked(release, sensitive), control)
        except Infeasible:
            raise InputError(evidence.find_conflict(subject, control).message) from None
        targets = find_targets(subject, encoding, policy)
        hinted = None if hints is None else hints.on(encoding)
        moves = itertools.chain(moves, () if hints is None else hints.tables(release.variables))
        ledger, cube = _bound(subject, encoding, targets, policy, settings.verdicts_only, control, moves, hinted)
        unlisted = isinstance(cube, JoinedCells) and release.truth is None and targets.keys.listed is not None
        inhabited = inhabited_cells(encoding, ledger) if unlisted else None
        if inhabited is not None and len(inhabited):
            targets = find_targets(subject, encoding, policy, inhabited)
            cube = JoinedCells(encoding, ledger, targets.keys.listed)
            cube.bound(targets.settled_rows(policy, settings.verdicts_only))
        rows = _judge(subject, encoding, ledger, cube, targets, policy)
        checked = None
        if settings.cross_check:
            checked = check_again(encoding, ledger, cube, targets, rows.verdicts, settings.cross_check)
        groups = disclosed_groups(release, sensitive, encoding, ledger, rows)
        small = find_small_counts(release, policy.threshold)
        sums = find_small_sums(as_printed(subject), encoding, ledger, policy, hinted)
        sums = with_differences(sums, encoding, ledger, policy)
    undone = (rows.verdicts == Verdict.UNDECIDED).any() or (checked is not None and checked[0] < checked[1])
    undone |= not sums.certain.all()
    record = Record(
        version=__version__,
        inputs=inputs,
        settings=settings.plain(),
        margins=None if release.margins is None else _named(column_names(release.variables), release.margins),
        figures=len(release.figures),
        threshold=policy.threshold,
        route=str(encoding.route),
        reason=encoding.reason,
        assumptions=assumptions(subject, release, settings, policy),
        fitted=ledger.base is not None,
        stopped=ledger.stopped or bool(control.stopped and undone),
        interrupted=control.cancelled,
        cross_checked=checked,
        cliques=() if encoding.cliques.whole else _named([v.name for v in release.variables], encoding.cliques.margins),
        account=release.account,
        warnings=subject.warnings if isinstance(subject, Publication) else (),
        unchecked=count_unchecked(as_printed(subject), encoding),
        noisy=policy.noisy,
    )
    seconds = time.monotonic() - started
    work = Work(subject, encoding, ledger, rows, targets.variables, seconds, targets.demands, policy, cube)
    return Result(rows, small, groups, sums, record, work)


def rows_of(subject: Subject, settings: Settings) -> Keys:
    """Return the rows that an audit will have, without doing it."""
    release = release_of(subject)
    asked = _asked(release, _sensitive_axes(release, _policy(subject, release, settings)))
    return find_keys(subject, cliques_for(release, settings.engine, settings.layer, asked))


def disclosed_groups(release: Release, axes: Sequence[int], encoding: Encoding, ledger: Ledger, rows: Rows) -> Groups:
    if rows.keys.listed is None:
        return find_groups(release, axes, rows.proved[UPPER, : release.size], rows.attained[UPPER, : release.size])
    cliques = encoding.cliques
    return find_groups(
        release, axes, ledger.proved[UPPER, : cliques.size], ledger.attained[UPPER, : cliques.size], cliques
    )


def _policy(subject: Subject, release: Release, settings: Settings) -> Policy:
    policy = settings.policy(subject.threshold if isinstance(subject, Publication) else None)
    if isinstance(subject, Publication) and subject.noisy:
        policy = replace(policy, only_small=True, noisy=True)
    # No amount is a small count, and so none is excused for being a large one.
    return policy if release.decimals is None else replace(policy, threshold=1, only_small=False)


def _sensitive_axes(release: Release, policy: Policy) -> list[int]:
    if policy.sensitive and (release.decimals is not None or release.relations is not None):
        raise InputError(
            mention("sensitive") + " needs counts of people by named variables.",
            Remedy("Audit the table of counts with it, or leave out", sensitive=None),
        )
    return sensitive_axes(policy.sensitive, release.variables, release.account)


def _asked(release: Release, sensitive: list[int]) -> Family:
    """Within the limit on cells, those of the cube decide whether a group is disclosed."""
    asked = () if not past_limit(release.size) else margins_to_check(release, sensitive)
    for margin in asked:
        check_shape({release.variables[axis].name: release.shape[axis] for axis in margin})
    return asked


def _named(names: Sequence[str], family: Family) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(names[place] for place in margin) for margin in family)


def _bound(
    subject: Subject,
    encoding: Encoding,
    targets: Targets,
    policy: Policy,
    verdicts_only: bool,
    control: Control,
    moves: Iterable[Table],
    hinted: Hinted | None,
) -> tuple[Ledger, CubeCells | None]:
    """Bound the variables of the program, and then the cells of the cube that are none of them."""
    program, cliques = encoding.program, encoding.cliques
    wanted, settled = targets.wanted(program.size), targets.settled(program.size, policy, verdicts_only)
    plain = encoding.route is Route.CPSAT
    try:
        ledger = find_bounds(program, control, wanted=wanted, settled=settled, plain=plain, hinted=hinted)
    except Infeasible:
        raise InputError(evidence.find_conflict(subject, control).message) from None
    if encoding.settled is not None:
        ledger.methods[encoding.terms] = np.maximum(ledger.methods[encoding.terms], Method.PROPAGATION)
    if cliques.whole:
        return ledger, None
    cube = cube_cells(encoding, ledger, targets.keys.listed, moves)
    cube.bound(targets.settled_rows(policy, verdicts_only))
    return cube.ledger, cube


def _judge(
    subject: Subject, encoding: Encoding, ledger: Ledger, cube: CubeCells | None, targets: Targets, policy: Policy
) -> Rows:
    proved, attained, methods = targets.bounds(ledger, cube)
    verdicts = judge(proved, attained, targets.demands, policy)
    if isinstance(subject, Publication) and subject.tolerance:
        verdicts = without_tolerance(subject, encoding, ledger, targets, verdicts)
    findings = are_findings(verdicts, proved, attained, targets.demands, policy)
    # A printed sum that is small is listed with the small counts of the margins, whether or not it has a row.
    findings[targets.keys.cells :] &= verdicts[targets.keys.cells :] != Verdict.PUBLISHED
    amounts = not encoding.program.integral
    return Rows(targets.keys, targets.values, proved, attained, verdicts, findings, methods, encoding.unit, amounts)
