"""The heat map and the intervals, with the choices of what to draw. A click on a mark selects its cell."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import streamlit as st

from disclosure.app.result import cell_panel
from disclosure.app.state.steps import Request
from disclosure.app.state.workspace import digest, workspace
from disclosure.app.widgets import display
from disclosure.auditing import Result
from disclosure.phrases import counted
from disclosure.reports import plots
from disclosure.reports.standings import tally
from disclosure.tables.variables import Variable

# A longer list is slow to send and useless to scroll, so the label is typed.
_MOST_LISTED = 10_000
_MOST_ACROSS = 100


def show(request: Request, result: Result) -> None:
    apart = len(result.small) + len(result.groups) + (len(result.sums) if result.sums.are_findings else 0)
    if apart:
        title = f"The charts leave out {counted(apart, 'finding')}"
        display.notice(
            display.Tone.UNSURE, title, "They draw cells. The table has the findings in totals and sums too."
        )
    chart = st.radio("Chart", ["Heat map", "Ranges"], horizontal=True, key="chart", label_visibility="collapsed")
    (_heat_map if chart == "Heat map" else _intervals)(result)


def _heat_map(result: Result) -> None:
    scope, names = f"heat {st.session_state['run']}", _longest_first(result)
    if len(names) > 1 and max(variable.size for variable in result.variables) > _MOST_ACROSS:
        names[:2] = names[1], names[0]
    with st.container(horizontal=True):
        x = st.selectbox("Across", names, key=f"{scope} x", width=180)
        y = st.selectbox("Down", [name for name in names if name != x], key=f"{scope} y {digest(x)}", width=180)
        where = _slice(result, [x, y], scope, "Worst of all")
    _draw(result, digest(scope, x, y, where), lambda page: plots.heat_map(result, x, y, where=where, page=page))


def _intervals(result: Result) -> None:
    scope = f"intervals {st.session_state['run']}"
    with st.container(horizontal=True):
        along = st.selectbox("Along", _longest_first(result), key=f"{scope} along", width=180)
        where = _slice(result, [along], scope, "As in the worst cell")
    _draw(result, digest(scope, along, where), lambda page: plots.intervals(result, along, where=where, page=page))


def _longest_first(result: Result) -> list[str]:
    return [variable.name for variable in sorted(result.variables, key=lambda variable: -variable.size)]


def _slice(result: Result, drawn: Sequence[str | None], scope: str, otherwise: str) -> dict[str, Hashable]:
    rest = (variable for variable in result.variables if variable.name not in drawn)
    labels = {v.name: _category(v, bool(len(result.rows.keys.sums)), scope, otherwise) for v in rest}
    return {name: label for name, label in labels.items() if label is not None}


def _category(variable: Variable, sums: bool, scope: str, otherwise: str) -> Hashable:
    how: dict[str, Any] = {"key": f"{scope} {digest(variable.name)}", "placeholder": otherwise, "width": 180}
    if variable.size > _MOST_LISTED:
        return st.text_input(display.label(variable.name), **how) or None
    return st.selectbox(display.label(variable.name), variable.labels if sums else variable.categories, None, **how)


def _draw(result: Result, key: str, figure_of: Callable[[int], plots.Figure]) -> None:
    page = st.session_state.get(f"page {key}", 1)
    figure = workspace().remembered("figure", (key, page), lambda: figure_of(page))
    left, right = st.columns([2, 1], gap="medium")
    with left:
        chosen = st.plotly_chart(
            figure, key=f"figure {key} {page}", on_select="rerun", selection_mode="points", config=plots.CONFIG
        ).selection.points
        if (pages := figure.layout.meta["pages"]) > 1:
            st.pagination(pages, key=f"page {key}")
    with right:
        if rows := [point["customdata"] for point in chosen if point.get("customdata")]:
            # Streamlit hands the list over as it is, or as a dict by position.
            cell_panel.show(result, int(rows[0]["0"] if isinstance(rows[0], dict) else rows[0][0]))
        else:
            display.notice(display.Tone.PLAIN, "Click a mark to see why")
            display.figures((standing.name, standing.meaning) for standing, _ in tally(result.rows))
