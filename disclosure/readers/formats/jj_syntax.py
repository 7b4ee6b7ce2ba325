"""The text of a JJ file: a line for each cell, then the relations between cells."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from disclosure.errors import InputError
from disclosure.phrases import counted, quoted
from disclosure.readers.grids.sources import Upload, decode
from disclosure.readers.text.columns import Column
from disclosure.readers.text.tokens import Tokens
from disclosure.tables.arrays import Integers, Mask, Reals
from disclosure.tables.limits import check_shape, check_terms

FIELDS = ("cell", "value", "cost", "status", "lb", "ub", "LPL", "UPL", "SPL")
MAX_COEFFICIENT = 1000

_AGAIN = "Write the file again."


@dataclass(frozen=True, eq=False)
class Problem:
    name: str
    fields: dict[str, Tokens]  # by the names in FIELDS; an older file has no status
    cells: Integers  # each cell's index in the file
    matrix: sparse.csr_array
    rhs: Reals
    relation_lines: Integers
    notes: tuple[str, ...]

    @property
    def status(self) -> Column | None:
        return self.fields["status"].column("status").relabel(str.lower) if "status" in self.fields else None

    def place(self, cell: int | np.integer) -> str:
        return f"{self.fields['cell'].place(cell)}: cell {self.cells[cell]}"


def parse_jj(file: Upload, encoding: str | None = None) -> Problem:
    text, notes = decode(file, encoding)
    tokens = Tokens.of(file.name, text, b"():")
    if len(tokens) < 10 or tokens.word(0) != "0":
        raise InputError(f"{file.name} does not begin as a JJ file does, with 0, the number of cells and a first cell.")
    size = _count(tokens, 1, "cells")
    check_shape({"cell": size})
    names = [name for name in FIELDS if name != "status" or tokens.word(5).isalpha()]
    end = 2 + size * len(names)
    _check_cell_lines(tokens, size, names)
    fields = {name: tokens[2 + i : end : len(names)] for i, name in enumerate(names)}
    cells = _indices(fields["cell"])
    starts = _relation_starts(tokens, end)
    notes += _after_the_end(tokens, int(starts[-1]))
    matrix, rhs = _relations(tokens[end + 1 : starts[-1]], starts - end - 1, cells)
    return Problem(file.name, fields, cells, matrix, rhs, tokens.lines[starts[:-1]], notes)


def _count(tokens: Tokens, index: int, noun: str) -> int:
    if index >= len(tokens):
        raise InputError(f"{tokens.name} ends before the number of {noun}, so it was cut short. {_AGAIN}")
    word = tokens.word(index)
    if not (word.isascii() and word.isdigit() and len(word) < 19):
        raise InputError(
            f"{quoted(word)} stands where the number of {noun} should. {_AGAIN}", place=tokens.place(index)
        )
    return int(word)


def _check_cell_lines(tokens: Tokens, size: int, names: list[str]) -> None:
    starts = np.flatnonzero(np.diff(tokens.lines[2:], prepend=-1))
    widths = np.diff(starts, append=len(tokens) - 2)[:size]
    wrong = np.flatnonzero(widths != len(names))
    if len(wrong) and widths[wrong[0]] > 1:
        raise InputError(
            f"{tokens.place(2 + starts[wrong[0]])} has {counted(int(widths[wrong[0]]), 'field')}, but a cell has "
            f"{len(names)}: {', '.join(names)}. Correct the line, or the number of cells."
        )
    if (found := int(wrong[0]) if len(wrong) else len(widths)) < size or not size:
        raise InputError(f"{tokens.name} declares {counted(size, 'cell')}, and lists {found:,}. {_AGAIN}")


def _refuse_first(tokens: Tokens, wrong: Mask, fault: str) -> None:
    if wrong.any():
        raise InputError(f"{quoted(tokens.word(wrong.argmax()))} {fault}.", place=tokens.place(wrong.argmax()))


def _indices(tokens: Tokens) -> Integers:
    numbers = tokens.numbers()
    _refuse_first(tokens, (numbers != np.clip(np.rint(numbers), 0, 2**52)), "is no index of a cell. Correct it")
    repeated = np.ones(len(numbers), dtype=bool)
    repeated[np.unique(numbers, return_index=True)[1]] = False
    _refuse_first(tokens, repeated, "is the index of an earlier cell. Give each cell its own")
    return numbers.astype(np.int64)


def _relation_starts(tokens: Tokens, at: int) -> Integers:
    """Return the position of each relation's first word, and of the word after the last relation."""
    declared, starts = _count(tokens, at, "relations"), [at + 1]
    for done in range(declared):
        start = starts[-1]
        if start + 1 < len(tokens):
            starts.append(start + 2 + 2 * _count(tokens, start + 1, "cells in a relation"))
        if not start < starts[-1] <= len(tokens):
            raise InputError(
                f"{tokens.name} declares {counted(declared, 'relation')}, and ends after {done:,}. {_AGAIN}"
            )
    return np.array(starts)


def _after_the_end(tokens: Tokens, end: int) -> tuple[str, ...]:
    """sdcTable appends to a file that exists, so the same problem may follow."""
    if end == len(tokens):
        return ()
    if len(tokens) % end == 0 and tokens.words[end:].equals(tokens.words[:-end]):
        return (f"The file holds the same problem {len(tokens) // end:,} times. It was read once.",)
    raise InputError(
        "more follows the last relation. Correct the number of relations, or put a second "
        "problem in a file of its own.",
        place=tokens.place(end),
    )


def _relations(tokens: Tokens, starts: Integers, cells: Integers) -> tuple[sparse.csr_array, NDArray[np.float64]]:
    """Words come in pairs: the right side and the number of terms, then each cell and its coefficient."""
    check_terms(len(tokens) // 2)
    left, right = tokens[::2], tokens[1::2]
    firsts, seconds = left.numbers(), right.numbers()
    term = np.ones(len(left), dtype=bool)
    term[starts[:-1] // 2] = False
    order = np.argsort(cells)
    columns = order[np.minimum(np.searchsorted(cells[order], firsts), len(cells) - 1)]
    _refuse_first(left, term & (cells[columns] != firsts), "is no cell of this file. Correct the relation")
    whole = seconds == np.clip(np.rint(seconds), -MAX_COEFFICIENT, MAX_COEFFICIENT)
    _refuse_first(right, term & ~whole, f"is no coefficient. Use whole numbers up to {MAX_COEFFICIENT:,} in size")
    rows = starts // 2 - np.arange(len(starts))
    matrix = sparse.csr_array((seconds[term].astype(np.int64), columns[term], rows), (len(rows) - 1, len(cells)))
    return matrix, firsts[~term]
