"""Files that are linked through their variables and labels."""

import pandas as pd
import pytest
from by_keywords import read_publication
from printed_files import csv, notes, printed, xlsx

import disclosure
from disclosure.errors import InputError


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


def test_an_open_band_is_the_sum_of_the_ages_that_another_table_has_in_it():
    ages = pd.DataFrame({"age": ["15", "16", "17", "18", "19"], "count": [10, "x", 21, 30, "x"]})
    bands = pd.DataFrame({"age": ["Under 18", "18 and over"], "count": [33, 42]})
    exposed = disclosure.audit_published([ages, bands], marks={"x": (0, None)}).exposed
    assert exposed["lower"].to_dict() == {"16": 2, "19": 12}


@pytest.mark.parametrize("more", [[], [("W", "Elm", 9), ("W", "Fir", 8)]])
def test_states_and_their_schools_are_linked_under_hidden_totals(more):
    """N is 20 + 12, of whom 30 are in Birch."""
    states = [("N", "f", 20), ("N", "m", 12), ("S", "f", "x"), ("S", "m", 25), ("Total", "f", "x"), ("Total", "m", 37)]
    schools = [("N", "Ash", "x"), ("N", "Birch", 30), ("S", "Cole", "x"), ("S", "Dale", 20), *more]
    tables = [
        pd.DataFrame(states, columns=["state", "sex", "count"]),
        pd.DataFrame([*schools, ("Total", "Total", "x")], columns=["state", "school", "count"]),
    ]
    exposed = disclosure.audit_published(tables, marks={"x": (0, None)}).exposed.reset_index()
    assert exposed.loc[exposed["school"] == "Ash", "lower"].tolist() == [2]
