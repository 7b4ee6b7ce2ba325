"""What a pivot table leaves to the eye: outer labels that are printed once, and subtotals such as `North Total`."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from disclosure.readers.layouts.totals import plain_word
from disclosure.readers.text.columns import Column, all_distinct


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
        stems = {label: label[:-6] for label in outer.labels if plain_word(label).endswith(" total")}
        stems = {label: stem for label, stem in stems.items() if stem in outer.labels}
        rows = outer.rows_with(stems)
        if stems and inner.take(rows).rows_with([""]).all():
            columns[i] = columns[i].relabel(lambda label, stems=stems: stems.get(label, label))  # type: ignore[misc]
            codes = np.where(rows, len(inner.labels), inner.codes)
            columns[i + 1] = replace(inner, codes=codes, labels=[*inner.labels, "Total"]).relabel(lambda label: label)
    return columns
