"""Margins, chosen by ticking. A margin that can be added up from a ticked one is shown as implied."""

import itertools
import math
from collections.abc import Sequence

import streamlit as st

from disclosure.app.state.steps import Margins
from disclosure.app.state.workspace import digest
from disclosure.app.widgets import display, names
from disclosure.phrases import counted
from disclosure.tables.margins import MAX_MARGINS, maximal

_MOST_BOXES = 21  # of one size: all pairs of seven variables
_MOST_SHORTCUTS = 5
_MOST_LISTED = 150


def pick(scope: str, variables: Sequence[str], default: Margins, columns: int = 4) -> Margins:
    """Return the ticked margins that no other implies. The ticks are kept under `scope`."""
    ticked = st.session_state.setdefault(scope, default)
    _shortcuts(scope, variables)
    sizes = range(1, len(variables) + 1)
    boxed = [size for size in sizes if math.comb(len(variables), size) <= _MOST_BOXES]
    if len(boxed) < len(sizes):
        boxed = [size for size in boxed if size <= 2]
    for start in range(0, len(boxed), columns):
        row = boxed[start : start + columns]
        for size, column in zip(row, st.columns([size + 1.5 for size in row]), strict=True):
            with column:
                display.aside("The whole table" if size == len(variables) else f"By {counted(size, 'variable')}")
            alone = len(boxed) == 1
            with column.container(horizontal=alone, gap="small" if alone else "xxsmall"):
                for margin in itertools.combinations(variables, size):
                    _box(scope, margin, ticked)
    if len(boxed) < len(sizes):
        _others(scope, variables, [margin for margin in ticked if len(margin) not in boxed])
    family = maximal([variables.index(name) for name in margin] for margin in ticked)
    return tuple(tuple(variables[axis] for axis in margin) for margin in family)


def all_of(variables: Sequence[str], size: int) -> Margins:
    return tuple(itertools.combinations(variables, size))


def tick(scope: str, margins: Margins) -> None:
    st.session_state[scope] = margins


def _shortcuts(scope: str, variables: Sequence[str]) -> None:
    sizes = [size for size in range(1, len(variables)) if math.comb(len(variables), size) <= MAX_MARGINS]
    with st.container(horizontal=True):
        for size in sizes[:_MOST_SHORTCUTS]:
            st.button(f"All {size}-way", f"{scope} all {size}", on_click=_tick_all, args=(scope, variables, size))
        st.button("Clear", f"{scope} clear", on_click=tick, args=(scope, ()), type="tertiary")


def _tick_all(scope: str, variables: Sequence[str], size: int) -> None:
    tick(scope, all_of(variables, size))


def _box(scope: str, margin: tuple[str, ...], ticked: Margins) -> None:
    implied = any(set(margin) < set(other) for other in ticked)
    key = f"{scope} {digest(margin)[:12]}"
    st.session_state[key] = implied or margin in ticked
    text = display.label(names.margin(margin))
    st.checkbox(text, key=key, disabled=implied, on_change=_flip, args=(scope, margin, key))


def _flip(scope: str, margin: tuple[str, ...], key: str) -> None:
    others = tuple(other for other in st.session_state[scope] if other != margin)
    tick(scope, (*others, margin) if st.session_state[key] else others)


def _others(scope: str, variables: Sequence[str], margins: list[tuple[str, ...]]) -> None:
    """Where there are too many margins for a box each, the user builds those that are wanted."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        new = st.multiselect("Another table", variables, key=f"{scope} new", placeholder="Choose its variables")
        st.button("Add", f"{scope} add", disabled=not new, on_click=_add, args=(scope, variables))
    if margins:
        with st.container(height=200 if len(margins) > 16 else "content", horizontal=True):
            for margin in margins[:_MOST_LISTED]:
                _box(scope, margin, tuple(margins))
            if len(margins) > _MOST_LISTED:
                display.aside(f"And {len(margins) - _MOST_LISTED:,} more.")


def _add(scope: str, variables: Sequence[str]) -> None:
    margin = tuple(name for name in variables if name in st.session_state[f"{scope} new"])
    st.session_state[f"{scope} new"] = []
    if margin:
        tick(scope, tuple(dict.fromkeys([margin, *st.session_state[scope]])))
