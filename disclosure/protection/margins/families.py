"""The maximal safe families below a requested one.

Releasing more can only narrow bounds. So a family that holds an unsafe one, a *conflict*, is unsafe without an audit.
Families are tried from the most informative down, and each that fails is replaced by those that lack one member of a
conflict.
"""

import heapq
import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from disclosure.bounds import Control
from disclosure.errors import Choose, InputError, Remedy
from disclosure.findings import Decision
from disclosure.protection.margins.trials import audit_margins, passes_as_printed
from disclosure.protection.refusals import Impossible
from disclosure.protection.request import Request
from disclosure.tables.margins import Family, Margin, maximal
from disclosure.tables.variables import Variable, in_columns

# A family with every margin that it implies.
Closure = frozenset[Margin]

_MOST_MARGINS = 20_000
_MOST_AUDITS = 300
_MOST_FAMILIES = 5_000


def closure(family: Iterable[Margin]) -> Closure:
    family = list(family)
    if max((2 ** len(margin) for margin in family), default=0) > _MOST_MARGINS:
        raise InputError(f"A margin implies more than {_MOST_MARGINS:,} others. Ask for margins of fewer variables.")
    return frozenset(part for one in family for h in range(len(one) + 1) for part in itertools.combinations(one, h))


def information(margins: Closure, variables: Sequence[Variable]) -> int:
    """Return the number of independent figures: the fewest from which all the others can be worked out.

    Of nested columns, only the finest in any margin counts.
    """
    columns = in_columns(variables)
    by_axes: dict[Margin, int] = {}
    for margin in margins:
        widths: dict[int, int] = {}
        for axis, column, _ in (columns[place] for place in margin):
            widths[axis] = max(widths.get(axis, 0), column.size - 1)
        axes = tuple(sorted(widths))
        by_axes[axes] = max(by_axes.get(axes, 0), math.prod(widths.values()))
    return sum(by_axes.values())


def without(margins: Closure, gone: Margin) -> Closure:
    return frozenset(margin for margin in margins if not set(gone) <= set(margin))


def tops(margins: Closure) -> Family:
    implied = {margin[:i] + margin[i + 1 :] for margin in margins for i in range(len(margin))}
    return tuple(sorted(margins - implied))


def free_of_small_counts(request: Request) -> Closure:
    """A small count in a margin is the sum of small counts in any margin above it, so none above is tried."""
    free: set[Margin] = set()
    for margin in sorted(closure(request.family), key=len):
        if all(margin[:i] + margin[i + 1 :] in free for i in range(len(margin))):
            counts = request.values(margin)
            if not ((counts >= 1) & (counts < request.threshold)).any():
                free.add(margin)
    return frozenset(free)


class Search:
    def __init__(self, request: Request, control: Control) -> None:
        self.request, self.control = request, control
        self.required, self.allowed = closure(request.must_publish), free_of_small_counts(request)
        self.complete = True  # no maximal safe family was missed
        self._verdicts: dict[Closure, bool] = {}
        self._conflicts: list[Family] = []

    def families(self) -> list[Family]:
        """Return maximal safe families that hold the required margins, the most informative first."""
        found: list[Closure] = []
        waiting = [self._ranked(self.allowed)] if self.required <= self.allowed else []
        seen = {self.allowed}
        while waiting:
            if len(self._verdicts) > _MOST_AUDITS or len(seen) > _MOST_FAMILIES:
                self.complete = False
                found += [one for one in self._grown() if not any(one <= other for other in found)]
                break
            margins = closure(heapq.heappop(waiting)[-1])
            if len(margins) < 2 or any(margins <= other for other in found):
                continue
            conflict = self._conflict_in(margins)
            if conflict is None:
                found.append(margins)
            for fewer in (without(margins, gone) for gone in conflict or () if gone not in self.required):
                if fewer not in seen:
                    seen.add(fewer)
                    heapq.heappush(waiting, self._ranked(fewer))
        return [self._ranked(margins)[-1] for margins in sorted(found, key=self._ranked)]

    def obstacle(self) -> Impossible:
        """Say why no family is safe."""
        small = sorted(self.required - self.allowed, key=len)
        if small:
            why = f"{self.request.name(small[0])} must be published, but holds a small count"
        elif self.required:
            conflict = self._conflict_in(self.required) or ()
            named = " and ".join(map(self.request.name, conflict))
            why = f"{named} must be published, but that gives a cell or group away"
        else:
            why = "even the totals of any one variable hold a small count or give a cell or group away"
        return Impossible(
            f"No choice of margins is safe: {why}.", Remedy("Try", merge=Choose("VARIABLE")), Remedy("or another way")
        )

    def _ranked(self, margins: Closure) -> tuple[int, int, Family]:
        return -information(margins, self.request.table.variables), -len(margins), tops(margins)

    def _safe(self, margins: Closure) -> bool:
        if margins not in self._verdicts:
            if self.control.progress is not None:
                self.control.progress("Trying families of margins", len(self._verdicts), 0)
            result = audit_margins(replace(self.request, family=tops(margins)), self.control)
            self._verdicts[margins] = result.decision is Decision.SAFE
        return self._verdicts[margins]

    def _conflict_in(self, margins: Closure) -> Family | None:
        """Return margins of which at least one must go, or None if the family is safe."""
        known = next((one for one in self._conflicts if margins.issuperset(one)), None)
        if known is not None:
            return known
        if self._safe(margins):
            # An outsider's cells are sums over the variables that no margin has, and those may be exposed instead.
            every = all((column,) in margins for column in range(len(self.request.columns)))
            return (
                None if every or passes_as_printed(self.request, tops(margins), None, self.control) else tops(margins)
            )
        needed: set[Margin] = {()}
        while untried := [margin for margin in tops(margins) if margin not in needed]:
            if self._safe(margins - {untried[0]}):
                needed.add(untried[0])
            else:
                margins -= {untried[0]}
        self._conflicts.append(tops(margins))
        return tops(margins)

    def _grown(self) -> list[Closure]:
        """Return one maximal family, by adding each margin that keeps it safe, lower orders first."""
        margins, variables = self.required | {()}, self.request.table.variables
        ranks = {margin: (len(margin), -information(frozenset([margin]), variables), margin) for margin in self.allowed}
        for margin in sorted(self.allowed - margins, key=ranks.__getitem__):
            if closure([margin]) - {margin} <= margins and self._safe(margins | {margin}):
                margins |= {margin}
        return [margins] if len(margins) > 1 and self._conflict_in(margins) is None else []


def capped(family: Family, order: int) -> Family:
    """Return the family with each margin of more variables replaced by its margins of `order`."""
    return maximal(part for one in family for part in itertools.combinations(one, min(order, len(one))))
