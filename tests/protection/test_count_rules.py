"""The rules for counts at their edges, on tables whose bounds can be read off."""

import pandas as pd
import pytest
from protection_oracles import Outsider, frame_of, hidden_of

import disclosure


def suppress(counts, **options):
    frame = frame_of(counts)
    options = {"order": frame.shape[1] - 1, "cost": "sum", "outsider": "basic", **options}
    return disclosure.protect(frame, by="suppression", **options)


def reasons(protected):
    reason = protected.figures["reason"]
    return reason[reason != ""].to_dict()


def test_counts_from_one_to_just_below_the_threshold_are_primary():
    """Neither 0 nor the threshold itself is small."""
    assert reasons(suppress([0, 1, 6, 7, 50], threshold=7)) == {"a1": "threshold", "a2": "threshold"}


def test_a_count_that_is_the_whole_of_its_group_is_primary_and_an_empty_group_is_not():
    """Under a threshold of 1 nothing is small, but the one person in a2 is a whole group."""
    counts = [[0, 10], [0, 0], [1, 0], [30, 40]]
    found = reasons(suppress(counts, sensitive="b", threshold=1))
    assert found == {("a0", "b1"): "group", ("a2", "b0"): "group"}


def test_only_zeros_that_are_not_known_already_are_primary():
    """Knowing that a count is at most 1 is not knowing that it is zero."""
    known = pd.DataFrame({"a": ["a0", "a1"], "upper": [0, 1]})
    assert reasons(suppress([0, 0, 0, 20, 30], zeros=True, known=known)) == {"a1": "zero", "a2": "zero"}


def test_a_zero_cannot_be_hidden_under_a_mark_that_denies_it():
    """The public note would be false. A zero that stays printed is no obstacle."""
    assert set(hidden_of(suppress([0, 2, 20, 30], marks="x=1.."))) == {"a1", "a2"}
    with pytest.raises(disclosure.InputError, match="a=a0 is zero and must go"):
        suppress([0, 2, 20, 30], marks="x=1..", hide="a=a0")


def test_a_zero_is_no_partner_under_a_mark_that_denies_it():
    """It is otherwise the cheapest."""
    assert set(hidden_of(suppress([0, 20, 30], hide="a=a1"))) == {"a0", "a1"}
    assert set(hidden_of(suppress([0, 20, 30], hide="a=a1", marks="x=1.."))) == {"a1", "a2"}


@pytest.mark.parametrize("small", [1, 2, 4])
def test_a_count_that_cannot_be_zero_must_be_able_to_reach_the_threshold(small):
    """It rises as far as its partner falls. Known floors let the 20 take it to 4, and the 21 to 5."""
    known = pd.DataFrame({"a": ["a1", "a2"], "lower": [20 - (4 - small), 21 - (5 - small)]})
    assert set(hidden_of(suppress([small, 20, 21, 50], marks="x=1..", known=known))) == {"a0", "a2"}


@pytest.mark.parametrize("only_small", [False, True])
def test_a_large_count_that_is_hidden_by_choice_gets_a_partner(only_small):
    """It would otherwise be the total less the rest."""
    assert set(hidden_of(suppress([9, 20, 30], hide="a=a1", only_small=only_small))) == {"a0", "a1"}


@pytest.mark.parametrize(("only_small", "hides"), [(False, True), (True, False)])
def test_a_large_inner_cell_that_the_margins_pin_is_excused_only_on_request(only_small, hides):
    """With a1 empty, the margin of b is the row a0."""
    protected = suppress([[20, 30], [0, 0]], order=1, only_small=only_small)
    assert bool(hidden_of(protected)) == hides


@pytest.mark.parametrize(
    ("options", "partner"),
    [
        ({"upper_protection": 8}, "a1"),
        ({"upper_protection": 9}, "a2"),
        ({"upper_protection": 8, "marks": "x=1.."}, "a2"),
        ({"sliding_protection": 10}, "a1"),
        ({"sliding_protection": 11}, "a2"),
        ({"sliding_protection": 10, "lower_protection": 1, "upper_protection": 8}, "a1"),
        ({"sliding_protection": 11, "lower_protection": 2, "upper_protection": 8}, "a2"),
        ({"lower_protection": 50}, "a1"),
        ({"lower_protection": 50, "marks": "x=1.."}, "a1"),
    ],
)
def test_the_cheapest_partner_that_meets_the_levels_is_hidden(options, partner):
    """With the 8 hidden too, the 2 lies in 0..10, or in 1..9 if x is never zero. No level reaches below the mark."""
    assert set(hidden_of(suppress([2, 8, 9, 50], **options))) == {"a0", partner}


def test_levels_are_not_asked_of_secondary_figures():
    """The 20 can rise by only 2, and need not."""
    assert set(hidden_of(suppress([2, 20, 50], upper_protection=10, keep="a=a2"))) == {"a0", "a1"}


def test_a_lone_person_cannot_work_out_a_small_count_beside_their_own():
    """The person in a0 would read the 4 from a hidden remainder of 5. Nobody is alone in a 2."""
    assert set(hidden_of(suppress([1, 4, 20, 50]))) == {"a0", "a1", "a2"}
    assert set(hidden_of(suppress([2, 4, 20, 50]))) == {"a0", "a1"}


@pytest.mark.parametrize(
    "counts", [[[1, 0, 0], [0, 2, 3]], [[0, 0, 1], [1, 1, 3]], [[0, 2, 3], [1, 0, 0]], [[1, 0], [0, 1]]]
)
def test_a_person_alone_in_a_margin_knows_their_own_cell_though_it_is_not_printed(counts):
    """The pattern is safe, and as cheap as any, by enumeration."""
    outsider = Outsider(counts, 1, 3)
    protected = suppress(counts, order=1, threshold=3)
    assert outsider.is_safe(hidden_of(protected))
    assert protected.figures.query("status == 'secondary'")["value"].sum() == outsider.least_cost(outsider.values)


