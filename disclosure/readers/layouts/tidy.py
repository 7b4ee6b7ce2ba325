"""From a sheet to a printed table: which columns hold figures, and which of the rest the user wants."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from disclosure.errors import CHOOSE, Choose, InputError, Remedy, mention
from disclosure.phrases import counted, listed, quoted
from disclosure.readers.grids.options import COUNT_NAMES, Options, find, label_text, not_found, position
from disclosure.readers.layouts.pivots import fill_down, split_subtotals
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.sheet import Sheet
from disclosure.readers.layouts.two_way import holds_figures
from disclosure.readers.text.columns import Column, as_text, folded
from disclosure.settings.values import several


def count_columns(names: Sequence[str], options: Options) -> list[int]:
    """Return the columns that have a usual name for a count, and that the user does not call variables."""
    taken = set(map(folded, options.variables or ()))
    return [i for i, name in enumerate(names) if folded(name) in COUNT_NAMES and folded(name) not in taken]


def tidy(sheet: Sheet, options: Options) -> Printed:
    """Return one entry for each figure or person, with every other column as a label."""
    if options.records:
        printed = Printed(sheet.name, sheet.columns, None, sheet.rows, sheet.notes)
        if found := count_columns(sheet.names, options):
            name = quoted(sheet.names[found[0]])
            role = "is a variable and not a count" if options.variables is None else "was not used as a count"
            return printed.noting(f"Each row was counted as one person, so {name} {role}.")
        return printed
    if sheet.across:
        return _unfold(name_across(sheet, options))
    for name, columns in options.wide:
        if wide := _pick_wide(sheet, name, columns, options):
            return _unfold(wide)
    return with_count(sheet, _count_column(sheet, options))


def with_count(sheet: Sheet, count: int) -> Printed:
    labels = sheet.columns[:count] + sheet.columns[count + 1 :]
    printed = Printed(sheet.name, labels, sheet.columns[count], sheet.rows, sheet.notes, decimal=sheet.decimal)
    return replace(printed, after_count=tuple(sheet.names[count + 1 :]))


def select(printed: Printed, options: Options) -> Printed:
    """Apply `names`, `where`, `status`, `levels` and `variables`, which mean the same in every format."""
    printed = _complete_labels(_rename(printed, options.names))
    printed = _with_row_numbers(_filter(printed, options), options)
    columns = [*printed.labels, *printed.others]
    names = [column.name for column in columns]
    chosen = list(range(len(printed.labels)))
    if options.status and (status := _locate(options.status, names, printed.name, options)) is not None:
        printed, chosen = replace(printed, status=columns[status]), [i for i in chosen if i != status]
    levels = [_locate(name, names, printed.name, options) for name in options.levels]
    if any(i is not None for i in levels):
        printed, chosen = _with_levels(printed, columns, levels), [i for i in chosen if i not in levels]
    if options.variables is not None:
        found = [_locate(name, names, printed.name, options, "variable") for name in options.variables]
        chosen = list(dict.fromkeys(i for i in found if i is not None))
        chosen += [i for i, column in enumerate(printed.labels) if column.name in printed.closed and i not in chosen]
    else:
        empty = [i for i in chosen if "" in columns[i].labels and columns[i].rows_with([""]).all()]
        if empty:
            printed = printed.noting(f"Left out as empty: the column {listed(names[i] for i in empty)}.")
        chosen = [find(names[i], names, printed.name) for i in chosen if i not in empty]
    if not chosen and not options.linked:
        way = Remedy("Check the separator, or give", separator=CHOOSE)
        raise InputError(f"{printed.name} has no column of categories.", way)
    others = tuple(column for i, column in enumerate(columns) if i not in chosen)
    return replace(printed, labels=tuple(columns[i] for i in chosen), others=others)


def _with_levels(printed: Printed, columns: list[Column], levels: list[int | None]) -> Printed:
    """A single column gives both the lower and the upper level. R writes NA where there is none."""
    nothing = Column("", np.zeros(len(printed), dtype=np.int32), [""])
    lower, upper, sliding = (
        nothing if i is None else columns[i].relabel(lambda label: "" if label == "NA" else label)
        for i in [*levels * (2 if len(levels) == 1 else 1), None][:3]
    )
    return replace(printed, protection=(lower, upper, sliding))


def _with_row_numbers(printed: Printed, options: Options) -> Printed:
    """Let `variables="row"` name the rows of a wide file, unless a column has that name."""
    names = [folded(column.name) for column in (*printed.labels, *printed.others)]
    if printed.headings is None or options.linked or "row" in names or "row" not in (options.variables or ()):
        return printed
    numbers, codes = np.unique(printed.rows, return_inverse=True)
    rows = Column("row", codes, [str(number) for number in numbers])
    noted = printed.noting("Each row was taken as a category of its own, and none as the total of other rows.")
    return replace(noted, others=(*printed.others, rows))


def _locate(name: str, names: list[str], place: str, options: Options, noun: str = "column") -> int | None:
    return position(name, names) if options.linked else find(name, names, place, noun)


def _count_column(sheet: Sheet, options: Options) -> int:
    if options.count is not None and (given := _locate(options.count, sheet.names, sheet.name, options)) is not None:
        return given
    found = count_columns(sheet.names, options)
    if len(found) > 1:
        found = [i for i in found if holds_figures(sheet.columns[i])] or found
    if len(found) == 1:
        return found[0]
    if found:
        names = listed(sheet.names[i] for i in found)
        way = Remedy("Choose with", count=CHOOSE)
        raise InputError(f"{sheet.name} has several columns that may hold the counts: {names}.", way)
    numeric = [column.name for column in sheet.columns[1:] if holds_figures(column)]
    ways = [Remedy("Name it with", count=Choose("COLUMN")), Remedy("or add", "if each row is one person", records=True)]
    if len(numeric) > 1:
        columns = ",".join(numeric)
        wide = Choose(f"NAME={columns}" if len(columns) < 200 else "NAME")
        ways.append(Remedy("If several columns are the categories of one variable, add", wide=wide))
    raise InputError(f"{sheet.name} has no column of counts among {listed(sheet.names, 30)}.", *ways)


def name_across(sheet: Sheet, options: Options) -> Sheet:
    across = list(sheet.across)
    unnamed = [i for i, column in enumerate(across) if not column.named] or range(len(across))
    if not options.linked or not all(column.named for column in across):
        for i, (name, _) in zip(unnamed, options.wide, strict=False):
            across[i] = replace(across[i], name=name, named=True)
    down = listed(sheet.names[: -len(across[0])])
    note = f"Read as a two-way table, with {down} down the side and {listed(c.name for c in across)} across the top."
    return replace(sheet, across=tuple(across), notes=(*sheet.notes, note))


def _pick_wide(sheet: Sheet, name: str, wanted: Any, options: Options) -> Sheet | None:
    """Move the columns that the user lists to the end, as the categories of a variable."""
    if not wanted:
        if options.linked:
            return None
        way = Remedy("List them:", wide=Choose(f"{name}=COLUMN,COLUMN"))
        raise InputError(f"{sheet.name} has no run of columns with figures.", way)
    picked = wide_columns(sheet.name, sheet.names, wanted, options)
    if picked is None:
        return None
    rest = [column for i, column in enumerate(sheet.columns) if i not in picked]
    across = Column.of(name, (sheet.names[i] for i in picked))
    return replace(sheet, columns=(*rest, *(sheet.columns[i] for i in picked)), across=(across,))


def wide_columns(table: str, names: list[str], wanted: Any, options: Options) -> list[int] | None:
    """Return the places of the columns that the user lists, or None if they are meant for another table."""
    headings = split_headings(wanted, names) if isinstance(wanted, str) else list(map(str, several(wanted)))
    if options.linked and any(position(heading, names) is None for heading in headings):
        return None
    if len(options.wide) > 1 and not options.linked:
        raise InputError(
            mention("wide") + f" is given {len(options.wide)} times, but a file can have one such variable."
        )
    return list(dict.fromkeys(find(heading, names, table) for heading in headings))


def split_headings(text: str, names: list[str]) -> list[str]:
    """Split at commas, except those inside the name of a column."""
    parts, headings, known = text.split(","), [], set(map(folded, names))
    while parts:
        length = next((n for n in range(min(len(parts), 8), 1, -1) if folded(",".join(parts[:n])) in known), 1)
        headings.append(",".join(parts[:length]).strip())
        parts = parts[length:]
    return headings


def stacked(columns: Sequence[Column]) -> Column:
    """Return the cells of several columns as one, row by row."""
    starts = np.cumsum([0, *(len(part.labels) for part in columns)])
    codes = np.stack([part.codes + start for part, start in zip(columns, starts, strict=False)], axis=1).ravel()
    return Column("", codes, [label for part in columns for label in part.labels]).relabel(lambda label: label)


def _unfold(sheet: Sheet) -> Printed:
    width, height = len(sheet.across[0]), len(sheet.rows)
    figures = sheet.columns[-width:]
    row, column = np.repeat(np.arange(height), width), np.tile(np.arange(width), height)
    values = stacked(figures)
    labels = (*(part.take(row) for part in sheet.columns[:-width]), *(part.take(column) for part in sheet.across))
    headings = Column.of("", (quoted(part.name) for part in figures)).take(column)
    return Printed(sheet.name, labels, values, sheet.rows[row], sheet.notes, headings=headings, decimal=sheet.decimal)


def _rename(printed: Printed, names: tuple[str, ...] | None) -> Printed:
    if names is None:
        return printed
    if len(names) != len(printed.labels) or len(set(names)) < len(names):
        raise InputError(
            f"{printed.name} has {counted(len(printed.labels), 'variable')}, but the names are {listed(names)}. "
            "Give each a name of its own."
        )
    labels = (replace(column, name=name, named=True) for column, name in zip(printed.labels, names, strict=True))
    return replace(printed, labels=tuple(labels))


def _complete_labels(printed: Printed) -> Printed:
    """Spell out what a pivot table leaves to the eye."""
    if printed.values is None or printed.totals or not printed.labels:
        return printed
    labels = fill_down(printed.labels)
    if labels[0] is not printed.labels[0]:
        printed = printed.noting(f"A blank in {quoted(labels[0].name)} was read as the label above it.")
    return replace(printed, labels=tuple(split_subtotals(labels)))


def _filter(printed: Printed, options: Options) -> Printed:
    """Keep the rows that have, in each column named, one of the values given for it."""
    columns = [*printed.labels, *printed.others]
    wanted: dict[int, list[str]] = {}
    for name, value in options.where:
        if (i := _locate(name, [column.name for column in columns], printed.name, options)) is not None:
            wanted.setdefault(i, []).append(label_text(value))
    if not wanted:
        return printed
    keep = np.ones(len(printed), dtype=bool)
    for i, values in wanted.items():
        column = columns[i].relabel(as_text).used()
        for value in values:
            if value not in column.labels and not (options.linked and set(values) & set(column.labels)):
                raise not_found(f"The column {quoted(column.name)} of {printed.name}", "value", value, [*column.labels])
        keep &= column.rows_with(values)
    if not keep.any():
        raise InputError(
            f"No row of {printed.name} meets all the conditions of " + mention("where") + ". Leave one out."
        )
    kept = printed.take(keep).noting(mention("where") + f" kept {int(keep.sum()):,} of {len(keep):,} entries.")
    return replace(kept, labels=tuple(c.used() if i in wanted else c for i, c in enumerate(kept.labels)))
