"""Group disclosure at its edges: empty groups, trees, and work that stopped early."""

import pandas as pd
import pytest

import disclosure


def frame(text):
    return pd.DataFrame([row.split(",") for row in text.split()], columns=["area", "ill", "count"])


def groups(text, **options):
    return disclosure.audit_published(frame(text), sensitive="ill", **options).disclosed_groups


def test_a_group_that_is_printed_whole_has_its_size_and_an_empty_one_is_left_out():
    """All 8 in p are ill, nobody lives in q, and r is mixed."""
    found = groups("p,yes,8 p,no,0 p,Total,8 q,yes,0 q,no,0 q,Total,0 r,yes,x r,no,x r,Total,13", marks="x=0..")
    assert found["people"].to_dict() == {("p", "yes"): 8}
    assert found["certain"].all()


def test_a_group_whose_cells_must_all_be_empty_is_left_out_though_no_total_says_so():
    """Nobody is there to be disclosed."""
    assert groups("q,yes,0 q,no,0 r,yes,x r,no,7", marks="x=0..").empty


def test_a_hidden_group_is_reported_unless_the_true_values_show_it_to_be_empty():
    """Anybody in p would be ill, but the agency's own file says that there is nobody."""
    assert groups("p,yes,x p,no,0 r,yes,6 r,no,7", marks="x=0..").index.tolist() == [("p", "yes")]
    table = frame("p,yes,0 p,no,0 r,yes,6 r,no,7").assign(status=["D", "V", "V", "V"])
    assert disclosure.audit_published(table, status="status", hidden="D", sensitive="ill").disclosed_groups.empty


def test_room_for_one_person_in_another_category_is_enough():
    """The hidden count may be 1, and then not everyone in p is ill."""
    assert groups("p,yes,8 p,no,x r,yes,6 r,no,7", marks="x=0..1").empty


def test_a_variable_with_one_category_discloses_every_group():
    """That category is the whole variable, yet it still tells something of each member."""
    assert groups("p,yes,8 q,yes,9").index.tolist() == [("p", "yes"), ("q", "yes")]


def test_the_narrowest_branch_is_named_and_one_that_holds_everything_tells_nothing():
    """Area p has only flu, q only the two viruses, and r anything."""
    tree = {"any": ["virus", "gout"], "virus": ["flu", "cold"]}
    text = "p,flu,8 p,cold,0 p,gout,0 q,flu,8 q,cold,9 q,gout,0 r,flu,8 r,cold,0 r,gout,9"
    assert set(groups(text, hierarchies={"ill": tree}).index) == {("p", "flu"), ("q", "virus")}


def test_a_branch_that_holds_all_categories_but_one_still_discloses():
    """Even the widest proper branch tells that nobody in q has gout."""
    tree = {"virus": ["flu", "cold", "pox"], "other": ["gout"]}
    text = "q,flu,8 q,cold,9 q,pox,7 q,gout,0 r,flu,8 r,cold,0 r,pox,0 r,gout,9"
    assert groups(text, hierarchies={"ill": tree}).index.tolist() == [("q", "virus")]


def test_before_any_table_is_found_no_group_is_cleared_or_certain():
    """Without a witness, even a group with two hidden counts may yet prove to be disclosed."""
    text = "p,yes,x p,no,0 p,Total,x q,yes,x q,no,x q,Total,x Total,yes,40 Total,no,9 Total,Total,49"
    found = groups(text, marks="x=0..", time_limit=0)
    assert {"p", "q"} <= set(found.index.get_level_values("area"))
    assert not found["certain"].any()


def test_a_group_is_undecided_while_only_the_true_table_is_known():
    """All of p are ill in truth, and there was no time to find the table in which some are not."""
    table = frame("p,yes,8 p,no,0 q,yes,9 q,no,9")
    stopped = disclosure.audit(table, "area,ill", sensitive="ill", engine="cpsat", time_limit=0)
    assert stopped.disclosed_groups["certain"].to_dict() == {("p", "yes"): False}
    assert stopped.decision == "undecided"
    assert disclosure.audit(table, "area,ill", sensitive="ill").disclosed_groups.empty


VILLAGES = pd.DataFrame({"village": list("pqrstu"), "religion": list("ABABAB"), "count": range(20, 26)})


@pytest.mark.parametrize("sensitive", ["religion", "village"])
@pytest.mark.parametrize(
    "work",
    [
        lambda **options: disclosure.audit(VILLAGES, order=2, **options),
        lambda **options: disclosure.audit_published(VILLAGES, **options),
        lambda **options: disclosure.protect(VILLAGES, order=1, by="suppression", **options).audit,
    ],
)
def test_a_disclosure_is_not_taken_for_a_nesting(work, sensitive):
    """Everyone in a village has its one religion. As one variable, the two would leave no group to check."""
    with pytest.raises(disclosure.InputError, match="either how they are defined, or a disclosure") as refusal:
        work(sensitive=sensitive)
    apart, nested = (work(sensitive=sensitive, **remedy.changes) for remedy in refusal.value.remedies)
    assert (len(apart.variables), len(nested.variables)) == (2, 1)


def test_villages_of_one_religion_are_disclosed():
    result = disclosure.audit(VILLAGES, order=2, sensitive="religion", not_nested="village")
    assert result.disclosed_groups["people"].tolist() == VILLAGES["count"].tolist()
