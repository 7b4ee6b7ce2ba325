"""Audits of counts with noise from a p-table."""

import json

import numpy as np
import pytest
from noise_oracles import Outsider, figures_of, noises, printed_frame, ptable_file, random_rows

import disclosure
from disclosure import InputError, audit_published

PLAIN = ptable_file([[-1, 0, 1]])
GAPPED = ptable_file([[-1, 1]])  # no count is printed as it is


def line(*printed, ptable=PLAIN, **settings):
    labels, _ = figures_of((len(printed) - 1,))
    return audit_published(printed_frame(labels, printed), ptable=ptable, flat="a", **settings)


def bounds(result):
    return result.cells[["lower", "upper"]].to_numpy().tolist()


@pytest.mark.parametrize("seed", range(24))
def test_bounds_decisions_and_evidence_agree_with_enumeration(seed):
    random = np.random.default_rng(seed)
    rows, shape = random_rows(random, gaps=seed % 4), [(3,), (2, 2), (2, 2)][seed % 3]
    labels, covers = figures_of(shape)
    printed = [count + random.choice(noises(rows, count)) for count in covers @ random.integers(0, 4, covers.shape[1])]
    outsider, flat = Outsider(covers, printed, rows, most=7), list("ab")[: len(shape)]
    result = audit_published(printed_frame(labels, printed), ptable=ptable_file(rows), cross_check="all", flat=flat)
    expected = dict(zip(labels, zip(*outsider.bounds(), strict=True), strict=True))
    for label, lower, upper in result.cells[["lower", "upper"]].itertuples():
        assert (lower, upper) == expected[label if isinstance(label, tuple) else (label,)]
    assert result.cells["exact"].all()
    unsafe = outsider.pins_a_small_count()
    assert result.decision == ("unsafe" if unsafe else "safe")
    checked = disclosure.verify(result.evidence_bytes())
    assert not checked.failure
    assert checked.decision in (("unsafe", "undecided") if unsafe else ("safe",))


def test_parts_and_a_total_that_moved_apart_pin_a_small_count():
    result = line(1, 20, 24)
    assert bounds(result) == [[2, 2], [21, 21], [23, 23]]
    assert result.decision == disclosure.verify(result.evidence_bytes()).decision == "unsafe"


def test_it_is_no_finding_that_a_noisy_count_is_small_or_that_a_large_one_is_pinned():
    assert line(1, 20, 21).decision == "safe"
    narrowed = line(4, 20, 22)
    assert bounds(narrowed)[0] == [3, 4]
    assert narrowed.decision == disclosure.verify(narrowed.evidence_bytes()).decision == "safe"
    assert line(10, 20, 33).decision == "safe"
    assert line(10, 20, 33, threshold=12).decision == "unsafe"


def test_a_hidden_total_of_noisy_parts_is_no_finding():
    result = line(1, 1, "x", marks="x=0..")
    assert bounds(result)[2] == [2, 4]
    assert result.decision == disclosure.verify(result.evidence_bytes()).decision == "safe"


def test_a_printed_zero_may_hold_somebody_but_a_printed_one_is_never_empty():
    assert bounds(line(0, 1, "x", marks="x=0.."))[:2] == [[0, 1], [1, 2]]


def test_a_gap_pins_what_the_ranges_leave_open():
    result = line(0, 10, 11, ptable=GAPPED)  # 0 or 1, 9 or 11, and 10 or 12
    assert bounds(result) == [[1, 1], [9, 11], [10, 12]]
    assert result.decision == "unsafe"
    assert line(0, 10, 11, ptable=PLAIN).decision == "safe"
    assert 10 not in result.possible_values("a=c1")
    assert "exactly 1" in str(result.explain("a=c0"))


def test_figures_that_fit_only_through_a_gap_are_refused():
    with pytest.raises(InputError, match="cannot all be true"):
        line(5, 10, 15, ptable=GAPPED)


def test_the_checker_refuses_a_table_in_a_gap():
    document = json.loads(line(0, 10, 11, ptable=GAPPED).evidence_bytes())
    document["table"] = [0, 10]
    assert "does not fit" in disclosure.verify(json.dumps(document).encode()).failure


def test_some_rows_may_be_exact():
    assert bounds(line(1, 20, 23, rounding="a=Total:none")) == [[2, 2], [21, 21]]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ptable": ptable_file([[-1, 2], [-2, 1], [0, 1]])}, "1 cannot be printed"),
        ({"magnitude": True}, "for counts"),
        ({"rounding": "nearest:5"}, "Keep one"),
        ({"ptable": 3}, "Give a file"),
    ],
)
def test_what_does_not_go_with_a_ptable_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        line(1, 20, 21, **settings)
