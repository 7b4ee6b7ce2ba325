"""What an outsider knows of one cell in each category of a variable."""

from typing import Any

import numpy as np

from disclosure.findings import Findings
from disclosure.reports.plots import slices
from disclosure.reports.plots.figure import INK, Figure, compose, tinted
from disclosure.reports.plots.slices import Pages, Where
from disclosure.reports.standings import STANDINGS, most_telling, ranks
from disclosure.rules import Verdict
from disclosure.tables.arrays import Integers
from disclosure.tables.publication import UNKNOWN
from disclosure.tables.release import INFINITY

_MOST, _A_PAGE = 100, 50
_SAFE = [standing.verdict for standing in STANDINGS].index(Verdict.SAFE)


def intervals(result: Findings, along: str | None = None, *, where: Where = None, page: int = 1) -> Figure:
    """Draw the bounds along a variable, by default the longest. Others are as in `where`, or in the worst cell."""
    data, keys = result.rows, result.rows.keys
    axis = int(np.argmax(keys.shape)) if along is None else slices.find_axis(result, along)
    given = {other: node for other, node in slices.fixed_nodes(result, where).items() if other != axis}
    chosen_rows = slices.rows_in(result, given)
    if keys.listed is not None:  # a slice of the cube would have one row, so take one of a table with this variable
        split = chosen_rows[(chosen_rows >= keys.cells) & (keys.on(axis, chosen_rows) < keys.variables[axis].total)]
        chosen_rows = split if len(split) else chosen_rows
    worst = keys.nodes(most_telling(data, chosen_rows))[0]
    fixed = {other: int(node) for other, node in enumerate(worst) if other != axis}
    rows = slices.rows_in(result, fixed)
    nodes = keys.on(axis, rows)
    # Zeros that pass would otherwise fill the first pages.
    rank = ranks(data)[rows]
    rank[~data.findings[rows] & (data.verdicts[rows] == Verdict.EXPOSED_ZERO)] = _SAFE
    pages = Pages.of(result.variables[axis], nodes, rank, _MOST, _A_PAGE)
    index = slices.page_index(page, len(pages))
    places = pages.places(index, nodes)
    rows = rows[places >= 0][np.argsort(places[places >= 0])]

    why = "worst finding" if data.findings[rows].any() else "closest call"
    chosen = f", the slice of the {why}" if len(given) < len(fixed) else ""
    notes = [f"Only {slices.place(result, fixed)}{chosen}."] if fixed else []
    notes.append("Each line spans the values that an outsider cannot rule out.")
    if not data.amounts and not data.exact[rows].all():
        notes.append("Only the broad part of a line is known to be possible.")
    labels = pages.labels(index)
    side = {"title": {"text": "amount" if data.amounts else "count"}}
    numbers = np.abs(np.concatenate([data.values[rows], data.proved[:, rows].ravel(), data.attained[:, rows].ravel()]))
    few = not data.amounts and numbers[numbers < INFINITY].max(initial=0) < 8
    return compose(
        _traces(result, rows, np.array(labels, dtype=object)),
        f"Bounds along {result.variables[axis].name}",
        [*notes, *pages.notes(index)],
        300 + 4 * min(24, max(map(len, labels))),
        xaxis=pages.axis(index),
        yaxis=side | {"rangemode": "tozero", "fixedrange": True} | ({"dtick": 1} if few else {}),
        meta={"pages": len(pages)},
    )


def _traces(result: Findings, rows: Integers, labels: np.ndarray) -> list[dict[str, Any]]:
    data = result.rows
    rank, values, proved, attained = ranks(data)[rows], data.values[rows], data.proved[:, rows], data.attained[:, rows]
    numbers = np.concatenate([[0, data.unit], values, proved.ravel(), attained.ravel()])
    finite = numbers[np.abs(numbers) < INFINITY]
    beyond = 0.15 * np.ptp(finite)

    def drawn(units: Integers) -> np.ndarray:
        return np.clip(units.astype(float), finite.min() - beyond, finite.max() + beyond) / data.unit

    def lines(ends: Integers, which: np.ndarray, **line: Any) -> dict[str, Any]:
        y = [end for lower, upper in drawn(ends[:, which]).T.tolist() for end in (lower, upper, None)]
        quiet = {"type": "scatter", "mode": "lines", "showlegend": False, "hoverinfo": "skip"}
        return quiet | {"x": np.repeat(labels[which], 3).tolist(), "y": y, "line": line}

    def marks(name: str, which: np.ndarray, units: Integers, **marker: Any) -> dict[str, Any]:
        quiet = {"type": "scatter", "mode": "markers", "name": name, "hoverinfo": "skip", "marker": marker}
        return quiet | {"x": labels[which].tolist(), "y": drawn(units[which]).tolist()}

    traces = []
    for k in np.unique(rank).tolist():
        standing, which = STANDINGS[k], rank == k
        traces.append(lines(attained, which & (attained[0] < attained[1]), color=tinted(standing.colour, 0.4), width=6))
        traces.append(lines(proved, which, color=standing.colour, width=1))
        # An end without a bound gets an arrow instead, unless the row would then have no point to select.
        ends = which & np.stack([proved[0] < proved[1], np.ones_like(which)]) & (np.abs(proved) < INFINITY)
        ends[0] |= which & ~ends.any(axis=0)
        side, at = np.nonzero(ends)
        marker = {"symbol": standing.symbol, "color": standing.colour, "size": 9 if standing.finding else 5}
        place = {"x": labels[at].tolist(), "y": drawn(proved[side, at]).tolist(), "marker": marker}
        traces.append(slices.points(result, rows[at], standing.name) | place | {"cliponaxis": False})
    for name, end, arrow in (("No lower bound", proved[0], "arrow-down"), ("No upper bound", proved[1], "arrow-up")):
        traces.append(marks(name, np.abs(end) >= INFINITY, end, symbol=arrow, color=INK, size=10))
    hidden = (values != UNKNOWN) & (proved[0] < proved[1])
    traces.append(marks("True value", hidden, values, symbol="line-ew-open", color=INK, size=9, line={"width": 2}))
    return [trace for trace in traces if trace["x"]]
