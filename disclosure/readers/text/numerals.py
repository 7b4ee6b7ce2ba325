"""Numbers as people write them, read exactly."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from decimal import Decimal

from disclosure.errors import InputError, Remedy
from disclosure.phrases import quoted
from disclosure.readers.text.columns import as_text

Number = int | Decimal

_LONGEST = 400
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def _pattern(point: str, comma: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[ ']\d{{3}})+|(?:,\d\d)*(?:[{comma}]\d{{3}})+)"
    if comma != ",":
        grouped = grouped.replace(r"(?:,\d\d)*", "")  # lakhs and crores are written with commas only
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{point}]\d*)?|[{point}]\d+)(?:[eE][+-]?\d{{1,3}})?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {".": str.maketrans("", "", " ',"), ",": str.maketrans(",", ".", " '.")}


def parse_number(cell: object, decimal: str = ".") -> Number | None:
    """Return the cell's value, or None if it is no number with this decimal sign."""
    if type(cell) is int:
        return cell
    text = as_text(cell)
    if len(text) > _LONGEST:
        return None
    if not text.isascii():
        # Only full-width forms are folded: NFKC would turn a footnote's superscript into a digit.
        text = "".join(unicodedata.normalize("NFKC", c) if "\uff00" < c < "\uff5f" else c for c in text)
        text = text.replace("\u2212", "-").replace("\u2019", "'")
    if text.isascii() and text.isdigit():
        return int(text)
    return Decimal(text.translate(_PLAIN[decimal])) if _PATTERNS[decimal].fullmatch(text) else None


def is_number(cell: object) -> bool:
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def parse_numbers(
    cells: Sequence[object], place: Callable[[int], str], *, decimal: str | None, usual: str | None, whole: bool
) -> tuple[list[Number | None], tuple[str, ...]]:
    """Read the distinct cells of a column with one decimal sign, and say which if that matters.

    `decimal` is the user's choice, and `usual` what the format suggests. `place` locates a cell for a message.
    """
    signed = {i: cell for i, cell in enumerate(cells) if isinstance(cell, str) and ("," in cell or "." in cell)}
    decimal = decimal or _evident_sign(list(signed.values())) or usual
    doubtful = [i for i, cell in signed.items() if _EITHER_WAY.fullmatch(cell)]
    if doubtful and not decimal:
        signs = {signed[i][-4] for i in doubtful}
        # Counts are whole, so beside a bare 12 a 1.234 is in thousands. Without one they might all be weights.
        if not (whole and len(signs) == 1 and any(as_text(cell).isdigit() for cell in cells)):
            raise InputError(
                f"{quoted(cells[doubtful[0]])} may have decimals or thousands.",
                Remedy("Name the decimal sign with", decimal="."),
                Remedy("or", decimal=","),
                place=place(doubtful[0]),
            )
        decimal = "," if signs == {"."} else "."
    numbers = [parse_number(cell, decimal or ".") for cell in cells]
    shown = next((i for i, cell in signed.items() if numbers[i] is not None and (decimal == "," or "," in cell)), None)
    return numbers, () if shown is None else (f"Numbers such as {quoted(cells[shown])} were read as {numbers[shown]}.",)


def _evident_sign(texts: Sequence[str]) -> str | None:
    """Return the decimal sign shown by the first number that can be read in one way only."""
    for text in texts:
        signs = [sign for sign in ".," if parse_number(text, sign) is not None]
        if len(signs) == 1:
            return signs[0]
    return None
