import itertools

import numpy as np
import pytest
from optimize_reference import box, cpsat_points, distance_from, line_sums, points, rows_of

from disclosure import optimize
from disclosure.errors import InputError


def assert_best(solve, feasible, rng, d=2):
    """Check a linear and a convex maximum against the list of all feasible points."""
    forms, convex = rng.integers(-5, 6, (d, *feasible.shape[1:])), distance_from(rng.integers(-9, 9, d))
    linear, curved = solve(forms[0]), solve(forms, convex=convex)
    if not len(feasible):
        assert linear is None
        assert curved is None
        return
    flat, forms = feasible.reshape(len(feasible), -1), forms.reshape(d, -1)
    assert linear.shape == curved.shape == feasible.shape[1:]
    assert rows_of([linear.ravel(), curved.ravel()]) <= rows_of(flat)
    assert forms[0] @ linear.ravel() == (flat @ forms[0]).max()
    assert convex(forms @ curved.ravel()) == max(map(convex, flat @ forms.T))


@pytest.mark.parametrize("seed", range(20))
def test_circuits_are_the_graver_elements_of_minimal_support(seed):
    matrix = np.random.default_rng(seed).integers(-2, 3, (1 + seed % 3, 6))
    basis = optimize.graver_basis(matrix)
    within = ((basis[:, None] != 0) <= (basis != 0)).all(axis=2)
    assert optimize.circuits(matrix).tolist() == basis[within.sum(axis=0) == 1].tolist()


def test_circuits_are_found_where_the_graver_basis_is_hopeless():
    assert rows_of(optimize.circuits([[1, 1, 10**12]])) == {(1, -1, 0), (10**12, 0, -1), (0, 10**12, -1)}
    assert optimize.circuits(np.eye(2)).shape == (0, 2)


@pytest.mark.parametrize("seed", range(18))
def test_any_matrix_agrees_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-2, 3, (1 + seed % 2, 5))
    b = matrix @ rng.integers(-1, 4, 5)
    feasible = points(matrix, b, [-1] * 5, [2] * 5)
    assert_best(lambda c, **k: optimize.maximize_integer(matrix, b, c, -1, 2, **k), feasible, rng, 1 + seed % 3)


@pytest.mark.parametrize("seed", range(6))
def test_unimodular_systems_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    matrix = line_sums(3, 3)
    b = matrix @ rng.integers(0, 3, 9)
    feasible = points(matrix, b, [0] * 9, [2] * 9)
    assert_best(lambda c, **k: optimize.maximize_unimodular(matrix, b, c, 0, 2, **k), feasible, rng, 2 + seed % 2)


def test_a_matrix_that_is_not_unimodular_is_refused():
    with pytest.raises(InputError, match=r"circuit \[2, -1\]"):
        optimize.maximize_unimodular([[1, 2]], [2], [1, 1])


@pytest.mark.parametrize("d", [1, 3])
def test_a_convex_program_with_an_unbounded_image_says_so(d):
    with pytest.raises(optimize.UnboundedError) as caught:
        optimize.maximize_integer([[1, -1]], [0], [[-1, 0]] * d, convex=max)
    assert caught.value.ray.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("shape", "family"),
    [
        ((3, 3, 3), [(0, 1), (0, 2), (1, 2)]),
        ((2, 4, 3), [(1, 0), (0, 2), (2, 1)]),
        ((2, 2, 2), [(0,), (1,), (2,)]),
        ((2, 2, 3, 2), [(0, 1, 2), (0, 1, 3), (2, 3), (0, 2, 3)]),
        ((3, 2, 2), [(0, 1), (2,), (0,)]),
        ((4, 3), [(0,), (1,)]),
        ((3,), [()]),
    ],
)
def test_transportation_agrees_with_all_tables_that_fit(shape, family):
    rng = np.random.default_rng(len(family))
    table, axes = rng.integers(0, 3, shape), list(range(len(shape)))
    units = np.eye(table.size, dtype=int).reshape(*shape, -1)
    margins = {kept: np.einsum(table, axes, kept) for kept in family}
    matrix = np.vstack([np.einsum(units, [*axes, 9], [*kept, 9]).reshape(-1, table.size) for kept in family])
    feasible = cpsat_points(matrix, matrix @ table.ravel(), 0 * table, 0 * table + table.sum()).reshape(-1, *shape)
    assert len(feasible) > 1
    assert_best(lambda profit, **k: optimize.transport(margins, profit, **k), feasible, rng)


def test_margins_that_disagree_have_no_table():
    assert optimize.transport({(0,): [1, 2], (1,): [2, 2]}, np.ones((2, 2))) is None


