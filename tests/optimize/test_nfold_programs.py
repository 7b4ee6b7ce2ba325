import numpy as np
import pytest
from optimize_reference import cpsat_maximum, line_sums, points

from disclosure import optimize
from disclosure.errors import InputError
from disclosure.optimize.augmentation import Stopped, augment
from disclosure.optimize.budget import Budget
from disclosure.optimize.templates import nfold_templates

NONE = 2**60


@pytest.fixture(scope="module")
def three_by_three():
    return nfold_templates(np.eye(9), line_sums(3, 3))


def sums(a1, a2, x):
    return np.concatenate([a1 @ x.sum(axis=0), (x @ a2.T).ravel()])


def nonnegative(x):
    return np.zeros_like(x), np.full_like(x, NONE)


@pytest.mark.parametrize("seed", range(150))
def test_random_programs_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    n, t = [(1, 3), (2, 3), (4, 2), (3, 2)][seed % 4]
    a1, a2 = rng.integers(-2, 3, (rng.integers(3), t)), rng.integers(-2, 4, (rng.integers(2), t))
    lower = rng.integers(-2, 2, (n, t))
    upper = lower + rng.integers(0, 4, (n, t))
    b = sums(a1, a2, rng.integers(lower, upper + 1 + (seed % 3 == 0))) + (seed % 10 == 1)
    cost = rng.integers(-5, 6, (n, t))
    feasible = points(optimize.nfold_matrix(a1, a2, n), b, lower, upper)
    x = optimize.maximize_nfold(a1, a2, n, b, cost, lower, upper)
    assert (x is None) == (len(feasible) == 0)
    if x is not None:
        assert (feasible == x.ravel()).all(axis=1).any()
        assert (cost * x).sum() == (feasible @ cost.ravel()).max()


@pytest.mark.parametrize("seed", range(16))
def test_long_programs_agree_with_cpsat(seed):
    rng = np.random.default_rng(seed)
    a2 = [line_sums(3, 3), line_sums(2, 4), np.array([[2, 3, 1]]), np.array([[3, 5, 1]])][seed % 4]
    a1, n = np.eye(a2.shape[1], dtype=int), 3 + seed
    table = rng.poisson(1.2, (n, len(a1)))
    b, cost, upper = sums(a1, a2, table), rng.integers(-20, 21, table.shape), table + rng.integers(0, 4, table.shape)
    x = optimize.maximize_nfold(a1, a2, n, b, cost, 0, upper)
    assert (sums(a1, a2, x) == b).all()
    assert ((x >= 0) & (x <= upper)).all()
    assert (cost * x).sum() == cpsat_maximum(optimize.nfold_matrix(a1, a2, n), b, cost, 0 * x, upper)


def test_the_only_step_is_found_whichever_graver_element_it_is(three_by_three):
    """Between x and x + g lies no other solution, so the search must find g itself, shared layers and all."""
    basis = optimize.graver_basis(optimize.nfold_matrix(np.eye(9), line_sums(3, 3), 4)).reshape(-1, 4, 9)
    for g in basis[::-61]:
        cost = np.zeros_like(g)
        cost.flat[g.argmin()] = -1
        assert (augment(three_by_three, 0 * g, cost, np.minimum(g, 0), np.maximum(g, 0)) == g).all()


def test_a_step_over_nine_layers_is_found_among_thousands(three_by_three):
    combination = three_by_three.combinations[-1]
    layers = np.repeat(np.sign(combination)[:, None] * three_by_three.moves, abs(combination), axis=0)
    g = np.zeros((6000, 9), int)
    g[np.linspace(0, 5999, 9).astype(int)] = layers
    x, cost = np.maximum(-g, 0), np.zeros_like(g)
    cost.flat[g.argmax()] = 1
    assert (augment(three_by_three, x, cost, 0 * x, abs(g)) == x + g).all()


