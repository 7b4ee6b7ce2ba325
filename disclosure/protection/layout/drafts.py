"""The layout of a mended draft."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from disclosure.protection.layout.building import Changes, Layouts, lay_out
from disclosure.protection.layout.placing import placed_in
from disclosure.readers import Upload
from disclosure.readers.grids.workbooks import is_workbook, read_worksheets
from disclosure.readers.grids.worksheets import masks_of
from disclosure.settings import Settings
from disclosure.tables.arrays import Mask
from disclosure.tables.publication import UNKNOWN, Kind, Publication


def mark_note(mark: str, least: int) -> str:
    return f"{mark} stands for a confidential figure: any value from {least} up."


def only_masked(sources: Sequence[Any], publication: Publication) -> Mask:
    """Mark the figures that the analyst has hidden with a number format, and that their cells still hold."""
    masked = np.zeros(len(publication.kinds), dtype=bool)
    files = [one for one in sources if isinstance(one, Upload)]
    for file in filter(is_workbook, files) if publication.warnings else ():
        placed = placed_in(file, files, publication) or {}
        for sheet in (sheet for sheet in read_worksheets(file)[0] if sheet.name in placed):
            figures = placed[sheet.name].figures
            masked[[figures[cell] for cell in masks_of(sheet) if cell in figures]] = True
    return masked


def lay_out_draft(sources: Sequence[Any], publication: Publication, settings: Settings, changes: Changes) -> Layouts:
    """A file with statuses is a working file, which says why each figure is hidden. It has no public layout."""
    hidden = publication.kinds == Kind.HIDDEN
    if (
        settings.status is not None
        or publication.protection is not None
        or (publication.values[hidden] != UNKNOWN).any()
    ):
        return Layouts(notes=["The draft holds true values or statuses, so its own layout is not published."])
    return lay_out([one for one in sources if isinstance(one, Upload)], publication, settings, changes)
