"""The questions that say how to read the files, beside a preview of them."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from disclosure.app.data import conventions
from disclosure.app.state.steps import Data
from disclosure.app.state.workspace import File, digest, workspace
from disclosure.app.widgets import display, names
from disclosure.app.widgets.fields import Unanswered, field
from disclosure.auditing import Settings, read_subject
from disclosure.errors import InputError, Remedy
from disclosure.phrases import counted, listed, quoted
from disclosure.readers import Preview, described_format, preview
from disclosure.readers.grids.companions import is_companion

_ACROSS = "Several: one column for each category"
_PREVIEWED_ROWS = 100
# Records with more combinations than this are a file of many attributes, and not yet a table.
_LIKELY_CELLS = 200_000
_SHARE = re.compile(r"%|(\b|_)(per ?cent(age)?|pct|rate|share|proportion)(\b|_)", re.IGNORECASE)


def read(files: Sequence[File], outcome: DeltaGenerator, previews: DeltaGenerator) -> Data | None:
    """Ask the questions here. A refusal or an open question goes to `outcome`."""
    tables = [file for file in files if not is_companion(file)] or list(files)
    scope = digest(tables[0])[:12]
    likely = len(tables) > 1 or any(map(described_format, files))
    kind = f"kind {scope} {likely}"
    published = _is_published(likely, kind)
    questions, corrections = st.container(), st.expander("Correct how it is read")
    try:
        with corrections:
            values = _layout(scope)
        with questions:
            found = _previews(tables, files, values, published, scope)
        with previews:
            _show(tables, found, scope)
        with corrections:
            values |= _labels(found, scope)
        with questions:
            if published:
                return conventions.read(files, found, values, scope, corrections)
            if len(files) > 1:
                way = Remedy("Remove the others, or choose", published=True)
                raise InputError("A confidential table is one file.", way)
            values |= _table(files[0], found[0], values, scope)
        settings = Settings.of({**values, "order": 0})
        key = digest(files, settings)
        return Data(tuple(files), settings, workspace().remembered("read", key, lambda: read_subject(files, settings)))
    except Unanswered as question:
        with outcome:
            display.notice(display.Tone.UNSURE, *question.args)
    except InputError as refusal:
        with outcome:
            display.problem(refusal.message, "The file cannot be read this way")
            if not published and any(remedy.changes.get("published") for remedy in refusal.remedies):
                st.button("Read it as published", on_click=st.session_state.update, args=({kind: names.PUBLISHED},))
    return None


def _is_published(likely: bool, key: str) -> bool:
    kinds = [names.CONFIDENTIAL, names.PUBLISHED]
    captions = ["True counts, from which you would publish totals", "Some figures may be hidden or rounded"]
    st.session_state.setdefault(key, kinds[likely])
    return st.radio("What is it?", kinds, captions=captions, key=key) == names.PUBLISHED


def _layout(scope: str) -> dict[str, Any]:
    left, right = st.columns(2)
    with left:
        values = {"header": field("header", scope), "encoding": field("encoding", scope)}
    with right:
        values["separator"] = field("separator", scope, [",", ";", "tab", "|"])
        values["decimal"] = field("decimal", scope, [".", ","])
    return values


def _labels(found: Sequence[Preview], scope: str) -> dict[str, Any]:
    """The labels of the first rows are offered, and any other can be typed."""
    pairs = (
        f"{name}={label}"
        for one in found
        for name in one.variables
        if name in one.head
        for label in one.head[name].unique()
    )
    offered = list(dict.fromkeys(pairs))
    hint = "Choose, or type column=label"
    values = {name: field(name, scope, offered, hint) for name in ("totals", "not_totals", "where")}
    return {**values, "known": field("known", scope)}


def _previews(
    tables: Sequence[File], files: Sequence[File], values: dict[str, Any], published: bool, scope: str
) -> list[Preview]:
    """Return a preview of each file. Where there are several sheets, the choice is added to `values`."""
    found = [_preview(f"first {i}", table, values, companions=files) for i, table in enumerate(tables)]
    sheets = list(dict.fromkeys(sheet for one in found for sheet in one.sheets))
    if all(len(one.sheets) < 2 for one in found):
        return found
    first = list(dict.fromkeys(one.sheet for one in found if one.sheet is not None))
    if not published:
        chosen = [st.selectbox("Sheet", sheets, sheets.index(first[0]), key=f"sheet {scope}")]
    elif not (chosen := st.multiselect("Sheets", sheets, first, key=f"sheets {digest(tables)[:12]}")):
        raise Unanswered("Choose a sheet", "Take every sheet that an outsider will see.")
    values["sheet"] = chosen
    for i, (table, one) in enumerate(zip(tables, found, strict=True)):
        if (sheet := next((sheet for sheet in chosen if sheet in one.sheets), one.sheet)) != one.sheet:
            found[i] = _preview(f"sheet {i}", table, values, sheet=sheet)
    return found


def _preview(slot: str, file: File, values: dict[str, Any], **more: Any) -> Preview:
    how = {**{name: values[name] for name in ("header", "encoding", "separator")}, **more}
    return workspace().remembered(slot, digest(file, how), lambda: preview(file, rows=_PREVIEWED_ROWS, **how))


def _show(tables: Sequence[File], found: Sequence[Preview], scope: str) -> None:
    which = 0
    if len(tables) > 1:
        which = st.selectbox("Preview of", range(len(tables)), format_func=lambda i: tables[i].name, key=f"see {scope}")
    one = found[which]
    sheet = f", sheet {quoted(one.sheet)}" if one.sheet else ""
    part = f"the first {len(one.head):,} of " if one.rows > len(one.head) else ""
    display.aside(f"{tables[which].name}{sheet}: {part}{counted(one.rows, 'row')}.")
    st.dataframe(one.head.iloc[:, :200], height=min(10, len(one.head)) * 31 + 38, row_height=31)


def _table(file: File, found: Preview, values: dict[str, Any], scope: str) -> dict[str, Any]:
    """Ask where the counts of a confidential table are, and what its variables are."""
    if found.described:
        return {"variables": field("variables", scope, found.variables, "All")}
    scope = digest(scope, found.columns)[:12]
    choices = list(dict.fromkeys([*found.numeric, found.count] if found.count else found.numeric))
    if found.two_way or len(found.numeric) > 1:
        choices.append(_ACROSS)
    choices.append(names.RECORDS)
    usual = _ACROSS if found.two_way else found.count
    count = st.selectbox(
        names.setting("count"),
        choices,
        choices.index(usual) if usual else None,
        key=f"count {scope}",
        placeholder="Choose",
    )
    if count is None:
        raise Unanswered("Which column holds the counts?", "Choose it on the left, or say that each row is one person.")
    if count == _ACROSS:
        return {"wide": _across(found, scope)}
    if count == names.RECORDS:
        if found.two_way:
            found = _preview("records", file, values, records=True, sheet=found.sheet)
        return {"records": True, "variables": _variables(replace(found, count=None), scope)}
    found = replace(found, count=count)
    chosen = _variables(found, scope)
    every = len(chosen) == len(found.columns) - 1
    return {"count": None if count == usual else count, "variables": None if every else chosen}


def _across(found: Preview, scope: str) -> dict[str, Any] | None:
    columns: Any = ""
    if not found.two_way:
        columns = st.multiselect(names.setting("wide"), found.columns, found.numeric, key=f"across {scope}")
        if not columns:
            raise Unanswered("Which columns hold counts?", "Choose them on the left.")
    elif found.variables[-1] != "column":
        return None
    name = st.text_input("What do those columns stand for?", key=f"across name {scope}", placeholder="Such as: sex")
    return {name.strip() or "column": columns} if name.strip() or columns else None


def _variables(found: Preview, scope: str) -> list[str]:
    sizes = {name: size for name, size in zip(found.columns, found.distinct, strict=True) if name != found.count}
    # Such as a name, a case number or a percentage.
    unique = [name for name, size in sizes.items() if len(sizes) > 1 and size > max(10, 0.8 * found.rows)]
    usual = [name for name in sizes if not (name in found.numeric and _SHARE.search(name))]
    if found.count is None:
        usual = [name for name in usual if name not in unique]
        usual *= math.prod(sizes[name] for name in usual) <= _LIKELY_CELLS
    about = "The columns that your tables are broken down by. Counts are added up over the others."
    key = f"variables {digest(scope, found.count)[:12]}"
    if not (chosen := st.multiselect(names.setting("variables"), list(sizes), usual, key=key, help=about)):
        raise Unanswered("Which columns are the variables?", "Choose those that your tables are broken down by.")
    if doubtful := [name for name in chosen if name in unique]:
        display.aside(f"Different in nearly every row: {listed(doubtful)}. Remove any that is no variable.")
    if unused := [name for name in sizes if name not in chosen]:
        display.aside(f"Not used: {listed(unused)}.")
    return chosen
