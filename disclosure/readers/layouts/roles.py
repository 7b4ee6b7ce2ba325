"""The role of each column of a published table: labels, figures, ratios, flags, or none."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from disclosure.errors import CHOOSE, Choose, InputError, Remedy
from disclosure.phrases import listed
from disclosure.readers.grids.options import Options, find, position
from disclosure.readers.layouts import kinds
from disclosure.readers.layouts.pivots import fill_down
from disclosure.readers.layouts.quotients import quotients_among
from disclosure.readers.layouts.sheet import Sheet, head_of
from disclosure.readers.layouts.tidy import count_columns, split_headings, wide_columns
from disclosure.readers.text.columns import Column, folded, row_keys
from disclosure.readers.text.numerals import parse_number


@dataclass
class Roles:
    """Each list is in the printed order."""

    labels: list[Column] = field(default_factory=list)
    figures: list[Column] = field(default_factory=list)
    ratios: list[Column] = field(default_factory=list)
    flags: list[Column] = field(default_factory=list)
    ignored: list[Column] = field(default_factory=list)  # as the user asked
    unused: list[Column] = field(default_factory=list)
    variable: str | None = None  # the user's name for the columns of figures
    guessed: bool = False  # nothing but their numbers says that these are the figures


def assign_roles(sheet: Sheet, options: Options) -> Roles:
    flat = sheet.flat()
    roles = Roles(ignored=[column for column in flat.columns if is_ignored(column, options)])
    columns = [column for column in flat.columns if column not in roles.ignored]
    chosen = _chosen_figures(sheet, columns, options, roles)
    asked = {folded(name) for name in options.columns} - {folded(options.count)}
    stub = sheet.columns[: -len(sheet.across[0])] if sheet.across else ()
    stub = stub or tuple(column for column in columns[1:-1] if not column.named and columns[0].named)
    told = [c for c in columns if c not in chosen and (folded(c.name) in asked or c in stub)]
    stated = [c for c in columns if any(folded(name) == folded(c.name) for name, _ in options.ratios)]
    flags = [c for c in columns if head_of(c).flags or any(folded(name) == folded(c.name) for name, _ in options.flags)]
    free = [column for column in columns if column not in (*chosen, *told, *stated, *flags)]
    numeric = [column for column in free if kinds.holds_numbers(column, options.marks)]
    flags += _flags(free, [*chosen, *numeric], told, options)
    numeric = [column for column in numeric if column not in flags]
    labels = [column for column in columns if column in told or (column in free and column not in (*numeric, *flags))]
    if not sheet.across:
        labels += _numbers_that_label(columns, labels, numeric, chosen)
    numeric = [column for column in numeric if column not in labels]
    across = sheet.columns[len(stub) :] if sheet.across else ()
    in_rows = any(kinds.says_percent(kinds.words_of(text)) for column in labels for text in kinds.sample_of(column))
    fractions_tell = not (options.magnitude or in_rows)
    ratios = [column for column in numeric if _is_ratio(column, fractions_tell, in_table=column in across)]
    if not chosen and len(ratios) == len(numeric):
        ratios = []
    counts = [column for column in columns if column in (*chosen, *numeric) and column not in ratios]
    ratios += [column for column in quotients_among(counts) if column not in chosen]
    measures = [column for column in numeric if column not in ratios]
    if chosen:
        labels, measures = _beside_chosen(columns, labels, measures, chosen, bool(ratios or stated), options, roles)
        if options.count is not None or roles.variable is not None or options.variables is not None:
            telling = bool(ratios) and roles.variable is None and (bool(flags) or _may_hide(chosen, options))
            needed = [c for c in measures if _in_formula(c, options) or (telling and _is_plain(c, options))]
            roles.unused += [column for column in measures if column not in needed]
            measures = needed
    remarks = [column for column in labels if column not in told and (sheet.across or kinds.says_remark(column.name))]
    if remarks and (sheet.across or _distinct([c for c in labels if c not in remarks]) == _distinct(labels)):
        roles.unused += remarks
        labels = [column for column in labels if column not in remarks]
    roles.labels = [column for column in columns if column in labels]
    roles.figures = [column for column in columns if column in (*chosen, *measures)]
    if roles.variable is not None and chosen:
        roles.figures = [*chosen, *measures]
    roles.ratios = [column for column in columns if column in (*ratios, *stated)]
    roles.flags = [column for column in columns if column in flags]
    roles.guessed = not chosen and not sheet.across
    if not roles.figures:
        ways = (
            Remedy("Name it with", count=Choose("COLUMN")),
            Remedy("or check the separator, and give", separator=CHOOSE),
        )
        raise InputError(f"{sheet.name} has no column of counts among {listed(flat.names, 30)}.", *ways)
    return roles


def is_ignored(column: Column, options: Options) -> bool:
    return any(kinds.matches(pattern, [column.name, *head_of(column).path]) for pattern in options.ignore)


def _chosen_figures(sheet: Sheet, columns: list[Column], options: Options, roles: Roles) -> list[Column]:
    """Return the columns that the user calls figures, or that have a usual name for a count."""
    names = [column.name for column in columns]
    for name, wanted in options.wide:
        picked = wide_columns(sheet.name, names, wanted, options) if wanted and not sheet.across else None
        if picked is not None:
            roles.variable = name
            return [columns[i] for i in picked]
    if options.count is not None:
        wanted = split_headings(options.count, names)
        places = [position(name, names) if options.linked else find(name, names, sheet.name) for name in wanted]
        if any(place is not None for place in places):
            return [columns[place] for place in dict.fromkeys(places) if place is not None]
    found = [] if sheet.across else [columns[i] for i in count_columns(names, options)]
    if len(found) > 1:
        found = [column for column in found if kinds.holds_numbers(column, options.marks)] or found
    if not found and options.wide and not options.linked:
        roles.variable = options.wide[0][0]
    return found


def _flags(free: list[Column], figures: list[Column], told: list[Column], options: Options) -> list[Column]:
    """A flag is a short sign that tells no rows apart. Its heading says so, or it stands only beside empty figures."""
    signs = [column for column in free if kinds.holds_signs(column, options.marks) and not column.rows_with([""]).all()]
    numbers = [column for column in figures if column not in signs]
    found = []
    for column in signs:
        named = kinds.says_flag(column.name) or owner_of(column, numbers) is not None
        flagged = ~column.rows_with([""])
        if named or (not flagged.all() and any(is_empty(figure.take(flagged)).all() for figure in numbers)):
            found.append(column)
    words = [
        column
        for column in (*told, *free)
        if column not in found and (column not in figures or kinds.says_label(column))
    ]
    doubtful = [column for column in found if owner_of(column, numbers) is None]
    if doubtful and (not words or _distinct(words) * 1.2 < _distinct([*words, *doubtful])):
        # Letters that multiply the rows are categories, unless codes or years do so as well.
        others = [column for column in free if column in figures and column not in words][:-1]
        if not others or _distinct([*words, *others]) < _distinct([*words, *others, *doubtful]):
            found = [column for column in found if column not in doubtful]
    return found


def owner_of(flag: Column, figures: Sequence[Column]) -> Column | None:
    """Return the column whose name a flag's heading continues, as total_flag does total."""
    name = folded(flag.name)
    owners = [
        c
        for c in figures
        if c.name and name != folded(c.name) and folded(c.name) in (name[: len(folded(c.name))], name.split(" ", 1)[-1])
    ]
    owners = [c for c in owners if kinds.says_flag(name.replace(folded(c.name), " ", 1)) or _adds_a_sign(flag, c)]
    return max(owners, key=lambda column: len(column.name), default=None)


