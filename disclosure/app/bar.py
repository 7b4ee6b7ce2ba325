"""Beside the steps: undo, save, start again, and the warning before unsaved work is lost."""

from functools import partial
from pathlib import PurePath

import streamlit as st

from disclosure.app.data import opening
from disclosure.app.state import session
from disclosure.app.widgets import components, display, downloads
from disclosure.batch.project_files import SUFFIX, project_bytes
from disclosure.batch.projects import Project


def show(complete: Project) -> None:
    """`complete` is the project with the margins that are in force, though the user never ticked them."""
    own = session.session()
    with st.container(key="bar", horizontal=True, gap="xsmall", vertical_alignment="center"):
        if complete.files:
            st.button("Undo", "undo", on_click=session.undo, disabled=not own.earlier, icon=":material/undo:")
            _save(complete, "bar")
            _start_again(complete)
        components.mount("leaving", "leaving", {"unsaved": own.unsaved}, components.asset("leaving.js"))


def _save(complete: Project, scope: str) -> None:
    own, project = session.session(), session.project()

    def saved() -> None:
        own.kept = project

    name = PurePath(complete.files[0].name.removesuffix(".gz")).stem + SUFFIX
    about = "Your files and every choice, in one confidential file. Drop it in another day to go on."
    title = "Save project" if own.unsaved or not own.earlier else "Saved"
    downloads.button(title, name, partial(project_bytes, complete), scope=scope, about=about, then=saved)


def _start_again(complete: Project) -> None:
    if not session.session().unsaved:
        st.button("Start again", "again", on_click=opening.start_again)
        return
    with st.popover("Start again", key="leave"):
        display.say("Your work is not saved.")
        with st.container(horizontal=True):
            _save(complete, "leaving")
            st.button("Discard it", "discard", on_click=opening.start_again)
