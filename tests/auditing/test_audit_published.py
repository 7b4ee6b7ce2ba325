import itertools
import math

import numpy as np
import pandas as pd
import pytest
from by_definition import fitting_tables, members, verdict
from printed_files import csv

from disclosure import InputError, audit_published

AREAS = {"n1": [0], "n2": [1], "s1": [2], "north": [0, 1], "south": [2], "Total": [0, 1, 2]}
SEXES = {"f": [0], "m": [1], "Total": [0, 1]}
JOBS = {"in": [0], "out": [1], "Total": [0, 1]}
TREE = "north|@n1|@n2|south|@s1"


def print_figure(rng, value, style, may_be_anything):
    """Return a figure's text and the range that it stands for."""
    if may_be_anything and rng.random() < 0.35:
        return "x", (0, math.inf)
    if style == "small" and 1 <= value <= 2:
        return "*", (1, 2)
    if style == "nearest:3":
        shown = 3 * round(value / 3)
        return shown, (max(0, shown - 1), shown + 1)
    if style == "random:2":
        shown = value + value % 2 * rng.choice([-1, 1])
        return shown, (max(0, shown - 1), shown + 1)
    return value, (value, value)


def random_publication(seed, folder):
    """Write the files. Returns them, the options, the variables, and the ranges printed for each figure."""
    rng = np.random.default_rng(seed)
    style, grouped, linked = ["plain", "small", "nearest:3", "random:2"][seed % 4], seed // 4 % 2, seed // 8 % 2
    areas = {label: below for label, below in AREAS.items() if grouped or label not in ("north", "south")}
    nodes = {"area": areas, "sex": SEXES, **({"job": JOBS} if linked else {})}
    counts = rng.poisson(0.45 if linked else 1.5, 12 if linked else 6)
    files, printed = [], {}
    for names in [("area", "sex"), ("area", "job")] if linked else [("area", "sex")]:
        lines = [",".join([*names, "count"])]
        for labels in itertools.product(*(nodes[name] for name in names)):
            key = tuple(dict(zip(names, labels, strict=True)).get(name, "Total") for name in nodes)
            value = int(counts[members(nodes.values(), key)].sum())
            text, ends = print_figure(rng, value, style, may_be_anything=set(key) != {"Total"})
            lines.append(",".join([*labels, str(text)]))
            printed.setdefault(key, []).append(ends)
        files.append(folder / f"{names[1]}.csv")
        files[-1].write_text("\n".join(lines))
    options = {"marks": {"x": (0, None), "*": (1, 2)}, "rounding": style if ":" in style else None}
    return files, {**options, "hierarchies": {"area": csv(TREE, "a.hrc")} if grouped else None}, nodes, printed


@pytest.mark.parametrize("seed", range(64))
def test_hidden_rounded_hierarchical_and_linked_publications_agree_with_enumeration(seed, tmp_path):
    files, options, nodes, printed = random_publication(seed, tmp_path)
    sums = [(members(nodes.values(), key), *ends) for key, ranges in printed.items() for ends in ranges]
    tables = fitting_tables(6 * 2 ** (len(nodes) - 2), sums)
    quick = seed >= 48
    result = audit_published(files, threshold=4, sensitive="sex", verdicts_only=quick, **options)

    def bounds(key):
        values = tables[:, members(nodes.values(), key)].sum(axis=1)
        return values.min(), values.max()

    inner = set(itertools.product(["n1", "n2", "s1"], *(list(labels)[:2] for labels in list(nodes.values())[1:])))
    veiled = {key: [r for r in ranges if r[0] < r[1]] for key, ranges in printed.items()}
    assert sorted(result.cells.index) == sorted(inner | {key for key, ranges in veiled.items() if ranges})
    for key, row in result.cells.iterrows():
        ranges = veiled.get(key) or [(0, math.inf)]
        mark = min(lower for lower, _ in ranges), max(upper for _, upper in ranges)
        rounded = 2 if options["rounding"] and (0, math.inf) in printed.get(key, ()) else None
        expected = "published" if veiled.get(key) == [] else verdict(*bounds(key), 4, mark, rounded=rounded)
        assert row.verdict == expected, key
        assert (row.lower, row.upper) == bounds(key) if row.exact else quick, key

    groups = set()
    for area, _, *job in printed:
        sexes = [sex for sex in "fm" if bounds((area, sex, *job))[1] > 0]
        groups |= {(area, *sexes, *job)} if len(sexes) == 1 else set()
    assert set(result.disclosed_groups.index) == groups
    small = {key for key, ranges in printed.items() if key not in inner and any(0 < a == b < 4 for a, b in ranges)}
    assert set(result.small_counts.index) == small


