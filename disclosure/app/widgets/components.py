"""The parts of the page that are our own HTML. Their scripts come with the package, and users' text is only data."""

from collections.abc import Callable
from functools import cache
from importlib import resources
from typing import Any

import streamlit as st


@cache
def asset(name: str) -> str:
    return (resources.files("disclosure.app") / "assets" / name).read_text(encoding="utf-8")


def mount(
    name: str, key: str, data: Any, script: str, style: str | None = None, act: Callable[[Any], None] | None = None
) -> None:
    """`act` is called with whatever the script reports as its `action`."""

    def acted() -> None:
        action = st.session_state[key].get("action")
        if act is not None and action is not None:
            act(action)

    component = st.components.v2.component(f"disclosure_{name}", js=script, css=style)
    component(key=key, data=data, on_action_change=acted)
