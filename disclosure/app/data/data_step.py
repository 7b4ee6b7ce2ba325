"""Step 1: choose files or an example, see how they were read, and correct it."""

import streamlit as st

from disclosure import datasets
from disclosure.app.data import reading
from disclosure.app.state.steps import Data, Step, ask_for_audit, go_to
from disclosure.app.state.workspace import File, workspace
from disclosure.app.widgets import display, names
from disclosure.app.widgets.fields import files
from disclosure.phrases import counted
from disclosure.tables.publication import Kind, Publication

_FORMATS = "Excel, ODS, CSV, Parquet, PX, JSON-stat, SDMX-CSV, or tau-Argus files."


def show() -> Data | None:
    left, right = st.columns([2, 3], gap="large")
    with left:
        display.heading("Do your tables give anyone away?")
        uploaded = st.file_uploader(
            "Your table",
            accept_multiple_files=True,
            key="uploads",
            on_change=_choose_example,
            args=(None,),
            label_visibility="collapsed",
        )
        chosen = files("tables", uploaded) or _example()
        if not chosen:
            workspace().clear()
            _welcome()
    if not chosen:
        with right:
            _examples()
        return None
    with right:
        outcome, previews = st.container(), st.container()
    with outcome.spinner("Reading"), left:
        data = reading.read(chosen, outcome, previews)
    if data is not None:
        with outcome:
            _read_as(data)
    return data


def _welcome() -> None:
    display.aside(_FORMATS)
    display.say(
        "Totals that look harmless can be combined to work out a confidential count, down to one person. "
        "Drop in your table, tick what you would publish, and see exactly what an outsider could deduce."
    )
    display.say("To check tables that are ready to publish, with hidden or rounded figures, drop them in together.")
    display.aside("Your files are held in memory while you work. They are not saved, and are not sent anywhere else.")


def _examples() -> None:
    display.heading("Or try an example")
    for i, dataset in enumerate(datasets.DATASETS.values()):
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            with st.container(gap="xsmall"):
                st.markdown(f"**{dataset.title}**")
                display.aside(dataset.description)
            st.button(
                "Audit it",
                f"example {dataset.name}",
                on_click=_choose_example,
                args=(dataset.name,),
                type="secondary" if i else "primary",
            )


def _choose_example(name: str | None) -> None:
    st.session_state["example"] = name
    if name is not None:
        ask_for_audit()


def _example() -> list[File]:
    if (name := st.session_state.get("example")) is None:
        return []
    dataset, path = datasets.DATASETS[name], datasets.path(name)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        display.aside(f"Example: {dataset.title}. {dataset.source}; {dataset.licence}.")
        st.button("Close it", "close example", on_click=_choose_example, args=(None,))
    return workspace().remembered("example", name, lambda: [File.of(path.name, path.read_bytes())])


def _read_as(data: Data) -> None:
    release = data.release
    title = f"Read {counted(release.size, 'cell')}"
    if isinstance(data.subject, Publication):
        kinds = data.subject.kinds
        hidden, rounded, absent = (int((kinds == kind).sum()) for kind in (Kind.HIDDEN, Kind.ROUNDED, Kind.ABSENT))
        title = f"Read {counted(len(kinds) - absent, 'figure')}: {hidden:,} hidden and {rounded:,} rounded"
    elif release.truth is not None:
        title += f", with counts that add up to {int(release.truth.sum()):,}"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        display.notice(display.Tone.GOOD, title, names.sides(release.variables))
        st.button("Next", "to release", type="primary", on_click=go_to, args=(Step.RELEASE,), width=110)
    display.bullets(release.notes)
