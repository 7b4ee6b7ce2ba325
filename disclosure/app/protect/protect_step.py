"""Step 4: a safe release by the way that is recommended, ready to download, and beside it the other ways."""

from dataclasses import replace

import streamlit as st

from disclosure.app.protect import advice, release_view, ways
from disclosure.app.state import session
from disclosure.app.state.steps import Request
from disclosure.app.state.workspace import File, workspace
from disclosure.app.widgets import display, fields, names, progress, remedies
from disclosure.batch.projects import OF_CONTRIBUTIONS, SafeRelease
from disclosure.protection import Protected, Way
from disclosure.protection.folder import KEYED
from disclosure.protection.mending.given import FOR_DRAFTS
from disclosure.settings.protection import WAYS

_OWN_SETTINGS = {Way.SUPPRESSION: ["marks"], Way.NOISE: ["ptable"]}


def show(request: Request) -> None:
    jobs = ways.started(request)
    best = ways.recommendation(jobs) if len(ways.possible(request)) > 1 else None
    way = request.project.way if request.project.way in jobs else None
    if way is None and (request.project.choices.hide or request.project.choices.keep):
        way = Way.SUPPRESSION
        session.settle(way=way)
    if way is None and best is not None:
        way = best[0]
        session.settle(way=way)
    waiting = [job for job in jobs.values() if not job.wait()]
    if way is None and waiting:
        display.aside("Looking for the best way to protect these tables. If you know which you want, choose it.")
        with st.container(horizontal=True, gap="xsmall"):
            _ways(request, jobs, None, None)
        if progress.finished(waiting[0], "ways"):
            st.rerun()
        return
    if way is None:
        way = next(iter(jobs))
        session.settle(way=way if jobs[way].outcome is not None else None)
    job, protected = jobs[way], None
    if progress.finished(job, way):
        protected = job.outcome
        if protected is None:
            remedies.refusal(job.error or "", "protect", "\u2715 No release this way")
    if protected is not None:
        _keep_keys(protected)
        release_view.banner(request, protected, best[1] if best is not None and best[0] is way else None)
    if job.wait() and job.cut_short:
        _again(way, released=protected is not None)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        _ways(request, jobs, way, None if best is None else best[0])
        with st.popover("Options", key="options"):
            _options(request, way)
        if protected is not None:
            release_view.tools(request, protected)
    if protected is not None:
        release_view.show(request, protected)
    progress.redraw_after([one for one in waiting if one is not job])


def _again(way: Way, *, released: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Run it again", "protect again", on_click=workspace().drop, args=(way,))
        if released:
            display.aside("The search was cut short, so this release may withhold more than it needs to.")


def _keep_keys(protected: SafeRelease) -> None:
    """Fresh keys would undo the noise, so the project holds on to those that were drawn."""
    if isinstance(protected, Protected) and protected.keyed is not None and session.project().keys is None:
        session.settle(keys=File.of(KEYED, protected.keyed))


def _ways(request: Request, jobs: ways.Jobs, chosen: Way | None, best: Way | None) -> None:
    possible, costs = ways.possible(request), ways.costs(jobs)
    if len(possible) < 2:
        return
    for way in possible:
        state = "Not tried yet." if way not in jobs else "No release." if jobs[way].wait() else "Working."
        title = f"**{names.WAYS[way]}**{' (recommended)' if way is best else ''}"
        st.button(
            f"{title}  \n{display.label(advice.price(costs[way]) if way in costs else state)}",
            f"way {way}",
            on_click=_choose,
            args=(request, jobs, way),
            icon=f":material/radio_button_{'checked' if way is chosen else 'unchecked'}:",
        )


def _choose(request: Request, jobs: ways.Jobs, way: Way) -> None:
    """Long work for another way would take half the machine from this one."""
    for other, job in jobs.items():
        if other is not way and not ways.is_quick(request) and not job.wait():
            workspace().drop(other)
    session.put(replace(session.project(), way=way))


def _options(request: Request, way: Way) -> None:
    own = [name for name, readers in WAYS.items() if way in readers and name not in OF_CONTRIBUTIONS]
    if not request.data.published:
        own += _OWN_SETTINGS.get(way, [])
    elif way is Way.SUPPRESSION:
        own = list(FOR_DRAFTS)
    if way is Way.ROUNDING:
        fields.field("base", hint=str(max(2, request.settings.policy().threshold)))
        own.remove("base")
    fields.others([*own, "time_limit"], f"way {way}", "Pick a setting to change")
