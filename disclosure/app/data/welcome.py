"""The first screen: a place to drop files, and the examples."""

import streamlit as st

from disclosure import datasets
from disclosure.app.data import opening
from disclosure.app.state import session
from disclosure.app.widgets import display
from disclosure.app.widgets.fields import inbox
from disclosure.batch import Audit

_FORMATS = (
    "Excel, ODS, CSV, Parquet, PX, JSON-stat, SDMX-CSV or tau-Argus files. Or a project or a plan that you saved."
)


def show() -> None:
    left, right = st.columns([1, 1], gap="large")
    with left:
        display.heading("Do your tables give anyone away?")
        with st.container(key="drop"):
            inbox("Your table", "uploads", opening.take, accept_multiple_files=True, label_visibility="collapsed")
        display.aside(_FORMATS)
        _plan()
        display.say(
            "Drop in the workbook that you mean to publish. You will see what an outsider could work out from it, "
            "and get the same workbook back, made safe."
        )
        display.say(
            "Counts or records that you make tables from work too. Drop in together all that goes out together."
        )
        display.aside("Your files are held in memory while you work, and are not sent anywhere else.")
    with right:
        _examples()


def _plan() -> None:
    audits = opening.waiting_audits()
    if not audits:
        return
    display.notice(display.Tone.UNSURE, "Open an audit of the plan", "Drop in its files too, if you have not.")
    with st.container(horizontal=True):
        for number, audit in enumerate(audits):
            st.button(display.label(audit.name), f"plan {number}", on_click=_open, args=(audit,))
        st.button("Leave the plan", on_click=opening.start_again, type="tertiary")


def _open(audit: Audit) -> None:
    with session.refusing():
        opening.open_audit(audit)


def _examples() -> None:
    display.heading("Or try an example")
    for dataset in datasets.DATASETS.values():
        with st.container(border=True, horizontal=True, vertical_alignment="center", wrap=False):
            with st.container(gap="xxsmall"):
                st.markdown(f"**{dataset.title}**")
                display.aside(f"{dataset.description} From {dataset.source}; {dataset.licence}.")
            st.button(
                "Try it", f"example {dataset.name}", on_click=opening.open_example, args=(dataset.name,), width=90
            )
