"""Published tables become figures with the ranges that an outsider can infer."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from printed_files import cells, csv, printed, ranges, xlsx

from disclosure.errors import InputError
from disclosure.readers import UnknownMarkError, formats, read_publication, read_table
from disclosure.readers.columns import Column
from disclosure.readers.printed import Printed
from disclosure.tables.publication import UNKNOWN, Kind
from disclosure.tables.release import sum_matrix

AREAS = csv("north|@n1|@n2|south|@s1|@s2", "area.hrc")


def notes(publication):
    return " ".join(publication.release.notes)


@pytest.mark.parametrize(
    "marks", [{"*": (1, 4), "x": (0, None), "-": 0, "": "2.."}, ["*=1..4", "x=0..", "-=0", "=2.."]]
)
def test_marks_give_ranges_and_keep_their_place_and_text(marks):
    publication = read_publication(csv("a,n|p,*|q,X|r,-|s,<6|t,1-4|u,|v,>=10|Total,50"), marks=marks)
    assert list(printed(publication).values()) == [
        (1, 4),
        (0, None),
        (0, 0),
        (0, 5),
        (1, 4),
        (2, None),
        (10, None),
        (50, 50),
    ]
    assert (publication.place(0), publication.label(0), publication.printed(0)) == ("t.csv, row 2", "a=p", "*")
    assert publication.kinds[:3].tolist() == [Kind.HIDDEN, Kind.HIDDEN, Kind.EXACT]
    assert publication.values[[0, -1]].tolist() == [UNKNOWN, 50]
    assert all(f'"{mark}"' in notes(publication) for mark in ("*", "X", "-", "<6", "1-4", "(blank)"))


def test_unknown_marks_of_all_files_are_carried_by_the_error():
    with pytest.raises(UnknownMarkError, match=r"row 2.*--mark '~=0..'") as refusal:
        read_publication([csv("a,n|p,~|q,|r,1"), pd.DataFrame({"a": ["p", "q"], "n": ["..", None]})])
    assert refusal.value.marks == ("~", "", "..")


def test_a_number_can_be_a_mark():
    assert printed(read_publication(csv("a,n|p,-1|q,7"), marks="-1=1..4")) == {"p": (1, 4), "q": (7, 7)}


@pytest.mark.parametrize(
    ("options", "outcomes"),
    [
        ({"rounding": "nearest:5"}, lambda n: {5 * round(n / 5)}),
        ({"rounding": ("nearest", 10)}, lambda n: {(n + 4) // 10 * 10, (n + 5) // 10 * 10}),
        ({"preset": "statsnz"}, lambda n: {n // 3 * 3, -(-n // 3) * 3}),
        ({"preset": "statcan"}, lambda n: {n // 5 * 5, -(-n // 5) * 5}),
        ({"preset": "nhs"}, lambda n: {"*" if 1 <= n <= 7 else 5 * round(n / 5)}),
    ],
)
def test_a_rounded_figure_stands_for_exactly_the_counts_that_can_be_printed_so(options, outcomes):
    figures = {figure for n in range(30) for figure in outcomes(n)}
    found = printed(read_publication(csv("a,n|" + "|".join(f"is{f},{f}" for f in figures)), **options))
    for figure in figures:
        counts = [n for n in range(60) if figure in outcomes(n)]
        assert found[f"is{figure}"] == (min(counts), max(counts))


def test_one_file_can_be_rounded_and_another_exact():
    files = [csv("a,n|p,5", "one.csv"), csv("b,n|q,6", "two.csv")]
    assert printed(read_publication(files, rounding="one.csv=nearest:5")) == {"p Total": (3, 7), "Total q": (6, 6)}


def test_files_are_linked_by_names_and_labels_whatever_their_form():
    by_sex = pd.DataFrame({"Age": [1, 1, 2, 2], "sex": list("fmfm"), "count": [1, 2, 3, 4]})
    publication = read_publication([by_sex, csv("age,job,n|2,a,7|1,a,3"), csv(",f,m|x,4,6")])
    assert [(v.name, v.categories) for v in publication.release.variables] == [
        ("Age", (1, 2)),
        ("sex", ("f", "m")),
        ("job", ("a",)),
        ("row", ("x",)),
    ]
    assert printed(publication)["2 Total a Total"] == (7, 7)
    assert printed(publication)["Total m Total x"] == (6, 6)


def test_labels_are_linked_across_files_whatever_their_case():
    publication = read_publication([csv("sex,n|Female,1|Male,2"), csv("sex,b,n|female,u,1|male,u,2")])
    assert publication.release.variables[0].categories == ("Female", "Male")
    assert printed(publication)["Male u"] == (2, 2)


def test_a_link_that_may_have_been_missed_is_pointed_out():
    assert "were not linked" in notes(read_publication([csv("sex,n|f,1|m,2"), csv("gender,n|f,1|m,2")]))


def test_a_figure_hidden_in_one_file_and_shown_in_another_is_kept_twice():
    files = [csv("a,n|p,x|Total,9", "one.csv"), csv("a,n|p,2|q,7|Total,9", "two.csv")]
    publication = read_publication(files, marks="x=0..")
    assert [publication.printed(i) for i in range(len(publication.kinds))] == ["x", "9", "2", "7"]


def test_several_sheets_of_a_workbook_are_linked():
    book = xlsx(A=[["a", "n"], ["p", 1]], B=[["b", "n"], ["q", 1]], C=[["c", "n"], ["r", 1]])
    publication = read_publication(book, sheet=["A", "C"])
    assert printed(publication) == {"p Total": (1, 1), "Total r": (1, 1)}
    assert publication.place(1) == 't.xlsx, sheet "C", row 2'


def test_wide_columns_become_a_variable_and_other_columns_are_left():
    source = csv('year,area,"1, or less",pc,more,any|2020,a,1,25.0,3,4|2021,a,2,50.0,2,4')
    publication = read_publication(
        source, variables="area", where="year=2020", wide="stay=1, or less,more,any", totals="stay=any"
    )
    assert printed(publication) == {"a 1, or less": (1, 1), "a more": (3, 3), "a Total": (4, 4)}


def test_a_two_way_table_keeps_its_marks_and_totals():
    source = csv("Table 1|area,f,m,Total|a,x,x,7|b,4,Suppressed,9|Total,6,10,16|x means hidden for privacy")
    found = printed(read_publication(source, marks=["x=0..", "Suppressed=1..9"]))
    assert (len(found), found["a f"], found["b m"], found["Total m"]) == (9, (0, None), (1, 9), (10, 10))


def test_a_blank_label_is_a_total_and_a_word_can_be_declared_a_category():
    assert printed(read_publication(csv("a,n|p,1|q,2|,3")))["Total"] == (3, 3)
    kept = read_publication(csv("a,n|p,1|Total,2"), not_totals="Total")
    assert kept.release.variables[0].categories == ("p", "Total")


@pytest.mark.parametrize("rows", ["p,x|All,5", "p,x|q,2|All wards,5", "p,3|q,2|Total (persons),5"])
def test_a_label_that_sounds_like_a_total_is_one_if_its_figures_allow_it(rows):
    assert printed(read_publication(csv("a,n|" + rows), marks="x=0.."))["Total"] == (5, 5)


def test_a_missing_cell_is_zero_but_a_missing_total_is_not():
    source = csv("a,b,n|p,u,1|p,v,2|q,u,3|p,Total,3")
    publication = read_publication(source)
    assert printed(publication)["q v"] == (0, 0)
    assert "q Total" not in printed(publication)
    assert (publication.kinds[-1], publication.place(-1)) == (Kind.ABSENT, "t.csv, no row")
    assert "q v" not in printed(read_publication(source, absent="unknown"))


def test_a_file_of_margins_says_nothing_of_the_cells_below_them():
    found = printed(read_publication(csv("a,b,n|p,Total,1|q,Total,2|Total,u,3|Total,v,0")))
    assert set(found) == {"p Total", "q Total", "Total u", "Total v"}


def test_children_of_a_parent_at_which_the_file_stops_are_unknown():
    found = printed(read_publication(csv("area,n|north,3|n1,3|south,9"), hierarchies={"area": AREAS}))
    assert found == {"north": (3, 3), "n1": (3, 3), "south": (9, 9), "n2": (0, 0)}
    found = printed(read_publication(csv("area,b,n|north,u,3|north,v,1|south,u,9"), hierarchies={"area": AREAS}))
    assert set(found) == {"north u", "north v", "south u", "south v"}


@pytest.mark.parametrize(
    "hierarchy",
    [
        AREAS,
        csv("north|.***n1|.***n2|south|.***s1|.***s2", "padded.hrc"),
        csv("Total|@north|@@n1|@@n2|@south|@@s1|@@s2", "rooted.hrc"),
        csv("n1,north|n2,north|s1,south|s2,south"),
        csv("ward;district|n1;north|n2;north|s1;south|s2;south|north;Total|south;Total"),
        csv("Areas of 2021||parent,child|,north|north,n1|north,n2|south,s1|south,s2"),
        pd.DataFrame({"child": ["n1", "n2", "s1", "s2"], "parent": ["north", "north", "south", "south"]}),
        {"north": ["n1", "n2"], "south": ["s1", "s2"]},
        {"n1": "north", "n2": "north", "s1": "south", "s2": "south"},
    ],
)
def test_every_form_of_a_hierarchy_gives_the_same_groups(hierarchy):
    (area,) = read_publication(csv("area,n|n1,1|s2,2|Total,3"), hierarchies={"area": hierarchy}).release.variables
    assert (area.categories, area.groups) == (("n1", "n2", "s1", "s2"), {"north": (0, 1), "south": (2, 3)})


def test_hierarchies_may_cross_or_continue_one_another():
    more = [AREAS, {"coast": ["n1", "s1"]}, {"land": ["north", "south"]}]
    (area,) = read_publication(csv("area,n|coast,1"), hierarchies={"area": more}).release.variables
    assert (area.groups["coast"], area.groups["land"]) == ((0, 2), (0, 1, 2, 3))


def test_a_hierarchy_outranks_the_word_list():
    publication = read_publication(csv("a,n|TOT,1|EXE,2|Total,3"), hierarchies={"a": {"devon": ["TOT", "EXE"]}})
    assert publication.release.variables[0].categories == ("TOT", "EXE")


def test_rows_whose_labels_are_hidden_are_refused_or_read_by_their_numbers():
    source = csv("office,low,high,Total|[c],0,[c],[c]|[c],[c],10,10")
    with pytest.raises(InputError, match=r"row 2.*itself hidden.*--vars row"):
        read_publication(source, marks="[c]=1..4")
    found = printed(read_publication(source, marks="[c]=1..4", variables="row", wide="grade"))
    assert (found["2 low"], found["3 low"], found["3 Total"]) == ((0, 0), (1, 4), (10, 10))


def test_naming_the_variable_across_one_file_leaves_a_tidy_file_as_it_is():
    files = [csv("area,f,m|a,1,2"), csv("area,year,n|a,2020,3")]
    assert printed(read_publication(files, wide="sex"))["a Total 2020"] == (3, 3)


def test_what_a_format_states_outranks_the_word_lists(monkeypatch):
    def read(file, options):
        levels = Column.of("", ["0.25", "", "", ""])
        return Printed(
            file.name,
            (Column.of("a", ["Total", "q", "g", "ZZ"]),),
            Column.of("", ["1", "2", "3", "3"]),
            np.arange(1, 5),
            totals={"a": ("ZZ",)},
            hierarchies={"a": ({"g": ("Total", "q"), "Total": (), "q": ()},)},
            status=Column.of("status", "UMSS"),
            hidden=frozenset("UM"),
            primary=frozenset("U"),
            protection=(levels, levels, levels),
        )

    monkeypatch.setattr(formats, "DESCRIBED_FORMATS", ((lambda file: True, read),))
    publication = read_publication(csv("any"))
    assert printed(publication) == {"Total": (0, None), "q": (0, None), "g": (3, 3), "(Total)": (3, 3)}
    assert publication.primary.tolist() == [True, False, False, False]
    assert publication.protection.upper.tolist() == [1, 0, 0, 0]
    assert cells(read_table(csv("any"))) == {("Total",): 1, ("q",): 2}


def test_statuses_hide_true_values_and_mark_primary_cells():
    source = csv("a,n,flag|p,1,A|q,8,D|r,5,V|Total,14,V")
    publication = read_publication(source, status="flag", hidden="A,B,D")
    assert printed(publication) == {"p": (0, None), "q": (0, None), "r": (5, 5), "Total": (14, 14)}
    assert publication.primary.tolist() == [True, False, False, False]
    assert publication.release.truth.tolist() == [1, 8, 5]


def test_amounts_add_up_exactly():
    publication = read_publication(csv("a;value|p;0,1|q;0,2|Total;0,3"), magnitude=True, known=csv("a,upper|p,0.5"))
    release = publication.release
    assert (release.decimals, publication.tolerance, release.figures.upper.tolist()) == (1, 0, [1, 2, 3])
    assert ranges(release.known, release.variables) == {"p": (0, 5)}
    floats = read_publication(pd.DataFrame({"a": ["p"], "value": [0.1 + 0.2]}), magnitude=True)
    assert (floats.release.decimals, printed(floats)) == (1, {"p": (3, 3)})


def test_amounts_whose_parts_were_rounded_get_half_a_unit_of_tolerance():
    publication = read_publication(csv("a,value|p,3.3|q,3.3|r,3.3|Total,10.0"), magnitude=True)
    assert (publication.release.decimals, publication.tolerance, printed(publication)["p"]) == (2, 5, (325, 335))
    assert "within 0.05" in notes(publication)
    assert read_publication(csv("a,value|p,3.3|q,3.3|r,3.3|Total,11.0"), magnitude=True).tolerance == 0


def test_decimals_that_do_not_fit_are_rounded_outward_with_a_note():
    publication = read_publication(csv("a,value|p,500000000000.12345|q,1"), magnitude=True)
    lower, upper = printed(publication)["p"]
    assert publication.release.decimals == 2
    assert lower <= 50000000000012.345 <= upper <= lower + 3
    assert "within 0.01" in notes(publication)


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (csv("a,n|north,5|s,4|north,6"), {}, r"a=north is printed twice.*row 2.*row 4"),
        (csv("a,year,n|p,1,5|p,2,6"), {"variables": "a"}, 'differ in "year"'),
        ([csv("a,n|p,5", "one.csv"), csv("a,n|p,<3", "two.csv")], {}, "one.csv, row 2.*two.csv, row 2"),
        ([csv("a,n|p,5"), csv("b,n|p,5")], {"where": "c=1"}, 'no column "c"'),
        ([csv("a,n|p,5|q,1"), csv(",p,r|x,1,2")], {}, "does not name the variable"),
        (csv("a,n|p,1.5"), {}, "row 2.*--magnitude"),
        (csv("a,n|p,7"), {"rounding": "nearest:5"}, "row 2: 7 cannot be printed"),
        (csv("a,n|p,5"), {"preset": "nhs"}, "at least 8"),
        (csv("a,n|p,5"), {"preset": "nsh"}, "nhs, statsnz"),
        (csv("a,n|p,5"), {"rounding": "5"}, "nearest:5"),
        (csv("a,n|p,5"), {"marks": "x=4..1"}, "no range"),
        (csv("a,n|p,5"), {"absent": "none"}, "--absent zero"),
        (csv("a,n,s|p,5,V"), {"status": "s"}, "--hidden"),
        (csv("a,n,s|p,5,V"), {"status": "s", "hidden": "A"}, 'statuses are "V"'),
        (csv("a,n|p,5"), {"hidden": "A"}, "--status"),
        (csv("a,n|p,900000000000|q,900000000000"), {}, "limit"),
        (csv("a,n|n1,5|e1,2"), {"hierarchies": {"a": AREAS}}, 'row 3.*lacks "e1"'),
        (csv("a,n|p,5"), {"hierarchies": {"a": csv("g|@@p", "a.hrc")}}, "line 2.*more than one level"),
        (csv("a,n|p,5"), {"hierarchies": {"a": csv("g|@p|h|@p", "a.hrc")}}, "line 4.*twice"),
        (csv("a,n|p,5"), {"hierarchies": {"a": {"p": "q", "q": "p"}}}, "below itself"),
        (csv("a,n|0,5"), {"hierarchies": {"a": {i: i + 1 for i in range(40)}}}, "limit of 30"),
        (csv("a,n|p,5"), {"hierarchies": {"a": [{"g": ["p"]}, {"g": ["p", "q"]}]}}, "different categories"),
    ],
)
def test_a_faulty_publication_is_refused_with_its_cause(source, options, cause):
    with pytest.raises(InputError, match=cause):
        read_publication(source, **options)


@given(st.lists(st.integers(0, 7), min_size=16, max_size=16), st.booleans(), st.randoms())
def test_the_true_table_fits_what_is_read_from_its_own_publication(counts, leave_out_zeros, random):
    """Two linked, shuffled files over a hierarchy, with small counts hidden."""
    truth = np.reshape(counts, (4, 2, 2))
    areas = {"n1": [0], "n2": [1], "s1": [2], "s2": [3], "north": [0, 1], "south": [2, 3], "Total": [0, 1, 2, 3]}
    files = []
    for name, margin in (("b", truth.sum(axis=2)), ("c", truth.sum(axis=1))):
        rows = []
        for (area, down), (label, across) in itertools.product(
            areas.items(), {0: [0], 1: [1], "Total": [0, 1]}.items()
        ):
            value = margin[np.ix_(down, across)].sum()
            if value or not leave_out_zeros or area == "Total":
                rows.append(f"{area},{label},{'*' if 1 <= value <= 4 else value}")
        random.shuffle(rows)
        files.append(csv("|".join([f"area,{name},count", *rows]), f"{name}.csv"))
    release = read_publication(files, marks="*=1..4", hierarchies={"area": AREAS}).release
    sums = sum_matrix(release.variables, release.figures.nodes) @ truth.ravel()
    small = (sums >= 1) & (sums <= 4)
    assert release.figures.lower.tolist() == np.where(small, 1, sums).tolist()
    assert release.figures.upper.tolist() == np.where(small, 4, sums).tolist()


def test_a_real_ods_sheet_is_read_below_its_titles(shared):
    source = shared / "data/agency/cabinet_office_civil_service_postcodes_2021.ods"
    options = {"marks": "[c]=1..4", "rounding": "nearest:10", "variables": "row", "wide": "cause"}
    publication = read_publication(source, sheet="Leavers", **options)
    assert (publication.release.shape, printed(publication)["6 Total"]) == ((2823, 6), (1, 4))


def test_an_export_with_blank_totals_and_pages_of_notes_adds_up(shared):
    source = shared / "data/agency/cdc_wonder_state_year_with_totals.txt"
    release = read_publication(source, count="Deaths", variables="State,Year").release
    assert (release.shape, release.truth.sum()) == ((51, 22), 3_317_164)


BODY = "North,3,x,10|South,4,x,9"


@pytest.mark.parametrize(
    "text",
    [
        f"Area,f,m,Total¹|{BODY}|Total (a),7,12,19|(a) Includes unknown",
        f"Area,f,m,Total1)|{BODY}|Total [note 3],7,12,19",
        f"Area,f,m,Total (n)|,(number),(number),(number)|{BODY}|Total,7,12,19",
        f"Table 1,,,Persons|Area,f,m,Total|{BODY}|Total,7,12,19",
        f"Table 1,,,|,,,Persons|Area,f,m,Total|{BODY}|Total,7,12,19",
        f"Area,f,m,Total|{BODY}|Total,7,12,19||x,hidden to protect people|Source:,Register",
    ],
)
def test_footnote_signs_units_and_keys_leave_a_two_way_table_as_it_is(text):
    figures = printed(read_publication(csv(text), marks={"x": (0, None)}))
    assert len(figures) == 9
    assert [figures[key] for key in ("North Total", "Total m", "South m")] == [(10, 10), (12, 12), (0, None)]


def test_a_total_under_another_name_is_pointed_out():
    publication = read_publication(csv(f"Area,f,m,Total|{BODY}|England,7,12,19"), marks={"x": (0, None)})
    assert any("--total Area=England" in note for note in publication.release.notes)


def test_a_total_under_another_name_is_refused_where_chance_cannot_explain_it():
    table, marks = csv("Area,f,m,Total|p,x,x,31|q,20,14,34|England,22,43,65"), {"x": (0, None)}
    with pytest.raises(InputError, match=r"--total Area=England; .* --not-total Area=England"):
        read_publication(table, marks=marks)
    assert read_publication(table, marks=marks, totals="Area=England").release.shape == (2, 2)
    assert read_publication(table, marks=marks, not_totals="Area=England").release.shape == (3, 2)


def test_a_second_table_on_the_sheet_is_refused():
    with pytest.raises(InputError, match="row 6: a second table"):
        read_publication(csv("Area,f,m,Total|p,1,2,3|q,1,1,2||Table 2|Age,f,m,Total|old,2,3,5"))


@pytest.mark.parametrize("absent", ["zero", "unknown"])
@pytest.mark.parametrize(
    ("one", "other"),
    [("St Mary", "St. Mary"), ("01", "1"), ("Côte", "Cote"), ("0-4", "0 \u2013 4"), ("A & B", "a and b"), ("7", "7.0")],
)
def test_a_label_that_linked_files_spell_in_two_ways_is_refused(one, other, absent):
    files = [csv(f"area,sex,n|{one},f,5|{one},m,6|x,f,7", "a.csv"), csv(f"area,n|x,7|{other},11", "b.csv")]
    with pytest.raises(InputError, match=r"b.csv, row 3 has .* a.csv, row 2 has .* spell these alike"):
        read_publication(files, absent=absent)


@pytest.mark.parametrize(
    ("one", "other"), [("1.1", "11"), ("1-4", "14"), ("A-", "A"), ("5+", "5"), ("Hull", "Kingston")]
)
def test_other_labels_that_linked_files_do_not_share_stay_apart_with_a_note(one, other):
    files = [csv(f"area,sex,n|{one},f,5|{one},m,6|x,f,7", "a.csv"), csv(f"area,n|x,7|{other},11", "b.csv")]
    release = read_publication(files, absent="unknown").release
    assert set(release.variables[0].categories) == {one, other, "x"}
    assert any(f'a.csv has "{one}" and b.csv has "{other}"' in note for note in release.notes)


def test_variables_that_share_most_of_their_categories_are_pointed_out():
    files = [csv("area,sex,n|x,f,5|y,m,6"), csv("area_name,n|x,5|y,6|z,0")]
    assert any("were not linked" in note for note in read_publication(files).release.notes)


def test_the_statuses_that_hide_nothing_are_named():
    publication = read_publication(csv("a,n,st|p,2,A|q,30,D|Total,32,F"), status="st", hidden="A")
    assert 'Figures with these statuses were taken as published: "D", "F".' in publication.release.notes


def test_one_of_several_files_may_hide_nothing():
    files = [csv("a,b,n,st|p,u,2,A|p,v,30,F", "a.csv"), csv("a,n,st|p,32,F", "b.csv")]
    assert printed(read_publication(files, status="st", hidden="A"))["p u"] == (0, None)
    with pytest.raises(InputError, match="has a status that --hidden lists"):
        read_publication(files, status="st", hidden="B")
