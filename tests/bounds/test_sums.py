"""Sums of cells and their joint exposure, against enumeration."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracles import TooMany, every_table, margins_of, random_margins, random_publication, rare_table, solve
from scipy.spatial import ConvexHull

from disclosure import InputError, audit, audit_published
from disclosure.bounds import Control
from disclosure.bounds.solvers import relaxation
from disclosure.bounds.sums import bound_sum
from disclosure.cli import main

SHOP = pd.DataFrame({"age": list("yyoo"), "sex": list("fmfm"), "count": [6, 9, 8, 7]})


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_any_weighted_sum_has_the_bounds_that_enumeration_gives(seed):
    release = [random_margins(seed), random_publication(seed), margins_of(rare_table(seed, 6, (2, 3)), 2)][seed % 3]
    try:
        tables = every_table(release)
    except TooMany:
        assume(False)
    ledger, random = solve(release), np.random.default_rng(seed)
    weights = np.zeros(ledger.program.size, dtype=np.int64)
    reach = release.size if seed % 2 else max(1, release.size // 3)
    weights[:reach] = random.integers(-3, 4, reach)
    found, values = bound_sum(ledger, weights, Control()), tables @ weights[: release.size]
    assert found.proved == found.attained == [values.min(), values.max()]


def test_a_sum_inside_a_few_layers_needs_no_program_over_the_whole_table(monkeypatch):
    counts = np.random.default_rng(0).integers(0, 9, (400, 2, 6))
    result, sizes, load = audit(counts, order=2, names="area,sex,age"), [], relaxation.Relaxation.__init__

    def noting(self, program, *arguments):
        sizes.append(program.size)
        load(self, program, *arguments)

    monkeypatch.setattr(relaxation.Relaxation, "__init__", noting)
    found = result.sum_bounds([(7, 0, age) for age in range(4)])
    row, columns = counts[7, 0].sum(), counts[7, :, :4].sum()
    assert (found.lower, found.upper, found.exact) == (max(0, row + columns - counts[7].sum()), min(row, columns), True)
    assert max(sizes) < 20


@pytest.mark.parametrize("seed", range(5))
def test_the_polygon_is_the_hull_of_every_pair_that_can_occur(seed):
    counts = np.random.default_rng(seed).integers(0, 4, (3, 3))
    tables = every_table(margins_of(counts, 1)).reshape(-1, 3, 3)
    pairs = np.column_stack([tables[:, 0, 0] + tables[:, 1, 1], tables[:, 0, 1] + tables[:, 2, 2]])
    joint = audit(counts, order=1).joint_exposure([(0, 0), (1, 1)], [(0, 1), (2, 2)])
    assert set(joint.corners) == set(map(tuple, pairs[ConvexHull(pairs).vertices]))
    assert joint.worst()[0] == abs(pairs[:, 0] - pairs[:, 1]).max()
    assert joint.worst(lambda a, b: a * a + b * b)[0] == (pairs**2).sum(axis=1).max()


def test_two_safe_cells_can_give_each_other_away():
    result = audit(SHOP, order=1)
    assert (result.cells["verdict"] == "safe").all()
    joint = result.joint_exposure(("y", "f"), "age=o,sex=m")
    assert (joint.tie, joint.value, joint.corners) == ("first - second = -1", (6, 7), ((0, 1), (14, 15)))
    assert result.joint_exposure(("y", "f"), ("y", "m")).tie == "first + second = 15"
    assert [trace.x for trace in joint.plot().data] == [(0, 14, 0), (6,)]


def test_sums_are_named_by_text_lists_and_totals():
    result = audit(SHOP.replace({"o": "85+"}), order=1)
    for cells in ("age=85+,sex=f + age=85+,sex=m", [("85+", "f"), {"age": "85+"}], {"age": "85+"}):
        assert str(result.sum_bounds(cells)).endswith("can only be 15.")
    with pytest.raises(InputError, match="no cell"):
        result.sum_bounds([])


def test_a_sum_that_nothing_bounds_is_infinite_and_has_no_polygon():
    result = audit_published(SHOP.assign(count=["x", "x", "8", "7"]), marks={"x": (2, None)})
    found = result.sum_bounds({"age": "y"})
    assert (found.lower, found.upper, found.exact, found.value) == (4, np.inf, True, None)
    with pytest.raises(InputError, match="no polygon"):
        result.joint_exposure({"age": "y"}, {"sex": "f"})


def test_a_sum_without_time_is_undecided_but_true():
    found = audit(SHOP, order=1).sum_bounds([("y", "f"), ("y", "m")], seconds=0)
    assert found.lower < 15 == found.lower_attained == found.upper_attained < found.upper
    assert "undecided" in str(found)


def test_the_command_bounds_each_sum_and_two_together(tmp_path, capsys):
    SHOP.to_csv(table := tmp_path / "shop.csv", index=False)
    assert main(["audit", str(table), "--order", "1", "--sum", "age=y,sex=f", "--sum", "age=o,sex=m"]) == 0
    printed = capsys.readouterr().out
    assert "(age=y, sex=f) can be as low as 0 and as high as 14." in printed
    assert "first - second = -1" in printed
