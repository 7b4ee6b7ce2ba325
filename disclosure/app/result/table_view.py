"""The main view: the user's table, in which figures can be hidden or kept by hand."""

from functools import partial

import streamlit as st

from disclosure.app.state.steps import Request
from disclosure.app.state.workspace import workspace
from disclosure.app.widgets import hand, table
from disclosure.auditing import Result
from disclosure.reports.picture import Picture, picture_of

SCOPE = "result"
_CLICKING = "hide by clicking"


def picture(result: Result) -> Picture:
    return workspace().remembered("picture", result.rows, lambda: picture_of(result))


def tools(request: Request, result: Result) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content"):
        hand.buttons(request, picture(result), table.selected(picture(result), SCOPE))
        st.toggle("Hide by clicking", key=_CLICKING, persist_state="session", help="A second click shows it again.")


def show(request: Request, result: Result) -> None:
    clicked = partial(hand.flip, request, picture(result)) if st.session_state.get(_CLICKING) else None
    table.show(picture(result), SCOPE, clicked=clicked)
