"""Which figures each column of flags speaks of."""

from dataclasses import replace

import numpy as np

from disclosure.errors import Choose, Note, Remedy
from disclosure.phrases import listed, quoted
from disclosure.readers.grids.options import Options, find, position
from disclosure.readers.layouts.roles import Roles, is_empty, owner_of
from disclosure.readers.layouts.sheet import Sheet, head_of
from disclosure.readers.layouts.tidy import stacked
from disclosure.readers.text.columns import Column, as_text
from disclosure.tables.account import Line, Role


def flags_of(sheet: Sheet, roles: Roles, figures: list[Column], options: Options) -> tuple[Column | None, list[Line]]:
    """Return the flag of each entry. Where a figure has two, one that the user calls a mark comes first."""
    order = list(sheet.flat().columns)
    own: list[list[Column]] = [[] for _ in figures]
    lines = []
    owners = [_owner(flag, order, roles, options) for flag in roles.flags]
    loose = [flag for flag, owner in zip(roles.flags, owners, strict=True) if owner is None]
    for flag, owner in zip(roles.flags, owners, strict=True):
        if owner is None:
            flagged = _by_emptiness(flag, figures, _governed(flag, loose, order, roles))
        else:
            flagged = {roles.figures.index(owner): flag} if owner in roles.figures else {}
        for i, column in flagged.items():
            own[i].append(column.relabel(as_text))
        lines.append(
            (flag.name, [owner.name] if owner and owner in roles.ratios else [roles.figures[i].name for i in flagged])
        )
    if not any(own):
        return None, _flag_lines(sheet, lines)
    blank = Column("", np.zeros(len(sheet.rows), dtype=np.int32), [""])
    merged = [_first_mark(columns, options) if columns else blank for columns in own]
    return replace(stacked(merged), name="flags"), _flag_lines(sheet, lines)


def _owner(flag: Column, order: list[Column], roles: Roles, options: Options) -> Column | None:
    numbers = [column for column in order if column in (*roles.figures, *roles.ratios, *roles.unused, *roles.ignored)]
    for name, figures in options.flags:
        if position(name, [flag.name]) is not None:
            return numbers[find(figures.strip(), [column.name for column in numbers], "The table", "column of figures")]
    if head_of(flag).flags:
        return next((column for column in reversed(order[: order.index(flag)]) if column in numbers), None)
    return owner_of(flag, numbers)


def _governed(flag: Column, loose: list[Column], order: list[Column], roles: Roles) -> list[int]:
    """Of several flags that name no column, each speaks for the figures up to the next, or since the last."""
    marks = [order.index(column) for column in loose]
    places = [order.index(column) for column in roles.figures]
    own = order.index(flag)
    if len(loose) == 1:
        return list(range(len(places)))
    if marks[0] < min(places):
        return [
            i for i, place in enumerate(places) if own < place < min([m for m in marks if m > own], default=len(order))
        ]
    return [i for i, place in enumerate(places) if max([m for m in marks if m < own], default=-1) < place < own]


def _by_emptiness(flag: Column, figures: list[Column], governed: list[int]) -> dict[int, Column]:
    """A flag for a whole row hides only the columns that are empty wherever it stands. Others stay as printed."""
    kept: dict[int, set[str]] = {i: set() for i in governed}
    for sign in flag.used().labels:
        rows = flag.rows_with([sign])
        empty = [i for i in governed if sign != "" and is_empty(figures[i].take(rows)).all()]
        for i in empty or governed:
            kept[i].add(sign)
    return {i: flag.relabel(lambda sign, own=own: sign if sign in own else "") for i, own in kept.items() if own - {""}}  # type: ignore[misc]


def _first_mark(flags: list[Column], options: Options) -> Column:
    merged = flags[0]
    for other in flags[1:]:
        stays = merged.rows_with(options.marks - {""}) | other.rows_with([""])
        codes = np.where(stays, merged.codes, other.codes + len(merged.labels))
        merged = Column("", codes, [*merged.labels, *other.labels]).relabel(lambda label: label)
    return merged


def _flag_lines(sheet: Sheet, flags: list[tuple[str, list[str]]]) -> list[Line]:
    used = [(name, figures) for name, figures in flags if figures]
    lines = []
    if used:
        name, figures = used[0]
        text = f"{quoted(name)} holds the flags of {listed(figures, 4)}."
        text += f" So do {listed((name for name, _ in used[1:]), 3)} for theirs." if used[1:] else ""
        way = Remedy("If it does not, add", ignore=[name])
        lines.append(Line(sheet.name, Role.FLAG, Note(text, way), tuple(name for name, _ in used)))
    idle = [name for name, figures in flags if not figures]
    if idle:
        text = Note(
            f"Not used, as flagging no figure: {listed(idle, 4)}.",
            Remedy("To use one, add", flags=Choose(f"{idle[0]}=COLUMN")),
        )
        lines.append(Line(sheet.name, Role.UNUSED, text, tuple(idle)))
    return lines
