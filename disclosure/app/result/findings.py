"""The findings, and every other cell, as a table that is searched, sorted and shown a page at a time."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from disclosure.app.result import cell_panel
from disclosure.app.state.steps import Request
from disclosure.app.state.workspace import digest, workspace
from disclosure.app.widgets import display
from disclosure.auditing import Result
from disclosure.findings.small_sums import cells_text, shown_by
from disclosure.reports.browsing import Order, in_order, search_figures, search_rows
from disclosure.reports.standings import STANDINGS, ranks
from disclosure.reports.wording import headings
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.publication import UNKNOWN
from disclosure.tables.variables import shown_nodes, shown_variables

PAGE = 200
_LONG_LABEL = 28
_MANY_VARIABLES = 5
_SMALL, _GROUPS, _SUMS = "Small counts in margins", "Disclosed groups", "Small sums"


def show(request: Request, result: Result) -> None:
    run = st.session_state["run"]
    lists = _lists(result)
    counts = {title: int(which.sum()) for title, which in lists.items()}
    others = {_SMALL: len(result.small), _GROUPS: len(result.groups), _SUMS: len(result.sums)}
    counts = {"Findings": counts.pop("Findings"), **others, **counts}
    titles = [title for title, count in counts.items() if count]
    if not (counts["Findings"] or counts[_SMALL] or counts[_GROUPS] or (counts[_SUMS] and result.sums.are_findings)):
        titles.insert(0, titles.pop())
    left, right = st.columns([3, 2], gap="medium")
    with left:
        one, two, three = st.columns(3)
        title = one.selectbox("Show", titles, format_func=lambda t: f"{t} ({counts[t]:,})", key=f"show {run}")
        query = two.text_input("Search", key=f"search {run}", placeholder="A label, or variable=label")
        order = Order(three.selectbox("Sort", [one.value for one in Order], key="sort", disabled=title not in lists))
        key = digest(run, title, query, order)
        if title not in lists:
            about = {_SMALL: _small_counts, _GROUPS: _groups, _SUMS: _small_sums}[title](result, query, key)
            with right:
                display.notice(display.Tone.PLAIN, title, *about)
            return
        rows = workspace().remembered(
            "rows", key, lambda: in_order(result, np.flatnonzero(lists[title] & search_rows(result, query)), order)
        )
        row = paged(rows, key, lambda some: frame(result, some), selectable=True)
    if row is not None:
        with right:
            cell_panel.show(result, row)


def paged(
    rows: Integers, key: str, label: Callable[[Integers], pd.DataFrame], *, selectable: bool = False
) -> int | None:
    """Show one page of these rows. Returns the selected row, which at first is the top one."""
    if not len(rows):
        display.say("No row matches.")
        return None
    table, page = st.container(), 1
    caption, pages = st.columns(2, vertical_alignment="center")
    if len(rows) > PAGE:
        with pages.container(horizontal_alignment="right"):
            page = st.pagination(math.ceil(len(rows) / PAGE), max_visible_pages=5, key=f"page {key}")
    start = (page - 1) * PAGE
    some = rows[start : start + PAGE]
    with caption:
        hint = " Click a row to see why." * selectable
        display.aside(f"Rows {start + 1:,} to {start + len(some):,} of {len(rows):,}.{hint}")
    how: dict[str, Any] = {"hide_index": True, "placeholder": "", "row_height": 31, "key": f"rows {key} {page}"}
    shown = label(some)
    # Long labels would push the verdict out of sight.
    long = [name for name in shown if shown[name].astype(str).str.len().max() > _LONG_LABEL]
    how["column_config"] = {name: st.column_config.Column(width=max(110, 330 // len(long))) for name in long}
    if not selectable:
        table.dataframe(shown, **how)
        return None
    chosen = table.dataframe(shown, on_select="rerun", selection_mode="single-cell", **how).selection.cells
    return int(some[chosen[0][0] if chosen else 0])


def frame(result: Result, rows: Integers) -> pd.DataFrame:
    numbers = result.rows.numbers(rows)
    columns = {"Verdict": verdicts(result, rows)}
    if not numbers["value"][1].all():
        columns["True value"] = result.rows.column(*numbers["value"])
    columns["At least"], columns["At most"] = (result.rows.column(*numbers[end]) for end in ("lower", "upper"))
    return labelled(result, result.rows.keys.nodes(rows), columns)


def verdicts(result: Result, rows: Integers) -> list[str]:
    return [STANDINGS[rank].name for rank in ranks(result.rows)[rows]]


def labelled(result: Result, nodes: Integers, columns: Mapping[str, Any]) -> pd.DataFrame:
    shown, nodes = shown_variables(result.variables), shown_nodes(result.variables, nodes)
    labels = [[str(v.labels[node]) for node in column] for v, column in zip(shown, nodes.T, strict=True)]
    titles = headings(shown, list(columns))
    table = pd.DataFrame(dict(zip(titles, [*labels, *columns.values()], strict=True)))
    # So many variables would push the verdict out of sight.
    return table[[*columns, *titles[: len(labels)]]] if len(labels) > _MANY_VARIABLES else table


def _lists(result: Result) -> dict[str, Mask]:
    rows, rank = result.rows, ranks(result.rows)
    by_verdict = {standing.name: rank == i for i, standing in enumerate(STANDINGS)}
    return {"Findings": rows.findings, **by_verdict, "Everything": np.ones(len(rows), dtype=bool)}


def _small_counts(result: Result, query: str, key: str) -> Sequence[str]:
    small = result.small

    def label(some: Integers) -> pd.DataFrame:
        how = np.where(small.implied[some], "By adding up", "Printed")
        return labelled(result, small.nodes[some], {"Count": small.values[some], "Seen": how})

    found = np.flatnonzero(search_figures(result.variables, small.nodes, query))
    paged(found[np.argsort(small.values[found], kind="stable")], key, label)
    return [
        f"The release itself shows these counts below {result.record.threshold:,}, smallest first. "
        "An outsider has nothing to deduce, so each is a finding."
    ]


def _small_sums(result: Result, query: str, key: str) -> Sequence[str]:
    sums, variables = result.sums, result.variables

    def label(some: Integers) -> pd.DataFrame:
        columns = {
            "Cells": [cells_text(sums, variables, index) for index in some],
            "At least": sums.proved[0, some],
            "At most": sums.proved[1, some],
            "Shown by": [shown_by(sums, variables, index) for index in some],
        }
        return pd.DataFrame(columns)

    owners = np.repeat(np.arange(len(sums)), np.diff(sums.cell_starts))
    paged(np.unique(owners[search_figures(variables, sums.cells, query)]), key, label)
    return [
        "No cell of such a sum is known by itself, but an outsider can tell that together they hold a few people. "
        + ("Each is a finding." if sums.are_findings else "Under these rules that is no finding.")
    ]


def _groups(result: Result, query: str, key: str) -> Sequence[str]:
    groups = result.groups

    def label(some: Integers) -> pd.DataFrame:
        columns = {
            "Sensitive variable": [result.variables[axis].name for axis in groups.axes[some]],
            "People": result.rows.column(groups.people[some], groups.people[some] == UNKNOWN),
            "Verdict": np.where(groups.certain[some], "Disclosed", "Undecided"),
        }
        return labelled(result, groups.nodes[some], columns)

    found = np.flatnonzero(search_figures(result.variables, groups.nodes, query))
    paged(found[np.argsort(-groups.people[found], kind="stable")], key, label)
    return [
        "Everyone in such a group has the same category of a sensitive variable. "
        "So whoever knows that a person is in the group learns that category."
    ]
