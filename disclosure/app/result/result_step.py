"""Step 3: the decision first, then the table with the findings on it, and other ways to look into them."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from disclosure.app.result import charts, findings, method, table_view, what_if
from disclosure.app.state import session
from disclosure.app.state.steps import Request, Step, go_to
from disclosure.app.state.workspace import workspace
from disclosure.app.widgets import display, downloads, hand, names, progress, remedies
from disclosure.app.widgets.decisions import announce
from disclosure.auditing import Result
from disclosure.findings import Decision
from disclosure.phrases import listed
from disclosure.settings.values import several
from disclosure.tables.publication import Publication

_VIEWS: dict[str, Callable[[Request, Result], None]] = {
    "Table": table_view.show,
    "Findings": findings.show,
    "Charts": charts.show,
    "What if": what_if.show,
    "Method": method.show,
    "Reports": downloads.show,
}


def show(request: Request) -> None:
    result = _audited(request)
    if result is None:
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        announce(result, large=True, about=_about(request, result))
        if result.record.stopped:
            st.button("Run it again", "audit again", on_click=workspace().drop_jobs, width=130)
        _onward(request, result)
    views = _views(request, result)
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        how = {"key": f"view {views}", "label_visibility": "collapsed", "persist_state": "session"}
        view = st.segmented_control("View", views, default=views[0], required=True, **how)  # type: ignore[call-overload]
        if view == views[0]:
            table_view.tools(request, result)
    _VIEWS[view](request, result)


def _views(request: Request, result: Result) -> list[str]:
    """The charts draw cells, and would show nothing wrong where every finding lies elsewhere."""
    useless = {
        "What if": request.data.published or request.project.has_pattern,
        "Charts": result.decision is not Decision.SAFE and not result.rows.findings.any(),
    }
    return [view for view in _VIEWS if not useless.get(view)]


def _audited(request: Request) -> Result | None:
    """Return the result for exactly this request, and start its audit if need be. Until there is one, show why not."""
    work = workspace()
    job = work.job("audit", request.key)
    if job is None:
        st.session_state["run"] = st.session_state.get("run", 0) + 1
        subject = request.data.subject if request.data.published else None
        board = hand.board(request) if request.project.has_pattern else None
        audit = partial(request.project.audit, subject=subject, board=board)
        job = work.start("audit", request.key, request.settings, audit)
    if not progress.finished(job, "audit", "Working out what an outsider could tell"):
        _meanwhile(request)
        return None
    # A cross-check adds to the result, or takes it away.
    check = work.job("cross-check", request.key)
    if check is not None and check.wait():
        job = check
    if job.error is not None:
        remedies.refusal(job.error, "audit", "There is no result")
        with st.container(horizontal=True):
            if request.project.choices.hide:
                st.button("Forget what I hid and kept", on_click=partial(session.change, hide=None, keep=None))
            st.button("See how it was read", "to data", on_click=go_to, args=(Step.DATA,))
            st.button("Run it again", "audit again", on_click=work.drop_jobs)
    return job.outcome


def _meanwhile(request: Request) -> None:
    display.aside("The decision will appear here. If you cancel, you keep all that is known by then.")
    if not (request.settings.verdicts_only or request.project.has_pattern):
        about = "The decision is the same, but the range that is given for a cell may be wider than an outsider's."
        st.button(
            "Decide sooner, without exact ranges", help=about, on_click=partial(session.change, verdicts_only=True)
        )


def _onward(request: Request, result: Result) -> None:
    """A doubt about the reading must be answered first, since hiding more cannot settle it."""
    subject = request.data.subject
    if result.decision is Decision.UNDECIDED and isinstance(subject, Publication) and subject.warnings:
        title, step = "Answer it", Step.DATA
    elif result.decision is Decision.SAFE:
        title, step = "Get the files", Step.PROTECT
    else:
        title, step = "Fix the rest" if request.project.has_pattern else "Make it safe", Step.PROTECT
    st.button(title, "onward from result", type="primary", on_click=go_to, args=(step,), width=130)


def _about(request: Request, result: Result) -> str:
    files = ", ".join(file.name for file in request.project.files)
    if request.settings.published and request.settings.sheet is not None:
        files = f"Only the sheets {listed(several(request.settings.sheet), 3)} of {files}"
    margins = request.settings.margins
    hiding = " with the marked figures hidden" if request.project.has_pattern else ""
    if margins is None:
        return f"{files}, if you publish it{hiding or ' as it is'}."
    more = f" and {len(margins) - 4:,} more" if len(margins) > 4 else ""
    return f"{files}, if you publish {'; '.join(map(names.margin, margins[:4]))}{more}{hiding}."
