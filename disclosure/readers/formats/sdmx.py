"""SDMX-CSV, versions 1 and 2: the dimensions, then OBS_VALUE, then attributes."""

import itertools
import re
from dataclasses import replace
from decimal import Decimal

import numpy as np

from disclosure.errors import CHOOSE, InputError, Note, Remedy
from disclosure.phrases import listed, quoted
from disclosure.readers.formats.flags import with_flags
from disclosure.readers.grids.delimited import read_delimited
from disclosure.readers.grids.options import Options, find, position
from disclosure.readers.grids.sources import Upload
from disclosure.readers.layouts.extent import find_table
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.sheet import Sheet
from disclosure.readers.layouts.totals import is_total_word, may_be_total
from disclosure.readers.text.columns import Column, row_keys
from disclosure.tables.arrays import Reals

_STRUCTURE = (
    "DATAFLOW",
    "STRUCTURE",
    "STRUCTURE_ID",
    "STRUCTURE_NAME",
    "ACTION",
    "LAST UPDATE",
    "SERIES_KEY",
    "OBS_KEY",
)
_ATTRIBUTES = ("CONF_STATUS", "OBS_STATUS", "OBS_FLAG", "UNIT_MULT", "DECIMALS")
_PRIMARY = frozenset("ACGMNOT")
_HIDDEN = _PRIMARY | {"D", "S"}
_CODE_AND_NAME = re.compile(r"[\w@$.+-]+: .*", re.DOTALL)
_TOTAL_OF = re.compile(r"total\s*[-\u2013,:(].*|.*[-\u2013,:]\s*total", re.IGNORECASE)
_LARGEST_POWER = 15


def read_sdmx(file: Upload, options: Options) -> Printed:
    grid = read_delimited(file, options)
    headers = (i for i in range(min(len(grid.rows), 100)) if "OBS_VALUE" in (_id(c).upper() for c in grid.row(i)))
    if (header := next(headers, None)) is None:
        raise InputError(f"{file.name} begins as SDMX-CSV does, but has no column OBS_VALUE. Check the separator.")
    named = next(cell for cell in grid.row(header) if _id(cell).upper() == "OBS_VALUE")
    sheet = find_table(grid, Options(count=named, header=int(grid.rows[header])))
    columns, titles = zip(*map(_code_and_name, sheet.columns), strict=True)
    names = [column.name.upper() for column in columns]
    _refuse_deletions(sheet, dict(zip(names, columns, strict=True)))
    value = find("OBS_VALUE", names, file.name)
    # A spreadsheet may have moved the figures to the front.
    leading = any(name in _STRUCTURE for name in names[:value])
    variables = [i for i in range(value if leading else len(names)) if names[i] not in _STRUCTURE]
    if "STRUCTURE_NAME" in names:  # a column of names follows each column of codes
        _check_pairs(file.name, [columns[i] for i in variables])
        variables = variables[::2]
        titles = (*columns[1:], None)
    variables = [i for i in variables if names[i] not in _ATTRIBUTES]
    if options.count is not None and not (options.linked and position(options.count, names) is None):
        value = find(options.count, names, file.name)
    labels = tuple(columns[i] for i in variables if i != value)
    others = tuple(column for i, column in enumerate(columns) if i not in (value, *variables))
    notes = (f"Read as SDMX-CSV, with the dimensions {listed((c.name for c in labels), 30)}.", *sheet.notes)
    trailing = names[value + 2 :: 2] if "STRUCTURE_NAME" in names else names[value + 1 :]
    after = [name for name in trailing if leading and name not in (*_STRUCTURE, *_ATTRIBUTES)]
    if after:
        way = Remedy("Name any that is a dimension with", variables=CHOOSE)
        notes += (Note(f"Taken as attributes: {listed(after)}.", way),)
    totals = {column.name: ("_T",) for column in (*labels, *others) if "_T" in column.labels}
    printed = Printed(
        file.name, labels, columns[value], sheet.rows, notes, others, decimal=sheet.decimal, totals=totals
    )
    if "UNIT_MULT" in names and names[value] == "OBS_VALUE":
        printed = _scaled(printed, columns[names.index("UNIT_MULT")], options.decimal)
    for i in variables:
        printed = _with_named_total(printed, columns[i], titles[i], options.decimal)
    for flags in (column for column in others if column.name.upper() in ("OBS_STATUS", "OBS_FLAG")):
        printed = with_flags(printed, flags, plain=("A",))
    if "CONF_STATUS" not in names or options.status:
        return printed
    status = columns[names.index("CONF_STATUS")]
    return replace(printed, status=status, hidden=_HIDDEN, primary=_PRIMARY, visible=frozenset(["", "F"]))


def _id(text: str) -> str:
    return text.partition(":")[0].partition("[")[0].strip()


