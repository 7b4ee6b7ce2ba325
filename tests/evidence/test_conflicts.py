"""A release that cannot be true is refused with figures that really conflict."""

from dataclasses import replace

import numpy as np
import pytest
from bounds.oracles import TooMany, every_table, margins_of, random_publication, rare_table, unknown
from evidence.releases import audit_text, with_equations

from disclosure import InputError
from disclosure.evidence import find_conflict
from disclosure.tables.release import Figures


def shifted(release, figure, by):
    lower, upper = release.figures.lower.copy(), release.figures.upper.copy()
    lower[figure] = upper[figure] = lower[figure] + by
    return replace(unknown(release), figures=Figures(release.figures.nodes, lower, upper))


def fits(release, figures):
    return len(every_table(replace(release, figures=release.figures[np.array(figures, dtype=int)]), cap=9)) > 0


def test_the_figures_named_conflict_and_none_is_spare_where_that_is_claimed():
    conflicts = irreducible = 0
    for seed in range(40):
        release = shifted(random_publication(seed), seed % 3, 3)
        try:
            if len(every_table(release)):
                continue
            conflict = find_conflict(release)
            named = [citation.figure for citation in conflict.figures]
            assert named
            assert not fits(release, named)
            conflicts += 1
            if conflict.irreducible and release.size <= 5:
                assert all(fits(release, named[:place] + named[place + 1 :]) for place in range(len(named)))
                irreducible += 1
        except TooMany:
            continue
    assert conflicts >= 10
    assert irreducible >= 1


@pytest.mark.parametrize(
    ("rows", "options", "said"),
    [
        ("a,count x,1 y,6 Total,19", {}, ["t.csv, row 4: the grand total is 19", "only 7", "mistyped"]),
        ("a,count x,5 y,10 Total,20", {}, ['rounding="nearest:5"']),
        ("a,count x,5 y,10 Total,40", {"rounding": "nearest:5"}, ['printed as "40"', "more coarsely"]),
        ("a,count x,* y,11 Total,20", {"marks": {"*": (1, 4)}}, ["at most 15", '"*" stands for other values']),
        ("a,b,count x,f,3 x,Total,17 y,f,1 y,m,1", {}, ['absent="unknown"']),
        ("a,value x,0.1 y,0.2 Total,7.5", {"magnitude": True}, ["only 0.3", "`tolerance`"]),
    ],
)
def test_the_refusal_names_rows_sums_and_the_likely_cause(rows, options, said):
    with pytest.raises(InputError) as refusal:
        audit_text(rows, **options)
    assert [part for part in said if part not in str(refusal.value)] == []


def test_one_wrong_figure_among_thousands_of_areas_is_singled_out():
    conflict = find_conflict(shifted(margins_of(rare_table(0, 3000, (3, 3), 30), 2), 4000, 2))
    assert conflict.count <= 6
    assert conflict.suspect.figure == 4000


def test_margins_that_add_up_and_still_fit_no_table_are_narrowed_to_a_few():
    counts = rare_table(0, 1000, (3, 3), 30)
    counts[:, 2, 2] = counts[5] = 0
    counts[5, 2, 2], counts[6, 2] = 1, [9, 9, -1]
    conflict = find_conflict(unknown(margins_of(counts, 2)))
    assert conflict.irreducible
    assert conflict.count == 4


def test_a_conflict_that_needs_whole_numbers_says_so():
    conflict = find_conflict(with_equations([[2, 2, 0], [0, 1, 1]], [7, 5]))
    assert [str(figure) for figure in conflict.figures] == ["equation 1: 2 x cell 0 + 2 x cell 1 = 7"]
    assert "whole numbers" in conflict.reason


def test_prior_knowledge_is_blamed_where_it_takes_part():
    known = Figures(np.array([[0, 0]]), np.array([9]), np.array([9]))
    assert "`known`" in str(find_conflict(replace(unknown(margins_of([[2, 3], [4, 5]], 1)), known=known)))


@pytest.mark.parametrize(("part", "total"), [(1, 3), (1, 10**11), (10**10, 2 * 10**10 + 1)])
def test_a_conflict_of_sums_is_found_whatever_the_size_of_the_numbers(part, total):
    ends = [part, part, total]
    release = replace(with_equations([[1, 1, -1]], [0], lower=ends, upper=ends), decimals=2)
    conflict = find_conflict(release)
    assert (conflict.count, conflict.irreducible) == (4, True)
    assert "contradiction" in conflict.reason
