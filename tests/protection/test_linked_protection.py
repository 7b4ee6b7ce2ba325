"""Protection of tables whose cube cannot be held, and of nested columns."""

import shlex

import numpy as np
import pandas as pd
import pytest
from protection_oracles import audit_again

import disclosure
from disclosure.cli import main

SCHOOLS = pd.DataFrame(
    {
        "district": ["north"] * 3 + ["south"] * 3,
        "school": ["n1", "n2", "n3", "s1", "s2", "s3"],
        "count": [2, 30, 25, 3, 40, 35],
    }
)


@pytest.fixture(scope="module")
def people():
    """Twelve variables of six categories, the last of which is rare: a cube of two billion cells."""
    random, shares = np.random.default_rng(0), [0.3, 0.25, 0.2, 0.15, 0.09, 0.01]
    frame = pd.DataFrame({f"v{axis}": random.choice(list("pqrstu"), 3_000, p=shares) for axis in range(12)})
    return frame.assign(firm=random.integers(0, 900, 3_000), sales=random.integers(1, 99, 3_000))


CHAIN = ",".join(f"v{axis}*v{axis + 1}" for axis in range(11))


@pytest.mark.parametrize("way", ["suppression", "rounding"])
def test_every_figure_is_that_of_the_records(way, people):
    protected = disclosure.protect(people, CHAIN, records=True, by=way)
    assert protected.request.table.cells is not None
    table, truth = (
        protected.tables["v3-v4.csv"],
        pd.crosstab(people["v3"], people["v4"], margins=True, margins_name="Total"),
    )
    true = np.array([truth.loc[row, column] for row, column in zip(table["v3"], table["v4"], strict=True)])
    shown = pd.to_numeric(table["count"], errors="coerce")
    assert (shown - true).abs().max() <= (4 if way == "rounding" else 0)
    assert not shown.between(1, 4).any()
    reading = {"marks": "x=0.."} if way == "suppression" else {"rounding": "random:5"}
    assert audit_again(protected, **reading).decision == "safe"


def test_margins_with_small_counts_give_way(people):
    protected = disclosure.protect(people, CHAIN, records=True, by="margins")
    assert set(protected.tables) == {f"v{axis}.csv" for axis in range(12)}


def test_amounts_count_contributors_in_each_table(people):
    options = {"records": True, "amount": "sales", "contributor": "firm", "threshold": 3}
    table = disclosure.protect(people, CHAIN, by="suppression", **options).tables["v0-v1.csv"].set_index(["v0", "v1"])
    groups = people.groupby(["v0", "v1"]).agg(firms=("firm", "nunique"), sales=("sales", "sum")).join(table)
    assert (groups.query("firms < 3")["count"] == "x").all()
    assert (groups["firms"] < 3).any()
    printed = groups.query("count != 'x'")
    assert (printed["count"].astype(int) == printed["sales"]).all()


@pytest.mark.parametrize("margins", ["district*school", "district,school"])
def test_a_school_is_covered_within_its_own_district(margins):
    protected = disclosure.protect(SCHOOLS, margins, by="suppression", outsider="basic", nested="school=district")
    table = next(table for table in protected.tables.values() if "school" in table)
    assert table.query("count == 'x'")["district"].tolist() == ["north", "north", "south", "south"]
    assert audit_again(protected, marks="x=0..").decision == "safe"


def test_a_finer_column_that_no_table_has_is_not_judged():
    """The one school of the east is as large as its district, which is printed."""
    frame = pd.concat([SCHOOLS, pd.DataFrame({"district": ["east"], "school": ["e1"], "count": [50]})])
    protected = disclosure.protect(frame, "district", by="suppression", nested="school=district")
    assert protected.tables["district.csv"]["count"].tolist() == ["57", "78", "50", "185"]


