"""The rows that need a verdict, and what the release says of each. None of this is read from the file."""

from dataclasses import dataclass

import numpy as np

from disclosure.evidence.checker.among_rounded import NO_WIDTH, telling_widths
from disclosure.evidence.checker.arithmetic import Unsound, distinct
from disclosure.evidence.checker.system import System
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.publication import Kind
from disclosure.tables.release import INFINITY


@dataclass(frozen=True, eq=False)
class Rows:
    """The cells of the cube, and then the sums in the order of their nodes.

    The sums are the hidden and rounded ones, and the cells of the cliques where those are judged. Cells that lie behind
    the cliques are no quantities, and the file states nothing of them.
    """

    cells: int
    quantities: Integers  # of the `stated` rows
    published: Mask  # printed exactly, and hidden nowhere
    mark: Integers  # the widest range that the row's own marks or rounding admit to
    telling: Integers  # among rounded figures, bounds this close say as much as printing would
    printed: Integers  # the quantities of the figures that are printed exactly
    veiled: int  # how many figures are hidden or rounded
    printed_width: int  # above zero where printed amounts have a tolerance

    def __len__(self) -> int:
        return len(self.published)

    @property
    def behind(self) -> int:
        return len(self) - len(self.quantities)

    @property
    def stated(self) -> slice:
        return slice(self.behind, None)


def derive_rows(
    system: System, kinds: Integers, behind: int = 0, clique_cells: bool = False, files: Integers | None = None
) -> Rows:
    """`kinds` and `files` say how and where each public figure was printed. `behind` counts cells behind cliques."""
    figures, inner = system.public, system.inner
    quantities = system.quantities[: system.released]
    _check_kinds(system, kinds)
    printed = kinds == Kind.EXACT
    veiled = (kinds == Kind.HIDDEN) | (kinds == Kind.ROUNDED)

    whole = system.cliques.whole
    cells = system.cells if whole else behind
    row = np.full(len(figures), -1)
    row[inner] = quantities[inner]
    sums = np.flatnonzero(veiled & ~inner)
    others = np.setdiff1d(np.arange(system.cells if clique_cells else 0), quantities[sums])
    first, places = distinct(np.concatenate([figures.nodes[sums], system.cliques.nodes(others)]))
    row[sums] = cells + places[: len(sums)]
    count = cells + len(first)

    published = np.zeros(count, dtype=bool)
    published[row[printed & inner]] = True
    published[cells + places[len(sums) :]] = np.isin(others, quantities[printed])
    published[row[veiled]] = False
    mark = np.repeat([[-INFINITY], [INFINITY]], count, axis=1)
    mark[:, row[veiled]] = [[INFINITY], [-INFINITY]]
    np.minimum.at(mark[0], row[veiled], figures.lower[veiled])
    np.maximum.at(mark[1], row[veiled], figures.upper[veiled])
    telling = np.full(count, NO_WIDTH)
    widths = telling_widths(system, kinds, np.zeros(len(kinds), dtype=np.int64) if files is None else files)
    np.maximum.at(telling, row[veiled], widths[veiled])
    return Rows(
        cells=cells,
        quantities=np.concatenate([np.arange(cells if whole else 0), np.append(quantities[sums], others)[first]]),
        published=published,
        mark=mark,
        telling=telling,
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
