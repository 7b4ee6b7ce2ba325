"""What happens to files that are dropped in: tables, a project, or a plan with its tables."""

from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import streamlit as st

from disclosure import datasets
from disclosure.app.data import kinds
from disclosure.app.data.reading import tables_of
from disclosure.app.state import session
from disclosure.app.state.steps import Step, go_to
from disclosure.app.state.workspace import File, workspace
from disclosure.batch import Audit
from disclosure.batch.plans import audits_in
from disclosure.batch.project_files import is_project, read_project
from disclosure.batch.projects import Project
from disclosure.errors import InputError, Remedy
from disclosure.phrases import listed
from disclosure.readers import described_format
from disclosure.readers.grids.companions import base_name, is_companion
from disclosure.readers.grids.sources import suffix
from disclosure.settings import Settings, Topic

# The files that came with a plan, until one of its audits is opened.
WAITING = "plan and files"


def take(files: Sequence[File]) -> None:
    files = [*st.session_state.pop(WAITING, ()), *files]
    old = session.project()
    saved = [file for file in files if is_project(file) or suffix(file) == ".toml"]
    if saved and (old.files or len(saved) > 1 or (is_project(saved[0]) and len(files) > 1)):
        raise InputError(f"{saved[-1].name} holds work of its own. Start again, and then open it alone.")
    if saved and is_project(saved[0]):
        _open(read_project(saved[0], File.of))
    elif saved:
        _take_plan(files)
    elif old.files:
        more = replace(old, files=tuple(dict.fromkeys([*old.files, *files])))
        session.put(session.remedied(more, Remedy("Add", published=True)) if len(tables_of(more)) > 1 else more)
    else:
        session.begin(kinds.guessed(Project(tuple(files))))


def open_example(name: str) -> None:
    _open(Project((_example(datasets.path(name)),), Settings(margins=datasets.DATASETS[name].margins)))


def start_again() -> None:
    st.session_state.pop(WAITING, None)
    workspace().clear()
    for key in [key for key in st.session_state if str(key).startswith(("view ", "picked ", "what if "))]:
        del st.session_state[key]
    session.begin(Project())
    go_to(Step.DATA)


def waiting_audits() -> tuple[Audit, ...]:
    files = st.session_state.get(WAITING, ())
    return next((audits_in(file, Path()) for file in files if suffix(file) == ".toml"), ())


def open_audit(audit: Audit) -> None:
    """A plan's files are sought among those that came with it, by name, and never on the server's disk."""
    files: Sequence[File] = st.session_state[WAITING]
    lacking = []

    def matching(path: Path) -> list[File]:
        if path in map(datasets.path, datasets.DATASETS):
            return [_example(path)]
        name = base_name(str(path))
        found = [file for file in files if base_name(file.name) == name]
        found = found or [file for file in files if fnmatchcase(base_name(file.name), name) and suffix(file) != ".toml"]
        lacking.extend([] if found else [path.name])
        return found

    def one(path: Path) -> Any:
        return next(iter(matching(path)), path)

    tables = [file for path in audit.files for file in matching(path)]
    settings = replace(audit, files=()).with_files(one).settings
    if lacking:
        raise InputError(f"The plan also needs {listed(dict.fromkeys(lacking))}. Drop in what is missing.")
    if any(map(described_format, tables)) and not settings.given(Topic.MARGINS):
        settings = replace(settings, published=True)
        tables += [file for file in files if is_companion(file) and file not in tables and not settings.hierarchies]
    del st.session_state[WAITING]
    _open(Project(tuple(tables), settings))


def _take_plan(files: Sequence[File]) -> None:
    audits = audits_in(next(file for file in files if suffix(file) == ".toml"), Path())
    st.session_state[WAITING] = files
    if len(audits) == 1:
        open_audit(audits[0])


def _open(project: Project) -> None:
    session.begin(project)
    go_to(Step.RESULT if project.way is None else Step.PROTECT)


def _example(path: Path) -> File:
    return File.of(path.name, path.read_bytes())
