"""From a problem to a pattern: a safe one for every part first, and then cheaper ones within a fixed amount of work.

The pattern is whatever the parts' moves change. A move stays valid when more is hidden, so parts cannot spoil one
another, and they give the same result in any order and on any number of cores or machines.
"""

import itertools
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from disclosure.bounds import Control
from disclosure.bounds.control import POLL_SECONDS, Stopped
from disclosure.protection.suppression import cheapest
from disclosure.protection.suppression.moves import NOBODY
from disclosure.protection.suppression.neighbourhoods import neighbourhoods
from disclosure.protection.suppression.problem import Pattern, Problem, Unmet
from disclosure.protection.suppression.window import Report, Search, Window, unheard
from disclosure.protection.suppression.witnesses import fitting, unmet_needs
from disclosure.tables.arrays import Integers

FIRST, BETTER = "Choosing figures to hide", "Looking for fewer figures to hide"
_WIDER = "Looking further for figures to hide"

# A unit of work is a number touched, which takes about a nanosecond.
_LEAST_WORK = 400_000_000  # for improving, shared among the parts
_WORK_A_NEED = 50_000  # and so much more for each need
_MOST_WORK = 5_000_000_000
_WORTH_IMPROVING = 10_000  # for each need; less would only load its moves again
_PRUNING_WORK = 200_000_000  # for one part, and a million more for each of its needs
_PATIENCE = 12  # fruitless rounds, shared among the parts
_SEARCHING_SHARE = 0.7  # of a part's progress; the rest is pruning


@dataclass(frozen=True, eq=False)
class _Task:
    window: Window
    known: sparse.csr_array | None = None  # the moves of a safe pattern, which is then to be improved
    work: int = 0
    patience: int = 0


@dataclass(frozen=True, eq=False)
class _Outcome:
    moves: sparse.csr_array  # as changes to the window's items
    unmet: Integers
    insiders: Integers  # against whom each unmet need failed
    minimal: bool


def find_pattern(problem: Problem, control: Control, earlier: sparse.csr_array | None = None) -> Pattern:
    """Return a pattern that meets every need, with the moves that show it. `earlier` moves are all kept.

    Raises `Unmet` if there is none, and `Stopped` if the control stops the work before there is one.
    """
    if earlier is not None:
        return _extended(problem, control, earlier)
    return _found(problem, control, _LEAST_WORK * _effort(problem))


def _found(problem: Problem, control: Control, work: int) -> Pattern:
    if control.progress is not None:
        control.progress(FIRST, 0, len(problem.needs))
    windows, outcomes = _first_pattern(problem, control)
    pattern = _pattern(problem, windows, outcomes)
    if not (pattern.hidden & ~problem.hidden).any():
        return replace(pattern, optimal=True, minimal=True)
    whole = len(windows) == 1 and windows[0].sums.shape[1] == problem.movable.sum() and not problem.partial
    optimal = False
    if control.prolonged:
        return replace(pattern, cut_short=True)
    with suppress(Stopped):
        _improve(problem, windows, outcomes, control, work)
        if whole and cheapest.within_reach(problem):
            optimal = _make_cheapest(windows[0], outcomes, control)
    minimal = optimal or (whole and outcomes[0].minimal)
    pattern = _pattern(problem, windows, outcomes)
    return replace(pattern, optimal=optimal, minimal=minimal, cut_short=control.stopped and not optimal)


