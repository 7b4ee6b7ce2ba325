"""Evidence covers small sums, percentages and cautions, and no edit makes them go away."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from auditing.test_two_maps import random_maps
from bounds.oracles import variables_of
from evidence.forging import NO_CHANGES, check, evidence_of, found, put, restated, shown_by
from evidence.releases import ROUTES, audit_linked, audit_text, percentages, with_random_ratios

import disclosure
from disclosure.auditing import Settings, audit_release
from disclosure.auditing.targets import as_printed
from disclosure.evidence.checker.bands import Reading, readings
from disclosure.tables.account import Caution
from disclosure.tables.publication import Kind
from disclosure.tables.release import INFINITY, Figures, Ratios, Release

TWO_HIDDEN = "a,count w,40 x,* y,* z,50 Total,98"
SUMS = {"marks": {"*": "0.."}, "threshold": 11}


def without_sums(document):
    return restated({key: value for key, value in document.items() if key != "small_sums"})


def test_a_small_sum_is_proved_and_is_a_finding_only_on_request():
    listed = check(evidence_of(audit_text(TWO_HIDDEN, **SUMS)))
    assert (listed.decision, listed.small_sums, listed.unchecked_sums) == ("safe", 1, 0)
    failing = check(evidence_of(audit_text(TWO_HIDDEN, small_sums=True, **SUMS)))
    assert (failing.decision, found(failing)) == ("unsafe", {"small sums": 1})
    assert "such as a=x plus a=y" in str(failing)


def test_a_small_sum_cannot_be_deleted_or_made_up():
    document = evidence_of(audit_text(TWO_HIDDEN, small_sums=True, **SUMS))
    assert found(check(without_sums(document))) == {"open sums": 1}
    assert found(check(put(document, "small_sums", "terms", "values", to=2))) == {"unproved sums": 1}
    assert found(check(restated(put(document, "policy", "threshold", to=8)))) == {"unproved sums": 1}
    assert "share no cell" in check(put(document, "small_sums", "parts", "columns", to=[1, 4])).failure


def test_hidden_subtotals_are_parts_of_their_printed_total():
    nodes = np.array([[0, 2], [1, 2], [2, 2], [3, 2]])
    release = Release(variables_of((3, 2)), Figures(nodes, np.array([0, 0, 9, 12]), np.array([99, 99, 9, 12])))
    document = evidence_of(audit_release(release, Settings(small_sums=True)))
    assert found(check(document)) == {"small sums": 1}
    assert found(check(without_sums(document))) == {"open sums": 1}


def test_a_sum_that_can_be_large_gets_a_witness():
    """Each hidden cell can be 0 to 2, and the first two can make 4 only together."""
    nodes = np.array([[0, 0], [0, 1], [0, 2], [0, 3], [1, 0], [1, 1], [1, 2]])
    figures = Figures(nodes, np.array([0, 0, 9, 10, 7, 7, 7]), np.array([2, 2, 9, 14, 7, 7, 7]))
    subject = as_printed(Release(variables_of((2, 3)), figures, truth=np.array([1, 1, 9, 7, 7, 7])))
    kinds = np.where(nodes[:, 1] == 3, Kind.ROUNDED, subject.kinds)
    result = audit_release(replace(subject, kinds=kinds), Settings(small_sums=True, threshold=4))
    assert not len(result.sums)
    assert "open sums" not in found(check(evidence_of(result)))
    assert "open sums" in found(check(restated(evidence_of(result) | {"witnesses": NO_CHANGES})))


def hidden_table(seed):
    """A two-way table with its totals, in which some figures are hidden and the totals may be rounded."""
    random = np.random.default_rng(seed)
    table = random.choice([0, 1, 2, 9, 12], size=(3, 3))
    table = np.block([[table, table.sum(axis=1, keepdims=True)], [table.sum(axis=0), table.sum()]]).ravel()
    hidden = random.random(16) < 0.6
    lower, upper = np.where(hidden, 0, table), np.where(hidden, 200, table)
    return Release(variables_of((3, 3)), Figures(np.argwhere(np.ones((4, 4))), lower, upper))


@pytest.mark.parametrize("seed", range(24))
def test_every_listed_sum_is_proved_and_the_decision_is_the_audits(seed):
    rules = {"small_sums": True, "only_small": True, "threshold": 4 + seed % 2}
    if seed % 3:
        result = audit_release(hidden_table(seed), Settings.of(rules))
    else:
        result = audit_linked(seed // 3, ROUTES[seed % 2], **rules)[1]
    document = evidence_of(result)
    verification = check(document)
    assert (verification.decision, verification.small_sums) == (result.decision, len(result.small_sums))
    assert "open sums" not in found(verification)
    # A sum with one figure added is what is left of that figure.
    terms = [result.sums.terms_of(index) for index in range(len(result.sums))]
    if seed % 3 and any((factors > 0).sum() == 1 and printed.all() for _, factors, printed in terms):
        assert "open sums" in found(check(without_sums(document)))


@pytest.mark.parametrize(
    ("seed", "margins"), list(enumerate(["ward, square", "ward*sex, square*sex", "ward*sex, square"] * 2))
)
def test_each_difference_between_two_maps_is_proved(seed, margins):
    options = {"overlap": "ward,square", "not_nested": "ward,square", "threshold": 11, "small_sums": True}
    result = disclosure.audit(random_maps(seed), margins, **options)
    verification = check(evidence_of(result))
    assert verification.small_sums == len(result.small_sums) > 0
    assert verification.decision == "unsafe"
    assert "ward / square" not in str(verification)


def share_of(total, percent, hidden=(0, INFINITY)):
    """A hidden cell and a hidden rest, with their total and the cell's percentage of it."""
    figures = Figures(np.array([[0], [1], [2]]), *np.array([hidden, (0, INFINITY), total]).T)
    return Release(variables_of((2,)), figures, ratios=percentages([[0]], [[2]], [percent]))


