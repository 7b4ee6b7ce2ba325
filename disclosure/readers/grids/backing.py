"""What a workbook holds besides its values: formats, formulas, comments and copies of data."""

import re
from dataclasses import dataclass, field

Cell = tuple[int, int]  # a row and a column, counted from 1

# Past this many bytes of XML, a worksheet is not searched only for bold labels and decimal places.
LARGE_XML = 2**18

_ADDRESS = re.compile(r"\$?([A-Z]{1,3})\$?(\d{1,7})")


@dataclass(frozen=True)
class Style:
    indent: int = 0
    bold: bool = False
    number_format: str = ""  # as Excel writes it; empty for General


PLAIN = Style()


@dataclass(eq=False)
class Backing:
    """What lies behind the cells of one worksheet."""

    styles: dict[Cell, Style] = field(default_factory=dict)
    formulas: dict[Cell, str] = field(default_factory=dict)
    unsaved: list[Cell] = field(default_factory=list)  # formulas that have no saved value
    errors: dict[Cell, str] = field(default_factory=dict)
    comments: dict[Cell, str] = field(default_factory=dict)
    masks: dict[Cell, str] = field(default_factory=dict)  # what is shown in place of a stored number
    masked_ranges: list[str] = field(default_factory=list)  # where a conditional format may do the same
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)  # where calamine does not report them
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)


@dataclass(frozen=True)
class Area:
    worksheet: str
    first: Cell
    last: Cell


@dataclass(frozen=True)
class Copy:
    """Data that a chart, a pivot table or a link keeps for itself."""

    kind: str  # such as "a chart"
    part: str  # its name inside the archive
    numbers: frozenset[float] | None = None  # None if they were not read
    sources: tuple[Area, ...] = ()  # the cells that it claims to repeat
    certain: bool = True  # it is known to hold data


@dataclass(frozen=True, eq=False)
class Behind:
    worksheets: dict[str, Backing] = field(default_factory=dict)
    copies: tuple[Copy, ...] = ()


def letters(column: int) -> str:
    """Return a column's name, such as AB for 28."""
    name = ""
    while column:
        column, last = divmod(column - 1, 26)
        name = chr(65 + last) + name
    return name


def address(cell: Cell) -> str:
    return f"{letters(cell[1])}{cell[0]}"


def column_number(name: str) -> int:
    number = 0
    for letter in name:
        number = 26 * number + ord(letter) - 64
    return number


def cells_named(text: str) -> list[Cell]:
    """Return the cells that a text such as `$B$2:$B$9` names."""
    return [(int(row), column_number(name)) for name, row in _ADDRESS.findall(text)]
