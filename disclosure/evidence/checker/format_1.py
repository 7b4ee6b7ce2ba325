"""Format 1 does not say how each figure was printed. It states each row's mark, and whether it is published."""

import numpy as np

from disclosure.evidence.checker.arithmetic import Unsound
from disclosure.evidence.checker.document import Part
from disclosure.evidence.checker.rows import Rows
from disclosure.evidence.checker.system import System
from disclosure.tables.arrays import Integers
from disclosure.tables.publication import Kind
from disclosure.tables.release import INFINITY


def kinds(system: System, document: Part) -> Integers:
    """A figure that is wider than a printed one is hidden, whatever the file says.

    Of the others the file is believed only where it asks for more: that one was hidden too, or that a zero had no row.
    """
    figures = system.public
    inner = system.inner
    policy = document.part("policy")
    quantities = system.quantities[: system.released]
    sums = document.part("claims").integers("sums")
    count = system.cells + len(sums)
    width = document.part("release").integer("printed_width", 0, 0 if system.integral else INFINITY)
    wide = figures.upper - figures.lower > width

    mark = policy.interval("mark", count)[:, : system.cells]
    marked_cells = np.flatnonzero((mark[0] > -INFINITY) | (mark[1] < INFINITY))
    hidden = wide.copy()
    for among, marked in ((inner, marked_cells), (~inner, sums)):
        unexplained = np.setdiff1d(marked, quantities[among & wide])
        hidden |= among & np.isin(quantities, unexplained)

    unpublished = np.flatnonzero(policy.integers("published", count, 0, 1)[: system.cells] == 0)
    absent = inner & figures.exact & (figures.lower == 0) & np.isin(quantities, unpublished)
    return np.select([hidden, absent], [Kind.HIDDEN, Kind.ABSENT], Kind.EXACT)


def check_derived(system: System, rows: Rows, document: Part) -> None:
    """What the file states and the release also gives must agree."""
    policy = document.part("policy")
    published = policy.integers("published", len(rows), 0, 1) == 1
    faults = {
        "{} is called published, but is not printed exactly.": published & ~rows.published,
        "{} is printed exactly, but is not called published.": rows.published & ~published,
    }
    if system.integral:  # the marks of amounts are in a unit that the file does not give, and no rule uses them
        marks_differ = (policy.interval("mark", len(rows)) != rows.mark).any(axis=0)
        faults["The mark stated for {} is not the range of its figure."] = marks_differ
    for failure, wrong in faults.items():
        if wrong.any():
            raise Unsound(failure.format(system.label(int(rows.quantities[np.argmax(wrong)]))))
    if document.part("release").get("printed_width") != rows.printed_width:
        raise Unsound("The width stated for printed amounts is not that of the widest one.")
