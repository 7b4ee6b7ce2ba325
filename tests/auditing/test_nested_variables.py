"""Nested columns and the user's groupings are one variable, whose bounds agree with enumeration."""

import itertools

import numpy as np
import pandas as pd
import pytest

import disclosure
from disclosure import InputError
from disclosure.tables.account import Role


def schools(seed=0, size=40):
    random = np.random.default_rng(seed)
    rows = [
        (f"r{school // 4}", f"d{school // 2}", f"s{school}", sex, random.integers(1, size))
        for school in range(8)
        for sex in "fm"
    ]
    return pd.DataFrame(rows, columns=["region", "district", "school", "sex", "count"])


def trees(result):
    return {line.columns for line in result.record.account if line.role is Role.TREE}


def enumerated(table, margins):
    """Return each row's least and greatest count over all ways to spread the people over the rows."""
    people, rows = table["count"].sum(), len(table)
    spreads = itertools.combinations_with_replacement(range(rows), people)
    tables = np.array([np.bincount(spread, minlength=rows) for spread in spreads])
    for margin in margins:
        incidence = pd.get_dummies(table.groupby(margin).ngroup()).to_numpy(dtype=int)
        tables = tables[(tables @ incidence == table["count"].to_numpy() @ incidence).all(axis=1)]
    return tables.min(axis=0).tolist(), tables.max(axis=0).tolist()


def bounds(result, table, names):
    cells = result.cells.reset_index().merge(table[names], how="right")
    return cells["lower"].tolist(), cells["upper"].tolist()


@pytest.mark.parametrize("order", list(itertools.permutations(["region", "district", "school"])))
def test_nesting_is_found_at_any_depth_and_in_any_order(order):
    result = disclosure.audit(schools()[[*order, "sex", "count"]], "school, district*sex")
    assert list(result.cells.index.names) == [*order, "sex"]
    assert result.rows.keys.cells == 16
    assert {("district", "school"), ("region", "district")} <= trees(result)


def test_records_are_nested_as_their_table_is():
    table = schools()
    records = table.loc[table.index.repeat(table["count"])].drop(columns="count")
    margins = "region, district, school, district*sex"
    assert disclosure.audit(records, margins, records=True).cells.equals(disclosure.audit(table, margins).cells)


@pytest.mark.parametrize("seed", range(12))
def test_bounds_of_nested_and_grouped_columns_agree_with_enumeration(seed):
    random = np.random.default_rng(seed)
    table = pd.DataFrame(itertools.product(range(5), "fm"), columns=["age", "sex"])
    table["stage"] = np.where(table["age"] < 2, "early", "late")
    table["count"] = random.multinomial(6, np.full(10, 0.1))
    choices = [["age"], ["stage", "sex"], ["band", "sex"], ["band", "stage"], ["sex"], ["band"]]
    margins = [choices[k] for k in random.choice(len(choices), 3, replace=False)]
    result = disclosure.audit(table, margins, nested=["age=stage"], groupings=["band=age:..2,3.."])
    expected = enumerated(table.assign(band=table["age"] > 2), margins)
    assert bounds(result, table, ["age", "sex"]) == expected


def test_denied_nesting_brings_back_the_other_pairs():
    table = schools()[["district", "school", "sex", "count"]]
    result = disclosure.audit(table, "school*sex, district", not_nested=["school"])
    assert result.rows.keys.cells == 4 * 8 * 2
    assert not trees(result)


def test_a_few_people_who_happen_to_nest_are_not_taken_as_nested():
    table = pd.DataFrame({"town": ["a", "a", "b"], "job": ["x", "y", "z"], "count": [1, 1, 1]})
    result = disclosure.audit(table, "town, job")
    assert result.rows.keys.cells == 6
    assert not trees(result)


def test_children_numbered_anew_in_each_parent_are_told_apart_when_stated():
    table = pd.DataFrame({"district": list("aabbb"), "school": list("12123"), "count": [5, 6, 7, 8, 9]})
    result = disclosure.audit(table, "district", nested=["school=district"])
    assert bounds(result, table, ["district", "school"]) == ([0] * 5, [11, 11, 24, 24, 24])


@pytest.mark.parametrize(
    ("grouping", "words"),
    [
        ("band=age:0..2,2..", '"2" in both'),
        ("band=age:0..2", "leaves out"),
        ("band=age:low=0|1|9,rest=*", 'names "9"'),
        ("sex=age:0..2,3..", "already"),
        ("band=age", "needs a name, a variable and its bands"),
    ],
)
def test_a_faulty_grouping_is_refused(grouping, words):
    table = pd.DataFrame(itertools.product(range(5), "fm", [7]), columns=["age", "sex", "count"])
    with pytest.raises(InputError, match=words):
        disclosure.audit(table, "age, sex", groupings=[grouping])


def test_a_stored_result_keeps_its_nested_columns(tmp_path):
    result = disclosure.audit(schools(), "school, district*sex", groupings=["half=region:north=r0,south=*"])
    result.save(tmp_path / "result.json")
    assert disclosure.load(tmp_path / "result.json").cells.equals(result.cells)


@pytest.mark.parametrize("way", [None, "margins", "suppression", "noise"])
def test_bands_that_replace_their_variable_give_what_a_file_of_those_bands_gives(way):
    """The zero of young women pins a single old man, although his age stays in doubt."""
    counts = np.array([[[0, 0], [6, 8]], [[7, 9], [1, 10]]])
    cells = [cell for cell in np.ndindex(counts.shape) for _ in range(counts[cell])]
    people = pd.DataFrame(cells, columns=["band", "sex", "type"])
    people["age"] = 2 * people["band"] + np.arange(len(people)) % 2
    people["band"] = people["band"].map({0: "a", 1: "b"})
    people["key"] = np.random.default_rng(0).random(len(people)).round(6)
    margins = "sex*type,sex*band,type*band"

    def outcome(frame, **options):
        if way is None:
            result = disclosure.audit(frame, margins, records=True, **options)
            assert result.decision == "unsafe"
            return result.rows.proved.tolist()
        keys = {"record_key": "key"} if way == "noise" else {}
        public = disclosure.protect(frame, margins, by=way, records=True, **keys, **options).public
        return {name: data for name, data in public.items() if name.endswith(".csv")}

    grouped = outcome(people.drop(columns="band"), groupings="band=age:a=0..1,b=2..3")
    assert grouped == outcome(people.drop(columns="age"))
