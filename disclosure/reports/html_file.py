"""A result as one page that needs no network: the front to sign, the table, the findings, why, and the record."""

import json
import time
from dataclasses import replace
from fractions import Fraction
from typing import BinaryIO

import numpy as np

from disclosure.errors import mention
from disclosure.evidence import Explanation
from disclosure.evidence.explaining.explanation import Argument, TwoTables
from disclosure.evidence.statements.citations import MOST_SHOWN, number, times
from disclosure.findings import Decision, Findings
from disclosure.findings.rows import METHODS
from disclosure.reports import picture as pictures
from disclosure.reports.account import bare
from disclosure.reports.front import Released, front_of
from disclosure.reports.listings import row_noun
from disclosure.reports.pages import render
from disclosure.reports.picture import Look, Picture, Reasons, Spot, Window
from disclosure.reports.picture.excerpts import excerpts, left_out
from disclosure.reports.standings import most_telling, worst_first
from disclosure.reports.summary import Summary, summarize
from disclosure.rules import Verdict
from disclosure.settings import FLAGS

# A list holds so many entries, rows times columns, which keeps the page far below 15 MB.
_MOST_ENTRIES = 2_500
_EXPOSED_EXPLAINED = 3  # and one of each other verdict
_SECONDS_EACH, _SECONDS_IN_ALL = 2.0, 5.0
_WINDOWS, _CELLS_EACH, _COLUMNS = 8, 1_000, 24
_MOST_LIT, _SECONDS_TO_LIGHT = 100, 3.0  # cells whose figures light up
_METHODS = {
    "none": "Nothing beyond what the release states",
    "propagation": "Adding and subtracting published figures",
    "closed_form": "The formula of Dobra and Fienberg",
    "two_layer_steps": "Moving people between two layers of the long variable",
    "merged_relaxation": "One layer against all the others merged",
    "graver_steps": "Graver steps over several layers",
    "chains": "A chain of changes through neighbouring totals",
    "window": "A small program over a few layers",
    "network_flow": "A maximum flow between the figures",
    "lattice_steps": "Changes that keep every published figure",
    "linear_program": "A linear program, checked in exact arithmetic",
    "cpsat": "A search with CP-SAT",
}


def write(result: Findings, stream: BinaryIO) -> None:
    stream.write(report(result))


