"""What all figures share: their look, their settings, and labels that stay text."""

import html
import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from plotly import graph_objects as go

from disclosure.phrases import printable

# By default plotly shows a button that uploads the figure's data.
CONFIG = {
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["sendChartToCloud", "select2d", "lasso2d"],
    "displaylogo": False,
    "typesetMath": False,
    "responsive": True,
}

# On a clear background this grey reads in light and in dark. It is in the template, so a page's own theme outranks it.
INK = "#787878"
_AXIS = {"automargin": True, "gridcolor": "rgba(128,128,128,0.2)", "zeroline": False, "title": {"standoff": 8}}
_TEMPLATE = {"layout": {"font": {"color": INK, "family": "system-ui, sans-serif"}, "xaxis": _AXIS, "yaxis": _AXIS}}
_CLEAR = "rgba(0,0,0,0)"
_NOTE_WIDTH = 100
_LONGEST_TICK = 24


class Figure(go.Figure):
    """A figure that brings `CONFIG` along, however it is shown or exported."""

    def show(self, *args: Any, **options: Any) -> Any:
        return super().show(*args, **_configured(options))

    def to_html(self, *args: Any, **options: Any) -> Any:
        return super().to_html(*args, **_configured(options))

    def write_html(self, *args: Any, **options: Any) -> Any:
        return super().write_html(*args, **_configured(options))

    def _repr_mimebundle_(self, *args: Any, **options: Any) -> Any:
        return super()._repr_mimebundle_(*args, **_configured(options))

    def _repr_html_(self) -> Any:
        return self._repr_mimebundle_().get("text/html") or self.to_html(full_html=False)

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display({"text/plain": "<Figure>", **self._repr_mimebundle_()}, raw=True)


def _configured(options: dict[str, Any]) -> dict[str, Any]:
    return {**options, "config": {**CONFIG, **(options.get("config") or {})}}


def compose(traces: Sequence[dict[str, Any]], title: str, notes: Sequence[str], height: int, **layout: Any) -> Figure:
    """`title` and `notes` are raw text. `height` leaves them out."""
    lines = [line for note in notes for line in textwrap.wrap(printable(note), _NOTE_WIDTH, max_lines=3)]
    heading = "<br>".join([f"<b>{escaped(title, _NOTE_WIDTH)}</b>", *(escaped(line, _NOTE_WIDTH) for line in lines)])
    top = 66 + 17 * len(lines)
    frame = {
        "template": _TEMPLATE,
        "title": {"text": heading, "font": {"size": 13, "weight": 400}, "x": 0, "xanchor": "left", "pad": {"l": 4}}
        | {"y": 1 - 18 / (height + top), "yanchor": "bottom"},
        "height": height + top,
        "margin": {"t": top, "l": 10, "r": 10, "b": 10},
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"}
        | {"itemsizing": "constant", "itemclick": False, "itemdoubleclick": False},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "#222", "font": {"color": "#fff"}, "align": "left"},
    }
    return Figure(list(traces), frame | layout)


def escaped(label: object, longest: int = 60) -> str:
    """Plotly reads labels as a kind of HTML, and what stands between dollar signs as mathematics."""
    text = printable(str(label))
    if len(text) > longest:
        text = f"{text[: longest - 9]}…{text[-8:]}"
    return html.escape(text, quote=False).replace("$", "&#36;")


def ticks(labels: Iterable[object]) -> list[str]:
    """Return short labels that all differ, since an axis would merge equal ones."""
    seen: Counter[str] = Counter()
    texts = []
    for label in labels:
        text = escaped(label, _LONGEST_TICK) or " "
        texts.append(text + "\u200b" * seen[text])  # of no width, and never left in a label by `escaped`
        seen[text] += 1
    return texts


def category_axis(name: str, texts: Sequence[str], *, upright: bool = False, thin: bool = False) -> dict[str, Any]:
    """With `thin`, the labels are a run of short ones, such as ages, of which some may be left out."""
    ends = [-0.5, len(texts) - 0.5]
    return {
        "type": "category",
        "categoryorder": "array",
        "categoryarray": texts,
        "range": ends[::-1] if upright else ends,
        "title": {"text": escaped(name)},
        "tickfont": {"size": 11 if thin or len(texts) <= 50 else 9},
        "showgrid": False,
        "fixedrange": True,
        **({"tickangle": 0, "dtick": -(-len(texts) // 30)} if thin else {"dtick": 1}),
    }


def tinted(colour: str, opacity: float) -> str:
    return f"rgba({','.join(str(part) for part in bytes.fromhex(colour[1:]))},{opacity})"
