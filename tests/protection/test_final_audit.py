"""The last audit of `protect` has all that the user gave. Rounding shows it best, having no other guard."""

import pandas as pd
import pytest
from protection_oracles import frame_of

import disclosure

# Every figure is a multiple of 5 and stays, but for a0. Each is read as lying within 4 of what is printed.
COUNTS = [2, 20, 30]


def rounded(counts=COUNTS, **options):
    return disclosure.protect(frame_of(counts), order=1, by="rounding", base=5, **options)


def test_a_rounding_that_prior_knowledge_undoes_is_refused():
    """A printed 0 or 5 hides a 2, but not from somebody who knows that the count is 1 to 3."""
    assert rounded().audit.decision == "safe"
    with pytest.raises(disclosure.InputError, match=r"No rounding to base 5 .* a=a0"):
        rounded(known=pd.DataFrame({"a": ["a0"], "lower": [1], "upper": [3]}))


def test_the_audit_of_a_suppression_reports_the_bounds_of_an_outsider_with_prior_knowledge():
    """The hidden a0 and a1 add up to 22, so knowing that a1 is at least 12 leaves a0 at most 10."""
    known = pd.DataFrame({"a": ["a1"], "lower": [12]})
    protected = disclosure.protect(
        frame_of(COUNTS), order=1, by="suppression", cost="sum", known=known, exact_bounds=True
    )
    bounds = protected.audit.cells.loc[["a0", "a1"], ["lower", "upper", "lower_attained", "upper_attained"]]
    assert bounds.to_numpy().tolist() == [[0, 10, 0, 10], [12, 22, 12, 22]]


def test_the_audit_of_margins_reports_the_bounds_of_an_outsider_with_prior_knowledge():
    """Margins of 20 leave each cell 0 to 20, and knowing that one is at most 15 holds its neighbour to 5 or more."""
    known = pd.DataFrame({"a": ["a0"], "b": ["b0"], "upper": [15]})
    protected = disclosure.protect(frame_of([[10, 10], [10, 10]]), "a,b", by="margins", known=known, exact_bounds=True)
    assert protected.audit.cells.loc[("a0", "b1"), ["lower", "upper"]].tolist() == [5, 20]


def test_a_rounding_is_judged_by_the_threshold_that_was_given():
    """Knowing that a printed 5 is at most 7 leaves 1 to 7, which is small only under a threshold of 8."""
    known = pd.DataFrame({"a": ["a0"], "upper": [7]})
    assert rounded([5, 20, 30], known=known, threshold=7).audit.decision == "safe"
    with pytest.raises(disclosure.InputError, match="No rounding to base 5"):
        rounded([5, 20, 30], known=known, threshold=8)


def test_a_large_count_that_is_pinned_is_excused_only_on_request():
    """Prior knowledge gives a1 away, and it is not small."""
    known = pd.DataFrame({"a": ["a1"], "lower": [20], "upper": [20]})
    assert rounded(known=known, only_small=True).audit.decision == "safe"
    with pytest.raises(disclosure.InputError, match=r"No rounding to base 5 .* a=a1"):
        rounded(known=known)


@pytest.mark.parametrize(
    ("option", "most"), [("lower_protection", 4), ("upper_protection", 4), ("sliding_protection", 8)]
)
def test_a_rounding_must_reach_each_protection_level(option, most):
    """A 5 is small under a threshold of 6. It is printed as it is and read as 1 to 9."""
    assert rounded([5, 20, 30], threshold=6, **{option: most}).audit.decision == "safe"
    with pytest.raises(disclosure.InputError, match=r"No rounding to base 5 .* a=a0"):
        rounded([5, 20, 30], threshold=6, **{option: most + 1})


def test_a_rounding_that_leaves_a_group_disclosed_is_refused():
    """Outsiders know that nobody in a0 is b1, so all of a0 are b0 however the figures are rounded."""
    options = {"order": 2, "by": "rounding", "known": pd.DataFrame({"a": ["a0"], "b": ["b1"], "upper": [0]})}
    frame = frame_of([[20, 0], [30, 40]])
    assert disclosure.protect(frame, **options).audit.decision == "safe"
    with pytest.raises(disclosure.InputError, match=r"No rounding .* a=a0, b=b0"):
        disclosure.protect(frame, sensitive="b", **options)


def test_the_audit_of_margins_gives_each_cell_its_frechet_bounds():
    """The rows are 30 and 70, and the columns 40 and 60."""
    protected = disclosure.protect(frame_of([[10, 20], [30, 40]]), "a,b", by="margins", exact_bounds=True)
    assert protected.audit.cells[["lower", "upper"]].to_numpy().tolist() == [[0, 30], [0, 30], [10, 40], [30, 60]]


def test_a_margin_that_discloses_a_group_is_not_released():
    """All of a0 are b0."""
    frame = frame_of([[20, 0], [30, 40]])
    assert "a-b.csv" in disclosure.protect(frame, order=2, by="margins").public
    assert "a-b.csv" not in disclosure.protect(frame, order=2, by="margins", sensitive="b").public


def test_margins_are_judged_on_the_table_that_an_outsider_sees():
    """The margin of c is small and goes. With a1 empty, a and b together would then pin every cell of a*b."""
    frame = frame_of([[[20, 1], [30, 1]], [[0, 0], [0, 0]]])
    assert set(disclosure.protect(frame, order=1, by="margins").tables) in ({"a.csv"}, {"b.csv"})


def test_prior_knowledge_of_a_total_still_means_the_total_once_categories_are_merged():
    """That there are 36 women adds nothing to the merged table, so it is released as it would be without."""
    rows = [(age, sex, count) for age, count in enumerate([20, 9, 3, 2, 1, 1], 85) for sex in "fm"]
    frame = pd.DataFrame(rows, columns=["age", "sex", "count"])
    known = pd.DataFrame({"sex": ["f"], "lower": [36], "upper": [36]})
    table = disclosure.protect(frame, order=2, by="margins", merge="age", known=known).tables["age-sex.csv"]
    assert table.query("sex == 'f'")["count"].tolist() == ["20", "9", "7"]
