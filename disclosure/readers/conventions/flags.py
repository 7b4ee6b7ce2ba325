"""Statuses and flags: what stands beside a figure, and whether it hides it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from disclosure.errors import CHOOSE, InputError, Remedy
from disclosure.phrases import listed
from disclosure.readers.conventions.marks import Range, meaning_of
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.text.columns import Column, as_text
from disclosure.readers.text.numerals import is_number
from disclosure.tables.arrays import Mask

# tau-Argus and sdcTable give these to cells that are hidden only to protect others.
_SECONDARY = {"d", "m", "x", "11", "12", "secondary"}
_FLAGGED = re.compile(r"(.{0,40}?[\d:])(?: +([A-Za-z]{1,3})| *(\[[A-Za-z]{1,3}\]|\([A-Za-z]{1,3}\)|[*†‡]{1,3}))")
# After a number these multiply it.
_MULTIPLES = {"k", "m", "mn", "mio", "mln", "mil", "bn", "mrd", "tsd", "ths"}


@dataclass(frozen=True, eq=False)
class Beside:
    """A status belongs to a file of true values. A flag is printed, and any figure that it hides is a blank or a 0."""

    figures: Column  # without the flags that stood in their cells
    flags: Column  # "" where there is none
    hiding: Column  # the status, or None where it hides nothing
    primary: Mask
    notes: tuple[str, ...] = ()


def read_beside(printed: Printed, marks: Mapping[str, Range], hidden: tuple[str, ...] | None, named: bool) -> Beside:
    """`hidden` is the user's list of statuses, and `named` says that the user named their column."""
    assert printed.values is not None
    nothing = Column("", np.zeros(len(printed), dtype=np.int32), [None])
    figures, flags = _split(printed.values.used(), marks)
    # The user may have called the format's flags statuses.
    if printed.flags is not None and (printed.status is None or printed.status.name != printed.flags.name):
        flags = printed.flags.relabel(as_text).where_blank(flags)
    if printed.status is None:
        return Beside(figures, flags, nothing, np.zeros(len(printed), dtype=bool))
    status = printed.status.relabel(as_text).used()
    marked = {label.casefold() for label in status.labels if label and meaning_of(label, marks)}
    if hidden is None and printed.hidden is None and (marked or not named):
        return Beside(figures, status.where_blank(flags), nothing, np.zeros(len(printed), dtype=bool))
    hiding = _hiding_statuses(printed, status, hidden, marked)
    primary = hiding - _SECONDARY if printed.primary is None else hiding & {x.casefold() for x in printed.primary}
    # One that the user's list forgot is taken as printed.
    visible = [label or "(blank)" for label in status.labels if label.casefold() not in hiding]
    return Beside(
        figures,
        flags,
        status.relabel(lambda label: label if label.casefold() in hiding else None),
        status.rows_where(lambda label: label.casefold() in primary),
        (f"Figures with these statuses were taken as published: {listed(visible, 20)}.",) if visible else (),
    )


def _hiding_statuses(printed: Printed, status: Column, hidden: tuple[str, ...] | None, marked: set[str]) -> set[str]:
    if hidden is not None:
        return {label.casefold() for label in hidden}
    visible = {label.casefold() for label in printed.visible or ()}
    hiding = {label.casefold() for label in printed.hidden or ()} | (marked - visible)
    strange = [label for label in status.labels if label.casefold() not in hiding | visible]
    if printed.hidden is None or (printed.visible is not None and strange):
        raise InputError(
            f"The statuses are {listed(status.labels, 20)}.",
            Remedy("Say with", "which of them outsiders cannot see", hidden=CHOOSE),
        )
    return hiding


def _split(values: Column, marks: Mapping[str, Range]) -> tuple[Column, Column]:
    """Part a figure from a flag that follows it in its cell, as in `123 p`, `: c` and `45 [r]`."""
    parts = {}
    for label in values.labels:
        found = _FLAGGED.fullmatch(label) if isinstance(label, str) and not label[-1:].isdigit() else None
        if found is None or label in marks or not (found[1] == ":" or is_number(found[1])):
            continue
        flag = found[2] or found[3]
        if flag.lower() not in _MULTIPLES or flag in marks or found[1] == ":":
            parts[label] = (found[1], flag)
    if not parts:
        return values, Column("", np.zeros(len(values), dtype=np.int32), [""])
    figures = values.relabel(lambda label: parts[label][0] if label in parts else label)
    return figures, values.relabel(lambda label: parts[label][1] if label in parts else "")
