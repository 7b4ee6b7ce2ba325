"""Hiding more of a draft until it passes: audit, hide what the findings call for, and audit again."""

from dataclasses import dataclass, replace

import numpy as np

from disclosure.auditing import Result
from disclosure.auditing.hints import Hints
from disclosure.bounds import Control
from disclosure.bounds.control import Stopped
from disclosure.errors import CHOOSE, Remedy
from disclosure.findings import Decision
from disclosure.phrases import listed
from disclosure.protection.mending.given import Cover, Given
from disclosure.protection.mending.model import Model, model_of, must_stay
from disclosure.protection.mending.needs import Wanted, wanted_by
from disclosure.protection.mending.zeros import Adversary, pinned_in
from disclosure.protection.refusals import Impossible
from disclosure.protection.suppression import Needs, Unmet, find_pattern, obstacle
from disclosure.protection.suppression.problem import EVERY_SPLIT
from disclosure.protection.suppression.witnesses import fitting
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.variables import describe

_MOST_ROUNDS = 60
# So often the search starts afresh with all that it has learnt. After that it only adds.
_FRESH_STARTS = 4
# Figures of the draft, times the audits that may be spent on printing some again.
_PRUNING = 20_000
_MOST_PRUNED = 40
_FEW = 10


@dataclass(frozen=True, eq=False)
class Mending:
    cover: Cover
    own: Mask  # hidden for their own sake
    optimal: bool = False
    cut_short: bool = False
    for_zeros: int = 0  # hidden only because one of the draft's marks may stand for a zero
    unproved: int = 0  # figures for which not every such possibility could be tried
    hints: Hints | None = None
    likely: tuple[float, ...] = ()  # the values that the draft's own marks may stand for, where those are few


def mend(given: Given, control: Control) -> Mending:
    """Hiding more only widens bounds, so what an audit has passed needs no further thought."""
    own = _for_their_own_sake(given)
    start = given.covering(own)
    audit = given.audit(start, control)
    if audit.decision is Decision.SAFE and not given.informed:
        return Mending(start, own, optimal=not start.ratios.any())
    model = model_of(given, control)
    adversary = Adversary(model, control)
    wanted = Wanted.of(model)
    found = Mending(start, own, optimal=not start.ratios.any(), likely=_likely(model))
    for turn in range(_MOST_ROUNDS):
        more = wanted_by(audit, model) + Wanted.of(model, Needs.of(_pinned(model, found.cover, control), 1, 1, True))
        if len(more.needs):
            wanted += more
            before = found.cover
            start = start if turn < _FRESH_STARTS and not found.for_zeros else before
            found = _solved(model, replace(found, cover=start), wanted, model.table, control)
            found = replace(found, optimal=found.optimal and turn < _FRESH_STARTS and not found.for_zeros)
            stuck = np.array_equal(before.figures, found.cover.figures) and len(before) == len(found.cover)
        elif audit.decision is Decision.SAFE:
            before = found.cover
            found = _against_any_zeros(adversary, found, control)
            if len(found.cover) == len(before):
                return _pruned(adversary, replace(found, unproved=len(adversary.unproved)), control)
            stuck = False
        else:
            stuck = True
        if stuck:
            break
        try:
            audit = given.audit(found.cover, control, found.hints)
        except Stopped:  # there is a pattern by now, and its moves make its audit short
            if control.prolonged:
                raise
            control = adversary.control = control.extended()
            audit = given.audit(found.cover, control, found.hints)
    raise Impossible(f"No safe pattern was found for {_left(audit)}.", Remedy("Hide more by hand, with", hide=CHOOSE))


def failing(model: Model, cover: Cover, control: Control) -> tuple[Mask, int]:
    """Mark the figures that known zeros may give away, and count those for which that is left open."""
    marked = np.isin(model.figures, _pinned(model, cover, control))
    adversary = Adversary(model, control)
    if model.given.informed:
        marked[[figure for _, figure in adversary.weak_spots(cover)]] = True
    return marked, len(adversary.unproved)


def _for_their_own_sake(given: Given) -> Mask:
    publication, keep = given.publication, given.named("keep")
    own = (given.small | given.masked | given.named("hide")) & given.printed
    clash = np.flatnonzero(keep & (own | given.marked))
    if len(clash):
        figures = listed(map(publication.label, clash.tolist()))
        cause = f"These figures must stay, but are small, or hidden by the draft or by hand: {figures}."
        raise Impossible(cause, Remedy("Take them out of", keep=CHOOSE))
    below = np.flatnonzero(own & (publication.release.figures.lower < given.least) & (given.problem is None))
    if len(below):
        cause = f"{publication.label(below[0])} must go, but {given.mark} is to mean {given.least} or more."
        raise Impossible(cause, Remedy("Take it out of", hide=CHOOSE))
    return own


