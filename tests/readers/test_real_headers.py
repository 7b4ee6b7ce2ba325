"""Headers as agencies and pandas write them."""

import pytest
from by_keywords import read_publication
from printed_files import csv, xlsx

from disclosure import audit_published
from disclosure.errors import InputError


def audited(source, **options):
    return audit_published(source, marks="x=0..", jobs=1, **options)


def labels(source):
    return [list(variable.categories) for variable in read_publication(source, marks="x=0..").release.variables]


def test_headings_wrapped_in_capitals_are_joined():
    text = ",,Annual,Total,New|Industry,Units,Average,Annual,Weekly|,,Staff,Leavers,Starters"
    text += "|Mining,31,507,44,12|Farming,68,x,71,19|Fishing,25,133,28,30"
    assert labels(csv(text))[-1] == ["Units", "Annual Average Staff", "Total Annual Leavers", "New Weekly Starters"]


@pytest.mark.parametrize("saved", [lambda rows: xlsx(Farms=rows), lambda rows: csv("|".join(map(",".join, rows)))])
def test_the_names_that_pandas_gives_empty_cells_are_no_header(saved):
    rows = "Table 1: farms,Unnamed: 1,Unnamed: 2,Unnamed: 3|Area,Goats,Sheep,Total|Ash,x,40,43|Birch,25,31,56"
    exposed = audited(saved([row.split(",") for row in rows.split("|")])).exposed
    assert exposed["lower"].to_dict() == {("Ash", "Goats"): 3}


def test_figures_under_a_heading_in_a_middle_row_are_no_labels():
    text = ",,,,Households|,Assessed,Owed a duty,,Others|,,Early,Late,"
    text += "|Ash,91,x,40,48|Birch,77,25,31,21|Cedar,60,12,19,29|Total,228,40,90,98"
    assert labels(csv(text))[0] == ["Ash", "Birch", "Cedar"]
    assert audited(csv(text)).exposed["lower"].tolist() == [3]


def test_headings_that_come_again_belong_to_the_heading_before_them():
    text = ",Measles,,,,,,Polio,,,,,|Area," + ",".join(["2019/20,Survey,Pupils,2020/21,Survey,Pupils"] * 2)
    text += "|Ash,x,Census,70,11,Sample,75,14,Census,81,17,Sample,66"
    text += "|Birch,40,Sample,92,23,Census,58,36,Sample,49,29,Census,97"
    text += "|Total,43,,162,34,,133,50,,130,46,,163"
    assert audited(csv(text)).exposed["lower"].tolist() == [3]


def test_a_conflict_is_not_put_down_to_the_rounding_of_another_sheet():
    rounded = [["farm", "n"], *([f"Farm {letter}", 100 * n] for n, letter in enumerate("ABCDEFGHIJKL", 3))]
    wrong = [["crop", "n"], ["Oats", 41], ["Rye", 32], ["Total", 121]]
    with pytest.raises(InputError) as refusal:
        audited(xlsx(Farms=rounded, Crops=wrong))
    assert "Farms" not in str(refusal.value)
