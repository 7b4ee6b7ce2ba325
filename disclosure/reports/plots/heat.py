"""The verdicts on a grid of two variables."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from disclosure.errors import InputError
from disclosure.findings import Findings
from disclosure.phrases import counted, quoted
from disclosure.reports.plots import slices
from disclosure.reports.plots.figure import Figure, compose, tinted
from disclosure.reports.plots.slices import Pages, Where
from disclosure.reports.standings import STANDINGS, ranks
from disclosure.tables.arrays import Integers
from disclosure.tables.variables import Variable

_MOST_COLUMNS, _COLUMNS_A_PAGE = 100, 50
_MOST_ROWS, _ROWS_A_PAGE = 40, 25


def heat_map(
    result: Findings, x: str | None = None, y: str | None = None, *, where: Where = None, page: int = 1
) -> Figure:
    """Draw the verdicts by two variables. The others are fixed by `where`, or summarised by their worst verdict."""
    keys = result.rows.keys
    variables = result.variables
    fixed = slices.fixed_nodes(result, where)
    across, down = _axes(result, x, y, fixed)
    rows = slices.rows_in(result, fixed)
    rank = ranks(result.rows)[rows]
    xs = keys.on(across, rows)
    ys = np.zeros_like(xs) if down is None else keys.on(down, rows)
    columns = Pages.of(variables[across], xs, rank, _MOST_COLUMNS, _COLUMNS_A_PAGE)
    lines = Pages.of(Variable("", ("",)) if down is None else variables[down], ys, rank, _MOST_ROWS, _ROWS_A_PAGE)
    pages = len(columns) * len(lines)
    j, i = divmod(slices.page_index(page, pages), len(columns))

    xs, ys = columns.places(i, xs), lines.places(j, ys)
    shown = (xs >= 0) & (ys >= 0)
    # The least key of a square is that of its first row of the worst rank.
    worst = np.full((len(lines.page(j)), len(columns.page(i))), len(STANDINGS) * len(keys))
    np.minimum.at(worst, (ys[shown], xs[shown]), rank[shown].astype(np.int64) * len(keys) + rows[shown])

    rest = [v.name for axis, v in enumerate(variables) if axis not in (across, down, *fixed)]
    notes = [f"Only {slices.place(result, fixed)}."] if fixed else []
    notes += [f"Each square shows the worst verdict over {', '.join(rest)}."] if rest else []
    if len(result.small):
        notes.append(f"Not drawn, and not safe: {counted(len(result.small), 'small count')} in the margins.")
    return compose(
        _traces(result, *np.divmod(worst, len(keys)), columns.labels(i), lines.labels(j)),
        f"Verdicts by {' and '.join(variables[axis].name for axis in (across, down) if axis is not None)}",
        [*notes, *columns.notes(i), *lines.notes(j)],
        _height(len(worst), columns.labels(i)),
        xaxis=columns.axis(i),
        yaxis=lines.axis(j, upright=True),
        meta={"pages": pages},
    )


def _axes(result: Findings, x: str | None, y: str | None, fixed: dict[int, int]) -> tuple[int, int | None]:
    """By default the two longest variables. The longer runs across if it fits there."""
    shape = result.rows.keys.shape
    across, down = (None if name is None else slices.find_axis(result, name) for name in (x, y))
    if across is not None and across == down:
        raise InputError(f"Both sides of the heat map are {quoted(x)}. Choose two variables.")
    free = sorted(set(range(len(shape))) - {across, down}, key=lambda axis: (axis in fixed, -shape[axis], axis))
    if across is None and down is None and len(free) > 1 and shape[free[0]] > _MOST_COLUMNS:
        return free[1], free[0]
    if across is None:
        across, down = (free.pop(0), down) if free else (down or 0, None)
    return across, free[0] if down is None and free else down


def _height(lines: int, columns: Sequence[str]) -> int:
    """Labels too long to stand side by side are turned, and need room below."""
    longest = min(24, max(map(len, columns)))
    return 60 + lines * (34 if lines <= 8 else 20) + (5 * longest if longest * len(columns) > 90 else 0)


def _traces(result: Findings, rank: Integers, rows: Integers, xs: list[str], ys: list[str]) -> list[dict[str, Any]]:
    """Tiles give the colour. Markers repeat it as a shape, and can be selected, which tiles cannot."""
    tints = [tinted(standing.colour, 0.42 if standing.finding else 0.14) for standing in STANDINGS]
    tiles = {
        "type": "heatmap",
        "x": xs,
        "y": ys,
        "z": np.where(rank < len(STANDINGS), rank, None).tolist(),  # type: ignore[call-overload]
        "zmin": -0.5,
        "zmax": len(STANDINGS) - 0.5,
        "colorscale": [[(k + end) / len(tints), tint] for k, tint in enumerate(tints) for end in (0, 1)],
        "showscale": False,
        "xgap": 1,
        "ygap": 1,
        "hoverinfo": "skip",
    }
    traces, size = [tiles], min(14, max(7, 600 // len(xs)))
    for k, standing in enumerate(STANDINGS):
        down, across = np.nonzero(rank == k)
        if len(down):
            marker: dict[str, Any] = {"symbol": standing.symbol, "color": standing.colour, "line": {"width": 0}}
            marker["size"] = size if standing.finding else size * 0.6
            place = {"x": [xs[i] for i in across], "y": [ys[j] for j in down], "marker": marker}
            traces.append(slices.points(result, rows[down, across], standing.name) | place)
    return traces
