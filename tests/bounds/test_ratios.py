"""Percentages and rates, against enumeration."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from bounds.oracles import TooMany, covering
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from with_ratios import random_release, release_with, tables_of

from disclosure.auditing.run import audit_release
from disclosure.bounds import around_ratios
from disclosure.bounds.settling import settled_encoding
from disclosure.encoding import junction
from disclosure.encoding.pairs import fitting, fraction_below
from disclosure.errors import InputError
from disclosure.settings import Settings
from disclosure.tables.release import INFINITY

SEEDS = st.integers(0, 10**5)


def enumerated(release):
    try:
        return tables_of(release)
    except TooMany:
        assume(False)


def bounds(result):
    assert result.rows.exact.all()
    return result.rows.proved.T.tolist()


@settings(max_examples=150)
@given(st.integers(-1, 3000), st.integers(0, 4), st.integers(1, 2000), st.lists(st.integers(0, 90), min_size=4))
def test_the_box_of_a_ratio_is_that_of_the_pairs_that_fit(lower, width, scale, ends):
    parts, wholes = sorted(ends[:2]), sorted(ends[2:4])
    part, whole = np.meshgrid(np.arange(parts[0], parts[1] + 1), np.arange(wholes[0], wholes[1] + 1))
    fit = (lower * whole <= scale * part) & (scale * part <= (lower + width) * whole) & (whole > 0)
    for factor in (1, 10**14):
        limits = factor * np.array([[lower], [lower + width], [scale]])
        box = fitting(limits, np.array([parts, wholes]).T[:, :, None], integral=True)[:, :, 0]
        if fit.any():
            assert box.tolist() == [[part[fit].min(), whole[fit].min()], [part[fit].max(), whole[fit].max()]]
        else:
            assert (box[0] > box[1]).any()


@given(st.fractions(-3, 3, max_denominator=10**6), st.integers(1, 60))
def test_a_limit_is_moved_to_the_nearest_fraction_that_a_whole_allows(limit, most):
    assert fraction_below(limit, most) == max(Fraction(limit * whole // 1, whole) for whole in range(1, most + 1))


@pytest.mark.parametrize("engine", ["auto", "nfold", "cpsat"])
@settings(max_examples=15)
@given(SEEDS)
def test_bounds_and_witnesses_agree_with_enumeration(engine, seed):
    release = random_release(seed)
    tables = enumerated(release)
    result = audit_release(release, Settings(engine=engine, cross_check=2 if engine == "auto" else None))
    rows = result.rows
    values = tables @ covering(release.variables, rows.keys.nodes(np.arange(len(rows)))).T
    assert bounds(result) == np.stack([values.min(axis=0), values.max(axis=0)]).T.tolist()
    cell = (0,) * len(release.shape)
    witness = result.witness(cell, "upper").to_numpy()
    assert (tables == witness).all(axis=1).any()
    assert witness[0] == tables[:, 0].max()


@settings(max_examples=8)
@given(SEEDS)
def test_values_and_sums_agree_with_enumeration(seed):
    release = random_release(seed)
    tables, result = enumerated(release), audit_release(release)
    first, last = (0,) * len(release.shape), tuple(size - 1 for size in release.shape)
    values = result.possible_values(first)
    assert not values.undecided
    assert [value for value in range(60) if value in values] == sorted(set(tables[:, 0]))
    both, together = result.sum_bounds([first, last]), tables[:, 0] + tables[:, -1]
    assert (both.lower, both.upper, both.exact) == (together.min(), together.max(), True)


@pytest.mark.parametrize("engine", ["auto", "cpsat"])
def test_a_part_and_a_whole_that_nothing_bounds_have_a_least_pair(engine):
    release = release_with((2,), [([0], 0, INFINITY), ([1], 0, INFINITY)], ([0], [1], "89.4"))
    assert bounds(audit_release(release, Settings(engine=engine))) == [[42, INFINITY], [47, INFINITY]]


def test_a_ratio_with_every_digit_of_a_float_gives_away_both_counts():
    part, whole = 1_234_567, 87_654_323
    release = release_with((2,), [([0], 0, INFINITY), ([1], 0, 10**8)], ([0], [1], f"{100 * part / whole:.15f}"))
    assert bounds(audit_release(release, Settings(cross_check="all"))) == [[part, part], [whole, whole]]


def test_a_ratio_too_fine_for_its_figures_is_refused_by_its_place():
    release = release_with((2,), [([0], 10**9, INFINITY), ([1], 0, INFINITY)], ([0], [1], "12.34567890123"))
    with pytest.raises(InputError, match=r"t\.csv, row 2, column Percent: 12\.34567890123% has too many digits"):
        audit_release(release)


def test_a_percentage_of_an_amount_is_a_real_range():
    release = release_with(
        (2,), [([0], 0, INFINITY), ([1], 0, INFINITY), ([2], 10_001)], ([0], [2], "60.0"), decimals=1
    )
    cells = audit_release(release).cells
    assert cells.lower.iloc[0] <= 0.5995 * 1000.1 <= cells.lower_attained.iloc[0] < cells.lower.iloc[0] + 0.002
    assert cells.upper.iloc[0] >= 0.6005 * 1000.1 >= cells.upper_attained.iloc[0] > cells.upper.iloc[0] - 0.002


def test_a_ratio_that_the_true_table_lacks_is_refused():
    release = release_with((2,), [([0], 0, INFINITY), ([2], 40)], ([0], [2], "95.0"))
    assert bounds(audit_release(replace(release, truth=np.array([38, 2])))) == [[38, 38], [2, 2]]
    with pytest.raises(InputError, match=r"row 2, column Percent: the true values are 37 of 40, which is not 95\.0%"):
        audit_release(replace(release, truth=np.array([37, 3])))


@settings(max_examples=10)
@given(SEEDS)
def test_a_table_worked_piece_by_piece_agrees_with_enumeration(seed):
    release = random_release(seed, shapes=((3, 2), (5, 2)))
    assume(settled_encoding(release, "auto", None).program.untied is not None)
    tables = enumerated(release)
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {"_WORTH_IT": 0, "_LONG_ROW": 3, "_VARIABLES_AT_ONCE": 1, "_HELPERS": (1, 3)}.items():
            patch.setattr(around_ratios, name, value)
        result = audit_release(release)
    assert bounds(result)[: release.size] == np.stack([tables.min(axis=0), tables.max(axis=0)]).T.tolist()
    for cell, nodes in enumerate(np.ndindex(release.shape)):
        witness = result.witness(nodes, "lower").to_numpy()
        assert witness[cell] == tables[:, cell].min()
        assert (tables == witness).all(axis=1).any()


@settings(max_examples=10)
@given(SEEDS)
def test_ratios_across_linked_tables_agree_with_enumeration(seed):
    release = random_release(seed, shapes=((2, 2, 2),))
    tables = enumerated(release)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(junction, "_SMALL_CUBE", 0)
        patch.setattr(junction, "_WORTH_CUTTING", 0)
        result = audit_release(release)
        assume(not result.encoding.cliques.whole)
        across = result.sum_bounds([(0, 0, 0), (1, 1, 1)])
    assert bounds(result)[:8] == np.stack([tables.min(axis=0), tables.max(axis=0)]).T.tolist()
    together = tables[:, 0] + tables[:, -1]
    assert (across.lower, across.upper) == (together.min(), together.max())


def test_percentages_of_exact_counts_leave_a_long_table_its_layers():
    counts = np.random.default_rng(0).integers(1, 60, (40, 3))
    figures = [([area, 0], counts[area, 0]) for area in range(40)] + [([40, 1], counts[:, 1].sum())]
    shares = [([area, 0], [area, 3], f"{100 * counts[area, 0] / counts[area].sum():.1f}") for area in range(40)]
    result = audit_release(release_with((40, 3), figures, *shares))
    assert result.encoding.program.layout is not None
    assert result.rows.exact.all()
