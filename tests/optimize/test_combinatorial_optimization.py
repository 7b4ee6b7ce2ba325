import itertools
import math

import numpy as np
import pytest
from optimize_reference import box, distance_from, rows_of
from scipy.optimize import linprog

from disclosure import optimize
from disclosure.errors import InputError
from disclosure.optimize.budget import Budget
from disclosure.optimize.membership import bit_scaling
from disclosure.optimize.simplex import linear_maximum


def differences(members):
    return [a - b for a, b in itertools.combinations(members, 2)]


def bases_of(matrix):
    subsets, rank = box([0] * matrix.shape[1], [1] * matrix.shape[1]), np.linalg.matrix_rank(matrix)
    return np.array([x for x in subsets if x.sum() == rank == np.linalg.matrix_rank(matrix * x)])


@pytest.mark.parametrize("seed", range(24))
def test_quadratic_binary_maxima_agree_with_enumeration(seed):
    size = [2, 10, 10**17][seed % 3]
    w = np.random.default_rng(seed).integers(-size + 1, size, (1 + seed % 7, 8)).astype(object)
    x = optimize.maximize_quadratic_binary(w)
    assert set(x.tolist()) <= {0, 1}
    assert ((w @ x) ** 2).sum() == ((box([0] * 8, [1] * 8) @ w.T) ** 2).sum(axis=1).max()


def test_a_single_form_or_only_zeros_need_no_care():
    assert optimize.maximize_quadratic_binary([3, -2, -2]).tolist() == [0, 1, 1]
    assert optimize.maximize_quadratic_binary(np.zeros((2, 3))).tolist() == [0, 0, 0]


@pytest.mark.parametrize("radius", [None, 2])
@pytest.mark.parametrize("seed", range(6))
def test_sets_known_by_membership_agree_with_enumeration(seed, radius):
    rng = np.random.default_rng(seed)
    members = np.unique(
        rng.integers(0, 2, (9, 5)) if radius is None else rng.integers(-2, 3, (6, 2 + seed % 2)), axis=0
    )
    listed, cost = rows_of(members), rng.integers(-9, 10, (2, members.shape[1]))
    given = (lambda x: tuple(x) in listed, members[0], differences(members))
    convex = distance_from([1, -2])
    assert optimize.maximize_over_set(*given, cost[0], radius=radius) @ cost[0] == (members @ cost[0]).max()
    x = optimize.maximize_over_set(*given, cost, convex=convex, radius=radius)
    assert convex(cost @ x) == max(map(convex, members @ cost.T))


def test_a_step_into_the_interior_does_not_trap_the_search():
    """(1, 1) lies in a direction that is given, gains, and has no way on; only true edges may be followed."""
    members = {(0, 0), (1, 1), (5, 0), (0, 5)}
    edges = [(1, 1), (1, 0), (0, 1), (1, -1)]
    x = optimize.maximize_over_set(lambda x: tuple(x) in members, (0, 0), edges, (3, 2), radius=5)
    assert x.tolist() == [5, 0]


def test_bit_scaling_keeps_the_worst_improver_to_few_steps():
    members, steps = box([0] * 10, [1] * 10), []

    def least_gain(x, cost):
        steps.append(x)
        better = members[members @ cost > x @ cost]
        return better[(better @ cost).argmin()] if len(better) else None

    assert bit_scaling(least_gain, members[0], 2 ** np.arange(10)).all()
    assert len(steps) < 100  # Without scaling it visits all 1,024 points.


@pytest.mark.parametrize("seed", range(10))
def test_matroid_maxima_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    bases, cost = bases_of(rng.integers(-1, 2, (3, 7))), rng.integers(-9, 10, (2 + seed % 2, 7))
    listed, convex = rows_of(bases), distance_from(rng.integers(-5, 5, len(cost)))
    given = (lambda x: tuple(x) in listed, bases[0])
    best = max(map(convex, bases @ cost.T))
    assert optimize.maximize_matroid(*given, cost[0]) @ cost[0] == (bases @ cost[0]).max()
    assert convex(cost @ optimize.maximize_matroid(*given, cost, convex=convex)) == best
    if seed in (0, 2):
        exchanges = differences(np.eye(7, dtype=int))
        assert convex(cost @ optimize.maximize_over_set(*given, exchanges, cost, convex=convex)) == best


@pytest.mark.parametrize("p", [1, 2, 3, math.inf])
@pytest.mark.parametrize("seed", range(3))
def test_spanning_trees_of_greatest_norm_agree_with_enumeration(seed, p):
    rng = np.random.default_rng(seed)
    edges, weights = rng.integers(0, 5, (8, 2)), rng.integers(-9, 10, (8, 2 + seed % 2))
    trees = bases_of((np.eye(5)[edges[:, 0]] - np.eye(5)[edges[:, 1]]).T)
    chosen = optimize.maximum_norm_spanning_tree(edges.tolist(), weights, p)
    assert tuple(np.isin(range(8), chosen)) in rows_of(trees)
    best = np.linalg.norm(trees @ weights, p, axis=1).max()
    assert np.linalg.norm(weights[chosen].sum(axis=0), p) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(40))
def test_the_exact_simplex_method_agrees_with_highs(seed):
    rng = np.random.default_rng(seed)
    matrix, b, cost = rng.integers(-1, 3, (3, 5)), rng.integers(-1, 3, 3), rng.integers(-3, 4, 5)
    if seed % 4 == 0:
        matrix[2], b[2] = matrix[0], b[0]
    answer = linprog(-cost, A_eq=matrix, b_eq=b, options={"presolve": False})
    expected = -answer.fun if answer.success else {2: -math.inf, 3: math.inf}[answer.status]
    assert float(linear_maximum(matrix, b, cost, Budget(10**6))) == pytest.approx(expected)


def test_a_start_that_will_not_do_is_refused():
    with pytest.raises(InputError, match="not a member"):
        optimize.maximize_over_set(lambda x: True, [2], [[1]], [1])
    with pytest.raises(InputError, match="not a vertex"):
        optimize.maximize_over_set(lambda x: True, [0, 0], [[1, 0], [0, 1], [1, 1], [1, -1]], [1, 1], radius=1)
    with pytest.raises(InputError, match="not a basis"):
        optimize.maximize_matroid(lambda x: x.sum() == 1, [1, 1], [1, 2])
    with pytest.raises(InputError, match="not a whole number"):
        optimize.maximum_norm_spanning_tree([("a", "b")], [[1, 2]], 1.5)
