"""Which cells of a file the audit has read, and as what."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from disclosure.readers.grids.backing import Cell
from disclosure.readers.grids.sources import Upload
from disclosure.tables.layout import Layout
from disclosure.tables.publication import Kind, Origins, Publication


@dataclass(eq=False)
class Placed:
    """What one page holds."""

    figures: dict[Cell, int] = field(default_factory=dict)
    ratios: dict[Cell, int] = field(default_factory=dict)
    tables: dict[str, Layout] = field(default_factory=dict)


def placed_in(file: Upload, files: Sequence[Upload], publication: Publication) -> dict[str | None, Placed] | None:
    """Return each page by the name of its worksheet, or None if the file is no grid, as a PX file is not."""
    origins = publication.origins
    pages: dict[str | None, Placed] = defaultdict(Placed)
    for table, sheet in _tables(file, files, origins):
        layout = origins.layouts[table] if table < len(origins.layouts) else None
        figures, rows, columns = origins.printed_in(table)
        every = np.count_nonzero((origins.file == table) & (publication.kinds != Kind.ABSENT))
        if layout is None or (columns < 1).any() or len(figures) < every:
            return None
        pages[sheet].figures.update(
            zip(zip(rows.tolist(), columns.tolist(), strict=True), figures.tolist(), strict=True)
        )
        pages[sheet].tables[origins.files[table]] = layout
    for table, sheet in () if origins.ratios is None else _tables(file, files, origins.ratios):
        assert origins.ratios is not None
        ratios, rows, columns = origins.ratios.printed_in(table)
        pages[sheet].ratios.update(zip(zip(rows.tolist(), columns.tolist(), strict=True), ratios.tolist(), strict=True))
    return dict(pages) or None


def _tables(file: Upload, files: Sequence[Upload], origins: Origins) -> Iterator[tuple[int, str | None]]:
    """A table's name begins with its file's."""
    for table, name in enumerate(origins.files):
        owners = [one for one in files if name == one.name or name.startswith(f"{one.name}, ")]
        if max(owners, key=lambda one: len(one.name), default=None) is file:
            yield table, origins.sheets[table] if table < len(origins.sheets) else None
