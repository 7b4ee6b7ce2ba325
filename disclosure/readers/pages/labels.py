"""Labels as they are meant, without their indentation, leader dots and footnote signs."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from disclosure.readers.layouts.pivots import fill_down
from disclosure.readers.pages.page import Page
from disclosure.readers.text.columns import Column, row_keys
from disclosure.tables.arrays import Integers

# A dash or a point before a digit belongs to a number.
_LEAD = re.compile(
    r"(?:[-\u2013\u2014.\u2026\u00b7\u2022] *)+(?=[^\W\d_])|(?:[-\u2013\u2014.\u2026\u00b7\u2022]+ +)+(?=\d)"
)
_LEADS = "-\u2013\u2014.\u2026\u00b7\u2022"
_ENDS = ")].*†‡¹²³⁰⁴⁵⁶⁷⁸⁹\u2026"
_NOTE = re.compile(
    r"(?<=\S)(\s*([\[(](foot)?notes? ?\d[\w ,]{0,12}[\])]|(?<![ kc]m)[¹²³⁰⁴-⁹]+[⁾)]?|[†‡]+|\.{3,}|\u2026+))+$", re.I
)
# These also end real labels, such as Grade (a).
_MAYBE_NOTE = re.compile(r"(?<=\S)(\s*(\((\d\d?(, ?\d\d?)*|[a-z])\)|\[(\d\d?|[a-z])\]|(?<=[^\W\d_] )\d\)))+$")


@dataclass(frozen=True)
class Signs:
    """What decides whether the end of a label is the sign of a footnote."""

    spelled: tuple[str, ...] = ()  # the user's options, which may name a label as it is printed
    starred: bool = False  # some footnote begins with an asterisk

    def keeps(self, text: str) -> bool:
        return any(text in option for option in self.spelled)


def indents_in(page: Page, rows: Integers, columns: Sequence[int]) -> tuple[int, Integers] | None:
    """Return the first of these columns whose labels are not all indented alike in these rows, and their indents."""
    for i in columns:
        column = page.grid.columns[i]
        spaces = page.grid.cues.indents.get(page.grid.positions[i])
        leads = [_lead(label) if label[:1] in _LEADS else 0 for label in column.labels]
        if spaces is None and not any(leads):
            continue
        indents = np.array(leads, dtype=np.int64)[column.codes[rows]]
        if spaces is not None:
            indents += spaces[page.grid.rows[rows] - 1]
        filled = indents[page.kinds[rows, i] > 0]
        if len(filled) and filled.min() < filled.max():
            return i, np.maximum(indents - filled.min(), 0)
    return None


def _lead(label: str) -> int:
    found = _LEAD.match(label[:100])
    return found.end() if found else 0


def plain_texts(texts: Collection[str], signs: Signs, *, led: bool = False, merging: bool = False) -> dict[str, str]:
    """Return the plain form of each of a column's labels or a row's headings that has one.

    A text stays as it is where the user's options spell it out. A sign such as (1) stays where it tells texts apart, or
    where most have one, as codes do. `led` says that leading dots and dashes are indentation. With `merging`, a
    sign in digits goes even so, as a year may have different footnotes in different blocks.
    """
    marked = [text for text in texts if text and (text[-1] in _ENDS or "\n" in text or (led and text[0] in _LEADS))]
    plain = {text: _without(_NOTE, text[_lead(text) :] if led else text) for text in marked if not signs.keeps(text)}
    if signs.starred:
        plain = {text: form.rstrip("* ") if form[:1].isalpha() else form for text, form in plain.items()}
    stems = {text: _without(_NOTE, _without(_MAYBE_NOTE, form)) for text, form in plain.items()}
    stems = {text: stem for text, stem in stems.items() if stem != plain[text]}
    uses = Counter(stems.values())
    if len(stems) < 2 or len(stems) < len(set(texts) - {""}):
        plain |= {text: stem for text, stem in stems.items() if uses[stem] == 1 or (merging and text[-2].isdigit())}
    return {text: form for text, form in plain.items() if form != text}


def _without(sign: re.Pattern[str], text: str) -> str:
    text = " ".join(text.split()) if "\n" in text else text
    if text.endswith((". . .", "...")):  # leader dots may fill a wide column
        text = text.rstrip(". ") or text
    found = sign.search(text, max(len(text) - 40, 1))
    return text[: found.start()] if found else text


def plain_labels(columns: Sequence[Column], signs: Signs, led: int | None, blocks: Integers) -> list[Column]:
    """Clean each column of labels, unless rows that differed would then look alike.

    `led` is the indented column, and `blocks` numbers the rows by the heading that they stand under.
    """
    columns = list(columns)
    for i, column in enumerate(columns):
        if i != led and not any(label[-1:] in _ENDS for label in column.labels if label):
            continue
        for merging in (True, False):
            cleaned = _cleaned(column, plain_texts(column.used().labels, signs, led=i == led, merging=merging))
            after = [*columns[:i], cleaned, *columns[i + 1 :]]
            unmerged = len(cleaned.labels) == len(column.labels) or (i == led and not merging)
            if unmerged or _distinct(after, blocks) == _distinct(columns, blocks):
                columns[i] = cleaned
                break
    return columns


def _cleaned(column: Column, changes: dict[str, str]) -> Column:
    # Hierarchies and prior knowledge name a label as it is, line breaks included.
    changes = {text: form for text, form in changes.items() if form != " ".join(text.split())}
    return column.relabel(lambda label: changes.get(label, label))


def _distinct(columns: Sequence[Column], blocks: Integers) -> int:
    codes = [blocks, *(column.codes for column in fill_down(columns))]
    return int(row_keys(codes, len(blocks)).max(initial=-1)) + 1
