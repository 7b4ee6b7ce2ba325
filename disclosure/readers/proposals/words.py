"""Sums that a name suggests, such as `Total East` or `All pupils`."""

import re
from collections.abc import Sequence

from disclosure.readers.layouts.totals import TOTAL_WORD, hinting, may_be_total
from disclosure.readers.proposals.forest import Cue, Forest
from disclosure.readers.proposals.lines import Fit

# `All` also begins the names of real categories, such as All Saints. These words seldom do.
_STRONG = re.compile(f"summe|{TOTAL_WORD}", re.IGNORECASE)
_INSIDE = re.compile(r"\b(sub-?)?total\b", re.IGNORECASE)
_LONGEST_SEARCH = 60
_LONG_RUN, _MOST = 4, 0.8

Proposal = tuple[int, list[int], Fit]


def cued(forest: Forest, labels: Sequence[int]) -> set[int]:
    """Return the labels whose name, or another name beside it, suggests a sum."""
    found: set[int] = set()
    for names in forest.names:
        cues = set(filter(suggests_sum, hinting([names[label] for label in labels])))
        found.update(label for label in labels if names[label] in cues)
    return set(filter(forest.is_free, found))


def suggests_sum(name: object) -> bool:
    return may_be_total(name) or (isinstance(name, str) and "total" in name.lower() and bool(_INSIDE.search(name)))


def by_words(forest: Forest, owner: int) -> None:
    """Such a label is the sum of all others, or of a run of labels just above or just below it."""
    cues = cued(forest, forest.below[owner])
    for _ in range(3):
        labels = forest.below[owner]
        cues = set(filter(forest.is_free, cues.intersection(labels)))
        if not cues or _over_all(forest, owner, cues, confirmed=len(cues) > 1):
            return
        readings = [_runs(forest, order, cues) for order in (labels, labels[::-1])]
        best = max(readings, key=lambda one: (sum(fit.confirmed() for *_, fit in one), sum(len(p) for _, p, _ in one)))
        if not best:
            break
        forest.adopt(owner, [(parent, sorted(parts)) for parent, parts, _ in best], Cue.WORDS)
    _over_all(forest, owner, set(filter(forest.is_free, cues.intersection(forest.below[owner]))), confirmed=False)


def _over_all(forest: Forest, owner: int, cues: set[int], *, confirmed: bool) -> bool:
    for parent in sorted(cues)[:8]:
        parts = [label for label in forest.below[owner] if label != parent]
        fit = forest.lines.test(parent, parts)
        if not fit.holds and _sums_one_side(forest, owner, parent):
            continue
        allowed = bool(parts) and _allowed(forest, parent, parts, fit)
        if (fit.confirmed() and (len(parts) > 1 or allowed)) or (allowed and not confirmed):
            forest.adopt(owner, [(parent, parts)], Cue.WORDS)
            return True
    return False


def _sums_one_side(forest: Forest, owner: int, parent: int) -> bool:
    """A small row after a total makes it miss the sum of all others narrowly, as if by rounding."""
    labels = forest.below[owner]
    at = labels.index(parent)
    fits = (forest.lines.test(parent, side) for side in (labels[:at], labels[at + 1 :]) if len(side) > 1)
    return any(fit.holds and fit.confirmed() for fit in fits)


def _allowed(forest: Forest, parent: int, parts: Sequence[int], fit: Fit) -> bool:
    """Two categories may be equal by chance, so a single printed part bears out only a plain word."""
    if is_strong(forest, parent):
        return fit.holds or (fit.misses == fit.slight and fit.chance < 0)
    if not fit.holds:
        return False
    lines = forest.lines
    several = len(parts) > 1 or parts[0] in forest.below or bool((lines.lower[parts[0]] < lines.upper[parts[0]]).any())
    return several and fit.instances > 0 and bool(lines.lower[parent].any())


def is_strong(forest: Forest, label: int) -> bool:
    """The word must not be lost in the middle of a sentence."""
    words = (names[label].split() for names in forest.names)
    return any(_STRONG.search(" ".join([*own[:2], *own[-1:]])) for own in words)


def _runs(forest: Forest, order: Sequence[int], cues: set[int]) -> list[Proposal]:
    """Read each cue as the sum of labels before it in this order."""
    found: list[Proposal] = []
    stack: list[int] = []
    closed: list[int] = []  # where the sums stand in the stack
    for label in order:
        chosen = _choose(forest, label, stack, closed, last=label == order[-1]) if label in cues else None
        if chosen is not None:
            start, fit = chosen
            found.append((label, stack[start:], fit))
            del stack[start:]
            closed = [*(place for place in closed if place < start), start]
        stack.append(label)
    return found


def _choose(forest: Forest, label: int, stack: list[int], closed: list[int], *, last: bool) -> tuple[int, Fit] | None:
    run = closed[-1] + 1 if closed else 0
    natural = [run, 0] if len(stack) - run > (1 if last else 0) else [0, run]
    natural = [start for start in dict.fromkeys(natural) if start < len(stack)]
    others = range(len(stack) - 2, max(-1, len(stack) - _LONGEST_SEARCH), -1)
    fits: dict[int, Fit] = {}
    for start in dict.fromkeys([*natural, *closed[::-1][:_LONGEST_SEARCH], *others]):
        fits[start] = forest.lines.test(label, stack[start:])
        if fits[start].holds and fits[start].confirmed() and start in natural:
            return start, fits[start]
    # Wide ranges let a run that drops its small members come closer than the true one.
    shortest = run if run in fits and fits[run].holds else len(stack)
    confirmed = [start for start, fit in fits.items() if start <= shortest and fit.confirmed()]
    confirmed = [start for start in confirmed if fits[start].holds or not _outgrown(forest, label, stack[start:])]
    if confirmed:
        start = min(confirmed, key=lambda start: (fits[start].misses, fits[start].residual, start))
        if fits[start].holds or not any(fits[other].holds for other in natural):
            return start, fits[start]
    allowed = [start for start in natural if _allowed(forest, label, stack[start:], fits[start])]
    if allowed and (is_strong(forest, label) or closed or last or _mostly_printed(forest, label, stack[allowed[0] :])):
        return allowed[0], fits[allowed[0]]
    return None


def _outgrown(forest: Forest, parent: int, parts: list[int]) -> bool:
    """Tell whether one part, wherever it differs from the sum, is larger. It is then the sum, and the rest is small."""
    lines = forest.lines
    largest = parts[int(lines.lower[parts].sum(axis=1).argmax())]
    both = lines.present[parent] & lines.present[largest]
    larger, smaller = lines.lower[largest] > lines.upper[parent], lines.upper[largest] < lines.lower[parent]
    return bool(larger[both].any() and not smaller[both].any())


def _mostly_printed(forest: Forest, parent: int, parts: list[int]) -> bool:
    """Hidden figures let any run fit. One whose printed figures make up most of the sum is no accident."""
    lower = forest.lines.lower
    return len(parts) >= _LONG_RUN and bool(lower[parts].sum() > _MOST * lower[parent].sum())
