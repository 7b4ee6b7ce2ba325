"""Windows of the picture as HTML, with the style sheet and the script that bring them to life. Nothing is fetched."""

import itertools
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from importlib import resources

from disclosure.reports.pages import render
from disclosure.reports.picture.looks import Status
from disclosure.reports.picture.model import Picture, Spot, Window
from disclosure.reports.picture.reasons import Reasons
from disclosure.reports.picture.sides import Label
from disclosure.reports.wording import plain_name

# Ends `script()` for `st.components.v2.component`, which is given `data={"html": as_html(...)}`. Its trigger `action`
# is {"kind": "select" or "go", "spot": [pane, row, column]}, {"kind": "window", "spot": its top left corner} or
# {"kind": "next" or "previous", "look": the name of a Look}.
COMPONENT = """
export default function ({ data, parentElement, setTriggerValue }) {
  showPicture(parentElement, data.html, action => setTriggerValue("action", action));
}
"""
_IN_LEGEND = (Status.PRIMARY, Status.SECONDARY, Status.HIDDEN, Status.UNPUBLISHED, Status.UNSTATED)


@dataclass(frozen=True)
class Heading:
    label: Label
    first: int  # column of the window
    span: int


def style() -> str:
    return _template("picture.css")


def script() -> str:
    """Define `mountPicture(root, report)` for markup that is on the page, and `showPicture(parent, markup, report)`."""
    return _template("picture.js")


def as_html(
    picture: Picture,
    windows: Sequence[Window],
    *,
    reasons: Sequence[Reasons] = (),
    selected: Spot | None = None,
    seen: Spot | None = None,
    live: bool = False,
) -> str:
    """A `live` picture has buttons to move through the tables and the findings, whose clicks it reports.

    The `selected` cell need not be in a window. The table is scrolled to the `seen` one, or else to the selected.
    """
    steps = {one.key: [asdict(step) for step in one.steps] for one in reasons}
    state = {"reasons": steps, "selected": selected, "seen": seen, "about": _about(picture, selected)}
    page = render(
        "picture.html",
        picture=picture,
        windows=windows,
        statuses=statuses_in(windows),
        headings=headings,
        repeated=repeated,
        live=live,
        state=json.dumps(state, ensure_ascii=False),
    )
    return page.decode()


def statuses_in(windows: Sequence[Window]) -> list[Status]:
    """Return the statuses that a legend must explain."""
    seen = {cell.status.name for window in windows for cell in window.filled}
    return [status for status in _IN_LEGEND if status.name in seen]


def headings(window: Window) -> list[list[Heading]]:
    """Return each row of headings. One spans the neighbouring columns that share it and all above it."""
    rows = []
    depth = len(window.heads[0])
    for level in range(depth):
        paths = [head[: level + 1] if level < depth - 1 else place for place, head in enumerate(window.heads)]
        runs = [list(run) for _, run in itertools.groupby(range(len(paths)), key=paths.__getitem__)]
        rows.append([Heading(window.heads[run[0]][level], run[0], len(run)) for run in runs])
    return rows


def repeated(window: Window, row: int) -> int:
    """Return how many outer labels of a row are those of the row above."""
    if not row:
        return 0
    pairs = zip(window.stubs[row][:-1], window.stubs[row - 1], strict=False)
    return len(list(itertools.takewhile(lambda pair: pair[0] == pair[1], pairs)))


def _about(picture: Picture, spot: Spot | None) -> dict[str, str] | None:
    cell = None if spot is None else picture.cell(spot)
    if cell is None or not cell.nodes:
        return None
    name = plain_name(picture.result.variables, cell.nodes)
    return {"key": cell.key, "name": name, "sentence": cell.sentence}


def _template(name: str) -> str:
    return (resources.files("disclosure.reports") / "templates" / name).read_text(encoding="utf-8")
