"""Why the files cannot be read yet: a question with its answers as buttons, or a refusal with its remedies."""

import re
from functools import partial
from pathlib import PurePath

import streamlit as st

from disclosure.app.data import kinds
from disclosure.app.data.reading import Page
from disclosure.app.state import session
from disclosure.app.widgets import display, remedies
from disclosure.app.widgets.display import Tone
from disclosure.app.widgets.fields import add_hierarchy
from disclosure.batch.projects import Project
from disclosure.errors import Choose, InputError, Note, Remedy
from disclosure.phrases import quoted
from disclosure.readers import UnknownMarkError, Upload
from disclosure.readers.grids.sources import suffix
from disclosure.readers.layouts.sheet import Sheet
from disclosure.readers.text.columns import BLANK

ROUNDED = "How were the figures rounded?"
_MOST_ANSWERS = 12
_MOST_NOTES = 4
_ON_HIDING = re.compile("suppress|confidential|disclos|withh|rounded", re.IGNORECASE)


def show(project: Project, pages: list[Page], refusal: InputError) -> None:
    table, tree = kinds.only_table(pages), _loose_tree(project)
    if tree is not None:
        _which_variable(tree, pages)
    elif isinstance(refusal, UnknownMarkError):
        _mark(refusal, pages)
    elif table is not None and any(remedy.changes.get("records") for remedy in refusal.remedies):
        _which_counts(table, pages)
    else:
        rounded = any("rounding" in remedy.changes for remedy in refusal.remedies[:1])
        title, tone = (ROUNDED, Tone.UNSURE) if rounded else ("The file cannot be read this way", Tone.BAD)
        remedies.refusal(refusal.message, "reading", title, tone)


def _mark(refusal: UnknownMarkError, pages: list[Page]) -> None:
    mark = refusal.marks[0]
    title = f"What does {quoted(mark, 30) if mark else 'an empty cell'} mean?"
    advice = " Answer with all that a reader can know: a narrow range gives away more."
    other = Remedy("Give", marks=Choose(f"{mark or BLANK}=1..4"))
    # The buttons say what each answer means, so the advice around them is left out.
    ways = [Remedy("Add", **way.changes) if way.after.startswith("for") else way for way in refusal.remedies]
    remedies.refusal(Note(_capital(refusal.cause), advice, *ways, other), "mark", title, Tone.UNSURE)
    texts = dict.fromkeys(text.text for page in pages for table in page.tables for text in table.texts)
    named = [text for text in texts if mark and mark in re.split(r"[\s,;=\"']+", text)]
    about = list(dict.fromkeys([*named, *filter(_ON_HIDING.search, texts)]))
    if about:
        display.aside("The file's own notes:")
        display.bullets(text[:400] for text in about[:_MOST_NOTES])


def _capital(cause: Note) -> Note:
    first, *rest = cause.parts
    return Note(first[:1].upper() + first[1:] if isinstance(first, str) else first, *rest)


def _which_counts(table: Sheet, pages: list[Page]) -> None:
    display.notice(Tone.UNSURE, "Which column holds the counts?")
    sheet = next(page.preview.sheet for page in pages if page.tables) if len(pages) > 1 else None
    with st.container(horizontal=True, gap="xsmall"):
        for number, column in enumerate(kinds.numeric(table)[:_MOST_ANSWERS]):
            make = partial(kinds.with_count, table=table, count=column.name)
            st.button(display.label(quoted(column.name)), f"count is {number}", on_click=session.edit, args=(make,))
        for title, kind in (
            ("None: each row is one person or firm", kinds.Kind.RECORDS),
            ("Several: it is a table to publish", kinds.Kind.PUBLISHED),
        ):
            st.button(title, on_click=session.edit, args=(partial(kinds.as_kind, kind=kind, sheet=sheet),))
    display.aside("For amounts, such as turnover, choose None here, and then click their column.")


def _loose_tree(project: Project) -> Upload | None:
    """An .rda names its own hierarchies. Without one, the user says which variable each is for."""
    described = project.settings.metadata is not None or any(suffix(file) == ".rda" for file in project.files)
    return next((file for file in project.files if suffix(file) == ".hrc" and not described), None)


def _which_variable(tree: Upload, pages: list[Page]) -> None:
    display.notice(Tone.UNSURE, f"Which variable does {quoted(tree.name)} group?")
    tables = [table for page in pages for table in page.tables]
    columns = (c.name for t in tables for c in (*t.columns, *t.across) if c not in kinds.numeric(t))
    stem = PurePath(tree.name).stem.casefold()
    with st.container(horizontal=True, gap="xsmall"):
        for name in sorted(dict.fromkeys(columns), key=lambda name: name.casefold() != stem)[:_MOST_ANSWERS]:
            st.button(display.label(quoted(name)), f"tree of {name}", on_click=add_hierarchy, args=(name, tree))
