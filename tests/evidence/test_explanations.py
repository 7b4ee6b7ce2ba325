"""The figures that an explanation cites are enough, by enumeration, and its tables fit."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from bounds.oracles import TooMany, covering, every_table, margins_of, random_margins, random_publication, rare_table
from evidence.releases import HIDDEN, PARITY, SIGNED, audit_text, with_equations
from printed_files import csv

import disclosure
from disclosure.auditing import Settings, audit_release
from disclosure.cli.commands import main
from disclosure.evidence.explaining.explanation import Reasoning
from disclosure.evidence.statements.citations import label
from disclosure.tables.release import INFINITY, Figures


def cells_of(release):
    return list(itertools.product(*map(range, release.shape)))


@pytest.mark.parametrize("make", [random_margins, random_publication])
@pytest.mark.parametrize("seed", range(20))
def test_each_sum_holds_in_every_table_and_gives_the_bound(make, seed):
    release = make(seed)
    try:
        tables = every_table(release)
    except TooMany:
        return
    result, cells = audit_release(release), cells_of(release)
    cover = covering(release.variables, release.figures.nodes)
    names = [label(release, np.array(cell)) for cell in cells]
    for index, cell in list(enumerate(cells))[:6]:
        explanation, values = result.explain(cell), tables[:, index]
        for argument in explanation.arguments:
            assert argument.reasoning in (Reasoning.SUMS, Reasoning.WHOLE_NUMBERS, Reasoning.NOT_NEGATIVE)
            if not argument.terms:
                continue
            assert argument.total == sum(term.factor * term.value for term in argument.terms)
            bound = values.min() if "least" in argument.claim else values.max()
            assert abs(argument.total - int(bound)) < 1
            if all(term.citation.figure is not None for term in argument.terms):
                surplus = sum(term.factor * cover[term.citation.figure] for term in argument.terms)
                surplus[index] -= 1
                assert (surplus <= 0).all() if "least" in argument.claim else (surplus >= 0).all()
        assert (explanation.tables is None) == (values.min() == values.max())
        if explanation.tables is not None:
            other = release.truth.copy()
            for difference in explanation.tables.differences:
                other[names.index(difference.label)] = difference.second
            assert other[index] == explanation.tables.second != release.truth[index]
            assert (tables == other).all(axis=1).any()
        possible = result.possible_values(cell)
        assert [value for value in range(70) if value in possible] == np.unique(values).tolist()
        assert not possible.undecided


def test_a_total_less_its_printed_parts_is_one_sum_with_file_and_row():
    explanation = audit_text("ward,count a,9 b,0 c,x Total,12", marks={"x": "0.."}).explain("c")
    (argument,) = explanation.arguments
    assert argument.formula == "12 - 9 - 0 = 3"
    assert "- 9   ward=a; t.csv, row 2" in str(explanation)


def test_marks_rounding_and_amounts_are_named_in_the_tables_own_numbers():
    assert 'ward=b; hidden as "*", so 1 to 4' in str(audit_text(HIDDEN, marks={"*": (1, 4)}).explain("d"))
    assert 'printed as "5", so 3 to 7' in str(
        audit_text("ward,count a,5 b,5 Total,5", rounding="nearest:5").explain("a")
    )
    amounts = audit_text("firm,value a,0.1 b,x Total,0.3", marks={"x": "0.."}, magnitude=True)
    assert amounts.explain("b").arguments[0].formula == "0.3 - 0.1 = 0.2"


def test_prior_knowledge_is_cited_as_such():
    known = Figures(np.array([[0, 0]]), np.array([2]), np.array([2]))
    result = audit_release(replace(margins_of([[2, 3], [4, 5]], 1), known=known))
    assert "- 2  v0=0, v1=0; prior knowledge" in str(result.explain((0, 1)))


def test_a_hidden_sum_is_explained_whether_or_not_another_figure_prints_it():
    result = audit_text("a,b,count x,f,3 x,m,4 x,Total,x", marks={"x": "0.."})
    assert result.explain({"a": "x"}).arguments[0].formula == "4 + 3 = 7"
    files = ["a,b,count x,f,* x,m,* x,Total,* y,f,5 y,m,6 y,Total,11", "a,count x,7 y,11"]
    linked = disclosure.audit_published(
        [csv(t.replace(" ", "\n"), f"{i}.csv") for i, t in enumerate(files)], marks={"*": "0.."}
    )
    assert "+ 7  a=x; 1.csv, row 2" in str(linked.explain({"a": "x"}))


def test_the_closed_form_needs_three_figures_however_large_the_table():
    counts = np.ones((40, 40), dtype=int)
    counts[0, 0] = 2000
    assert disclosure.audit(counts, order=1).explain((0, 0)).arguments[0].formula == "2,039 + 2,039 - 3,599 = 479"


def test_an_argument_that_needs_whole_numbers_says_so():
    halved = audit_release(with_equations([[2, 1]], [7])).explain(0).arguments[1]
    assert (halved.reasoning, halved.total) == (Reasoning.WHOLE_NUMBERS, 3.5)
    assert "at most 3" in halved.claim
    searched = audit_release(PARITY).explain(3).arguments[-1]
    assert searched.reasoning is Reasoning.SEARCH
    assert {figure.place for figure in searched.figures} >= {"equation 1", "equation 2"}


def test_negative_cells_are_not_taken_to_be_at_least_zero():
    assert [argument.total for argument in audit_release(SIGNED).explain(0).arguments] == [-2, -1]


def test_what_is_unbounded_undecided_or_out_of_time_is_said():
    assert "Nothing that is published limits it" in str(audit_text("a,count x,* y,4", marks={"*": "0.."}).explain("x"))
    release = margins_of(rare_table(1, 20, (3, 3), 9), 2)
    assert "the audit stopped" in audit_release(release, Settings.of({"time_limit": 0})).explain((0, 0, 0)).headline
    result = audit_text(HIDDEN, marks={"*": (1, 4)})
    hurried = result.explain("d", seconds=0).arguments[1]
    assert (hurried.reasoning, hurried.formula) == (Reasoning.OTHER_CELLS, "23 - 22 = 1")
    assert audit_release(PARITY).explain(3, seconds=0).arguments[-1].reasoning is Reasoning.UNEXPLAINED


def test_values_may_have_gaps_and_what_was_not_tested_is_undecided():
    result = audit_release(with_equations([[1, -2]], [0], upper=4))
    assert str(result.possible_values(0)) == "cell=0 can be 0, 2 or 4. No table that fits has 1 or 3."
    assert result.possible_values(0, seconds=0).undecided == ((1, 1), (3, 3))
    assert audit_text("a,count x,* y,4", marks={"*": "2.."}).possible_values("x").possible == ((2, INFINITY),)


def test_the_command_shows_the_gap_of_de_loera_and_onn(shared, capsys):
    table, cell = str(shared / "data/tables/gap_16x11x3.csv"), "i=1,j=1,k=1"
    assert main(["audit", table, "--order", "2", "--explain", cell, "--values", cell]) == 0
    printed = capsys.readouterr().out
    assert "can be 0 or 2. No table that fits has 1." in printed
    assert "i=1, j=1, k=1: 2 -> 0" in printed


def test_equations_are_cited_but_kept_out_of_the_sum():
    (argument,) = audit_release(with_equations([[1, 1, -1]], [0], [0, 4, 9], [20, 4, 9])).explain(0).arguments
    assert argument.formula == "9 - 4 = 5"
    assert "using equation 1: cell 0 + cell 1 = cell 2" in str(argument)
