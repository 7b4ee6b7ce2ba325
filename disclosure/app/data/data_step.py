"""Step 1: the file on the screen with how it was read drawn on it, and beside it whatever would correct that."""

import math
from functools import partial

import numpy as np
import streamlit as st

from disclosure.app.data import drawing, kinds, opening, picking, questions, reading
from disclosure.app.data.reading import Page
from disclosure.app.state import session
from disclosure.app.state.steps import Data, Step, go_to
from disclosure.app.state.workspace import digest
from disclosure.app.widgets import components, display, fields, names, remedies
from disclosure.batch.projects import OF_CONTRIBUTIONS, Project
from disclosure.errors import InputError, Note
from disclosure.phrases import counted
from disclosure.readers.conventions.offers import rounding_offer
from disclosure.readers.grids.backing import Cell
from disclosure.settings import OPTIONS, Topic
from disclosure.tables.publication import Kind, Publication
from disclosure.tables.variables import shown_variables

_MOST_NOTES = 30


def show(project: Project) -> None:
    pages: list[Page] = []
    data, refusal = None, None
    try:
        with st.spinner("Reading"):
            pages = reading.pages_of(project)
            data = reading.read(project)
    except InputError as error:
        refusal = error
    if refusal is not None and not pages:
        return _unopened(project, refusal)
    left, right = st.columns([8, 5], gap="medium")
    with right:
        if refusal is not None:
            questions.show(project, pages, refusal)
        elif data is not None:
            _read_as(project, data)
        picked = st.container(gap="xsmall")
        _corrections(project, data)
    with left:
        page = _heading(project, pages, refusal)
        if page is not None:
            line = _preview(page, data, None if refusal is None else drawing.fault_in(page, refusal.message))
            if line is not None:
                with picked.container(border=True, gap="xsmall"):
                    picking.show(project, page, data, *line)


def _unopened(project: Project, refusal: InputError) -> None:
    with st.container(width=760):
        remedies.refusal(refusal.message, "reading", "The file cannot be opened")
        with st.container(horizontal=True):
            if not session.session().unsaved:
                st.button("Choose another file", type="primary", on_click=opening.start_again)
            _files(project)
        _corrections(project, None)


