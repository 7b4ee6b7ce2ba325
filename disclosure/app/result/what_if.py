"""Other margins, audited beside the result, and the cells whose verdict they change."""

import numpy as np
import pandas as pd
import streamlit as st

from disclosure.app.release import margin_picker, release_step
from disclosure.app.result import findings
from disclosure.app.state import session
from disclosure.app.state.steps import Margins, Request
from disclosure.app.state.workspace import digest, workspace
from disclosure.app.widgets import display, progress, remedies
from disclosure.app.widgets.decisions import announce
from disclosure.auditing import Result
from disclosure.auditing.variations import shift
from disclosure.evidence.statements.citations import span
from disclosure.phrases import counted
from disclosure.tables.arrays import Integers


def show(request: Request, result: Result) -> None:
    data, work = request.data, workspace()
    left, right = st.columns(2, gap="medium")
    scope = f"what if {request.key[:12]}"
    margins = st.session_state.get(scope, request.settings.margins)
    with left:
        margin_picker.pick(scope, data.names, margins, lambda new: st.session_state.update({scope: new}), columns=3)
    with right:
        if margins and margins != request.settings.margins:
            _try(request, result, margins)
        else:
            work.drop("what if")
            hint = "You will see which cells become safe or exposed. The result above stays as it is."
            display.notice(display.Tone.PLAIN, "Tick or untick a table", hint)


def _try(request: Request, result: Result, margins: Margins) -> None:
    work = workspace()
    key = digest(request.key, margins)
    other = release_step.request_of(session.project().changed(margins=margins), request.data)
    assert other is not None
    job = work.job("what if", key) or work.start("what if", key, other.settings, other.project.audit)
    if not progress.finished(job, "what if"):
        return
    if job.outcome is None:
        remedies.refusal(job.error or "", "what if", "There is no result")
        return
    announce(job.outcome, "If you published the tables that are ticked here.")
    st.button("Use these tables", "adopt", on_click=release_step.choose, args=(margins,))
    _changes(result, job.outcome, key)


def _changes(before: Result, after: Result, key: str) -> None:
    if before.variables != after.variables or not np.array_equal(_nodes(before), _nodes(after)):
        return  # the audits of linked tables have rows only for what each works on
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


def _nodes(result: Result) -> Integers:
    keys = result.rows.keys
    return keys.nodes(np.arange(0 if keys.listed is not None else keys.cells, len(result.rows)))


def _frame(before: Result, after: Result, rows: Integers) -> pd.DataFrame:
    columns = {"True value": before.rows.values[rows].tolist()}
    for title, one in (("Before", before), ("Now", after)):
        ranges = (span(lower, upper, one.rows.unit) for lower, upper in one.rows.proved[:, rows].T.tolist())
        columns[title] = [f"{a}: {b}" for a, b in zip(findings.verdicts(one, rows), ranges, strict=True)]
    return findings.labelled(before, before.rows.keys.nodes(rows), columns)
