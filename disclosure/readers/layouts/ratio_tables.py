"""A table of percentages that stands beside the table of their counts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from disclosure.readers.layouts import kinds
from disclosure.readers.layouts.printed import Printed, PrintedRatios
from disclosure.readers.text.columns import Column, folded


def without_ratio_tables(tables: Sequence[Printed], ignore: Sequence[str]) -> dict[int, Printed]:
    """Give each such table to the nearest one that has all its labels, as ratios. Return the rest by their places."""
    kept = dict(enumerate(tables))
    shares = [place for place, table in kept.items() if len(tables) > 1 and _holds_ratios(table)]
    for place in shares:
        table = tables[place]
        others = sorted(kept.keys() - set(shares), key=lambda other: abs(other - place + 0.4))
        keys = ((other, _as_labels_of(table, kept[other])) for other in others)
        home, key = next(((other, key) for other, key in keys if key is not None), (None, None))
        if home is None:
            continue
        del kept[place]
        host = kept[home]
        host = replace(host, account=(*host.account, *table.account), warnings=(*host.warnings, *table.warnings))
        name = table.worksheet if table.worksheet not in (None, host.worksheet) else table.name
        assert name is not None
        assert table.values is not None
        if any(kinds.matches(pattern, [name]) for pattern in ignore):
            kept[home] = replace(host, ignored=(*host.ignored, name))
            continue
        positions = np.zeros(len(table), dtype=np.int64) if table.positions is None else table.positions
        ratios = PrintedRatios(name, table.values, table.rows, positions, "", percent=True, key=key, table=table)
        kept[home] = replace(host, ratios=(*host.ratios, ratios))
    return kept


def _holds_ratios(table: Printed) -> bool:
    if table.values is None or table.measures is None:
        return False
    texts = list(filter(kinds.is_numeral, kinds.sample_of(table.values)))
    if texts and all(text.endswith("%") for text in texts):
        return True
    if all(kinds.says_percent(kinds.words_of(name)) for name in table.measures.labels):
        return True
    above = " ".join([table.worksheet or "", *(text for _, text in table.caption)])
    return kinds.says_percent(kinds.words_of(above)) and kinds.mostly_fractions(texts)


def _as_labels_of(table: Printed, host: Printed) -> tuple[Column, ...] | None:
    if len(table.labels) != len(host.labels):
        return None
    key = []
    for column, other in zip(table.labels, host.labels, strict=True):
        same = folded(column.name) == folded(other.name) or not (column.named and other.named)
        if not same or not set(column.used().labels) <= set(other.labels):
            return None
        key.append(replace(column, name=other.name))
    return tuple(key)
