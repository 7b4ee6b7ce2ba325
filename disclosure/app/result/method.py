"""How the result was reached, what it assumes, and a second opinion on it."""

from functools import partial

import streamlit as st

from disclosure.app.result import cell_panel, table_view
from disclosure.app.state.steps import Request
from disclosure.app.state.workspace import workspace
from disclosure.app.widgets import display, fields, progress, table
from disclosure.app.widgets.wording import CONTROLS
from disclosure.auditing import Result
from disclosure.auditing.variations import cross_checked
from disclosure.phrases import counted
from disclosure.reports import summarize

_NUMBERS: tuple[int | str, ...] = (20, 100, 1000, "all")


def show(request: Request, result: Result) -> None:
    summary = summarize(result, most=1, face=CONTROLS)
    left, right = st.columns([3, 2], gap="large")
    with left:
        display.heading("What was audited, and how")
        display.figures([*summary.facts, *summary.method, ("Time", f"{summary.seconds:.2f} s")])
        display.heading("What was assumed")
        display.bullets([*summary.reading, *summary.unused, *summary.assumptions])
    with right:
        _cross_check(request, result)
        display.heading("The route")
        fields.others(
            ["engine", "layer", "verdicts_only", "time_limit", "jobs"], "method", "Change how it is worked out"
        )
        _witnesses(result)


def _witnesses(result: Result) -> None:
    display.heading("Witnesses")
    cell = table.selected(table_view.picture(result), table_view.SCOPE)
    if cell is None or cell.row is None or result.record.interrupted:
        display.aside("Select a cell that is not printed in the table, to get the tables that reach its bounds.")
    else:
        cell_panel.witnesses(result, cell.row)


def _cross_check(request: Request, result: Result) -> None:
    display.heading("A second opinion")
    display.say("An independent solver, CP-SAT, bounds some cells again from scratch, exposed ones first.")
    work = workspace()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        number = st.selectbox("Cells to check", _NUMBERS, key="cells to check", width=130)
        if st.button("Cross-check", "cross-check", type="primary"):
            work.start("cross-check", request.key, request.settings, partial(cross_checked, result, number))
    if (job := work.job("cross-check", request.key)) is None or not progress.finished(job, "cross-check"):
        return
    if job.outcome is not result:
        st.rerun()  # it ended after the decision above was drawn, and may overturn it
    done, asked = result.record.cross_checked or (0, 0)
    if done == asked and done:
        display.notice(display.Tone.GOOD, f"\u2713 CP-SAT agrees on all {counted(done, 'figure')} that it checked.")
    else:
        display.notice(display.Tone.UNSURE, f"CP-SAT checked only {done:,} of {asked:,}, with no disagreement.")
