"""Sums that only capitals or prefixes show, and rows that are printed again."""

import pytest
from by_keywords import read_publication
from printed_files import csv

from disclosure import audit_published
from disclosure.tables.account import Role

CAPITALS = "area,n|NORTH,43|Ash,x|Birch,40|SOUTH,x|Cedar,x|Dale,31"
PREFIXES = "group,n|Sex: Female,52|Sex: Male,48|Age: 0-15,x|Age: 16-64,70|Age: 65+,27"


def audited(text, **options):
    return audit_published(csv(text), marks="x=0..", jobs=1, **options)


@pytest.mark.parametrize(
    "text",
    [
        "area,n|NORTH,43|Ash,x|Birch,40|SOUTH,56|Cedar,25|Dale,31",
        "area,n|Ash,x|Birch,40|NORTH,43|Cedar,25|Dale,31|SOUTH,56",
        "area,n|ENGLAND,99|NORTH,43|Ash,x|Birch,40|SOUTH,56|Cedar,25|Dale,31",
        f"{PREFIXES}|Tenure: Owned,61|Tenure: Rented,39",
    ],
)
def test_a_reading_that_the_figures_confirm_gives_the_hidden_figure_away(text):
    assert audited(text).exposed["lower"].tolist() == [3]


@pytest.mark.parametrize(
    "text",
    [
        CAPITALS,
        "area,n|NORTH,x|Ash,x|Birch,40|Cedar,x|SOUTH,31|Dale,x",
        PREFIXES,
        PREFIXES.replace(":", " -"),
        f"{PREFIXES}|Total,x",
        f"{PREFIXES}|Tenure: Owned,41|Tenure: Rented,39",
    ],
)
def test_a_reading_that_they_only_allow_is_undecided_until_it_is_denied(text):
    assert audited(text).decision == "undecided"
    assert audited(text, flat=text.partition(",")[0], only_small=True).decision == "safe"


def test_such_a_reading_can_be_stated():
    assert audited(CAPITALS, parts="area:NORTH=Ash+Birch").exposed["lower"].tolist() == [3]
    parts = ["Total=Sex: Female+Sex: Male", "Total=Age: 0-15+Age: 16-64+Age: 65+"]
    assert audited(f"{PREFIXES}|Total,100", parts=parts).exposed["lower"].tolist() == [3]


@pytest.mark.parametrize(
    "text",
    [
        "postcode,n|NP10 8RD,43|Withheld,x|Abroad,40",
        "land,n|USA,70|UK,60|UAE,43|Spain,x|Italy,40",
        "land,n|France,30|UK,90|Spain,x|Italy,40",
        "land,n|UK,30|France,60|Spain,x|USA,20|Italy,40|Peru,33",
        "area,n|North: Ash,52|North: Birch,48|South: Cedar,x|South: Dale,20|West: Elm,31|West: Fir,12",
    ],
)
def test_abbreviations_and_the_prefixes_of_regions_are_no_sums(text):
    assert audited(text).decision == "safe"


def test_a_coincidence_is_no_likelier_a_sum_for_being_printed_every_year():
    figures = zip("abcdefgh", (23, 61, 25, 36, 90, 17, 44, 52), strict=True)
    rows = [f"{area},{year},{count}" for area, count in figures for year in range(2010, 2020)]
    account = read_publication(csv("|".join(["area,year,n", *rows]))).release.account
    assert not [line for line in account if line.role == Role.TREE]
