"""Small forms for the settings that the command writes with signs. Each asks for the parts, and returns the whole."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from typing import Any

import streamlit as st

from disclosure.app.state import session
from disclosure.app.widgets import display, wording
from disclosure.phrases import quoted
from disclosure.readers.text.columns import BLANK

_MEANINGS = {"A range": None, "Any value": "0..", "1 or more": "1..", "Zero": "0"}
_ROUNDINGS = {
    "To the nearest multiple": "nearest",
    "Up or down at random": "random",
    "To the middle of a band": "midpoint",
    "With noise added": "noise",
    "Not rounded": "none",
}
_SIZES = {"midpoint": ("Band of", "6"), "noise": ("At most", "2")}
_MOST_OFFERED = 2_000


class Part(Enum):
    TEXT = auto()
    COLUMN = auto()
    COLUMNS = auto()
    LABEL = auto()  # of the column before it
    NAME = auto()  # a column or a label
    NAMES = auto()
    SHEET = auto()


_LABELLED = ("{}={}", {"Column": Part.COLUMN, "Label": Part.LABEL})
_FORMS: Mapping[str, tuple[str, Mapping[str, Part]]] = {
    "where": _LABELLED,
    "totals": _LABELLED,
    "not_totals": _LABELLED,
    "nested": ("{}={}", {"Each category of": Part.COLUMN, "Lies in one of": Part.COLUMN}),
    "overlap": ("{},{}", {"The areas of one map": Part.COLUMN, "Those of the other": Part.COLUMN}),
    "flags": ("{}={}", {"Column of flags": Part.COLUMN, "Its figures": Part.COLUMN}),
    "ratios": ("{}={}/{}", {"The percentage or rate": Part.NAME, "Is": Part.NAME, "Divided by": Part.NAME}),
    "parts": ("{}={}", {"The row or column": Part.NAME, "Is the sum of": Part.NAMES}),
    "wide": ("{}={}", {"What they stand for": Part.TEXT, "The columns": Part.COLUMNS}),
    "ignore": ("{}", {"Column or row": Part.NAME}),
    "sheet": ("{}", {"Sheet": Part.SHEET}),
    "vouch": ("{}", {"Cell, such as B7 or Notes!B7": Part.TEXT}),
    "dominance": ("{},{}", {"Number of largest parts": Part.TEXT, "Their share, in per cent": Part.TEXT}),
    "noise": ("D={},V={}", {"Largest noise": Part.TEXT, "Variance": Part.TEXT}),
}


def has_form(name: str) -> bool:
    return name in _FORMS or name in _OWN


def ask(name: str, scope: str, first: str | None = None) -> str | None:
    """Return one value of the setting, once every part is given. `first` is its first part, if that is known."""
    if name in _OWN:
        return _OWN[name](scope, first)
    template, parts = _FORMS.get(name, ("{}", {"Value": Part.TEXT}))
    answers = [] if first is None or len(parts) == 1 else [first]
    for title, part in list(parts.items())[len(answers) :]:
        answers.append(_part(title, part, f"{scope} {title}", answers[-1] if answers else ""))
    return template.format(*answers) if all(answers) else None


def choose(title: str, offered: Sequence[str], key: str, **how: Any) -> str:
    """Anything else can be typed, since only the first labels of a long column are offered."""
    how.setdefault("placeholder", "Choose or type")
    return st.selectbox(title, offered[:_MOST_OFFERED], None, key=key, accept_new_options=True, **how) or ""


def _part(title: str, part: Part, key: str, before: str) -> str:
    words = session.session().vocabulary
    columns = list(words.labels)
    every = list(dict.fromkeys([*columns, *(label for labels in words.labels.values() for label in labels)]))
    if part is Part.TEXT:
        return st.text_input(title, key=key).strip()
    if part is Part.COLUMNS:
        return ",".join(st.multiselect(title, columns, key=key, accept_new_options=True))
    if part is Part.NAMES:
        return "+".join(st.multiselect(title, every[:_MOST_OFFERED], key=key, accept_new_options=True))
    offered = {Part.COLUMN: columns, Part.LABEL: words.labels.get(before, ()), Part.SHEET: words.sheets}
    return choose(title, offered.get(part, every), key)


def _mark(scope: str, mark: str | None) -> str | None:
    if mark is None:
        mark = st.text_input("Mark", key=f"{scope} mark", placeholder="An empty cell").strip() or BLANK
    title = display.label(f"{quoted(mark, 30)} stands for")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        meaning = _MEANINGS[st.selectbox(title, list(_MEANINGS), key=f"{scope} meaning", width=150)]
        if meaning is None:
            low = st.number_input("From", 0, value=1, key=f"{scope} from", width=80)
            meaning = f"{low}..{st.number_input('To', 0, value=4, key=f'{scope} to', width=80)}"
    return f"{mark}={meaning}"


def _rounding(scope: str, _: str | None) -> str | None:
    rule = _ROUNDINGS[st.selectbox("How", list(_ROUNDINGS), key=f"{scope} method")]
    if "{}" in wording.ROUNDINGS[rule]:
        title, size = _SIZES.get(rule, ("Multiple of", "5"))
        rule += ":" + st.text_input(title, size, key=f"{scope} base {size}")
    files = {f"Those of {quoted(file.name)}": f"{file.name}=" for file in session.project().files}
    scopes = {"All": "", "Those in some rows": None, **(files if len(files) > 1 else {})}
    which = scopes[st.selectbox("Which figures", list(scopes), key=f"{scope} which")]
    if which is None:
        rows = ask("where", f"{scope} rows")
        return rows and f"{rows}:{rule}"
    return which + rule


_OWN: Mapping[str, Callable[[str, str | None], str | None]] = {"marks": _mark, "rounding": _rounding}
