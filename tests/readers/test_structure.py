"""What is worked out from a published file, and the options that state or deny it."""

import pytest
from by_keywords import read_publication
from printed_files import csv, printed, xlsx

from disclosure import audit_published
from disclosure.errors import InputError, Note
from disclosure.readers import read_publication as read_with
from disclosure.settings import Settings
from disclosure.tables.account import Role

SUBTOTALS = "Region,Goats|Ash,300|Birch,500|Total East,800|Cedar,x|Dale,x|Total West,x|Total Country,2000"
PERCENT = "group,count,percent|a,x,1.5|b,x,8.5|c,123,61.5|d,57,28.5|Total,200,100.0"
STRANGE = "area,count,percent|a,x,12.0|b,x,31.7|c,40,18.2|d,55,77.1|Total,110,40.3"
BLOCKS = "characteristic,level,N|sex,f,120|sex,m,80|smoker,yes,46|smoker,no,154|ill,yes,x|ill,no,197"
FLAGS = "industry,total,small,large,large_flag|Mills,50,42,0,x|Mines,70,30,40,|Yards,31,11,20,"
NAMES = "area_code,area_name,series,count|K0,Total,v1,100|A1,Ash,v2,60|A2,Birch,v3,38|A3,Cedar,v4,x"


def bounds(source, *labels, **options):
    """Return the bounds of the figure that has these labels, and is a total otherwise."""
    sources = source if isinstance(source, list) else [csv(source) if isinstance(source, str) else source]
    cells = audit_published(sources, marks="x=0..", jobs=1, **options).cells.reset_index()
    names = cells.columns[: list(cells.columns).index("lower")].difference(["value"])
    rows = [row for row in cells.to_dict("records") if {*map(row.get, names)} - {"Total"} == set(labels)]
    return rows[0]["lower"], rows[0]["upper"]


def read(text, **options):
    return read_publication(csv(text), marks="x=0..", **options)


@pytest.mark.parametrize(
    ("text", "labels", "value"),
    [
        (SUBTOTALS, ["Total West"], 1200),
        (PERCENT, ["a"], 3),
        (BLOCKS, ["yes"], 3),
        (FLAGS, ["Mills", "large"], 8),
        (NAMES, ["Cedar"], 2),
        ("Goats,Region|30,Ash|x,Birch|32,Total", ["Birch"], 2),
        ("area,n|Ash,31|Birch,52|Subtotal,83|Cedar,40|Dale,x|Subtotal,42|Total,125", ["Dale"], 2),
        ("area,n|Ash,31|Birch,52|Total,83|Cedar,40|Dale,x|Total,42", ["Dale"], 2),
        ("area,n|North,|Ash,31|Birch,52|Total,83|South,|Cedar,40|Dale,x|Total,42", ["South", "Dale"], 2),
        ("code,n|1100,40|1110,33|1120,x|2100,60|2110,25|2120,35|2200,91|2210,18|2220,73", ["1120"], 7),
        ("age,N|All ages,100|0-17,40|0-4,x|5-17,37|18+,60|18-64,45|65+,15", ["0-4"], 3),
        ("Region,Goats|East,812|Ash,301|Birch,511|West,1203|Cedar,x|Dale,1200|South,957|Elm,413|Fir,544", ["Cedar"], 3),
        ("level,area,n|Region,E,812|Region,W,1203|Ward,a,301|Ward,b,511|Ward,c,x|Ward,d,1200", ["c"], 3),
        ("area,a,b,c|Girls,x,83,70|%,1.5,51.6,49.0|Boys,x,78,73|%,98.5,48.4,51.0|Total,200,161,143", ["Girls", "a"], 3),
        ("Item,Drug|Sex,|f,60 (60.0%)|m,40 (40.0%)|Age,|young,x|mid,27 (27.0%)|old,70 (70.0%)", ["Age", "young"], 3),
        ("area,flag,n,percent|a,x,0,0|b,,140,70.0|c,,57,28.5", ["a"], 3),
        ("age,N (%)|young,x|mid,120 (60.0%)|old,52 (26.0%)|oldest,25 (12.5%)", ["young"], 3),
        ("group,a,b,c,d|Pupils,200,161,143,87|Girls,x,83,70,41|% girls,1.5,51.6,49.0,47.1", ["Girls", "a"], 3),
        ("area,2020,2021,% change|a,200,x,-98.5|b,161,183,13.7|c,143,131,-8.4", ["a", "2021"], 3),
        ("area,n,of,percent|a,x,200,1.5|b,2,3,66.6|c,5,9,55.5|d,6,7,85.7|e,61,63,96.8", ["a", "n"], 3),
        ("area,deaths,people,rate|a,x,8210,36.5|b,41,90412,45.3|c,18,51377,35.0", ["a", "deaths"], 3),
        ("area,boys,cohort,girls|a,31,x,x|b,52,93,41|c,47,103,56|d,x,64,61|e,35,77,42|f,66,95,29", ["d", "boys"], 3),
    ],
)
def test_what_a_reader_would_work_out_is_found(text, labels, value):
    assert bounds(text, *labels) == (value, value)


