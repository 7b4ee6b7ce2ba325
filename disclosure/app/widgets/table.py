"""The user's table with the findings on it. A click selects a cell, or moves through the table."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import streamlit as st

from disclosure.app.state.workspace import workspace
from disclosure.app.widgets import components
from disclosure.reports.picture import COMPONENT, Cell, Look, Picture, Spot, as_html, reasons_for, script, style
from disclosure.tables.publication import Kind


@dataclass(frozen=True)
class View:
    picture: Picture
    corner: Spot
    selected: Spot | None
    seen: Spot | None = None


def show(picture: Picture, scope: str, clicked: Callable[[Cell], None] | None = None) -> None:
    if not picture.panes:
        return
    view = _view(picture, scope)
    spot = view.selected

    def markup() -> str:
        reasons = [] if spot is None else [reasons_for(picture, spot)]
        return as_html(
            picture, [picture.window(*view.corner)], reasons=reasons, selected=spot, seen=view.seen, live=True
        )

    def act(action: dict[str, Any]) -> None:
        st.session_state[f"view of {scope}"] = _moved(picture, view, action)
        cell = picture.cell(Spot(*action["spot"])) if action["kind"] == "select" else None
        if clicked is not None and cell is not None:
            clicked(cell)

    html = workspace().remembered(f"markup {scope}", view, markup)
    sheet = style() + components.asset("picture.css")
    components.mount(f"picture_{scope}", f"picture {scope}", {"html": html}, script() + COMPONENT, sheet, act)


def selected(picture: Picture, scope: str) -> Cell | None:
    spot = _view(picture, scope).selected if picture.panes else None
    return None if spot is None else picture.cell(spot)


def _view(picture: Picture, scope: str) -> View:
    view: View | None = st.session_state.get(f"view of {scope}")
    if view is None or view.picture is not picture:
        view = st.session_state[f"view of {scope}"] = _carried(view, picture) or _opening(picture)
    return view


def _opening(picture: Picture) -> View:
    """Start at the first finding or, where there is none, at the first figure that is hidden."""
    spot, printing = picture.opening(), picture.printing
    if any(look.fails for look in picture.counts):
        return View(picture, _corner(picture, spot), spot)
    hidden = np.zeros((0, 0), dtype=np.int64) if printing is None else printing.nodes[printing.kinds == Kind.HIDDEN]
    first = picture.find(hidden[:1])[0] if len(hidden) else None
    return View(picture, _corner(picture, first or spot), None, first)


def _carried(old: View | None, picture: Picture) -> View | None:
    """After a change of the pattern, the same figure stays selected, and the table stays where it was."""
    if old is None or old.selected is None or old.picture.result.variables != picture.result.variables:
        return None
    cell = old.picture.cell(old.selected)
    spot = picture.find(np.array([cell.nodes]), old.selected.pane)[0] if cell is not None and cell.nodes else None
    if spot is None:
        return None
    corner = Spot(spot.pane, old.corner.row, old.corner.column)
    return View(picture, corner if spot in picture.window(*corner) else _corner(picture, spot), spot)


def _corner(picture: Picture, spot: Spot) -> Spot:
    window = picture.around(spot)
    return Spot(spot.pane, window.rows.start, window.columns.start)


def _moved(picture: Picture, view: View, action: dict[str, Any]) -> View:
    kind = action["kind"]
    if kind in ("next", "previous"):
        spot = picture.following(Look[action["look"]], view.selected, back=kind == "previous")
    else:
        spot = Spot(*action["spot"])
    if spot is None:
        return view
    if kind == "window":
        return replace(view, corner=spot, seen=None)
    corner = view.corner if spot in picture.window(*view.corner) else _corner(picture, spot)
    return replace(view, corner=corner, seen=spot) if kind == "go" else View(picture, corner, spot)
