"""Refusals and notes on the page, with their remedies as buttons."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import streamlit as st

from disclosure.app.state import session
from disclosure.app.state.jobs import in_words
from disclosure.app.state.steps import Step, go_to
from disclosure.app.state.workspace import digest
from disclosure.app.widgets import display, wording
from disclosure.app.widgets.display import Tone
from disclosure.app.widgets.fields import field
from disclosure.app.widgets.wording import CONTROLS
from disclosure.errors import Choose, Note, Remedy
from disclosure.settings.spelling import DESCRIPTIONS


def refusal(message: str, scope: str, title: str = "This cannot be used as it is", tone: Tone = Tone.BAD) -> None:
    note = Note(message)
    display.notice(tone, title, _said(note))
    buttons(note.remedies, scope)


def note(text: str, scope: str) -> None:
    """Show what was assumed, and what would overrule it."""
    own = Note(text)
    with st.container(gap="xxsmall"):
        display.aside(_said(own))
        buttons(own.remedies, f"{scope} {digest(text)[:12]}", quiet=True)


def buttons(remedies: Iterable[Remedy], scope: str, *, quiet: bool = False) -> None:
    remedies = list(filter(_has_control, remedies))
    if not remedies:
        return
    with st.container(horizontal=True, gap="xsmall", key=f"{'quiet ' if quiet else ''}remedies {scope}"):
        for number, remedy in enumerate(remedies):
            _button(remedy, f"{scope} {number}")


@contextmanager
def plain_errors(scope: str) -> Iterator[None]:
    """Show any error as a message, before Streamlit can log it."""
    try:
        yield
    except Exception as error:
        refusal(in_words(error), f"error {scope}")


def _said(note: Note) -> str:
    """Advice that no control can follow stays in the text."""
    advice = [wording.sentence(one.spelt(CONTROLS)) + "." for one in note.remedies if not _has_control(one)]
    return " ".join([CONTROLS.say(note.sentence), *advice])


def _has_control(remedy: Remedy) -> bool:
    return bool(remedy.changes) and all(
        name in DESCRIPTIONS or (name == "by" and remedy.ready) for name in remedy.changes
    )


def _button(remedy: Remedy, key: str) -> None:
    title = display.label(wording.title(remedy))
    open_choices = {name: value for name, value in remedy.changes.items() if isinstance(value, Choose)}
    if not open_choices:
        st.button(title, key, on_click=session.apply, args=(remedy,))
    elif open_choices.keys() & {"margins", "groupings"}:
        st.button(title, key, on_click=go_to, args=(Step.RELEASE,))
    else:
        with st.popover(title, key=key):
            _ask(remedy, open_choices, key)


def _ask(remedy: Remedy, open_choices: dict[str, Choose], key: str) -> None:
    ready = Remedy("Add", **{name: value for name, value in remedy.changes.items() if name not in open_choices})
    if ready.changes:
        st.button(display.label(wording.action(ready)), f"{key} ready", on_click=session.apply, args=(ready,))
    for name, choice in open_choices.items():
        field(name, key, first=wording.known_part(name, choice))
