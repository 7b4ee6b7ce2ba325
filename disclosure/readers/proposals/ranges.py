"""Sums that labels spell out, as 0-17 is the sum of 0-4 and 5-17."""

import math
import re

from disclosure.readers.proposals.forest import Cue, Forest

_WORDS = r"(?:[a-z]+ )?"
_UNIT = r"(?: ?[a-z]+)?"
_BETWEEN = re.compile(rf"{_WORDS}(\d+) ?(?:-|\u2013|to|_) ?(\d+){_UNIT}")
_FROM = re.compile(rf"{_WORDS}(\d+){_UNIT} ?(?:\+|plus|(?:and|or|&) (?:over|more|older|above)){_UNIT}")
_UNDER = re.compile(rf"{_WORDS}(?:under|below|less than|<) ?(\d+){_UNIT}")
_SINGLE = re.compile(rf"{_WORDS}(\d+){_UNIT}")
_MOST_LABELS = 500


def by_ranges(forest: Forest, owner: int) -> None:
    """A band is the sum of narrower ones that cover it without a gap. The narrowest bands are tried first."""
    labels = forest.below[owner]
    ends = {label: _ends(forest.names[0][label].casefold()) for label in labels if len(labels) <= _MOST_LABELS}
    bands = {label: own for label, own in ends.items() if own is not None}
    for parent in sorted(bands, key=lambda label: (bands[label][1] - bands[label][0], -bands[label][0])):
        first, last = bands.get(parent, (0, 0))
        if first == last:
            continue
        inside = [part for part, own in bands.items() if part != parent and first <= own[0] and own[1] <= last]
        parts: list[int] = []
        for part in sorted(inside, key=lambda part: (bands[part][0], -bands[part][1])):
            if bands[part][0] == (bands[parts[-1]][1] + 1 if parts else first):
                parts.append(part)
        if len(parts) > 1 and bands[parts[-1]][1] == last and forest.is_free(parent):
            fit = forest.lines.test(parent, parts)
            if fit.holds or fit.confirmed():
                forest.adopt(owner, [(parent, parts)], Cue.WORDS)
                bands = {label: own for label, own in bands.items() if label not in parts}


def _ends(label: str) -> tuple[int, float] | None:
    if len(label) > 30:
        return None
    under = _UNDER.fullmatch(label)
    if under is not None:
        return 0, int(under[1]) - 1
    between = _BETWEEN.fullmatch(label)
    if between is not None:
        return (int(between[1]), int(between[2])) if int(between[1]) < int(between[2]) else None
    start = _FROM.fullmatch(label)
    if start is not None:
        return int(start[1]), math.inf
    single = _SINGLE.fullmatch(label)
    return None if single is None else (int(single[1]), int(single[1]))
