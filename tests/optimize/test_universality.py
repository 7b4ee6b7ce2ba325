import itertools

import numpy as np
import pytest
from optimize_reference import cpsat_points, points, rows_of
from scipy.optimize import linprog

from disclosure import optimize
from disclosure.errors import InputError


def equations(sums):
    """The line sums as a matrix and right-hand side, with an upper bound on each cell."""
    index = np.arange(np.prod(sums.shape)).reshape(sums.shape)
    lines = [
        line
        for axes in sums.margins
        for line in np.moveaxis(index, axes, (0, 1)).reshape(-1, index.shape[3 - sum(axes)])
    ]
    matrix = np.zeros((len(lines), index.size), np.int8)
    for row, line in enumerate(lines):
        matrix[row, line] = 1
    return matrix, np.concatenate([side.ravel() for side in sums.margins.values()]), np.repeat(sums.margins[0, 1], 3)


def all_tables(sums):
    matrix, b, upper = equations(sums)
    return cpsat_points(matrix, b, 0 * upper, upper).reshape(-1, *sums.shape)


@pytest.mark.parametrize("seed", range(12))
def test_tables_correspond_one_to_one_with_integer_points(seed):
    rng = np.random.default_rng(seed)
    matrix = np.vstack([rng.integers(1, 4, 3), rng.integers(-3, 4, (seed % 2, 3))])
    b = matrix @ rng.integers(0, 3, 3) + (seed % 6 == 5)
    expected = points(matrix, b, [0] * 3, [b[0]] * 3)
    sums = optimize.universal_table(matrix, b)
    tables = all_tables(sums)
    held = [[table[cell] for cell in sums.cells] for table in tables]
    assert sorted(held) == sorted(expected.tolist())
    assert all((sums.table(y) == table).all() for y, table in zip(held, tables, strict=True))


def test_a_cell_can_have_a_gap():
    sums = optimize.universal_table([[1, -2, 0], [0, 1, 1]], [0, 1])
    assert {table[sums.cells[0]] for table in all_tables(sums)} == {0, 2}


@pytest.mark.parametrize(("matrix", "b"), [([[2]], [1]), ([[1, 1]], [-1]), ([[1, 0], [1, 0]], [1, 2])])
def test_no_integer_point_means_no_table(matrix, b):
    assert not len(all_tables(optimize.universal_table(matrix, b)))


@pytest.mark.parametrize("target", [1, 4, 5])
def test_the_cell_is_fixed_exactly_when_no_subset_reaches_the_target(target):
    items = [2, 3]
    sums = optimize.subset_sum_table(target, items)
    tables = all_tables(sums)
    reachable = any(np.dot(choice, items) == target for choice in itertools.product((0, 1), repeat=2))
    assert {table[sums.cells[0]] for table in tables} == ({0, 1} if reachable else {0})
    assert tuple(sums.table([0, 0, 0, 1, 1, 1]).ravel()) in rows_of(tables.reshape(len(tables), -1))


def test_linear_bounds_miss_that_the_cell_is_fixed():
    sums = optimize.subset_sum_table(1, [2])
    matrix, b, _ = equations(sums)
    cost = np.zeros(sums.shape)
    cost[sums.cells[0]] = -1
    assert linprog(cost.ravel(), A_eq=matrix, b_eq=b).fun == pytest.approx(-1)
    assert len(all_tables(sums)) == 1


def test_the_table_grows_with_the_digits_of_a_coefficient():
    sums = optimize.universal_table([[10**6, 1]], [10**6])
    assert sums.shape[0] < 200
    assert sums.table([1, 0])[sums.cells[0]] == 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: optimize.universal_table([[1, -1]], [0]), "unbounded"),
        (lambda: optimize.universal_table([[1, 1]], [2**59]), "smaller numbers"),
        (lambda: optimize.universal_table([[1, 1]], [2]).table([1, 0]), "not in the polytope"),
        (lambda: optimize.universal_table([[1, 1]], [2]).table([3, -1]), "not in the polytope"),
        (lambda: optimize.subset_sum_table(3, [1, 0]), "items: 0"),
    ],
)
def test_what_has_no_table_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
