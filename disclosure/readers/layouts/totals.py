"""Which labels stand for a sum and not for a category."""

import itertools
import re
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from disclosure.errors import InputError, Note, Remedy, mention
from disclosure.phrases import quoted
from disclosure.readers.grids.options import label_text
from disclosure.readers.text.columns import BLANK, Column, all_distinct, as_text, clean, folded, row_keys
from disclosure.settings.values import Pairs, split_pairs
from disclosure.tables.arrays import Reals

_WORDS = re.compile(
    r"((grand|sub) ?-?)?totals?|_t|tot|i alt|insgesamt|gesamt|zusammen|totaal|totalt|totale|totaux|yhteensä|összesen"
    r"|ogółem|celkem|ambos sexos|both sexes|all (ages|persons|people|categories)|итого|всего|合計|合计|総数"
)
# What may follow a label: stops, and the sign of a footnote such as [note 2], (a), 1) or a raised digit.
_FOOTNOTE = re.compile(r"([ .:*†‡¹²³⁰-⁹]|\[(note ?)?\w{1,2}\]|\((note ?)?([a-z]|\d\d?)\)|\d\))+$")
# These also begin the names of real categories, such as All Saints, so they must add up as well.
_HINTS = re.compile(r"(all|total|sum|summe|overall|ensemble|persons|alle|both)\b(?! other).*|.*\btotal\)?")

# Every word above holds one of these, which most labels do not.
_FRAGMENTS = re.compile(r"tot|al[lt]|sum|_t|samm|samt|ambos|both|ensemble|persons|celkem|[^ -~]")

_SEARCHED_SINGLY = 100

# Smaller counts often equal the sum of their neighbours by chance.
_BEYOND_CHANCE = 20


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
        return label in _matches(self.categories, column)

    def called(self, name: str, labels: Sequence[str], *, totals: bool) -> list[int]:
        """Return the places of the labels that the user calls totals, or categories."""
        pairs = self.totals if totals else self.categories
        found = _matches(pairs, Column(name, np.arange(0), labels)) if pairs else []
        return [labels.index(as_text(label)) for label in found]

    def may_have_total(self, column: Column) -> bool:
        return bool(_matches(self.totals, column)) or any(map(may_be_total, column.labels))

    def check(self, columns: Sequence[Column]) -> None:
        """Refuse a total that no column has, since a mistyped one would be counted as a category."""
        for name, label in self.totals:
            if not any(_matches([(name, label)], column) for column in columns):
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


def _word(label: object) -> str:
    if not isinstance(label, str) or not _FRAGMENTS.search(label.lower()):
        return ""
    word = " ".join(clean(label).casefold().split())
    return word[:-24] + _FOOTNOTE.sub("", word[-24:]) if not word[-1:].isalpha() else word


def is_total_word(label: object) -> bool:
    return bool(_WORDS.fullmatch(_word(label)))


def may_be_total(label: object) -> bool:
    return bool((word := _word(label)) and (_WORDS.fullmatch(word) or _HINTS.fullmatch(word)))


def _matches(pairs: Sequence[tuple[str, str]], column: Column) -> list[Hashable]:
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
    named = set(_matches(given.totals, column))
    if stated is not None:
        found = named | set(_matches([("", "" if label == BLANK else label) for label in stated], column))
        found |= {""} if not found else set()
    else:
        hints = set(filter(may_be_total, hinting(column.labels)))
        found = set(filter(is_total_word, hints))
        found = {label for label in found if not _word(label).startswith("sub")} or found
        found |= {""} | (named if len((hints | named) - found) == 1 and not found else set())
    return found.difference(_matches(given.categories, column))


def fill_down(columns: Sequence[Column]) -> list[Column]:
    """Repeat an outer label that is printed once over its rows, where the blanks can mean little else."""
    if len(columns) < 2 or "" not in columns[0].labels or columns[0].at(0) == "":
        return list(columns)
    filled, ditto = [], np.ones(len(columns[0]), dtype=bool)
    for column in columns[:-1]:
        ditto &= column.rows_with([""])
        filled.append(column.take(np.maximum.accumulate(np.where(ditto, 0, np.arange(len(ditto))))))
    filled.append(columns[-1])
    blank = columns[0].rows_with([""])
    once_each = blank[1:].all() or ((blank[:-1] & ~blank[1:]).any() and all_distinct([columns[0].take(~blank)]))
    return filled if (once_each or not all_distinct(columns)) and all_distinct(filled) else list(columns)


def split_subtotals(columns: Sequence[Column]) -> list[Column]:
    """Read a pivot table's `North Total`, which has nothing in the next column, as North over all of that column."""
    columns = list(columns)
    for i, (outer, inner) in enumerate(itertools.pairwise(columns)):
        if "" not in inner.labels:
            continue
        stems = {label: label[:-6] for label in outer.labels if _word(label).endswith(" total")}
        stems = {label: stem for label, stem in stems.items() if stem in outer.labels}
        rows = outer.rows_with(stems)
        if stems and inner.take(rows).rows_with([""]).all():
            columns[i] = columns[i].relabel(lambda label, stems=stems: stems.get(label, label))  # type: ignore[misc]
            codes = np.where(rows, len(inner.labels), inner.codes)
            columns[i + 1] = replace(inner, codes=codes, labels=[*inner.labels, "Total"]).relabel(lambda label: label)
    return columns


