"""One safe release: its download, its tables as they would be published, and what was done."""

from dataclasses import replace
from functools import partial
from pathlib import PurePath

import numpy as np
import streamlit as st

from disclosure.app.state import session
from disclosure.app.state.steps import Request
from disclosure.app.state.workspace import workspace
from disclosure.app.widgets import display, downloads, hand, names, remedies, table
from disclosure.app.widgets.display import Tone
from disclosure.batch.project_files import zipped
from disclosure.batch.projects import SafeRelease, public_files
from disclosure.phrases import counted
from disclosure.protection import Mended, Protected, Way, reporting
from disclosure.protection.folder import KEYED
from disclosure.readers.text.columns import as_text
from disclosure.reports.picture import Picture, Printing, picture_of
from disclosure.reports.picture.printing import printing_of
from disclosure.tables.nodes import locate
from disclosure.tables.publication import Publication

_SCOPE = "release"
_MOST_NOTES = 25


def banner(request: Request, release: SafeRelease, reason: str | None) -> None:
    """`reason` says why its way is recommended, if it is."""
    lines = [str(release.cost) if reason is None else f"Recommended: {names.WAYS[release.way].lower()}. {reason}"]
    if isinstance(release, Mended):
        lines = [_mending(release)]
    elif release.keyed is not None:
        lines.append("Save the project: it holds the keys behind this noise, and fresh keys would undo it.")
    else:
        lines.append("Publish one release only, since two can undo each other.")
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        display.notice(
            Tone.GOOD, "\u2713 Safe to publish: the download has passed the check.", " ".join(lines), large=True
        )
        _download(request, release)
    # These say what became of numbers around the tables, which only the user can judge.
    for number, note in enumerate(_notes(request, release, of_layout=True)):
        remedies.refusal(note, f"layout {number}", "", Tone.UNSURE)


def tools(request: Request, release: SafeRelease) -> None:
    with st.popover("More files", key="more files"), st.container(gap="xsmall"):
        downloads.button("Report to sign", f"report-{release.way}.html", partial(_report, release))
        display.aside("Confidential. Its first page has the decision, and places for a name and approval.")
        downloads.button("All public files", f"public-{release.way}.zip", lambda: zipped(public_files(release)))
        display.aside("Also the tables with one row a figure, and the notes on them.")
        downloads.button("Confidential record", f"confidential-{release.way}.zip", lambda: zipped(release.confidential))
        display.aside("The true values, the evidence and the reports. Keep it, and never publish it.")
    if release.way is Way.SUPPRESSION:
        picture = _picture(request, release)
        hand.buttons(request, picture, table.selected(picture, _SCOPE))
    if isinstance(release, Protected):
        _offer_merging(release)


def show(request: Request, release: SafeRelease) -> None:
    table.show(_picture(request, release), _SCOPE)
    if release.way is Way.MARGINS and release.cost.withheld:
        display.aside("Figures that are not published show only here.")
    elif release.cost.withheld:
        display.aside("Hidden figures show their values only here. The download has a mark in their place.")
    left, right = st.columns([3, 2], gap="large")
    with left.container(gap="xsmall"):
        display.heading("What was done")
        for note in _notes(request, release, of_layout=False):
            # The project holds the keys, so advice on a file of keys would only lead astray.
            if KEYED not in note:
                remedies.note(note, "done")
    if isinstance(release, Protected) and release.way is Way.MARGINS:
        with right:
            _selection(release)


def _notes(request: Request, release: SafeRelease, *, of_layout: bool) -> list[str]:
    """Step 1 has those on the reading already."""
    read = {*request.data.release.notes, *(line.text for line in request.data.release.account)}
    own = (note for note in dict.fromkeys(release.notes) if note not in read)
    return [note for note in own if any(name in note for name in release.layout) == of_layout][:_MOST_NOTES]