@pytest.mark.parametrize("way", ["suppression", "rounding"])
def test_single_years_are_protected_together_with_their_bands(way):
    counts = np.random.default_rng(1).integers(6, 30, 12)
    frame = pd.DataFrame({"age": np.repeat(range(6), 2), "sex": ["f", "m"] * 6, "count": [1, 1, *counts[2:]]})
    protected = disclosure.protect(frame, "age,band*sex", groupings="band=age:0..2,3..", by=way)
    years = protected.tables["age.csv"]
    assert list(years) == ["age", "band", "count"]
    if way == "suppression":
        assert years.query("count == 'x'")["band"].tolist() == [years["band"][0]] * 2
    else:
        bands = protected.tables["sex-band.csv"].query("sex == 'Total'").set_index("band")["count"].astype(int)
        assert years["count"].astype(int).groupby(years["band"]).sum().to_dict() == bands.to_dict()


@pytest.mark.parametrize(
    ("margins", "options", "warned", "printed"),
    [
        ("village*sex,faith*sex", {}, True, True),
        ("village*sex,faith*sex", {"nested": "village=faith"}, False, True),
        ("village*sex,faith*sex", {"not_nested": "village"}, False, False),
        ("village*faith*sex", {}, False, True),
    ],
)
def test_a_column_that_is_printed_only_on_a_guess_is_pointed_out(margins, options, warned, printed):
    rows = [(f"V{village}", "abc"[village % 3], sex, 20 + village) for village in range(12) for sex in "fm"]
    frame = pd.DataFrame(rows, columns=["village", "faith", "sex", "count"])
    protected = disclosure.protect(frame, margins, by="suppression", outsider="basic", **options)
    headings = [data.split(b"\n")[0] for data in protected.files.tables.values()]
    assert any(b"village" in heading and b"faith" in heading for heading in headings) == printed
    assert ('beside each "village", the public files also print its "faith"' in str(protected)) == warned


@pytest.mark.parametrize("regions", [[1, 1, 2, 2, 2], [1, 2, 2, 2, 2]])
@pytest.mark.parametrize("options", [{"by": "suppression", "percent_of": "district"}, {"by": "rounding"}])
def test_a_district_may_have_the_code_of_a_region(regions, options):
    table = pd.DataFrame({"region": regions, "district": [1, 2, 3, 4, 5], "count": [45, 40, 2, 20, 30]})
    protected = disclosure.protect(table, "region,district", nested="district=region", **options)
    printed = protected.tables["district.csv"].set_index("district")["count"]
    assert printed["1"] == "45"
    assert printed["3"] in ("x", "0", "5")


def test_the_command_of_a_mended_draft_of_two_maps_has_their_overlaps(tmp_path, monkeypatch):
    """Square 1 less ward a leaves the 2 people that it shares with ward b."""
    monkeypatch.chdir(tmp_path)
    files = {
        "wards.csv": "ward,count\na,40\nb,32\n",
        "squares.csv": "square,count\n1,42\n2,30\n",
        "pairs.csv": "ward,square\na,1\nb,1\nb,2\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    mended = disclosure.protect(list(files), published=True, overlap="ward,square", by="suppression")
    mended.save("release")
    assert mended.confidential["overlaps.csv"].decode() == files["pairs.csv"]
    assert main(shlex.split(mended.command("release"))[1:]) == 0


def test_a_variable_with_the_labels_of_another_s_groups_reads_back(tmp_path):
    """By their labels alone, the grades A and B could be the groups A and B of the areas."""
    cells = [(area, grade, 2) for area in ("a1", "a2", "b1") for grade in "AB"]
    table = pd.DataFrame(cells, columns=["area", "grade", "count"])
    tree = {"area": {"A": ["a1", "a2"], "B": ["b1"]}}
    protected = disclosure.protect(table, "area,grade", hierarchies=tree, threshold=7, by="suppression")
    protected.save(tmp_path)
    assert protected.tables["grade.csv"]["count"].tolist() == ["x", "x", "12"]
    assert "--not-nested grade" in protected.command(tmp_path)