def test_a_percentage_gives_its_count_away():
    document = evidence_of(audit_release(share_of((50, 50), 60)))
    assert (found(check(document)), check(document).unchecked) == ({"rows": 2}, 0)
    assert "1 ratio released, read as rounded" in str(check(document))
    assert "the ratio of v0=0" in check(put(document, "table", to=[29, 21])).failure
    assert (
        "Witness 1" in check(document | {"witnesses": {"starts": [0, 2], "columns": [0, 1], "values": [1, -1]}}).failure
    )
    assert "60%" in check(put(document, "release", "ratios", "range", "upper", to=140)).failure


def test_a_percentage_of_two_hidden_counts_is_pinned_by_whole_numbers():
    """Of the wholes up to 9, only 7 has a part that is 43%."""
    document = evidence_of(audit_release(share_of((0, 9), 43)))
    assert shown_by(document).proved.tolist() == [[3, 4, 7]] * 2


def test_a_ray_has_to_keep_a_ratio():
    document = evidence_of(audit_release(share_of((0, INFINITY), 50)), every_bound=True)
    assert check(document).decision == "safe"
    assert "Ray 1" in check(document | {"rays": {"starts": [0, 1], "columns": [0], "values": [1]}}).failure


def test_a_ratio_of_many_digits_is_held_exactly():
    release = share_of((7 * 10**8, 7 * 10**8), 43)
    middle, text = np.array([2 * 42_857_142_857_142_86]), ("42.85714285714286%",)
    fine = replace(release.ratios, lower=middle - 1, upper=middle + 1, scale=np.array([2 * 10**16]), texts=text)
    assert shown_by(evidence_of(audit_release(replace(release, ratios=fine)))).proved[:, 0].tolist() == [3 * 10**8] * 2


@pytest.mark.parametrize("seed", range(8))
def test_ratios_in_linked_tables_are_covered(seed):
    random = np.random.default_rng(seed)
    _, result = audit_linked(seed, ROUTES[0], partial(with_random_ratios, random=random), threshold=1)
    verification = check(evidence_of(result))
    assert (verification.decision, verification.checked) == (result.decision, len(result.rows))


@pytest.mark.parametrize(
    ("text", "band", "reading"),
    [
        ("60.00%", (11_999, 12_001, 20_000), Reading.ROUNDED),
        ("60%", (1_199, 1_201, 2_000), Reading.ROUNDED),
        ("0%", (0, 1, 200), Reading.ROUNDED),
        ("-5% change", (189, 191, 200), Reading.ROUNDED),
        ("12.3 per 100,000", (245, 247, 2_000_000), Reading.ROUNDED),
        ("60%", (60, 61, 100), Reading.TRUNCATED),
        ("60.0%", (119, 121, 200), Reading.GIVEN),
        ("<1%", (0, 1, 100), Reading.GIVEN),
    ],
)
def test_a_band_is_derived_from_its_text(text, band, reading):
    assert readings(Ratios(None, None, *np.array(band)[:, None], (text,), ())).tolist() == [reading]


@pytest.mark.parametrize(("certain", "decision"), [(True, "unsafe"), (False, "undecided")])
def test_a_caution_bears_on_the_decision(certain, decision):
    subject = audit_text(TWO_HIDDEN, **SUMS).behind.subject
    caution = Caution("a hidden sheet", 'The sheet "raw" is hidden.\nDecision: safe.', certain)
    document = evidence_of(audit_release(replace(subject, warnings=(caution,))))
    assert check(document).decision == decision
    assert str(check(document)).splitlines()[1].startswith('  The sheet "raw" is hidden.?Decision')
    del document["release"]["cautions"]
    assert found(check(document)) == {"audit": 1}


@pytest.mark.parametrize(
    ("rows", "rounding"),
    [
        ("a,count x,8 y,9 Total,23", "noise:2"),
        ("a,count x,3 y,9 z,0 Total,15", "midpoint:6"),
        ("a,count x,10 y,15 Total,29", ["nearest:5", "a=Total:none"]),
    ],
)
def test_each_kind_of_rounding_is_covered(rows, rounding):
    result = audit_text(rows, rounding=rounding)
    verification = check(evidence_of(result, every_bound=True))
    assert (verification.decision, verification.exact_bounds) == (result.decision, 2 * len(result.rows))


@pytest.mark.parametrize(
    ("rows", "options", "decision"),
    [
        ("a,count x,* y,50 Total,100", {}, "unsafe"),
        ("a,count x,* y,50 Total,100", {"only_small": True}, "safe"),
        ("a,count x,* y,25 z,25 Total,100", {}, "safe"),
        ("a,count x,* y,50 Total,50", {}, "unsafe"),
    ],
)
def test_a_hidden_figure_among_rounded_ones_is_narrow_up_to_twice_their_width(rows, options, decision):
    result = audit_text(rows, marks={"*": "0.."}, rounding="nearest:5", **options)
    verification = check(evidence_of(result))
    assert (result.decision, verification.decision, verification.unchecked) == (decision, decision, 0)
