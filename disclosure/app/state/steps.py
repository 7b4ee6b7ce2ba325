"""The four steps, and what each hands to the next."""

from dataclasses import dataclass
from enum import StrEnum

import streamlit as st

from disclosure.app.state.workspace import File, digest
from disclosure.auditing import Settings
from disclosure.tables.publication import Publication, Subject, release_of
from disclosure.tables.release import Release
from disclosure.tables.tiers import column_names

Margins = tuple[tuple[str, ...], ...]


class Step(StrEnum):
    DATA = "1 · Your data"
    RELEASE = "2 · What to check"
    RESULT = "3 · Result"
    PROTECT = "4 · Make it safe"


@dataclass(frozen=True, eq=False)
class Data:
    """Files that could be read. For a confidential table, `subject` releases its grand total alone."""

    sources: tuple[File, ...]
    settings: Settings
    subject: Subject

    @property
    def published(self) -> bool:
        return isinstance(self.subject, Publication)

    @property
    def release(self) -> Release:
        return release_of(self.subject)

    @property
    def names(self) -> tuple[str, ...]:
        return column_names(self.release.variables)


@dataclass(frozen=True, eq=False)
class Request:
    """Everything that an audit depends on."""

    data: Data
    settings: Settings

    @property
    def key(self) -> str:
        return digest(self.data.sources, self.settings)


def go_to(step: Step) -> None:
    """For a button's `on_click`."""
    st.session_state["step"] = step.value


def ask_for_audit() -> None:
    """For a button's `on_click`. The audit starts once the page has gathered the settings."""
    st.session_state["audit wanted"] = True
    go_to(Step.RESULT)
