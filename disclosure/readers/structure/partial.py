"""Tables that list only some of the categories which another table counts people in."""

from dataclasses import dataclass

import numpy as np

from disclosure.readers.layouts.totals import is_total_word
from disclosure.readers.structure.coded import SUMMED, Coded
from disclosure.tables.nodes import locate


@dataclass(frozen=True)
class Partial:
    """The rows that it lacks are not zero. With `own_total`, its total is the sum of its own categories alone."""

    file: int
    own_total: bool


def partial_tables(coded: Coded, name: str) -> list[Partial]:
    files = coded.having(name)
    if len(files) < 2:
        return []
    labels = {
        file: frozenset(np.flatnonzero(np.bincount(coded.codes[file][name])).tolist()) - {SUMMED} for file in files
    }
    kinds = {own: file for file, own in reversed(labels.items())}
    found = []
    for file in files:
        own = labels[file]
        wider = [other for theirs, other in kinds.items() if own < theirs or (theirs and own.isdisjoint(theirs))]
        wider = [other for other in wider[:8] if own and _counts_others(coded, name, file, other, own)]
        if wider:
            found.append(
                Partial(file, _has_own_total(coded, name, file, max(wider, key=lambda other: len(labels[other]))))
            )
    return found


def _counts_others(coded: Coded, name: str, file: int, other: int, own: frozenset[int]) -> bool:
    """Tell whether the other table has somebody in a category that this one lacks, in a line that both print."""
    rest = [shared for shared in coded.shared(file, other) if shared != name]
    theirs = coded.margin(other, [name, *rest])
    outside = ~np.isin(theirs.keys[:, 0], [SUMMED, *own]) & (theirs.lower > 0)
    return bool((locate(theirs.keys[outside, 1:], coded.margin(file, rest).keys) >= 0).any())


def _has_own_total(coded: Coded, name: str, file: int, other: int) -> bool:
    totals = coded.totals[file][name]
    if not totals:
        return False
    if any(total in coded.labels[name] and not is_total_word(total) for total in totals):
        return True  # another table prints it as a category
    fit = coded.agreement(file, other, [shared for shared in coded.shared(file, other) if shared != name])
    if not fit.holds:
        return not fit.confirmed() and 2 * fit.over > fit.misses
    named_apart = totals != coded.totals[other][name] and not all(map(is_total_word, totals))
    return not fit.telling and (named_apart or coded.codes[file].keys() != coded.codes[other].keys())
