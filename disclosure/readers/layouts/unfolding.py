"""From a published sheet and the roles of its columns to one entry for each figure."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from disclosure.errors import Choose, Note, Remedy
from disclosure.phrases import listed, quoted
from disclosure.readers.grids.options import Options, position
from disclosure.readers.layouts import kinds
from disclosure.readers.layouts.appearance import layout_of
from disclosure.readers.layouts.flagging import flags_of
from disclosure.readers.layouts.outline import with_outline
from disclosure.readers.layouts.printed import Printed, PrintedRatios
from disclosure.readers.layouts.roles import Roles, assign_roles, is_empty
from disclosure.readers.layouts.sheet import Sheet, head_of
from disclosure.readers.layouts.tidy import name_across, stacked
from disclosure.readers.text.columns import Column, as_text
from disclosure.tables.account import Line, Role

MEASURE = "measure"

_THOUSANDS = re.compile(r"000|thousand|million", re.IGNORECASE)


def unfold(sheet: Sheet, options: Options) -> Printed:
    roles = assign_roles(sheet, options)
    across, notes = _across(sheet, roles, options)
    labels, indents = with_outline(sheet, roles.labels, options.marks)
    names = _told_apart(roles.figures)
    figures, ratios = _ratios(sheet, roles, names, options)
    ignored = [name for part in roles.ignored for name in (part.name, *head_of(part).path)]
    muted = [
        one
        for one in ratios
        if one.in_cell and any(kinds.matches(name, [f"{one.name} (%)"]) for name in options.ignore)
    ]
    ignored += [f"{one.name} (%)" for one in muted]
    flags, flag_lines = flags_of(sheet, roles, figures, options)
    height, width = len(sheet.rows), len(figures)
    row = np.repeat(np.arange(height), width) if width > 1 else slice(None)
    column = np.tile(np.arange(width), height)
    # Options can still name these. In a wide file each costs as much as all its figures, so only words are kept.
    others = [*roles.ignored, *roles.unused]
    others = [
        part
        for part in others
        if width == 1 or part.name in options.columns or not kinds.holds_numbers(part, options.marks)
    ]
    return Printed(
        sheet.name,
        (*(part.take(row) for part in labels), *(part.take(column) for part in across)),
        stacked(figures) if width > 1 else figures[0],
        sheet.rows[row],
        (*sheet.notes, *notes),
        tuple(part.take(row) for part in others),
        Column("", column, [quoted(name) for name in names]) if across else None,
        sheet.decimal,
        flags=flags,
        account=(*sheet.account, *_account(sheet, roles, across, options), *flag_lines),
        texts=sheet.texts,
        warnings=sheet.warnings,
        measures=Column("", column, names),
        positions=np.array([head_of(part).position for part in roles.figures])[column],
        worksheet=sheet.worksheet,
        layout=layout_of(sheet, roles.labels),
        caption=(*sheet.context, ("", sheet.title)),
        indents=indents,
        ratios=tuple(one for one in ratios if one not in muted),
        closed=frozenset(part.name for part in across if roles.guessed or part.name == MEASURE),
        guessed=roles.guessed,
        ignored=tuple(ignored),
    )


def _told_apart(columns: Sequence[Column]) -> list[str]:
    names = [
        column.name or " ".join(head_of(column).path) or f"column {head_of(column).position}" for column in columns
    ]
    if len(set(names)) < len(names):
        names = [" ".join(head_of(column).path) or name for column, name in zip(columns, names, strict=True)]
    return [name if names.index(name) == i else f"{name} ({i + 1})" for i, name in enumerate(names)]


def _across(sheet: Sheet, roles: Roles, options: Options) -> tuple[list[Column], list[str]]:
    """Return the variables that tell the columns of figures apart, with an entry for each of those."""
    printed = list(sheet.columns[-len(sheet.across[0]) :]) if sheet.across else []
    if printed and all(column in printed for column in roles.figures):
        named = name_across(sheet, options)
        places = np.array([printed.index(column) for column in roles.figures])
        across = [column.take(places) for column in named.across]
        beside = len(printed) > len(places) or bool(sheet.aside)
        # A level such as N and % says nothing once the ratios are taken out.
        across = [column for column in across if not beside or len(column.used().labels) > 1]
        return across, list(named.notes[len(sheet.notes) :]) if across else []
    if roles.variable is not None:
        return [Column.of(roles.variable, _told_apart(roles.figures))], []
    if len(roles.figures) == 1:
        return [], []
    taken = [column.name for column in roles.labels]
    names = (MEASURE if i == 1 else f"{MEASURE} {i}" for i in itertools.count(1))
    free = (name for name in names if position(name, taken) is None)
    paths = [head_of(column).path for column in roles.figures]
    if len(set(map(len, paths))) > 1 or len(paths[0]) < 2 or len(set(paths)) < len(paths):
        return [Column.of(next(free), _told_apart(roles.figures))], []
    levels = [level for level in zip(*paths, strict=True) if len(set(level)) > 1]
    return [Column.of(name, level) for name, level in zip(free, levels, strict=False)], []


def _ratios(sheet: Sheet, roles: Roles, names: list[str], options: Options) -> tuple[list[Column], list[PrintedRatios]]:
    """Return the figures without the ratios in their cells, and every column of ratios."""
    figures, ratios = list(roles.figures), []
    for i, column in enumerate(figures):
        if kinds.has_counts_and_ratios(column):
            split = {label: kinds.count_and_ratio(as_text(label)) or (label, "") for label in column.labels}
            figures[i] = column.relabel(lambda label, split=split: split[label][0])  # type: ignore[misc]
            shares = column.relabel(lambda label, split=split: split[label][1])  # type: ignore[misc]
            places = np.full(len(column), head_of(column).position)
            ratios.append(PrintedRatios(names[i], shares, sheet.rows, places, names[i], percent=True, in_cell=True))
    order = list(sheet.flat().columns)
    for column, name in zip(roles.ratios, _told_apart(roles.ratios), strict=True):
        before = [i for i, figure in enumerate(roles.figures) if order.index(figure) < order.index(column)]
        nearest = max(before, key=lambda i: order.index(roles.figures[i]), default=0)
        percent = kinds.says_percent(kinds.heading_of(column)) or any(t.endswith("%") for t in kinds.sample_of(column))
        places = np.full(len(column), head_of(column).position)
        flagged = [flag.rows_with(options.marks - {""}) for flag in roles.flags]
        if flagged:  # a 0 beside the flag of a hidden figure is no ratio
            codes = np.where(np.any(flagged, axis=0) & is_empty(column), len(column.labels), column.codes)
            column = replace(column, codes=codes, labels=[*column.labels, ""]).relabel(lambda label: label)
        ratios.append(PrintedRatios(name, column, sheet.rows, places, names[nearest], percent))
    return figures, ratios


def _account(sheet: Sheet, roles: Roles, across: list[Column], options: Options) -> list[Line]:
    figures, ignored, unused = ([c.name for c in some] for some in (roles.figures, roles.ignored, roles.unused))
    text = f"The figures are in {listed(filter(None, figures), 4) or 'the last column'}"
    text += f", as the categories of {listed(c.name for c in across)}." if across else "."
    way = Remedy("To choose others, give", count=Choose("COLUMN,COLUMN"))
    lines = [Line(sheet.name, Role.FIGURES, Note(text, way) if roles.guessed else text, tuple(figures))]
    units = [head_of(column).unit for column in roles.figures if _THOUSANDS.search(head_of(column).unit)]
    if units and not options.magnitude:
        way = Remedy("If they are rounded to that unit, add", magnitude=True, rounding=["nearest:1"])
        text = Note(f"Figures in {quoted(units[0])} were taken as plain counts.", way)
        lines.append(Line(sheet.name, Role.FIGURES, text, tuple(figures)))
    if ignored:
        lines.append(Line(sheet.name, Role.UNUSED, f"Ignored, as asked: {listed(ignored)}.", tuple(ignored)))
    if unused:
        way = Remedy("To audit any as figures, list them too in", count=Choose("COLUMN,COLUMN"))
        lines.append(Line(sheet.name, Role.UNUSED, Note(f"Not used: {listed(unused)}.", way), tuple(unused)))
    return lines
