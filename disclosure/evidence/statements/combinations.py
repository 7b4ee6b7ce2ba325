"""Short arguments that add and subtract statements.

If a combination of statements counts every cell at least as often as the target does, the target is at most the
combination's value, since no cell is negative. A linear program finds the combination with the least total weight,
which tends to have few terms. It is then checked in exact arithmetic.
"""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from disclosure.bounds import Control
from disclosure.evidence.statements.listing import Statements
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

NO_CELLS = np.zeros(0, dtype=np.int64)
_LARGEST_DENOMINATOR = 10_000
# A smaller program answers before a watching thread could start.
_WORTH_WATCHING = 20_000


@dataclass(frozen=True, eq=False)
class Combination:
    """Shows that `direction * target <= value`. A positive factor takes its statement's upper end."""

    rows: Integers
    factors: tuple[Fraction, ...]
    value: Fraction
    balanced: bool  # it counts the target's cells and no others


def find_combination(
    statements: Statements, rows: Integers, target: Integers, direction: int, most: Fraction | None, control: Control
) -> Combination | None:
    """Combine some of `rows` to show that `direction` times the sum of the `target` cells is at most `most`.

    Without `most`, return the combination with the least value, however many terms it has.
    """
    rows = statements.additive(rows)
    factors = _factors(statements, rows, target, direction, most, control)
    found = None if factors is None else _checked(statements, rows, factors, target, direction)
    return found if found is not None and (most is None or found.value <= most) else None


def find_contradiction(statements: Statements, rows: Integers, control: Control) -> Combination | None:
    """Combine some of `rows` to show that a sum of no cells is negative. The largest factor has size 1."""
    rows = statements.additive(rows)
    ends = np.abs(np.concatenate([statements.lower[rows], statements.upper[rows]]))
    # The factors are the value asked for over the size of the error, and the solver needs them of moderate size.
    for value in sorted({1, int(ends[ends < INFINITY].max(initial=1))}):
        factors = _factors(statements, rows, NO_CELLS, 1, Fraction(-value), control)
        if factors is not None and factors.any():
            found = _checked(statements, rows, factors / np.abs(factors).max(), NO_CELLS, 1)
            if found is not None and found.value < 0:
                return found
    return None


def _factors(
    statements: Statements, rows: Integers, target: Integers, direction: int, most: Fraction | None, control: Control
) -> NDArray[np.float64] | None:
    if not len(rows):
        return None
    block, signed = statements.pooled(rows, target)
    wanted = direction * block[[-1]].toarray().ravel()
    signs = np.repeat([1, -1], len(rows))
    ends = np.concatenate([statements.upper[rows], -statements.lower[rows]])
    usable = np.flatnonzero(ends < INFINITY)
    places = usable % len(rows)
    terms = sparse.vstack([block[places].T * signs[usable], sparse.csr_array(ends[usable][None, :])])
    # Of two arguments with as many terms, the one with narrower figures is easier to follow.
    weights = 1 + np.log1p(statements.lengths[rows[places]]) / 100
    limits = (
        np.append(wanted, -np.inf),
        np.append(np.where(signed, wanted, np.inf), np.inf if most is None else float(most)),
    )
    solution = _minimize(ends[usable].astype(float) if most is None else weights, terms, limits, control)
    if solution is None:
        return None
    return np.bincount(places, solution * signs[usable], len(rows)).astype(float)


def _checked(
    statements: Statements, rows: Integers, reals: NDArray[np.float64], target: Integers, direction: int
) -> Combination | None:
    """Count how often each cell is covered, from the statements themselves rather than the solver's model."""
    used = np.abs(reals) > 1 / _LARGEST_DENOMINATOR
    rows = rows[used]
    factors = tuple(Fraction(real).limit_denominator(_LARGEST_DENOMINATOR) for real in reals[used].tolist())
    scale = math.lcm(*(factor.denominator for factor in factors))
    block = statements.matrix[rows]
    whole = [int(factor * scale) for factor in factors]
    if (scale + sum(map(abs, whole))) * int(np.abs(block.data).max(initial=1)) >= 2**62:
        return None
    surplus = block.T @ np.array(whole, dtype=np.int64)
    surplus[target] -= direction * scale
    if (surplus < 0).any() or surplus[statements.signed].any():
        return None
    ends = [int((statements.upper if f > 0 else statements.lower)[row]) for row, f in zip(rows, factors, strict=True)]
    value = sum((factor * end for factor, end in zip(factors, ends, strict=True)), Fraction(0))
    # That the cliques agree goes without saying, since they are margins of one table.
    told = rows < statements.told
    return Combination(rows[told], tuple(itertools.compress(factors, told)), value, not surplus.any())


def _minimize(
    cost: NDArray[np.float64], matrix: sparse.sparray, limits: tuple[np.ndarray, np.ndarray], control: Control
) -> NDArray[np.float64] | None:
    from ortools.linear_solver.python import model_builder_helper as glop

    control.check()
    model = glop.ModelBuilderHelper()
    solver = glop.ModelSolverHelper("glop")
    rows = sparse.csr_matrix(matrix, dtype=float)
    model.fill_model_from_sparse_data(np.zeros(len(cost)), np.full(len(cost), np.inf), cost, *limits, rows)
    solver.set_solver_specific_parameters("use_dual_simplex:true")
    solver.set_time_limit_in_seconds(min(control.seconds_left, 3600))
    if rows.nnz > _WORTH_WATCHING:
        control.watch(lambda: solver.solve(model), solver.interrupt_solve)
    else:
        solver.solve(model)
    return np.asarray(solver.variable_values()) if solver.status() == glop.SolveStatus.OPTIMAL else None
