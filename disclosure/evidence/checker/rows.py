"""The rows that need a verdict, and what the release says of each. None of this is read from the file."""

from dataclasses import dataclass

import numpy as np

from disclosure.evidence.checker.system import System, Unsound, distinct
from disclosure.tables.publication import Kind
from disclosure.tables.release import INFINITY
from disclosure.tables.table import Integers, Mask


@dataclass(frozen=True, eq=False)
class Rows:
    """Every cell, and then every hidden or rounded sum in the order of its nodes."""

    quantities: Integers
    published: Mask  # printed exactly, and hidden nowhere
    mark: Integers  # the widest range that the row's own marks or rounding admit to
    printed: Integers  # the quantities of the figures that are printed exactly
    veiled: int  # how many figures are hidden or rounded
    printed_width: int  # above zero where printed amounts have a tolerance

    def __len__(self) -> int:
        return len(self.quantities)


def derive_rows(system: System, kinds: Integers) -> Rows:
    """`kinds` says how each public figure was printed."""
    figures, inner = system.public, system.inner
    quantities = system.quantities[: system.released]
    _check_kinds(system, kinds)
    printed = kinds == Kind.EXACT
    veiled = (kinds == Kind.HIDDEN) | (kinds == Kind.ROUNDED)

    row = np.full(len(figures), -1)
    row[inner] = np.ravel_multi_index(tuple(figures.nodes[inner].T), system.shape)
    sums = np.flatnonzero(veiled & ~inner)
    first, places = distinct(figures.nodes[sums])
    row[sums] = system.cells + places
    count = system.cells + len(first)

    published = np.zeros(count, dtype=bool)
    published[row[printed & inner]] = True
    published[row[veiled]] = False
    mark = np.repeat([[-INFINITY], [INFINITY]], count, axis=1)
    mark[:, row[veiled]] = [[INFINITY], [-INFINITY]]
    np.minimum.at(mark[0], row[veiled], figures.lower[veiled])
    np.maximum.at(mark[1], row[veiled], figures.upper[veiled])
    return Rows(
        quantities=np.concatenate([np.arange(system.cells), quantities[sums[first]]]),
        published=published,
        mark=mark,
        printed=quantities[printed],
        veiled=int(veiled.sum()),
        printed_width=int((figures.upper - figures.lower)[printed].max(initial=0)),
    )


def _check_kinds(system: System, kinds: Integers) -> None:
    """A range cannot show that a figure was hidden, but it can show that a figure was not printed."""
    figures = system.public
    bounded = (figures.lower > -INFINITY) & (figures.upper < INFINITY)
    printable = figures.exact if system.integral else bounded
    wrong = (kinds == Kind.EXACT) & ~printable
    wrong |= (kinds == Kind.ABSENT) & ~(figures.exact & (figures.lower == 0))
    if wrong.any():
        raise Unsound(
            f"{system.name(figures.nodes[np.argmax(wrong)])} is called published, but is not printed exactly."
        )
