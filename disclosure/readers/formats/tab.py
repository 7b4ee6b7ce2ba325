"""tau-Argus's .tab file: rows without a header, which its .rda describes."""

import itertools
from dataclasses import replace

import numpy as np

from disclosure.errors import CHOOSE, InputError, Note, Remedy
from disclosure.phrases import counted, listed, quoted
from disclosure.readers.formats.hrc import check_depth, parse_hrc, unpadded
from disclosure.readers.formats.hst import apply_hst
from disclosure.readers.formats.rda import Field, parse_rda
from disclosure.readers.grids.delimited import chosen_separator, split_columns
from disclosure.readers.grids.grid import Grid
from disclosure.readers.grids.options import Options, find, position
from disclosure.readers.grids.sources import Upload, decode
from disclosure.readers.layouts.printed import Printed, Tree
from disclosure.readers.text.columns import Column, clean

_ROLES = ("SHADOW", "COST", "COSTVAR", "LOWERPL", "UPPERPL", "MAXSCORE", "STATUS", "FREQUENCY", "WEIGHT")
_PRIMARY = frozenset([*"UABC", *map(str, range(3, 10))])
_HIDDEN = _PRIMARY | {"M", "D", "11", "12"}
_PUBLISHED = frozenset([*"SPEV", "", "1", "2", "10", "13", "14"])


def read_tab(file: Upload, options: Options) -> Printed:
    companions, alone = options.companions, not options.linked
    rda = companions.use(companions.metadata) if companions.metadata else companions.of_table(file, ".rda", alone=alone)
    if rda is None:
        way = Remedy("Give both, or name it with", metadata=CHOOSE)
        raise InputError(f"{file.name} needs the .rda file that describes it.", way)
    whole, fields = parse_rda(rda, options.encoding)
    separator = chosen_separator(options.separator) or whole.value("SEPARATOR") or ";"
    grid = _grid(file, rda, fields, separator, options.encoding)
    printed = _with_figures(_with_variables(grid, fields, file, rda, options), grid, fields, whole, options)
    # Statuses in the table are the outcome of a run, so an .hst that merely lies beside it is older.
    if hst := companions.of_table(file, ".hst", alone=alone, beside=printed.status is None):
        printed = apply_hst(printed, hst, separator, options.encoding)
    if printed.status is None:
        printed = printed.noting("The table has no status column and no .hst file, so it hides no cell.")
        return replace(printed, protection=None) if options.status is None else printed
    understood = {label.upper() for label in printed.status.used().labels} <= _HIDDEN | _PUBLISHED
    printed = replace(printed, hidden=_HIDDEN if understood else None, primary=_PRIMARY if understood else None)
    return _without_false_zeros(printed)


def _grid(file: Upload, rda: Upload, fields: list[Field], separator: str, encoding: str | None) -> Grid:
    separator = "\t" if separator == "\\t" else separator
    if len(separator) > 1 or separator == '"' or not separator.isascii():
        raise InputError(f"{rda.name}: <SEPARATOR> {quoted(separator)} is no separator. Give one character.")
    text, notes = decode(file, encoding)
    columns = split_columns(file.name, text, separator, len(fields))
    filled = [~column.rows_with([""]) for column in columns]
    rows = np.flatnonzero(np.any(filled, axis=0)) if columns else np.zeros(0, dtype=np.int64)
    if not len(rows):
        raise InputError(f"{file.name} is empty. Save or export the table again.")
    beyond = [int(some.argmax()) for some in filled[len(fields) :] if some.any()]
    if beyond or len(columns) < len(fields):
        raise InputError(
            f"{file.name}, row {min(beyond or rows[:1]) + 1} has {'more' if beyond else 'fewer'} fields than the "
            f"{counted(len(fields), 'column')} of {rda.name}, when split at {quoted(separator)}.",
            Remedy("Check that this .rda belongs to the table, or give", separator=CHOOSE),
        )
    named = (replace(column, name=field.name) for column, field in zip(columns, fields, strict=False))
    notes = (f"Read as a tau-Argus table, as {rda.name} describes it.", *notes)
    grid = Grid(file.name, tuple(named), np.arange(1, len(columns[0]) + 1), notes, "." if separator == "," else None)
    grid = grid.take(rows)
    _check_lengths(grid, text, separator)
    return grid


def _check_lengths(grid: Grid, text: str, separator: str) -> None:
    """A row that was cut short would otherwise pass for an empty cell."""
    suspects = grid.rows[grid.columns[-1].rows_with([""])].tolist()
    lines = text.split("\n") if suspects else []
    for row in suspects:
        if lines[row - 1].count(separator) < len(grid.columns) - 1:
            raise InputError(
                f"{grid.name}, row {row} has fewer than {len(grid.columns)} fields. Complete or remove it."
            )


def _with_variables(grid: Grid, fields: list[Field], file: Upload, rda: Upload, options: Options) -> Printed:
    labels, totals, notes = [], {}, list(grid.notes)
    trees: dict[str, tuple[Tree]] = {}
    for field, column in zip(fields, grid.columns, strict=True):
        if not field.is_variable:
            continue
        total = clean(field.value("TOTCODE") or "Total")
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
    responses = (i for i, f in enumerate(fields) if f.has("NUMERIC") and not f.has(*_ROLES) and not f.is_variable)
    chosen = response = next(responses, tagged("FREQUENCY"))
    if options.count is not None and not (options.linked and position(options.count, names) is None):
        chosen = find(options.count, names, grid.name)
    if chosen is None:
        way = Remedy("Name the figures with", count=CHOOSE)
        raise InputError(f"{whole.name} marks no column as <NUMERIC> or <FREQUENCY>.", way)
    values = columns[chosen].used()
    declared = (fields[chosen].value("DECIMALS") or "0").strip("0") != ""
    sign = "," if any("," in label for label in values.labels) else "."
    printed = replace(
        printed, values=values, decimal=sign if declared else grid.decimal, marks={"": (0, 0), "-": (0, 0)}
    )
    numbers, _ = printed.numbers(values, options.decimal, whole=False)
    amounts = any(number is not None and number != int(number) for number in numbers)
    amounts = amounts or (declared and not fields[chosen].has("FREQUENCY"))
    counts = Note("whole numbers, taken as counts.", Remedy("If they are amounts, add", magnitude=True))
    kind = "amounts." if amounts else counts
    others = tuple(c for i, c in enumerate(columns) if i != chosen and not fields[i].is_variable)
    printed = replace(printed, magnitude=amounts, others=others)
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
