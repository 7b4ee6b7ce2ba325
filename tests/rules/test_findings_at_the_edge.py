"""Findings that turn on one unit, as an audit reports them."""

import numpy as np
import pandas as pd
import pytest

import disclosure


def published(figures, **options):
    return disclosure.audit_published(pd.DataFrame(list(figures.items()), columns=["area", "count"]), **options)


@pytest.mark.parametrize(("total", "decision"), [("24", "unsafe"), ("25", "safe")])
def test_only_small_excuses_an_exposed_count_from_the_threshold_upward(total, decision):
    """The hidden count is the total less 20."""
    assert published({"p": "x", "q": "20", "Total": total}, marks="x=0..", only_small=True).decision == decision


@pytest.mark.parametrize(("option", "most"), [("lower_protection", 8), ("upper_protection", 22)])
def test_each_side_of_a_protection_level_is_checked_on_its_own(option, most):
    """The primary count is 8, and shares 30 with the other hidden one."""
    rows = [("p", 8, "A"), ("q", 22, "D"), ("Total", 30, "V")]
    table = pd.DataFrame(rows, columns=["area", "count", "status"])

    def decision(level):
        return disclosure.audit_published(table, status="status", hidden="A,D", **{option: level}).decision

    assert decision(most) == "safe"
    assert decision(most + 1) == "unsafe"


def test_a_level_that_python_prints_with_an_exponent_is_read():
    """The float 0.00001 is a distance like any other."""
    result = published({"p": "x", "q": "x", "Total": "30"}, marks="x=0..", sliding_protection=0.00001)
    assert result.decision == "safe"


def test_a_sum_under_a_mark_is_no_printed_small_count():
    """The mark admits 1 to 4 and no more is known, whereas a printed 4 is a finding."""
    hidden = published({"p": "x", "q": "x", "Total": "*"}, marks=["x=0..", "*=1..4"])
    assert hidden.small_counts.empty
    assert hidden.decision == "safe"
    printed = published({"p": "x", "q": "x", "Total": "4"}, marks="x=0..")
    assert printed.small_counts["value"].tolist() == [4]
    assert printed.decision == "unsafe"


def test_small_counts_are_followed_down_to_the_grand_total_and_zeros_are_not():
    """Two people share one cell, so every margin has one 2 and otherwise zeros. Only a*b is printed."""
    counts = np.zeros((2, 2, 2), dtype=int)
    counts[0, 0, 0] = 2
    result = disclosure.audit(counts, "a*b", names="a,b,c")
    a, b = (variable.categories[0] for variable in result.variables[:2])
    assert result.small_counts["value"].tolist() == [2] * 4
    assert result.small_counts["implied"].to_dict() == {
        (a, b, "Total"): False,
        (a, "Total", "Total"): True,
        ("Total", b, "Total"): True,
        ("Total", "Total", "Total"): True,
    }
