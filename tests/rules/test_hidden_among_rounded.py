"""A hidden figure that is known about as well as if it had been printed."""

import pandas as pd
import pytest

import disclosure


def audit(rows, mark=(0, None), **options):
    frame = pd.DataFrame(rows.items(), columns=["region", "count"], dtype=str)
    return disclosure.audit_published(frame, marks={"S": mark}, rounding="nearest:100", **options)


@pytest.mark.parametrize(
    ("others", "mark", "options", "verdict"),
    [
        ({}, (0, None), {}, "narrow"),
        ({}, (0, None), {"verdicts_only": True}, "narrow"),
        ({"North": 1000}, (0, None), {}, "safe"),
        ({}, (15_000, 15_200), {}, "safe"),
        ({}, (15_000, 15_201), {}, "narrow"),
        ({}, (0, None), {"only_small": True}, "safe"),
    ],
)
def test_it_is_narrow_up_to_twice_the_rounding_and_within_its_mark(others, mark, options, verdict, tmp_path):
    result = audit({"East": 6600, "West": "S", **others, "Total": 21_700}, mark, **options)
    assert result.cells.verdict["West"] == verdict
    assert result.cells.verdict["East"] == "safe"
    assert result.decision == {"narrow": "unsafe", "safe": "safe"}[verdict]
    result.save_evidence(tmp_path / "evidence.json")
    assert disclosure.verify(tmp_path / "evidence.json").decision == result.decision


@pytest.mark.parametrize(("most", "verdict", "decision"), [(0, "exposed_zero", "safe"), (50, "narrow", "unsafe")])
def test_one_that_may_be_zero_is_narrow_unless_it_must_be(most, verdict, decision, tmp_path):
    known = pd.DataFrame({"region": ["West"], "lower": [0], "upper": [most]})
    result = audit({"East": 6600, "West": "S", "Total": 6600}, known=known)
    assert (result.cells.verdict["West"], result.decision) == (verdict, decision)
    result.save_evidence(tmp_path / "evidence.json")
    assert disclosure.verify(tmp_path / "evidence.json").decision == decision
