"""The body of a table under its column names."""

from dataclasses import dataclass

from disclosure.readers.text.columns import Column
from disclosure.tables.table import Integers


@dataclass(frozen=True, eq=False)
class Sheet:
    """In a two-way table, `across` has a column for each variable that runs across the top.

    Such a column has one entry for each column of figures, and those are the last of `columns`.
    """

    name: str
    columns: tuple[Column, ...]
    rows: Integers
    notes: tuple[str, ...] = ()
    decimal: str | None = "."
    across: tuple[Column, ...] = ()

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]
