"""Which labels stand for a sum and not for a category."""

import re
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from disclosure.errors import InputError, mention
from disclosure.readers.grids.options import label_text
from disclosure.readers.text.columns import BLANK, Column, as_text, clean, folded
from disclosure.settings.values import Pairs, split_pairs

# A total in one language or another. Before or after a name, each makes a subtotal.
TOTAL_WORD = (
    r"total|totaal|totalt|totale|totaux|i alt|insgesamt|gesamt|gesamtsumme|zusammen|yhteensä|összesen|ogółem|razem"
    r"|celkem|spolu|skupaj|ukupno|kokku|kopā|iš viso|samtals|toplam|jumlah|cyfanswm|iomlán|σύνολο|итого|всего"
    r"|всього|усього|общо|tổng số|المجموع|合計|合计|総数|总计|總計|합계"
)
_WORDS = re.compile(
    rf"((grand|sub) ?-?)?totals?|_t|tot|계|{TOTAL_WORD}|ambos sexos|both sexes|all (ages|persons|people|categories)"
)
# What may follow a label: stops, and the sign of a footnote such as [note 2], (a), 1) or a raised digit.
_FOOTNOTE = re.compile(r"([ .:*†‡¹²³⁰-⁹]|\[(note ?)?\w{1,2}\]|\((note ?)?([a-z]|\d\d?)\)|\d\))+$")
# These also begin the names of real categories, such as All Saints, so they must add up as well.
_HINTS = re.compile(
    r"(all|sum|summe|summa|overall|ensemble|persons|alle|both|tous|toutes|todos|todas|samtliga|statewide|nationwide"
    rf"|{TOTAL_WORD})\b(?! other).*|.*\b({TOTAL_WORD})\)?"
)
_CATCH_ALL = ("other", "unknown", "not known", "not stated", "sonstige", "übrige", "autre", "otros", "otras", "overig")

# Every word above holds one of these, which most labels do not.
_FRAGMENTS = re.compile(
    r"to[tdu]|al[lt]|sum|_t|sam[mt]|ambos|both|ensemble|persons|wide|celkem|razem|spolu|kup|kokku|topl|juml|cyfa|[^ -~]"
)

_SEARCHED_SINGLY = 100


@dataclass(frozen=True)
class Totals:
    """The labels that the user calls totals, and those that the user calls categories. No variable means any."""

    totals: tuple[tuple[str, str], ...] = ()
    categories: tuple[tuple[str, str], ...] = ()

    @staticmethod
    def of(totals: Pairs, not_totals: Pairs) -> "Totals":
        def read(pairs: Pairs) -> tuple[tuple[str, str], ...]:
            return tuple((name, label_text(label)) for name, label in split_pairs(pairs))

        return Totals(read(totals), read(not_totals))

    def keeps(self, column: Column, label: Hashable) -> bool:
        return label in matching(self.categories, column)

    def called(self, name: str, labels: Sequence[str], *, totals: bool) -> list[int]:
        """Return the places of the labels that the user calls totals, or categories."""
        pairs = self.totals if totals else self.categories
        found = matching(pairs, Column(name, np.arange(0), labels)) if pairs else []
        return [labels.index(as_text(label)) for label in found]

    def may_have_total(self, column: Column) -> bool:
        return bool(matching(self.totals, column)) or any(map(may_be_total, column.labels))

    def check(self, columns: Sequence[Column]) -> None:
        """Refuse a total that no column has, since a mistyped one would be counted as a category."""
        for name, label in self.totals:
            if not any(matching([(name, label)], column) for column in columns):
                given = mention("totals", f"{name}={label}" if name else label)
                raise InputError(given + " matches no label. Check the variable and the label's spelling.")


def hinting(labels: Collection[Hashable]) -> list[str]:
    """Return the labels that may name a total in any way. One search of them all is far quicker than one of each."""
    texts = [label for label in labels if isinstance(label, str)]
    if not _FRAGMENTS.search(" ".join(texts).lower()):
        return []
    if len(texts) <= _SEARCHED_SINGLY:
        return [text for text in texts if _FRAGMENTS.search(text.lower())]
    size = len(texts) // _SEARCHED_SINGLY + 1
    return [text for start in range(0, len(texts), size) for text in hinting(texts[start : start + size])]


def plain_word(label: object) -> str:
    if not isinstance(label, str) or not _FRAGMENTS.search(label.lower()):
        return ""
    word = " ".join(clean(label).casefold().split())
    return word[:-24] + _FOOTNOTE.sub("", word[-24:]) if not word[-1:].isalpha() else word


def is_total_word(label: object) -> bool:
    return bool(_WORDS.fullmatch(plain_word(label)))


def may_be_total(label: object) -> bool:
    return bool((word := plain_word(label)) and (_WORDS.fullmatch(word) or _HINTS.fullmatch(word)))


def is_catch_all(label: object) -> bool:
    """Such a label comes again in many groups, for other people in each."""
    return isinstance(label, str) and label.casefold().startswith(_CATCH_ALL)


def matching(pairs: Sequence[tuple[str, str]], column: Column) -> list[Hashable]:
    found = []
    for wanted in (label for name, label in pairs if not name or folded(name) == folded(column.name)):
        same = [label for label in column.labels if as_text(label) == wanted]
        found += same or [label for label in column.labels if folded(label) == folded(wanted)]
    return found


def plain_totals(column: Column, stated: tuple[str, ...] | None, given: Totals) -> set[Hashable]:
    """Return the labels of a published column that are totals whatever their figures.

    What a format states outranks the word list. A label that the user names is one, unless it may be one of several
    sums: the figures then show what it is the sum of.
    """
    named = set(matching(given.totals, column))
    if stated is not None:
        found = named | set(matching([("", "" if label == BLANK else label) for label in stated], column))
        found |= {""} if not found else set()
    else:
        hints = set(filter(may_be_total, hinting(column.labels)))
        found = set(filter(is_total_word, hints))
        found = {label for label in found if not plain_word(label).startswith("sub")} or found
        found |= {""} | (named if len((hints | named) - found) == 1 and not found else set())
    return found.difference(matching(given.categories, column))


def shown(label: Hashable) -> Hashable:
    return BLANK if label == "" else label
