"""The whole page. The project holds every choice, so only the step in view is drawn."""

from contextlib import suppress

import streamlit as st

from disclosure.app import bar
from disclosure.app.data import data_step, reading, welcome
from disclosure.app.protect import protect_step
from disclosure.app.release import release_step
from disclosure.app.result import result_step
from disclosure.app.server import confine
from disclosure.app.state import session
from disclosure.app.state.steps import Step, go_to
from disclosure.app.state.workspace import digest, workspace
from disclosure.app.widgets import display, remedies
from disclosure.batch.projects import Project
from disclosure.errors import InputError


def show() -> None:
    confine()
    st.set_page_config(page_title="disclosure", layout="wide")
    display.style()
    st.html('<span class="brand">disclosure</span>')
    top = st.container()
    tabs = dict(zip(Step, st.tabs([step.value for step in Step], key="step", on_change="rerun"), strict=True))
    step = next((step for step, tab in tabs.items() if tab.open), Step.DATA)
    own = session.session()
    _forget_stale_work(own.project)
    with tabs[step]:
        with st.container():
            if own.refusal is not None:
                remedies.refusal(own.refusal, "click", "Nothing was changed")
                own.refusal = None
        with remedies.plain_errors("step"):
            _draw(step, own.project)
    with top, remedies.plain_errors("bar"):
        bar.show(_complete(own.project))


def _draw(step: Step, project: Project) -> None:
    if step is Step.DATA:
        return data_step.show(project) if project.files else welcome.show()
    data = None
    with suppress(InputError), st.spinner("Reading"):
        data = reading.read(project) if project.files else None
    if data is None:
        return _not_yet("First answer what step 1 asks." if project.files else "First choose your data.", Step.DATA)
    if step is Step.RELEASE:
        return release_step.show(project, data)
    request = release_step.request_of(project, data)
    if request is None:
        return _not_yet("First tick the tables that you would publish.", Step.RELEASE)
    (result_step if step is Step.RESULT else protect_step).show(request)


def _complete(project: Project) -> Project:
    """Work is saved as it stands, even where the files cannot be read yet."""
    with suppress(Exception):
        request = release_step.request_of(project, reading.read(project)) if project.files else None
        return project if request is None else request.project
    return project


def _forget_stale_work(project: Project) -> None:
    """Any change of input or settings ends the work that was done for the old ones."""
    key = digest(project.narrowed(None))
    if st.session_state.get("request") != key:
        st.session_state["request"] = key
        workspace().drop_jobs()


def _not_yet(text: str, needed: Step) -> None:
    display.say(text)
    st.button(f"Go to {needed}", key="back", on_click=go_to, args=(needed,))
