"""Tables from pandas and numpy, the bundled tables, and prior knowledge."""

import numpy as np
import pandas as pd
import pytest
from by_keywords import read_table
from printed_files import cells, csv, ranges

from disclosure import datasets
from disclosure.errors import InputError
from disclosure.readers import Upload, read_known

PEOPLE = pd.DataFrame({"age": [30, 4, 4, 30, 4], "sex": list("fffmm"), "ill": [True, True, False, True, True]})
COUNTS = {(4, "f"): 2, (4, "m"): 1, (30, "f"): 1, (30, "m"): 1}
SERIES = PEOPLE.groupby(["age", "sex"]).size()


@pytest.mark.parametrize(
    "source",
    [
        SERIES,
        SERIES.to_frame("count"),
        SERIES.reset_index(name="n").astype({"n": float}),
        SERIES.reset_index(name="n").set_axis(list("wxyz")),
        SERIES.unstack(),
        pd.crosstab(PEOPLE.age, PEOPLE.sex, margins=True),
    ],
)
def test_every_pandas_shape_gives_the_same_cells_with_typed_labels(source):
    table = read_table(source)
    assert (table.names, cells(table)) == (("age", "sex"), COUNTS)


@pytest.mark.parametrize("margins", [False, True])
@pytest.mark.parametrize("down", [1, 2])
def test_a_crosstab_of_three_variables_and_its_csv_equal_the_records(down, margins):
    columns = [PEOPLE[name].astype(str) for name in PEOPLE]
    crosstab = pd.crosstab(columns[:down], columns[down:], margins=margins)
    expected = cells(read_table(PEOPLE.astype(str), records=True))
    for source in (crosstab, Upload("t.csv", crosstab.to_csv().encode())):
        table = read_table(source, wide="ill" if down == 2 else None)
        assert (table.names, cells(table)) == (("age", "sex", "ill"), expected)


def test_labels_are_python_values():
    categories = [variable.categories for variable in read_table(PEOPLE, records=True).variables]
    assert [type(labels[0]) for labels in categories] == [int, str, bool]


def test_a_categorical_keeps_its_order_and_its_empty_categories():
    size = pd.Categorical(["small", "large", None], ["small", "medium", "large"])
    table = read_table(pd.DataFrame({"size": size}), records=True)
    assert list(cells(table).items()) == [(("small",), 1), (("medium",), 0), (("large",), 1), (("(blank)",), 1)]


def test_where_matches_typed_labels_by_value_or_by_text():
    for where in ({"age": 4, "ill": [True]}, ["age=4", "ill=True"]):
        assert cells(read_table(PEOPLE, records=True, variables="sex", where=where)) == {("f",): 1, ("m",): 1}


def test_an_array_keeps_its_shape_and_takes_names():
    array = np.arange(24).reshape(2, 3, 4)
    assert read_table(array).names == ("x1", "x2", "x3")
    assert read_table(array, names="a,b,c", variables="c,a").counts.tolist() == array.sum(axis=1).T.tolist()


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (pd.DataFrame({"a": ["x", "y"], "n": [1, None]}), "row 2.*missing"),
        (np.ma.array([1, 2], mask=[False, True]), "missing"),
        (np.array([1, np.inf]), "not a number"),
        (np.array([1, 2**63], dtype=np.uint64), "limit"),
        (np.broadcast_to(0, (10**5, 10**5)), "limit"),
        (pd.DataFrame(), "empty"),
        ({"a": 1}, "no table"),
    ],
)
def test_a_faulty_frame_or_array_is_refused(source, cause):
    with pytest.raises(InputError, match=cause):
        read_table(source)


@pytest.mark.parametrize(("name", "people"), [("adult", 32_561), ("occupations", 32_561), ("titanic", 2_201)])
def test_a_bundled_table_has_its_published_size_and_the_variables_of_its_margins(name, people):
    table = read_table(datasets.load(name))
    assert table.counts.sum() == people
    assert np.array_equal(read_table(datasets.path(name)).counts, table.counts)
    assert {variable for margin in datasets.DATASETS[name].margins for variable in margin} == set(table.names)


def test_prior_knowledge_bounds_cells_and_sums():
    variables = read_table(SERIES).variables
    known = read_known(csv("Sex,age,lower,upper|f,4,0,0|m,30,1,|Total,4,,inf"), variables)
    assert ranges(known, variables) == {"4 f": (0, 0), "30 m": (1, None), "4 Total": (0, None)}
    known = read_known(pd.DataFrame({"age": [4], "upper": [2.5]}), variables, decimals=2)
    assert ranges(known, variables) == {"4 Total": (0, 250)}


def test_prior_knowledge_from_parquet_keeps_its_labels():
    variables = read_table(SERIES).variables
    source = Upload("k.parquet", pd.DataFrame({"age": [4], "lower": [1], "upper": [2]}).to_parquet())
    assert ranges(read_known(source, variables), variables) == {"4 Total": (1, 2)}


def test_prior_knowledge_works_for_a_variable_called_lower():
    variables = read_table(csv("lower,n|a,1|b,2")).variables
    assert ranges(read_known(csv("lower,lower,upper|b,1,3"), variables), variables) == {"b": (1, 3)}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("age,sxe,upper|4,f,0", '"sxe".*Did you mean "sex"'),
        ("age,sex,upper|5,f,0", 'row 2.*no category "5"'),
        ("age,sex,lower,upper|4,f,3,2", "row 2: lower is above upper"),
        ("age,sex,upper|4,f,1.5", "1.5"),
        ("age,sex,count|4,f,1", '"lower" or "upper"'),
    ],
)
def test_faulty_prior_knowledge_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_known(csv(text), read_table(SERIES).variables)