def _likely(model: Model) -> tuple[float, ...]:
    ends = np.unique(model.possible[:, model.given.marked], axis=1).T.tolist()
    values = {value for low, high in ends if high - low <= _FEW for value in range(low, high + 1)}
    return tuple(value / model.encoding.unit for value in values)


def _pinned(model: Model, cover: Cover, control: Control) -> Integers:
    given = model.given
    if not given.informed:
        return model.figures[:0]
    return model.figures[pinned_in(given.shown(cover), model.values[model.figures], given.threshold, control)]


def _solved(model: Model, found: Mending, wanted: Wanted, table: Integers, control: Control) -> Mending:
    """Whatever prints an item in need goes first, as when another table shows what this one hides."""
    given = model.given
    stay = must_stay(model)
    size = len(model.values)
    needy = np.isin(np.arange(size), wanted.needs.items) & ~np.isin(np.arange(size), model.figures[stay])
    cover = found.cover | model.opening(needy)
    problem = model.problem(cover, wanted.needs, wanted.extras, stay, _costs(model), table)
    try:
        pattern = find_pattern(problem, control)
    except Unmet as unmet:
        raise Impossible(obstacle(problem, unmet, model.label, control)) from None
    cover |= model.opening((pattern.hidden & ~problem.hidden)[:size])
    hints = None
    if given.publication.release.truth is not None and model.encoding.grid == 1:
        cliques = model.encoding.cliques
        hints = Hints(fitting(problem, pattern.hidden, pattern.moves)[1][:, : cliques.size], cliques=cliques.margins)
    levels = given.publication.protection
    wide = given.settings.sliding_protection is not None or (levels is not None and levels.sliding.max() > EVERY_SPLIT)
    optimal = pattern.optimal and _is_plain(given) and not wide and not wanted.extras.shape[0]
    return replace(found, cover=cover, optimal=bool(optimal), cut_short=pattern.cut_short, hints=hints)


def _is_plain(given: Given) -> bool:
    """Tell whether all that is printed holds its sum still, as the engine takes it to."""
    release = given.publication.release
    return release.ratios is None and bool((release.figures.exact | given.marked).all())


def _costs(model: Model) -> Integers:
    given = model.given
    if given.choices.cost == "sum":
        return np.abs(model.values[model.figures]) // model.encoding.grid
    return np.ones_like(model.figures) if given.problem is None else given.problem.costs


def _against_any_zeros(adversary: Adversary, found: Mending, control: Control) -> Mending:
    model, before = adversary.model, found
    for table, figure in list(adversary.weak_spots(found.cover)) if model.given.informed else ():
        wanted = Wanted.of(model, Needs.of(model.figures[[figure]], 1, 1, True))
        try:
            found = _solved(model, found, wanted, table, control)
        except Impossible:  # the table is only a possibility, and the summary says that it is left open
            adversary.unproved.add(figure)
    more = int(found.cover.figures.sum() - before.cover.figures.sum())
    if len(found.cover) == len(before.cover):
        return before
    return replace(found, optimal=False, for_zeros=before.for_zeros + more, hints=None)


def _pruned(adversary: Adversary, found: Mending, control: Control) -> Mending:
    """Print again, one at a time, what the engine could not know to be harmless."""
    given, cover = adversary.model.given, found.cover
    loose = found.for_zeros or not _is_plain(given)
    figures = np.flatnonzero(cover.figures & ~found.own).tolist()
    trials = [(0, figure) for figure in figures] + [(1, ratio) for ratio in np.flatnonzero(cover.ratios).tolist()]
    if not loose or len(trials) > min(_MOST_PRUNED, _PRUNING // len(cover.figures)):
        return found
    for side, place in trials:
        masks = [cover.figures.copy(), cover.ratios.copy()]
        masks[side][place] = False
        trial = given.closed(Cover(*masks))
        try:
            if len(trial) < len(cover) and _passes(adversary, trial, found.unproved, control):
                cover = trial
        except Stopped:
            break
    restored = int(found.cover.figures.sum() - cover.figures.sum())
    hints = found.hints if len(cover) == len(found.cover) else None
    return replace(found, cover=cover, for_zeros=max(0, found.for_zeros - restored), hints=hints)


def _passes(adversary: Adversary, cover: Cover, unproved: int, control: Control) -> bool:
    model = adversary.model
    if model.given.audit(cover, control).decision is not Decision.SAFE or len(_pinned(model, cover, control)):
        return False
    if not model.given.informed:
        return True
    return next(adversary.weak_spots(cover), None) is None and len(adversary.unproved) <= unproved


def _left(audit: Result) -> str:
    nodes = np.concatenate([audit.rows.keys.nodes(np.flatnonzero(audit.rows.findings)), audit.groups.nodes])
    nodes = np.concatenate([nodes, audit.sums.cells])
    return listed((describe(audit.variables, one) for one in nodes[:20]), 3) or "the counts that zeros give away"
