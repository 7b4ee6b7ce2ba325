"""Sums of unprinted cells that are known to be small, against enumeration and on tables as people print them."""

import io
import itertools

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import disclosure
from disclosure.auditing.run import audit_release
from disclosure.settings import Settings
from disclosure.tables.release import INFINITY, Figures, Release
from disclosure.tables.variables import Variable

TREES = "k,count\nalder,15\nbirch,x\ncedar,x\nTotal,18\n"


def audit(text, **options):
    frame = pd.read_csv(io.StringIO(text), dtype=str)
    return disclosure.audit_published(frame, **{"marks": {"x": (0, None)}, **options})


def listed(result):
    return [(row.lower, row.upper, row.cells) for row in result.small_sums.itertuples()]


def test_a_small_sum_is_listed_and_is_a_finding_only_when_asked():
    result = audit(TREES)
    assert listed(result) == [(3, 3, [("birch",), ("cedar",)])]
    assert result.small_sums.explanation[0] == "18 (the grand total) - 15 (k=alder) = 3"
    assert result.decision == "safe"
    assert "1 small sum" in str(result).splitlines()[0]
    assert audit(TREES, small_sums=True).decision == "unsafe"


@pytest.mark.parametrize(("total", "found"), [(15, 0), (16, 1), (19, 1), (20, 0)])
def test_a_sum_is_small_from_one_to_just_below_the_threshold(total, found):
    assert len(audit(TREES.replace("18", str(total))).small_sums) == found


def test_rounded_figures_give_a_range():
    result = audit(TREES.replace("18", "20"), rounding="nearest:5", threshold=11)
    assert listed(result) == [(1, 9, [("birch",), ("cedar",)])]
    assert not listed(audit(TREES.replace("18", "20"), rounding="nearest:5", threshold=9))


def test_what_the_marks_admit_by_themselves_is_not_listed():
    assert not listed(audit(TREES.replace("18", "20"), marks={"x": (1, 4)}, rounding="nearest:5", threshold=11))


def test_two_rows_less_a_column_leave_a_sum_that_is_no_line():
    rows = [["x", "x", 30, 80], ["x", 30, "x", 70], [30, "x", "x", 80], [117, 57, 56, 230]]
    cells = itertools.product(["a", "b", "c", "Total"], ["p", "q", "r", "Total"])
    text = "row,column,count\n" + "".join(f"{r},{c},{n}\n" for (r, c), n in zip(cells, np.ravel(rows), strict=True))
    assert (3, 3, [("a", "q"), ("b", "r")]) in listed(audit(text))


def test_a_hidden_subtotal_is_followed_down_beside_a_printed_one():
    variable = Variable("area", ("e1", "e2", "w1", "w2", "other"), {"East": (0, 1), "West": (2, 3)})
    printed = {2: 100, 5: 60, 7: 163}
    lower, upper = (np.array([printed.get(node, end) for node in range(8)]) for end in (0, INFINITY))
    result = audit_release(Release((variable,), Figures(np.arange(8)[:, None], lower, upper)))
    assert listed(result) == [(3, 3, [("w2",), ("other",)])]
    assert result.small_sums.explanation[0] == "163 (the grand total) - 100 (area=w1) - 60 (area=East) = 3"


def test_a_margin_less_what_an_outsider_knows_is_a_small_sum():
    table = pd.DataFrame({"a": list("pppqqq"), "b": list("xyzxyz"), "count": [20, 1, 2, 30, 40, 50]})
    known = pd.DataFrame({"a": ["p"], "b": ["x"], "lower": [20], "upper": [20]})
    assert listed(disclosure.audit(table, ["a", "b"], known=known)) == [(3, 3, [("p", "y"), ("p", "z")])]
    assert not listed(disclosure.audit(table, ["a", "b"]))


def test_every_output_holds_the_sums(tmp_path):
    result = audit(TREES, small_sums=True)
    for ending in ("json", "xlsx", "html"):
        result.save(tmp_path / f"result.{ending}")
    loaded = disclosure.load(tmp_path / "result.json")
    pd.testing.assert_frame_equal(loaded.small_sums, result.small_sums)
    assert loaded.decision == "unsafe"
    rows = list(openpyxl.load_workbook(tmp_path / "result.xlsx")["Small sums"].values)
    assert rows[1] == ("(k=birch) + (k=cedar)", 3, 3, True, True, result.small_sums.explanation[0])
    assert result.small_sums.explanation[0] in (tmp_path / "result.html").read_text()


def test_the_first_line_says_when_hidden_figures_stand_under_no_sum():
    assert "2 hidden figures stand under no sum or ratio" in str(audit(TREES.replace("Total", "dale"))).splitlines()[0]
    assert "no sum" not in str(audit(TREES))


@settings(max_examples=40)
@given(st.integers(0, 10**5))
def test_the_hidden_parts_of_every_line_are_listed_exactly_when_they_are_small(seed):
    random = np.random.default_rng(seed)
    hidden = np.zeros(9, dtype=bool)
    hidden[random.permutation(9)[:6]] = True
    truth = np.where(hidden, random.integers(0, 3, 9), random.integers(0, 9, 9))
    nodes = np.array(list(itertools.product(range(4), repeat=2)))
    inner = (nodes < 3).all(axis=1)
    cover = ((nodes[:, None] == nodes[inner]) | (nodes[:, None] == 3)).all(axis=2).astype(int)
    lower, upper = cover @ truth, cover @ truth
    vague = ~inner & (random.random(16) < 0.3)
    lower[vague], upper[vague] = np.maximum(0, lower[vague] - 1), upper[vague] + 1
    lower[np.flatnonzero(inner)[hidden]], upper[np.flatnonzero(inner)[hidden]] = 0, 4
    tables = np.tile(truth, (5**6, 1))
    tables[:, hidden] = list(itertools.product(range(5), repeat=6))
    tables = tables[((lower <= tables @ cover.T) & (tables @ cover.T <= upper)).all(axis=1)]
    variables = (Variable("a", (0, 1, 2)), Variable("b", (0, 1, 2)))
    result = audit_release(Release(variables, Figures(nodes, lower, upper)), Settings(small_sums=True, threshold=4))

    found = {}
    for index, (least, most, cells) in enumerate(listed(result)):
        columns = tuple(3 * a + b for a, b in cells)
        values = tables[:, columns].sum(axis=1)
        assert 1 <= least == values.min() <= values.max() == most <= 3
        terms, factors, _ = result.sums.terms_of(index)
        assert (factors @ cover[terms.nodes @ [4, 1]]).tolist() == np.isin(range(9), columns).tolist()
        found[columns] = values
    for line in cover[~inner & ~vague][:-1]:
        columns = tuple(np.flatnonzero(line & (tables.min(axis=0) < tables.max(axis=0))))
        values = tables[:, columns].sum(axis=1)
        assert (columns in found) == (len(columns) > 1 and values.min() >= 1 and values.max() <= 3)
