"""The record of an audit: how it went, and everything that its verdicts rest on."""

from collections.abc import Sequence

import numpy as np

from disclosure import __version__
from disclosure.auditing.targets import as_printed
from disclosure.bounds import Control
from disclosure.encoding import Encoding
from disclosure.errors import mention
from disclosure.findings import Input, Record, Work
from disclosure.phrases import counted, listed
from disclosure.rules import Policy, SmallSums, Verdict
from disclosure.settings import Settings
from disclosure.tables.margins import Family
from disclosure.tables.publication import Kind, Publication, Subject, release_of
from disclosure.tables.release import Release
from disclosure.tables.tiers import column_names


def record_of(
    work: Work,
    sums: SmallSums,
    cross_checked: tuple[int, int] | None,
    settings: Settings,
    inputs: tuple[Input, ...],
    control: Control,
) -> Record:
    subject, encoding, cliques = work.subject, work.encoding, work.encoding.cliques
    release = release_of(subject)
    undone = (work.rows.verdicts == Verdict.UNDECIDED).any() or not sums.certain.all()
    undone |= cross_checked is not None and cross_checked[0] < cross_checked[1]
    return Record(
        version=__version__,
        inputs=inputs,
        settings=settings.plain(),
        margins=None if release.margins is None else _named(column_names(release.variables), release.margins),
        figures=len(release.figures),
        threshold=work.policy.threshold,
        route=str(encoding.route),
        reason=encoding.reason,
        assumptions=_assumptions(subject, release, settings, work.policy),
        fitted=work.ledger.base is not None,
        stopped=work.ledger.stopped or bool(control.stopped and undone),
        interrupted=control.cancelled,
        cross_checked=cross_checked,
        cliques=() if cliques.whole else _named([one.name for one in release.variables], cliques.margins),
        account=release.account,
        warnings=subject.warnings if isinstance(subject, Publication) else (),
        unchecked=_count_unchecked(as_printed(subject), encoding),
        noisy=work.policy.noisy,
    )


def _named(names: Sequence[str], family: Family) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(names[place] for place in margin) for margin in family)


def _assumptions(subject: Subject, release: Release, settings: Settings, policy: Policy) -> tuple[str, ...]:
    notes = list(release.notes)
    if release.known is not None:
        notes.append(f"An outsider already knows bounds on {counted(len(release.known), 'figure')}.")
    if release.decimals is None:
        small = {1: "No count is small", 2: "A count of 1 is small"}.get(policy.threshold)
        large = ", and an exposed count that is not small is no finding" if policy.only_small else ""
        notes.append(f"{small or f'Counts from 1 to {policy.threshold - 1:,} are small'}{large}.")
    elif settings.only_small or settings.threshold:
        rules = mention("threshold") + " and " + mention("only_small")
        notes.append(rules + " are for counts, and were not applied to these amounts.")
    if policy.noisy:
        notes.append("Under noise, a small count is a finding if it is pinned, and not merely for being small.")
    if policy.sensitive:
        notes.append(f"Every published group was checked for sharing one category of {listed(policy.sensitive)}.")
    return (*notes, *(_protection(subject, settings) if isinstance(subject, Publication) else ()))


def _count_unchecked(publication: Publication, encoding: Encoding) -> int:
    """Count the hidden cells that no other figure, sum or ratio speaks of. A total may have been missed in reading."""
    program, cells = encoding.program, encoding.cliques.size
    hidden = encoding.figure_variables[: len(publication.kinds)][publication.kinds == Kind.HIDDEN]
    hidden = np.unique(hidden[(hidden >= 0) & (hidden < cells)])
    if not len(hidden):
        return 0
    printed = encoding.figure_variables[: len(publication.kinds)][publication.kinds != Kind.HIDDEN]
    spoken = np.isin(hidden, np.concatenate([printed, encoding.terms.ravel()]))
    # A layout adds sums of which nothing is said.
    idle = np.arange(program.size) >= cells
    named = np.concatenate([encoding.figure_variables, encoding.terms.ravel(), encoding.shared])
    idle[named[named >= 0]] = False
    stating = program.matrix @ idle == 0
    rows, _, owners = program.column_entries(hidden)
    spoken[owners[stating[rows]]] = True
    return int((~spoken).sum())


def _protection(publication: Publication, settings: Settings) -> list[str]:
    levels = {"lower": settings.lower_protection, "upper": settings.upper_protection}
    levels["sliding"] = settings.sliding_protection
    given = [f"{side} {level}" for side, level in levels.items() if level is not None]
    if publication.protection is not None:
        given.append("the file's, where stricter" if given else "the file's")
    notes = []
    if given:
        guarded = "primary" if publication.primary.any() else "hidden or rounded"
        notes.append(f"Protection levels for each {guarded} figure: {', '.join(given)}.")
    elif publication.release.decimals is not None:
        notes.append("No protection level was given, so an amount is safe if it can take two values, however close.")
    if publication.tolerance:
        notes.append("A hidden amount that the printed ones fix, but for that tolerance, is narrow.")
    return notes
