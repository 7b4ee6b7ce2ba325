"""tau-Argus's .tab file: rows without a header, which its .rda describes."""

import itertools
from dataclasses import replace
from decimal import Decimal

import numpy as np

from disclosure.errors import CHOOSE, InputError, Note, Remedy
from disclosure.phrases import counted, listed, quoted
from disclosure.readers.formats.hrc import check_depth, parse_hrc, unpadded
from disclosure.readers.formats.hst import apply_hst, set_cells
from disclosure.readers.formats.rda import Field, parse_rda
from disclosure.readers.formats.tab_rows import read_rows
from disclosure.readers.formats.tab_totals import with_all_totals
from disclosure.readers.grids.companions import namesake
from disclosure.readers.grids.delimited import chosen_separator
from disclosure.readers.grids.grid import Grid
from disclosure.readers.grids.options import Options, find, label_text, position
from disclosure.readers.grids.sources import Upload, decode
from disclosure.readers.layouts.printed import Printed, Tree
from disclosure.readers.layouts.totals import is_total_word
from disclosure.readers.text.columns import Column, clean, folded
from disclosure.settings.values import split_pairs

_PRIMARY = frozenset([*"UABC", *map(str, range(3, 10))])
_HIDDEN = _PRIMARY | {"M", "D", "11", "12"}
_PUBLISHED = frozenset([*"SPEV", "", "1", "2", "10", "13", "14"])
_MARKS = {"": (0, 0), "-": (0, 0), "x": (0, None)}
# The range that tau-Argus gives a cell that is called unsafe and has no levels.
_MANUAL_RANGE = Decimal("0.2")


def read_tab(file: Upload, options: Options) -> Printed:
    companions, alone = options.companions, not options.linked
    rda = companions.use(companions.metadata) if companions.metadata else companions.of_table(file, ".rda", alone=alone)
    if rda is None:
        way = Remedy("Give both, or name it with", metadata=CHOOSE)
        raise InputError(f"{file.name} needs the .rda file that describes it.", way)
    whole, fields = parse_rda(rda, options.encoding)
    separator = chosen_separator(options.separator) or whole.value("SEPARATOR") or ";"
    grid, fields = read_rows(file, rda, fields, separator, options.encoding)
    printed = _with_figures(_with_variables(grid, fields, file, rda, options), grid, fields, whole, options)
    if printed.status is not None:
        printed = _without_false_zeros(printed)
    printed = with_all_totals(printed, _total_codes(printed, fields, options), options.decimal)
    # Statuses in a published table are the outcome of a run, so an .hst that merely lies beside it is older.
    beside = printed.status is None or not options.published
    if hst := companions.of_table(file, ".hst", alone=alone, beside=beside):
        printed = _without_false_zeros(apply_hst(printed, hst, separator, options.encoding))
    elif older := namesake(file, ".hst"):
        printed = printed.noting(
            f"Not used: {older.name}, as the table has statuses of its own. To apply it, give it with the table."
        )
    if printed.status is None:
        printed = printed.noting("The table has no status column and no .hst file, so it hides only what it marks.")
        return replace(printed, protection=None) if options.status is None else printed
    printed = replace(printed, hidden=_HIDDEN, primary=_PRIMARY, visible=_PUBLISHED)
    assert printed.values is not None
    is_response = printed.values.name == _response(fields)
    return _with_default_levels(printed, options) if is_response and not options.levels else printed


def _total_codes(printed: Printed, fields: list[Field], options: Options) -> list[str]:
    """A total that the user or its own name reveals must not be added up with its parts."""
    stated = [(folded(name), label_text(label)) for name, label in split_pairs(options.totals)]
    codes = []
    for column, field in zip(printed.labels, (field for field in fields if field.is_variable), strict=True):
        given = [label for name, label in stated if name in ("", folded(column.name))]
        candidates = (*given, field.total, *filter(is_total_word, column.labels))
        codes.append(next((label for label in candidates if label in column.labels), field.total))
    return codes


def _response(fields: list[Field]) -> str | None:
    names = [field.name for field in fields if field.is_response]
    return next(iter(names + [field.name for field in fields if field.has("FREQUENCY")]), None)


