"""Files whose structure no heading states, and readings that must neither be invented nor pass as safe."""

import pytest
from by_keywords import read_publication
from printed_files import csv

from disclosure import InputError, audit, audit_published
from disclosure.readers import read_table
from disclosure.settings import Settings
from disclosure.tables.account import Role

UPTAKE = "area,dosed,people,uptake|a,x,200,15|b,1381,1496,923|c,411,441,932|d,272,312,872|e,229,358,640"
MISSES_ONCE = "area,f,m|Ash,30,41|Birch,52,x|Cedar,17,20|All areas,160,63"
SUBTOTALS = (
    "area,sex,n|Ash,f,3|Ash,m,9|Birch,f,5|Birch,m,7|Total East,f,8|Total East,m,16|"
    "Cedar,f,4|Cedar,m,6|Dale,f,11|Dale,m,2|Total West,f,15|Total West,m,8"
)


def audited(text, **options):
    return audit_published(csv(text), marks="x=0..", jobs=1, **options)


def read(text, marks="x=0..", **options):
    return read_publication(csv(text), marks=marks, **options)


def said(text, role):
    return [str(line.text) for line in read(text).release.account if line.role == role]


def test_a_rate_in_whole_numbers_under_any_heading_gives_its_count_away():
    assert audited(UPTAKE).exposed["lower"].tolist() == [3]


def test_a_share_in_whole_numbers_under_any_heading_is_a_ratio():
    text = "area,people,weight|a,x,2|b,620,31|c,380,19|d,540,27|e,420,21|Total,2000,100"
    assert "percentage" in said(text, Role.RATIO)[0]


def test_unrelated_columns_stay_counts():
    assert not said("area,a,b,c|p,x,200,15|q,1381,1496,923|r,411,441,702|s,272,312,655|t,229,358,640", Role.RATIO)


def test_an_open_mark_on_a_rate_per_thousand_is_used():
    cells = audited(f"{UPTAKE}|f,x,40,>950").cells.reset_index()
    row = cells[(cells["area"] == "f") & (cells["measure"] == "dosed")].iloc[0]
    assert 38 <= row["lower"] <= row["upper"] == 40


@pytest.mark.parametrize(("mark", "ends"), [("20 or less", (0, 20)), ("Fewer than 5", (0, 4))])
def test_a_mark_in_words_needs_no_option(mark, ends):
    cells = audited(f"area,n|a,{mark}|b,31|c,77|d,45").cells
    assert tuple(cells.iloc[0][["lower", "upper"]]) == ends


def test_the_hundred_per_cent_beside_a_total_leaves_no_doubt():
    text = "area,Yes,Yes %,Total,Total %|a,x,x,200,100|b,61,37.9,161,100|c,77,53.8,143,100|d,20,23.0,87,100"
    assert not read(text).warnings


def test_a_rounded_share_outranks_one_that_is_cut_off():
    # Each share is just under a tenth of the eligible, and just over it of the clear.
    tenths = [5, 7, 6, 9, 8, 6, 7, 9, 5, 8]
    rows = [f"r{i},{9_000 * i},{(10 * t - 1) * i},0.{t},{7 * i + 3},{10_000 * i}" for i, t in enumerate(tenths, 3)]
    (line,) = said("|".join(["area,clear,unclear,%,late,eligible", *rows]), Role.RATIO)
    assert 'as a percentage of "eligible".' in line


def test_ratios_are_quoted_to_the_decimals_of_their_column():
    text = "group,count,percent|a,x,1.5|b,240,60|c,153,38.25|d,x,0.25|Total,400,100"
    assert read(text).release.ratios.texts == ("1.50%", "60.00%", "38.25%", "0.25%", "100.00%")


def test_years_beside_the_names_of_a_two_way_table_label_its_rows():
    text = (
        "Area,Year,Thefts,Frauds,Total|North,2015,200,50,250|,2016,x,61,64|,Percent change,-98.5,22.0,-74.4|"
        "South,2015,161,40,201|,2016,183,47,230|,Percent change,13.7,17.5,14.4"
    )
    assert audited(text).exposed["lower"].tolist() == [3]


def test_breakdowns_that_lack_a_few_people_are_bounded_by_their_whole():
    text = (
        "group,subgroup,cases,deaths|Sex,f,2005,205|Sex,m,1600,259|Borough,Ash,1622,187|Borough,Birch,1990,278|"
        "Age,young,1200,x|Age,old,2399,463|Citywide,,3622,466"
    )
    cells = audited(text).cells
    assert (cells["upper"] == 3).any()


@pytest.mark.parametrize("rows", ["c0,<9|c1,<5|c2,<7", "c0,40|c1,38|c2,1-4", "c0,7|c1,x|c2,5"])
def test_labels_that_count_from_zero_make_no_tree(rows):
    publication = read(f"kind,n|{rows}")
    assert not publication.release.variables[0].groups
    assert publication.release.variables[0].size == 3
    assert not publication.warnings


