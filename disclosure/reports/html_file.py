"""A result as one page that needs no network: the decision, the findings, why, the figures and the record."""

import json
import time
from dataclasses import replace
from fractions import Fraction
from typing import Any, BinaryIO

import numpy as np
from plotly.offline import get_plotlyjs

from disclosure.evidence import Explanation
from disclosure.evidence.explaining.explanation import Argument, TwoTables
from disclosure.evidence.statements.citations import MOST_SHOWN, number, times
from disclosure.findings import Decision, Findings
from disclosure.findings.rows import METHODS
from disclosure.reports import plots
from disclosure.reports.pages import render
from disclosure.reports.standings import most_telling, tally, worst_first
from disclosure.reports.summary import Summary, summarize
from disclosure.rules import Verdict

# A list holds so many entries, rows times columns, which keeps the page far below 15 MB.
_MOST_ENTRIES = 2_500
_EXPOSED_EXPLAINED = 3  # and one of each other verdict
_SECONDS_EACH, _SECONDS_IN_ALL = 2.0, 5.0
_METHODS = {
    "none": "Nothing beyond what the release states",
    "propagation": "Adding and subtracting published figures",
    "closed_form": "The formula of Dobra and Fienberg",
    "two_layer_steps": "Moving people between two layers of the long variable",
    "merged_relaxation": "One layer against all the others merged",
    "graver_steps": "Graver steps over several layers",
    "chains": "A chain of changes through neighbouring totals",
    "window": "A small program over a few layers",
    "lattice_steps": "Changes that keep every published figure",
    "linear_program": "A linear program, checked in exact arithmetic",
    "cpsat": "A search with CP-SAT",
    "network_flow": "A maximum flow between the figures",
}


def write(result: Findings, stream: BinaryIO) -> None:
    summary = summarize(result, most=_MOST_ENTRIES // (len(result.variables) + 3))
    explanations, figures = _explanations(result), _figures(result)
    methods = zip(METHODS, np.bincount(result.rows.methods, minlength=len(METHODS)).tolist(), strict=True)
    page = render(
        "report.html",
        summary=summary,
        record=result.record,
        example=_example(result, summary, explanations),
        noun="figure" if result.record.margins is None else "cell",
        rows=len(result.rows),
        tally=tally(result.rows),
        small=len(result.small),
        groups=len(result.groups),
        sums=len(result.sums),
        findings=int(result.rows.findings.sum()),
        explanations=explanations,
        explainable=result.work is not None and not result.record.interrupted,
        most_shown=MOST_SHOWN,
        steps=_steps,
        changes=_changes,
        methods=[(name, _METHODS.get(name, ""), count) for name, count in methods if count],
        settings={name: json.dumps(value, ensure_ascii=False) for name, value in result.record.settings.items()},
        figures=figures,
        config=plots.CONFIG,
        plotly=get_plotlyjs(),
    )
    stream.write(page)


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
            found = result.work.explain(plots.cell_at(result, row), _SECONDS_EACH)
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
    if summary.decision is not Decision.UNSAFE:
        return None
    rows = result.rows
    if explanations and (rows.findings & ~np.isin(rows.verdicts, [Verdict.UNDECIDED, Verdict.PUBLISHED])).any():
        return explanations[0].headline
    first = next(listing for listing in summary.listings if listing.reason)
    return f"{first.title.partition(':')[0]}: {first.sentences[0].replace(': value ', ' is ')}."


def _figures(result: Findings) -> list[dict[str, Any]]:
    figures = plots.heat_map(result), plots.intervals(result), plots.widths(result)
    return [json.loads(figure.to_json()) for figure in figures]
