"""The search for a pattern, on problems without labels, against plain linear programs."""

import pickle
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from protection_oracles import frame_of
from scipy import sparse
from scipy.optimize import linprog

import disclosure
from disclosure.auditing import Settings
from disclosure.bounds import Control
from disclosure.bounds.compiler import Kernel
from disclosure.bounds.control import Stopped
from disclosure.protection import Way, protect_request, read_request
from disclosure.protection.suppression import (
    Equations,
    Needs,
    Problem,
    Unmet,
    cheapest,
    find_pattern,
    neighbourhoods,
    solving,
    tiling,
    unmet_needs,
    window,
)
from disclosure.tables.release import INFINITY


def table_problem(shape, seed):
    """Amounts with all their totals. Every seventh cell needs a third of its value either way."""
    random = np.random.default_rng(seed)
    values = random.integers(1, 1000, shape)
    for axis in range(len(shape)):
        values = np.concatenate([values, values.sum(axis, keepdims=True)], axis)
    numbers, rows = np.arange(values.size).reshape(values.shape), []
    for axis, size in enumerate(values.shape):
        for line in np.moveaxis(numbers, axis, -1).reshape(-1, size):
            rows.append(np.isin(numbers.ravel(), line[:-1]).astype(int) - (numbers.ravel() == line[-1]))
    relations, values = np.array(rows) * random.choice([1, -1], (len(rows), 1)), values.ravel()
    primary = numbers[tuple(map(slice, shape))].ravel()[::7]
    levels = np.stack([values[primary] // 3, values[primary] // 3, 0 * primary])
    needs = Needs.of_levels(primary, levels, values[primary], np.full(len(primary), INFINITY))
    hidden, equations = np.isin(numbers.ravel(), primary), Equations.of_relations(sparse.csr_array(relations))
    limits = 0 * values, np.full(len(values), INFINITY)
    return Problem(equations, values, *limits, values, hidden, np.zeros_like(hidden), needs, whole=False), relations


def is_safe(problem, relations, hidden):
    bounds = [(-value, None) if open_ else (0, 0) for value, open_ in zip(problem.values, hidden, strict=True)]
    for item, fall, rise in zip(problem.needs.items, problem.needs.falls, problem.needs.rises, strict=True):
        asked = [*bounds[:item], (rise - fall, rise - fall), *bounds[item + 1 :]]
        if linprog(np.zeros(len(hidden)), A_eq=relations, b_eq=np.zeros(len(relations)), bounds=asked).status:
            return False
    return True


@pytest.mark.parametrize("shape", [(5, 6), (3, 3, 3), (2, 2, 2, 3)])
def test_a_pattern_is_safe_and_has_nothing_to_spare(shape, monkeypatch):
    monkeypatch.setattr(cheapest, "MOST_ITEMS", 0)
    problem, relations = table_problem(shape, 0)
    pattern = find_pattern(problem, Control())
    assert is_safe(problem, relations, pattern.hidden)
    assert pattern.minimal
    assert not unmet_needs(problem, pattern.hidden, pattern.moves).any()
    for item in np.flatnonzero(pattern.hidden & ~problem.hidden)[:4]:
        fewer = pattern.hidden & (np.arange(len(problem.values)) != item)
        assert not is_safe(problem, relations, fewer)
        assert unmet_needs(problem, fewer, pattern.moves).any()


def test_a_larger_problem_with_few_needs_is_proved_cheapest():
    problem, relations = table_problem((26, 26), 0)
    primary = np.flatnonzero(problem.hidden)[[1, 40]]
    needs, hidden = problem.needs[np.isin(problem.needs.items, primary)], np.isin(np.arange(27 * 27), primary)
    problem = replace(problem, needs=needs, hidden=hidden, costs=np.ones(27 * 27, dtype=np.int64))
    pattern = find_pattern(problem, Control())
    assert len(hidden) > cheapest.MOST_ITEMS
    assert is_safe(problem, relations, pattern.hidden)
    assert pattern.optimal


def test_a_problem_too_large_for_one_tableau_is_solved_in_neighbourhoods(monkeypatch):
    monkeypatch.setattr(neighbourhoods, "LIMITS", (300, 600, 1_000))
    problem, relations = table_problem((9, 10), 1)
    parts = neighbourhoods.neighbourhoods(problem, np.arange(len(problem.needs)), 0)
    assert len(parts) > 2
    pattern = find_pattern(problem, Control())
    assert is_safe(problem, relations, pattern.hidden)
    assert pattern.hidden.sum() < 4 * problem.hidden.sum()
    assert not pattern.minimal


@pytest.mark.parametrize(
    "rows",
    [
        [[1, -1, 0], [-1, 1, 0]],
        [[1, 1, -1], [1, -1, 1]],
        [[2, 3, -5]],
        [[1, 1, 1]],
        [[1, -1, 0], [0, 1, -1], [-1, 0, 1]],
    ],
)
def test_equations_allow_the_same_changes_as_their_relations(rows):
    """Even where totals define one another in a circle, or no row has one."""
    equations = Equations.of_relations(sparse.csr_array(np.array(rows)))
    for change in np.indices((5, 5, 5)).reshape(3, -1).T - 2:
        cells = change[equations.cells]
        allowed = np.array_equal(equations.matrix @ cells, change) and not (equations.ties @ cells).any()
        assert allowed == (not (np.array(rows) @ change).any())


def test_a_need_that_nothing_meets_is_named():
    problem, _ = table_problem((3, 3), 0)
    with pytest.raises(Unmet) as unmet:
        find_pattern(replace(problem, upper=np.where(np.arange(16) == 9, problem.values, INFINITY)), Control())
    assert (problem.needs.items[unmet.value.need], problem.needs.falls[unmet.value.need]) == (9, 0)


def test_the_search_is_the_same_compiled_and_interpreted(monkeypatch):
    monkeypatch.setattr(cheapest, "MOST_ITEMS", 0)
    problem, found = table_problem((3, 3), 2)[0], []
    for compiled in (False, True):
        monkeypatch.setattr(Kernel, "worth_compiling", lambda *_, answer=compiled: answer)
        found.append(find_pattern(problem, Control()).moves.toarray())
    assert np.array_equal(*found)


def test_a_stop_reaches_into_a_linear_program_and_is_no_failure(monkeypatch):
    control, told = Control(), []

    def endless(tableau, *_):
        tableau.work[1] = 1
        control.cancel()
        told.append(any(time.sleep(0.01) or not tableau.work[1] for _ in range(1000)))
        return 10**6

    monkeypatch.setattr(window, "_WORTH_WATCHING", 0)
    monkeypatch.setattr(Kernel, "worth_compiling", lambda *_: True)
    monkeypatch.setattr(Kernel, "compiled", lambda *_: endless)
    with pytest.raises(Stopped):
        find_pattern(table_problem((3, 4), 0)[0], control)
    assert told == [True]


def test_a_move_that_rounding_errors_have_spoilt_is_replaced(monkeypatch):
    problem, relations = table_problem((3, 4), 0)
    grow = window.Search.grow
    spoilt = []

    def carelessly(search, report):
        grow(search, report)
        if not spoilt:
            search.pool.amounts[0] += 0.5
            spoilt.append(search)

    monkeypatch.setattr(window.Search, "grow", carelessly)
    monkeypatch.setattr(solving, "_improve", lambda *_: None)
    pattern = find_pattern(problem, Control())
    assert not unmet_needs(problem, pattern.hidden, pattern.moves).any()
    assert is_safe(problem, relations, pattern.hidden)


@pytest.fixture
def areas(monkeypatch):
    monkeypatch.setattr(tiling, "LIMITS", (3_000, 6_000, 1_000_000))
    counts = np.random.default_rng(0).poisson([[16, 6], [9, 3], [5, 1]], (40, 3, 2))
    tree = {f"state {state}": [f"a{area}" for area in range(state, 40, 3)] for state in range(3)}
    return read_request(frame_of(counts), Settings(order=3, hierarchies={"a": tree}))


class Cluster(ThreadPoolExecutor):
    """Sends tasks and answers as bytes, as a cluster does."""

    tasks = 0

    def submit(self, *call):
        self.tasks += 1
        function, *arguments = pickle.loads(pickle.dumps(call))
        return super().submit(lambda: pickle.loads(pickle.dumps(function(*arguments))))


def test_cores_and_clusters_give_the_same_bytes(areas):
    with Cluster(2) as cluster:
        controls = Control(jobs=1), Control(jobs=3), Control(executor=cluster)
        first, *others = (protect_request(areas, Way.SUPPRESSION, control).public for control in controls)
    assert others == [first, first]
    assert cluster.tasks > 4


def test_progress_only_goes_forward_in_many_steps(areas):
    reports = []
    protect_request(areas, Way.SUPPRESSION, Control(jobs=1, progress=lambda *report: reports.append(report)))
    shares = [done / total for stage, done, total in reports if stage == solving.FIRST]
    steps = np.diff(shares[: shares.index(1) + 1])
    assert 0 <= steps.min() <= steps.max() < 0.35


def test_cancelling_gives_the_release_so_far_once_there_is_one(areas):
    control = Control(jobs=1, progress=lambda stage, *_: stage == solving.BETTER and control.cancel())
    protected = protect_request(areas, Way.SUPPRESSION, control)
    assert control.cancelled
    assert protected.audit.decision == "safe"
    assert not protected.audit.record.stopped
    assert "may hide more than needed" in str(protected)
    assert "may hide more" not in str(disclosure.protect(frame_of([2, 20, 30]), order=1, by="suppression"))
