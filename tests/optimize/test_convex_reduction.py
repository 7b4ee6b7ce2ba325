import functools
import itertools
import math

import numpy as np
import pytest
from optimize_reference import box, distance_from, hull_corners, listed_oracle, rows_of

from disclosure import optimize
from disclosure.errors import InputError


@pytest.mark.parametrize("seed", range(20))
def test_degenerate_zonotopes_have_the_corners_of_all_signed_sums(seed):
    rng = np.random.default_rng(seed)
    generators = rng.integers(-1 - seed % 2, 2 + seed % 2, (4, 1 + seed % 5))
    generators = np.vstack(
        [generators, [-2 * generators[0], generators[1] + generators[2], 0 * generators[0]][seed % 3]]
    )
    sums = np.unique((2 * box([0] * 5, [1] * 5) - 1) @ generators, axis=0)
    vertices, directions = optimize.zonotope_vertices(generators)
    assert sorted(map(tuple, vertices.tolist())) == sorted(hull_corners(sums))
    for vertex, direction in zip(vertices, directions, strict=True):
        heights = sums.astype(object) @ direction.astype(object)
        assert sums[heights == heights.max()].tolist() == [vertex.tolist()]


@pytest.mark.parametrize(("m", "d", "scale"), [(30, 2, 1), (12, 3, 1), (9, 4, 1), (8, 3, 10**7)])
def test_generic_zonotopes_reach_the_monographs_count(m, d, scale):
    moment_curve = [[(scale * s) ** k for k in range(d)] for s in range(m)]
    vertices, _ = optimize.zonotope_vertices(moment_curve)
    assert len(vertices) == 2 * sum(math.comb(m - 1, k) for k in range(d))


def test_a_zonotope_without_generators_is_a_point():
    assert optimize.zonotope_vertices(np.zeros((0, 3)))[0].tolist() == [[0, 0, 0]]


@pytest.mark.parametrize("seed", range(30))
def test_the_projection_has_the_corners_of_the_listed_images(seed):
    """Small ranges give ties, points inside edges and flat images."""
    rng = np.random.default_rng(seed)
    members, forms = rng.integers(0, 3, (1 + seed, 2 + seed % 3)), rng.integers(-2, 3, (1 + seed % 5, 2 + seed % 3))
    vertices = optimize.projected_vertices(listed_oracle(members), forms)
    assert set(vertices) == hull_corners(members @ forms.T)
    assert all(tuple(forms @ point) == vertex for vertex, point in vertices.items())


def test_a_huge_polygon_comes_anticlockwise_from_a_few_calls():
    corners = [(0, 0), (10**15, 1), (10**15 + 7, 10**15), (5, 10**15 + 3), (0, 9)]
    calls, oracle = [], listed_oracle([(0, 4), *corners[::-1], (7, 7)])
    assert list(optimize.projected_vertices(lambda cost: calls.append(cost) or oracle(cost), np.eye(2))) == corners
    assert len(calls) < 15


@pytest.mark.parametrize("seed", range(16))
def test_convex_maxima_over_permutations_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    members = np.array(list(itertools.permutations(range(4))))
    swaps = [a - b for a, b in itertools.combinations(np.eye(4, dtype=int), 2)]
    forms = rng.integers(-5, 6, (1 + seed % 4, 4))
    convex = distance_from(rng.integers(-9, 9, len(forms)))
    comparison = functools.cmp_to_key(lambda y, z: convex(y) - convex(z))
    for edges, function in itertools.product([swaps, None], [convex, comparison]):
        x = optimize.maximize_convex(listed_oracle(members), forms, function, edges)
        assert tuple(x) in rows_of(members)
        assert convex(forms @ x) == max(map(convex, members @ forms.T))


@pytest.mark.parametrize("edges", [None, [[1, 0]]])
def test_an_empty_set_has_no_maximum(edges):
    assert optimize.maximize_convex(lambda cost: None, np.eye(2), max, edges) is None
    assert optimize.projected_vertices(lambda cost: None, np.eye(2)) == {}


@pytest.mark.parametrize(
    ("oracle", "cause"),
    [
        (lambda cost: (cost < 0).astype(int), "contradict"),
        (lambda cost: None if cost.any() else [0, 0], "bounded"),
        (lambda cost: [0.5, 0], "0.5"),
        (lambda cost: [0], "shape"),
    ],
)
def test_a_faulty_oracle_is_refused(oracle, cause):
    with pytest.raises(InputError, match=cause):
        optimize.projected_vertices(oracle, np.eye(2))


def test_too_many_vertices_are_refused_with_the_reason():
    generators = np.random.default_rng(0).integers(-99, 99, (60, 7))
    with pytest.raises(optimize.BudgetError, match="60 generators in 7 dimensions"):
        optimize.zonotope_vertices(generators, budget=50_000)
    with pytest.raises(optimize.BudgetError, match="7 forms"):
        optimize.projected_vertices(lambda cost: cost > 0, generators.T, budget=50_000)
