"""What an outsider knows already: sums of cells with a lower and an upper bound."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from disclosure.errors import InputError
from disclosure.phrases import counted, listed, quoted
from disclosure.readers.formats.dispatch import Source, read_sheet
from disclosure.readers.grids.options import Options, not_found, position
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import is_total_word, shown
from disclosure.readers.text.amounts import MAX_DECIMALS, decimal_places, spare_decimals, with_more_decimals
from disclosure.readers.text.columns import Column, as_text, folded
from disclosure.readers.text.numerals import Number
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.limits import MAX_AMOUNT, MAX_TOTAL, past_limit
from disclosure.tables.nodes import distinct_rows, locate
from disclosure.tables.publication import Publication
from disclosure.tables.release import INFINITY, Figures, Release, sum_matrix
from disclosure.tables.tiers import find_node
from disclosure.tables.variables import Variable, shown_variables

_NO_BOUND = ("", "inf", "+inf", "infinity", "∞", "na", "nan")
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "reason", "source", "why")


@dataclass(frozen=True, eq=False)
class _Knowledge:
    """The rows of a file, before a unit is chosen for their bounds."""

    printed: Printed
    nodes: Integers
    lower: Column | None
    upper: Column | None

    def decimals(self) -> int:
        columns = [column.used() for column in (self.lower, self.upper) if column is not None]
        return decimal_places(number for column in columns for number in self._numbers(column, whole=False))

    def figures(self, decimals: int | None, signed: Mask | None = None) -> Figures:
        """`signed` marks the rows that the release allows to be negative. Knowledge never allows more than it does."""
        printed = self.printed
        lower, upper = (
            self._bounds(column, decimals, default, signed is not None)
            for column, default in ((self.lower, -INFINITY), (self.upper, INFINITY))
        )
        lower = np.maximum(lower, 0 if signed is None else np.where(signed, -INFINITY, 0))
        if (crossed := lower > upper).any():
            entry = np.argmax(crossed)
            fault = "upper is below zero" if upper[entry] < 0 == lower[entry] else "lower is above upper"
            raise InputError(f"{fault} for {printed.label(entry)}. Correct the row.", place=printed.place(entry))
        return Figures(self.nodes, lower, upper)

    def _numbers(self, column: Column, whole: bool) -> list[Number | None]:
        return [_without_noise(number) for number in self.printed.numbers(column, None, whole=whole)[0]]

    def _bounds(self, column: Column | None, decimals: int | None, default: int, signed: bool) -> Integers:
        """A bound is never rounded: rounding it outward would make a figure that it pins look safe."""
        if column is None:
            return np.full(len(self.printed), default, dtype=np.int64)
        column, whole = column.used(), decimals is None
        limit, unit = MAX_TOTAL if whole else MAX_AMOUNT, 10 ** (decimals or 0)
        kind = f"an amount with at most {counted(decimals or 0, 'decimal place')},"
        if whole:
            kind = "a whole number" if signed else "a whole number from 0"
        bounds = []
        for code, (label, number) in enumerate(zip(column.labels, self._numbers(column, whole), strict=True)):
            if folded(label) in _NO_BOUND and (default > 0 or label == ""):
                bounds.append(default)
                continue
            units = None if number is None else Fraction(number) * unit
            if units is None or abs(units) > limit or units.denominator > 1 or (whole and not signed and units < 0):
                raise InputError(
                    f"the bound {quoted(label)} is not {kind} up to the limit "
                    f"of {limit // unit:,}. Correct it, or leave it empty if nothing is known.",
                    place=self.printed.place_of(column, code),
                )
            bounds.append(int(units))
        return np.array(bounds, dtype=np.int64)[column.codes]


def read_known(
    source: Source, variables: Sequence[Variable], *, decimals: int | None = None, encoding: str | None = None
) -> Figures:
    """Read rows of labels with `lower` and `upper`. A variable with no column, or the label Total, is summed over.

    An empty bound says nothing. For amounts, `decimals` is that of the release.
    """
    return _read(source, variables, encoding).figures(decimals)


def with_known(publication: Publication, source: Source | None, encoding: str | None) -> Publication:
    """Add prior knowledge to a publication, whose amounts get as many decimal places as the knowledge has."""
    if source is None:
        return publication
    knowledge = _read(source, publication.release.variables, encoding)
    if (decimals := publication.release.decimals) is not None:
        publication = with_more_decimals(publication, min(knowledge.decimals() - decimals, spare_decimals(publication)))
    release = publication.release
    known = knowledge.figures(release.decimals, _may_be_negative(release, knowledge.nodes))
    return replace(publication, release=replace(release, known=known))


def _read(source: Source, variables: Sequence[Variable], encoding: str | None) -> _Knowledge:
    sheet = read_sheet(source, Options(records=True, encoding=encoding), "The prior knowledge")
    shown_in = shown_variables(variables)
    names = [variable.name for variable in shown_in]
    columns = list(sheet.columns)
    lower, upper = (_take_bound(columns, end, names) for end in ("lower", "upper"))
    if lower is None and upper is None:
        raise InputError(f'{sheet.name} needs a column "lower" or "upper". It has {listed(sheet.names, 30)}.')
    found = [position(name, [column.name for column in columns]) for name in names]
    strays = [column.name for i, column in enumerate(columns) if i not in found and folded(column.name) not in _REMARKS]
    # A mistyped name would turn knowledge of a cell into knowledge of a sum, or lose a bound.
    if strays and None in found:
        owner = f"{sheet.name} names a column that is not in the table. The table"
        raise not_found(owner, "variable", strays[0], names)
    if strays and (lower is None or upper is None):
        end = "lower" if lower is None else "upper"
        raise InputError(
            f'{sheet.name} has no column "{end}", and its column {quoted(strays[0])} is not a variable. '
            f'If that holds the {end} bounds, call it "{end}". Otherwise remove it, or call it "note".'
        )
    printed = Printed(sheet.name, tuple(columns), None, sheet.rows, decimal=sheet.decimal)
    said = {
        variable.name: np.full(len(printed), variable.total)
        if place is None
        else _nodes(printed, columns[place].used(), variable)
        for variable, place in zip(shown_in, found, strict=True)
    }
    nodes = np.stack([_from_columns(printed, variable, said) for variable in variables], axis=1)
    return _Knowledge(printed, nodes, lower, upper)


def _from_columns(printed: Printed, variable: Variable, said: dict[str, Integers]) -> Integers:
    if not variable.tiers:
        return said[variable.name]
    rows, places = distinct_rows(np.stack([said[column.name] for column, _ in variable.columns], axis=1))
    nodes = []
    for kind, row in enumerate(rows.tolist()):
        try:
            nodes.append(find_node(variable, dict(enumerate(row))))
        except InputError as error:
            raise error.at(printed.place(np.argmax(places == kind))) from None
    return np.array(nodes, dtype=np.int64)[places]


def _take_bound(columns: list[Column], end: str, variables: list[str]) -> Column | None:
    """Remove and return the column of bounds. Where a variable has the same name, its column comes first."""
    found = [i for i, column in enumerate(columns) if folded(column.name) == end]
    return columns.pop(found[-1]) if len(found) > (end in map(folded, variables)) else None


def _nodes(printed: Printed, column: Column, variable: Variable) -> Integers:
    index = {as_text(label): node for node, label in enumerate(variable.labels)}
    nodes = []
    for code, label in enumerate(column.labels):
        text = as_text(shown(label))
        # Our own CSV output puts an apostrophe before a label that looks like a formula.
        node = index.get(text, index.get(text.removeprefix("'"), variable.total if is_total_word(text) else None))
        if node is None:
            place = f"{printed.place_of(column, code)}: the variable {quoted(variable.name)}"
            raise not_found(place, "category", text, list(index))
        nodes.append(node)
    return np.array(nodes, dtype=np.int64)[column.codes]


def _may_be_negative(release: Release, nodes: Integers) -> Mask | None:
    """Mark the sums that cover a cell which may be negative. Return None if the release has no such cell."""
    if not release.signed:
        return None
    negative = release.figures.nodes[release.figures.lower < 0]
    if past_limit(release.size):
        return locate(nodes, negative) >= 0
    cover = sum_matrix(release.variables, negative)
    signed = np.zeros(release.size, dtype=np.int64)
    signed[cover.indices[cover.indptr[:-1][np.diff(cover.indptr) == 1]]] = 1
    return np.asarray(sum_matrix(release.variables, nodes) @ signed > 0) if signed.any() else None


def _without_noise(number: Number | None) -> Number | None:
    """Read a double such as 0.30000000000000004 as the decimal that was meant."""
    if not isinstance(number, Decimal) or abs(number) > MAX_AMOUNT:
        return number
    near = round(number, MAX_DECIMALS)
    return near if abs(near - number) * 10**15 <= abs(number) else number
