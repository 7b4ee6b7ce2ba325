"""The user's project. Every control shows a part of it and every click replaces it, so any click can be undone."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from disclosure.app.state.jobs import in_words
from disclosure.batch.projects import Project
from disclosure.errors import Remedy
from disclosure.settings import Way
from disclosure.settings.values import several

_MOST_UNDONE = 200
_OPPOSITES = {"totals": "not_totals", "not_totals": "totals"}


@dataclass(frozen=True)
class Vocabulary:
    """What the files call things, for controls to offer."""

    labels: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by column or variable
    sheets: Sequence[str] = ()


@dataclass
class Session:
    project: Project = field(default_factory=Project)
    earlier: list[Project] = field(default_factory=list)
    kept: Project = field(default_factory=Project)  # as it was opened or last saved
    vocabulary: Vocabulary = field(default_factory=Vocabulary)
    refusal: str | None = None  # of the last click, which changed nothing

    @property
    def unsaved(self) -> bool:
        return bool(self.project.files) and self.project != self.kept


def session() -> Session:
    own: Session = st.session_state.setdefault("session", Session())
    return own


def project() -> Project:
    return session().project


def begin(new: Project) -> None:
    own = session()
    own.project = own.kept = new
    own.earlier.clear()


def put(new: Project) -> None:
    own = session()
    if new != own.project:
        own.earlier = [*own.earlier[-_MOST_UNDONE:], own.project]
        own.project = new


def settle(**parts: Any) -> None:
    """Record what the app chose for the user. That is no step to undo."""
    session().project = replace(project(), **parts)


def undo() -> None:
    own = session()
    if own.earlier:
        own.project = own.earlier.pop()


@contextmanager
def refusing() -> Iterator[None]:
    """Keep the error of a click for the page to show, before Streamlit can log it."""
    try:
        yield
    except Exception as error:
        session().refusal = in_words(error)


def edit(make: Callable[[Project], Project]) -> None:
    with refusing():
        put(make(project()))


def change(**values: Any) -> None:
    edit(lambda old: old.changed(**values))


def apply(remedy: Remedy) -> None:
    edit(lambda old: remedied(old, remedy))


def remedied(old: Project, remedy: Remedy) -> Project:
    new = old
    if remedy.changes.get("published") and not old.settings.published:
        # Variables that were chosen for making tables would hide columns from the audit of a finished one.
        new = Project(old.files, replace(old.settings, variables=None, groupings=None))
    for name, other in _OPPOSITES.items():
        stated = getattr(new.settings, other)
        if isinstance(remedy.changes.get(name), list) and isinstance(stated, tuple):
            new = new.changed(**{other: [one for one in stated if one not in several(remedy.changes[name])] or None})
    way = Way(remedy.changes["by"]) if remedy.changes.get("by") else new.way
    return replace(new, settings=new.settings.with_remedy(remedy), choices=new.choices.with_remedy(remedy), way=way)
