"""The findings of a result as short tables of text, smallest counts first."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from disclosure.errors import mention
from disclosure.evidence.statements.citations import span
from disclosure.findings import Findings
from disclosure.findings.small_sums import cells_text, shown_by
from disclosure.phrases import counted
from disclosure.reports.wording import headings, number_text
from disclosure.rules import Verdict
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.publication import UNKNOWN
from disclosure.tables.variables import describe, shown_nodes, shown_variables

_MOST_TERMS = 3  # named in a line about a small sum. The workbook names the rest
_NARROW = "Narrow: known to be small, or about as well as if printed, or short of a protection level"


@dataclass(frozen=True)
class Listing:
    title: str
    reason: str  # what it adds to the decision, or "" if it holds no finding
    columns: tuple[str, ...]  # the variables, and then what is said of each figure
    rows: tuple[tuple[str, ...], ...]
    sentences: tuple[str, ...]  # the same rows, each by itself and without its totals
    total: int  # rows in all, of which only the first are here
    rest: str  # where all of them can be had
    aside: str = ""  # what the first line says of it, if it holds no finding
    shortened: bool = True  # a terminal may cut its long entries


def row_noun(result: Findings) -> str:
    return "figure" if result.record.margins is None else "cell"


def listings(result: Findings, most: int) -> tuple[Listing, ...]:
    rows, found = result.rows, result.rows.findings
    noun = row_noun(result)

    def bounded(verdict: Verdict, title: str, reason: str) -> Listing | None:
        which = found & (rows.verdicts == verdict)
        return _rows(result, which, most, title, reason.format(counted(int(which.sum()), noun)))

    every = (
        _exposed(result, noun, most),
        bounded(Verdict.NARROW, _NARROW, "{} known too closely"),
        bounded(Verdict.EXPOSED_ZERO, "Exposed zeros that have a protection level", "{} exposed as zero"),
        bounded(Verdict.PUBLISHED, "Small counts printed in cells", "{} printed with a small count"),
        _small_counts(result, most),
        _groups(result, most, certain=True),
        _small_sums(result, most, certain=True) if result.sums.are_findings else None,
        bounded(Verdict.UNDECIDED, "Undecided: neither proved to be exposed nor shown to be safe", "{} undecided"),
        _groups(result, most, certain=False),
        _small_sums(result, most, certain=not result.sums.are_findings),
    )
    return tuple(listing for listing in every if listing is not None)


def _exposed(result: Findings, noun: str, most: int) -> Listing | None:
    rows = result.rows
    exposed = rows.verdicts == Verdict.EXPOSED
    title = f"Exposed: {counted(int(exposed.sum()), noun)} that an outsider can work out exactly"
    failing = exposed & rows.findings
    reason = f"{counted(int(failing.sum()), noun)} exposed" if failing.any() else ""
    if not rows.amounts:
        small = int((rows.proved[0, exposed] < result.record.threshold).sum())
        title += f", {small:,} with a small count"
        # Sums cover the same people again, and so do the cells of a file that lists its own equations.
        cells = rows.keys.cells
        people = int(rows.proved[0, :cells][failing[:cells]].sum())
        if people and not failing[cells:].any() and (result.record.margins or len(result.variables) > 1):
            reason += f", holding {people:,} {'person' if people == 1 else 'people'}"
    return _rows(result, exposed, most, title, reason)


def _rows(result: Findings, which: Mask, most: int, title: str, reason: str) -> Listing | None:
    rows = result.rows
    chosen = np.flatnonzero(which)
    if not len(chosen):
        return None
    first = chosen[np.argsort(rows.proved[1, chosen], kind="stable")[:most]]
    lower, upper = rows.proved[:, first]
    said = {"value": lower}
    if (lower != upper).any():
        known = {"value": rows.values[first]} if (rows.values[first] != UNKNOWN).any() else {}
        said = {**known, "lower": lower, "upper": upper}
    texts = {name: _numbers(units, rows.unit, blank=name == "value") for name, units in said.items()}
    return _listing(result, title, reason, rows.keys.nodes(first), texts, len(chosen), "cells.csv")


def _small_counts(result: Findings, most: int) -> Listing | None:
    small = result.small
    if not len(small):
        return None
    first = np.argsort(small.values, kind="stable")[:most]
    implied = int(small.implied.sum())
    title = f"Small counts in the margins: {len(small) - implied:,} printed"
    title += f", and {implied:,} more in the lower margins that those imply" if implied else ""
    reason = f"{counted(len(small), 'small count')} in the margins"
    texts = {"value": _numbers(small.values[first], 1)}
    return _listing(result, title, reason, small.nodes[first], texts, len(small), "result.json")


def _small_sums(result: Findings, most: int, *, certain: bool) -> Listing | None:
    sums, variables = result.sums, result.variables
    chosen = np.flatnonzero(sums.certain == certain).tolist()
    if not chosen:
        return None
    lower, upper = sums.proved.tolist()
    rows = tuple(
        (
            cells_text(sums, variables, index, _MOST_TERMS),
            span(lower[index], upper[index], 1),
            shown_by(sums, variables, index, _MOST_TERMS),
        )
        for index in chosen[:most]
    )
    title = "Small sums: an outsider can tell that these unprinted cells together hold a few people, and not none"
    reason = f"{counted(len(chosen), 'small sum')} of unprinted cells"
    if not certain:
        title = "Undecided sums: these unprinted cells together may be known to hold a few people"
        reason = f"{counted(len(chosen), 'sum')} undecided"
    sentences = tuple(f"{cells} is {value}: {why}" for cells, value, why in rows)
    reasons = (reason, "") if sums.are_findings else ("", f"{reason} can be worked out, which these rules allow")
    columns, rest = ("cells", "sum", "shown by"), mention("out", "result.xlsx")
    return Listing(title, reasons[0], columns, rows, sentences, len(chosen), rest, reasons[1], shortened=False)


def _groups(result: Findings, most: int, *, certain: bool) -> Listing | None:
    groups = result.groups
    chosen = np.flatnonzero(groups.certain == certain)
    if not len(chosen):
        return None
    first = chosen[np.argsort(-groups.people[chosen], kind="stable")[:most]]
    title = "Group disclosure: everyone in the group has this category of the sensitive variable"
    if not certain:
        title = "Undecided groups: everyone in the group may share one category of the sensitive variable"
    reason = f"{counted(len(chosen), 'group')} {'disclosed' if certain else 'undecided'}"
    texts = {
        "sensitive": [result.variables[axis].name for axis in groups.axes[first]],
        "people": _numbers(groups.people[first], 1, blank=True),
    }
    return _listing(result, title, reason, groups.nodes[first], texts, len(chosen), "result.json")


def _numbers(units: Integers, unit: int, blank: bool = False) -> list[str]:
    return ["" if blank and number == UNKNOWN else number_text(number, unit) for number in units.tolist()]


def _listing(
    result: Findings, title: str, reason: str, nodes: Integers, said: dict[str, list[str]], total: int, rest: str
) -> Listing:
    shown = list(zip(shown_variables(result.variables), shown_nodes(result.variables, nodes).T, strict=True))
    if result.rows.keys.listed is not None:  # of dozens of variables, most are summed over in all these rows
        shown = [(variable, column) for variable, column in shown if (column != variable.total).any()]
    labels: list[Sequence[str]] = [[variable.called(node) for node in column] for variable, column in shown]
    rows = tuple(zip(*labels, *said.values(), strict=True))
    sentences = tuple(
        _sentence(result, figure, {name: texts[i] for name, texts in said.items()}) for i, figure in enumerate(nodes)
    )
    return Listing(
        title,
        reason,
        tuple(headings([variable for variable, _ in shown], list(said))),
        rows,
        sentences,
        total,
        mention("out", rest),
    )


def _sentence(result: Findings, nodes: Integers, said: dict[str, str]) -> str:
    place = describe(result.variables, nodes, totals=False) or "The grand total"
    return f"{place}: {', '.join(f'{name} {text}' for name, text in said.items() if text)}"
