"""Amounts that add up to another, as home and export sales do to turnover.

An outsider bounds the sum by the bounds of its parts, which can be tighter than the sum's own table allows. So each
part takes a share of the sum's levels. The parts can move at the same time, and the sum then moves by all the shares.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from disclosure.phrases import listed, quoted
from disclosure.protection.contributions import Contributions
from disclosure.protection.draft import Draft
from disclosure.tables.nodes import distinct_rows, locate


def with_shared_levels(drafts: list[Draft]) -> tuple[list[Draft], list[str]]:
    """Return the drafts of several amounts with the levels that their sums call for, and a note on each sum."""
    amounts = [draft.request.contributions for draft in drafts if draft.request.contributions is not None]
    drafts, notes = list(drafts), []
    for total, parts in _sums(amounts):
        for part in parts:
            drafts[part] = _with_share(drafts[part], drafts[total], [drafts[other] for other in parts])
        names = listed((amounts[part].name for part in parts), len(parts))
        notes.append(f"{quoted(amounts[total].name)} is the sum of {names}, so each takes a share of its protection.")
    return drafts, notes


def _sums(amounts: list[Contributions]) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Yield each amount with each least set of others that adds up to it in every cell, the widest sums first."""
    if len(amounts) < 3:
        return
    _, places = distinct_rows(np.concatenate([one.cells for one in amounts]))
    size = places.max() + 1
    ends = np.cumsum([len(one.cells) for one in amounts])[:-1]
    pairs = list(zip(amounts, np.split(places, ends), strict=True))
    sums = np.array([np.bincount(cells, one.amounts / 10 ** (one.decimals or 0), size) for one, cells in pairs])
    # Each record's amounts may have been rounded on their own.
    slack = sum(np.bincount(cells, minlength=size) / 10 ** (one.decimals or 0) for one, cells in pairs) / 2
    slack = np.minimum(slack, 0.01 * np.abs(sums).max(axis=0))
    grand, found = sums.sum(axis=1), []
    for total, count in itertools.product(np.argsort(-np.abs(grand)).tolist(), range(2, len(amounts))):
        others = [other for other in range(len(amounts)) if other != total and sums[other].any()]
        for parts in itertools.combinations(others, count):
            close = abs(grand[list(parts)].sum() - grand[total]) <= slack.sum()
            if close and (np.abs(sums[list(parts)].sum(axis=0) - sums[total]) <= slack).all():
                found.append((total, parts))
    yield from found


def _with_share(part: Draft, total: Draft, parts: list[Draft]) -> Draft:
    """Each part's share is that of its size, so none is asked to fall below zero."""
    figures = np.flatnonzero(total.primary)
    sizes = np.zeros((len(parts), len(figures)))
    for row, other in zip(sizes, parts, strict=True):
        at = locate(total.nodes[figures], other.nodes)
        row[:] = np.abs(other.values[at]) * (at >= 0) / _unit(other)
    places = locate(total.nodes[figures], part.nodes)
    own = np.abs(part.values[places]) * (places >= 0) / _unit(part)
    shares = own / np.maximum(sizes.sum(axis=0), 1e-12)
    wanted = np.ceil(total.levels[:, figures] / _unit(total) * shares * _unit(part) - 1e-9).astype(np.int64)
    places, figures, wanted = places[own > 0], figures[own > 0], wanted[:, own > 0]
    levels, reasons = part.levels.copy(), part.reasons.copy()
    levels[:, places] = np.maximum(levels[:, places], wanted)
    levels[0] = np.minimum(levels[0], part.values - part.request.least_hidden)
    reasons[places] = np.where(part.primary[places], reasons[places], total.reasons[figures])
    return replace(part, levels=levels, reasons=reasons, hidden=part.hidden | (reasons > 0))


def _unit(draft: Draft) -> int:
    return int(10 ** (draft.request.decimals or 0))
