"""PX, the format of PC-Axis and PxWeb: keywords, and then the figures with the last variable fastest."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from disclosure.errors import InputError
from disclosure.phrases import counted, quoted
from disclosure.readers.formats.cubes import Dimension, cube, cube_size, dimension
from disclosure.readers.grids.options import Options
from disclosure.readers.grids.sources import Upload, declared_encoding, decode
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.sheet import Text
from disclosure.readers.text.columns import Column, clean
from disclosure.readers.text.tokens import Tokens
from disclosure.tables.arrays import Integers

# Each keyword's values, by the keyword and its variable. Only the file's first language is kept.
Keywords = dict[tuple[str, str], list[str]]

_KEY = re.compile(r'[\s;]*+([\w-]++)\s*+(\[[^\]\n]*+\])?\s*+(?:\(((?:"[^"]*+"|[^")])*+)\))?\s*+=')
_VALUE = re.compile(r'((?:"[^"]*+"|[^";])*+);')
_ITEM = re.compile(r'(?:"[^"]*+"|[^",])++')
_PIECE = re.compile(r'"([^"]*+)"|([^"\s]++)')
_CODEPAGE = re.compile(rb'CODEPAGE\s*=\s*"([\w-]{1,30})"')
_WORD = re.compile(r'"[^"\n]*+"|[^\s,;]++')
# Parts a parent from its child, and cannot occur in decoded text.
_BELOW = "\0"
_LONGEST_LABEL = 300
_SYMBOLS = {"." * n: f"DATASYMBOL{n}" for n in range(1, 7)} | {"-": "DATASYMBOLNIL"}


def read_px(file: Upload, options: Options) -> Printed:
    text, notes = decode(file, options.encoding or _codepage(file))
    keywords, start = _keywords(file.name, text)
    stub, heading = (keywords.get((side, ""), []) for side in ("STUB", "HEADING"))
    dimensions = [_dimension(file.name, name, keywords) for name in (*stub, *heading)]
    size = cube_size(file.name, dimensions)
    data, line = text[start:], text.count("\n", 0, start) + 1
    if any(keyword == "KEYS" for keyword, _ in keywords):
        keys = [_keys(file.name, name, keywords) for name in stub]
        values, rows, absent = _sparse_data(file.name, data, line, keys, dimensions)
        notes += (
            f"The file lists rows by KEYS, so the {counted(absent, 'row')} that it leaves out were read as zero.",
        )
    else:
        tokens = Tokens.of(file.name, data, b",;", line)
        if len(tokens) != size:
            raise InputError(
                f"DATA has {counted(len(tokens), 'figure')}, but the variables make "
                f"{size:,}. The file was cut short or edited, so export it again.",
                place=f"{file.name}, line {line}",
            )
        values, rows = tokens.column(), tokens.lines
    values = values.relabel(lambda word: word.strip('"'))
    printed = cube(file.name, dimensions, values, rows, ("Read as a PX file.", *notes, *_symbols(keywords, values)))
    return replace(printed, texts=_texts(file.name, keywords))


def _codepage(file: Upload) -> str | None:
    """An editor that saves the file as Unicode leaves its CODEPAGE as it was, so the bytes come first."""
    found = _CODEPAGE.search(file.data, 0, 2**16)
    if found is None or declared_encoding(file.data):
        return None
    try:
        file.data.decode()
    except UnicodeDecodeError:
        return found[1].decode()
    return None


def _keywords(name: str, text: str) -> tuple[Keywords, int]:
    """Return the keywords, and where the figures begin."""
    keywords: Keywords = {}
    at = 0
    while key := _KEY.match(text, at):
        if key[1].upper() == "DATA":
            return keywords, key.end()
        if (value := _VALUE.match(text, key.end())) is None:
            break
        which = (key[1].upper(), clean(",".join(_items(key[3] or ""))))
        first_language = [key[2] and key[2][1:-1].strip()] == keywords.get(("LANGUAGE", ""))
        if key[2] is None or (first_language and which not in keywords):
            keywords[which] = _items(value[1])
        at = value.end()
    rest = text[at:].lstrip()
    line = text.count("\n", 0, len(text) - len(rest)) + 1
    fault = f"{quoted(rest, 40)} is not of the form KEYWORD=values;" if rest else "the file ends without DATA."
    raise InputError(
        f"{fault} Look for a missing quotation mark, or export the table again.", place=f"{name}, line {line}"
    )


def _items(text: str) -> list[str]:
    """Split at commas. Quoted pieces that follow one another are one long text."""
    pieces = (_PIECE.findall(item) for item in _ITEM.findall(text))
    return ["".join(_BELOW if bare == ":" else inside + bare for inside, bare in some) for some in pieces if some]


def _dimension(file: str, name: str, keywords: Keywords) -> Dimension:
    texts, codes, total, tree = (
        keywords.get((keyword, clean(name)), []) for keyword in ("VALUES", "CODES", "ELIMINATION", "HIERARCHIES")
    )
    texts, codes = texts or codes, codes or texts
    if len(codes) != len(texts):
        raise InputError(f"{file}: {quoted(name)} has {len(texts):,} VALUES but {len(codes):,} CODES. Make them agree.")
    known = set(map(clean, (*codes, *texts)))
    branches = [branch for item in tree if (branch := _branch(item, known)) is not None]
    named = total[0] if total and total[0].upper() not in ("YES", "NO") else None
    return dimension(file, name, codes, texts, named, branches, total_is_code=False)


def _branch(item: str, known: set[str]) -> tuple[str, str] | None:
    """Return a parent and its child, from `"1":"11"` or `"1:11"`, or None for a root. A label may hold a colon too."""
    if _BELOW in item:
        return item.split(_BELOW)[0], item.split(_BELOW)[1]
    if clean(item) in known:
        return None
    ways = [(item[:at], item[at + 1 :]) for at, sign in enumerate(item[:_LONGEST_LABEL]) if sign == ":"]
    return next((way for way in ways if known.issuperset(map(clean, way))), ways[0] if ways else None)


def _keys(file: str, name: str, keywords: Keywords) -> dict[str, int]:
    kind = "".join(keywords.get(("KEYS", clean(name)), [])).upper()
    if kind not in ("VALUES", "CODES") or (kind, clean(name)) not in keywords:
        raise InputError(f"{file}: KEYS must name the VALUES or the CODES of {quoted(name)}. Export the table again.")
    return {clean(key): i for i, key in reversed(list(enumerate(keywords[kind, clean(name)])))}


def _sparse_data(
    name: str, data: str, first: int, keys: list[dict[str, int]], dimensions: Sequence[Dimension]
) -> tuple[Column, Integers, int]:
    """Each row has a key for each variable of the stub, and then its figures. Also count the rows left out."""
    sizes = [len(one.labels) for one in dimensions]
    height, width = math.prod(sizes[: len(keys)]), math.prod(sizes[len(keys) :])
    codes, lines, index = np.zeros((height, width), dtype=np.int32), np.zeros(height, dtype=np.int64), {"0": 0}
    for number, words in _sparse_rows(data, first, len(keys) + width):
        row = 0
        for known, size, word in zip(keys, sizes, words, strict=False):
            key = clean(word.strip('"'))
            if not word.startswith('"') or key not in known:
                raise InputError(f"{quoted(key, 30)} is no known key. Correct it.", place=f"{name}, line {number}")
            row = row * size + known[key]
        figures = words[len(keys) :]
        if len(figures) != width or lines[row]:
            fault = (
                f"has {len(figures):,} figures, not {width:,}"
                if len(figures) != width
                else f"repeats line {lines[row]}"
            )
            raise InputError(f"{name}, line {number} {fault}. Export the table again.")
        codes[row] = [index.setdefault(word, len(index)) for word in figures]
        lines[row] = number
    if not data.rstrip().endswith(";"):
        raise InputError(f"{name} does not end in a semicolon, so rows may have been lost. Export the table again.")
    return Column("", codes.ravel(), list(index)), np.repeat(lines, width), int((lines == 0).sum())


def _sparse_rows(data: str, first: int, length: int) -> Iterator[tuple[int, list[str]]]:
    """Return the first line and the words of each row. A row may run over several lines, and ends with one."""
    words: list[str] = []
    start = first
    for number, line in enumerate(data.split("\n"), first):
        more = _WORD.findall(line)
        if words and len(words) + len(more) > length:
            yield start, words
            words = []
        start = start if words else number
        words += more
    if words:
        yield start, words


def _texts(name: str, keywords: Keywords) -> tuple[Text, ...]:
    """Return the notes, in which # ends a line, and how each mark is shown."""
    notes = [(keyword, text) for (keyword, _), texts in keywords.items() if "NOTE" in keyword for text in texts]
    notes = [(keyword, text.replace("#", "\n")) for keyword, text in notes]
    notes += [(key, f"{mark} = {shown}") for mark, key in _SYMBOLS.items() for shown in keywords.get((key, ""), [])]
    return tuple(Text(f"{name}, {keyword}", text) for keyword, text in notes)


def _symbols(keywords: Keywords, values: Column) -> list[str]:
    shown = [(mark, keywords.get((keyword, ""))) for mark, keyword in _SYMBOLS.items() if mark in values.labels]
    pairs = ", ".join(f"{quoted(mark)} as {quoted(symbol[0])}" for mark, symbol in shown if symbol)
    return [f"The file shows {pairs}."] if pairs else []
