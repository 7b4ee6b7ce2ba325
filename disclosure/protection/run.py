"""Protection from start to end: read, choose, write in memory, and audit what was written."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from disclosure.auditing import Settings
from disclosure.bounds import Control
from disclosure.errors import InputError, Remedy, mention
from disclosure.phrases import quoted
from disclosure.protection.layout.releases import lay_out_release
from disclosure.protection.margins.run import by_margins
from disclosure.protection.mending.given import Given, read_draft
from disclosure.protection.mending.mended import Mended
from disclosure.protection.mending.run import mend_draft
from disclosure.protection.noise.run import by_noise
from disclosure.protection.patterns.run import by_suppression
from disclosure.protection.protected import Protected
from disclosure.protection.public_files import about_parents
from disclosure.protection.refusals import Impossible, Unfinished, unfinished_if_stopped
from disclosure.protection.request import Request, read_request
from disclosure.protection.rounding.run import by_rounding
from disclosure.readers import described_format
from disclosure.readers.formats.dispatch import Source
from disclosure.settings import CHOICES, Choices, Way
from disclosure.settings.protection import other_way


def protect(table: Source | Sequence[Source], margins: Any = None, *, by: str, **options: Any) -> Protected | Mended:
    """Return a release of a confidential table whose audit has no finding. Nothing is written until `save`.

    `by` is "margins", "suppression", "rounding" or "noise". The table, `margins`, `order` and the rules are as for
    `audit`, and every other option of the command is a keyword; docs/reference.md lists them.
    With `published=True`, or a JJ file, `table` is a draft or a list of them, which is mended: see docs/draft.md.

    Raises `InputError` for bad input, where this way cannot make the release safe, and when `time_limit` runs out.
    """
    choices = Choices(**{name: value for name, value in options.items() if name in CHOICES})
    settings = Settings.of({"margins": margins, **{n: value for n, value in options.items() if n not in CHOICES}})
    way = find_way(by, settings, choices)
    control = settings.control()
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
    ways = {Way.MARGINS: by_margins, Way.SUPPRESSION: by_suppression, Way.ROUNDING: by_rounding, Way.NOISE: by_noise}
    with unfinished_if_stopped(control):
        return _with_layout(ways[way](request, control), request)


def _with_layout(protected: Protected, request: Request) -> Protected:
    layouts = lay_out_release(request, protected.draft, protected.files, by_margins=protected.way is Way.MARGINS)
    notes = (*about_parents(protected.draft), *protected.notes, *layouts.notes)
    return replace(protected, layout=layouts.files, notes=notes)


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
