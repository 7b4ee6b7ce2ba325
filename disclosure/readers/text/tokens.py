"""Text split at white space without a loop over its words, for formats that are long runs of numbers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from disclosure.errors import InputError
from disclosure.phrases import quoted
from disclosure.readers.text.columns import Column
from disclosure.tables.arrays import Integers


@dataclass(frozen=True, eq=False)
class Tokens:
    name: str
    words: Any  # an Arrow array of strings
    lines: Integers

    @staticmethod
    def of(name: str, text: str, separators: bytes, first_line: int = 1) -> "Tokens":
        data = np.frombuffer(text.encode(errors="replace"), dtype=np.uint8)
        is_word = np.ones(256, dtype=bool)
        is_word[list(b" \t\n\v\f" + separators)] = False
        inside = is_word[data]
        edges = np.flatnonzero(np.diff(inside, prepend=False, append=False))
        starts = edges[::2]
        offsets = np.concatenate([[0], np.cumsum(edges[1::2] - starts)])
        words = pa.LargeStringArray.from_buffers(len(starts), pa.py_buffer(offsets), pa.py_buffer(data[inside]))
        return Tokens(name, words, np.searchsorted(np.flatnonzero(data == ord("\n")), starts) + first_line)

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, part: slice) -> "Tokens":
        return Tokens(self.name, self.words[part], self.lines[part])

    def word(self, index: int | np.integer) -> str:
        return str(self.words[int(index)].as_py())

    def place(self, index: int | np.integer) -> str:
        return f"{self.name}, line {self.lines[index]}"

    def column(self, name: str = "") -> Column:
        coded = self.words.dictionary_encode()
        return Column(name, coded.indices.to_numpy(), coded.dictionary.to_pylist())

    def numbers(self) -> NDArray[np.float64]:
        """Return every word as a number, which may be infinite."""
        if (numbers := _cast(self.words)) is not None:
            return numbers
        good, bad = 0, len(self)
        while bad - good > 1:
            middle = (good + bad) // 2
            good, bad = (good, middle) if _cast(self.words[good:middle]) is None else (middle, bad)
        raise InputError(f"{quoted(self.word(good))} is not a number. Correct it.", place=self.place(good))


def _cast(words: Any) -> NDArray[np.float64] | None:
    try:
        numbers = words.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    return None if np.isnan(numbers).any() else numbers
