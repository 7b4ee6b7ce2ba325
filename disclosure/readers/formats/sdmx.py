"""SDMX-CSV, versions 1 and 2: the dimensions, then OBS_VALUE, then attributes."""

from dataclasses import replace

import numpy as np

from disclosure.errors import CHOOSE, InputError, Note, Remedy
from disclosure.phrases import listed
from disclosure.readers.formats.flags import with_flags
from disclosure.readers.grids.delimited import read_delimited
from disclosure.readers.grids.options import Options, find, position
from disclosure.readers.grids.sources import Upload
from disclosure.readers.layouts.extent import find_table
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.sheet import Sheet
from disclosure.readers.text.columns import Column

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
_HIDDEN = frozenset("CDSN")


def read_sdmx(file: Upload, options: Options) -> Printed:
    grid = read_delimited(file, options)
    headers = (i for i in range(min(len(grid.rows), 100)) if "OBS_VALUE" in (_id(c).upper() for c in grid.row(i)))
    if (header := next(headers, None)) is None:
        raise InputError(f"{file.name} begins as SDMX-CSV does, but has no column OBS_VALUE. Check the separator.")
    named = next(cell for cell in grid.row(header) if _id(cell).upper() == "OBS_VALUE")
    sheet = find_table(grid, Options(count=named, header=int(grid.rows[header])))
    columns = [_by_id(column) for column in sheet.columns]
    names = [column.name.upper() for column in columns]
    _check_rows(sheet, dict(zip(names, columns, strict=True)))
    value = find("OBS_VALUE", names, file.name)
    # A spreadsheet may have moved the figures to the front.
    leading = any(name in _STRUCTURE for name in names[:value])
    variables = [i for i in range(value if leading else len(names)) if names[i] not in _STRUCTURE]
    if "STRUCTURE_NAME" in names:  # a column of names follows each column of codes
        variables = variables[::2]
    variables = [i for i in variables if names[i] not in _ATTRIBUTES]
    if options.count is not None and not (options.linked and position(options.count, names) is None):
        value = find(options.count, names, file.name)
    labels = tuple(columns[i] for i in variables if i != value)
    others = tuple(column for i, column in enumerate(columns) if i not in (value, *variables))
    notes = (f"Read as SDMX-CSV, with the dimensions {listed((c.name for c in labels), 30)}.", *sheet.notes)
    if after := [name for name in names[value + 1 :] if leading and name not in (*_STRUCTURE, *_ATTRIBUTES)]:
        way = Remedy("Name any that is a dimension with", variables=CHOOSE)
        notes += (Note(f"Taken as attributes: {listed(after)}.", way),)
    totals = {column.name: ("_T",) for column in (*labels, *others) if "_T" in column.labels}
    printed = Printed(
        file.name, labels, columns[value], sheet.rows, notes, others, decimal=sheet.decimal, totals=totals
    )
    for flags in (column for column in others if column.name.upper() in ("OBS_STATUS", "OBS_FLAG")):
        printed = with_flags(printed, flags, plain=("A",))
    if "CONF_STATUS" not in names or options.status:
        return printed
    status = columns[names.index("CONF_STATUS")].used()
    understood = {label.upper() for label in status.labels} <= {"", "F", *_HIDDEN}
    return replace(printed, status=status, hidden=_HIDDEN if understood else None, primary=frozenset("CNAOTGM"))


def _id(text: str) -> str:
    return text.partition(":")[0].partition("[")[0].strip()


def _by_id(column: Column) -> Column:
    """Where the heading reads `ID: name`, so do the cells."""
    coded = column.relabel(lambda label: label.partition(": ")[0]) if ": " in column.name else column
    return replace(coded, name=_id(column.name))


def _check_rows(sheet: Sheet, columns: dict[str, Column]) -> None:
    if "ACTION" in columns and (deleted := columns["ACTION"].rows_with("Dd")).any():
        raise InputError(
            "the ACTION is to delete, so this is a list of changes. Export the table as it was published.",
            place=f"{sheet.name}, row {sheet.rows[np.argmax(deleted)]}",
        )
    if "UNIT_MULT" in columns and len(units := set(columns["UNIT_MULT"].used().labels) - {""}) > 1:
        raise InputError(
            f"{sheet.name} has figures in different units: UNIT_MULT is {listed(sorted(units))}. Split it."
        )
