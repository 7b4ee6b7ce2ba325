"""Two maps of one territory. Only areas that overlap can share anybody, and outsiders know which do."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from disclosure.errors import Choose, InputError, Remedy, mention
from disclosure.phrases import counted, listed, quoted
from disclosure.readers.grids.options import find
from disclosure.readers.text.columns import Column
from disclosure.settings import Settings
from disclosure.settings.values import split_names
from disclosure.tables.account import Line, Role
from disclosure.tables.arrays import Integers


def map_names(settings: Settings) -> tuple[str, ...]:
    names = split_names(settings.overlap) or ()
    if settings.overlap is not None and (len(names) != 2 or names[0].casefold() == names[1].casefold()):
        cause = mention("overlap") + f" names {listed(names) or 'nothing'}, and needs the columns of two maps."
        raise InputError(cause, Remedy("Write", overlap=Choose("ward,square")))
    return names


def find_overlaps(
    table: str, columns: Sequence[Column], occupied: Integers | slice, settings: Settings
) -> dict[int, Integers]:
    """Return, for the place of each map among the columns, its area in each overlap. Without maps, return nothing."""
    places = [find(name, [column.name for column in columns], table) for name in map_names(settings)]
    if not places:
        return {}
    one, other = (columns[place] for place in places)
    width = len(other.labels)
    pairs = one.codes.astype(np.int64) * width + other.codes
    every, inhabited = np.sort(pd.unique(pairs)), np.sort(pd.unique(pairs[occupied]))
    # A file with a row for every pair, or for far more than hold anybody, does not say by its rows what overlaps.
    if len(every) == len(one.labels) * width or len(every) > 2 * len(inhabited):
        every = _with_every_area(inhabited, every, width)
    return dict(zip(places, np.divmod(every, width), strict=True))


def overlap_line(table: str, names: Sequence[str], overlaps: int) -> Line:
    maps = " and ".join(map(quoted, names))
    text = f"{maps} are two maps with {counted(overlaps, 'overlap')}, which outsiders know. No other pair is a cell."
    return Line(table, Role.TREE, text, tuple(names))


def _with_every_area(kept: Integers, every: Integers, width: int) -> Integers:
    """Keep one pair for each area in which nobody lives, since it is still printed."""
    for side in range(2):
        areas, first = np.unique(np.divmod(every, width)[side], return_index=True)
        kept = np.union1d(kept, every[first[~np.isin(areas, np.divmod(kept, width)[side])]])
    return kept
