"""What an outsider is told of published tables: marks, rounding and hierarchies. An unknown mark is a question."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from disclosure.app.state.steps import Data
from disclosure.app.state.workspace import File, digest, workspace
from disclosure.app.widgets import display, names
from disclosure.app.widgets.fields import Unanswered, field, files
from disclosure.auditing import Settings, read_subject
from disclosure.phrases import listed, quoted
from disclosure.readers import PRESETS, Preview, UnknownMarkError
from disclosure.readers.grids.companions import is_companion
from disclosure.readers.grids.sources import suffix
from disclosure.readers.text.columns import BLANK

# More than this are no marks, but the labels of a column that was taken for the figures.
_MOST_MARKS = 10
MEANINGS = {"Any value": "0..", "1 or more": "1..", "Zero": "0", "A range": None}
_ROUNDINGS = {
    "Not rounded": "none",
    "To the nearest multiple": "nearest",
    "Up or down at random": "random",
    "To the middle of a band": "midpoint",
    "With noise added": "noise",
}
_SIZES = {"midpoint": ("Band of", "6"), "noise": ("At most", "2")}


def read(
    given: Sequence[File], found: Sequence[Preview], values: dict[str, Any], scope: str, corrections: DeltaGenerator
) -> Data:
    # An .rda names its own hierarchies. Without one, the user says which variable each is for.
    described = any(suffix(file) == ".rda" for file in given)
    trees = [file for file in given if suffix(file) == ".hrc" and not described]
    sources = tuple(file for file in given if file not in trees)
    marks, rules = st.container(), st.container()
    with corrections:
        values = {**values, **_columns(found, scope), "published": True}
        trees += files("hierarchies", st.file_uploader("Hierarchies", accept_multiple_files=True, key=f"trees {scope}"))
        display.aside("A hierarchy is a .hrc file, or a CSV file with a child and its parent in each row.")
    with rules:
        values |= _rules([file for file in sources if not is_companion(file)], scope)
        values |= _count(found, values, scope, corrections)
        values["hierarchies"] = _hierarchies(trees, found)
    settings = Settings.of(values)
    try:
        return _read("read", sources, settings)
    except UnknownMarkError as unknown:
        if len(unknown.marks) > _MOST_MARKS:
            raise
        with marks:
            answers = _ask(unknown.marks, scope)
    return _read("read with marks", sources, replace(settings, marks=[*(settings.marks or ()), *answers]))


def _read(slot: str, sources: tuple[File, ...], settings: Settings) -> Data:
    subject = workspace().remembered(slot, digest(sources, settings), lambda: read_subject(sources, settings))
    return Data(sources, settings, subject)


def _ask(marks: Sequence[str], scope: str) -> list[str]:
    meanings = {mark: _meaning(mark, f"mark {digest(scope, mark)[:12]}") for mark in marks}
    if unanswered := [mark or BLANK for mark, meaning in meanings.items() if meaning is None]:
        raise Unanswered(
            "What do the marks mean?",
            f"In place of some figures stands {listed(unanswered, _MOST_MARKS)}. Marks differ between agencies, so "
            "answer on the left with all that a reader can know, from footnotes and from your published rules.",
        )
    return [f"{mark or BLANK}={meaning}" for mark, meaning in meanings.items()]


def _meaning(mark: str, key: str) -> str | None:
    question = display.label(f"What does {quoted(mark, 30) if mark else 'an empty cell'} mean?")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if (choice := st.selectbox(question, list(MEANINGS), None, key=key, placeholder="Choose")) is None:
            return None
        if (meaning := MEANINGS[choice]) is not None:
            return meaning
        low = st.number_input("From", 0, value=1, key=f"{key} from", width=80)
        return f"{low}..{st.number_input('To', 0, value=4, key=f'{key} to', width=80)}"


def _rules(tables: Sequence[File], scope: str) -> dict[str, Any]:
    preset = st.selectbox(
        names.setting("preset"),
        list(PRESETS),
        None,
        format_func=lambda name: PRESETS[name].title,
        key=f"preset {scope}",
        placeholder="None",
        help="Sets the marks and the rounding that this agency uses.",
    )
    usual = "As the agency does" if preset else "Not rounded"
    rounding: Any
    if len(tables) > 1 and st.checkbox("The files are rounded differently", key=f"by file {scope}"):
        rules = {one.name: _rounding(f"Rounding of {one.name}", usual, f"{scope} {i}") for i, one in enumerate(tables)}
        rounding = {name: rule for name, rule in rules.items() if rule} or None
    else:
        rounding = _rounding(names.setting("rounding"), usual, scope)
    magnitude = field("magnitude", scope)
    tolerance = field("tolerance", scope) if magnitude else None
    return {"preset": preset, "rounding": rounding, "magnitude": magnitude, "tolerance": tolerance}


def _rounding(title: str, usual: str, scope: str) -> str | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        key = f"rounding {scope}"
        choice = st.selectbox(display.label(title), list(_ROUNDINGS), None, key=key, placeholder=usual)
        if choice is None or _ROUNDINGS[choice] == "none":
            return choice and "none"
        method = _ROUNDINGS[choice]
        label, size = _SIZES.get(method, ("Multiple of", "5"))
        return f"{method}:{st.text_input(label, size, key=f'{key} base {size}', width=100)}"


def _count(found: Sequence[Preview], values: dict[str, Any], scope: str, corrections: DeltaGenerator) -> dict[str, Any]:
    """The readers find the figures themselves where they can. The question is for the rest."""
    if all(one.described for one in found):
        return {}
    evident = values["wide"] or all(one.count or one.two_way or one.described for one in found)
    columns = list(dict.fromkeys(name for one in found for name in (*one.numeric, *one.columns)))
    with corrections if evident else st.container():
        count = field("count", scope, columns, None if evident else "Choose")
    if count is None and not evident:
        raise Unanswered(
            "Which column holds the figures?",
            "Choose it on the left. If several columns do, name them under \u201cCorrect how it is read\u201d.",
        )
    return {"count": count}


def _columns(found: Sequence[Preview], scope: str) -> dict[str, Any]:
    columns = list(dict.fromkeys(name for one in found for name in one.columns))
    # The readers take "row" for the rows themselves, where their labels are hidden.
    values = {"variables": field("variables", scope, list(dict.fromkeys([*columns, "row"])), "All"), "wide": None}
    if across := st.multiselect(names.setting("wide"), columns, key=f"wide {scope}", placeholder="None"):
        name = st.text_input("What do those columns stand for?", key=f"wide name {scope}", placeholder="Such as: sex")
        values["wide"] = {name.strip() or "column": across}
    values["status"] = field("status", scope, columns, "None")
    values["hidden"] = field("hidden", scope, hint="Type each, such as A")
    if values["status"]:
        values["protection_columns"] = field("protection_columns", scope, columns)
    values["marks"] = field("marks", scope, hint="Type one, such as *=1..4")
    return {**values, "absent": field("absent", scope)}


def _hierarchies(trees: Sequence[File], found: Sequence[Preview]) -> dict[str, list[File]] | None:
    variables = list(dict.fromkeys(name for one in found for name in one.variables))
    chosen: dict[str | None, list[File]] = {}
    for i, tree in enumerate(trees):
        alike = (n for n, name in enumerate(variables) if name.casefold() == PurePath(tree.name).stem.casefold())
        question = display.label(f"Which variable does {quoted(tree.name)} group?")
        key = f"tree {digest(tree, i)[:12]}"
        variable = st.selectbox(question, variables, next(alike, None), key=key, accept_new_options=True)
        chosen.setdefault(variable, []).append(tree)
    if None in chosen:
        raise Unanswered(f"Which variable does {quoted(chosen[None][0].name)} group?", "Choose it on the left.")
    return {name: some for name, some in chosen.items() if name} or None
