"""Records with amounts: who gave how much to each cell."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from disclosure.auditing import Settings
from disclosure.errors import InputError, mention
from disclosure.phrases import quoted
from disclosure.readers.formats.dispatch import Source, read_printed
from disclosure.readers.grids.options import Options
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import shown
from disclosure.readers.text.amounts import Scale, decimal_places, room_for_decimals
from disclosure.readers.text.columns import Column, folded
from disclosure.tables.limits import MAX_AMOUNT
from disclosure.tables.table import Integers, Table


@dataclass(frozen=True, eq=False)
class Contributions:
    """One entry a record. Amounts are in units of 10^-decimals."""

    cells: Integers
    contributors: Integers
    amounts: Integers
    decimals: int

    def totals(self, size: int) -> Integers:
        totals = np.zeros(size, dtype=np.int64)
        np.add.at(totals, self.cells, self.amounts)
        return totals

    def to(self, sums: sparse.csr_array, *, counting: bool = False) -> sparse.csr_array:
        """Return each contributor's amount in each sum of cells, or with `counting` their number of records."""
        entries = np.ones_like(self.amounts) if counting else self.amounts
        shape = (sums.shape[1], int(self.contributors.max()) + 1)
        return sums @ sparse.csr_array((entries, (self.cells, self.contributors)), shape=shape)


def read_contributions(
    source: Source, table: Table, settings: Settings, amount: str, contributor: str | None
) -> Contributions:
    """Read the records behind `table`. With no contributor column, each row is a contributor of its own."""
    named = [str(name) for name in (amount, contributor) if name is not None]
    if len({*map(folded, (*table.names, *named))}) < len({*map(folded, table.names)}) + len(named):
        both = mention("amount") + " and " + mention("contributor")
        raise InputError(both + " each need a column of their own, which is no variable of the table.")
    options = Options.of(settings, variables=(*table.names, *named))
    printed = read_printed(source, options)
    places = []
    for column, variable in zip(printed.labels, table.variables, strict=False):
        index, used = {label: i for i, label in enumerate(variable.categories)}, column.used()
        places.append(np.array([index[shown(label)] for label in used.labels])[used.codes])
    who = np.arange(len(printed)) if contributor is None else _contributors(printed, printed.labels[-1].used())
    amounts, decimals = _amounts(printed, printed.labels[len(places)].used(), settings.decimal)
    return Contributions(np.ravel_multi_index(places, table.counts.shape), who, amounts, decimals)


def _contributors(printed: Printed, column: Column) -> Integers:
    if "" in column.labels:
        raise InputError(
            f"{printed.place_of(column, column.labels.index(''))}: the contributor is missing. Fill it in."
        )
    return column.codes.astype(np.int64)


def _amounts(printed: Printed, column: Column, decimal: str | None) -> tuple[Integers, int]:
    parsed, _ = printed.numbers(column, decimal, whole=False)
    for code, number in enumerate(parsed):
        if number is None or number < 0:
            raise InputError(
                f"{printed.place_of(column, code)}: {quoted(column.labels[code])} is no amount of zero or more. "
                "Correct it, or leave the row out."
            )
    numbers = [number or 0 for number in parsed]
    total = float(np.array(numbers, dtype=float)[column.codes].sum())
    if total > MAX_AMOUNT:
        raise InputError(f"The amounts of {printed.name} add up to more than the limit of {MAX_AMOUNT:,}.")
    # A hundredth of the room, because bounds reach beyond the true total.
    decimals = min(decimal_places(numbers), room_for_decimals(100 * total))
    return Scale(decimals).nearest(numbers)[column.codes], decimals