def test_of_which_bounds_a_part_by_its_whole():
    assert bounds("item,n|Farms,40|of which dairy,x|Mills,30|of which new,12", "of which dairy") == (0, 40)


def test_wide_marks_do_not_cut_a_run_short():
    text = "area,n|Ash,12|Birch,<60|Cedar,2360|Dale,1140|Elm,<60|Total East,3560|Fir,700|Oak,90|Total West,790"
    assert read(text).release.variables[0].groups == {"Total East": (0, 1, 2, 3, 4), "Total West": (5, 6)}


def test_naming_one_total_leaves_the_others_on():
    for total in ("Total Country", "Total East"):
        assert bounds(SUBTOTALS, "Total West", totals=f"Region={total}") == (1200, 1200)


def test_a_plain_total_that_the_figures_contradict_is_a_conflict():
    with pytest.raises(InputError, match="grand total is 60"):
        bounds("area,n|Ash,31|Birch,52|Cedar,x|Total,60", "Cedar")


def test_a_subtotal_that_nearly_adds_up_asks_for_the_rounding():
    text = "area,n|Ash,305|Birch,500|Total East,800|Cedar,x|Dale,410|Total West,415"
    with pytest.raises(InputError, match="rounding"):
        read(text)
    assert bounds(text, "Cedar", rounding="nearest:5") == (1, 9)


def test_a_tolerance_lets_amounts_nearly_add_up():
    text = "area,n|Ash,30.4|Birch,50.0|Total East,80.0|Cedar,x|Dale,41.0|Total West,43.0"
    assert bounds(text, "Cedar", magnitude=True, tolerance=0.5) == (1, 3)


def test_a_ratio_that_fits_no_formula_leaves_the_decision_open_until_it_is_ignored():
    assert [warning.certain for warning in read(STRANGE).warnings] == [False]
    assert not read(STRANGE, ignore="perc*").warnings
    assert not read(STRANGE.replace("a,x", "a,5").replace("b,x", "b,10")).warnings


def test_ratios_of_rounded_figures_tell_only_what_those_do():
    rows = "a,35,120,29.2|b,15,85,17.6|c,40,55,72.7|d,25,95,26.3"
    assert read(f"area,n,of,percent|{rows}", rounding="nearest:5").release.ratios is None
    true = "a,35,120,30.3|b,15,85,16.3|c,40,55,71.9|d,25,95,27.8"
    assert len(read(f"area,n,of,percent|{true}", rounding="nearest:5").release.ratios) == 4


def test_what_the_figures_cannot_show_can_be_stated():
    assert bounds("area,n,of,rate|a,x,2000,0.15", "a", "n", ratios="rate=n/of") == (3, 3)
    assert bounds("area,n|Albion,50|Ash,x|Cedar,9|Birch,47", "Ash", parts="Albion=Ash+Birch") == (3, 3)
    assert bounds("area,n|Albion,50|Ash,x|Birch,47", "Ash", parts="area:Albion=Ash+Birch+...") == (0, 3)
    assert bounds("area,n,m,kind|a,0,5,x|b,7,0,|Total,9,5,", "a", "n", flags="kind=n") == (2, 2)


@pytest.mark.parametrize(
    "options",
    [
        {"ratios": "percent=count/area"},
        {"ratios": "pc=count/area"},
        {"ignore": "pc"},
        {"parts": "z=a+b"},
        {"flat": "z"},
    ],
)
def test_a_statement_that_does_not_fit_is_refused(options):
    with pytest.raises(InputError):
        read(STRANGE, **options)


@pytest.mark.parametrize("text", [SUBTOTALS, PERCENT, BLOCKS, FLAGS, NAMES])
def test_the_remedy_of_each_line_of_the_account_overrules_it(text):
    settings = Settings(published=True, marks="x=0..")
    account = read_with(csv(text), settings).release.account
    lines = [line for line in account if isinstance(line.text, Note) and line.text.remedies[0].ready]
    assert lines
    for line in lines:
        after = read_with(csv(text), settings.with_remedy(line.text.remedies[0]))
        assert line not in after.release.account


@pytest.mark.parametrize("text", [SUBTOTALS, PERCENT, STRANGE, BLOCKS, FLAGS, NAMES])
def test_every_column_has_a_role(text):
    account = read(text).release.account
    assert {name for line in account for name in line.columns} >= set(text.partition("|")[0].split(","))