def _mending(release: Mended) -> str:
    figures, ratios = int(release.cover.figures.sum()), int(release.cover.ratios.sum())
    if not figures and not ratios:
        return "Nothing more needs hiding."
    more = " and ".join(counted(count, noun) for count, noun in ((figures, "figure"), (ratios, "percentage")) if count)
    return f"It hides {more} more than your file did. Hiding cannot recall what is already out."


def _report(release: SafeRelease) -> bytes:
    """Several amounts have a report each, and this is the first."""
    return next(data for name, data in release.confidential.items() if name.endswith(".html"))


def _download(request: Request, release: SafeRelease) -> None:
    """One workbook, or the user's own file, comes back by itself. Anything else is an archive of tables."""
    if len(release.layout) == 1 and len(request.project.files) == 1:
        ((own, data),) = release.layout.items()
        stem, dot, ending = own.partition(".") if own.endswith(".gz") else own.rpartition(".")
        stem = PurePath(request.project.files[0].name).stem + "-tables" if request.settings.records else stem
        name, make = f"{stem}-safe{dot}{ending}", partial(bytes, data)
    else:
        name, make = (
            f"{PurePath(request.project.files[0].name).stem}-public.zip",
            partial(zipped, public_files(release)),
        )
    downloads.button("Download", name, make, primary=True, width=130)


def _picture(request: Request, release: SafeRelease) -> Picture:
    def draw() -> Picture:
        if isinstance(release, Mended):
            own = printing_of(release.audit.behind.subject)
            return picture_of(release.audit, replace(own, primary=release.given.marked | release.own))
        printing, subject = reporting.released(release).printing, request.data.subject
        if printing is not None and isinstance(subject, Publication) and release.way is not Way.MARGINS:
            printing = _as_laid_out(printing, release, subject)
        return picture_of(release.audit, printing)

    return workspace().remembered("protected picture", release, draw)


def _as_laid_out(printing: Printing, release: Protected, table: Publication) -> Printing:
    """Put the figures of a true table where its file has them. Both have the same labels, perhaps in another order."""
    axes = {variable.name: axis for axis, variable in enumerate(table.release.variables)}
    columns = []
    for variable in release.draft.variables:
        nodes = {as_text(label): node for node, label in enumerate(variable.labels)}
        theirs = table.release.variables[axes[variable.name]]
        translated = np.array([nodes.get(as_text(label), variable.total) for label in theirs.labels])
        columns.append(translated[table.release.figures.nodes[:, axes[variable.name]]])
    at, laid = locate(np.stack(columns, axis=1), printing.nodes), printing_of(table)
    if (at < 0).any():
        return printing
    figures = {name: getattr(printing, name)[at] for name in ("nodes", "kinds", "values", "primary")}
    return replace(laid, text=lambda figure: printing.text(at[figure]), **figures)


def _selection(protected: Protected) -> None:
    blame = protected.findings_by_margin
    if blame["alone"].any() or blame["added"].any():
        rows = [(_crossed(name), f"{alone:,}", f"{added:,}") for name, alone, added in blame.itertuples(index=False)]
        display.figures(rows, ("Table asked for", "Findings by itself", "Findings it adds"), wide=0)
    alternatives = protected.alternatives
    if len(alternatives) > 1:
        releases = [
            (
                "; ".join(filter(None, (_crossed(margins), merged))) + ("" if allowed else " (if allowed)"),
                f"{share:.0%}",
            )
            for margins, merged, share, allowed in alternatives.head(10).itertuples(index=False)
        ]
        display.figures(releases, ("Safe choices of tables", "Information kept"), wide=0)


def _crossed(margins: str) -> str:
    return names.margin(margins.split("*"))


def _offer_merging(protected: Protected) -> None:
    """The best release may merge categories, which is never done unasked."""
    best = None if protected.selection is None else protected.selection.alternatives[0]
    if best is not None and best.merge is not None and not best.allowed:
        name = protected.request.table.names[best.merge.axis]
        offer = display.label(f"Keep more by merging categories of {name}")
        st.button(offer, "merge offer", on_click=partial(session.change, merge=[name]))
