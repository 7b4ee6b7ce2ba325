"""Labels that may be sums and were read as categories, and whether the other reading would give a figure away."""

from collections.abc import Collection, Iterator

import numpy as np

from disclosure.errors import Choose, Note, Remedy
from disclosure.phrases import quoted
from disclosure.readers.proposals.forest import Cue, Doubt, Forest
from disclosure.readers.proposals.lines import Lines
from disclosure.readers.proposals.words import cued
from disclosure.readers.structure.log import Log

_MOST_LISTED, _MOST_TESTED = 8, 200
_CLOSE = 4  # a range no wider than this is as good as known


def describe_doubts(forest: Forest, totals: Collection[int], name: str, log: Log) -> None:
    doubts = {one.label: one for one in forest.doubts if one.label not in forest.below and one.label not in totals}
    for number, doubt in enumerate(doubts.values()):
        label = forest.names[0][doubt.label]
        cause = "could be the sum of the others, but" if doubt.fits else "does not add up as a total, and"
        text = f"{quoted(label)} in {quoted(name)} {cause} was read as a category."
        ways = [Remedy("If it is the total, add", totals=[f"{name}={label}"])]
        if doubt.cue != Cue.FIGURES:
            ways.append(Remedy("or name its parts with", parts=Choose(f"{label}=A+B")))
        if number < _MOST_TESTED and any(_exposes(forest.lines, doubt.label, run) for run in _readings(forest, doubt)):
            ways.append(Remedy("If it is a category, add", not_totals=[f"{name}={label}"]))
            log.doubt("a label that may be a total", Note(f"{text} As a sum it gives a hidden figure away.", *ways))
        elif number < _MOST_LISTED:
            log.notes.append(Note(text, *ways))


def _readings(forest: Forest, doubt: Doubt) -> Iterator[list[int]]:
    """Yield the parts that its cue proposed, or else all its siblings, and those up to the next sum on each side."""
    if doubt.parts:
        yield list(doubt.parts)
        return
    siblings = next((labels for labels in forest.below.values() if doubt.label in labels), [doubt.label])
    at = siblings.index(doubt.label)
    yield siblings[:at] + siblings[at + 1 :]
    sums = cued(forest, siblings) | forest.below.keys()
    for side in (siblings[:at][::-1], siblings[at + 1 :]):
        yield side[: next((i for i, label in enumerate(side) if label in sums), len(side))]


def _exposes(lines: Lines, parent: int, parts: list[int]) -> bool:
    """Tell whether the sum, in the lines that it fits, would fix a hidden figure or nearly so.

    A sum that its parts mostly exceed is no reading at all: All Saints is one parish among larger ones.
    """
    fit = lines.test(parent, parts) if len(parts) > 1 else None
    if fit is None or 2 * (fit.over - fit.slight) > fit.instances:
        return False
    fitting = lines.present[parent] & lines.add(parts)[2] & ~lines.missed(parent, parts)
    lower, upper = (ends[[parent, *parts]][:, fitting] for ends in (lines.lower, lines.upper))
    widths = upper - lower
    # No part can move further than the sum leaves room for, upwards or downwards.
    with np.errstate(invalid="ignore"):
        room = np.fmin(upper[0] - lower[1:].sum(axis=0), upper[1:].sum(axis=0) - lower[0])
    widest = widths.max(axis=0, initial=0)
    hidden = widths > widths.min(axis=0, initial=np.inf)
    alone = hidden.sum(axis=0) == 1
    blur = np.where(hidden, 0, widths).sum(axis=0)
    return bool(((alone & (blur < widest)) | (hidden.any(axis=0) & (room <= _CLOSE) & (room < widest))).any())
