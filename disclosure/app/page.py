"""The whole page. The first two steps are drawn on every click, so the settings are always those on the screen."""

import streamlit as st

from disclosure.app.data import data_step
from disclosure.app.protect import protect_step
from disclosure.app.release import release_step
from disclosure.app.result import result_step
from disclosure.app.server import confine
from disclosure.app.state.steps import Data, Request, Step, go_to
from disclosure.app.state.workspace import workspace
from disclosure.app.widgets import display
from disclosure.auditing import Result


def show() -> None:
    confine()
    st.set_page_config(page_title="disclosure", layout="wide")
    display.style()
    st.html('<span class="brand">disclosure</span>')
    tabs = dict(zip(Step, st.tabs([step.value for step in Step], key="step", on_change="rerun"), strict=True))
    data: Data | None = None
    request: Request | None = None
    result: Result | None = None
    with tabs[Step.DATA], display.plain_errors():
        data = data_step.show()
    with tabs[Step.RELEASE], display.plain_errors():
        if data is None:
            _not_yet(Step.DATA, Step.RELEASE)
        else:
            request = release_step.show(data)
    _forget_stale_work(request)
    wanted = st.session_state.pop("audit wanted", False)
    for step in (Step.RESULT, Step.PROTECT):
        if not tabs[step].open:
            continue
        with tabs[step], display.plain_errors():
            if request is None:
                _not_yet(Step.RELEASE if data else Step.DATA, step)
            elif (result := result_step.audited(request, start=wanted)) is not None:
                (result_step if step is Step.RESULT else protect_step).show(request, result)


def _forget_stale_work(request: Request | None) -> None:
    """Any change of input or settings ends the work that was done for the old ones."""
    key = request and request.key
    if st.session_state.get("request") != key:
        st.session_state["request"] = key
        st.session_state["changed"] = workspace().drop_jobs() or st.session_state.get("changed", False)


def _not_yet(needed: Step, here: Step) -> None:
    display.say("First choose your data." if needed is Step.DATA else "First say what to check.")
    st.button(f"Go to {needed}", key=f"back from {here.name}", on_click=go_to, args=(needed,))
