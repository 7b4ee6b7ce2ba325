"""Chains and neighbourhoods, each on its own, against enumeration and CP-SAT."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracles import (
    TooMany,
    assert_exact,
    every_table,
    on_the_cube,
    random_publication,
    solve,
    tree_publication,
    unknown,
)

from disclosure.bounds import Control, Infeasible, Ledger, Method, compiler, find_bounds
from disclosure.bounds.blocks import restrict
from disclosure.bounds.chains import first, neighbourhoods, walks
from disclosure.bounds.general.propagation import propagate
from disclosure.errors import CheckError
from disclosure.tables.release import INFINITY, Figures

seeds = st.integers(0, 10**6)
LARGE = [(24, 3, 2)]


def small_release(seed):
    return tree_publication(seed) if seed % 3 else random_publication(seed)


def tables_of(release):
    try:
        return every_table(release, limit=30_000)
    except TooMany:
        assume(False)


def loosely_bounded(release):
    """A ledger that knows only that no figure passes the largest, so that the method must prove all the rest."""
    program = on_the_cube(release).program
    ledger = Ledger(program, Control(jobs=1))
    ledger.proved[1] = np.minimum(ledger.proved[1], release.figures.upper[release.figures.upper < INFINITY].max() + 1)
    return ledger, restrict(
        program.short, np.flatnonzero(ledger.proved[0] < ledger.proved[1]), ledger.proved, ledger.base
    )


@given(seeds)
def test_short_equations_say_the_same_as_the_program(seed):
    program = on_the_cube(small_release(seed)).program
    long, short = (np.column_stack([one.matrix.toarray(), one.rhs]) for one in (program, program.short))
    assert len({np.linalg.matrix_rank(rows) for rows in (long, short, np.vstack([long, short]))}) == 1


def test_no_short_equation_of_a_full_tree_names_more_than_one_level():
    release = tree_publication(1, LARGE)
    nodes = np.indices([variable.total + 1 for variable in release.variables]).reshape(3, -1).T
    figures = Figures(nodes, np.zeros(len(nodes), dtype=np.int64), np.full(len(nodes), 999))
    program = on_the_cube(replace(release, figures=figures)).program
    assert np.diff(program.matrix.indptr).max() == release.size + 1
    assert np.diff(program.short.matrix.indptr).max() <= 24


@settings(max_examples=40)
@given(seeds)
def test_chains_alone_reach_and_prove_every_bound(seed):
    release = small_release(seed)
    tables = tables_of(release)
    ledger, free = loosely_bounded(release)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(walks, "affordable", lambda *_: [200, 100_000])
        walks.chains(ledger, free)
    assert_exact(release, ledger, [tables.min(axis=0), tables.max(axis=0)])


@settings(max_examples=40)
@given(seeds)
def test_chains_find_a_first_table_exactly_when_there_is_one(seed):
    release = unknown(small_release(seed))
    figures = release.figures
    shift = (np.arange(len(figures)) == seed % len(figures)) * (seed % 4)
    shifted = Figures(figures.nodes, figures.lower + shift, np.minimum(INFINITY, figures.upper + shift))
    release = replace(release, figures=shifted)
    fitting, ledger = len(tables_of(release)), Ledger(on_the_cube(release).program, Control())
    assume((ledger.proved[0] <= ledger.proved[1]).all())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(first, "affordable", lambda *_: [200, 100_000])
        try:
            first.first_by_chains(ledger)
        except Infeasible:
            assert not fitting
    assert (ledger.base is not None) == bool(fitting)


@pytest.mark.parametrize("seed", [0, 1])
def test_neighbourhoods_alone_agree_with_chains(monkeypatch, seed):
    monkeypatch.setattr(neighbourhoods, "_SMALLEST", 12)
    monkeypatch.setattr(neighbourhoods, "_MANY", 2)
    release = tree_publication(seed, LARGE, mean=2)
    expected, (ledger, free) = solve(release).proved, loosely_bounded(release)
    ledger.wanted[:] = np.arange(ledger.program.size) % 19 == 0
    before = ledger.open().sum()
    neighbourhoods.bound_nearby(ledger, free)
    assert ledger.open().sum() < before / 2
    assert (ledger.proved[0] <= expected[0]).all()
    assert (ledger.proved[1] >= expected[1]).all()


def test_neighbourhoods_mend_a_table_that_is_wrong_in_one_place_or_show_that_none_fits(monkeypatch):
    monkeypatch.setattr(neighbourhoods, "_SMALLEST", 12)
    ledger, free = loosely_bounded(tree_publication(0, LARGE, mean=2))
    program, slip = free.program, np.eye(free.program.size, dtype=np.int64)[0]
    moved = replace(program, rhs=-(program.matrix @ slip), lower=program.lower - slip, upper=program.upper - slip)
    change = neighbourhoods.solve_nearby(moved, ledger.control)
    assert len(change.variables) < program.size / 2
    assert moved.fits(np.bincount(change.variables, change.amounts, program.size).astype(np.int64))
    with pytest.raises(Infeasible):
        neighbourhoods.solve_nearby(replace(moved, rhs=moved.rhs * 10**6), ledger.control)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_larger_tree_gets_the_bounds_of_the_general_methods(seed):
    release = unknown(tree_publication(seed, LARGE, mean=2))
    ledger, general = solve(release), find_bounds(replace(on_the_cube(release).program, layout=None))
    assert not (general.methods == Method.CHAINS).any()
    assert (ledger.methods > Method.CHAINS).mean() < 0.1
    np.testing.assert_array_equal(ledger.proved, general.proved)
    assert_exact(release, ledger, general.proved[:, : release.size])


def test_neither_cores_nor_compiling_change_what_chains_find(monkeypatch):
    release, ledgers = unknown(tree_publication(0, LARGE, mean=2)), []
    for compiled, jobs in ((False, 1), (True, 3)):
        monkeypatch.setattr(compiler.Kernel, "worth_compiling", lambda self, seconds, answer=compiled: answer)
        ledgers.append(solve(release, control=Control(jobs=jobs), settled=lambda _, __, ends: ends[0] < ends[1]))
    assert (ledgers[0].methods == Method.CHAINS).any()
    for part in ("base", "proved", "attained", "methods"):
        np.testing.assert_array_equal(getattr(ledgers[0], part), getattr(ledgers[1], part))


def test_a_chain_is_checked_against_the_program_and_not_its_short_equations(monkeypatch):
    monkeypatch.setattr(compiler.Kernel, "worth_compiling", lambda *_: False)
    ledger, free = loosely_bounded(tree_publication(1, LARGE))
    propagate(ledger)
    too_few = replace(free.program, matrix=free.program.matrix[::2], rhs=free.program.rhs[::2])
    with pytest.raises(CheckError, match="chain"):
        walks.chains(ledger, replace(free, program=too_few))
