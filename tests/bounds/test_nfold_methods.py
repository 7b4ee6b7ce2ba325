"""Each n-fold method does its part on its own, and none leans on a general solver unless it says so."""

import numpy as np
import pytest
from oracles import assert_exact, layered_bounds, long_margins, margins_of, rare_table, solve, unknown
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from disclosure.bounds import Control, Ledger, Method, compiler, nfold
from disclosure.bounds.general import dive
from disclosure.bounds.general.propagation import propagate
from disclosure.bounds.nfold import repair, walks
from disclosure.bounds.nfold.bases import complete_moves, find_templates
from disclosure.bounds.nfold.graver_steps import graver_steps
from disclosure.bounds.nfold.layers import Layers
from disclosure.bounds.nfold.merged import merged_by_duals, merged_by_moves
from disclosure.bounds.nfold.moves import short_moves
from disclosure.bounds.nfold.spread import spread_layers
from disclosure.bounds.nfold.two_layer import two_layer_steps
from disclosure.bounds.nfold.windows import windows
from disclosure.bounds.solvers import cpsat, relaxation
from disclosure.encoding import Program, encode

LINES = [(0,), (1,)]
HARD = 0  # a seed whose table has bounds that no two layers reach


@pytest.fixture
def no_solver(monkeypatch):
    def refuse(*arguments):
        pytest.fail("a general solver was called")

    monkeypatch.setattr(relaxation.Relaxation, "__init__", refuse)
    monkeypatch.setattr(cpsat, "_solve", refuse)


def prepared(release):
    ledger = Ledger(encode(release, "nfold", "v0").program, Control())
    propagate(ledger)
    layers = Layers(ledger, ledger.program.layout)
    return ledger, layers, complete_moves(layers.layout, layers.moving(), ledger.control)


def highs_bound(program, variable, side):
    sign = 1 - 2 * side
    cost = sign * (np.arange(program.size) == variable)
    equations = LinearConstraint(program.matrix, program.rhs, program.rhs)
    return round(sign * milp(cost, constraints=equations, integrality=1, options={"mip_rel_gap": 0}).fun)


@pytest.mark.parametrize("shape", [(2, 2), (2, 3), (2, 4), (2, 5), (3, 3)])
def test_line_sums_are_reached_and_proved_with_no_lp_or_cpsat(no_solver, shape):
    for seed in range(8):
        counts = rare_table(seed, 7, shape)
        release = long_margins(counts, LINES)
        assert_exact(release, solve(release), layered_bounds(counts, LINES))


def test_a_table_that_needs_full_graver_steps_needs_no_solver(no_solver):
    ledger = solve(margins_of(rare_table(HARD, 120, (3, 3), mean=8), 2))
    assert not ledger.open().any()
    hard = np.flatnonzero(ledger.methods == Method.GRAVER_STEPS)
    assert len(hard)
    for variable in hard[:6]:
        assert ledger.proved[:, variable].tolist() == [highs_bound(ledger.program, variable, side) for side in (0, 1)]


@pytest.mark.parametrize("seed", range(4))
def test_full_graver_steps_alone_settle_everything(no_solver, seed):
    counts = rare_table(seed, 7, (3, 3))
    release = long_margins(counts, LINES)
    ledger, layers, moves = prepared(release)
    # Without what propagation has proved, the templates must prove every bound themselves.
    ledger.proved[0], ledger.proved[1] = 0, counts.sum()
    moves = complete_moves(layers.layout, layers.moving(), ledger.control)
    graver_steps(layers, moves, find_templates(layers.layout, moves, ledger.control))
    assert_exact(release, ledger, layered_bounds(counts, LINES))


@pytest.mark.parametrize("method", ["graver_steps", "windows"])
def test_a_pool_of_helpers_proves_as_much_as_all_layers(method):
    release = margins_of(rare_table(HARD, 120, (3, 3), mean=8), 2)
    ledger, layers, moves = prepared(release)
    ledger.proved[1] += 3
    ledger.wanted[:] = np.arange(release.size) % 37 == 0
    moves = complete_moves(layers.layout, layers.moving(), ledger.control)
    if method == "windows":
        windows(layers, moves)
    else:
        graver_steps(layers, moves, find_templates(layers.layout, moves, ledger.control))
    assert not ledger.open().any()
    np.testing.assert_array_equal(ledger.proved[:, ledger.wanted], solve(release).proved[:, ledger.wanted])


@pytest.mark.parametrize("by_moves", [True, False])
def test_the_merged_relaxation_tightens_what_propagation_leaves_and_stays_true(by_moves):
    inside, tightened = [(0,), (1,), (2,)], 0
    for seed in range(6):
        counts = rare_table(seed, 6, (2, 2, 2))
        ledger, layers, moves = prepared(long_margins(counts, inside))
        merged_by_moves(walks.Walker(layers), moves) if by_moves else merged_by_duals(layers, with_rest=True)
        lower, upper = layered_bounds(counts, inside)
        assert (ledger.proved[0] <= lower).all()
        assert (ledger.proved[1] >= upper).all()
        tightened += (ledger.methods == Method.MERGED_RELAXATION).sum()
    assert tightened


