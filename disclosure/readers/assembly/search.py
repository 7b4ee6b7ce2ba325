"""The search for the formula of one column or row of ratios."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from disclosure.phrases import quoted
from disclosure.readers.assembly.wholes import Whole
from disclosure.readers.layouts.kinds import words_of
from disclosure.readers.layouts.printed import PrintedRatios
from disclosure.readers.proposals.formulas import Ends, Form, Match, Shown, match, may_fit
from disclosure.readers.proposals.lines import BEYOND_CHANCE
from disclosure.readers.structure.coded import Ranges
from disclosure.readers.text.columns import folded
from disclosure.tables.arrays import Integers

UNPRINTED = "?"

_SCALES = (100, 1_000, 100_000, 10_000, 1, 1_000_000)
_MOST_PARTS, _MOST_WHOLES, _SCREENED = 12, 60, 40
_MOST_TRIED = 400
_PER = re.compile(r"per (1[0, .]*)(k\b|thousand|million)?")


@dataclass(frozen=True, eq=False)
class Beside:
    """The figures in line with some ratios: `entries[s, i]` is that of series s for ratio i, or -1."""

    names: Sequence[str]
    entries: Integers
    ranges: Ranges

    def ends(self, entries: Integers, ranges: Ranges | None = None) -> Ends:
        lower, upper = self.ranges if ranges is None else ranges
        return np.where(entries < 0, 0, lower[entries]), np.where(entries < 0, np.inf, upper[entries])

    def is_printed(self, series: int) -> bool:
        return bool(np.isfinite(self.ends(self.entries[series])[1]).any())


@dataclass(frozen=True, eq=False)
class Formula:
    part: int | None  # a series, or None for a count that is not printed
    whole: int
    over: Whole | None  # the sum that the whole's figure is taken to
    form: Form
    used: Integers  # the ratios that it speaks of
    match: Match

    def words(self, names: Sequence[str]) -> str:
        whole = quoted(names[self.whole], 200) if self.over is None else self.over.words
        part = "a count that is not printed" if self.part is None else quoted(names[self.part], 200)
        if self.form.change:
            return f"the percentage change from {whole} to {part}"
        how = {100: "as a percentage of", 1: "over"}.get(self.form.scale, f"per {self.form.scale:,} of")
        return f"{part} {how} {whole}{', cut off and not rounded' if self.form.truncated else ''}"


def find_formula(
    ratios: PrintedRatios,
    shown: Shown,
    beside: Beside,
    sums: Iterable[Whole],
    stated: tuple[str, str] | None,
    *,
    counts: bool,
    alone: bool,
) -> Formula | None:
    """Return the formula that the figures confirm best. One that is `stated` is returned however it fares.

    A series that is hidden throughout fits any ratio. So it must be named in the heading, unless the ratio stands
    `alone` and not in a run of them.
    """
    order = _by_nearness(ratios, beside.names)
    possible = (s for s in order if alone or _is_named(ratios, beside.names[s]) or beside.is_printed(s))
    parts: list[int | None] = [*itertools.islice(possible, 1 if ratios.in_cell else _MOST_PARTS)]
    columns = order[:_MOST_WHOLES]
    if stated is not None:
        part, whole = map(folded, stated)
        parts = [None] if part == UNPRINTED else [s for s in order if folded(beside.names[s]) == part]
        columns = [s for s in order if folded(beside.names[s]) == whole]
        wanted = {name.strip() for name in whole.split("*")}
        sums = () if columns else (one for one in sums if whole == "total" or wanted == set(map(folded, one.names)))
    forms = _forms(ratios, shown)
    best: Formula | None = None
    candidates = _candidates(shown, beside, parts, columns, sums, forms, screen=stated is None)
    if stated is None and counts and not ratios.in_cell:
        candidates = itertools.chain(candidates, ((None, whole, None, forms[0]) for whole in columns[:6]))
    for tried, (part_, whole_, over, form) in enumerate(itertools.islice(candidates, _MOST_TRIED), 1):
        if part_ is None and best is not None and stated is None:
            break
        formula = _tested(shown, beside, part_, whole_, over, form, counts)
        if formula.match.missed.any() and not form.change:
            cut = _tested(shown, beside, part_, whole_, over, replace(form, truncated=True), counts)
            formula = cut if not cut.match.missed.any() else formula
        fits = formula.match.confirmed(tried if part_ is not None else 50 * tried)
        # A change from one column to the next is cue enough, if no figure speaks against it.
        neighbours = form == forms[0] and form.change and [part_, whole_] == order[:2]
        fits = fits or (neighbours and not formula.match.missed.any())
        if (fits or stated is not None) and len(formula.used) and (best is None or _rank(formula) < _rank(best)):
            best = formula
        if best is not None and _rank(best)[:2] == (0, False) and best.match.chance < 5 * BEYOND_CHANCE:
            break
    return best


def _rank(formula: Formula) -> tuple[int, bool, int]:
    """A later formula must be clearly better. Cutting off is rare, and lets a smaller whole pass for the true one."""
    return int(formula.match.missed.sum()), formula.form.truncated, round(formula.match.chance / 2)


def _by_nearness(ratios: PrintedRatios, names: Sequence[str]) -> list[int]:
    """Order the series: those that the ratio is named after, then the one before it, then outwards."""
    at = names.index(ratios.after) if ratios.after in names else 0
    named = [len(name) if not ratios.in_cell and _is_named(ratios, name) else 0 for name in names]
    return sorted(range(len(names)), key=lambda s: (-named[s], abs(s - at + 0.4)))


def _is_named(ratios: PrintedRatios, series: str) -> bool:
    return words_of(series) in words_of(ratios.name)


def _forms(ratios: PrintedRatios, shown: Shown) -> list[Form]:
    words = words_of(ratios.name)
    per = _PER.search(words)
    scales = [100, 1] if ratios.percent else list(_SCALES)
    if per is not None and len(per[1]) < 12:
        scales.insert(0, int(re.sub(r"\D", "", per[1])) * {"million": 10**6, None: 1}.get(per[2], 1000))
    forms = [Form(scale) for scale in dict.fromkeys(scales)]
    changes = [Form(100, change=True), Form(1, change=True)]
    return (
        [*changes, *forms] if (shown.lower < 0).any() or re.search("change|chg|growth", words) else [*forms, changes[0]]
    )


def _candidates(
    shown: Shown,
    beside: Beside,
    parts: list[int | None],
    columns: list[int],
    sums: Iterable[Whole],
    forms: list[Form],
    *,
    screen: bool,
) -> Iterator[tuple[int | None, int, Whole | None, Form]]:
    sample = np.linspace(0, len(shown.lower) - 1, min(len(shown.lower), _SCREENED)).astype(np.int64)
    loose = Shown(shown.lower[sample], shown.upper[sample], 2 * shown.unit[sample])
    quotients = {form: loose.quotients(form) for form in forms}
    entries = beside.entries[:, sample]
    for part, form in itertools.product(parts, forms):
        wholes = [whole for whole in columns if whole != part]
        if screen and wholes and part is not None:
            fitting = may_fit(quotients[form], beside.ends(entries[part]), beside.ends(entries[wholes]))
            wholes = list(itertools.compress(wholes, fitting))
        yield from ((part, whole, None, form) for whole in wholes)
    printed = [part for part in parts if part is not None]
    for over in sums if printed else ():
        wholes_ends = beside.ends(entries[printed], (over.lower, over.upper))
        for form in (form for form in forms if not form.change):
            fitting = may_fit(quotients[form], beside.ends(entries[printed]), wholes_ends) | (not screen)
            yield from ((part, part, over, form) for part in itertools.compress(printed, fitting))


def sides(beside: Beside, part: int | None, whole: int, over: Whole | None, used: Integers) -> tuple[Ends, Ends]:
    """Return the ranges of the parts and of the wholes."""
    wholes = beside.ends(beside.entries[whole, used], None if over is None else (over.lower, over.upper))
    return (np.zeros(len(used)), wholes[1]) if part is None else beside.ends(beside.entries[part, used]), wholes


def _tested(
    shown: Shown, beside: Beside, part: int | None, whole: int, over: Whole | None, form: Form, counts: bool
) -> Formula:
    used = np.flatnonzero((beside.entries[whole] >= 0) & (beside.entries[whole if part is None else part] >= 0))
    parts, wholes = sides(beside, part, whole, over, used)
    # Files print 0 for a share of nobody. Where this one does, a 0 does not say that the whole has anybody.
    nought = shown.upper[used] == 0
    if (wholes[1] == 0).any():
        used = used[(wholes[1] > 0) & ~(nought & (wholes[0] == 0) & (nought & (wholes[1] == 0)).any())]
        parts, wholes = sides(beside, part, whole, over, used)
    shared = (
        np.arange(len(used))
        if over is None
        else np.unique(over.shared[beside.entries[whole, used]], return_inverse=True)[1]
    )
    quotients = shown[used].quotients(form)
    if part is None:
        parts = parts[0], np.where(quotients[0] > 1, -1, np.inf)
    return Formula(part, whole, over, form, used, match(quotients, parts, wholes, shared, counts=counts))
