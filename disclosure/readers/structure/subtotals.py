"""Subtotal rows in a confidential table, such as `Total East`, which would count their people twice."""

from collections.abc import Hashable, Sequence

import numpy as np

from disclosure.errors import Note, Remedy
from disclosure.phrases import counted, listed, quoted
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import Totals, is_total_word
from disclosure.readers.proposals.forest import TOP, Forest, Sum
from disclosure.readers.proposals.lines import BEYOND_CHANCE, Lines
from disclosure.readers.proposals.words import by_words, is_strong, suggests_sum
from disclosure.readers.text.columns import Column, as_text, determines, row_keys
from disclosure.tables.arrays import Integers

_MOST_FIGURES = 30_000_000


def without_subtotals(printed: Printed, counts: Integers, given: Totals) -> tuple[Printed, Integers]:
    """Leave out the rows that a name calls the sum of a run of others, and that are exactly so in every line."""
    for name in [column.name for column in printed.labels if column.name not in printed.totals]:
        column = next(column for column in printed.labels if column.name == name)
        if not any(suggests_sum(label) and not is_total_word(label) for label in column.labels):
            continue
        others = [other for other in printed.labels if other is not column and not determines(column, other)]
        found = _subtotals(column, others, counts, given)
        if found:
            kept = ~column.rows_with(found)
            text = f"Checked and left out {counted(int((~kept).sum()), 'subtotal')}: {listed(found)} in {quoted(name)}."
            way = Remedy("If one is a category, name it as in", not_totals=[f"{name}={found[0]}"])
            printed = printed.take(kept).noting(Note(text, way))
            codes = [code for code, label in enumerate(column.labels) if label not in found]
            printed = printed.with_label(column.take(kept).keep(codes))
            counts = counts[kept]
    return printed, counts


def _subtotals(column: Column, others: Sequence[Column], counts: Integers, given: Totals) -> list[Hashable]:
    names = [as_text(label) for label in column.labels]
    line = row_keys((other.codes for other in others), len(column))
    shape = len(names), int(line.max()) + 1
    if shape[0] * shape[1] > _MOST_FIGURES:
        return []
    at = column.codes.astype(np.int64) * shape[1] + line
    figures = np.bincount(at, counts, shape[0] * shape[1]).reshape(shape)
    present = np.bincount(at, minlength=figures.size).reshape(shape) > 0
    order = column.codes[np.sort(np.unique(column.codes, return_index=True)[1])].tolist()
    labels = [code for code in order if names[code] and not is_total_word(names[code])]
    denied = frozenset(given.called(column.name, names, totals=False))
    forest = Forest(
        [names], Lines(figures.astype(float), figures.astype(float), present, step=0), {TOP: labels}, denied=denied
    )
    by_words(forest, TOP)
    # The sum of all others is a total, which is checked as one.
    sums = [one for one in forest.sums if len(forest.under([one.parent])) < len(labels) and _is_sure(forest, one)]
    if all(len(one.parts) == 1 for one in sums):  # two categories may be equal by chance
        return []
    return [column.labels[code] for code in sorted(one.parent for one in sums)]


def _is_sure(forest: Forest, one: Sum) -> bool:
    """Leaving out a real category loses its people, so a weak word such as All needs figures beyond chance."""
    fit = one.fit
    return fit.holds and fit.instances > 0 and (is_strong(forest, one.parent) or fit.confirmed(BEYOND_CHANCE))
