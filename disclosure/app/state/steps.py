"""The four steps, and what each hands to the next."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import streamlit as st

from disclosure.app.state.workspace import digest
from disclosure.batch.projects import Project
from disclosure.settings import Settings, Way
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

    subject: Subject
    whole: bool  # it looks like a table that is meant to be published as it is
    counted: tuple[str, ...] = ()  # the columns that hold the counts of a confidential table
    beside: Mapping[str, str] = field(default_factory=dict)  # what columns such as the weights are, in a word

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
    """A project that is ready for work: that of a confidential table names its margins."""

    data: Data
    project: Project

    @property
    def settings(self) -> Settings:
        return self.project.narrowed(None).settings

    @property
    def key(self) -> str:
        """Identifies all that the audit depends on."""
        return digest(self.project.narrowed(Way.SUPPRESSION if self.project.has_pattern else None))


def go_to(step: Step) -> None:
    """For a button's `on_click`."""
    st.session_state["step"] = step.value
