"""What two sums can be together."""

from typing import Any

from disclosure.findings.sums import Polygon
from disclosure.reports.plots.figure import Figure, compose, escaped, tinted

_POSSIBLE, _TRUE = "#3d97d3", "#d55e00"


def polygon(joint: Polygon) -> Figure:
    xs, ys = zip(*joint.corners, joint.corners[0], strict=True)
    outline = {"fill": "toself", "fillcolor": tinted(_POSSIBLE, 0.2), "line": {"color": _POSSIBLE}, "hoveron": "points"}
    traces: list[dict[str, Any]] = [{"name": "Possible", "mode": "lines+markers", "x": xs, "y": ys, **outline}]
    if joint.value is not None:
        marker = {"symbol": "x", "size": 12, "color": _TRUE}
        traces.append({"name": "True", "mode": "markers", "x": joint.value[:1], "y": joint.value[1:], "marker": marker})
    first, second = ({"title": {"text": escaped(label)}} for label in joint.labels)
    notes = ["Every pair that fits the release lies in this shape, and each corner is reached."]
    return compose(traces, "What the two can be together", notes, 420, xaxis=first, yaxis=second)
