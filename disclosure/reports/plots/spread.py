"""How wide the intervals are."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from disclosure.findings import Findings
from disclosure.phrases import counted
from disclosure.reports.plots.figure import Figure, category_axis, compose, tinted
from disclosure.reports.standings import STANDINGS, ranks
from disclosure.rules import Verdict
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

_COUNT_EDGES = (1, 2, 3, 5, 10, 20, 50, *(10**power for power in range(2, 19)))


def widths(result: Findings) -> Figure:
    """Draw how many rows leave an outsider how much doubt. Figures that are printed exactly are left out."""
    data = result.rows
    kept = data.verdicts != Verdict.PUBLISHED
    lower, upper = data.proved[:, kept]
    endless = (upper >= INFINITY) | (lower <= -INFINITY)
    width = np.where(endless, 0, upper - lower)
    bins, labels = _amount_bins(width / data.unit) if data.amounts else _count_bins(width)
    if endless.any():
        bins[endless] = len(labels)
        labels.append("no limit")
    counts = np.bincount(bins * len(STANDINGS) + ranks(data)[kept], minlength=len(labels) * len(STANDINGS))
    counts = counts.reshape(len(labels), len(STANDINGS))

    noun = "figure" if result.record.margins is None else "cell"
    notes = ["The width is the upper bound less the lower. At 0, an outsider knows the value."]
    loose = int((kept & ~data.exact).sum())
    if loose:
        notes.append(f"For {counted(loose, noun)} the true width may be less than is shown.")
    printed = int((~kept).sum())
    if printed:
        notes.append(f"Left out: {counted(printed, noun)} printed exactly.")
    tallest = max(1, int(counts.sum(axis=1).max()))
    return compose(
        [*_bars(counts, labels), _totals(counts, labels)],
        "How much doubt is left",
        notes,
        300,
        barmode="stack",
        xaxis=category_axis("width of the interval", labels),
        yaxis={"title": {"text": f"{noun}s"}, "range": [0, tallest * 1.2], "fixedrange": True}
        | ({"dtick": 1} if tallest < 8 else {}),
    )


def _count_bins(width: Integers) -> tuple[Integers, list[str]]:
    bins = np.searchsorted(_COUNT_EDGES, width, side="right")
    edges = (0, *_COUNT_EDGES)[: max(4, int(bins.max(initial=0))) + 2]
    return bins, [f"{a:,}" if b == a + 1 else f"{a:,} to {b - 1:,}" for a, b in pairwise(edges)]


def _amount_bins(width: np.ndarray) -> tuple[Integers, list[str]]:
    """A bin for zero, and one for each power of ten."""
    positive = width[width > 0]
    if not len(positive):
        return np.zeros(len(width), dtype=np.int64), ["0"]
    least, most = (math.floor(math.log10(end)) for end in (positive.min(), positive.max()))
    edges = [10.0**power for power in range(least, most + 2)]
    bins = np.where(width > 0, np.searchsorted(edges[1:-1], width, side="right") + 1, 0)
    return bins, ["0", *(f"{a:,.15g} to<br>under {b:,.15g}" for a, b in pairwise(edges))]


def _bars(counts: Integers, labels: list[str]) -> list[dict[str, Any]]:
    return [
        {
            "type": "bar",
            "name": standing.name,
            "x": labels,
            "y": column.tolist(),
            "hovertemplate": "%{y:,} of width %{x}",
            "marker": {
                "color": tinted(standing.colour, 0.55),
                "pattern": {"shape": standing.pattern, "fgcolor": standing.colour, "fgopacity": 1, "size": 6}
                | {"fillmode": "overlay"},
            },
        }
        for standing, column in zip(STANDINGS, counts.T, strict=True)
        if column.any()
    ]


def _totals(counts: Integers, labels: list[str]) -> dict[str, Any]:
    """A few findings beside a million safe cells have no visible bar, so each bar says what it holds."""
    totals = counts.sum(axis=1).tolist()
    findings = (counts @ [standing.finding for standing in STANDINGS]).tolist()
    texts = [
        f"{total:,}" + (f"<br><b>{counted(found, 'finding')}</b>" if found else "") if total else ""
        for total, found in zip(totals, findings, strict=True)
    ]
    quiet = {"type": "scatter", "mode": "text", "showlegend": False, "hoverinfo": "skip", "cliponaxis": False}
    return quiet | {"x": labels, "y": totals, "text": texts, "textposition": "top center", "textfont": {"size": 11}}
