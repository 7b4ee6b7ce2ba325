"""Every report, made in memory when its button is pressed."""

import secrets
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

import streamlit as st

from disclosure.app.state.jobs import in_words
from disclosure.app.state.steps import Request
from disclosure.app.state.workspace import digest, workspace
from disclosure.app.widgets import display, progress, remedies
from disclosure.auditing import Result, Settings
from disclosure.batch import plan_text
from disclosure.reports import FORMATS, as_bytes, shareable_summary

# Past this many rows a file takes long enough to need a sign of progress.
_QUICK_ROWS = 50_000
_REPORTS = {
    ".html": ("Report", "A page for a manager to sign, then your table with its findings. It opens in any browser."),
    ".xlsx": ("Excel workbook", "The findings, and the bounds of every cell."),
    ".csv": ("CSV", "The bounds and the verdict of every cell."),
    ".json": ("JSON", "The whole result, for programs and archives."),
    ".jj": ("JJ file", "The release as equations, for tau-Argus and sdcTable."),
}
_PLAN = "The settings of this audit. With your files, it repeats the audit here or in a batch."
_EVIDENCE = "Proof of the verdicts, which another person can check without any solver."
_SUMMARY = "The decision and the number of findings. It names no cell and gives no value."


def show(request: Request, result: Result) -> None:
    with st.container(gap="xsmall"):
        _reports(request, result)


def _reports(request: Request, result: Result) -> None:
    display.heading("As confidential as your table")
    key = digest(request.key, result.record.cross_checked)
    stem = PurePath(request.project.files[0].name.removesuffix(".gz")).stem
    for extension in (*(one for one in _REPORTS if one in FORMATS), *(one for one in FORMATS if one not in _REPORTS)):
        title, about = _REPORTS.get(extension, (extension, ""))
        # Not every release can be written as JJ, and only a prepared file can say why.
        quick = len(result.rows) <= _QUICK_ROWS and extension != ".jj"
        _offer(key, title, about, f"{stem}-audit{extension}", partial(as_bytes, result, extension), quick=quick)
    settings = replace(request.settings, cross_check=result.record.settings.get("cross_check"))
    plan = plan_text(request.project.files, settings).encode()
    if not request.project.has_pattern:  # only a project holds one
        _offer(key, "Plan", _PLAN, "plan.toml", lambda: plan, quick=True)
    _offer(key, "Evidence", _EVIDENCE, f"{stem}-evidence.json", result.evidence_bytes, quick=False)
    display.heading("For people who may not see the table")
    _offer(key, "Summary", _SUMMARY, "summary.html", partial(shareable_summary, result), quick=True)


def _offer(key: str, title: str, about: str, name: str, make: Callable[[], bytes], *, quick: bool) -> None:
    left, right = st.columns([1, 4], vertical_alignment="center")
    with right:
        display.say(about)
    with left:
        if quick:
            return button(title, name, make, width="stretch")
        work, slot = workspace(), f"file {title}"
        if (job := work.job(slot, key)) is None:

            def start() -> None:
                work.start(slot, key, Settings(), lambda _: make())

            st.button(f"{title}: prepare", slot, on_click=start, width="stretch")
        elif progress.finished(job, None):
            if (made := job.outcome) is not None:
                return button(title, name, lambda: bytes(made), width="stretch")
            with right:
                remedies.refusal(job.error or "", slot, f"{title} cannot be made")


def button(
    title: str,
    name: str,
    make: Callable[[], bytes],
    *,
    primary: bool = False,
    width: Any = "content",
    scope: str = "",
    about: str | None = None,
    then: Callable[[], None] | None = None,
) -> None:
    def made() -> bytes:
        try:
            return make()
        except Exception as error:
            in_words(error)
        raise RuntimeError("A download could not be made.")  # Streamlit logs this, so it holds no data

    # Streamlit keeps every user's downloads in one store, under a hash of the type and of a sample of the bytes.
    # The token keeps two files with the same sample apart, and makes the address impossible to guess.
    mime = f"application/octet-stream; token={secrets.token_hex(16)}"
    st.download_button(
        title,
        made,
        name,
        mime,
        key=f"download {scope} {name}",
        help=about,
        on_click=then or "ignore",
        type="primary" if primary else "secondary",
        icon=":material/download:",
        width=width,
    )
