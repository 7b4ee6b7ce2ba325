"""One suite for every engine, against enumeration."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from oracles import (
    TooMany,
    assert_exact,
    covering,
    enumerated_bounds,
    every_table,
    layered_bounds,
    long_margins,
    margins_of,
    random_margins,
    random_publication,
    rare_table,
    solve,
    tree_publication,
    unknown,
    variables_of,
)
from scipy.optimize import linprog

from disclosure import optimize
from disclosure.bounds import Infeasible
from disclosure.encoding import ENGINES, encode
from disclosure.tables.release import INFINITY, Figures, Release

seeds = st.integers(0, 10**6)
engines = pytest.mark.parametrize("engine", ENGINES)
LINES = [(0,), (1,)]


def affordable(oracle, *arguments):
    try:
        return oracle(*arguments)
    except TooMany:
        assume(False)


@engines
@given(seeds, st.booleans())
def test_any_family_of_margins(engine, seed, known):
    release = random_margins(seed)
    expected = affordable(enumerated_bounds, release)
    assert_exact(release, solve(release if known else unknown(release), engine), expected)


@engines
@given(seeds, st.booleans())
@example(218358, False)  # a move that keeps the linking sums but not those of a group of layers
def test_hidden_rounded_and_grouped_figures(engine, seed, known):
    release = random_publication(seed)
    tables = affordable(every_table, release)
    ledger = solve(release if known else unknown(release), engine)
    assert_exact(release, ledger, [tables.min(axis=0), tables.max(axis=0)])
    variables = encode(release, engine).figure_variables
    sums = (tables @ covering(release.variables, release.figures.nodes).T)[:, variables >= 0]
    np.testing.assert_array_equal(ledger.proved[:, variables[variables >= 0]], [sums.min(axis=0), sums.max(axis=0)])


@engines
@settings(max_examples=15)
@given(seeds, st.booleans())
def test_ragged_trees_with_hidden_subtotals(engine, seed, known):
    release = tree_publication(seed)
    expected = affordable(enumerated_bounds, release)
    assert_exact(release, solve(release if known else unknown(release), engine), expected)


@engines
@given(seeds)
def test_a_release_with_a_wrong_figure_is_refused_exactly_when_no_table_fits(engine, seed):
    release = unknown(random_publication(seed) if seed % 2 else random_margins(seed))
    shift = (np.arange(len(release.figures)) == seed % len(release.figures)) * (1 + seed % 3)
    figures = release.figures
    upper = np.minimum(INFINITY, figures.upper + shift)
    release = replace(release, figures=Figures(figures.nodes, figures.lower + shift, upper))
    tables = affordable(every_table, release)
    if len(tables):
        assert_exact(release, solve(release, engine), [tables.min(axis=0), tables.max(axis=0)])
    else:
        with pytest.raises(Infeasible):
            solve(release, engine)


@engines
@settings(max_examples=12)
@given(seeds, st.sampled_from([(2, 2), (2, 3), (3, 3), (3, 4), (2, 2, 2)]), st.booleans())
def test_long_tables_with_rare_categories(engine, seed, shape, known):
    counts, inside = rare_table(seed, 7, shape), [(axis,) for axis in range(len(shape))]
    expected = affordable(layered_bounds, counts, inside)
    release = long_margins(counts, inside)
    assert_exact(release, solve(release if known else unknown(release), engine), expected)


@engines
@pytest.mark.parametrize(("shape", "layers"), [((2, 2), 150), ((2, 3), 25)])
def test_one_huge_layer_among_tiny_ones(engine, shape, layers):
    counts = rare_table(1, layers if engine != "cpsat" else 12, shape, mean=2)
    counts[3] = 40 if shape == (2, 2) else 6
    release = long_margins(counts, LINES)
    assert_exact(release, solve(release, engine), layered_bounds(counts, LINES))


@engines
def test_layers_where_integer_and_linear_bounds_differ(engine):
    """One person in each half of every variable: a linear program can put halves on four alternating corners."""
    counts = np.zeros((6, 2, 2, 2), dtype=np.int64)
    counts[0, 0, 0, 0] = counts[0, 1, 1, 1] = 1
    counts[1:4, 0, 1, 1] = counts[2:5, 1, 0, 1] = counts[3:, 1, 1, 0] = 1
    inside = [(0,), (1,), (2,)]
    release, expected = long_margins(counts, inside), layered_bounds(counts, inside)
    assert (linear_bounds(release)[1] > expected[1] + 0.4).any()
    assert_exact(release, solve(release, engine), expected)


def line_sums(table):
    totals = np.array(table.shape)
    nodes = [
        [cell[kept.index(axis)] if axis in kept else totals[axis] for axis in range(3)]
        for kept, margin in table.margins.items()
        for cell in np.ndindex(margin.shape)
    ]
    values = np.concatenate([margin.ravel() for margin in table.margins.values()]).astype(np.int64)
    return Release(variables_of(table.shape), Figures(np.array(nodes), values, values))


@engines
@pytest.mark.parametrize(("side", "solutions"), [(1, [[0, 1]]), (3, [[0, 3], [1, 1]]), (4, [[0, 4], [1, 2], [2, 0]])])
def test_hard_tables_from_the_universality_construction(engine, side, solutions):
    """The tables match the solutions of 2y + z = side one to one, so z has gaps, or is pinned by parity alone."""
    universal = optimize.universal_table([[2, 1]], [side])
    tables = np.array([universal.table(solution).ravel() for solution in solutions])
    release, z = line_sums(universal), np.ravel_multi_index(universal.cells[1], universal.shape)
    assert linear_bounds(release, [z])[:, 0] == pytest.approx([0, side])
    assert_exact(release, solve(release, engine), [tables.min(axis=0), tables.max(axis=0)])


def linear_bounds(release, cells=None):
    cover, figures = covering(release.variables, release.figures.nodes), release.figures
    capped = figures.upper < INFINITY
    limits = np.vstack([-cover, cover[capped]]), np.concatenate([-figures.lower, figures.upper[capped]])
    costs = np.eye(release.size)[slice(None) if cells is None else cells]
    return np.array([[sign * linprog(sign * cost, *limits).fun for cost in costs] for sign in (1, -1)])


@pytest.mark.parametrize("engine", ["auto", "nfold"])
@settings(max_examples=20)
@given(seeds, st.booleans())
def test_amounts_get_the_real_bounds_of_another_linear_solver(engine, seed, known):
    release = random_publication(seed) if seed % 2 else long_margins(rare_table(seed, 5, (2, 2, 2)), [(0,), (1,), (2,)])
    release = replace(release if known else unknown(release), decimals=2, margins=None)
    ledger, grid = solve(release, engine), encode(release).grid
    for ends in (ledger.proved, ledger.attained):
        np.testing.assert_allclose(ends[:, : release.size] / grid, linear_bounds(release), atol=1e-6)


@engines
@pytest.mark.parametrize("known", [True, False])
def test_figures_that_nothing_bounds_above(engine, known):
    """Row 0 adds up to 3. Row 1 is known only to hold 2 or more, and column 0 to hold 4 at most."""
    nodes = np.array([[0, 2], [1, 2], [2, 0], [2, 2]])
    figures = Figures(nodes, np.array([3, 2, 0, 0]), np.array([3, INFINITY, 4, INFINITY]))
    release = Release(variables_of((2, 2)), figures, truth=np.array([1, 2, 1, 1]) if known else None)
    ledger, total = solve(release, engine), encode(release, engine).figure_variables[3]
    for ends in (ledger.proved, ledger.attained):
        assert ends[:, [0, 1, 2, 3, total]].tolist() == [[0, 0, 0, 0, 5], [3, 3, 4, INFINITY, INFINITY]]


@engines
def test_totals_at_the_limit_are_as_exact_as_small_ones(engine):
    """Line sums of 2 x 2 x n are totally unimodular, so scaling the table scales its bounds."""
    counts = rare_table(3, 6, (2, 2))
    scale = 10**12 // counts.sum() - 1
    release = margins_of(counts * scale, 2)
    for given_release in (release, unknown(release)):
        assert_exact(release, solve(given_release, engine), scale * enumerated_bounds(margins_of(counts, 2)))