def find_totals(
    columns: Sequence[Column],
    stated: Sequence[tuple[str, ...] | None],
    given: Totals,
    ranges: tuple[Reals, Reals],
) -> tuple[list[list[Hashable]], list[str]]:
    """Return the totals in each column of a confidential table, and notes on doubtful labels that stay categories.

    The user's word comes first, then what the file states, then the word list. `ranges` bound each row's figure.
    """
    found: list[list[Hashable]] = []
    doubtful: list[list[Hashable]] = []
    for column, metadata in zip(columns, stated, strict=True):
        kept = _matches(given.categories, column)
        sure = _matches(given.totals, column) or _matches([("", label) for label in metadata or ()], column)
        sure = [label for label in sure if label not in kept]
        hints = [] if sure or metadata is not None else _possible_totals(column, kept)
        found.append(sure or [label for label in hints if is_total_word(label)])
        blank = [""] if "" not in (*kept, *sure) and column.rows_with([""]).any() else []
        doubtful.append(blank + ([] if found[-1] else hints))
    notes: list[str] = []
    for axis, column in enumerate(columns):
        for label in doubtful[axis][:8]:
            alone = not found[axis] and _adds_up(columns, axis, label, *ranges)
            if alone:
                found[axis].append(label)
            elif label != "":
                way = Remedy("If it is the total, add", totals=[f"{column.name}={label}"])
                cause = "does not add up as a total, and was read as a category."
                notes.append(Note(f"{quoted(label)} in {quoted(column.name)} {cause}", way))
        if not found[axis] and not doubtful[axis] and stated[axis] is None:
            notes += _unnamed_totals(columns, axis, given, ranges)
    # In the row `Total,,57` the blank is a total too.
    for axis, column in enumerate(columns):
        if "" in doubtful[axis] and "" not in found[axis] and any(found):
            beside = np.any([other.rows_with(labels) for other, labels in zip(columns, found, strict=True)], axis=0)
            if beside[column.rows_with([""])].all():
                found[axis].append("")
    return found, notes


def _unnamed_totals(columns: Sequence[Column], axis: int, given: Totals, ranges: tuple[Reals, Reals]) -> list[str]:
    """Point out a first or last label, such as England, whose figures are the sums of the others.

    A total that is read as a category lets exposed cells pass as safe, so where chance is unlikely the user must say.
    """
    column, (lower, upper) = columns[axis], ranges
    for label in dict.fromkeys((column.at(-1), column.at(0))) if len(column.labels) > 2 else ():
        own = column.rows_with([label])
        # Ranges add up too easily, and so does a single figure.
        exact = own & (lower == upper)
        telling = exact.sum() > 1 and lower[own].max() >= lower.max() and not given.keeps(column, label)
        if telling and _adds_up(columns, axis, label, lower, upper):
            way = Remedy("If it is the total, add", totals=[f"{column.name}={label}"])
            if _exact_sums(columns, axis, own, lower, upper) >= (2 if (lower == upper).all() else 1):
                raise InputError(
                    f"The figures of {quoted(label)} in {quoted(column.name)} are the sums of the others.",
                    way,
                    Remedy("If it is a category, add", not_totals=[f"{column.name}={label}"]),
                )
            cause = "could be the sum of the others, but was read as a category."
            return [Note(f"{quoted(label)} in {quoted(column.name)} {cause}", way)]
    return []


def _exact_sums(columns: Sequence[Column], axis: int, own: np.ndarray, lower: Reals, upper: Reals) -> int:
    """Count the sizeable figures in these rows that are exactly the sum of two or more others in their line."""
    line = row_keys([column.codes for column in (*columns[:axis], *columns[axis + 1 :])], len(own))
    least, most, parts = (np.bincount(line, np.where(own, 0, each))[line] for each in (lower, upper, lower > 0))
    return int((own & (lower >= _BEYOND_CHANCE) & (parts > 1) & (least == lower) & (most == lower)).sum())


def _possible_totals(column: Column, kept: Sequence[Hashable]) -> list[Hashable]:
    possible = set(filter(may_be_total, hinting(column.labels))).difference(kept)
    return [label for label in column.used().labels if label in possible] if possible else []


def shown(label: Hashable) -> Hashable:
    return BLANK if label == "" else label


def _adds_up(columns: Sequence[Column], axis: int, label: Hashable, lower: Reals, upper: Reals) -> bool:
    """Tell whether the figures with this label can each be the sum of the others in their line."""
    own = columns[axis].rows_with([label])
    part, kept = ~own, []
    for column in (*columns[:axis], *columns[axis + 1 :]):
        summed = column.rows_with(["", label])
        if summed[own].all() and not summed.all():  # the row `All,,57` sums over this column too
            part &= ~summed
        else:
            kept.append(column.codes)
    line = row_keys(kept, len(own))
    lines = int(line.max()) + 1
    least, most, parts = (np.bincount(line[part], weights, lines) for weights in (lower[part], upper[part], None))
    own &= parts[line] > 0
    fits = (lower[own] <= most[line[own]] + 1e-6) & (least[line[own]] <= upper[own] + 1e-6)
    # Two categories may be equal by chance, so a single part is no evidence unless it is hidden.
    telling = (lower[own] > 0) & ((parts > 1) | (least < most))[line[own]]
    return bool(fits.all() and telling.any())
