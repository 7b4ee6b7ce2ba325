"""Variables, families of margins and releases, against plain enumeration."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from disclosure.errors import InputError
from disclosure.tables.limits import MAX_CELLS, check_shape
from disclosure.tables.margins import maximal, named_family, order_family, perfect_order, split_margins
from disclosure.tables.release import release_margins, sum_matrix
from disclosure.tables.table import Table
from disclosure.tables.variables import Variable

FAMILIES = st.lists(st.sets(st.integers(0, 4), min_size=1, max_size=3), min_size=1, max_size=5).map(maximal)


def has_running_intersections(order):
    seen = [set().union(*order[:i]) & set(margin) for i, margin in enumerate(order)]
    return all(any(seen[i] <= set(earlier) for earlier in order[:i]) for i in range(1, len(order)))


@given(FAMILIES)
def test_a_perfect_order_is_found_exactly_when_some_permutation_is_one(family):
    order = perfect_order(family)
    assert (order is not None) == any(map(has_running_intersections, itertools.permutations(family)))
    assert order is None or (has_running_intersections(order) and sorted(order) == list(family))


def test_a_triangle_is_not_decomposable():
    assert perfect_order(order_family(2, 3)) is None


@pytest.mark.parametrize("margins", ["b*a, c ,a", ["a*b", "C"], [("a", "b"), ("b",), "c"]])
def test_every_spelling_of_a_family_gives_its_maximal_members(margins):
    assert named_family(split_margins(margins), ["a", "b", "c"]) == ((0, 1), (2,))


@pytest.mark.parametrize(
    ("margins", "cause"), [("area*sxe", 'Did you mean "sex"'), ("area*", "lacks"), ("", "No margin")]
)
def test_a_faulty_margin_is_refused(margins, cause):
    with pytest.raises(InputError, match=cause):
        named_family(split_margins(margins), ["area", "sex"])


def test_the_limit_on_cells_is_inclusive():
    check_shape({"a": MAX_CELLS})
    with pytest.raises(InputError, match="limit"):
        check_shape({"a": MAX_CELLS + 1})


def test_the_total_has_its_own_label_beside_a_category_called_total():
    assert Variable("a", ("Total", "x"), {"g": (0,)}).labels == ("Total", "x", "g", "(Total)")


def test_each_row_of_the_sum_matrix_marks_the_cells_below_its_nodes():
    variables = [Variable("a", tuple("pqr"), {"g": (0, 2)}), Variable("b", tuple("uv"))]
    below = [[{0}, {1}, {2}, {0, 2}, {0, 1, 2}], [{0}, {1}, {0, 1}]]
    nodes = list(itertools.product(range(5), range(3)))
    expected = [[i in below[0][a] and j in below[1][b] for i in range(3) for j in range(2)] for a, b in nodes]
    assert sum_matrix(variables, np.array(nodes)).toarray().tolist() == expected


@given(FAMILIES)
def test_released_margins_are_the_sums_of_the_true_cells(family):
    shape = (2, 3, 1, 2, 2)
    table = Table(
        tuple(Variable(str(i), tuple(range(n))) for i, n in enumerate(shape)), np.arange(24).reshape(shape) ** 2
    )
    release = release_margins(table, family)
    assert release.figures.exact.all()
    assert len(release.figures) == sum(np.prod([shape[axis] for axis in margin]) for margin in family)
    assert np.array_equal(sum_matrix(release.variables, release.figures.nodes) @ release.truth, release.figures.lower)
