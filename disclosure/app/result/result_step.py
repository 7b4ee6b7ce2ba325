"""Step 3: the decision first, and then the ways to look into it."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from disclosure.app.result import charts, findings, method, what_if
from disclosure.app.state.steps import Request, Step, ask_for_audit, go_to
from disclosure.app.state.workspace import workspace
from disclosure.app.widgets import display, downloads, names, progress
from disclosure.app.widgets.decisions import announce
from disclosure.auditing import Result, audit_sources
from disclosure.findings import Decision

_VIEWS: dict[str, Callable[[Request, Result], None]] = {
    "Findings": findings.show,
    "Heat map": charts.heat_map,
    "Ranges": charts.intervals,
    "What if": what_if.show,
    "Cross-check and method": method.show,
    "Download": downloads.show,
}


def audited(request: Request, *, start: bool) -> Result | None:
    """Return the result for exactly this request. Until there is one, show why not."""
    work = workspace()
    if start:
        work.drop_jobs()
        st.session_state["changed"] = False
        st.session_state["run"] = st.session_state.get("run", 0) + 1
        audit = partial(audit_sources, request.data.sources, request.settings)
        work.start("audit", request.key, request.settings, audit)
    if (job := work.job("audit", request.key)) is None:
        if st.session_state.get("changed"):
            display.notice(
                display.Tone.UNSURE, "The data or the settings have changed", "So the last result no longer applies."
            )
        st.button("Run the audit", "audit now", type="primary", on_click=ask_for_audit)
        return None
    if not progress.finished(job, "audit"):
        display.aside("The decision will appear here. If you cancel, you keep all that is known by then.")
        return None
    # A cross-check adds to the result, or takes it away.
    if (check := work.job("cross-check", request.key)) is not None and check.wait():
        job = check
    if job.error is not None:
        display.problem(job.error, "There is no result")
    return job.outcome


def show(request: Request, result: Result) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        announce(result, large=True, about=_about(request, result))
        if result.record.stopped:
            st.button("Run it again", "audit again", on_click=ask_for_audit)
        if result.decision is Decision.UNSAFE and not request.data.published:
            st.button("Make it safe", "to protect", type="primary", on_click=go_to, args=(Step.PROTECT,))
    views = [view for view in _VIEWS if not (view == "What if" and request.data.published)]
    view = st.segmented_control(
        "View", views, default=views[0], required=True, key=f"view {len(views)}", label_visibility="collapsed"
    )
    _VIEWS[view or views[0]](request, result)


def _about(request: Request, result: Result) -> str:
    files = ", ".join(source.name for source in request.data.sources)
    if (margins := result.record.margins) is None:
        return f"{files}, as published."
    more = f" and {len(margins) - 4:,} more" if len(margins) > 4 else ""
    return f"{files}, if you publish {'; '.join(map(names.margin, margins[:4]))}{more}."
