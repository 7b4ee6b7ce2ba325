"""The totals that a .tab file leaves out. tau-Argus works them out and publishes them, so an outsider has them."""

import heapq
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from disclosure.phrases import counted
from disclosure.readers.layouts.printed import Printed, Tree
from disclosure.readers.text.columns import Column, row_keys
from disclosure.readers.text.numerals import Number, parse_number
from disclosure.tables.arrays import Integers
from disclosure.tables.limits import check_terms

_EMPTY = ("", "-")


def with_all_totals(printed: Printed, total_codes: Sequence[str], decimal: str | None) -> Printed:
    """Add each total and subtotal that has no row and some cell below it. Those added have no status."""
    assert printed.values is not None
    axes = [
        _with_ancestors(column, total, next(iter(printed.hierarchies.get(column.name, ())), {}))
        for column, total in zip(printed.labels, total_codes, strict=True)
    ]
    columns = [column for column, _ in axes]
    nodes, cells = _sums_over_cells(axes)
    keys = row_keys(np.concatenate([np.stack([c.codes for c in columns]), nodes], axis=1), len(printed) + len(cells))
    own, keys = keys[: len(printed)], keys[len(printed) :]
    lacking = np.flatnonzero(keys > own.max())
    if not len(lacking):
        return printed
    figures = _numbers(printed, printed.values, decimal)
    # A sum with no cell below it shows that the file does not go down to its cells everywhere.
    if any(figures[entry] != 0 for entry in np.flatnonzero(~np.isin(own, keys))):
        return printed
    lacking = lacking[np.argsort(keys[lacking], kind="stable")]
    starts = np.flatnonzero(np.diff(keys[lacking], prepend=-1))
    parts = [some.tolist() for some in np.split(cells[lacking], starts[1:])]
    known = [i for i, some in enumerate(parts) if all(figures[entry] is not None for entry in some)]
    if not known:
        return printed
    nodes = nodes[:, lacking[starts[known]]]
    labels = (replace(c, codes=np.concatenate([c.codes, new])).used() for c, new in zip(columns, nodes, strict=True))
    longer = _with_sums(printed, [parts[i] for i in known], decimal)
    longer = replace(longer, labels=tuple(labels))
    totals = {c.name: (code,) for c, code in zip(longer.labels, total_codes, strict=True) if code in c.labels}
    note = (
        f"The file leaves out {counted(len(known), 'total')}, which tau-Argus works out and publishes. They were added."
    )
    return replace(longer, totals=totals).noting(note)


def _with_ancestors(column: Column, total: str, tree: Tree) -> tuple[Column, list[list[int]]]:
    """Return the column with a label for every node, and for each label itself and those above it."""
    parents = {child: parent for parent, below in tree.items() for child in below}
    labels = list(dict.fromkeys([*column.labels, *parents.values(), total]))
    codes = {label: code for code, label in enumerate(labels)}
    above = []
    for label in labels:
        chain = [label]
        while chain[-1] in parents:
            chain.append(parents[chain[-1]])
        above.append([codes[node] for node in dict.fromkeys([*chain, total])])
    return replace(column, labels=labels), above


def _sums_over_cells(axes: list[tuple[Column, list[list[int]]]]) -> tuple[Integers, Integers]:
    """Pair each finest entry with every node that covers it. Return the nodes, a row a variable, and the entries."""
    finest = np.ones(len(axes[0][0]), dtype=bool)
    for column, above in axes:
        finest &= ~np.isin(column.codes, [node for code in np.unique(column.codes) for node in above[code][1:]])
    cells = np.flatnonzero(finest)
    nodes = np.empty((0, len(cells)), dtype=np.int64)
    for column, above in axes:
        depth = max(map(len, above))
        check_terms(len(cells) * depth)
        chains = np.array([chain + [-1] * (depth - len(chain)) for chain in above])[column.codes[cells]]
        rows, steps = np.nonzero(chains >= 0)
        nodes = np.vstack([nodes[:, rows], chains[rows, steps]])
        cells = cells[rows]
    return nodes, cells


def _with_sums(printed: Printed, parts: list[list[int]], decimal: str | None) -> Printed:
    """Append an entry for each list of entries. Its frequency is their sum, and its largest are the largest of all."""

    def blank(column: Column) -> Column:
        return _appended(column, [""] * len(parts))

    def added(column: Column) -> Column:
        numbers = _numbers(printed, column, decimal)
        return _appended(column, list(map(_spelling(printed, column, decimal), (_sum(numbers, s) for s in parts))))

    tops = [_numbers(printed, column, decimal) for column in printed.largest]
    ranked = [heapq.nlargest(len(tops), (top[entry] or 0 for top in tops for entry in some)) for some in parts]
    largest = (
        _appended(column, list(map(_spelling(printed, column, decimal), (some[rank] for some in ranked))))
        for rank, column in enumerate(printed.largest)
    )
    assert printed.values is not None
    levels = printed.protection
    return replace(
        printed,
        values=added(printed.values),
        rows=np.concatenate([printed.rows, np.zeros(len(parts), dtype=np.int64)]),
        others=tuple(map(blank, printed.others)),
        status=None if printed.status is None else blank(printed.status),
        frequencies=None if printed.frequencies is None else added(printed.frequencies),
        largest=tuple(largest),
        protection=levels and (blank(levels[0]), blank(levels[1]), blank(levels[2])),
    )


def _sum(numbers: list[Number | None], entries: list[int]) -> Number | None:
    terms = [numbers[entry] for entry in entries]
    return None if None in terms else sum(term or 0 for term in terms)


def _numbers(printed: Printed, column: Column, decimal: str | None) -> list[Number | None]:
    numbers, _ = printed.numbers(column, decimal, whole=False)
    numbers = [0 if label in _EMPTY else number for label, number in zip(column.labels, numbers, strict=True)]
    return [numbers[code] for code in column.codes.tolist()]


def _spelling(printed: Printed, column: Column, decimal: str | None) -> Callable[[Number | None], str]:
    """Return the way to write a number with the decimal sign of this column."""
    numbers, _ = printed.numbers(column, decimal, whole=False)
    pairs = zip(column.labels, numbers, strict=True)
    comma = any(number is not None and "," in label and number == parse_number(label, ",") for label, number in pairs)
    return lambda number: "" if number is None else f"{Decimal(number):f}".replace(".", "," if comma else ".")


def _appended(column: Column, cells: list[str]) -> Column:
    codes = np.concatenate([column.codes, len(column.labels) + np.arange(len(cells))])
    return replace(column, codes=codes, labels=[*column.labels, *cells]).relabel(str)