def _with_variables(grid: Grid, fields: list[Field], file: Upload, rda: Upload, options: Options) -> Printed:
    labels, totals, notes = [], {}, list(grid.notes)
    trees: dict[str, tuple[Tree]] = {}
    for field, column in zip(fields, grid.columns, strict=True):
        if not field.is_variable:
            continue
        total = field.total
        column = _without_padding(column.used(), total)
        labels.append(column)
        if total in column.labels:
            totals[field.name] = (total,)
        codes = [code for code in column.labels if code != total]
        if path := field.value("HIERCODELIST"):
            if (hrc := options.companions.named(path, rda, file)) is None:
                raise InputError(
                    f"{rda.name} gives {quoted(field.name)} the hierarchy {quoted(path, 200)}. Put a file of that "
                    "name beside it, or give it with the table."
                )
            tree = parse_hrc(hrc.name, decode(hrc, options.encoding)[0], field.value("HIERLEADSTRING"))
            missing = {code: () for code in map(clean, field.missing) if code in codes}
            trees[field.name] = ({**unpadded(tree, set(codes)), **{c: () for c in missing if c not in tree}},)
            notes.append(f"The hierarchy of {quoted(field.name)} was read from {hrc.name}.")
        elif field.has("HIERLEVELS"):
            trees[field.name] = (_by_widths(rda.name, field, codes),)
        elif field.has("HIERARCHICAL"):
            raise InputError(f"{rda.name}: {quoted(field.name)} is hierarchical. Add <HIERCODELIST> or <HIERLEVELS>.")
    return Printed(grid.name, tuple(labels), None, grid.rows, tuple(notes), totals=totals, hierarchies=trees)


def _without_padding(column: Column, total: str) -> Column:
    """A blank code is the total. rtauargus pads the other codes to one width with stars."""
    codes = [code for code in column.labels if code not in ("", total)]
    bare = {code: code.strip("*") for code in codes}
    padded = len(set(map(len, codes))) == 1 and len({*bare.values()} - {"", total}) == len(codes)
    return column.relabel(lambda code: (bare.get(code, code) if padded else code) or total)


def _by_widths(rda: str, field: Field, codes: list[str]) -> Tree:
    """Each level adds some characters to the code of the one above."""
    widths = field.tags["HIERLEVELS"]
    if not all(width.isdecimal() and len(width) < 4 for width in widths) or not any(map(int, widths)):
        raise InputError(f"{rda}: <HIERLEVELS> of {quoted(field.name)} is {listed(widths)}. Give widths such as 1 2 2.")
    ends = list(itertools.accumulate(filter(None, map(int, widths))))
    check_depth(f"{rda}: {quoted(field.name)}", len(ends) - 1)
    children: dict[str, dict[str, None]] = {}
    for code in codes:
        children.setdefault(code, {})
        if code in field.missing:
            continue
        if len(code) not in ends:
            raise InputError(
                f"{rda}: the code {quoted(code)} of {quoted(field.name)} does not fit <HIERLEVELS>, by which codes "
                f"have {' or '.join(map(str, ends))} characters. Correct one, or name a <HIERCODELIST>."
            )
        for above, below in itertools.pairwise(end for end in ends if end <= len(code)):
            children.setdefault(code[:above], {})[code[:below]] = None
    return {code: tuple(below) for code, below in children.items()}


