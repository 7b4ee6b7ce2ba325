"""The printed table: what every format is turned into, before anything is counted, checked or linked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from disclosure.phrases import quoted
from disclosure.readers.layouts.sheet import Text
from disclosure.readers.text.columns import Column
from disclosure.readers.text.numerals import Number, parse_numbers
from disclosure.tables.account import Caution, Line
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.layout import Layout

# A hierarchy: each code with the codes directly below it, which are none for a category.
Tree = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True, eq=False)
class PrintedRatios:
    """A column of percentages or rates, which lines up with the figures by row. Or rows of them, which do by `key`."""

    name: str
    values: Column
    rows: Integers
    positions: Integers
    after: str  # the column or label of the figures that stand before it
    percent: bool
    in_cell: bool = False  # as in 120 (60.0%)
    variable: str | None = None  # in which its name stood as a label
    key: tuple[Column, ...] | None = None  # its other labels
    table: "Printed | None" = None  # where it stands, if not among its figures


@dataclass(frozen=True, eq=False)
class Printed:
    """One entry for each figure in a file, or for each person. All columns are equally long.

    A format fills in the first four fields and whichever others it knows. What it states about totals, hierarchies,
    marks and statuses outranks any word list, and the user's options outrank it.
    """

    name: str  # the file, as messages call it
    labels: tuple[Column, ...]  # one for each variable
    values: Column | None  # numbers and marks as they stand; None where each entry is one person
    rows: Integers  # the row or line of each entry, or 0
    notes: tuple[str, ...] = ()
    others: tuple[Column, ...] = ()  # columns that are no variables, which `where` and `status` can still name
    headings: Column | None = None  # the column in which each entry stands, where a row has several
    decimal: str | None = "."  # the usual decimal sign of the format, or None if it has none
    after_count: tuple[str, ...] = ()  # the names of the columns to the right of a confidential table's counts

    totals: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by variable; () says that it has no total
    hierarchies: Mapping[str, tuple[Tree, ...]] = field(default_factory=dict)
    marks: Mapping[str, tuple[Number, Number | None]] = field(default_factory=dict)
    status: Column | None = None
    hidden: frozenset[str] | None = None  # statuses that hide an entry, whose value is then the true one or blank
    primary: frozenset[str] | None = None  # those of them that mark a primary cell
    protection: tuple[Column, Column, Column] | None = None  # lower, upper and sliding levels; blank is zero
    magnitude: bool = False
    visible: frozenset[str] | None = None  # statuses that hide nothing, where a format lists every status
    flags: Column | None = None  # flags beside the figures, in a format that can have statuses as well
    frequencies: Column | None = None  # the number of contributors to each entry
    largest: tuple[Column, ...] = ()  # its largest contributions, the greatest first

    account: tuple[Line, ...] = ()
    texts: tuple[Text, ...] = ()  # titles, footers and notes
    warnings: tuple[Caution, ...] = ()

    # What the layout of a published sheet adds.
    measures: Column | None = None  # the name of the column in which each entry stands
    positions: Integers | None = None  # and its number in the file, or 0
    worksheet: str | None = None
    layout: Layout | None = None
    caption: tuple[tuple[str, str], ...] = ()  # names and values that stand above it; the title has no name
    indents: Mapping[str, Mapping[str, int]] = field(default_factory=dict)  # by variable and label
    ratios: tuple[PrintedRatios, ...] = ()
    closed: frozenset[str] = frozenset()  # variables of whose other categories it says nothing
    guessed: bool = False  # only their numbers showed which columns hold the figures
    ignored: tuple[str, ...] = ()  # the columns and labels that the user set aside

    def __len__(self) -> int:
        return len(self.rows)

    def place(self, entry: int | np.integer) -> str:
        row = f", row {self.rows[entry]}" if self.rows[entry] else ""
        if not row and self.labels and all(column.declared for column in self.labels):
            row = f", at {quoted(self.label(entry), 200)}"
        column = f", column {self.headings.at(entry)}" if self.headings is not None else ""
        return f"{self.name}{row}{column}"

    def label(self, entry: int | np.integer) -> str:
        return ", ".join(f"{column.name}={column.at(entry)}" for column in self.labels)

    def noting(self, *notes: str) -> "Printed":
        return replace(self, notes=(*self.notes, *notes))

    def with_label(self, column: Column) -> "Printed":
        """Replace the column of labels that has this one's name."""
        return replace(self, labels=tuple(column if old.name == column.name else old for old in self.labels))

    def renamed(self, names: Sequence[str]) -> "Printed":
        """Give the variables these names."""
        if list(names) == [column.name for column in self.labels]:
            return self
        new = {column.name: name for column, name in zip(self.labels, names, strict=True)}
        return replace(
            self,
            labels=tuple(replace(column, name=name) for column, name in zip(self.labels, names, strict=True)),
            totals={new.get(name, name): labels for name, labels in self.totals.items()},
            hierarchies={new.get(name, name): trees for name, trees in self.hierarchies.items()},
            indents={new.get(name, name): depths for name, depths in self.indents.items()},
            closed=frozenset(new.get(name, name) for name in self.closed),
        )

    def take(self, entries: Integers | Mask) -> "Printed":
        def cut(column: Column | None) -> Column | None:
            return None if column is None else column.take(entries)

        levels = self.protection
        return replace(
            self,
            labels=tuple(column.take(entries) for column in self.labels),
            others=tuple(column.take(entries) for column in self.others),
            values=cut(self.values),
            rows=self.rows[entries],
            headings=cut(self.headings),
            measures=cut(self.measures),
            positions=None if self.positions is None else self.positions[entries],
            status=cut(self.status),
            flags=cut(self.flags),
            frequencies=cut(self.frequencies),
            largest=tuple(column.take(entries) for column in self.largest),
            protection=levels and (levels[0].take(entries), levels[1].take(entries), levels[2].take(entries)),
        )

    def numbers(
        self, column: Column, decimal: str | None, *, whole: bool
    ) -> tuple[list[Number | None], tuple[str, ...]]:
        """Return the number that each label of one of this table's columns stands for, or None, and any note."""
        return parse_numbers(
            column.labels, lambda code: self.place_of(column, code), decimal=decimal, usual=self.decimal, whole=whole
        )

    def place_of(self, column: Column, code: int) -> str:
        """Return where a label first stands."""
        return self.place(np.argmax(column.codes == code))
