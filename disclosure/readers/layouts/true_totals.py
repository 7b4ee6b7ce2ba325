"""The totals of a confidential table, whose figures are all known."""

from collections.abc import Hashable, Sequence

import numpy as np

from disclosure.errors import InputError, Note, Remedy
from disclosure.phrases import quoted
from disclosure.readers.layouts.totals import Totals, hinting, is_total_word, matching, may_be_total
from disclosure.readers.text.columns import Column, row_keys
from disclosure.tables.arrays import Reals

# Smaller counts often equal the sum of their neighbours by chance.
_BEYOND_CHANCE = 20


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
        kept = matching(given.categories, column)
        sure = matching(given.totals, column) or matching([("", label) for label in metadata or ()], column)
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