def _with_figures(printed: Printed, grid: Grid, fields: list[Field], whole: Field, options: Options) -> Printed:
    def tagged(tag: str) -> int | None:
        return next((i for i, field in enumerate(fields) if field.has(tag)), None)

    names, columns = [field.name for field in fields], grid.columns
    chosen = response = next((i for i, name in enumerate(names) if name == _response(fields)), None)
    if options.count is not None and not (options.linked and position(options.count, names) is None):
        chosen = find(options.count, names, grid.name)
    if chosen is None:
        way = Remedy("Name the figures with", count=CHOOSE)
        raise InputError(f"{whole.name} marks no column as <NUMERIC> or <FREQUENCY>.", way)
    values = columns[chosen].used()
    declared = (fields[chosen].value("DECIMALS") or "0").strip("0") != ""
    sign = "," if any("," in label for label in values.labels) else "."
    printed = replace(printed, values=values, decimal=sign if declared else grid.decimal, marks=_MARKS)
    numbers, _ = printed.numbers(values, options.decimal, whole=False)
    amounts = any(number is not None and number != int(number) for number in numbers)
    amounts = amounts or (declared and not fields[chosen].has("FREQUENCY"))
    counts = Note("whole numbers, taken as counts.", Remedy("If they are amounts, add", magnitude=True))
    kind = "amounts." if amounts else counts
    others = tuple(c for i, c in enumerate(columns) if i != chosen and not fields[i].is_variable)
    frequency = tagged("FREQUENCY")
    largest = (column for column, field in zip(columns, fields, strict=True) if field.has("MAXSCORE"))
    printed = replace(
        printed,
        magnitude=amounts,
        others=others,
        frequencies=None if frequency is None else columns[frequency],
        largest=tuple(largest) if chosen == response else (),
    )
    printed = printed.noting(f"The figures are {quoted(values.name)}: " + kind)
    if (status := tagged("STATUS")) is not None:
        tags = {"SAFE": "S", "UNSAFE": "U", "PROTECT": "P"}
        letters = {clean(code).upper(): letter for tag, letter in tags.items() if (code := whole.value(tag))}
        printed = replace(printed, status=columns[status].relabel(lambda label: letters.get(label.upper(), label)))
    levels = [tagged("LOWERPL"), tagged("UPPERPL")]
    if levels == [None, None] or chosen != response:
        return printed
    nothing = Column("", np.zeros(len(printed), dtype=np.int32), [""])
    lower, upper = (
        nothing if i is None else columns[i].relabel(lambda label: "" if label == "-" else label.replace(",", "."))
        for i in levels
    )
    return replace(printed, protection=(lower, upper, nothing), decimal=printed.decimal or ".")


def _without_false_zeros(printed: Printed) -> Printed:
    """A blank is an empty cell, unless its status says that the value was taken out."""
    status, values = printed.status, printed.values
    assert status is not None
    assert values is not None
    removed = values.rows_with(["", "-"]) & status.rows_where(lambda label: label.upper() not in _PUBLISHED)
    codes = np.where(removed, len(values.labels), values.codes)
    return replace(printed, values=replace(values, codes=codes, labels=[*values.labels, "hidden"]).relabel(str))


def _with_default_levels(printed: Printed, options: Options) -> Printed:
    """Give a `U` cell each level that neither the files nor the user gave."""
    assert printed.status is not None
    assert printed.values is not None
    numbers, _ = printed.numbers(printed.values, options.decimal, whole=False)
    has_value = np.array([number is not None for number in numbers], dtype=bool)[printed.values.codes]
    unsafe = printed.status.rows_with("Uu") & has_value
    nothing = Column("", np.zeros(len(printed), dtype=np.int32), [""])
    *sides, sliding = printed.protection or (nothing, nothing, nothing)
    defaulted = np.zeros(len(printed), dtype=bool)
    for side, given in enumerate((options.lower_protection, options.upper_protection)):
        lacking = unsafe & sides[side].rows_with([""]) & (given is None)
        sizes = {entry: abs(numbers[printed.values.codes[entry]] or 0) for entry in np.flatnonzero(lacking).tolist()}
        # Written with an exponent, a level such as 1.250 cannot be taken for thousands.
        sides[side] = set_cells(sides[side], {entry: f"{size * _MANUAL_RANGE:e}" for entry, size in sizes.items()})
        defaulted |= lacking
    if not defaulted.any():
        return printed
    note = Note(
        f"{counted(int(defaulted.sum()), 'unsafe cell')} had no protection level, and got tau-Argus's range of 20%.",
        Remedy("For another, give", lower_protection=CHOOSE, upper_protection=CHOOSE),
    )
    return replace(printed, protection=(sides[0], sides[1], sliding)).noting(note)