def test_a_group_gets_room_outside_its_branch_and_not_just_outside_its_category():
    """Hiding only the zero of b1 would still show that all of a0 are in the branch of b0 and b1."""
    tree = {"near": ["b0", "b1"], "far": ["b2", "b3"]}
    protected = suppress([[10, 0, 0, 0], [20, 6, 30, 40]], sensitive="b", hierarchies={"b": tree})
    assert ("a0", "far") in hidden_of(protected)


def test_a_margin_that_must_be_published_holds_only_its_own_figures():
    """Publishing a leaves the totals of b free to go, and the 4 there must."""
    protected = suppress([[[1, 1], [20, 20]], [[1, 1], [30, 30]]], order=1, must_publish="a")
    assert set(hidden_of(protected)) == {("Total", "b0", "Total"), ("Total", "b1", "Total")}


def test_a_lone_person_adds_their_unprinted_cell_to_what_everybody_knows():
    """The total of b0 is a known 20 plus the cell of the one person in a0, so nothing hides it from them."""
    known = pd.DataFrame({"a": ["a1"], "b": ["b0"], "lower": [20], "upper": [20]})
    options = {"order": 1, "hide": ["b=b0", "b=b1"], "known": known, "only_small": True}
    assert ("Total", "b0") in hidden_of(suppress([[1, 0], [20, 30]], ignore_singletons=True, **options))
    with pytest.raises(disclosure.InputError, match="b=b0 from the lone contributor"):
        suppress([[1, 0], [20, 30]], **options)


def test_prior_knowledge_of_a_sum_that_no_margin_prints_is_reckoned_with():
    """The total of b1 is at least the known 10 of (a0, b1) and 10 of (a1, b1), so it cannot fall for the 4 to rise."""
    known = pd.DataFrame({"a": ["a0", "a1"], "b": "b1", "lower": 10})
    counts = [[[1, 1], [5, 5], [20, 20]], [[1, 1], [5, 5], [20, 20]]]
    options = {"order": 1, "upper_protection": 1}
    assert ("Total", "b2", "Total") not in hidden_of(suppress(counts, **options))
    assert ("Total", "b2", "Total") in hidden_of(suppress(counts, known=known, **options))


def test_a_figure_to_hide_that_no_margin_prints_is_refused():
    """Another figure is not hidden in its place, even where a second one is named rightly."""
    with pytest.raises(disclosure.InputError, match="no requested margin prints a=a0, b=b0"):
        suppress([[10, 20], [30, 40]], order=1, hide=["a=a0", "a=a0,b=b0"])


def test_a_hidden_group_that_is_empty_must_not_look_disclosed():
    """Outsiders cannot tell that a0 is empty once its total is hidden, so both its categories must be open."""
    protected = suppress([[0, 0], [20, 30], [40, 50]], sensitive="b", hide="a=a0")
    assert {("a0", "b0"), ("a0", "b1")} <= set(hidden_of(protected))


def test_the_summary_does_not_promise_that_a_primary_zero_is_safe_from_a_lone_person():
    """The two hidden counts add up to 1, so the person in a0 can tell that a1 is empty."""
    protected = suppress([1, 0, 20, 50], zeros=True)
    assert set(hidden_of(protected)) == {"a0", "a1"}
    assert "can work out another primary one, unless that is zero." in str(protected)
    assert "can work out another primary one." in str(suppress([1, 0, 20, 50]))


def test_the_cost_chooses_between_one_large_partner_and_two_small_ones():
    """The 2 must rise by 15, which takes the 50, or both the 8 and the 9."""
    assert set(hidden_of(suppress([2, 8, 9, 50], upper_protection=15, cost="figures"))) == {"a0", "a3"}
    assert set(hidden_of(suppress([2, 8, 9, 50], upper_protection=15, cost="sum"))) == {"a0", "a1", "a2"}


def test_a_percentage_beside_each_count_is_no_variable():
    """As a label, the 96.0 beside 48 would give the hidden 2 away."""
    rows = [("Ash", "free", 2, 4.0), ("Ash", "paid", 48, 96.0), ("Elm", "free", 20, 50.0), ("Elm", "paid", 20, 50.0)]
    table = pd.DataFrame(rows, columns=["school", "meal", "count", "percent"])
    protected = disclosure.protect(table, order=2, by="suppression")
    assert list(protected.tables) == ["school-meal.csv"]
    assert 'The numbers in "percent" were taken as figures' in str(protected)
    assert disclosure.audit(table, "school*meal").cells.index.names == ["school", "meal"]
    assert "percent" in disclosure.audit(table, "school*percent").cells.index.names
    assert "percent" in disclosure.audit(table.drop(columns="meal"), "school").cells.index.names


def test_columns_that_add_up_to_the_count_are_not_printed_as_labels():
    rows = [("Ash", 2, 48, 50), ("Elm", 20, 21, 41), ("Oak", 9, 3, 12)]
    protected = disclosure.protect(
        pd.DataFrame(rows, columns=["school", "boys", "girls", "count"]), order=1, by="suppression"
    )
    assert list(protected.tables) == ["school.csv"]
    assert 'The numbers in "boys", "girls" were taken as figures' in str(protected)


def test_a_column_that_may_be_a_part_of_the_count_is_pointed_out():
    table = pd.DataFrame([("Ash", 2, 50), ("Elm", 20, 41), ("Oak", 9, 12)], columns=["school", "free", "count"])
    warning = 'The numbers in "free" were taken as categories'
    assert warning in str(disclosure.protect(table, order=1, by="suppression"))
    assert warning not in str(disclosure.audit(table, "school,free"))
