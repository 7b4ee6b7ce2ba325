"""One table as its reader sees it: the body under its headings, and what is printed around it."""

from dataclasses import dataclass, field, replace

from disclosure.readers.text.columns import Column
from disclosure.tables.account import Caution, Line
from disclosure.tables.arrays import Integers, Mask


@dataclass(frozen=True)
class Head:
    """What stands over a column, and where the column stands."""

    path: tuple[str, ...] = ()  # its headings from the top down, merged ones included, without units or footnote signs
    position: int = 0  # the column of the file, counted from 1; 0 where the source is no grid
    unit: str = ""  # as a row of units prints it, such as "(000)"; "%" where a workbook shows percentages
    decimals: int | None = None  # the places that a workbook displays, which may be fewer than it stores
    flags: bool = False  # its heading says that it annotates the figures to its left
    flagged: bool = False  # a column of flags was joined to its figures, as in `123 P`


@dataclass(frozen=True, eq=False)
class HeadedColumn(Column):
    """A column that keeps its head when it is cut, renamed or moved."""

    head: Head = field(default_factory=Head)


@dataclass(frozen=True)
class Heading:
    """A row inside the body that has a label and no figures. It heads the rows below it."""

    row: int
    text: str
    indent: int = 0
    bold: bool = False


@dataclass(frozen=True)
class Text:
    """A title, footer or note."""

    place: str  # such as `cases.xlsx, sheet "Notes", row 4`
    text: str


@dataclass(frozen=True, eq=False)
class Sheet:
    """Entry i of column j stands in row `rows[i]` and column `heads[j].position` of `worksheet`, both counted from 1.

    Cells hold what the file stores, since an outsider can get that. A workbook's percentage is given in per cent.

    In a two-way table, `across` has a column for each variable that runs across the top. Such a column has one entry
    for each column of figures, and those are the last of `columns`. Its other columns, such as percentages and remarks,
    are `aside`. `flat()` puts them back.

    The fields from `title` on are filled in for published input only. There, labels and headings have lost their
    indentation and footnote signs, heading rows are no entries, and flags with no heading of their own follow their
    figures, as in `123 p`.
    """

    name: str  # as messages call it, and different for each table of a file
    columns: tuple[Column, ...]
    rows: Integers
    notes: tuple[str, ...] = ()  # what was assumed in reading
    decimal: str | None = "."
    across: tuple[Column, ...] = ()
    aside: tuple[Column, ...] = ()
    worksheet: str | None = None
    account: tuple[Line, ...] = ()  # the rows taken as title, header, units or footer, and whatever was not used

    title: str = ""
    above: tuple[str, ...] = ()  # the lines over its header, as they are printed
    below: tuple[str, ...] = ()  # and its footers
    context: tuple[tuple[str, str], ...] = ()  # names and values above the header that hold for the whole table
    indents: Integers | None = None  # of each entry's label, if they differ; only their order has a meaning
    indented: int = 0  # the position of the column whose labels are indented
    bold: Mask | None = None  # whether each entry's label is bold, if some are and some are not
    headings: tuple[Heading, ...] = ()  # in order; their indents compare with `indents`
    missing: str | None = None  # the format's own mark for a figure that is not given
    texts: tuple[Text, ...] = ()  # its own titles and footers, then the workbook's sheets of notes
    warnings: tuple[Caution, ...] = ()  # what lies behind the figures; the first table has those of the whole file

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def heads(self) -> list[Head]:
        return [head_of(column) for column in self.columns]

    def flat(self) -> "Sheet":
        """Return every column in its printed order, with no variable across the top."""
        columns = sorted((*self.columns, *self.aside), key=lambda column: head_of(column).position)
        return replace(self, columns=tuple(columns), across=(), aside=())

    def take(self, entries: Integers | Mask | slice) -> "Sheet":
        return replace(
            self,
            columns=tuple(column.take(entries) for column in self.columns),
            aside=tuple(column.take(entries) for column in self.aside),
            rows=self.rows[entries],
            indents=None if self.indents is None else self.indents[entries],
            bold=None if self.bold is None else self.bold[entries],
        )


def head_of(column: Column) -> Head:
    if isinstance(column, HeadedColumn):
        return column.head
    return Head((column.name,) if column.named and column.name else ())


def headed(column: Column, head: Head) -> HeadedColumn:
    return HeadedColumn(column.name, column.codes, column.labels, column.declared, column.named, head)