def test_spreading_a_layers_optimum_gives_witnesses_that_can_be_rebuilt():
    release = margins_of(np.random.default_rng(0).integers(20, 60, (6, 2, 3)), 2)
    ledger, layers, _ = prepared(release)
    spread_layers(layers, short_moves(layers.layout, layers.moving()), with_rest=False)
    assert_exact(release, ledger, solve(release, "cpsat").proved)


def test_side_steps_reach_bounds_that_plain_steps_do_not():
    release = margins_of(np.random.default_rng(0).integers(1, 9, (8, 3, 2, 3)), [(0, 1), (0, 2), (0, 3), (1, 2, 3)])
    ledger, layers, _ = prepared(release)
    walker, moves = walks.Walker(layers), short_moves(layers.layout, layers.moving())
    two_layer_steps(walker, moves)
    before = ledger.open().sum()
    two_layer_steps(walker, moves, side_steps=True)
    assert ledger.open().sum() < before / 2


def test_compiled_and_interpreted_kernels_give_the_same_ledger(monkeypatch):
    release, ledgers = unknown(margins_of(rare_table(HARD, 120, (3, 3), mean=8), 2)), []
    for compiled in (False, True):
        monkeypatch.setattr(compiler.Kernel, "worth_compiling", lambda self, seconds, answer=compiled: answer)
        ledgers.append(solve(release))
    assert walks._WALK_ALL._compiling.done()
    assert repair._SWEEP._compiling.done()
    for part in ("base", "proved", "attained", "methods"):
        np.testing.assert_array_equal(getattr(ledgers[0], part), getattr(ledgers[1], part))


def test_more_cores_give_the_same_bounds():
    release = margins_of(rare_table(2, 1500, (3, 4), mean=10), 2)
    one, three = (solve(release, control=Control(jobs=jobs)) for jobs in (1, 3))
    assert not one.open().any()
    np.testing.assert_array_equal(one.attained, three.attained)
    np.testing.assert_array_equal(one.proved, three.proved)


def test_a_first_table_of_a_long_release_needs_no_program_over_the_whole_table(monkeypatch):
    sizes, load = [], relaxation.Relaxation.__init__

    def noting(self, program, *arguments):
        sizes.append(program.size)
        load(self, program, *arguments)

    monkeypatch.setattr(relaxation.Relaxation, "__init__", noting)
    release = margins_of(rare_table(0, 1000, (3, 3), mean=10), 2)
    np.testing.assert_array_equal(solve(unknown(release)).proved, solve(release).proved)
    assert max(sizes) <= release.size / 5


def test_a_dive_in_a_large_program_moves_only_what_is_near_the_fractions(monkeypatch):
    monkeypatch.setattr(dive, "_LARGE", 10)
    # Forty separate pairs. Only 2x + 3y = 7 has a vertex that is not whole.
    matrix = sparse.block_diag([[[2, 3]], *[[[1, 1]]] * 39], format="csr").astype(np.int64)
    model = relaxation.Relaxation(Program(matrix, np.full(40, 7), np.zeros(80, int), np.full(80, 7)), Control())
    model.maximize(np.ones(80, dtype=np.int64))
    assert dive.dive(model)[:2].tolist() == [2, 1]
    assert model.point()[0] == 3.5


def test_what_one_cut_leaves_is_tried_along_the_next_longest_variable(monkeypatch):
    release = margins_of(rare_table(1, 6, (5, 2), mean=12), 2)
    expected, steps = solve(release, "cpsat").proved, nfold._by_moves

    def idle_along_the_first(layers):
        return steps(layers) if layers.count == 5 else short_moves(layers.layout, layers.moving())

    monkeypatch.setattr("disclosure.bounds.solve.nfold_steps", lambda ledger: None)
    monkeypatch.setattr(nfold, "_by_moves", idle_along_the_first)
    ledger = solve(release)
    assert (ledger.methods == Method.TWO_LAYER_STEPS).any()
    assert_exact(release, ledger, expected)


def test_windows_that_stop_at_a_verdict_claim_no_bound_for_it():
    release = margins_of(rare_table(HARD, 120, (3, 3), mean=40), 2)
    ledger, layers, moves = prepared(release)
    ledger.wanted[:] = np.arange(release.size) % 23 == 0
    ledger.settled = lambda variables, proved, attained: attained[0] < attained[1]
    windows(layers, moves)
    lower, upper = solve(release).proved
    assert not ledger.open().any()
    assert (ledger.proved[0] <= lower).all()
    assert (upper <= ledger.proved[1]).all()
