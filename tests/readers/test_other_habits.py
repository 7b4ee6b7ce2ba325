"""The same sums in other words, orders and headers. Each expected figure follows by subtraction."""

import pytest
from by_keywords import read_publication
from printed_files import csv

from disclosure import audit_published
from disclosure.errors import InputError
from disclosure.tables.account import Role


def audited(text, **options):
    return audit_published(csv(text), **{"marks": "x=0..", "jobs": 1, **options})


EXPOSING = {
    "region and town": "Area,2020,2021,2022|North,310,420,515|Ash,100,220,300|Birch,210,200,215|Cork,190,251,333"
    "|Cobh,x,100,111|Cork,187,151,222|Total,500,671,848",
    "one name in two regions": "Area,n|Total North,310|Ash,100|York,210|Total South,190|York,x|Elm,187|Total,500",
    "one name at two levels": "level,name,n|Region,Cork,190|Town,Cobh,x|Town,Cork,187|Region,Kerry,50|Town,Tralee,20"
    "|Town,Dingle,30",
    "one name with two codes": "code,name,n|1,Cork,190|11,Cobh,x|12,Cork,187|2,Kerry,50|21,Tralee,20|22,Dingle,30",
    "other in each group": "Sector,Item,n|Crops,Wheat,50|Crops,Other,40|Crops,Total Crops,90|Stock,Cattle,x"
    "|Stock,Pigs,47|Stock,Other,20|Stock,Total Stock,70",
    "nation in its own class": "Class,Area,A,B,C|Nation,Wales,300,410,520|North,Conwy,100,x,120|North,Flint,50,107,130"
    "|South,Gwent,80,200,140|South,Dyfed,70,100,130",
    "figures inside the header": ",Street,Park,Shop|Total,90,80,70|Tactic,Number,Number,Number|Cuffs,x,30,40"
    "|Spray,87,50,30",
    "wrapped headings": ",Total,Number,Number|Year,number of,living in,living in|,tenants,flats and,houses|,,rooms,"
    "|2019,90,x,87|2020,80,30,50|2021,75,33,42|2022,170,70,100",
    "breakdowns with no total": "Area,Male,Female,Young,Old|A,x,197,120,80|B,70,80,2,148|C,90,80,100,70"
    "|D,311,207,418,100|E,41,52,13,80",
    "blocks in German": "Merkmal;Ausprägung;n|Geschlecht;m;x|Geschlecht;w;197|Alter;jung;120|Alter;alt;80",
    "bands in German": "Alter;n|unter 18;40|unter 5;x|5 bis unter 18;37|18 und mehr;50|Insgesamt;90",
    "a complete list in German": "Merkmal;Anzahl|Betriebe insgesamt;100|davon klein;97|davon groß;x",
    "a column of parents": "parent,code,n|,T,90|T,N,40|T,S,50|N,a,37|N,b,x|S,c,20|S,d,30",
    "parents by code": "Parent code,Code,Name,n|E,R1,North,40|E,R2,South,50|R1,Q7,Ash,37|R2,Q8,Fir,20|R1,Q9,Elm,x"
    "|R2,Q5,Oak,30",
    "code and name in one cell": "Area,n|11 North,40|111 Ash,37|112 Elm,x|12 South,50|121 Fir,20|122 Oak,30",
    "ranges of diagnoses": "ICD,n|C00-C97,40|C00-C14,37|C15-C97,x|D00-D48,12",
    "marks with percentages first": "Area,Yes,No|A,x (7.5%),37 (92.5%)|B,20 (40.0%),30 (60.0%)",
    "per cent in Swedish": "Kommun,n,Procent|A,x,1.5|B,17,8.5|C,180,90",
    "one heading and then a block": ",n|Sex:,|F,x|M,197|Age:,|Young,120|Old,80|Total,200",
    "one year as the heading": "Pupils by sex||,2021|F,x|M,197|Total,200",
    "quarters": "Period,n|Jan,10|Feb,x|Mar,27|Q1,40|Apr,11|May,22|Jun,33|Q2,66",
    "square brackets": "Colour,n (%)|Red,1200 [60.00%]|Blue,797 [39.85%]|Green,x",
    **{word: f"a;n|Ash;x|Birch;47|{word};50" for word in ("Razem", "Σύνολο", "Kokku", "합계", "Statewide")},
    **{
        form: f"a;n|A;x|B;37|{form.format('Nord')};40|C;20|D;12|{form.format('Sud')};32"
        for form in ("Totaal {}", "{} zusammen", "{} yhteensä")
    },
}


@pytest.mark.parametrize("kind", EXPOSING)
def test_the_hidden_three_is_found(kind):
    assert list(audited(EXPOSING[kind]).exposed["lower"]) == [3]


def test_a_label_twice_that_no_sum_explains_is_refused():
    with pytest.raises(InputError, match="printed twice"):
        audited("Area,n|Ash,100|York,210|Elm,187|York,55|Total,552")


def test_a_first_row_just_above_the_rest_is_a_doubt():
    assert audited("Län,Antal|Riket,120|Skåne,x|Halland,48|Gotland,70").decision == "undecided"


def test_a_nation_is_found_though_each_column_hides_a_part():
    rows = [[f"Town {name}", *(40 + 7 * i + 3 * j for j in range(6))] for i, name in enumerate("ABCDEFG")]
    nation = ["Ruritania", *(sum(row[j] for row in rows) + 3 for j in range(1, 7))]
    table = [["Area", *range(2011, 2017)], *rows, ["Town H", *"xxxxxx"], nation]
    assert list(audited("|".join(",".join(map(str, row)) for row in table)).exposed["lower"]) == [3] * 6


def test_a_difference_is_not_taken_for_a_sum():
    spent = [(1000 + 379 * i, 0 if i % 3 else 90 + 17 * i) for i in range(24)]
    rows = "|".join(f"Town {i}x,{gross},{income},{gross - income}" for i, (gross, income) in enumerate(spent))
    account = read_publication(csv(f"Town,Gross,Income,Net|{rows}")).release.account
    sums = [line.text for line in account if line.role in (Role.TOTAL, Role.TREE)]
    assert len(sums) == 1
    assert '"Gross" is the sum' in sums[0]


def offered(text, setting, **options):
    with pytest.raises(InputError) as refusal:
        audited(text, **options)
    return next(way.changes[setting] for way in refusal.value.remedies if way.ready and setting in way.changes)


def test_parts_that_overlap_are_offered_as_such():
    text = "Region,Total,Spray,Drip|A,2800,1000,2000|B,900,400,500"
    denied = offered(text, "not_totals", rounding="nearest:100")
    assert audited(text, rounding="nearest:100", not_totals=denied).decision == "safe"


def test_a_dash_beside_rounded_figures_may_be_more_than_zero():
    text = "Region,n|A,-|B,-|C,-|D,-|E,700|Total,900"
    marks = offered(text, "marks", marks="-=0", rounding="nearest:100")
    assert marks == ["-=0..50"]
    assert audited(text, marks=marks, rounding="nearest:100").record.fitted
