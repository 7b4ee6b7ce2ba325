"""Hiding and keeping figures by hand. Each click changes the project, so the audit follows and Undo takes it back."""

from dataclasses import replace
from enum import Enum, auto

import numpy as np
import streamlit as st

from disclosure.app.state import session
from disclosure.app.state.steps import Request
from disclosure.app.state.workspace import digest, workspace
from disclosure.app.widgets import display
from disclosure.errors import InputError
from disclosure.protection import Board, Way
from disclosure.reports.picture import Cell, Picture, Status
from disclosure.tables.variables import shown_nodes, shown_variables

_PRINTED = (Status.PRINTED, Status.ROUNDED)
_HIDDEN = (Status.PRIMARY, Status.SECONDARY, Status.HIDDEN)


class Wish(Enum):
    HIDE = auto()
    KEEP = auto()
    EITHER = auto()


def board(request: Request) -> Board:
    key = digest(request.project.narrowed(Way.SUPPRESSION).changed(hide=None, keep=None))
    return workspace().remembered("board", key, request.project.board)


def buttons(request: Request, picture: Picture, cell: Cell | None) -> None:
    """Offer what can be done with the selected cell."""
    if cell is None or cell.status not in (*_PRINTED, *_HIDDEN):
        return
    wish, marked = _state(request, picture, cell)
    if marked:
        return display.aside("Your file hides this figure.")

    def offer(title: str, new: Wish, about: str) -> None:
        st.button(title, f"wish {new.name}", about, _wish, (request, picture, cell, new))

    if wish is Wish.HIDE:
        offer("Show it again", Wish.EITHER, "You hid this figure.")
    elif cell.status in _PRINTED:
        offer("Hide it", Wish.HIDE, "Print a mark in its place.")
    if wish is Wish.KEEP:
        offer("Let it be hidden", Wish.EITHER, "You said that this figure must stay.")
    else:
        offer("Keep it", Wish.KEEP, "It must stay, whatever else has to be hidden.")


def flip(request: Request, picture: Picture, cell: Cell) -> None:
    with session.refusing():
        if cell.status in _PRINTED:
            _wish(request, picture, cell, Wish.HIDE)
        elif cell.status in _HIDDEN and _state(request, picture, cell)[0] is Wish.HIDE:
            _wish(request, picture, cell, Wish.EITHER)


def _state(request: Request, picture: Picture, cell: Cell) -> tuple[Wish, bool]:
    """Return what the user wished for the cell, and whether the file itself hides it."""
    choices = request.project.choices
    if not (choices.hide or choices.keep):
        hidden_here = picture.result.work is not None and picture.result.work.subject is request.data.subject
        if cell.status in _PRINTED or hidden_here or not request.data.published:
            return Wish.EITHER, hidden_here and cell.status in _HIDDEN
    own = board(request)
    try:
        figure = _figure(own, picture, cell)
    except InputError:
        return Wish.EITHER, False
    hide, keep = request.project.chosen(own)
    return Wish.KEEP if figure in keep else Wish.HIDE if figure in hide else Wish.EITHER, bool(own.marked[figure])


def _wish(request: Request, picture: Picture, cell: Cell, wish: Wish) -> None:
    with session.refusing():
        own, project = board(request), session.project()
        figure = _figure(own, picture, cell)
        hide, keep = (some - {figure} for some in project.chosen(own))
        hide |= {figure} if wish is Wish.HIDE else set()
        keep |= {figure} if wish is Wish.KEEP else set()
        named = own.choices(hide, keep)
        # A way that was chosen before would pass over the figures that are named now.
        way = project.way if project.way is Way.SUPPRESSION else None
        session.put(replace(project, way=way).changed(hide=named.hide, keep=named.keep))


def _figure(board: Board, picture: Picture, cell: Cell) -> int:
    """Go by labels, since the audit may have variables that no published table has."""
    variables = picture.result.variables
    pairs = zip(shown_variables(variables), shown_nodes(variables, np.array([cell.nodes]))[0].tolist(), strict=True)
    return board.find({column.name: column.labels[node] for column, node in pairs if node != column.total})
