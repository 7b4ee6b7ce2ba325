"""What the printed figures of a publication say: marks, rounding, statuses and amounts, and what is refused."""

import itertools

import numpy as np
import pandas as pd
import pytest
from by_keywords import read_publication
from hypothesis import given
from hypothesis import strategies as st
from printed_files import AREAS, csv, notes, printed, ranges

from disclosure.errors import InputError
from disclosure.readers import UnknownMarkError
from disclosure.tables.publication import UNKNOWN, Kind
from disclosure.tables.release import sum_matrix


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
    with pytest.raises(UnknownMarkError, match=r"row 2.*marks=..~=0..") as refusal:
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


def test_rows_whose_labels_are_hidden_are_read_by_their_numbers():
    source = csv("office,low,high,Total|[c],0,[c],[c]|[c],[c],10,10")
    assert printed(read_publication(source, marks="[c]=1..4"))["[c] (row 3) Total"] == (10, 10)
    found = printed(read_publication(source, marks="[c]=1..4", variables="row", wide="grade"))
    assert (found["2 low"], found["3 low"], found["3 Total"]) == ((0, 0), (1, 4), (10, 10))


def test_naming_the_variable_across_one_file_leaves_a_tidy_file_as_it_is():
    files = [csv("area,f,m|a,1,2"), csv("area,year,n|a,2020,3")]
    assert printed(read_publication(files, wide="sex"))["a Total 2020"] == (3, 3)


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
        (csv("a,n|p,1.5"), {}, "row 2.*magnitude=True"),
        (csv("a,n|p,7"), {"rounding": "nearest:5"}, "row 2: 7 cannot be printed"),
        (csv("a,n|p,5"), {"preset": "nhs"}, "at least 8"),
        (csv("a,n|p,5"), {"preset": "nsh"}, "nhs, statsnz"),
        (csv("a,n|p,5"), {"rounding": "5"}, "nearest:5"),
        (csv("a,n|p,5"), {"marks": "x=4..1"}, "no range"),
        (csv("a,n|p,5"), {"absent": "none"}, "zero or unknown"),
        (csv("a,n,s|p,5,V"), {"status": "s"}, "`hidden`"),
        (csv("a,n,s|p,5,V"), {"status": "s", "hidden": "A"}, 'statuses are "V"'),
        (csv("a,n|p,5"), {"hidden": "A"}, "`status`"),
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


def test_a_second_table_on_the_sheet_is_linked_to_the_first():
    publication = read_publication(csv("Area,f,m,Total|p,1,2,3|q,1,1,2||Table 2|Age,f,m,Total|old,2,3,5"))
    assert [variable.name for variable in publication.release.variables] == ["Area", "column", "Age"]


def test_the_statuses_that_hide_nothing_are_named():
    publication = read_publication(csv("a,n,st|p,2,A|q,30,D|Total,32,F"), status="st", hidden="A")
    assert 'Figures with these statuses were taken as published: "D", "F".' in publication.release.notes


def test_one_of_several_files_may_hide_nothing():
    files = [csv("a,b,n,st|p,u,2,A|p,v,30,F", "a.csv"), csv("a,n,st|p,32,F", "b.csv")]
    assert printed(read_publication(files, status="st", hidden="A"))["p u"] == (0, None)
    with pytest.raises(InputError, match="has a status that `hidden` lists"):
        read_publication(files, status="st", hidden="B")
