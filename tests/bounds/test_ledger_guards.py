"""The ledger's own checks, on a program that is small enough to work out on paper."""

import itertools

import numpy as np
import pytest
from scipy import sparse

from disclosure.bounds import LOWER, UPPER, Change, Control, Ledger, Method
from disclosure.bounds.ledger import Infeasible
from disclosure.encoding import Program
from disclosure.errors import CheckError
from disclosure.tables.release import INFINITY


def ledger_of(rows, table, lower, upper, *, started=True, **options):
    matrix, table = sparse.csr_array(np.array(rows)), np.array(table)
    program = Program(matrix, matrix @ table, np.array(lower), np.array(upper), solution=table if started else None)
    return Ledger(program, Control(), **options)


def pair(**options):
    """x + y = 10, from (3, 7), with x in 1..5 and y in 0..20."""
    return ledger_of([[1, 1]], [3, 7], [1, 0], [5, 20], **options)


def change(*amounts):
    return Change(np.arange(len(amounts)), np.array(amounts))


@pytest.mark.parametrize("few_terms", [0, 10**6], ids=["by columns", "by the whole matrix"])
def test_a_table_passes_exactly_when_it_keeps_both_limits_and_every_equation(few_terms, monkeypatch):
    """With x + y = 10, y - z = 5 and x in 1..5, each limit and each equation is the only fault of some table."""
    monkeypatch.setattr("disclosure.bounds.ledger._FEW_TERMS", few_terms)
    ledger = ledger_of([[1, 1, 0], [0, 1, -1]], [3, 7, 2], [1, 0, -9], [5, 20, 20])
    for x, y, z in itertools.product(range(7), range(4, 11), range(-1, 6)):
        offered = change(x - 3, y - 7, z - 2)
        if 1 <= x <= 5 and x + y == 10 and y - z == 5:
            assert ledger.check(offered).tolist() == [x, y, z]
        else:
            with pytest.raises(CheckError, match="does not fit"):
                ledger.check(offered)


def test_a_table_above_an_upper_limit_leaves_no_trace():
    """Only x <= 5 rules out (6, 4)."""
    ledger = pair()
    with pytest.raises(CheckError, match="does not fit"):
        ledger.attain(change(3, -3), Method.WINDOW)
    assert ledger.attained.tolist() == [[3, 7], [3, 7]]


@pytest.mark.parametrize("table", [[0, 10], [6, 4], [3, 8]], ids=["below", "above", "equation"])
def test_a_first_table_that_does_not_fit_is_refused(table):
    """Until one fits, there is nothing that a witness could change."""
    ledger = pair(started=False)
    with pytest.raises(CheckError, match="first table does not fit"):
        ledger.start_from(np.array(table))
    with pytest.raises(CheckError, match="before a first table"):
        ledger.check(change(1, -1))


@pytest.mark.parametrize(("side", "bound"), [(LOWER, 4), (UPPER, 2)])
def test_a_proof_and_a_table_that_disagree_are_refused_in_either_order(side, bound):
    """The table has x = 3, which both x >= 4 and x <= 2 deny."""
    with pytest.raises(CheckError, match="was proved to lie in"):
        pair().prove_one(0, side, bound, Method.WINDOW)
    ledger = pair(started=False)
    ledger.prove_one(0, side, bound, Method.WINDOW)
    with pytest.raises(CheckError, match="was proved to lie in"):
        ledger.start_from(np.array([3, 7]))


def test_proofs_that_cross_show_that_no_table_fits():
    """Proofs that only meet do not."""
    ledger = pair(started=False)
    ledger.prove_one(0, LOWER, 5, Method.WINDOW)
    assert ledger.proved[:, 0].tolist() == [5, 5]
    with pytest.raises(Infeasible):
        ledger.prove_one(0, UPPER, 4, Method.WINDOW)


def test_proved_intervals_only_shrink_and_attained_ones_only_grow():
    """A step of one counts, and what is no better than before changes neither a bound nor its method."""
    ledger = pair()
    ledger.prove(np.arange(2), UPPER, np.array([6, 19]), Method.PROPAGATION)
    ledger.prove(np.arange(2), LOWER, np.array([0, 5]), Method.PROPAGATION)
    ledger.attain(change(2, -2), Method.WINDOW)
    ledger.attain(change(-1, 1), Method.WINDOW)
    for step in (2, 1, -1):
        ledger.attain(change(step, -step), Method.CPSAT)
    ledger.prove(np.arange(2), UPPER, np.array([5, 19]), Method.CPSAT)
    assert ledger.proved.tolist() == [[1, 5], [5, 19]]
    assert ledger.attained.tolist() == [[2, 5], [5, 8]]
    assert ledger.methods.tolist() == [Method.WINDOW, Method.WINDOW]
    assert ledger.witness(0, UPPER).tolist() == [5, 5]
    assert ledger.witness(0, LOWER).tolist() == [2, 8]


@pytest.mark.parametrize(
    ("rebuilt", "fault"), [(change(1, -1), "not its attained bound"), (change(2, -1), "does not fit")]
)
def test_a_witness_that_is_rebuilt_is_checked_again(rebuilt, fault):
    """A recipe must give a table that fits, and that reaches the bound which was recorded."""
    ledger = pair()
    ledger.attain(change(2, -2), Method.WINDOW, recipe=lambda variable, side: rebuilt)
    with pytest.raises(CheckError, match=fault):
        ledger.witness(0, UPPER)


def endless(lower=(0, -INFINITY, 0), upper=(INFINITY, 9, 9)):
    """x + y + z = 3, from (1, 1, 1)."""
    return ledger_of([[1, 1, 1]], [1, 1, 1], lower, upper)


def test_a_ray_unbounds_only_what_it_moves_and_only_that_way():
    """x rises and y falls for ever, while z stays."""
    ledger = endless()
    ledger.attain_ray(change(1, -1, 0))
    assert ledger.attained.tolist() == [[1, -INFINITY, 1], [INFINITY, 1, 1]]
    assert ledger.change(0, UPPER).amounts.tolist() == [1, -1, 0]


@pytest.mark.parametrize(
    ("limits", "ray"),
    [({}, (1, 0, 0)), ({}, (1, 0, -1)), ({}, (-1, 1, 0)), ({"upper": (50, 9, 9)}, (1, -1, 0))],
    ids=["equation", "lower limit", "backwards", "upper limit"],
)
def test_a_direction_that_cannot_go_on_for_ever_is_no_ray(limits, ray):
    """It is refused even where its first step fits."""
    with pytest.raises(CheckError, match="taken to be unbounded"):
        endless(**limits).attain_ray(change(*ray))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [[True, True], [False, True]]),
        ({"wanted": np.array([True, False])}, [[True, False], [False, False]]),
        ({"settled": lambda variables, proved, attained: variables == 1}, [[True, False], [False, False]]),
    ],
    ids=["all", "wanted", "settled"],
)
def test_a_bound_is_open_until_it_is_exact_or_of_no_interest(options, expected):
    """Only the upper bound of x is exact, however the question is put."""
    ledger = pair(**options)
    ledger.attain(change(2, -2), Method.WINDOW)
    assert ledger.open().tolist() == expected
    assert ledger.open(np.array([1, 0]))[:, ::-1].tolist() == expected
    assert [[ledger.is_open(variable, side) for variable in (0, 1)] for side in (LOWER, UPPER)] == expected