def report(result: Findings, released: Released | None = None) -> bytes:
    """Return the report of an audit or, with what was `released`, that of a release and its final audit."""
    summary = summarize(result, most=_MOST_ENTRIES // (len(result.variables) + 3))
    explanations = _explanations(result)
    picture = pictures.picture_of(result, released.printing if released else None)
    windows = excerpts(picture, _WINDOWS, _CELLS_EACH, _COLUMNS)
    opening = picture.opening() if any(look.fails for look in picture.counts) else None
    methods = zip(METHODS, np.bincount(result.rows.methods, minlength=len(METHODS)).tolist(), strict=True)
    return render(
        "report.html",
        summary=summary,
        record=result.record,
        example=_example(result, summary, explanations),
        noun=row_noun(result),
        rows=len(result.rows),
        released=released,
        front=front_of(result, released),
        doubt=_doubt(result),
        findings=int(result.rows.findings.sum()),
        explanations=explanations,
        explainable=result.work is not None and not result.record.interrupted,
        most_shown=MOST_SHOWN,
        steps=_steps,
        changes=_changes,
        methods=[(name, _METHODS.get(name, ""), count) for name, count in methods if count],
        settings={name: json.dumps(value, ensure_ascii=False) for name, value in result.record.settings.items()},
        picture=pictures.as_html(picture, windows, reasons=_reasons(picture, windows), selected=opening),
        picture_style=pictures.style(),
        picture_script=pictures.script(),
        left_out=left_out(picture, windows),
        explain_any=FLAGS.say(mention("explain")),
        every_row=FLAGS.say(mention("out", "cells.csv")),
    )


def _reasons(picture: Picture, windows: list[Window]) -> list[Reasons]:
    """Explain the findings that are shown, the most serious first."""
    order = [look for look in Look if look.fails or look in (Look.ALLOWED, Look.ALLOWED_SUM)]
    spots: dict[str, tuple[int, Spot]] = {}
    for window in windows:
        for row, cells in zip(window.rows, window.cells, strict=True):
            for column, cell in zip(window.columns, cells, strict=True):
                if cell is not None and cell.looks and cell.looks[0] in order:
                    spots.setdefault(cell.key, (order.index(cell.looks[0]), Spot(window.number, row, column)))
    deadline = time.monotonic() + _SECONDS_TO_LIGHT
    reasons = list[Reasons]()
    for _, spot in sorted(spots.values())[:_MOST_LIT]:
        if not reasons or time.monotonic() < deadline:
            reasons.append(pictures.reasons_for(picture, spot, _SECONDS_EACH))
    return reasons


def _doubt(result: Findings) -> str:
    """More time does not help where it is the file that leaves the decision open."""
    if result.decision is not Decision.UNDECIDED or result.record.stopped or not result.record.warnings:
        return ""
    return "Something in the files could not be checked. Treat the release as not safe until that is settled."


def _explanations(result: Findings) -> list[Explanation]:
    """Explain the worst findings or, where there is none, the safe row that leaves the least doubt."""
    rows = result.rows
    if result.work is None or result.record.interrupted:
        return []
    chosen = []
    for verdict in (Verdict.EXPOSED, Verdict.NARROW, Verdict.EXPOSED_ZERO, Verdict.UNDECIDED):
        failing = np.flatnonzero(rows.findings & (rows.verdicts == verdict))
        chosen += worst_first(rows, failing, _EXPOSED_EXPLAINED if verdict is Verdict.EXPOSED else 1).tolist()
    if result.decision is Decision.SAFE and (rows.verdicts == Verdict.SAFE).any():
        chosen = most_telling(rows, np.arange(len(rows))).tolist()
    deadline, explanations = time.monotonic() + _SECONDS_IN_ALL, []
    for row in chosen:
        if time.monotonic() < deadline:
            found = result.work.explain(rows.keys.cell(row), _SECONDS_EACH)
            explanations.append(replace(found, headline=found.headline + _broken_rule(result, row)))
    return explanations


def _broken_rule(result: Findings, row: int) -> str:
    """A range, or a zero, does not show by itself why it fails."""
    rows = result.rows
    if result.work is None or rows.verdicts[row] not in (Verdict.NARROW, Verdict.EXPOSED_ZERO):
        return ""
    demands, (lower, upper) = result.work.demands, rows.proved[:, row]
    (down, up), width = demands.reach[:, row], demands.width[row]
    rules = (
        (lower > down, "reach down to", down),
        (upper < up, "reach up to", up),
        (upper - lower < width, "span", width),
    )
    asked = [f"{rule} {number(Fraction(int(units), rows.unit))}" for broken, rule, units in rules if broken]
    if asked:
        return f" Its protection level asks that the range {' and '.join(asked)}."
    if upper - lower <= demands.telling[row] and not 1 <= lower <= upper < result.record.threshold:
        return " So it is known about as well as if it were printed, rounded as its neighbours are."
    return (
        " So it is known to be small and not zero." if not rows.amounts else " Only the tolerance gives it any width."
    )


def _steps(argument: Argument) -> list[tuple[str, str]]:
    steps = []
    for term in argument.terms:
        value = f"({number(term.value)})" if term.value < 0 else number(term.value)
        sign = "\N{MINUS SIGN}" if term.factor < 0 else "+"
        steps.append((f"{sign} {times(term.factor)}{value}", term.citation.description))
    return steps + [("•", str(figure)) for figure in argument.figures]


def _changes(tables: TwoTables) -> list[tuple[str, str]]:
    return [(f"{number(one.first)} → {number(one.second)}", one.label) for one in tables.differences]


def _example(result: Findings, summary: Summary, explanations: list[Explanation]) -> str | None:
    """One certain finding, for the reader who stops at the decision."""
    warnings = sorted(result.record.warnings, key=lambda caution: not caution.certain)
    first = next((listing for listing in summary.listings if listing.reason), None)
    if warnings and (first is None or warnings[0].certain):
        return FLAGS.say(bare(warnings[0].text))
    if summary.decision is not Decision.UNSAFE or first is None:
        return None
    rows = result.rows
    if explanations and (rows.findings & ~np.isin(rows.verdicts, [Verdict.UNDECIDED, Verdict.PUBLISHED])).any():
        return explanations[0].headline
    return f"{first.title.partition(':')[0]}: {first.sentences[0].replace(': value ', ' is ')}."
