"""Sums that only the spelling of labels suggests: NORTH above Ash and Birch, or `Sex: Female` beside `Age: 0-15`."""

import itertools
import re

import numpy as np

from disclosure.readers.proposals.forest import TOP, Cue, Doubt, Forest
from disclosure.readers.proposals.lines import Fit, Lines

_PREFIX = re.compile(r"(\D.*?)(:\s*|\s*=\s*|\s[-\u2013\u2014/|]\s)\S")
_WORD = re.compile(r"\b[^\W\d_]{2,}\b")  # which a code such as NP10 8RD lacks
_MOST_PREFIXES = 40
_NEARLY = 0.9


def by_capitals(forest: Forest, owner: int) -> None:
    """A label in capitals may be the sum of those up to the next, or it may be an abbreviation."""
    labels, lines = forest.below[owner], forest.lines
    # A label that comes again in another group has that group's name before it.
    names = {label: forest.names[0][label].rpartition(" / ")[2] for label in labels}
    capitals = {label for label, name in names.items() if name.isupper() and _WORD.search(name)}
    if not capitals or all(name == name.upper() for name in names.values()):
        return
    readings = [_headed_runs(forest, order, capitals) for order in (labels, labels[::-1]) if order[0] in capitals]
    tested = [
        (runs, [lines.test(parent, parts) for parent, parts in runs])
        for runs in readings
        if 2 * len(runs) >= len(capitals)
    ]
    for runs, fits in sorted(tested, key=lambda reading: sum(reading[1], Fit()).chance):
        fit = sum(fits, Fit())
        if fit.confirmed() and all(one.holds or one.confirmed() for one in fits) and len(runs) > 1:
            forest.adopt(owner, runs, Cue.CAPITALS)
            return
    for runs, fits in tested:
        fitting = [run for run, fit in zip(runs, fits, strict=True) if fit.misses == fit.slight]
        if 2 * len(fitting) < len(runs):
            continue
        heads = [parent for parent, _ in runs]
        ends = {labels[0], labels[-1]} & capitals
        fitting += [(end, heads) for end in sorted(ends.difference(heads)) if lines.test(end, heads).holds]
        forest.doubts += [Doubt(parent, Cue.CAPITALS, tuple(parts), fits=True) for parent, parts in fitting]


def _headed_runs(forest: Forest, order: list[int], capitals: set[int]) -> list[tuple[int, list[int]]]:
    starts = [place for place, label in enumerate(order) if label in capitals]
    runs = [(order[start], sorted(order[start + 1 : end])) for start, end in itertools.pairwise([*starts, len(order)])]
    return [(parent, parts) for parent, parts in runs if parts and forest.is_free(parent)]


def by_prefixes(forest: Forest, total: int | None) -> None:
    """Labels that share a prefix may be one breakdown of everybody, or one region's share of them."""
    found: dict[str | int, list[int]] = {}
    for label in forest.below[TOP]:
        prefix = _PREFIX.match(forest.names[0][label])
        found.setdefault(prefix[1] if prefix else label, []).append(label)
    groups = list(found.values())
    several = [group for group in groups if len(group) > 1]
    if len(several) < 2 or len(groups) > _MOST_PREFIXES:
        return
    groups += [] if total is None else [[total]]
    added = forest.lines.grouped(groups)
    fullest = max(range(len(groups)), key=lambda i: (np.isfinite(added.upper[i]).sum(), added.lower[i].sum()))
    fits = [added.test(fullest, [other]) for other in range(len(groups)) if other != fullest]
    fit = sum(fits, Fit())
    if fit.holds and fit.confirmed() and groups == several and not (forest.lines.lower < 0).any():
        for group in groups:
            forest.split(TOP, group, Cue.PREFIX)
        return
    mostly = 2 * sum(one.misses == one.slight or one.confirmed() for one in fits) > len(fits)
    for one, other in itertools.permutations(range(len(groups)), 2):
        pair = added.test(one, [other])
        fitting = pair.misses == pair.slight or pair.confirmed()
        if len(groups[other]) > 1 and fitting and (mostly or (one == fullest and _nearly_all(added, other, one))):
            forest.alike.append((groups[one], groups[other]))


def _nearly_all(lines: Lines, part: int, whole: int) -> bool:
    return bool(lines.lower[part].sum() >= _NEARLY * lines.lower[whole].sum())