def _adds_a_sign(flag: Column, owner: Column) -> bool:
    """A letter or two more make a flag's heading only if they stand apart: DeathsQF or deaths_f, but not county."""
    length, own = len(folded(flag.name)), len(folded(owner.name))
    joint = flag.name[own - 1 : own + 1]
    one_word = joint.isalpha() and (joint.islower() or joint.isupper())
    return length - own < 3 < length and not one_word


def is_empty(column: Column) -> np.ndarray:
    """Mark the cells that have no number but zero."""
    used = column.used()
    return used.rows_where(
        lambda label: not any(digit in str(label) for digit in "123456789") or str(label).startswith("<")
    )


def _numbers_that_label(
    columns: list[Column], labels: list[Column], numeric: list[Column], chosen: list[Column]
) -> list[Column]:
    """Return the columns of numbers that are years or codes, or without which many rows could not be told apart."""
    candidates = numeric if chosen else [column for column in numeric if column is not numeric[-1] or len(numeric) > 1]
    found = [column for column in candidates if kinds.says_label(column)]
    if len(found) == len(numeric) and not chosen:
        found = found[:-1]
    rows = len(columns[0])
    for column in candidates:
        before = _distinct([*labels, *found])
        if before == rows or (not chosen and len(found) == len(numeric) - 1):
            break
        if column in found:
            continue
        repeats = 2 * _distinct([column]) <= rows
        if not (labels or found) or ((repeats or chosen) and _distinct([*labels, *found, column]) >= 1.4 * before):
            found.append(column)
    return found


def _beside_chosen(
    columns: list[Column],
    labels: list[Column],
    measures: list[Column],
    chosen: list[Column],
    ratios: bool,
    options: Options,
    roles: Roles,
) -> tuple[list[Column], list[Column]]:
    """Sort the other columns of numbers into labels and measures, where the figures are named."""
    first = columns.index(chosen[0])
    if not ratios and roles.variable is None:
        last_word = max((columns.index(column) for column in labels), default=-1)
        left = [c for c in measures if columns.index(c) < (last_word if options.count else first)]
        labels, measures = [*labels, *left], [column for column in measures if column not in left]
    return labels, measures


def _may_hide(chosen: list[Column], options: Options) -> bool:
    """Where the user's figures are all printed exactly, no ratio adds to them, and its whole is not needed."""
    return options.veiled or not all(parse_number(label) is not None for c in chosen for label in c.used().labels)


def _in_formula(column: Column, options: Options) -> bool:
    terms = (term for _, formula in options.ratios for term in str(formula).split("/"))
    return folded(column.name) in map(folded, terms)


def _is_plain(column: Column, options: Options) -> bool:
    texts = map(str, column.used().labels)
    return all(text in options.marks or (kinds.is_numeral(text) and not text.startswith("-")) for text in texts)


def _is_ratio(column: Column, fractions_tell: bool, *, in_table: bool) -> bool:
    if kinds.has_counts_and_ratios(column):
        return False
    words, texts = kinds.heading_of(column), kinds.sample_of(column)
    if kinds.says_percent(words) or kinds.holds_differences(column) or kinds.holds_percentages(column):
        return True
    fractions = kinds.mostly_fractions(texts)
    if kinds.says_rate(words) or kinds.says_statistic(words):
        return fractions or not in_table  # Basic rate and Higher rate may be categories
    return fractions and fractions_tell


def _distinct(columns: Sequence[Column]) -> int:
    if not columns:
        return 1
    filled = fill_down(columns)
    return int(row_keys((column.codes for column in filled), len(columns[0])).max()) + 1
