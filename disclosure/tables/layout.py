"""A published table as its file lays it out. It is kept only to be shown again: no verdict depends on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from disclosure.tables.arrays import Integers


@dataclass(frozen=True, eq=False)
class Strip:
    """A column of the file. Its entry i is `texts[codes[i]]`."""

    name: str
    position: int  # counted from 1
    path: tuple[str, ...]  # its headings from the top down
    codes: np.ndarray
    texts: Sequence[Any]
    labelling: bool


@dataclass(frozen=True, eq=False)
class Layout:
    """Entry i of each strip stands in row `rows[i]` of the file, counted from 1."""

    rows: Integers
    strips: tuple[Strip, ...]
    headings: tuple[tuple[int, str, int], ...] = ()  # the row, text and indent of each that has no figures
    indents: Integers | None = None  # of each entry's label; only their order has a meaning
    indented: int = 0  # the position of the strip that they belong to
    above: tuple[str, ...] = ()
    below: tuple[str, ...] = ()
