"""Protection from start to end: read, choose, write in memory, and audit what was written."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from disclosure.auditing import Result, Settings
from disclosure.auditing.hints import Hints
from disclosure.bounds import Control
from disclosure.bounds.control import Stopped
from disclosure.errors import CHOOSE, CheckError, InputError, Note, Remedy, mention
from disclosure.findings import Decision
from disclosure.phrases import counted, listed, quoted
from disclosure.protection import outsider
from disclosure.protection.checking import audit_files
from disclosure.protection.cost import cost_of_draft, cost_of_margins, why_hidden
from disclosure.protection.draft import Draft, first_draft
from disclosure.protection.layout.releases import lay_out_release
from disclosure.protection.margins.selection import by_margins
from disclosure.protection.margins.trials import as_printed
from disclosure.protection.mending.given import Given, read_draft
from disclosure.protection.mending.mended import Mended
from disclosure.protection.mending.run import mend_draft
from disclosure.protection.noise.run import by_noise
from disclosure.protection.patterns.run import Shared, by_suppression
from disclosure.protection.presenting import about_presentation, check_presentation, presented
from disclosure.protection.protected import Protected
from disclosure.protection.public_files import PublicFiles, in_words, public_files
from disclosure.protection.refusals import Impossible, Unfinished
from disclosure.protection.request import Request, read_request
from disclosure.protection.rounding import Rounded, roundings
from disclosure.protection.suppression import Suppression
from disclosure.readers import described_format
from disclosure.readers.formats.dispatch import Source
from disclosure.settings import CHOICES, Choices, Way
from disclosure.settings.protection import other_way
from disclosure.tables.variables import describe


def protect(table: Source | Sequence[Source], margins: Any = None, *, by: str, **options: Any) -> Protected | Mended:
    """Return a release of a confidential table whose audit has no finding. Nothing is written until `save`.

    `by` is "margins", "suppression", "rounding" or "noise". The table, `margins`, `order` and the rules are as for
    `audit`, and every other option of the command is a keyword; docs/reference.md lists them.
    With `published=True`, or a JJ file, `table` is a draft or a list of them, which is mended: see docs/draft.md.

    Raises `InputError` for bad input, where this way cannot make the release safe, and when `time_limit` runs out.
    """
    choices = Choices(**{name: value for name, value in options.items() if name in CHOICES})
    settings = Settings.of({"margins": margins, **{n: value for n, value in options.items() if n not in CHOICES}})
    way, control = find_way(by, settings, choices), settings.control()
    sources = list(table) if isinstance(table, list | tuple) else [table]
    return protect_interruptibly(read_input(sources, settings, choices), way, control)


def read_input(sources: Sequence[Source], settings: Settings, choices: Choices | None = None) -> Request | Given:
    """Read a draft, or else the one confidential table. A JJ file is a draft, as it says what is hidden."""
    if settings.published or "JJ" in map(described_format, sources):
        return read_draft(sources, settings, choices)
    if len(sources) != 1:
        way = Remedy("Name one table, or add", "to mend drafts", published=True)
        raise InputError(f"{len(sources)} files were given.", way)
    return read_request(sources[0], settings, choices)


def protect_interruptibly(request: Request | Given, way: Way, control: Control) -> Protected | Mended:
    """Let Ctrl-C end the search with the best release so far. Before there is one, it interrupts as usual."""
    if isinstance(request, Given) and way is not Way.SUPPRESSION:
        raise InputError("A draft can be mended only by hiding more.", Remedy("Give", by="suppression"))
    try:
        with control.cancelling_on_interrupt():
            if isinstance(request, Given):
                return mend_draft(request, control)
            return protect_request(request, way, control)
    except Unfinished:
        if control.cancelled:
            raise KeyboardInterrupt from None
        raise


def find_way(name: str, settings: Settings, choices: Choices) -> Way:
    """Return the way of this name, and refuse the options that it would ignore."""
    if name not in tuple(Way):
        raise InputError(mention("by") + f" cannot be {quoted(name)}. Give margins, suppression, rounding or noise.")
    way = Way(name)
    choices.check_for(way)
    if settings.marks is not None and way is not Way.SUPPRESSION and not settings.published:
        raise other_way("marks", (Way.SUPPRESSION,))
    if settings.ptable is not None and way is not Way.NOISE:
        raise other_way("ptable", (Way.NOISE,))
    return way


def protect_request(request: Request, way: Way, control: Control | None = None) -> Protected:
    """Protect what `read_request` has read. Choices that belong to other ways are ignored.

    Raises `Impossible` where this way cannot make the release safe, and `Unfinished` if the control stops the work.
    """
    control = control or request.settings.control()
    _check_fit(request, way)
    if way == Way.ROUNDING and request.choices.must_publish:
        remedy = Remedy("Leave out", must_publish=None)
        raise Impossible("Rounding changes every margin, so none can be printed exactly.", remedy)
    ways = {Way.MARGINS: _margins, Way.SUPPRESSION: _suppression, Way.ROUNDING: _rounding, Way.NOISE: by_noise}
    try:
        return _with_layout(ways[way](request, control), request)
    except Stopped:
        cause = "The work was interrupted" if control.cancelled else "The time ran out"
        remedies = [] if control.cancelled else [Remedy("Allow more with", time_limit=CHOOSE)]
        raise Unfinished(f"{cause} before a release had passed its audit, so there is none.", *remedies) from None


def _with_layout(protected: Protected, request: Request) -> Protected:
    layouts = lay_out_release(request, protected.draft, protected.files, by_margins=protected.way is Way.MARGINS)
    return replace(protected, layout=layouts.files, notes=(*protected.notes, *layouts.notes))


def _check_fit(request: Request, way: Way) -> None:
    """Refuse a way that would have to ignore a part of the input."""
    stated = request.stated
    if way is Way.ROUNDING and (request.further or request.signed):
        raise Impossible("Several amounts, and negative sums, can be protected only by suppression.")
    if way is Way.ROUNDING and stated is not None and (stated.kept | stated.secondary).any():
        raise Impossible("The file says that some figures must be printed exactly or hidden. Only suppression can.")
    if way in (Way.MARGINS, Way.NOISE) and (request.contributions is not None or stated is not None):
        what = "Amounts" if request.decimals is not None else "Counts with contributors or statuses"
        raise Impossible(f"{what} can be protected only by suppression or by rounding.")


def _margins(request: Request, control: Control) -> Protected:
    selection = by_margins(request, control)
    chosen = next(one for one in selection.alternatives if one.allowed)
    draft = first_draft(as_printed(request, chosen.family, chosen.merge), totals=False)
    notes = [f"Margins released: {', '.join(map(request.name, chosen.family))}."]
    if chosen.merge is not None:
        variable = request.table.variables[chosen.merge.axis]
        bands = zip(chosen.merge.labels(variable), chosen.merge.bands, strict=True)
        notes.append(f"Merged in {quoted(variable.name)}: {listed((name for name, band in bands if band[1:]), 30)}.")
    if not selection.complete:
        notes.append("There were too many families to try them all, so a more informative one may be safe.")
    cost = cost_of_margins(request, chosen.family, chosen.merge)
    optimal = selection.complete and not request.choices.merge
    files, audit = _passed(draft, control)
    return Protected(Way.MARGINS, cost, audit, tuple(notes), optimal, request, draft, files, selection)


def _suppression(request: Request, control: Control) -> Protected:
    check_presentation(request)
    found = by_suppression(request, control)
    every = [found, *found.further]
    first, *further = (
        _suppressed(request, draft, one, control)
        for draft, one in zip(presented([one.draft for one in every]), every, strict=True)
    )
    for one in found.aside:
        one.check()
    notes = (*_suppression_notes(found, first.draft), *about_presentation(first.draft))
    return replace(first, notes=notes, further=tuple(further))


def _suppressed(request: Request, draft: Draft, found: Suppression, control: Control) -> Protected:
    try:
        files, audit = _passed(draft, control, found.hints())
    except Stopped:  # the pattern is safe, and its moves make its audit short
        files, audit = _passed(draft, control.extended(), found.hints())
    found.check()
    return Protected(Way.SUPPRESSION, cost_of_draft(draft), audit, (), found.pattern.optimal, request, draft, files)


def _suppression_notes(found: Shared, shown: Draft) -> Iterator[str]:
    cost, request = cost_of_draft(shown), found.draft.request
    yield f"Hidden: {why_hidden(cost.withheld - cost.secondary, cost.secondary)}."
    yield from found.notes
    if found.pattern.optimal:
        yield f"No safe pattern hides {'a smaller sum' if request.choices.cost == 'sum' else 'fewer figures'}."
    elif found.pattern.cut_short:
        yield "The search was cut short, so this release may hide more than needed."
    elif found.pattern.minimal:
        yield "Every secondary figure is needed, though another pattern may cost less."
    elif request.earlier is None:
        yield "The search was not exhaustive, so another pattern may cost less."
    yield outsider.in_words(found.draft)
    if found.singletons:
        # Zeros are not guarded: whoever is alone in a total knows that its other parts are empty.
        zeros = found.draft.primary & (found.draft.values == 0)
        exception = ", unless that is zero" if zeros.any() else ""
        yield f"No lone contributor to a hidden figure can work out another primary one{exception}."
    if any(one.request.signed for one in shown.amounts or (shown,)):
        yield "Some sums are negative, so an outsider is assumed not to know the sign of a hidden figure."
    else:
        mark = request.choices.symbol
        yield f"An outsider is assumed to learn from {mark} only that the figure is {request.least_hidden} or more."


def _rounding(request: Request, control: Control) -> Protected:
    for rounded in roundings(request, control):
        files, audit = _audited(rounded.draft, control)
        if audit.decision is Decision.SAFE:
            cost, notes = cost_of_draft(rounded.draft), tuple(_rounding_notes(rounded))
            return Protected(Way.ROUNDING, cost, audit, notes, False, request, rounded.draft, files)
    nodes = np.concatenate([audit.rows.keys.nodes(np.flatnonzero(audit.rows.findings)), audit.groups.nodes])
    base = in_words(rounded.draft, rounded.draft.base or 0)
    raise Impossible(
        f"No rounding to base {base} that was tried is safe. The last leaves "
        f"{counted(len(nodes), 'finding')}, such as {describe(audit.variables, nodes[0])}.",
        Remedy("Try a larger", base=CHOOSE),
        Remedy("or another way"),
    )


def _rounding_notes(rounded: Rounded) -> Iterator[str]:
    draft, counts = rounded.draft, rounded.draft.request.decimals is None
    units = draft.base or 0
    base, reach = in_words(draft, units), in_words(draft, units - counts)
    yield f"Every figure is a multiple of {base}, and an outsider is told that it is within {reach} of the truth."
    if not counts:
        yield f"That meets the protection levels of {counted(int(draft.primary.sum()), 'primary figure')}."
    if counts and 2 * units <= draft.request.threshold and (draft.shown == units).any():
        yield Note(
            f"A printed {base} shows that its count is small and not zero.",
            Remedy("A larger", "would not", base=CHOOSE),
        )
    if not rounded.broken:
        yield "Every total is the sum of its printed parts, and the files agree with one another."
        return
    none = "exists" if rounded.impossible else "was found"
    yield Note(
        f"No rounding to base {base} {none} in which all totals add up. The sum of the printed parts differs from "
        f"{counted(rounded.broken, 'total')}.",
        Remedy("Another", "may do better", base=CHOOSE),
    )


def _audited(draft: Draft, control: Control, hints: Hints | None = None) -> tuple[PublicFiles, Result]:
    if control.progress is not None:
        control.progress("Auditing the public files", 0, 0)
    files = public_files(draft)
    return files, audit_files(draft, files, control, hints)


def _passed(draft: Draft, control: Control, hints: Hints | None = None) -> tuple[PublicFiles, Result]:
    files, audit = _audited(draft, control, hints)
    if audit.decision is Decision.UNDECIDED:
        raise Impossible("The audit of the protected files left figures undecided, so there is no release.")
    if audit.decision is not Decision.SAFE and draft.step is not None:
        cause = "A hidden amount would be known as closely as a rounded one."
        raise Impossible(cause, Remedy("Give a smaller", round_to=CHOOSE), Remedy("or", sliding_protection=CHOOSE))
    if audit.decision is not Decision.SAFE:
        raise CheckError("The protected files failed their audit.")
    return files, audit
