from dataclasses import replace

import numpy as np
import pytest

from disclosure import optimize
from disclosure.encoding import Route, encode
from disclosure.errors import InputError
from disclosure.tables.margins import maximal
from disclosure.tables.release import Figures, release_margins
from disclosure.tables.table import Table
from disclosure.tables.variables import Variable

LINES = [(0, 1), (0, 2), (1, 2)]


def release_of(shape, family, known=None):
    variables = tuple(Variable(name, tuple(range(size))) for name, size in zip("abcd", shape, strict=False))
    counts = np.random.default_rng(0).integers(1, 9, shape)
    return release_margins(Table(variables, counts), maximal(family), known)


@pytest.mark.parametrize(
    ("shape", "family", "options", "route", "words"),
    [
        ((3, 9, 2), LINES, {}, Route.NFOLD, "long in b: 9 layers of 6 cells"),
        ((3, 9, 2), LINES, {"layer": "c"}, Route.NFOLD, "cut along c"),
        ((3, 9, 2), LINES, {"engine": "cpsat"}, Route.CPSAT, "As asked"),
        ((3, 9, 2), LINES[:2], {}, Route.CLOSED_FORM, "decomposable"),
        ((3, 9, 2), LINES[:2], {"engine": "nfold"}, Route.NFOLD, "As asked"),
        ((3, 9, 1), LINES, {}, Route.CLOSED_FORM, "decomposable"),
        ((3, 3, 2), LINES, {}, Route.GENERAL, "short"),
    ],
)
def test_the_route_is_chosen_and_explained(shape, family, options, route, words):
    encoding = encode(release_of(shape, family), **options)
    assert encoding.route is route
    assert words in encoding.reason


def test_prior_knowledge_rules_out_the_closed_form():
    known = Figures(np.array([[0, 0, 0]]), np.array([1]), np.array([8]))
    assert encode(release_of((3, 9, 2), LINES[:2], known)).route is Route.NFOLD


@pytest.mark.parametrize("family", [LINES, [(0, 1), (1, 2), (0,), (2,)], [(0, 2), (1,)], [(0, 1), (1, 2)]])
@pytest.mark.parametrize("layer", ["a", "b", "c"])
def test_the_nfold_matrix_says_exactly_what_the_margins_say(family, layer):
    release = release_of((3, 5, 2), family)
    encoding = encode(release, layer=layer)
    a1, a2, b = encoding.nfold()
    order = np.moveaxis(np.arange(30).reshape(3, 5, 2), encoding.long_axis, 0)
    matrix = optimize.nfold_matrix(a1, a2, len(order))
    np.testing.assert_array_equal(matrix @ release.truth[order.ravel()], b)
    plain = encoding.program.matrix.toarray()[:, order.ravel()]
    ranks = [np.linalg.matrix_rank(rows) for rows in (matrix, plain, np.vstack([matrix, plain]))]
    assert ranks[0] == ranks[1] == ranks[2]


def test_rounded_sums_become_positions_and_a_layer_of_totals():
    release = release_of((6, 2, 3), LINES)
    figures = Figures(release.figures.nodes, release.figures.lower - 1, release.figures.upper + 1)
    encoding = encode(replace(release, figures=figures, margins=None))
    a1, a2, b = encoding.nfold()
    layout = encoding.program.layout
    assert layout.variables.shape == (6 + 1, 6 + 2 + 3)
    point = encoding.program.solution[layout.variables] * layout.signs[:, None]
    np.testing.assert_array_equal(optimize.nfold_matrix(a1, a2, 7) @ point.ravel(), b)


def test_prior_knowledge_that_is_false_is_refused_by_name():
    known = Figures(np.array([[1, 2, 0]]), np.array([0]), np.array([0]))
    with pytest.raises(InputError, match=r"a=1, b=2, c=0 is at most 0, but its true value is \d"):
        encode(release_of((3, 9, 2), LINES, known))


@pytest.mark.parametrize(("options", "words"), [({"engine": "fast"}, "auto, nfold"), ({"layer": "z"}, "a, b, c")])
def test_an_unknown_engine_or_variable_is_refused_with_the_choices(options, words):
    with pytest.raises(InputError, match=words):
        encode(release_of((3, 9, 2), LINES), **options)


def test_a_route_without_layers_says_why_it_has_no_encoding():
    with pytest.raises(InputError, match="decomposable"):
        encode(release_of((3, 9, 2), LINES[:2])).nfold()
