"""Labels that may be sums and were read as categories, and whether the other reading would give a figure away."""

from collections.abc import Collection, Iterator

import numpy as np

from disclosure.errors import Choose, Note, Remedy
from disclosure.phrases import listed, quoted
from disclosure.readers.proposals.forest import Cue, Doubt, Forest
from disclosure.readers.proposals.lines import Lines
from disclosure.readers.proposals.words import cued
from disclosure.readers.structure.log import Log

_MOST_LISTED, _MOST_TESTED = 8, 200
_CLOSE = 4  # a range no wider than this is as good as known


def describe_doubts(forest: Forest, totals: Collection[int], name: str, log: Log) -> None:
    doubts: dict[int, list[Doubt]] = {}
    for one in forest.doubts:
        if one.label not in forest.below and one.label not in totals:
            doubts.setdefault(one.label, []).append(one)
    for number, own in enumerate(doubts.values()):
        exposing = (one for one in own if number < _MOST_TESTED and _would_expose(forest, one))
        worst = next(exposing, None)
        doubt = worst or own[-1]
        label = forest.names[0][doubt.label]
        cause = "could be the sum of the others, but" if doubt.fits else "does not add up as a total, and"
        text = f"{quoted(label)} in {quoted(name)} {cause} was read as a category."
        ways = [Remedy("If it is the total, add", totals=[f"{name}={label}"])]
        if doubt.cue == Cue.CAPITALS:
            parts = [forest.names[0][part] for part in doubt.parts]
            text = (
                f"{quoted(label)} in {quoted(name)} could be the sum of {listed(parts, 4)}, but was read as a category."
            )
            ways = [Remedy("If it is their sum, add", parts=[f"{name}:{label}={'+'.join(parts)}"])]
        elif doubt.cue != Cue.FIGURES:
            ways.append(Remedy("or name its parts with", parts=Choose(f"{label}=A+B")))
        if worst is not None:
            ways.append(Remedy("If it is a category, add", not_totals=[f"{name}={label}"]))
            log.doubt("a label that may be a total", Note(f"{text} As a sum it gives a hidden figure away.", *ways))
        elif number < _MOST_LISTED:
            log.notes.append(Note(text, *ways))
    _describe_alike(forest, name, log)


def _describe_alike(forest: Forest, name: str, log: Log) -> None:
    for whole, parts in forest.alike[:_MOST_TESTED]:
        lines = forest.lines.grouped([whole, *([part] for part in parts)])
        if _exposes(lines, 0, list(range(1, len(parts) + 1))):
            first, second = (listed((forest.names[0][label] for label in run), 3) for run in (parts, whole))
            text = Note(
                f"In {quoted(name)}, {first} could count the same people as {second}, but were read as other people. "
                "As a breakdown they give a hidden figure away.",
                Remedy(
                    "If they are one, give their total a row, and name each breakdown with", parts=Choose("Total=A+B")
                ),
                Remedy("If they are not, add", flat=[name]),
            )
            log.doubt("labels that may be breakdowns of one total", text)
            return


def _would_expose(forest: Forest, doubt: Doubt) -> bool:
    fewest = 1 if doubt.cue == Cue.CAPITALS else 2
    return any(_exposes(forest.lines, doubt.label, run) for run in _readings(forest, doubt) if len(run) >= fewest)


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
    fit = lines.test(parent, parts)
    if 2 * (fit.over - fit.slight) > fit.instances:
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
