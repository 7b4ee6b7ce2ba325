"""A control for any setting, from the setting's own description."""

from collections.abc import Iterable, Sequence
from typing import Any

import streamlit as st

from disclosure.app.state.workspace import File, workspace
from disclosure.app.widgets import display, names
from disclosure.settings import Form
from disclosure.settings.spelling import DESCRIPTIONS


class Unanswered(Exception):
    """The files cannot be read until a question is answered. Its arguments are the question, and a hint."""


def field(name: str, scope: str = "", choices: Sequence[str] = (), hint: str | None = None) -> Any:
    """Return the setting's value, or None if it is left alone. A new `scope` starts the control afresh."""
    option, title = DESCRIPTIONS[name], names.setting(name)
    about = display.label(f"{option.help[0].upper()}{option.help[1:]}.")
    common: dict[str, Any] = {"key": f"{name} {scope}".strip(), "help": about}
    if option.form is Form.FILE:
        return next(iter(files(name, st.file_uploader(title, **common))), None)
    common["persist_state"] = "session"  # or a step that is out of sight would forget it
    if option.form is Form.SWITCH:
        return st.checkbox(title, **common)
    if option.form in (Form.INTEGER, Form.SECONDS):
        return st.number_input(title, option.least, value=None, step=1, placeholder=hint or "Automatic", **common)
    if option.choices:
        return st.selectbox(title, option.choices, **common)
    if option.form in (Form.NAMES, Form.SEVERAL):
        typed = option.form is Form.SEVERAL or not choices
        hint = hint or "None"
        return st.multiselect(title, choices, placeholder=hint, accept_new_options=typed, **common) or None
    if choices:
        return st.selectbox(title, choices, index=None, placeholder=hint or "Automatic", **common)
    return st.text_input(title, placeholder=hint or "Automatic", **common) or None


def files(slot: str, uploaded: Any) -> list[File]:
    """Return what an uploader holds. Each file is copied and hashed once."""
    every: Iterable[Any] = uploaded if isinstance(uploaded, list) else [uploaded] * (uploaded is not None)
    key = [one.file_id for one in every]
    return workspace().remembered(f"files {slot}", key, lambda: [File.of(one.name, one.getvalue()) for one in every])
