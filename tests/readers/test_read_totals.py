"""Totals, missing rows and hierarchies in a publication."""

import numpy as np
import pandas as pd
import pytest
from by_keywords import read_publication, read_table
from printed_files import AREAS, cells, csv, printed

from disclosure.readers.formats import dispatch as formats
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.text.columns import Column
from disclosure.tables.publication import Kind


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


def test_a_total_under_another_name_is_pointed_out_where_the_figures_cannot_tell():
    publication = read_publication(csv("Area,f,m|North,3,x|South,x,9|England,7,12", "t.csv"), marks={"x": (0, None)})
    assert any('totals=["Area=England"]' in caution.text for caution in publication.warnings)


def test_a_total_under_another_name_is_taken_where_chance_cannot_explain_it():
    table, marks = csv("Area,f,m,Total|p,x,x,31|q,20,14,34|England,22,43,65"), {"x": (0, None)}
    assert read_publication(table, marks=marks).release.shape == (2, 2)
    assert read_publication(table, marks=marks, not_totals="Area=England").release.shape == (3, 2)
