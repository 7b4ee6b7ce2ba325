"""The ledger is true whenever the work stops, and refuses what is not."""

import gc
import os
import signal
import weakref
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from oracles import (
    assert_exact,
    enumerated_bounds,
    layered_bounds,
    long_margins,
    margins_of,
    on_the_cube,
    rare_table,
    solve,
    unknown,
)

from disclosure.bounds import LOWER, UPPER, Change, Control, Disagreement, Ledger, Method, cross_check
from disclosure.bounds.general.lattice import lattice_steps
from disclosure.bounds.general.propagation import propagate
from disclosure.bounds.nfold import kernel
from disclosure.bounds.solvers import cpsat
from disclosure.bounds.solvers.duality import DENOMINATOR, dual_bound
from disclosure.encoding import ENGINES, Program, encode
from disclosure.errors import CheckError

SQUARE = margins_of([[1, 2], [3, 4]], 1)
CUBE = margins_of(rare_table(5, 3, (3, 3), mean=5), 2)


class Countdown(Control):
    """Cancels at the nth point where the work may stop."""

    def __init__(self, checks):
        super().__init__(jobs=1)
        self.checks = checks

    def check(self):
        self.checks -= 1
        self.cancelled |= self.checks < 0
        super().check()


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("known", [True, False])
def test_stopping_anywhere_leaves_true_statements(engine, known):
    counts, inside = rare_table(4, 6, (2, 2, 2)), [(0,), (1,), (2,)]
    release, (lower, upper) = long_margins(counts, inside), layered_bounds(counts, inside)
    stops = []
    for checks in [*range(12), *range(12, 90, 9), 10**6]:
        ledger = solve(release if known else unknown(release), engine, control=Countdown(checks))
        assert (ledger.proved[0] <= lower).all()
        assert (upper <= ledger.proved[1]).all()
        assert (lower <= ledger.attained[0]).all()
        assert (ledger.attained[1] <= upper).all()
        assert ledger.stopped == (ledger.proved != ledger.attained).any()
        stops.append(ledger.stopped)
    assert stops[0]
    assert not stops[-1]


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_ctrl_c_cancels_and_gives_the_handler_back():
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        ledger = solve(CUBE, control=Control(progress=lambda *_: signal.raise_signal(signal.SIGINT)))
        assert ledger.stopped
        assert ledger.control.cancelled
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, earlier)


@pytest.mark.parametrize("amounts", [[1, -1, -1, 0], [3, -3, -3, 3]], ids=["equation", "negative"])
def test_a_table_that_does_not_fit_is_refused(amounts):
    with pytest.raises(CheckError, match="does not fit"):
        Ledger(on_the_cube(SQUARE).program, Control()).attain(Change(np.arange(4), np.array(amounts)), Method.WINDOW)


def test_a_proof_that_a_table_contradicts_is_refused():
    ledger = Ledger(on_the_cube(SQUARE).program, Control())
    ledger.attain(Change(np.arange(4), np.array([2, -2, -2, 2])), Method.WINDOW)
    with pytest.raises(CheckError, match=r"0\.\.2, yet tables that fit reach 1\.\.3"):
        ledger.prove_one(0, UPPER, 2, Method.WINDOW)


def test_the_kernel_checks_its_tables_against_the_program(monkeypatch):
    monkeypatch.setattr("disclosure.bounds.compiler.Kernel.worth_compiling", lambda *_: False)
    monkeypatch.setattr(kernel, "undo_elsewhere", lambda terrain, scratch, layer, move, times: times)
    with pytest.raises(CheckError, match="two-layer step"):
        solve(margins_of(np.ones((6, 2, 2)), 2))


def test_any_multipliers_give_a_true_bound():
    ledger = Ledger(encode(CUBE).program, Control())
    propagate(ledger)
    program = Program(ledger.program.matrix, ledger.program.rhs, *ledger.proved)
    random, upper = np.random.default_rng(0), enumerated_bounds(CUBE)[UPPER]
    for cell in range(program.size):
        for size in (DENOMINATOR // 50, DENOMINATOR, 2**44):
            multipliers = random.integers(-size, size, len(program.rhs))
            assert dual_bound(program, np.eye(program.size, dtype=np.int64)[cell], multipliers) >= upper[cell]


def test_settled_variables_get_no_more_work():
    counts = np.random.default_rng(0).integers(5, 30, (2,) * 5)
    ledger = solve(margins_of(counts, 2), settled=lambda variables, proved, attained: attained[0] < attained[1])
    assert (ledger.attained[0] < ledger.attained[1]).all()
    assert (ledger.proved != ledger.attained).any()
    assert not ledger.stopped


def test_lattice_steps_move_nearly_every_cell_of_a_wide_table():
    random = np.random.default_rng(0)
    release = margins_of(random.multinomial(20_000, random.dirichlet(np.full(1024, 0.3))).reshape((2,) * 10), 2)
    ledger = Ledger(encode(release).program, Control())
    propagate(ledger)
    lattice_steps(ledger)
    assert (ledger.attained[LOWER] < ledger.attained[UPPER]).mean() > 0.99
    for cell in range(0, 1024, 41):
        for side in (LOWER, UPPER):
            table = ledger.witness(cell, side)
            assert table[cell] == ledger.attained[side, cell]
            np.testing.assert_array_equal(margins_of(table.reshape((2,) * 10), 2).figures.lower, release.figures.lower)


def test_a_cross_check_passes_a_true_ledger():
    assert cross_check(solve(CUBE), range(27), Control()) == 27
    assert cross_check(solve(CUBE), range(27), Control(time_limit=0)) == 0


@pytest.mark.parametrize("shift", [-1, 1], ids=["too narrow", "too wide"])
def test_a_cross_check_catches_a_wrong_bound(shift):
    ledger = solve(CUBE)
    cell = int(np.argmax(ledger.proved[UPPER] - ledger.proved[LOWER]))
    ledger.proved[UPPER, cell] += shift
    ledger.attained[UPPER, cell] += shift
    with pytest.raises(Disagreement) as caught:
        cross_check(ledger, range(27), Control())
    assert caught.value.variable == cell


def test_nothing_is_read_from_a_search_that_found_nothing():
    ledger = Ledger(encode(unknown(margins_of(rare_table(0, 60, (3, 3), mean=20), 2))).program, Control())
    propagate(ledger)
    program = Program(ledger.program.matrix, ledger.program.rhs, *ledger.proved)
    answer = cpsat.run(cpsat.Search(program, np.ones(program.size, dtype=np.int64), work=0))
    assert answer.solution is None
    assert answer.bound == cpsat.INFINITY


def test_a_ledger_that_is_no_longer_used_is_freed():
    ledger = weakref.ref(solve(margins_of(rare_table(0, 30, (3, 3), mean=8), 2)))
    gc.collect()
    assert ledger() is None


def test_searches_can_run_in_another_process():
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        assert_exact(CUBE, solve(CUBE, "cpsat", control=Control(executor=executor)), enumerated_bounds(CUBE))