def test_a_figure_that_nothing_bounds_is_safe_up_to_infinity():
    result = audit_published(csv("a,n|p,x|q,7|Total,x"), marks="x=0..")
    assert result.cells.loc["Total", ["lower", "upper", "exact", "verdict"]].tolist() == [7, math.inf, True, "safe"]
    assert result.cells.value.isna().tolist() == [True, False, True]
    with pytest.raises(InputError, match="no upper bound"):
        result.witness("p", "upper")


def test_a_total_that_one_file_hides_and_another_prints_is_exposed():
    files = [csv("a,n|p,x|q,x|Total,x", "a.csv"), csv("b,n|u,10|v,20|Total,30", "b.csv")]
    result = audit_published(files, marks="x=0..")
    assert result.exposed.lower.to_dict() == {("Total", "Total"): 30}
    assert result.witness(("Total", "Total"), "upper").sum() == 30


def test_a_group_is_disclosed_although_no_count_is_pinned():
    file = csv("area,ill,n|p,yes,x|p,no,0|p,Total,x|q,yes,x|q,no,9|q,Total,x|Total,yes,40|Total,no,9|Total,Total,49")
    result = audit_published(file, marks="x=0..", sensitive="ill")
    assert result.findings.empty
    assert (result.decision, result.disclosed_groups.index.tolist()) == ("unsafe", [("p", "yes")])


def test_a_group_is_disclosed_at_the_level_of_a_hierarchy():
    file = csv("area,sex,n|n1,f,8|n2,f,9|s1,f,0|n1,m,6|n2,m,0|s1,m,7")
    result = audit_published(file, hierarchies={"area": csv(TREE, "a.hrc")}, sensitive="area")
    assert result.disclosed_groups.index.tolist() == [("north", "f")]


def test_a_preset_sets_the_threshold_unless_the_user_does():
    file = csv("a,n|p,9|q,20|Total,29")
    assert audit_published(file, preset="cms").findings.index.tolist() == ["p"]
    assert audit_published(file, preset="cms", threshold=5).decision == "safe"


def test_without_time_to_find_a_table_nothing_is_attained_or_safe():
    result = audit_published(csv("a,n|p,x|q,x|Total,30"), marks="x=0..", time_limit=0)
    assert result.cells.lower_attained.isna().all()
    assert (set(result.cells.verdict), result.decision) == ({"undecided"}, "undecided")


def test_amounts_have_real_bounds_without_float_noise():
    result = audit_published(csv("a,n|p,0.1|q,x|Total,0.3"), marks="x=0..", magnitude=True, only_small=True)
    assert result.findings[["lower", "upper"]].to_numpy().tolist() == [[0.2, 0.2]]
    assert result.witness("q", "lower").tolist() == [0.1, 0.2]


@pytest.mark.parametrize("most_tolerated", [0, 100])
def test_an_amount_that_only_the_tolerance_hides_is_not_safe(monkeypatch, most_tolerated):
    monkeypatch.setattr("disclosure.auditing.targets._MOST_TOLERATED", most_tolerated)
    rows = "a,b,n|p,u,10|p,v,x|p,w,5|p,Total,40|q,u,x|q,v,x|q,w,5|q,Total,70"
    cells = audit_published(csv(rows), marks="x=0..", magnitude=True, tolerance=0.5).cells
    assert cells.loc["p", "v"][["lower", "upper", "verdict"]].tolist() == [23.5, 26.5, "narrow"]
    assert cells.loc["q", "v"].verdict == "safe"


@pytest.mark.parametrize(
    ("levels", "expected"),
    [
        ({"lower_protection": 40}, "safe"),
        ({"lower_protection": "100.1%"}, "narrow"),
        ({"upper_protection": "25%"}, "safe"),
        ({"upper_protection": 10.01}, "narrow"),
        ({"sliding_protection": "125%"}, "safe"),
        ({"sliding_protection": 51}, "narrow"),
    ],
)
@pytest.mark.parametrize("magnitude", [False, True])
def test_protection_levels_guard_the_primary_figure_alone(levels, expected, magnitude):
    """The primary figure is 40 and can be 0 to 50."""
    frame = pd.DataFrame({"a": ["p", "q", "Total"], "n": [40, 10, 50], "status": ["A", "D", "V"]})
    result = audit_published(frame, status="status", hidden="A,D", magnitude=magnitude, **levels)
    assert result.cells.verdict.to_dict() == {"p": expected, "q": "safe"}
    assert result.cells.value.tolist() == [40, 10]


def test_without_true_values_only_a_width_can_be_asked_for():
    file = csv("a,n|p,x|q,x|Total,30")
    assert set(audit_published(file, marks="x=0..", sliding_protection=31).cells.verdict) == {"narrow"}
    with pytest.raises(InputError, match=r"t\.csv, row 2: .* true value"):
        audit_published(file, marks="x=0..", upper_protection=5)


def test_figures_that_cannot_all_be_true_are_refused():
    with pytest.raises(InputError, match="cannot"):
        audit_published(csv("a,n|p,10|q,x|Total,8"), marks="x=0..")
