import itertools

import numpy as np
import pandas as pd
import pytest
from protection_oracles import audit_again, frame_of

import disclosure
from disclosure.protection import Impossible
from disclosure.protection.margins import families


def closure(family):
    return {part for one in family for h in range(1, len(one) + 1) for part in itertools.combinations(one, h)}


def listed(protected):
    return {frozenset(closure(m.split("*") for m in text.split(", "))) for text in protected.alternatives["margins"]}


def maximal_by_search(frame, **rules):
    """Audit every family below the two-way margins, as a table of all variables and as one of those it names."""
    margins, safe = sorted(closure(itertools.combinations("abc", 2))), set()
    for size in (1, 2, 3):
        for family in itertools.combinations(margins, size):
            named = sorted({name for margin in family for name in margin})
            if all(disclosure.audit(frame, family, variables=v, **rules).decision == "safe" for v in ("a,b,c", named)):
                safe.add(frozenset(closure(family)))
    return {one for one in safe if not any(one < other for other in safe)}


@pytest.mark.parametrize("seed", range(6))
def test_the_maximal_safe_families_are_those_of_exhaustive_search(seed):
    random = np.random.default_rng(seed)
    frame = frame_of(random.integers(1, 9, (2, 3, 2)) * (random.random((2, 3, 2)) < 0.7))
    protected = disclosure.protect(frame, order=2, by="margins", threshold=3)
    assert listed(protected) == maximal_by_search(frame, threshold=3)
    assert protected.alternatives["information"].is_monotonic_decreasing
    assert audit_again(protected, threshold=3).decision == "safe"


@pytest.fixture(scope="module")
def titanic():
    return disclosure.datasets.load("titanic")


def test_a_margin_that_must_be_published_is(titanic):
    free = disclosure.protect(titanic, order=3, by="margins")
    bound = disclosure.protect(titanic, order=3, by="margins", must_publish="sex*age*survived")
    assert "sex-age-survived.csv" not in free.public
    assert "sex-age-survived.csv" in bound.public
    assert bound.cost.exact + bound.cost.withheld == bound.cost.figures == 103


def test_margins_that_cannot_be_published_are_named(titanic):
    with pytest.raises(Impossible, match=r"class\*sex\*age must be published, but holds a small count"):
        disclosure.protect(titanic, order=3, by="margins", must_publish="class*sex*age")
    with pytest.raises(Impossible, match=r"class\*age\*survived and sex\*age\*survived must be published"):
        disclosure.protect(titanic, order=3, by="margins", must_publish="class*age*survived,sex*age*survived,class")


def test_each_margin_has_its_findings_counted(titanic):
    def findings(margins):
        result = disclosure.audit(titanic, margins)
        return len(result.findings) + (~result.small_counts["implied"]).sum()

    row = disclosure.protect(titanic, order=3, by="margins").findings_by_margin.set_index("margin").loc["class*sex*age"]
    others = "class*sex*survived,class*age*survived,sex*age*survived"
    assert row["alone"] == findings("class*sex*age") == 1
    assert row["added"] == findings(f"{others},class*sex*age") - findings(others) > 0


def test_a_search_that_is_cut_short_says_so_and_is_safe(titanic, monkeypatch):
    monkeypatch.setattr(families, "_MOST_AUDITS", 0)
    protected = disclosure.protect(titanic, order=3, by="margins")
    assert not protected.optimal
    assert "too many families" in str(protected)
    assert audit_again(protected).decision == "safe"


AGES = pd.DataFrame(
    [(age, sex, count) for age, count in zip(range(85, 91), [20, 9, 3, 2, 1, 1], strict=True) for sex in "fm"],
    columns=["age", "sex", "count"],
)


def test_neighbours_are_merged_on_request_and_otherwise_offered():
    offered = disclosure.protect(AGES, order=2, by="margins")
    assert list(offered.tables) == ["sex.csv"]
    assert "needs `merge`" in str(offered)
    merged = disclosure.protect(AGES, order=2, by="margins", merge="age")
    rows = merged.tables["age-sex.csv"].query("sex == 'f'")
    assert dict(zip(rows["age"], rows["count"], strict=True)) == {"85": "20", "86": "9", "87 to 90": "7"}
    assert (merged.cost.figures, merged.cost.withheld) == (21, 12)


def test_only_the_thin_branch_of_a_hierarchy_moves_up():
    tree = {"north": ["a0", "a2"], "south": ["a1", "a3"]}
    frame = frame_of([[2, 10], [20, 20], [10, 10], [50, 50]])
    table = disclosure.protect(frame, order=2, by="margins", merge="a", hierarchies={"a": tree}).tables["a-b.csv"]
    assert table.query("b == 'b0'")[["a", "count"]].to_numpy().tolist() == [["north", "12"], ["a1", "20"], ["a3", "50"]]


def test_prior_knowledge_of_merged_categories_still_counts():
    """Whoever knows that no woman is 87, 89 or 90 reads the count of those aged 88 from the band."""
    frame = AGES.assign(count=[20, 20, 9, 9, 0, 3, 6, 2, 0, 0, 0, 1])
    known = pd.DataFrame({"age": [87, 89, 90], "sex": "f", "upper": 0})
    assert "age-sex.csv" in disclosure.protect(frame, order=2, by="margins", merge="age", known=known[:1]).public
    assert "age-sex.csv" not in disclosure.protect(frame, order=2, by="margins", merge="age", known=known).public