@pytest.mark.parametrize(
    ("margins", "cause"),
    [({0: [1, 1]}, "tuple"), ({(0, 0): 1}, "different"), ({(2,): 1}, "axes"), ({(0,): [1]}, "shape")],
)
def test_malformed_margins_are_refused(margins, cause):
    with pytest.raises(InputError, match=cause):
        optimize.transport(margins, np.ones((2, 2)))


@pytest.mark.parametrize("seed", range(12))
def test_packings_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    weights, counts, capacities = [[2, 3], [3, 5], [1, 4]][seed % 3], rng.integers(1, 4, 2), rng.integers(2, 10, 3)
    grid = box([0] * 6, np.tile(counts, 3)).reshape(-1, 3, 2)
    feasible = grid[(grid.sum(axis=1) == counts).all(axis=1) & (grid @ weights <= capacities).all(axis=1)]
    assert_best(lambda utility, **k: optimize.pack_bins(weights, counts, capacities, utility, **k), feasible, rng)


@pytest.mark.parametrize("seed", range(12))
def test_cutting_stock_uses_as_few_rolls_as_any_sequence_of_patterns(seed):
    rng = np.random.default_rng(seed)
    widths, orders, stock = [[2, 3], [3, 5], [4, 7]][seed % 3], rng.integers(0, 12, 2), int(rng.integers(7, 16))
    patterns = [pattern for pattern in box([0, 0], orders) if pattern @ widths <= stock]
    reached, fewest = {(0, 0)}, 0
    while tuple(orders) not in reached:
        reached, fewest = {tuple(np.minimum(cut + p, orders)) for cut in reached for p in patterns}, fewest + 1
    rolls = optimize.cut_stock(widths, orders, stock)
    assert len(rolls) == fewest
    assert (rolls.sum(axis=0) == orders).all()
    assert (rolls >= 0).all()
    assert (rolls @ widths <= stock).all()


def test_stock_far_wider_than_the_pieces_is_no_harder():
    rolls = optimize.cut_stock([3, 5], [4 * 10**8, 3 * 10**8], 10**9)
    assert rolls.sum(axis=0).tolist() == [4 * 10**8, 3 * 10**8]
    assert len(rolls) == 3
    assert optimize.cut_stock([3, 5], [0, 0], 9).shape == (0, 2)


@pytest.mark.parametrize(
    ("players", "criteria", "shape"), [(2, 2, None), (2, 3, [2, 4]), (3, 1, None), (3, 1, [1, 2, 3]), (1, 2, None)]
)
def test_vector_partitions_agree_with_enumeration(players, criteria, shape):
    rng = np.random.default_rng(criteria)
    vectors, convex = rng.integers(-5, 6, (6, criteria)), distance_from(rng.integers(-9, 9, players * criteria))
    labellings = box([0] * 6, [players - 1] * 6)
    labellings = [labels for labels in labellings if shape in (None, np.bincount(labels).tolist())]

    def value(labels):
        return convex(np.ravel([vectors[labels == player].sum(axis=0) for player in range(players)]))

    found = optimize.partition_vectors(vectors, players, lambda sums: convex(itertools.chain(*sums)), shape)
    assert tuple(found) in rows_of(labellings)
    assert value(found) == max(map(value, labellings))


@pytest.mark.parametrize(("n", "k", "clusters"), [(10, 2, 2), (8, 3, 2), (6, 1, 3), (6, 2, 3)])
def test_balanced_clusters_have_the_least_variance(n, k, clusters):
    cloud = np.random.default_rng(n).integers(0, 30, (n, k))
    labellings = [y for y in box([0] * n, [clusters - 1] * n) if np.bincount(y).tolist() == [n // clusters] * clusters]

    def variance(labels):
        return sum(cloud[labels == cluster].var(axis=0).sum() for cluster in range(clusters))

    assert variance(optimize.balanced_clusters(cloud, clusters)) == pytest.approx(min(map(variance, labellings)))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: optimize.balanced_clusters([1, 2, 3], 2), "does not divide"),
        (lambda: optimize.partition_vectors([1, 2, 3], 2, max, [1, 1]), "add up to 3"),
        (lambda: optimize.cut_stock([5], [1], 4), "wider stock"),
        (lambda: optimize.cut_stock([2, 3], [10**12, 1], 7), "Cutting up to"),
        (lambda: optimize.pack_bins([0], [1], [1], [[1]]), "weights: 0"),
        (lambda: optimize.transport({(0, 1): np.ones((6, 6))}, np.ones((6, 6, 7)), budget=100), "budget of 100"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_reason(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