@pytest.mark.parametrize(
    ("text", "label"),
    [
        (MISSES_ONCE, "area=All areas"),
        ("area,f,m|Ash,x,41|Birch,52,x|Cedar,17,20|England,72,63", "area=England"),
        ("code,n|A100,40|A110,33|A120,x|B700,50", "code=A100"),
    ],
)
def test_a_possible_total_that_would_expose_a_figure_is_not_safe(text, label):
    assert audited(text).decision == "undecided"
    assert audited(text, not_totals=[label]).decision == "safe"


def test_a_category_among_larger_ones_raises_no_doubt():
    assert audited("area,f,m|Ash,300,410|Birch,520,x|Cedar,170,200|All Saints,160,63").decision == "safe"


@pytest.mark.parametrize("grand", ["", "|Total,f,23|Total,m,24", "|All areas,f,23|All areas,m,24"])
def test_subtotals_of_a_confidential_table_are_not_counted_twice(grand):
    table = read_table(csv(SUBTOTALS + grand), Settings())
    assert table.variables[0].categories == ("Ash", "Birch", "Cedar", "Dale")
    assert table.counts.sum() == 47


def test_a_subtotal_can_be_called_a_category():
    result = audit(csv(SUBTOTALS), order=1, not_totals=["Total East", "Total West"], jobs=1)
    assert len(result.cells) == 12


def test_a_parish_that_equals_two_others_by_chance_stays():
    table = read_table(csv("area,n|Ash,30|Birch,12|All Saints,42|Cedar,9|Dale,70"), Settings())
    assert table.counts.sum() == 163


def test_a_label_keeps_its_line_break_and_still_links():
    first = csv('area,n|"North\nEast",x|South,30|Total,32', "first.csv")
    second = csv("area,sex,n|North East,f,x|North East,m,0|South,f,12|South,m,18", "second.csv")
    tree = {"North\nEast": "Country", "South": "Country"}
    alone = read_publication(first, marks="x=0..", hierarchies={"area": tree})
    assert alone.release.variables[0].categories == ("North\nEast", "South")
    assert read_publication([first, second], marks="x=0..").release.shape == (2, 2)


@pytest.mark.parametrize(
    "header", ["area,Yes,No,Clear,Answered,Blank,Eligible", ",Clear,,,Eligible,,|,Yes,No,Total,Clear,Blank,Total"]
)
def test_a_figure_that_is_printed_twice_and_hidden_once_is_exposed(header):
    rows = (
        "a,x,1736,x,1739,1076,2815|b,2145,1161,3306,3306,755,4061|c,1487,961,2448,2448,702,3150|"
        "d,592,356,948,948,245,1193|e,801,455,1256,1256,351,1607|f,191,109,300,300,79,379|g,48,31,79,79,59,138"
    )
    assert 3 in audited(f"{header}|{rows}").exposed["lower"].tolist()


def test_a_stray_space_does_not_put_a_row_within_its_neighbour():
    text = "area,n| Ash,200|Birch,1610|Cedar,1430|Total East,3240|Dale,870|Elm,x|Total West,873"
    assert read(text).release.variables[0].groups == {"Total East": (0, 1, 2), "Total West": (3, 4)}


@pytest.mark.parametrize("heading", ["county,count", "Country,Count", "COUNTY,COUNT"])
def test_a_heading_that_only_begins_like_the_figures_is_no_column_of_flags(heading):
    result = audited(f"{heading}|AL,x|AK,20|AZ,31|Total,53")
    assert result.exposed.reset_index().iloc[:, 0].tolist() == ["AL"]


@pytest.mark.parametrize("flags", ["DeathsF", "Deaths_f"])
def test_a_letter_set_apart_from_the_figures_heading_names_their_flags(flags):
    result = audited(f"area,Deaths,{flags}|Ash,0,x|Birch,20,p|Cedar,31,p|Total,53,p")
    assert result.exposed["lower"].tolist() == [2]


@pytest.mark.parametrize(("total", "doubted"), [("", True), ("|Total,2100,710", False)])
def test_a_large_category_is_not_doubted_beside_a_total_that_differs_from_it(total, doubted):
    result = audited(f"country,low,high|Home,1900,640|Ash,x,x|Birch,60,x|Cedar,x,20{total}")
    assert ("could be the sum" in str(result)) == doubted


RATES = "area,Deaths,Population,Rate|Ash,{},8210,36.5|Birch,41,20500,200.0|Cedar,77,31000,248.4|Dale,52,{},130.0"


def test_named_figures_that_hide_nothing_keep_their_rows_without_the_whole_of_a_ratio():
    result = audit_published(csv(RATES.format(3, 40000)), count="Deaths")
    assert (list(result.cells.index.names), len(result.cells)) == (["area"], 4)
    assert audit_published(csv(RATES.format("<5", 40000)), count="Deaths").exposed["lower"].tolist() == [3]


def test_a_stated_formula_brings_in_the_column_that_it_names():
    text = RATES.format("x", "not known")
    assert audited(text, count="Deaths").decision == "undecided"
    with pytest.raises(InputError, match='"not known" is not a number'):
        audited(text, count="Deaths", ratios={"Rate": "Deaths/Population"})
