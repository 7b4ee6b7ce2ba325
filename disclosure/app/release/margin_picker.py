"""Margins, chosen by ticking. A margin that can be added up from a ticked one is shown as implied."""

import itertools
import math
from collections.abc import Callable, Sequence

import streamlit as st

from disclosure.app.state.steps import Margins
from disclosure.app.state.workspace import digest
from disclosure.app.widgets import display, names
from disclosure.app.widgets.fields import bound
from disclosure.phrases import counted
from disclosure.tables.margins import MAX_MARGINS, maximal

_MOST_BOXES = 21  # of one size: all pairs of seven variables
_MOST_SHORTCUTS = 5
_MOST_LISTED = 150


Choose = Callable[[Margins], None]


def pick(scope: str, variables: Sequence[str], ticked: Margins, choose: Choose, columns: int = 4) -> None:
    """Any change goes to `choose`, less the margins that another implies."""

    def tick(margins: Margins) -> None:
        family = maximal([variables.index(name) for name in margin] for margin in margins)
        choose(tuple(tuple(variables[axis] for axis in margin) for margin in family) if margins else ())

    _shortcuts(scope, variables, tick)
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
                    _box(scope, margin, ticked, tick)
    if len(boxed) < len(sizes):
        _others(scope, variables, [margin for margin in ticked if len(margin) not in boxed], ticked, tick)


def all_of(variables: Sequence[str], size: int) -> Margins:
    return tuple(itertools.combinations(variables, size))


def _shortcuts(scope: str, variables: Sequence[str], tick: Choose) -> None:
    sizes = [size for size in range(1, len(variables)) if math.comb(len(variables), size) <= MAX_MARGINS]
    with st.container(horizontal=True):
        for size in sizes[:_MOST_SHORTCUTS]:
            st.button(f"All {size}-way", f"{scope} all {size}", on_click=tick, args=(all_of(variables, size),))
        st.button("Clear", f"{scope} clear", on_click=tick, args=((),), type="tertiary")


def _box(scope: str, margin: tuple[str, ...], ticked: Margins, tick: Choose) -> None:
    implied = any(set(margin) < set(other) for other in ticked)
    others = tuple(other for other in ticked if other != margin)
    key = f"{scope} {digest(margin)[:12]}"
    how = bound(key, implied or margin in ticked, lambda on: tick((*others, margin) if on else others))
    st.checkbox(display.label(names.margin(margin)), disabled=implied, **how)


def _others(scope: str, variables: Sequence[str], built: list[tuple[str, ...]], ticked: Margins, tick: Choose) -> None:
    """Where there are too many margins for a box each, the user builds those that are wanted."""

    def add() -> None:
        margin = tuple(name for name in variables if name in st.session_state[f"{scope} new"])
        st.session_state[f"{scope} new"] = []
        tick((margin, *ticked) if margin else ticked)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        new = st.multiselect("Another table", variables, key=f"{scope} new", placeholder="Choose its variables")
        st.button("Add", f"{scope} add", disabled=not new, on_click=add)
    if built:
        with st.container(height=200 if len(built) > 16 else "content", horizontal=True):
            for margin in built[:_MOST_LISTED]:
                _box(scope, margin, ticked, tick)
            if len(built) > _MOST_LISTED:
                display.aside(f"And {len(built) - _MOST_LISTED:,} more.")
