import shutil
import subprocess

import numpy as np
import pytest
from optimize_reference import line_sums, points, rows_of

from disclosure import optimize
from disclosure.errors import InputError
from disclosure.optimize.budget import Budget
from disclosure.optimize.templates import nfold_templates


def both_signs(basis):
    return rows_of(basis) | rows_of(-basis)


def read_4ti2(path):
    numbers = np.array(path.read_text().split(), int)
    return numbers[2:].reshape(numbers[:2])


def test_the_monographs_example_comes_in_canonical_order():
    assert optimize.graver_basis([[1, 2, 1]]).tolist() == [[1, 0, -1], [2, -1, 0], [1, -1, 1], [0, 1, -2]]


@pytest.mark.parametrize("seed", range(40))
def test_the_basis_is_the_minimal_kernel_vectors_of_a_box_that_holds_it(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-3, 4, (2, 4)) if seed % 2 else rng.integers(-9, 10, (1, 3))
    basis = optimize.graver_basis(matrix)
    radius = abs(basis).max(axis=0) + 2
    kernel = points(matrix, 0, -radius, radius)
    kernel = kernel[kernel.any(axis=1)]
    below = ((kernel[:, None] * kernel >= 0) & (abs(kernel[:, None]) <= abs(kernel))).all(axis=2)
    assert both_signs(basis) == rows_of(kernel[below.sum(axis=0) == 1])
    assert len(both_signs(basis)) == 2 * len(basis)


@pytest.mark.parametrize("name", ["333", "hppi4", "hppi5", "ppi3", "ppi10", "trivial-kernel"])
def test_the_basis_equals_the_published_answer(shared, name):
    folder = shared / "data" / "graver"
    matrix = [range(1, 11)] if name == "ppi10" else read_4ti2(folder / f"{name}.mat")
    basis, answer = optimize.graver_basis(matrix), read_4ti2(folder / f"{name}.gra")
    assert basis.shape == answer.shape
    assert both_signs(basis) == both_signs(answer)


@pytest.mark.skipif(not shutil.which("4ti2-graver"), reason="4ti2 is not installed")
@pytest.mark.parametrize("seed", range(10))
def test_the_basis_equals_that_of_4ti2(tmp_path, seed):
    matrix = np.random.default_rng(seed).integers(-4, 5, (1 + seed % 3, 5 + seed % 2))
    np.savetxt(tmp_path / "a.mat", matrix, "%d", header="{} {}".format(*matrix.shape), comments="")
    subprocess.run(["4ti2-graver", "-q", "-p", "64", "a"], cwd=tmp_path, check=True, capture_output=True)
    assert both_signs(optimize.graver_basis(matrix)) == both_signs(read_4ti2(tmp_path / "a.gra"))


def test_three_way_line_sums_have_795_pairs():
    assert len(optimize.graver_basis(optimize.nfold_matrix(np.eye(9), line_sums(3, 3), 3))) == 795


def test_a_matrix_of_more_than_64_columns_has_its_known_basis():
    assert len(optimize.graver_basis(line_sums(2, 40))) == 40 * 39 // 2


def test_matrices_without_rows_columns_or_kernel():
    assert optimize.graver_basis(np.zeros((0, 3))).tolist() == np.eye(3).tolist()
    assert optimize.graver_basis(np.zeros((2, 0))).shape == (0, 0)
    assert optimize.graver_basis(np.eye(3)).shape == (0, 3)


def test_large_entries_are_exact_or_refused():
    assert optimize.graver_basis([[10**9, 10**9 + 1, 0], [0, 10**8, 7]]).tolist() == [
        [7 * (10**9 + 1), -7 * 10**9, 10**17]
    ]
    scaled = optimize.graver_basis([[2**57, 2**58, 3 * 2**57]])
    assert scaled.tolist() == optimize.graver_basis([[1, 2, 3]]).tolist()
    with pytest.raises(InputError, match="too large"):
        optimize.graver_basis([[2**40, -1, 0], [0, 2**40, -1]])


@pytest.mark.parametrize("matrix", [line_sums(10, 10), line_sums(13, 14), [[1, 1, 10**9]], np.ones((1, 50_000), int)])
def test_a_hopeless_basis_is_refused_within_its_budget(matrix):
    budget = Budget(20_000)
    with pytest.raises(optimize.BudgetError, match="budget of 20,000"):
        optimize.graver_basis(matrix, budget)
    assert budget.spent <= 20_000


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [([[1, 0.5]], "0.5 is not"), ([1, 2], "shape"), ([[1], [1, 2]], "differ"), ([["1"]], "'1'"), ([[np.nan]], "nan")],
)
def test_what_is_no_integer_matrix_is_refused(matrix, cause):
    with pytest.raises(InputError, match=cause):
        optimize.graver_basis(matrix)


@pytest.mark.parametrize(
    ("a1", "a2", "complexity"),
    [(np.eye(2), [[1, 1]], 2), (np.eye(9), line_sums(3, 3), 9), ([], [[1, 1]], 1), (np.eye(2), np.eye(2), 0)],
)
def test_graver_complexity_has_its_known_values(a1, a2, complexity):
    assert optimize.graver_complexity(a1, a2) == complexity


@pytest.mark.parametrize(("rows", "columns", "templates"), [(2, 5, 37), (3, 3, 953)])
def test_line_sums_have_their_known_numbers_of_templates(rows, columns, templates):
    assert len(nfold_templates(np.eye(rows * columns), line_sums(rows, columns)).combinations) == templates


def test_the_two_fold_matrix_is_that_of_the_monograph():
    assert optimize.nfold_matrix(np.eye(2), [[1, 1]], 2).tolist() == [
        [1, 0, 1, 0],
        [0, 1, 0, 1],
        [1, 1, 0, 0],
        [0, 0, 1, 1],
    ]


@pytest.mark.parametrize("n", [1, 2, 4, 6])
@pytest.mark.parametrize(
    ("a1", "a2"),
    [(np.eye(2), [[1, 1]]), (np.eye(6), line_sums(2, 3)), ([[1, 0, 2]], [[1, 1, 1]]), ([[1, 2]], []), ([[1]], [[1]])],
)
def test_the_lifted_basis_is_the_basis_of_the_nfold_matrix(a1, a2, n):
    lifted = optimize.nfold_graver_basis(a1, a2, n)
    assert lifted.tolist() == optimize.graver_basis(optimize.nfold_matrix(a1, a2, n)).tolist()
    if n == 6:
        layers = lifted.reshape(len(lifted), n, np.shape(a1)[1]).any(axis=2).sum(axis=1)
        assert layers.max(initial=0) == optimize.graver_complexity(a1, a2)


def test_a_lifting_too_large_to_list_is_refused():
    with pytest.raises(optimize.BudgetError, match="4,999,950,000 pairs"):
        optimize.nfold_graver_basis(np.eye(2), [[1, 1]], 100_000)
