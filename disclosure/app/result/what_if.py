"""Other margins, audited beside the result, and the cells whose verdict they change."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from disclosure.app.release import margin_picker
from disclosure.app.release.release_step import margins_scope
from disclosure.app.result import findings
from disclosure.app.state.steps import Margins, Request, ask_for_audit
from disclosure.app.state.workspace import digest, workspace
from disclosure.app.widgets import display, progress
from disclosure.app.widgets.decisions import announce
from disclosure.auditing import Result, audit_release
from disclosure.auditing.variations import shift, with_margins
from disclosure.evidence.statements.citations import span
from disclosure.phrases import counted
from disclosure.tables.table import Integers


def show(request: Request, result: Result) -> None:
    data, work = request.data, workspace()
    left, right = st.columns(2, gap="medium")
    with left:
        margins = margin_picker.pick(f"what if {request.key[:12]}", data.names, request.settings.margins, columns=3)
    with right:
        if margins and margins != request.settings.margins:
            _try(request, result, margins)
        else:
            work.drop("what if")
            hint = "You will see which cells become safe or exposed. The result above stays as it is."
            display.notice(display.Tone.PLAIN, "Tick or untick a table", hint)


def _try(request: Request, result: Result, margins: Margins) -> None:
    data, work = request.data, workspace()
    settings = replace(request.settings, margins=margins)
    key = digest(request.key, margins)
    job = work.job("what if", key) or work.start(
        "what if", key, settings, lambda control: audit_release(with_margins(data.release, margins), settings, control)
    )
    if not progress.finished(job, "what if"):
        return
    if job.outcome is None:
        display.problem(str(job.error), "There is no result")
        return
    announce(job.outcome, "If you published the tables that are ticked here.")
    st.button("Use these tables", "adopt", on_click=adopt, args=(request, margins))
    _changes(result, job.outcome, key)


def adopt(request: Request, margins: Margins) -> None:
    """For a button's `on_click`: make these the margins of step 2, and audit them."""
    margin_picker.tick(margins_scope(request.data), margins)
    ask_for_audit()


def _changes(before: Result, after: Result, key: str) -> None:
    moved = shift(before, after)
    groups = {"No longer a finding": moved.cleared, "New findings": moved.raised, "Undecided": moved.undecided}
    if len(before.small) != len(after.small):
        display.say(f"Small counts in the margins go from {len(before.small):,} to {len(after.small):,}.")
    if not any(map(len, groups.values())):
        display.say("Among the cells, none becomes a finding, and none stops being one.")
    for title, rows in groups.items():
        if len(rows):
            display.heading(f"{title}: {counted(len(rows), 'cell')}")
            findings.paged(rows, digest(key, title), lambda some: _frame(before, after, some))


def _frame(before: Result, after: Result, rows: Integers) -> pd.DataFrame:
    columns = {"True value": before.rows.values[rows].tolist()}
    for title, one in (("Before", before), ("Now", after)):
        ranges = (span(lower, upper, one.rows.unit) for lower, upper in one.rows.proved[:, rows].T.tolist())
        columns[title] = [f"{a}: {b}" for a, b in zip(findings.verdicts(one, rows), ranges, strict=True)]
    return findings.labelled(before, before.rows.keys.nodes(rows), columns)
