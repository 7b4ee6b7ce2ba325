"""Mending from start to end: hide more, write in memory, and audit what was written."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from disclosure.auditing import Result
from disclosure.bounds import Control
from disclosure.bounds.control import Stopped
from disclosure.errors import CHOOSE, CheckError, InputError, Note, Remedy
from disclosure.findings import Decision
from disclosure.phrases import counted, listed, quoted
from disclosure.protection.cost import Cost, why_hidden
from disclosure.protection.layout.building import Changes, Layouts, read_again
from disclosure.protection.layout.drafts import lay_out_draft, mark_note
from disclosure.protection.mending.files import hidden_in, tidy_files
from disclosure.protection.mending.given import Cover, Given, read_draft
from disclosure.protection.mending.mended import Mended
from disclosure.protection.mending.problems import rewritten
from disclosure.protection.mending.search import Mending, mend
from disclosure.protection.refusals import Impossible, unfinished_if_stopped
from disclosure.readers import Upload
from disclosure.tables.publication import UNKNOWN, Kind

_NO_RECALL = "Hiding cannot recall what is already out: if this draft has been seen, the figures hidden now stay known."


def mend_draft(given: Given, control: Control | None = None) -> Mended:
    """Mend what `read_draft` has read.

    Raises `Impossible` where no more hiding makes it safe, and `Unfinished` if the control stops the work.
    """
    control = control or given.settings.control()
    with unfinished_if_stopped(control):
        return _written(given, mend(given, control), control)


def _written(given: Given, found: Mending, control: Control) -> Mended:
    if control.progress is not None:
        control.progress("Auditing the public files", 0, 0)
    cover, tidy, problem = found.cover, tidy_files(given, found.cover), {}
    # A figure counts as hidden only if every file hides it.
    read = Cover(hidden_in(given, tidy), cover.ratios.copy())
    layouts = Layouts()
    if given.problem is None:
        layouts = lay_out_draft(given.sources, given.publication, given.settings, _changes(given, found))
        read.figures[list(layouts.figures)] = False
        read.ratios[list(layouts.ratios)] = False
    else:
        name = given.problem.file.name.removesuffix(".gz")
        problem = {name: rewritten(given.problem, found.own, cover.figures, given.settings.encoding)}
        again = read_draft([Upload(name, problem[name])], replace(given.settings, encoding=None))
        read = Cover(read.figures & again.marked, read.ratios)
    layouts.notes += _check_reading(given, layouts)
    audit = _passed(given, read, found, control)
    notes = (*_notes(given, found), *layouts.notes, *_problem_notes(given, found, problem))
    return Mended(
        _cost(given, found), audit, notes, found.optimal, given, cover, found.own, tidy, layouts.files, problem
    )


def _changes(given: Given, found: Mending) -> Changes:
    figures, ratios = (dict.fromkeys(np.flatnonzero(some).tolist(), given.mark) for some in vars(found.cover).values())
    values = given.publication.values[found.cover.figures] / 10 ** (given.publication.release.decimals or 0)
    secrets = {*values.tolist(), *found.likely} - {0}
    note = mark_note(given.mark, given.least)
    return Changes(figures, ratios, given.mark, (note,), given.threshold, secrets, given.choices.vouch)


def _check_reading(given: Given, layouts: Layouts) -> Iterator[str]:
    """What lay behind a workbook is gone, and so are the numbers that were not read. Any other doubt stands."""
    warnings = given.publication.warnings
    if layouts.files:
        others = [one for one in given.sources if not any(one is built for built in layouts.sources)]
        try:
            again = read_again(layouts, others, replace(given.settings, marks=given.marks())).warnings
        except InputError as error:
            yield "The layout was read back cell by cell. Another audit of it would need help: " + error.message
        else:
            # With more hidden, fewer figures rule out another reading. Those of the draft have done so.
            reasons = {warning.reason for warning in warnings}
            warnings = tuple(one for one in again if one.certain or one.reason in reasons)
            yield from ("Another audit of the layout will ask: " + one.text for one in again if one not in warnings)
    if warnings:
        raise Impossible("The mended tables cannot be called safe. " + warnings[0].text)


def _passed(given: Given, read: Cover, found: Mending, control: Control) -> Result:
    settings = given.settings
    work: dict[str, Any] = {"engine": settings.engine, "layer": settings.layer, "cross_check": settings.cross_check}
    work["verdicts_only"] = not given.choices.exact_bounds
    try:
        audit = given.audit(read, control, found.hints, **work)
    except Stopped:  # the pattern has passed this audit once
        audit = given.audit(read, control.extended(), found.hints, **work)
    if audit.decision is Decision.UNDECIDED:
        raise Impossible("The audit of the protected files left figures undecided, so there is no release.")
    if audit.decision is not Decision.SAFE or len(read) != len(found.cover):
        raise CheckError("The protected files failed their audit.")
    return audit


def _cost(given: Given, found: Mending) -> Cost:
    publication = given.publication
    hidden = (given.marked & ~publication.unprinted) | found.cover.figures
    exact, rounded = (int(((publication.kinds == kind) & ~hidden).sum()) for kind in (Kind.EXACT, Kind.ROUNDED))
    total = int(publication.values[hidden & (publication.values != UNKNOWN)].sum())
    return Cost(
        exact + rounded + int(hidden.sum()),
        exact,
        rounded,
        withheld=int(hidden.sum()),
        withheld_sum=total / 10 ** (publication.release.decimals or 0),
        secondary=int((found.cover.figures & ~found.own).sum()),
    )


def _notes(given: Given, found: Mending) -> Iterator[str]:
    cover, publication = found.cover, given.publication
    marked = f"The draft hides {counted(int((given.marked & ~given.publication.unprinted).sum()), 'figure')}"
    if not len(cover):
        yield f"{marked}, and was safe as it stood."
    else:
        own, ratios = int(found.own.sum()), int(cover.ratios.sum())
        more = f"{marked}. Hidden besides: {why_hidden(own, int(cover.figures.sum()) - own)}"
        yield more + (f", with {counted(ratios, 'percentage')}." if ratios else ".")
        figures = np.flatnonzero(cover.figures).tolist()
        if figures:
            yield f"Now hidden as {quoted(given.mark)}: {listed(map(publication.label, figures), 6)}."
        yield _how_few(given, found)
        yield _NO_RECALL
    yield from _outsider_notes(given, found)
    yield from publication.release.notes
    yield from (line.text for line in publication.release.account if line.text not in publication.release.notes)


def _how_few(given: Given, found: Mending) -> str:
    if found.optimal:
        plain = given.problem is None and given.choices.cost != "sum"
        return f"No safe pattern that keeps the draft's marks {'hides fewer figures' if plain else 'costs less'}."
    if found.cut_short:
        return "The search was cut short, so this release may hide more than needed."
    return "The search was not exhaustive, so another pattern may cost less."


def _outsider_notes(given: Given, found: Mending) -> Iterator[str]:
    if not given.informed:
        yield "The release withstands the basic outsider, who neither adds up hidden figures nor knows which are zero."
        return
    ways = (
        Remedy("If no mark hides a zero, say so, as in", marks=[f"{given.mark}=1.."]),
        Remedy("or give the true values, with", status=CHOOSE, hidden=CHOOSE),
    )
    if found.unproved:
        yield Note(
            "The release withstands an outsider who adds up hidden figures. The draft does not say which of them are "
            f"zero, and for {counted(found.unproved, 'figure')} it is not proved that knowing that gives nothing away.",
            *ways,
        )
    else:
        yield (
            "The release withstands the informed outsider, who adds up hidden figures and knows which of them are "
            "zero, whichever table lies behind the draft."
        )
    if found.for_zeros:
        cause = f"Hidden only because one of the draft's marks may be a zero: {counted(found.for_zeros, 'figure')}."
        yield Note(cause, *ways)


def _problem_notes(given: Given, found: Mending, problem: dict[str, bytes]) -> Iterator[str]:
    if given.problem is None:
        return
    cost = given.problem.parsed.fields["cost"].numbers()[found.cover.figures].sum()
    yield f"By the file's own costs, the further cells cost {np.format_float_positional(cost, 4, trim='-')}."
    yield f"{listed(problem)} is written again with their statuses. It holds true values, so it is confidential."
    if given.counts and given.settings.threshold is None:
        yield Note(
            "The file's statuses say what is primary.", Remedy("To hide small counts too, give", threshold=CHOOSE)
        )