def _heading(project: Project, pages: list[Page], refusal: InputError | None) -> Page | None:
    """Show the files and their kind, and return the page to preview."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        kind_here = st.container(width="content")
        page = _page(pages, refusal)
        _files(project)
    sheet = page.preview.sheet if page is not None and len(pages) > 1 else None

    def keep(kind: str) -> None:
        session.edit(partial(kinds.as_kind, kind=kinds.Kind(kind), sheet=sheet))

    how = fields.bound("kind", kinds.kind_of_project(project).value, keep)
    options = [kind.value for kind in kinds.Kind]
    kind_here.segmented_control("What is it?", options, required=True, label_visibility="collapsed", **how)
    return page


def _page(pages: list[Page], refusal: InputError | None) -> Page | None:
    """It opens at the page that a refusal names, or else at the first with a table."""
    if len(pages) < 2:
        return next(iter(pages), None)
    ranks = [
        (refusal is not None and drawing.fault_in(one, refusal.message) is not None, bool(one.tables)) for one in pages
    ]
    first = ranks.index(max(ranks))
    alone = len({page.file.name for page in pages}) == 1
    titles = [(page.preview.sheet if alone else None) or page.preview.grid.name for page in pages]
    key = f"page {digest(titles, first)[:12]}"
    how = {"key": key, "label_visibility": "collapsed", "width": 170}
    return pages[st.selectbox("Sheet in view", range(len(pages)), first, titles.__getitem__, **how)]  # type: ignore[call-overload]


def _files(project: Project) -> None:
    with st.popover(counted(len(project.files), "file"), key="files"):
        for number, file in enumerate(project.files):
            remove = partial(session.edit, partial(Project.without, file=file))
            title = display.label(file.name)
            st.button(
                title, f"file {number}", "Take it out", remove, icon=":material/close:", disabled=not project.files[1:]
            )
        fields.inbox("Add what is published with it", "more files", opening.take, accept_multiple_files=True)


def _preview(page: Page, data: Data | None, fault: Cell | None) -> tuple[dict[str, int], str] | None:
    """Return the row or column that was clicked, with its role."""
    grid = page.preview.grid
    scope = digest(page.file, grid.name)[:12]
    place = st.container()
    parts = math.ceil(len(grid.rows) / drawing.ROWS)
    part = 1 if fault is None else int(np.searchsorted(grid.rows, fault[0])) // drawing.ROWS + 1
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        display.aside(f"{grid.name}: {counted(len(grid.rows), 'row')}. Click a row or a column to change its role.")
        if parts > 1:
            part = st.pagination(parts, default=min(part, parts), max_visible_pages=5, key=f"part {scope} {part}")
    picked = st.session_state.get(f"picked {scope}", {})
    content = drawing.drawn(page, data, fault, picked, (part - 1) * drawing.ROWS)

    def pick(action: dict[str, int]) -> None:
        st.session_state[f"picked {scope}"] = {} if action == picked else action

    with place:
        script, style = components.asset("preview.js"), components.asset("preview.css")
        components.mount("preview", f"preview {scope}", content, script, style, pick)
    role = next((line["role"] for line in (*content["rows"], *content["columns"]) if line["picked"]), None)
    return None if role is None else (picked, role)


def _read_as(project: Project, data: Data) -> None:
    release = data.release
    title = f"Read {counted(release.size, 'cell')}"
    if isinstance(data.subject, Publication):
        kinds = data.subject.kinds
        hidden, rounded, absent = (int((kinds == kind).sum()) for kind in (Kind.HIDDEN, Kind.ROUNDED, Kind.ABSENT))
        some = " and ".join(f"{count:,} {word}" for count, word in ((hidden, "hidden"), (rounded, "rounded")) if count)
        title = f"Read {counted(len(kinds) - absent, 'figure')}: {some or 'none hidden or rounded'}"
    elif release.table is not None and not project.judges_contributions:
        total = int(release.table.counts.sum())
        title = (
            f"Read {counted(total, 'record')}" if project.settings.records else f"Read counts that add up to {total:,}"
        )
    variables = shown_variables(release.variables)
    more = f" and {len(variables) - 10:,} more" if len(variables) > 10 else ""
    ready = data.published or data.whole
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        display.notice(display.Tone.PLAIN, title, names.sides(variables[:10]) + more)
        step = Step.RESULT if ready else Step.RELEASE
        st.button("Check it" if ready else "Next", "onward", type="primary", on_click=go_to, args=(step,), width=100)


def _corrections(project: Project, data: Data | None) -> None:
    topics = (Topic.READING, Topic.PUBLISHED) if project.settings.published else (Topic.READING,)
    settings = [name for name, option in OPTIONS.items() if option.topic in topics and name != "published"]
    fields.others(
        [*settings, *(() if project.settings.published else ["names", *OF_CONTRIBUTIONS])],
        "reading",
        "Correct how it is read",
    )
    if data is None:
        return
    cautions = [one.text for one in data.subject.warnings] if isinstance(data.subject, Publication) else []
    notes = dict.fromkeys([*data.release.notes, *(line.text for line in data.release.account)])
    notes = dict.fromkeys(sorted((note for note in notes if note not in cautions), key=lambda t: not Note(t).remedies))
    rounding = rounding_offer(notes) if project.settings.rounding is None else None
    with st.container(key="account", gap="small"):
        # Totals that seem not to add up often do once this is answered.
        if rounding is not None:
            remedies.refusal(rounding, "rounding", questions.ROUNDED, display.Tone.UNSURE)
        for number, caution in enumerate(cautions[:_MOST_NOTES]):
            remedies.refusal(caution, f"caution {number}", "", display.Tone.UNSURE)
        for note in list(notes)[:_MOST_NOTES]:
            remedies.note(note, "account")
        display.bullets(list(notes)[_MOST_NOTES : 10 * _MOST_NOTES])