def _code_and_name(column: Column) -> tuple[Column, Column | None]:
    """Part the cells that read `ID: name`. The heading usually does too."""
    column = column.used()
    plain = Column(_id(column.name), column.codes, column.labels)
    if ": " not in column.name and not all(map(_CODE_AND_NAME.fullmatch, filter(None, column.labels))):
        return plain, None
    return plain.relabel(lambda cell: cell.partition(": ")[0]), plain.relabel(lambda cell: cell.partition(": ")[2])


def _check_pairs(file: str, columns: list[Column]) -> None:
    """If columns were moved or deleted, a dimension would be taken for the names of another."""
    for codes, titles in itertools.zip_longest(columns[::2], columns[1::2]):
        paired = titles is not None and titles.name.upper() not in (*_ATTRIBUTES, "OBS_VALUE")
        if paired and codes.name.upper() != "OBS_VALUE":
            paired = row_keys([codes.codes, titles.codes], len(codes)).max() < len(codes.labels)
        if not paired:
            raise InputError(
                f"{file} has STRUCTURE_NAME, so a column of names should follow {quoted(codes.name)}. "
                "Export it again, and leave its columns as they are."
            )


def _refuse_deletions(sheet: Sheet, columns: dict[str, Column]) -> None:
    if "ACTION" in columns and (deleted := columns["ACTION"].rows_with("Dd")).any():
        raise InputError(
            "the ACTION is to delete, so this is a list of changes. Export the table as it was published.",
            place=f"{sheet.name}, row {sheet.rows[np.argmax(deleted)]}",
        )


def _scaled(printed: Printed, powers: Column, decimal: str | None) -> Printed:
    """Multiply each number by ten to the power of its UNIT_MULT."""
    values = printed.values
    assert values is not None
    powers = powers.relabel(lambda power: re.sub(r"[.,]0+$", "", power))
    for code, power in enumerate(powers.labels):
        if power and not (re.fullmatch(r"-?[0-9]{1,2}", power) and abs(int(power)) <= _LARGEST_POWER):
            cause = f"UNIT_MULT is {quoted(power)}, which is no power of ten. Write 3 for thousands."
            raise InputError(cause, place=printed.place_of(powers, code))
    used = sorted({int(power) for power in powers.labels if power} - {0})
    if not used:
        return printed
    numbers, _ = printed.numbers(values, decimal, whole=False)
    keys = row_keys([values.codes, powers.codes], len(printed))
    cells = []
    for entry in np.unique(keys, return_index=True)[1]:
        number = numbers[values.codes[entry]]
        scaled = None if number is None else Decimal(number).scaleb(int(powers.at(entry) or 0))
        cells.append(values.at(entry) if scaled is None else f"{scaled:f}".replace(".", decimal or "."))
    factors = " or ".join(f"{Decimal(1).scaleb(power):,f}" for power in used)
    printed = replace(printed, values=Column(values.name, keys, cells).relabel(str), decimal=".")
    return printed.noting(f"Numbers were multiplied by {factors}, as UNIT_MULT says.")


def _with_named_total(printed: Printed, codes: Column, titles: Column | None, decimal: str | None) -> Printed:
    """Find a total that has a code of the agency's own, by the name beside it.

    Subtotals are named alike, so the largest is meant. A name such as "All wards" must also cover the other figures.
    """
    if titles is None or codes.name in printed.totals:
        return printed
    first = np.unique(codes.codes, return_index=True)[1]
    names = {int(codes.codes[entry]): titles.at(entry) for entry in first}
    hinted = [code for code, name in names.items() if may_be_total(name) or _TOTAL_OF.fullmatch(name)]
    if not hinted:
        return printed
    sums = np.bincount(codes.codes, _sizes(printed, decimal))
    rest = sums.sum() - sums[hinted].sum()
    plain = [code for code in hinted if is_total_word(names[code]) or _TOTAL_OF.fullmatch(names[code])]
    found = plain + [code for code in hinted if code not in plain and sums[code] >= 0.99 * rest > 0]
    if not found:
        return printed
    total = max(found, key=lambda code: sums[code])
    note = Note(
        f"{quoted(codes.labels[total])} in {quoted(codes.name)} is named {quoted(names[total])}, so it is the total.",
        Remedy("If it is a category, add", not_totals=[f"{codes.name}={codes.labels[total]}"]),
    )
    return replace(printed, totals={**printed.totals, codes.name: (codes.labels[total],)}).noting(note)


def _sizes(printed: Printed, decimal: str | None) -> Reals:
    assert printed.values is not None
    numbers, _ = printed.numbers(printed.values, decimal or printed.decimal or ".", whole=False)
    return np.array([min(abs(float(Decimal(number or 0))), 1e18) for number in numbers])[printed.values.codes]
