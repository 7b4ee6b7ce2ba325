"""Columns of a confidential table that hold more figures, such as a percentage beside each count.

As a variable, such a column would give hidden counts room in cells that cannot exist. Worse, a release would print
its figures as labels.
"""

from dataclasses import replace

import numpy as np

from disclosure.errors import Note, Remedy
from disclosure.phrases import listed, quoted
from disclosure.readers.layouts import kinds
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.structure.groupings import parse_groupings
from disclosure.readers.text.columns import Column, all_distinct, folded
from disclosure.readers.text.numerals import parse_number
from disclosure.settings import Settings
from disclosure.settings.values import split_names, split_pairs
from disclosure.tables.arrays import Reals
from disclosure.tables.margins import split_margins


def without_other_figures(printed: Printed, settings: Settings) -> Printed:
    """Move them to the `others`, if no option names them and the rest of the columns tell every row apart."""
    if printed.values is None or settings.variables is not None or settings.names is not None:
        return printed
    numeric = list(filter(_may_hold_figures, printed.labels))
    figures = [column for column in numeric if _says_figures(column, printed)]
    figures += _parts_of(printed.values, [column for column in numeric if column not in figures])
    named = _named(settings) if numeric else set()
    figures = [column for column in figures if folded(column.name) not in named]
    rest = [column for column in printed.labels if column not in figures]
    if not figures or not _tell_apart(rest):
        return _noting_possible(printed, [column for column in numeric if folded(column.name) not in named])
    note = Note(
        f"The numbers in {listed(column.name for column in figures)} were taken as figures, and not used.",
        Remedy("If they are categories, give", variables=",".join(column.name for column in printed.labels)),
    )
    return replace(printed, labels=tuple(rest), others=(*printed.others, *figures)).noting(note)


def _noting_possible(printed: Printed, numeric: list[Column]) -> Printed:
    """Numbers that never pass the count may be a part of it, or codes. Only the user can tell."""
    assert printed.values is not None
    if not numeric:
        return printed
    counts = _numbers(printed.values)
    for column in numeric:
        rest = [other for other in printed.labels if other is not column]
        if (_numbers(column) <= counts).all() and _tell_apart(rest):
            cause = f"The numbers in {quoted(column.name)} were taken as categories, which a release prints as labels."
            way = Remedy("If they are figures, give", variables=",".join(other.name for other in rest))
            return printed.noting(Note(cause, way))
    return printed


def _tell_apart(columns: list[Column]) -> bool:
    return bool(columns) and all_distinct(columns)


def _may_hold_figures(column: Column) -> bool:
    if column.declared or not kinds.holds_numbers(column, ()) or len(column.used().labels) < 2:
        return False
    return not (kinds.says_label(column) or kinds.holds_years(column) or kinds.says_flag(column.name))


def _says_figures(column: Column, printed: Printed) -> bool:
    words = kinds.words_of(column.name)
    return column.name in printed.after_count or kinds.says_percent(words) or kinds.says_rate(words)


def _parts_of(counts: Column, columns: list[Column]) -> list[Column]:
    """Return the last few columns that add up to the count in every row, as boys and girls do."""
    if len(columns) < 2:
        return []
    left = _numbers(counts)
    for taken, column in enumerate(reversed(columns), 1):
        left = left - _numbers(column)
        if taken > 1 and not left.any():
            return columns[-taken:]
        if (left < 0).any():
            break
    return []


def _numbers(column: Column) -> Reals:
    return np.array([float(parse_number(label) or 0) for label in column.labels])[column.codes]


def _named(settings: Settings) -> set[str]:
    margins = [] if settings.margins is None else split_margins(settings.margins)
    lists = [split_names(one) or () for one in (settings.sensitive, settings.overlap, settings.not_nested)]
    pairs = split_pairs(settings.nested, nested="CHILD=PARENT")
    names = [name for own in (*margins, *lists, *pairs) for name in own]
    return set(map(folded, [*names, *(grouping.variable for grouping in parse_groupings(settings.groupings))]))
