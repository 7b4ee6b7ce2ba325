"""What percentages and rates say of their counts, worked out before the audit proper.

Sums and ratios narrow the ranges in turn. A ratio with a pinned part or whole is then only a range of the other, and
needs no equation. So a long table keeps its n-fold form, or falls into small blocks.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from disclosure.bounds.control import Control, Stopped
from disclosure.bounds.general.propagation import MAX_ROUNDS, tighten
from disclosure.bounds.ledger import DIRECTION, LOWER, UPPER, Infeasible
from disclosure.encoding import Encoding, Program, encode
from disclosure.encoding.encode import without_ratios
from disclosure.encoding.pairs import fitting, limits_of
from disclosure.encoding.ratios import LARGEST_PRODUCT, find_rows, terms_of, with_ranges, with_rows
from disclosure.errors import InputError
from disclosure.tables.arrays import Integers
from disclosure.tables.margins import Family
from disclosure.tables.release import Release

# Ratios that share a whole pass it on to each other, a few values at a time.
_MOST_PASSES = 500
# Asked for the plain equations, only ratios with a finer scale are settled, as their rows might not fit in int64.
_FINEST_PLAIN = 2**26


@dataclass(frozen=True, eq=False)
class Steps:
    """Step i takes the part or the whole (`terms[i]`) of one ratio from the box `before` to the box `after`."""

    ratios: Integers
    terms: Integers
    before: Integers
    after: Integers

    def __len__(self) -> int:
        return len(self.ratios)


@dataclass(frozen=True, eq=False)
class Settlement:
    """Every table that fits has each ratio's terms within `box`. The sums and the `steps` together show that.

    Where no table fits, the work ends early, and `broken` is the ratio that no pair fitted, if it was one.
    """

    box: Integers
    steps: Steps
    feasible: bool
    broken: int | None


def settled_encoding(
    release: Release, engine: str, layer: str | None, asked: Family = (), control: Control | None = None
) -> Encoding:
    """Settle the ratios and encode. Raises `Infeasible` where that shows that no table fits."""
    if release.ratios is None:
        return encode(release, engine, layer, asked)
    settlement = settle(release, control or Control(), plain=engine == "cpsat")
    if not settlement.feasible and release.truth is None:
        raise Infeasible
    # Encoding names what the true table breaks.
    return encode(release, engine, layer, asked, settlement.box if settlement.feasible else None)


def settle(release: Release, control: Control, plain: bool = False) -> Settlement:
    """Return the ranges of the terms, in the release's units. They are true even if the control stops the work."""
    assert release.ratios is not None
    program, variables = without_ratios(replace(release, truth=None))
    state = _Narrowing(program, variables, limits_of(release.ratios))
    stated, feasible = state.box[:, variables], True
    try:
        with suppress(Stopped):
            state.run(control.check)
    except Infeasible:
        feasible = False
    box = state.box[:, variables]
    if plain:
        box = np.where(release.ratios.scale > _FINEST_PLAIN, box, stated)
    return Settlement(box, state.steps(), feasible or plain, state.broken)


def as_stated(encoding: Encoding, table: Integers) -> Program:
    """Return the program with a row for every ratio and nothing settled, and this solution, for a second opinion."""
    release, untied = encoding.release, encoding.program.untied or encoding.program
    if release.ratios is not None:
        terms = terms_of(release, settle(release, Control(), plain=True).box)
        stated = with_ranges(replace(untied, solution=table[: untied.size]), encoding.terms, terms, encoding.grid)
        with suppress(InputError):  # figures that are large only until they are settled
            rows = find_rows(release, terms)
            if rows.largest * encoding.grid <= LARGEST_PRODUCT:
                return replace(with_rows(stated, encoding.terms, rows), gaps=encoding.program.gaps)
    return replace(encoding.program, solution=table)


class _Narrowing:
    def __init__(self, program: Program, variables: Integers, limits: Integers) -> None:
        self.program = program
        self.variables = variables
        self.limits = limits
        self.box = np.stack([program.lower, program.upper])
        self.broken: int | None = None
        self._seen = np.zeros((2, *variables.shape), dtype=np.int64)  # each ratio's box after its last turn
        self._taken: list[tuple[Integers, Integers, Integers, Integers]] = []
        self._count = 0
        self._last = np.full(self.box.shape, -1)  # the last step that moved each end

    def run(self, check: Callable[[], None]) -> None:
        """Ratios go first, so that a step starts from printed figures wherever it can."""
        for turn in range(MAX_ROUNDS):
            passes = 0
            while passes < _MOST_PASSES and self._by_ratios():
                passes += 1
                check()
            if turn and not passes:
                return
            tighten(self.program, self.box, check)

    def steps(self) -> Steps:
        """Return the steps that no later one went beyond."""
        none = (self.variables[0, :0], self.variables[0, :0], self._seen[..., :0], self._seen[..., :0])
        kept = np.unique(self._last[self._last >= 0])
        return Steps(*(np.concatenate(parts, axis=-1)[..., kept] for parts in zip(none, *self._taken, strict=True)))

    def _by_ratios(self) -> bool:
        """Give a turn to each ratio whose box has changed, and say whether any end moved."""
        boxes = self.box[:, self.variables]
        ratios = np.flatnonzero((boxes != self._seen).any(axis=(0, 1)))
        before = boxes[..., ratios]
        # A whole that is printed as zero breaks its ratio. Other ends cross where two ratios disagree.
        if self._count and (before[LOWER] > before[UPPER]).any():
            raise Infeasible
        after = fitting(self.limits[:, ratios], before, self.program.integral)
        empty = (after[LOWER] > after[UPPER]).any(axis=0)
        if empty.any():
            self.broken = int(ratios[np.argmax(empty)])
            raise Infeasible
        self._seen[..., ratios] = after
        terms, places = np.nonzero((after != before).any(axis=0))
        if len(places):
            self._take(ratios[places], terms, before[..., places], after[..., places])
        return bool(len(places))

    def _take(self, ratios: Integers, terms: Integers, before: Integers, after: Integers) -> None:
        variables, every = self.variables[terms, ratios], np.arange(len(ratios))
        ends, starts = after[:, terms, every], before[:, terms, every]
        # Of steps that reach the same end, the one that leaves the least is credited, and then the first.
        order = np.lexsort([-every, ends[LOWER] - ends[UPPER]])
        for side, direction in enumerate(DIRECTION):
            (np.maximum, np.minimum)[side].at(self.box[side], variables, ends[side])
            best = (ends[side] == self.box[side, variables]) & (direction * (starts[side] - ends[side]) > 0)
            winners = order[best[order]]
            self._last[side, variables[winners]] = self._count + winners
        self._taken.append((ratios, terms, before, after))
        self._count += len(ratios)