@pytest.mark.parametrize("n", [6, 400])
def test_single_cells_of_a_sparse_table_agree_with_cpsat(three_by_three, n):
    rng = np.random.default_rng(n)
    table = rng.poisson(np.where(np.arange(n) % (n // 6) == 0, 0.9, 0.05)[:, None], (n, 9))
    matrix = optimize.nfold_matrix(np.eye(9), line_sums(3, 3), n)
    b = matrix @ table.ravel()
    for cell in range(4):
        cost = np.zeros_like(table)
        cost[0, cell] = (-1) ** cell
        x = augment(three_by_three, table, cost, *nonnegative(table))
        assert (matrix @ x.ravel() == b).all()
        assert x.min() >= 0
        assert (cost * x).sum() == cpsat_maximum(matrix, b, cost, 0 * x, 0 * x + table.sum())


def test_one_cell_can_draw_on_a_thousand_small_layers():
    table = np.array([[0, 5000, 5000, 0]] + [[1, 0, 0, 1]] * 1000)
    cost = np.zeros_like(table)
    cost[0, 0] = 1
    assert augment(nfold_templates(np.eye(4), line_sums(2, 2)), table, cost, *nonnegative(table))[0, 0] == 1000


@pytest.mark.parametrize("seed", range(3))
def test_work_grows_with_the_digits_of_the_entries_and_not_their_size(seed):
    rng = np.random.default_rng(seed)
    a1, a2, cost = np.eye(9, dtype=int), line_sums(3, 3), rng.integers(-9, 10, (6, 9))
    work = []
    for size in (10, 10**9):
        b, budget = sums(a1, a2, rng.integers(0, size, (6, 9))), Budget(10**7)
        x = optimize.maximize_nfold(a1, a2, 6, b, cost, budget=budget)
        assert (cost * x).sum() == cpsat_maximum(optimize.nfold_matrix(a1, a2, 6), b, cost, 0 * x, 0 * x + 3 * size)
        work.append(budget.spent)
    assert work[1] < 20 * work[0]


def test_costs_whose_sums_overflow_are_compared_exactly():
    cost = [[2**59, -(2**59)], [2**59, -(2**59) - 1]]
    assert optimize.maximize_nfold([[1, 0]], [[1, 20]], 2, [20, 20, 20], cost).tolist() == [[0, 1], [20, 0]]


def test_an_unbounded_program_gives_its_ray():
    a1, a2, cost = np.array([[1, 0]]), np.array([[1, -1]]), np.array([[1, 0], [0, 0], [0, 0]])
    lower = np.array([[0, 0], [0, 0], [-np.inf, -np.inf]])
    with pytest.raises(optimize.UnboundedError, match="finite bounds") as caught:
        optimize.maximize_nfold(a1, a2, 3, [5, 0, 0, 0], cost, lower)
    assert caught.value.ray.tolist() == [[1, 1], [0, 0], [-1, -1]]
    assert optimize.maximize_nfold(a1, a2, 3, [5, 0, 0, 0], -cost, lower)[0, 0] == 0


def test_a_ray_is_found_behind_many_bounded_layers():
    x, lower, cost = np.zeros((3, 2000, 1), int)
    x[:], lower[-1], cost[0] = 3, -NONE, 1
    with pytest.raises(optimize.UnboundedError) as caught:
        augment(nfold_templates([[1]], []), x, cost, lower, 0 * x + NONE)
    assert np.flatnonzero(caught.value.ray).tolist() == [0, 1999]


def test_free_variables_and_no_whole_solution():
    assert optimize.maximize_nfold([[1, 0]], [[2, 4]], 2, [0, 2, 3], np.zeros((2, 2)), None) is None
    assert optimize.maximize_nfold([[1, 0]], [[2, 4]], 2, [1, 2, 2], np.zeros((2, 2)), None) is None
    x = optimize.maximize_nfold([[1, 0]], [[2, 4]], 2, [-8, 2, 2], np.zeros((2, 2)), -np.inf)
    assert sums(np.array([[1, 0]]), np.array([[2, 4]]), x).tolist() == [-8, 2, 2]


def test_a_stopped_search_raises_with_a_feasible_point(three_by_three):
    rng = np.random.default_rng(0)
    table, cost = rng.integers(0, 9, (2, 30, 9))
    polls = iter(range(10**6))
    with pytest.raises(Stopped) as caught:
        augment(three_by_three, table, cost, *nonnegative(table), stop=lambda: next(polls) > 40)
    point, a1, a2 = caught.value.point, three_by_three.a1, three_by_three.a2
    assert (sums(a1, a2, point) == sums(a1, a2, table)).all()
    assert point.min() >= 0
    assert (cost * point).sum() > (cost * table).sum()


def test_a_start_outside_the_bounds_is_refused(three_by_three):
    x = -np.eye(9, dtype=int)
    with pytest.raises(InputError, match=r"x\[0, 0\] is outside"):
        augment(three_by_three, x, x, *nonnegative(x))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"b": [1, 1]}, "b has shape"),
        ({"n": 0}, "n: 0"),
        ({"a2": [[1, 1, 1]]}, "a2 has 3"),
        ({"cost": [1, 2, 3]}, "cost has shape"),
        ({"lower": np.inf}, "lower"),
        ({"upper": [1, 2, 3]}, "upper has shape"),
        ({"upper": 0.5}, "0.5"),
        ({"budget": -1}, "budget"),
        ({"budget": None}, "budget"),
    ],
)
def test_a_malformed_program_is_refused(change, cause):
    program = {"a1": np.eye(2), "a2": [[1, 1]], "n": 2, "b": [1, 1, 1, 1], "cost": np.eye(2)}
    with pytest.raises(InputError, match=cause):
        optimize.maximize_nfold(**program | change)
