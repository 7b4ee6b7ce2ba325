"""All proposers of sums for one variable, from the strongest cue to none."""

import copy
from collections.abc import Sequence

from disclosure.readers.proposals.breakdowns import by_blocks, by_equal_runs, by_runs
from disclosure.readers.proposals.figures import by_figures, by_repeats
from disclosure.readers.proposals.forest import TOP, Cue, Doubt, Forest
from disclosure.readers.proposals.lines import BEYOND_CHANCE
from disclosure.readers.proposals.outlines import by_codes, by_indent, by_level, by_of_which, by_parents
from disclosure.readers.proposals.ranges import by_ranges
from disclosure.readers.proposals.typography import by_capitals, by_prefixes
from disclosure.readers.proposals.words import by_words, cued

_PROPOSERS = (by_parents, by_indent, by_of_which, by_codes, by_ranges, by_level, by_words, by_capitals, by_figures)
_MOST_SEARCHED = 200  # groups, within each of which the figures alone are searched


def grow(forest: Forest, total: int | None, blocks: Sequence[int], *, named_blocks: bool) -> tuple[Forest, int | None]:
    """Adopt the sums that the figures bear out, and return the label that is the total of all, if one is.

    `total` is a plain total, which is in no list of `below`. If the figures contradict it and it is no subtotal, it
    stays the total, for the audit to report. `blocks` are the groups that an outer column makes.
    """
    if total is not None and _is_flat(forest, total):
        return forest, total
    forest, total = _grow(forest, total, blocks, named_blocks=named_blocks)
    if not (blocks or forest.breakdowns or total in forest.below):
        by_prefixes(forest, total)
    return forest, total


def _grow(forest: Forest, total: int | None, blocks: Sequence[int], *, named_blocks: bool) -> tuple[Forest, int | None]:
    flat = copy.deepcopy(forest) if total is not None and _holds(forest, total) else None
    settled = {one.parent for one in forest.sums if one.cue == Cue.STATED or (one.fit.instances and one.fit.holds)}
    for owner in [owner for owner in forest.below if owner != TOP and owner not in settled]:
        _within_group(forest, owner)
    whole = total is not None and _holds(forest, total)
    if blocks and not whole and by_blocks(forest, forest.below[TOP], total, named=named_blocks):
        return forest, next(iter(forest.below[TOP]), total)
    if total is None:
        _total_of_breakdowns(forest)
    for proposer in _PROPOSERS:
        if total is None or not _is_flat(forest, total):
            proposer(forest, TOP)
    if total is None:
        by_repeats(forest)
        total = _find_total(forest)
        if total is None and not forest.sums:
            by_equal_runs(forest)
        return forest, total
    if _holds(forest, total):
        # A label that added up all the others would equal the total.
        forest.doubts = [one for one in forest.doubts if not _rivals(forest, total, one)]
        return forest, total
    if flat is not None:
        return flat, total
    if forest.lines.test(total, forest.below[TOP]).confirmed():
        return forest, total
    by_runs(forest, total, Cue.WORDS)
    if total in forest.below and forest.below[TOP]:  # a subtotal, beside labels that count something else
        forest.below[TOP].append(total)
        return forest, None
    return forest, total


def _holds(forest: Forest, total: int) -> bool:
    return forest.lines.test(total, forest.below[TOP]).holds


def _rivals(forest: Forest, total: int, doubt: Doubt) -> bool:
    """Tell whether a label is suspected of summing all the others, though it differs from their printed total."""
    of_all = {doubt.label, *doubt.parts} == set(forest.below[TOP])
    return of_all and not forest.lines.test(total, [doubt.label]).holds


def _is_flat(forest: Forest, total: int) -> bool:
    """A total that is plainly the sum of all labels leaves no room for a subtotal among them."""
    fit = forest.lines.test(total, forest.below[TOP])
    return fit.holds and fit.confirmed(BEYOND_CHANCE)


def _within_group(forest: Forest, owner: int) -> None:
    before = len(forest.sums)
    printed = forest.lines.present[owner].copy()
    for proposer in _PROPOSERS if len(forest.below) < _MOST_SEARCHED else _PROPOSERS[:-1]:
        if len(forest.below[owner]) > 1:
            proposer(forest, owner)
    if len(forest.sums) > before and not any(one.parent == owner and one.fit.instances for one in forest.sums):
        forest.lines.present[owner] = False  # its figures were added up from rows that overlap
        forest.lines.narrow(owner, forest.below[owner], rest=False)
        forest.lines.present[owner] |= printed


def _total_of_breakdowns(forest: Forest) -> None:
    """A lone `All pupils` that the other labels exceed may be the sum of each of several runs of them."""
    labels = forest.below[TOP]
    cues = cued(forest, [labels[0], labels[-1]]) if labels and not forest.depths else set()
    if len(cues) == 1 and len(cued(forest, labels)) == 1:
        (parent,) = cues
        trial = copy.deepcopy(forest)
        if not forest.lines.test(parent, [label for label in labels if label != parent]).within:
            by_runs(trial, parent, Cue.WORDS)
        if trial.below[TOP] == [parent]:
            vars(forest).update(vars(trial))


def _find_total(forest: Forest) -> int | None:
    """Look for further breakdowns of the largest sum. A sum that is left alone at the top is the total."""
    found = {one.parent: one for one in forest.sums if one.cue != Cue.COLUMNS}
    tops = [label for label in forest.below[TOP] if label in found]
    if tops and len(forest.below[TOP]) > 2:
        parent = max(tops, key=lambda label: forest.lines.lower[label].sum())
        by_runs(forest, parent, Cue.WORDS if found[parent].cue == Cue.WORDS and len(tops) == 1 else Cue.FIGURES)
    forest.doubts += [Doubt(label, Cue.WORDS) for label in sorted(cued(forest, forest.below[TOP]))]
    tops = forest.below[TOP]
    return tops[0] if len(tops) == 1 and tops[0] in found else None
