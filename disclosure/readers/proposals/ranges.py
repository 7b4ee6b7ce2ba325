"""Sums that labels spell out, as 0-17 is the sum of 0-4 and 5-17."""

import math
import re

from disclosure.readers.proposals.forest import Cue, Forest

_WORDS = r"(?:[a-z]+ )?"
_UNIT = r"(?: ?[a-z]+)?"
_AND_OVER = r"(?:and|or|&) (?:over|more|older|above)|und (?:mehr|älter)|(?:et|ou) plus|[yo] más|(?:en|of) ouder"
_BETWEEN = re.compile(rf"{_WORDS}(\d+) ?(?:-|\u2013|to|_|bis|à|a|tot en met) ?(\d+){_UNIT}")
_UP_TO = re.compile(rf"{_WORDS}(\d+) (?:bis unter|to under|à moins de|tot) (\d+){_UNIT}")
_FROM = re.compile(rf"{_WORDS}(\d+){_UNIT} ?(?:\+|plus|{_AND_OVER}){_UNIT}")
_UNDER = re.compile(rf"{_WORDS}(?:under|below|less than|unter|moins de|menos de|<) ?(\d+){_UNIT}")
_SINGLE = re.compile(rf"{_WORDS}(\d+){_UNIT}")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = re.compile(rf"({'|'.join(_MONTHS)})(?:uary|ruary|ch|il|e|y|ust|t?ember|ober)?")
_QUARTER = re.compile(r"(?:q|quarter )([1-4])")
_DIAGNOSES = re.compile(r"([a-z])(\d\d)(?: ?[-\u2013] ?([a-z])(\d\d))?")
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
        # An open band, such as "under 18", reaches only as far as the list does.
        first = first or min((bands[part][0] for part in inside), default=first)
        last = last if last < math.inf else max((bands[part][1] for part in inside), default=last)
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
    # Months count from -13, so that they lie in no band of numbers.
    if (month := _MONTH.fullmatch(label)) is not None:
        return _MONTHS.index(month[1]) - 13, _MONTHS.index(month[1]) - 13
    if (quarter := _QUARTER.fullmatch(label)) is not None:
        return 3 * int(quarter[1]) - 16, 3 * int(quarter[1]) - 14
    if (codes := _DIAGNOSES.fullmatch(label)) is not None:  # such as C00-C14, which count from far below
        first = 100 * ord(codes[1]) + int(codes[2]) - 10**6
        last = first if codes[3] is None else 100 * ord(codes[3]) + int(codes[4]) - 10**6
        return (first, last) if first <= last else None
    under = _UNDER.fullmatch(label)
    if under is not None:
        return 0, int(under[1]) - 1
    up_to = _UP_TO.fullmatch(label)
    if up_to is not None:
        return (int(up_to[1]), int(up_to[2]) - 1) if int(up_to[1]) < int(up_to[2]) else None
    between = _BETWEEN.fullmatch(label)
    if between is not None:
        return (int(between[1]), int(between[2])) if int(between[1]) < int(between[2]) else None
    start = _FROM.fullmatch(label)
    if start is not None:
        return int(start[1]), math.inf
    single = _SINGLE.fullmatch(label)
    return None if single is None else (int(single[1]), int(single[1]))
