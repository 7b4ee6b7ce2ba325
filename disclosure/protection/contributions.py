"""Records with amounts: who gave how much to each cell."""

from collections.abc import Iterator, Sequence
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
from disclosure.readers.structure.groupings import parse_groupings
from disclosure.readers.text.amounts import Scale, decimal_places, room_for_decimals
from disclosure.readers.text.columns import Column, folded
from disclosure.tables.limits import MAX_AMOUNT
from disclosure.tables.nodes import kept_axes, locate
from disclosure.tables.release import sum_matrix
from disclosure.tables.table import Integers, Table, Variable, cell_numbers
from disclosure.tables.tiers import column_names


@dataclass(frozen=True, eq=False)
class Tally:
    """Of each of some figures, with the records of one contributor added up."""

    people: Integers  # how many contributors it has
    lone: Integers  # the contributor if there is just one, or -1
    largest: Integers  # row n holds the sum of its n + 1 largest contributions


@dataclass(frozen=True, eq=False)
class Contributions:
    """One entry a record. Amounts are in units of 10^-decimals."""

    cells: np.ndarray  # a column of categories for each variable
    contributors: Integers
    amounts: Integers
    decimals: int

    def to(
        self, variables: Sequence[Variable], nodes: Integers
    ) -> Iterator[tuple[Integers, sparse.csr_array, sparse.csr_array]]:
        """Yield the figures of one margin at a time, with each contributor's records and amount in each of them."""
        patterns, places = kept_axes(variables, nodes)
        for place, pattern in enumerate(patterns):
            figures, axes = np.flatnonzero(places == place), np.flatnonzero(pattern).tolist()
            sums, cells = self._sums([variables[axis] for axis in axes], nodes[figures][:, axes], axes)
            inside = cells >= 0
            at, shape = (cells[inside], self.contributors[inside]), (sums.shape[1], int(self.contributors.max()) + 1)
            records = sparse.csr_array((np.ones(len(at[0]), dtype=np.int64), at), shape=shape)
            yield figures, sums @ records, sums @ sparse.csr_array((self.amounts[inside], at), shape=shape)

    def tally(self, variables: Sequence[Variable], nodes: Integers, most: int = 0) -> Tally:
        people, lone = np.zeros((2, len(nodes)), dtype=np.int64)
        largest = np.zeros((most, len(nodes)), dtype=np.int64)
        for figures, records, amounts in self.to(variables, nodes):
            own = tally_of(records, amounts, most)
            people[figures], lone[figures], largest[:, figures] = own.people, own.lone, own.largest
        return Tally(people, lone, largest)

    def _sums(self, variables: list[Variable], nodes: Integers, axes: list[int]) -> tuple[sparse.csr_array, Integers]:
        """Return figures as sums of cells, and the cell of each record or -1. A few cells need not span a table."""
        shape = [variable.size for variable in variables]
        if axes and (nodes < shape).all():
            return sparse.eye_array(len(nodes), dtype=np.int64, format="csr"), locate(self.cells[:, axes], nodes)
        if not axes:
            return sparse.csr_array(np.ones((len(nodes), 1), dtype=np.int64)), np.zeros_like(self.amounts)
        return sum_matrix(variables, nodes), cell_numbers(self.cells, axes, shape)


def tally_of(records: sparse.csr_array, amounts: sparse.csr_array, most: int) -> Tally:
    """Both have a row for each figure and a column for each contributor."""
    people = np.diff(records.indptr)
    lone = np.where(people == 1, np.append(records.indices, 0)[records.indptr[:-1]], -1)
    largest = np.zeros((most, len(people)), dtype=np.int64)
    left, filled = amounts.data.copy(), np.flatnonzero(np.diff(amounts.indptr))
    starts, widths = amounts.indptr[filled], np.diff(amounts.indptr)[filled]
    for rank in range(most if len(filled) else 0):
        largest[rank, filled] = np.maximum.reduceat(left, starts)
        ties = np.flatnonzero(left == np.repeat(largest[rank, filled], widths))
        left[ties[np.searchsorted(ties, starts)]] = 0
    return Tally(people, lone, np.cumsum(largest, axis=0))


def read_contributions(
    source: Source, table: Table, settings: Settings, amount: str, contributor: str | None
) -> Contributions:
    """Read the records behind `table`. With no contributor column, each row is a contributor of its own."""
    named = [str(name) for name in (amount, contributor) if name is not None]
    groupings = {grouping.name for grouping in parse_groupings(settings.groupings)}
    names = [name for name in column_names(table.variables) if name not in groupings]
    if len({*map(folded, (*names, *named))}) < len({*map(folded, names)}) + len(named):
        both = mention("amount") + " and " + mention("contributor")
        raise InputError(both + " each need a column of their own, which is no variable of the table.")
    options = Options.of(settings, variables=(*names, *named))
    printed = read_printed(source, options)
    by_name = dict(zip(names, printed.labels, strict=False))
    places = [categories_of(variable, by_name) for variable in table.variables]
    who = np.arange(len(printed)) if contributor is None else _contributors(printed, printed.labels[-1].used())
    amounts, decimals = _amounts(printed, printed.labels[len(names)].used(), settings.decimal)
    return Contributions(np.stack(places).T, who, amounts, decimals)


def categories_of(variable: Variable, by_name: dict[str, Column]) -> np.ndarray:
    """Return each record's category, from those of the variable's columns that the file has."""
    own, given = [], []
    for column, nodes in variable.columns:
        if column.name in by_name:
            index, used = {label: i for i, label in enumerate(column.categories)}, by_name[column.name].used()
            given.append(np.array([index[shown(label)] for label in used.labels])[used.codes])
            own.append(nodes[: variable.size])
    found = locate(np.stack(given, axis=1), np.stack(own, axis=1)) if variable.tiers else given[0]
    return found.astype(np.min_scalar_type(-1 - variable.total))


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
