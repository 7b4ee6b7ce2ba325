"""The rows of a tau-Argus table under the names that its .rda gives, in each form in which tau-Argus writes them."""

from dataclasses import replace

import numpy as np

from disclosure.errors import CHOOSE, InputError, Remedy
from disclosure.phrases import counted, quoted
from disclosure.readers.formats.rda import Field
from disclosure.readers.grids.delimited import split_columns
from disclosure.readers.grids.grid import Grid
from disclosure.readers.grids.sources import Upload, decode, suffix
from disclosure.readers.text.columns import Column, folded

# What tau-Argus appends with its own audit. The .rda names them only in comments.
_AUDIT_COLUMNS = 6
_STATUSES = frozenset([*"SUPMEVABCD", *map(str, range(1, 15))])
_STATUS = Field("status", [], {"STATUS": []})


def read_rows(
    file: Upload, rda: Upload, fields: list[Field], separator: str, encoding: str | None
) -> tuple[Grid, list[Field]]:
    """Return the rows, and the field of each column."""
    separator = "\t" if separator == "\\t" else separator
    if len(separator) > 1 or separator == '"' or not separator.isascii():
        raise InputError(f"{rda.name}: <SEPARATOR> {quoted(separator)} is no separator. Give one character.")
    text, notes = decode(file, encoding)
    if separator not in text:  # code-value output has commas, whatever the input had
        separator = "," if "," in text and suffix(file) != ".tab" else separator
    columns = split_columns(file.name, text, separator, len(fields))
    filled = [~column.rows_with([""]) for column in columns]
    rows = np.flatnonzero(np.any(filled, axis=0)) if columns else np.zeros(0, dtype=np.int64)
    if len(rows) and _is_header(columns, rows[0], fields):
        rows = rows[1:]
    if not len(rows):
        raise InputError(f"{file.name} is empty. Save or export the table again.")
    width = max(i for i, some in enumerate(filled, 1) if some.any())
    notes = (f"Read as a tau-Argus table, as {rda.name} describes it.", *notes)
    code_value = _code_value_fields(file, fields, [column.take(rows).used() for column in columns[:width]])
    if code_value is not None:
        fields = code_value
        notes += (f"It is code-value output: the codes, a figure{' and a status' if _STATUS in fields else ''}.",)
    elif width == len(fields) + _AUDIT_COLUMNS and any(field.has("STATUS") for field in fields):
        notes += ("The last six columns, which hold tau-Argus's own audit, were not used.",)
    elif width > len(fields) or len(columns) < len(fields):
        beyond = [int(some.argmax()) for some in filled[len(fields) :] if some.any()]
        raise InputError(
            f"{file.name}, row {min(beyond or rows[:1]) + 1} has {'more' if beyond else 'fewer'} fields than the "
            f"{counted(len(fields), 'column')} of {rda.name}, when split at {quoted(separator)}.",
            Remedy("Check that this .rda belongs to the table, or give", separator=CHOOSE),
        )
    named = (replace(column, name=field.name) for column, field in zip(columns, fields, strict=False))
    grid = Grid(file.name, tuple(named), np.arange(1, len(columns[0]) + 1), notes, "." if separator == "," else None)
    grid = grid.take(rows)
    _check_lengths(grid, text, separator)
    return grid, fields


def _is_header(columns: tuple[Column, ...], row: int, fields: list[Field]) -> bool:
    pairs = [(column, field) for column, field in zip(columns, fields, strict=False) if field.is_variable]
    return bool(pairs) and all(folded(column.at(row)) == folded(field.name) for column, field in pairs)


def _code_value_fields(file: Upload, fields: list[Field], columns: list[Column]) -> list[Field] | None:
    """Code-value output has the variables, one figure and perhaps a status. It comes with no .rda of its own.

    A status that is a number looks like a frequency, so where the .rda fits too, a .tab file is taken at its word.
    """
    variables = [field for field in fields if field.is_variable]
    figure = next((field for field in fields if field.is_response), None)
    figure = figure or next((field for field in fields if field.has("FREQUENCY")), None)
    extra = len(columns) - len(variables)
    if figure is None or extra not in (1, 2):
        return None
    as_described = len(columns) == len(fields)
    if extra == 1:
        return None if as_described or suffix(file) == ".tab" else [*variables, figure]
    last = {label.upper() for label in columns[-1].labels}
    if not last <= _STATUSES or (as_described and fields[-1].has("STATUS")):
        return None
    if suffix(file) == ".tab" and all(map(str.isdigit, last)):
        return None
    return [*variables, figure, _STATUS]


def _check_lengths(grid: Grid, text: str, separator: str) -> None:
    """A row that was cut short would otherwise pass for an empty cell."""
    suspects = grid.rows[grid.columns[-1].rows_with([""])].tolist()
    lines = text.split("\n") if suspects else []
    for row in suspects:
        if lines[row - 1].count(separator) < len(grid.columns) - 1:
            raise InputError(
                f"{grid.name}, row {row} has fewer than {len(grid.columns)} fields. Complete or remove it."
            )
