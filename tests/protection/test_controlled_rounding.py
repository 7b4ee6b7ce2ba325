import itertools

import numpy as np
import pytest
from protection_oracles import audit_again, figures_of, frame_of

import disclosure
from disclosure.protection import Impossible


def rounded(counts, order, **options):
    protected = disclosure.protect(frame_of(counts), order=order, by="rounding", **options)
    labels, covers = figures_of(np.shape(counts), order)
    return protected, protected.figures.loc[labels, "printed"].astype(int).to_numpy(), covers


def additive_roundings(counts, covers, base):
    """Yield the figures of every table of neighbouring multiples whose totals are neighbouring multiples too."""
    choices = [{value // base * base, -(-value // base) * base} for value in np.ravel(counts)]
    for cells in itertools.product(*choices):
        if (np.abs(covers @ cells - covers @ np.ravel(counts)) < base).all():
            yield covers @ cells


@pytest.mark.parametrize("seed", range(5))
def test_the_rounding_is_the_closest_that_adds_up(seed):
    counts = np.random.default_rng(seed).integers(0, 30, (3, 3))
    protected, printed, covers = rounded(counts, 2)
    truth, every = covers @ counts.ravel(), list(additive_roundings(counts, covers, 5))
    assert any((printed == one).all() for one in every)
    assert np.abs(printed - truth).sum() == min(np.abs(one - truth).sum() for one in every)
    assert protected.cost.mean_change == pytest.approx(np.abs(printed - truth).mean())
    assert audit_again(protected, rounding="random:5").decision == "safe"


def test_a_table_with_no_additive_rounding_says_so():
    counts = 20 + 5 * np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]]])
    protected, printed, covers = rounded(counts, 3, base=10)
    assert not list(additive_roundings(counts, covers, 10))
    assert "No rounding to base 10 exists in which all totals add up" in str(protected)
    assert (np.abs(printed - covers @ counts.ravel()) < 10).all()


def test_the_totals_of_a_long_table_add_up_in_every_file():
    counts = np.random.default_rng(0).poisson(2, (400, 3, 3))
    protected = disclosure.protect(frame_of(counts), order=2, by="rounding")
    for table in protected.tables.values():
        grid = table.astype({"count": int}).pivot(index=table.columns[0], columns=table.columns[1], values="count")
        assert (grid.sum() == 2 * grid.loc["Total"]).all()
        assert (grid.sum(axis=1) == 2 * grid["Total"]).all()
        assert (grid % 5 == 0).all(axis=None)
    assert protected.cost.largest_change <= 4


def test_the_base_grows_to_meet_a_protection_level_unless_it_is_given():
    counts = [[2, 20], [30, 40]]
    assert rounded(counts, 2, upper_protection=9)[0].draft.base > 5
    with pytest.raises(Impossible, match=r"base 5 .* such as a=a0, b=b0"):
        rounded(counts, 2, base=5, upper_protection=9)


def test_a_base_that_shows_counts_to_be_small_is_pointed_out():
    assert "A printed 2 shows that its count is small" in str(rounded([[2, 20], [30, 40]], 2, base=2)[0])