def _extended(problem: Problem, control: Control, earlier: sparse.csr_array) -> Pattern:
    earlier, changes = fitting(problem, problem.hidden | ~problem.stay, earlier)
    hidden = problem.hidden.copy()
    hidden[changes.indices] = True
    unmet = np.flatnonzero(unmet_needs(problem, hidden, earlier))
    try:
        more = _found(replace(problem.only(unmet), hidden=hidden), control, _LEAST_WORK // 20)
    except Unmet as failure:
        raise Unmet(int(unmet[failure.need]), failure.insider) from None
    return Pattern(more.hidden, sparse.vstack([earlier, more.moves], format="csr"), cut_short=more.cut_short)


def first_failure(problem: Problem, control: Control) -> Unmet | None:
    """Return a need that no pattern meets, if there is one."""
    try:
        _first_pattern(problem, control)
    except Unmet as unmet:
        return unmet
    return None


def _first_pattern(problem: Problem, control: Control) -> tuple[list[Window], list[_Outcome]]:
    """A need that its part cannot meet is tried again in a wider one."""
    windows: list[Window] = []
    outcomes: list[_Outcome] = []
    waiting = np.arange(len(problem.needs))
    insiders: dict[int, int] = {}  # against whom each need first failed
    uses = np.zeros(len(problem.values), dtype=np.int64)
    for attempt in itertools.count():
        if not len(waiting):
            break
        parts = (problem.cutter or neighbourhoods)(problem, waiting, attempt)
        if not parts:
            raise Unmet(int(waiting[0]), insiders.get(int(waiting[0]), NOBODY))
        fresh = [Window.of(problem, part) for part in parts]
        failed: list[tuple[int, int]] = []
        for batch in _batches(problem, len(parts)):
            tasks = [_Task(_given(fresh[place], uses[fresh[place].items])) for place in batch]
            report = _reporter(control, _WIDER if attempt else FIRST, fresh, batch)
            for place, outcome in zip(batch, _perform(tasks, control, report), strict=True):
                window, met = fresh[place], np.ones(len(fresh[place].needs), dtype=bool)
                met[outcome.unmet] = False
                uses[window.items] += _used(outcome)
                windows.append(replace(window, needs=window.needs[met]))
                outcomes.append(outcome)
                failed += zip(parts[place].needs[outcome.unmet].tolist(), outcome.insiders.tolist(), strict=True)
        waiting, insiders = np.array([need for need, _ in failed], dtype=np.int64), dict(failed) | insiders
    return windows, outcomes


def _improve(problem: Problem, windows: list[Window], outcomes: list[_Outcome], control: Control, work: int) -> None:
    """Replace each outcome by a better one. To a part, what the others have hidden is free."""
    uses = np.zeros(len(problem.values), dtype=np.int64)
    for window, outcome in zip(windows, outcomes, strict=True):
        uses[window.items] += _used(outcome)
    patience = max(2, _PATIENCE * _effort(problem) ** 2 // len(windows))
    work_a_need = min(_WORK_A_NEED + work // len(problem.needs), _MOST_WORK // len(problem.needs))
    if work_a_need < _WORTH_IMPROVING:
        return
    _reporter(control, BETTER, windows, range(0))(0)
    for batch in _batches(problem, len(windows)):
        tasks = []
        for window, outcome in ((windows[place], outcomes[place]) for place in batch):
            others = uses[window.items] - _used(outcome)
            tasks.append(_Task(_given(window, others), outcome.moves, 1 + work_a_need * len(window.needs), patience))
        for place, better in zip(
            batch, _perform(tasks, control, _reporter(control, BETTER, windows, batch)), strict=True
        ):
            if not len(better.unmet):
                uses[windows[place].items] += _used(better) - _used(outcomes[place])
                outcomes[place] = better


def _make_cheapest(window: Window, outcomes: list[_Outcome], control: Control) -> bool:
    if control.progress is not None:
        control.progress("Looking for the cheapest pattern", 0, 0)
    cost = int(window.costs[(_used(outcomes[0]) > 0) & ~window.given].sum())
    found, proved = cheapest.cheaper_than(cost, window, control)
    if found is not None:
        found.prune()  # figures that cost nothing may be hidden for no reason
        outcomes[0] = replace(outcomes[0], moves=found.moves())
    return proved


def _work_on(task: _Task, control: Control | None = None, report: Report = unheard) -> _Outcome:
    search, minimal = Search(task.window, control or Control(), task.known), False
    pruning = _PRUNING_WORK + 10**6 * len(task.window.needs)
    searching, printing = _between(report, 0, _SEARCHING_SHARE), _between(report, _SEARCHING_SHARE, 1)
    search.grow(searching if task.known is None else unheard)
    search.mend()
    with suppress(Stopped):
        if task.work:
            search.improve(task.work, task.patience, searching)
        # A first pattern is about to change, so little is spent on the figures that are hard to print again.
        minimal = search.prune(pruning if task.work else pruning // 4, printing)
    if not search.is_sound():
        search.mend()
    unmet, insiders = search.failures()
    return _Outcome(search.moves(), unmet, insiders, minimal)


def _perform(tasks: Sequence[_Task], control: Control, report: Report) -> Iterator[_Outcome]:
    """Yield the outcomes in order. The compiled search lets go of the interpreter, so threads use all cores."""
    if len(tasks) == 1:
        yield _work_on(tasks[0], control, report)
        return
    futures: list[Future[_Outcome]] = []
    with ExitStack() as stack:
        if control.executor is None:
            threads = stack.enter_context(ThreadPoolExecutor(control.jobs))
            futures += [threads.submit(_work_on, task, control) for task in tasks]
        else:
            futures += [control.executor.submit(_work_on, task) for task in tasks]
        stack.callback(lambda: [future.cancel() for future in futures])
        shares = np.cumsum([len(task.window.needs) for task in tasks])
        for future, share in zip(futures, shares / max(1, shares[-1]), strict=True):
            while not wait([future], POLL_SECONDS).done:
                control.check()
            yield future.result()
            report(float(share))


def _reporter(control: Control, stage: str, windows: list[Window], batch: range) -> Report:
    sizes = [len(window.needs) for window in windows]
    before, own = sum(sizes[: batch.start]), sum(sizes[batch.start : batch.stop])

    def report(share: float) -> None:
        if control.progress is not None:
            control.progress(stage, before + int(share * own), sum(sizes))

    return report


def _between(report: Report, start: float, end: float) -> Report:
    return lambda share: report(start + share * (end - start))


def _effort(problem: Problem) -> int:
    """A problem without labels brings its own costs, and is judged by them. A small one is left to `cheapest`."""
    return 4 if problem.cutter is None and not cheapest.within_reach(problem) else 1


def _batches(problem: Problem, count: int) -> list[range]:
    """Parts that overlap much go one by one, so that each sees what those before it hid."""
    overlapping = problem.partial or problem.cutter is None
    return [range(place, place + 1) for place in range(count)] if overlapping else [range(count)]


def _given(window: Window, uses: Integers) -> Window:
    return replace(window, given=window.given | (uses > 0))


def _used(outcome: _Outcome) -> Integers:
    return (np.bincount(outcome.moves.indices, minlength=outcome.moves.shape[1]) > 0).astype(np.int64)


def _pattern(problem: Problem, windows: list[Window], outcomes: list[_Outcome]) -> Pattern:
    hidden, cells = problem.hidden.copy(), problem.equations.cells
    numbers = np.zeros(len(hidden), dtype=np.int64)
    numbers[cells] = np.arange(len(cells))
    moves = [sparse.csr_array((0, len(cells)))]
    for window, outcome in zip(windows, outcomes, strict=True):
        hidden[window.items[outcome.moves.indices]] = True
        own = outcome.moves[:, : window.sums.shape[1]]
        moves.append(
            sparse.csr_array((own.data, numbers[window.items[own.indices]], own.indptr), (own.shape[0], len(cells)))
        )
    return Pattern(hidden, sparse.vstack(moves, format="csr"))
