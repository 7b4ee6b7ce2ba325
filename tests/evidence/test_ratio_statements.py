"""Explanations and conflicts cite the percentages that they rest on."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from with_ratios import random_release, release_with

from disclosure.auditing.run import audit_release
from disclosure.errors import InputError
from disclosure.evidence.explaining.explanation import Reasoning
from disclosure.tables.release import INFINITY

FIRST, SECOND = (f"t.csv, row {row}, column Percent" for row in (2, 3))


def hidden(node):
    return [node], 0, INFINITY


def test_an_unprinted_total_is_explained_by_the_percentage_that_gives_it():
    release = release_with((3,), [([0], 120), ([1], 77), hidden(2)], ([0], [3], "60.00"))
    text = str(audit_release(release).explain((2,)))
    assert "It is exactly 3: 200 - 120 - 77 = 3" in text
    assert f"120 is 60.00% only of 200; {FIRST}" in text


def test_a_whole_that_another_percentage_gives_is_traced_to_it():
    release = release_with((3,), [([0], 120), hidden(1), hidden(2)], ([0], [3], "60.00"), ([2], [3], "1.50"))
    text = str(audit_release(release).explain((2,)))
    assert f"only 3 is 1.50% of 200, where the grand total is 200 by {FIRST}; {SECOND}" in text


def test_a_ratio_of_two_hidden_counts_is_among_the_figures_of_a_search():
    release = release_with((3,), [hidden(0), hidden(1), hidden(2), ([3], 30)], ([0], [1], "50"))
    upper = audit_release(release).explain((0,)).arguments[1]
    assert [str(figure) for figure in upper.figures] == ["the grand total is 30", f"{FIRST}: v0=0 is 50% of v0=1"]


def test_an_amount_is_explained_from_the_range_that_its_percentage_leaves():
    release = release_with((2,), [hidden(0), hidden(1), ([2], 10_001)], ([0], [2], "60.0"), decimals=1)
    explanation = audit_release(release).explain((1,))
    assert "about 399.54 to 400.54" in explanation.headline
    assert [argument.formula for argument in explanation.arguments] == [
        "1,000.1 - 600.6 = 399.5",
        "1,000.1 - 599.5 = 400.6",
    ]


@settings(max_examples=12)
@given(st.integers(0, 10**5))
def test_every_bound_has_an_argument(seed):
    release = random_release(seed, shapes=((3,), (2, 2)))
    result = audit_release(release)
    for cell in np.ndindex(release.shape):
        assert all(argument.reasoning is not Reasoning.UNEXPLAINED for argument in result.explain(cell).arguments)


@pytest.mark.parametrize(
    ("figures", "ratios", "said"),
    [
        ([([0], 38), ([3], 40)], [([0], [3], "90.0")], ["38 of 40 is not 90.0%."]),
        ([hidden(0), ([3], 40)], [([0], [3], "91.0")], ["No whole number is 91.0% of 40."]),
        ([hidden(0), ([3], 0)], [([0], [3], "91.0")], ["Nothing is 91.0% of zero."]),
        ([([0], 120), ([1], 77)], [([0], [3], "60.00"), ([1], [3], "35.00")], ["only of 200", "only of 220", SECOND]),
        ([([0], 120), ([1], 87)], [([0], [3], "60.00")], ["only of 200", "v0=1 is 87"]),
        ([([2], 0), ([3], 1001)], [([0], [1], "100.00")], ["v0=0 is 100.00% of v0=1", "of whole numbers"]),
        ([hidden(0)], [([0], [3], "60"), ([1], [3], "60")], ["These 3 figures", SECOND]),
    ],
)
def test_a_ratio_that_cannot_hold_is_named_with_its_place(figures, ratios, said):
    with pytest.raises(InputError) as refusal:
        audit_release(release_with((3,), figures, *ratios))
    assert [text for text in (FIRST, "a percentage or rate", *said) if text not in str(refusal.value)] == []


def test_prior_knowledge_passes_through_a_ratio():
    release = release_with((2,), [hidden(0), hidden(1)], ([0], [1], "1.5"))
    known = replace(release.figures[1:], lower=np.array([200]), upper=np.array([200]))
    result = audit_release(replace(release, known=known))
    assert result.cells.lower.tolist() == result.cells.upper.tolist() == [3, 200]
    assert "only 3 is 1.5% of 200" in str(result.explain((0,)))
