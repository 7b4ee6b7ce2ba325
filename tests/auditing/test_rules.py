import itertools
import math

import numpy as np
import pytest
from by_definition import verdict

from disclosure import InputError
from disclosure.rules import Demands, Level, Policy, Verdict, are_findings, judge
from disclosure.tables.release import INFINITY

ENDS = [*range(8), math.inf]
NO_TABLE = (math.inf, -math.inf)


def units(numbers):
    return np.clip(np.array(numbers, dtype=float), -INFINITY, INFINITY).astype(np.int64).T


def inside(outer):
    return [(a, b) for a, b in itertools.combinations_with_replacement(ENDS, 2) if outer[0] <= a < 8 and b <= outer[1]]


def demands(size, mark=(0, math.inf), reach=NO_TABLE, width=0, published=False):
    ends = units([mark] * size), units([reach] * size)
    return Demands(np.full(size, published), *ends, np.full(size, width), np.full(size, -1))


@pytest.mark.parametrize("threshold", [1, 3, 5])
@pytest.mark.parametrize(
    "asked", [{}, {"mark": (1, 4)}, {"mark": (0, 5)}, {"reach": (2, 5)}, {"width": 3}, {"reach": (math.inf, 6)}]
)
def test_a_verdict_is_given_exactly_when_every_possible_truth_would_get_it(threshold, asked):
    outer = inside(asked.get("mark", (0, math.inf)))
    ledgers = [(proved, attained) for proved in outer for attained in (*inside(proved), NO_TABLE)]
    expected = []
    for proved, attained in ledgers:
        truths = [truth for truth in inside(proved) if truth[0] <= attained[0] and attained[1] <= truth[1]]
        verdicts = {verdict(*truth, threshold, **asked) for truth in truths}
        expected.append(verdicts.pop() if len(verdicts) == 1 else "undecided")
    proved, attained = (units(ends) for ends in zip(*ledgers, strict=True))
    found = judge(proved, attained, demands(len(ledgers), **asked), Policy(threshold))
    assert [Verdict(code).label for code in found] == expected


@pytest.mark.parametrize(
    ("bounds", "asked", "policy", "finding"),
    [
        ((9, 9), {}, Policy(), True),
        ((5, 5), {}, Policy(only_small=True), False),
        ((4, 4), {}, Policy(only_small=True), True),
        ((9, 9), {"width": 1}, Policy(only_small=True), True),
        ((0, 0), {}, Policy(), False),
        ((0, 0), {"reach": (math.inf, 1)}, Policy(), True),
        ((1, 4), {}, Policy(), True),
        ((0, 4), {}, Policy(), False),
        ((4, 4), {"published": True}, Policy(), True),
        ((5, 5), {"published": True}, Policy(), False),
        ((0, 0), {"published": True}, Policy(), False),
    ],
)
def test_what_counts_as_a_finding(bounds, asked, policy, finding):
    ends, asked = units([bounds]), demands(1, **asked)
    assert are_findings(judge(ends, ends, asked, policy), ends, ends, asked, policy).tolist() == [finding]


def test_an_undecided_figure_is_a_finding_even_where_only_small_counts_matter():
    proved, attained, policy = units([(6, 7)]), units([(6, 6)]), Policy(only_small=True)
    assert are_findings(judge(proved, attained, demands(1), policy), proved, attained, demands(1), policy).all()


def test_levels_are_rounded_up_and_do_not_overflow():
    values = np.array([0, 10, 11, -11, 10**14])
    assert Level.of("10%").distances(values, 1).tolist() == [0, 1, 2, 2, 10**13]
    assert Level.of("33.333333 %").distances(values, 1)[-1] == 33333333 * 10**6
    assert Level.of(0.07).distances(values, 100).tolist() == [7] * 5


@pytest.mark.parametrize("text", ["", "-1", "ten", "1e999", "5%%", "1/3"])
def test_a_level_that_is_no_distance_or_share_is_refused(text):
    with pytest.raises(InputError, match="protection level"):
        Level.of(text)


@pytest.mark.parametrize(("asked", "finding"), [({}, False), ({"width": 1}, True)])
def test_an_undecided_figure_that_may_be_empty_is_a_finding_only_under_a_protection_level(asked, finding):
    proved, attained, asked = units([(0, 7)]), units([(0, 0)]), demands(1, **asked)
    verdicts = judge(proved, attained, asked, Policy())
    assert verdicts.tolist() == [Verdict.UNDECIDED]
    assert are_findings(verdicts, proved, attained, asked, Policy()).tolist() == [finding]
