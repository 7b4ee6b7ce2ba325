"""Differences between two maps, against trying every set of areas."""

import itertools

import numpy as np
import pandas as pd
import pytest

import disclosure
from disclosure import InputError


def random_maps(seed):
    random = np.random.default_rng(seed)
    pairs = [(f"w{w}", f"s{s}") for w in range(4) for s in range(5) if random.random() < 0.35 or w == s % 4]
    table = pd.DataFrame([(*pair, sex) for pair in pairs for sex in "fm"], columns=["ward", "square", "sex"])
    return table.assign(count=random.choice([1, 1, 2, 9], len(table)))


def smallest_differences(table):
    """Subtract any wards from any squares, or the other way round, wherever that leaves a set of people."""
    counts = table.groupby(["ward", "square"])["count"].sum()
    wards, squares = (pd.get_dummies(counts.index.get_level_values(k)).to_numpy(dtype=int) for k in range(2))
    smallest = np.full(len(counts), counts.sum())
    for chosen in itertools.product((0, 1), repeat=wards.shape[1] + squares.shape[1]):
        left = np.hstack([wards, -squares]) @ chosen
        if left.min() >= 0 or left.max() <= 0:
            smallest[left != 0] = np.minimum(smallest[left != 0], counts[left != 0].sum())
    return pd.Series(smallest, counts.index)


def listed(result, sex=None):
    sums = result.small_sums.explode("cells")
    sums = sums[np.array([sex is None or cell[2] == sex for cell in sums["cells"]], dtype=bool)]
    return sums.groupby(sums["cells"].map(lambda cell: cell[:2]))["upper"].min().to_dict()


@pytest.mark.parametrize("seed", range(15))
def test_every_overlap_in_a_small_difference_is_listed_with_the_smallest(seed):
    table = random_maps(seed).groupby(["ward", "square"], as_index=False)["count"].sum()
    result = disclosure.audit(table, "ward, square", overlap="ward,square", not_nested="ward,square", threshold=11)
    expected = smallest_differences(table)
    assert listed(result) == expected[expected < 11].to_dict()
    assert result.cells["upper"].to_dict() == expected.to_dict()


@pytest.mark.parametrize("seed", range(6))
def test_maps_are_compared_for_each_kind_of_person_that_both_print(seed):
    table, options = random_maps(seed), {"overlap": "ward,square", "not_nested": "ward,square", "threshold": 11}
    by_sex = disclosure.audit(table, "ward*sex, square*sex", **options)
    for sex, part in table.groupby("sex"):
        expected = smallest_differences(part)
        assert listed(by_sex, sex) == expected[expected < 11].to_dict()
    expected = smallest_differences(table)
    assert listed(disclosure.audit(table, "ward*sex, square", **options), "Total") == expected[expected < 11].to_dict()


SLIVER = pd.DataFrame(
    [
        ("a", 1, 40),
        ("a", 2, 30),
        ("b", 1, 20),
        ("b", 2, 25),
        ("a", 3, 1),
        ("b", 3, 2),
        ("c", 3, 50),
        ("c", 4, 9),
        ("d", 3, 9),
        ("d", 4, 70),
    ],
    columns=["ward", "square", "count"],
)


def test_a_sliver_is_explained_by_the_areas_to_add_and_subtract():
    result = disclosure.audit(SLIVER, "ward, square", overlap="ward,square", small_sums=True)
    (sliver,) = result.small_sums.itertuples()
    assert (sliver.lower, sliver.upper, sliver.cells) == (3, 3, [("a", 3), ("b", 3)])
    assert sliver.explanation in (
        "71 (ward=a) + 47 (ward=b) - 60 (square=1) - 55 (square=2) = 3",
        "79 (square=4) + 62 (square=3) - 79 (ward=d) - 59 (ward=c) = 3",
    )
    assert result.decision == "unsafe"
    assert disclosure.audit(SLIVER, "ward, square", small_sums=True).decision == "safe"


def test_a_crosstab_of_every_pair_overlaps_only_where_somebody_lives():
    crosstab = SLIVER.pivot_table("count", "ward", "square", "sum", fill_value=0)
    assert len(disclosure.audit(crosstab, "ward, square", overlap="ward,square").cells) == len(SLIVER)


@pytest.mark.parametrize("overlap", ["ward", "ward,ward", "ward,square,count"])
def test_overlap_needs_two_maps(overlap):
    with pytest.raises(InputError, match="needs the columns of two maps"):
        disclosure.audit(SLIVER, "ward, square", overlap=overlap)


def published(table):
    return [table.groupby(name, as_index=False)["count"].sum() for name in ("ward", "square")]


def test_published_maps_with_a_list_of_overlaps_give_the_same_bounds_and_differences():
    table = SLIVER.astype({"square": str})
    expected = disclosure.audit(table, "ward, square", overlap="ward,square")
    result = disclosure.audit_published([*published(table), table[["square", "ward"]]], overlap="ward,square")
    assert result.cells[["lower", "upper"]].to_dict() == expected.cells[["lower", "upper"]].to_dict()
    assert listed(result) == {("a", "3"): 3, ("b", "3"): 3}


@pytest.mark.parametrize(
    ("overlaps", "words"),
    [
        ([], "needs to know which areas overlap"),
        ([SLIVER[["ward", "square"]][:-2]], 'no overlap for ward "d"'),
        ([SLIVER[["ward", "square"]].replace("d", "e")], 'no table has a row for ward "e"'),
    ],
)
def test_the_list_of_overlaps_must_match_the_tables(overlaps, words):
    with pytest.raises(InputError, match=words):
        disclosure.audit_published([*published(SLIVER), *overlaps], overlap="ward,square")


def test_suppression_leaves_no_small_difference_of_printed_areas(tmp_path):
    disclosure.protect(SLIVER, "ward, square", by="suppression", overlap="ward,square").save(tmp_path / "release")
    tables = [pd.read_csv(file, dtype=str) for file in (tmp_path / "release" / "public").glob("*.csv")]
    printed = {row[0] for table in tables for row in table.to_numpy() if row[-1].isdecimal()}
    assert not printed >= {"a", "b", "1", "2"}
    assert not printed >= {"c", "d", "3", "4"}


def test_a_draft_of_two_maps_is_mended_even_against_the_basic_outsider():
    table = SLIVER.astype({"square": str})
    sources = [*published(table), table[["ward", "square"]]]
    mended = disclosure.protect(sources, by="suppression", published=True, overlap="ward,square", outsider="basic")
    printed = {row[0] for table in mended.tables.values() for row in table.to_numpy() if row[-1].isdecimal()}
    assert not printed >= {"a", "b", "1", "2"}
    assert not printed >= {"c", "d", "3", "4"}


def test_areas_that_many_tables_print_are_still_two_maps():
    records = SLIVER.loc[SLIVER.index.repeat(SLIVER["count"]), ["ward", "square"]]
    records["sex"] = np.resize(["f", "m"], len(records))
    protected = disclosure.protect(
        records, "ward*sex, square*sex", by="suppression", records=True, overlap="ward,square"
    )
    assert protected.cost.withheld
    assert protected.audit.small_sums.empty
