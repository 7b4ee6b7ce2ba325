"""Maximum flows against enumeration, on two-way tables with trees, hidden figures and ranges."""

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st
from oracles import TooMany, assert_exact, covering, every_table, margins_of

from disclosure.bounds import Control, Ledger
from disclosure.bounds.network.arcs import network_of
from disclosure.bounds.network.flows import network_flows, network_table
from disclosure.encoding import encode
from disclosure.tables.release import Figures, Release
from disclosure.tables.variables import Variable


def two_trees(seed):
    """Rows make one tree, and columns within groups of rows the other."""
    random = np.random.default_rng(seed)
    rows = Variable("row", tuple("abcd"), {"ab": (0, 1), "abc": (0, 1, 2)})
    columns = Variable("column", tuple("xy"))
    nodes = np.array([(row, column) for row in range(7) for column in range(3)])
    nodes = nodes[(random.random(len(nodes)) < 0.7) | (nodes[:, 0] == 6)]
    truth = random.poisson(1.0, 8)
    values = covering((rows, columns), nodes) @ truth
    below, above = random.integers(0, 3, (2, len(nodes))) * (random.random(len(nodes)) < 0.7)
    return Release((rows, columns), Figures(nodes, (values - below).clip(0), values + above), truth=truth)


@given(st.integers(0, 10**6))
def test_flows_alone_give_every_bound_and_a_first_table(seed):
    release = two_trees(seed)
    try:
        tables = every_table(release)
    except TooMany:
        assume(False)
    program = encode(release, "cpsat").program
    ledger = Ledger(program, Control())
    network_flows(ledger, smallest=0)
    assert_exact(release, ledger, [tables.min(axis=0), tables.max(axis=0)])
    assert program.fits(network_table(program))


def test_line_sums_in_three_ways_are_no_network():
    assert network_of(encode(margins_of(np.ones((2, 2, 2), dtype=int), 2)).program.matrix) is None
