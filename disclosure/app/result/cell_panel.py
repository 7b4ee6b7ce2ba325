"""One cell: its interval and the reasons for it, and for the method page the tables that reach its ends."""

from collections.abc import Hashable
from functools import partial

import streamlit as st

from disclosure.app.state.workspace import workspace
from disclosure.app.widgets import display, downloads
from disclosure.app.widgets.display import Tone
from disclosure.auditing import Result
from disclosure.evidence.explaining.explanation import Argument, Explanation, Term, TwoTables
from disclosure.evidence.statements.citations import number, span, times
from disclosure.reports.plots import cell_at
from disclosure.reports.standings import STANDINGS, ranks
from disclosure.reports.witness_file import witness_csv
from disclosure.reports.wording import number_text
from disclosure.rules import Verdict
from disclosure.tables.publication import UNKNOWN
from disclosure.tables.release import INFINITY

# A click must be answered soon. An explanation that needs longer says so.
_SECONDS = 2.0
_MOST_LINES = 12


def show(result: Result, row: int) -> None:
    explanation = _explanation(result, row)
    standing = STANDINGS[ranks(result.rows)[row]]
    tone = Tone.BAD if standing.finding else Tone.GOOD if standing.verdict is Verdict.SAFE else Tone.PLAIN
    tone = Tone.UNSURE if standing.verdict is Verdict.UNDECIDED else tone
    with st.container(border=True, key="cell", gap="xsmall"):
        display.notice(tone, f"{standing.name}: {_interval(result, row)}", explanation.headline)
        if standing.verdict in (Verdict.NARROW, Verdict.UNDECIDED):
            display.aside(standing.meaning)
        for argument in explanation.arguments:
            _argument(argument)


def witnesses(result: Result, row: int) -> None:
    explanation = _explanation(result, row)
    display.say(explanation.headline)
    if explanation.tables is not None:
        _two_tables(explanation.tables)
        _witnesses(result, row, cell_at(result, row))


def _explanation(result: Result, row: int) -> Explanation:
    key = st.session_state["run"], row
    return workspace().remembered("explanation", key, lambda: result.explain(cell_at(result, row), seconds=_SECONDS))


def _interval(result: Result, row: int) -> str:
    rows = result.rows
    lower, upper = rows.proved[:, row].tolist()
    if lower == upper:
        return f"exactly {number_text(lower, rows.unit)}"
    known = rows.values[row] != UNKNOWN
    truly = f" (truly {number_text(int(rows.values[row]), rows.unit)})" if known else ""
    return span(lower, upper, rows.unit) + truly


def _argument(argument: Argument) -> None:
    formula = f" {argument.formula}" if argument.count > 1 and argument.terms else ""
    display.say(argument.claim + formula)
    lines = [(_signed(term), term.citation.description) for term in argument.terms]
    _some(lines + [("", str(figure)) for figure in argument.figures], argument.count)
    if argument.remark:
        display.aside(argument.remark)


def _signed(term: Term) -> str:
    return f"{'-' if term.factor < 0 else '+'} {times(term.factor)}{number(term.value)}"


def _two_tables(tables: TwoTables) -> None:
    display.say(tables.claim)
    _some([(f"{number(one.first)} \u2192 {number(one.second)}", one.label) for one in tables.differences], tables.count)


def _some(lines: list[tuple[str, str]], count: int) -> None:
    if lines:
        display.figures(lines[:_MOST_LINES])
    if count > _MOST_LINES:
        display.aside(f"And {count - _MOST_LINES:,} more.")


def _witnesses(result: Result, row: int, cell: tuple[Hashable, ...]) -> None:
    """Offer the whole table behind each attained bound."""
    display.aside("A witness is a whole table that fits everything published, and has this cell at one end.")
    key = st.session_state["run"], row
    with st.container(horizontal=True):
        for side, end in zip(("lower", "upper"), result.rows.attained[:, row].tolist(), strict=True):
            if abs(end) < INFINITY:
                title = f"Witness for {number_text(end, result.rows.unit)}"
                downloads.button(title, f"witness-{side}.csv", partial(witness_csv, result, cell, side))
        listed = st.button("Possible values", f"values {key}", help="Not every value in the range need be possible.")
    if listed:
        display.say(str(result.possible_values(cell, seconds=2 * _SECONDS)))
