"""Hidden rows and columns, which anybody can unhide."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from disclosure.readers.grids.backing import Backing, letters
from disclosure.readers.pages.page import MARK, NUMBER, WORD, YEAR, Page
from disclosure.readers.pages.tables import row_spans
from disclosure.tables.account import Caution, Line, Role
from disclosure.tables.arrays import Integers, Mask


@dataclass(frozen=True, eq=False)
class Unhidden:
    page: Page
    account: tuple[Line, ...] = ()
    warnings: tuple[Caution, ...] = ()


def unhide(page: Page, backing: Backing) -> Unhidden:
    """Report hidden lines with numbers. Those that are part of the table stay in it, since its totals count them."""
    grid = page.grid
    rows = _within(grid.rows, backing.hidden_rows)
    columns = _within(np.array(grid.positions), backing.hidden_columns)
    if not (rows.any() or columns.any()):
        return Unhidden(page)
    texts = np.stack([np.array(column.labels, dtype=object)[column.codes] for column in grid.columns], axis=1)
    numbers = page.kinds == NUMBER
    spare_rows = _spare(page.kinds[:, ~columns], texts[:, ~columns], rows)
    spare_columns = _spare(page.kinds[~rows].T, texts[~rows].T, columns)
    name = grid.name
    warnings = [
        Caution(reason, f"{name}, {where}: hidden, but anybody can unhide the numbers. Delete or show them.", True)
        for reason, where in _named(page, rows & numbers.any(axis=1), columns & numbers.any(axis=0))
    ]
    account = [
        Line(name, Role.UNUSED, f"{name}, {where}: hidden, and not read as part of a table.")
        for _, where in _named(page, spare_rows, spare_columns)
    ]
    kept = page.cut(~spare_rows, np.flatnonzero(~spare_columns).tolist())
    return Unhidden(kept, tuple(account), tuple(warnings))


def _within(numbers: Integers, spans: Sequence[range]) -> Mask:
    inside = np.zeros(len(numbers), dtype=bool)
    for span in spans:
        inside[np.searchsorted(numbers, span.start) : np.searchsorted(numbers, span.stop)] = True
    return inside


def _spare(kinds: np.ndarray, texts: np.ndarray, hidden: Mask) -> Mask:
    """Return the hidden lines that have no figures, lie beyond the table, or repeat the line beside them."""
    has_figures = (kinds >= MARK).any(axis=1)
    mostly = (kinds >= YEAR).any(axis=1) | ((kinds == MARK).sum(axis=1) >= (kinds == WORD).sum(axis=1))
    shown = np.flatnonzero(has_figures & mostly & ~hidden)
    if not len(shown):
        return np.zeros(len(hidden), dtype=bool)
    spare = hidden & (~has_figures | (np.arange(len(hidden)) > shown[-1]))
    for line in np.flatnonzero(hidden & ~spare):
        after = int(np.searchsorted(shown, line))
        for other in shown[max(after - 1, 0) : after + 1]:
            printed = kinds[other] >= YEAR
            spare[line] |= bool((kinds[other] == MARK).any() and (texts[line] == texts[other])[printed].all())
    return spare


def _named(page: Page, rows: Mask, columns: Mask) -> list[tuple[str, str]]:
    named = []
    if rows.any():
        named.append(("a hidden row", row_spans(page.grid.rows[rows].tolist())))
    if columns.any():
        names = [letters(page.grid.positions[i]) for i in np.flatnonzero(columns)]
        more = f" and {len(names) - 8:,} more" if len(names) > 8 else ""
        named.append(("a hidden column", f"{'column' if len(names) == 1 else 'columns'} {', '.join(names[:8])}{more}"))
    return named
