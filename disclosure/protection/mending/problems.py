"""What a JJ file says of the cells that it still prints, and the same file with more of them hidden."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from disclosure.errors import InputError
from disclosure.readers.formats.dispatch import Source
from disclosure.readers.formats.jj_syntax import Problem, parse_jj
from disclosure.readers.grids.sources import Upload, decode
from disclosure.settings import Settings
from disclosure.tables.arrays import Integers, Mask, Reals
from disclosure.tables.limits import MAX_AMOUNT, MAX_TOTAL
from disclosure.tables.publication import Publication
from disclosure.tables.release import INFINITY

_DEAREST = 10**9
_BEFORE_STATUS = re.compile(r"(\s*(?:\S+\s+){3})")


@dataclass(frozen=True, eq=False)
class Stated:
    file: Upload
    parsed: Problem
    limits: tuple[Integers, Integers]  # what an outsider knows of each cell once it is hidden
    costs: Integers
    stay: Mask


def read_stated(sources: Sequence[Source], publication: Publication, settings: Settings) -> Stated:
    file = sources[0]
    assert isinstance(file, Upload)
    parsed = parse_jj(file, settings.encoding)
    decimals = publication.release.decimals
    lower, upper = (parsed.fields[name].numbers() * 10 ** (decimals or 0) for name in ("lb", "ub"))
    # Rounded inward, so that no move relies on more room than the file gives.
    limit = MAX_TOTAL if decimals is None else MAX_AMOUNT
    lower = np.minimum(_bounded(np.ceil(lower), 2 * limit), publication.values)
    upper = np.maximum(_bounded(np.floor(upper), 2 * limit), publication.values)
    status = parsed.status
    stay = np.zeros(len(parsed.cells), dtype=bool) if status is None else status.rows_with("z")
    return Stated(file, parsed, (lower, upper), _costs(parsed), stay)


def rewritten(stated: Stated, primary: Mask, secondary: Mask, encoding: str | None) -> bytes:
    """Return the file with these cells' statuses changed, and nothing else. It holds true values."""
    text = decode(stated.file, encoding)[0].rstrip() + "\n"
    status = stated.parsed.status
    lines = text[: (text + text).find(text, 1)].split("\n")  # sdcTable may have written the problem several times
    letter = "x" if status is not None and "x" in status.labels else "m"
    letters = np.where(primary, "u", np.where(secondary, letter, "s"))
    changed = np.flatnonzero(primary | secondary | (status is None))
    for line, new in zip(stated.parsed.fields["cell"].lines[changed].tolist(), letters[changed].tolist(), strict=True):
        _, before, after = _BEFORE_STATUS.split(lines[line - 1], maxsplit=1)
        lines[line - 1] = before + new + (" " + after if status is None else after[1:])
    return ("\r\n" if b"\r\n" in stated.file.data[:200] else "\n").join(lines).encode()


def _bounded(ends: Reals, limit: int) -> Integers:
    return np.where(np.abs(ends) > limit, np.sign(ends) * INFINITY, ends).astype(np.int64)


def _costs(parsed: Problem) -> Integers:
    """Fractions, and very large costs, are scaled to whole numbers."""
    costs = parsed.fields["cost"].numbers()
    wrong = ~np.isfinite(costs) | (costs < 0)
    if wrong.any():
        cell = int(wrong.argmax())
        raise InputError(f"{parsed.place(cell)} has the cost {parsed.fields['cost'].word(cell)[:40]}. Give 0 or more.")
    if (costs % 1).any() or costs.max() > _DEAREST:
        costs = np.ceil(costs * (_DEAREST / costs.max()))
    return costs.astype(np.int64)