def test_figures_and_ratios_keep_their_places_in_the_grid():
    rows = [["Pupils"], [], ["group", "count", "percent"], ["a", "x", 1.5], ["b", 140, 70], ["c", 57, 28.5]]
    origins = read_publication(xlsx(First=rows), marks="x=0..").origins
    assert (origins.sheets, origins.row.tolist(), origins.column.tolist()) == (("First",), [4, 5, 6], [2, 2, 2])
    assert (origins.ratios.row.tolist(), origins.ratios.column.tolist()) == ([4, 5, 6], [3, 3, 3])


DISTRICTS = csv("district,n|d1,20|d2,12|d3,25|d4,27", "districts.csv")
STATES = csv("state,type,n|S1,car,30|S1,van,x|S2,car,40|S2,van,x", "states.csv")


@pytest.mark.parametrize(
    ("districts", "options"),
    [
        (DISTRICTS, {"hierarchies": {"district": {"S1": ["d1", "d2"], "S2": ["d3", "d4"]}}}),
        (DISTRICTS, {"groupings": "state=district:S1=d1|d2,S2=*"}),
        (csv("district,state,n|d1,S1,20|d2,S1,12|d3,S2,25|d4,S2,27"), {}),
        (csv("district,state,n|1,S1,20|2,S1,12|1,S2,25|2,S2,27"), {"nested": "district=state"}),
        (csv("district,n|S1a,20|S1b,12|S2a,25|S2b,27"), {}),
    ],
)
def test_a_table_by_state_is_linked_with_one_by_district(districts, options):
    assert bounds([STATES, districts], "S1", "van", **options) == (2, 2)


def test_a_total_covers_only_the_categories_of_its_own_table():
    files = [csv("act,n|B,x|C,x|D,40|E,75|Total,147", "all.csv"), csv("act,n|C,x|D,40|Total,70", "part.csv")]
    assert bounds(files, "B") == (2, 2)


def test_a_hundred_tables_of_forty_variables_are_read_without_a_cube():
    pairs = [(i % 40, (i + 1 + i // 40) % 40) for i in range(100)]
    files = [csv(f"v{a},v{b},n|p,p,x|p,q,5|q,p,5|q,q,x|Total,Total,20", f"{a}-{b}.csv") for a, b in pairs]
    assert read_publication(files, marks="x=0..").release.shape == (2,) * 40


def _sheet(name, *rows):
    return [[name, "count"], *map(list, rows)]


def test_the_tables_of_a_workbook_are_linked_where_their_totals_agree():
    ages = _sheet("age", ("young", "x"), ("old", 197))
    book = xlsx(A=_sheet("sex", ("f", 120), ("m", 80)), B=ages)
    assert bounds(book, "young") == (3, 3)
    assert bounds(book, "B", "young", link="none")[1] > 200


def test_tables_that_count_different_things_are_each_audited():
    farms = _sheet("crop", ("oats", "x"), ("rye", 30), ("Total", 32))
    book = xlsx(A=_sheet("sex", ("f", 120), ("m", "x"), ("Total", 200)), B=farms)
    assert (bounds(book, "A", "m"), bounds(book, "B", "oats")) == ((80, 80), (2, 2))


def test_tables_that_share_figures_are_tied_by_them():
    first = [["area", "goats", "sheep"], ["a", 411, "x"], ["b", 532, 723], ["c", 151, 894], ["d", 75, 341]]
    second = [["area", "sheep", "hens"], ["a", 3, 9], ["b", 723, 77], ["c", 894, 61], ["d", 341, 14]]
    cells = audit_published(xlsx(A=first, B=second), marks="x=0..", jobs=1).cells.reset_index()
    assert cells[cells.verdict == "exposed"].lower.tolist() == [3]


def test_sheets_with_the_same_labels_are_the_categories_of_a_variable():
    counts = {"Girls": (41, "x", 95, 63), "Boys": (52, 70, 88, 49), "All": (93, 73, 183, 112)}
    book = xlsx(**{name: _sheet("area", *zip("abcd", own, strict=True)) for name, own in counts.items()})
    assert bounds(book, "b", "Girls") == (3, 3)


def test_a_sheet_of_percentages_is_held_against_the_sheet_of_counts():
    counts = _sheet("area", ("a", "x"), ("b", "x"), ("c", 123), ("d", 57), ("Total", 200))
    shares = [["area", "percent"], ["a", 1.5], ["b", 8.5], ["c", 61.5], ["d", 28.5], ["Total", 100]]
    assert bounds(xlsx(Counts=counts, Shares=shares), "a") == (3, 3)


def test_a_rate_without_its_count_pins_its_cohort_and_makes_no_finding_of_large_counts():
    rows = "Elm,x,89.4|Fir,64,92.2|Oak,67,82.1|Yew,71,81.7|Ash,79,74.7|Box,58,94.8|Total,386,85.2"
    publication = read(f"school,cohort,pass rate|{rows}")
    assert [line.role for line in publication.release.account].count(Role.RATIO) == 1
    assert printed(publication)["Total Total"] == (386, 386)
