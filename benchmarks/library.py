"""N-fold packing and transportation beside CP-SAT, as the number of layers grows.

Run `python benchmarks/library.py`. Both sides get one core and must prove the optimum. The n-fold time includes
its templates and first point; CP-SAT's leaves out building the model.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from ortools.sat.python import cp_model

from disclosure import optimize

LIMIT = 6  # Seconds for CP-SAT, and about as much in units of budget for the n-fold solver.


@dataclass(frozen=True)
class Problem:
    """One problem, as a call of the library and as a CP-SAT model."""

    solve: Callable[..., np.ndarray | None]
    profit: np.ndarray
    model: cp_model.CpModel


def packing(weights: tuple[int, ...], n: int) -> Problem:
    """Return n bins that hold a random packing with little to spare, and random utilities."""
    rng = np.random.default_rng(0)
    packed, utility = rng.integers(0, 10, (n, len(weights))), rng.integers(0, 100, (n, len(weights)))
    counts, capacities = packed.sum(axis=0), packed @ weights + rng.integers(0, 2, n)
    model, x = _model(capacities[:, None] // weights, utility)
    for column, total in zip(x.T, counts.tolist(), strict=True):
        model.add(cp_model.LinearExpr.sum(list(column)) == total)
    for row, capacity in zip(x, capacities.tolist(), strict=True):
        model.add(cp_model.LinearExpr.weighted_sum(list(row), weights) <= capacity)
    return Problem(partial(optimize.pack_bins, weights, counts, capacities, utility), utility, model)


def transportation(layer: tuple[int, int], size: int, n: int) -> Problem:
    """Return the line sums of a random table with entries below `size`, and random profits."""
    rng = np.random.default_rng(0)
    table, profit = rng.integers(0, size, (*layer, n)), rng.integers(0, 100, (*layer, n))
    margins: dict[tuple[int, ...], np.ndarray]
    margins = {(0, 1): table.sum(axis=2), (0, 2): table.sum(axis=1), (1, 2): table.sum(axis=0)}
    model, x = _model(np.minimum(margins[0, 2][:, None], margins[1, 2]), profit)
    for axes, sums in margins.items():
        lines = np.moveaxis(x, axes, (0, 1)).reshape(sums.size, -1)
        for line, total in zip(lines, sums.ravel().tolist(), strict=True):
            model.add(cp_model.LinearExpr.sum(list(line)) == total)
    return Problem(partial(optimize.transport, margins, profit), profit, model)


def _model(upper: np.ndarray, profit: np.ndarray) -> tuple[cp_model.CpModel, np.ndarray]:
    model = cp_model.CpModel()
    x = [model.new_int_var(0, most, "") for most in upper.ravel().tolist()]
    model.maximize(cp_model.LinearExpr.weighted_sum(x, profit.ravel().tolist()))
    return model, np.array(x, object).reshape(upper.shape)


def by_nfold(problem: Problem) -> tuple[int | None, float]:
    """Return the optimum, or None if the work is refused, and the CPU time."""
    start = time.process_time()
    try:
        value = int((problem.solve(budget=LIMIT * 10**6) * problem.profit).sum())
    except optimize.BudgetError:
        value = None
    return value, time.process_time() - start


def by_cpsat(problem: Problem) -> tuple[int | None, float]:
    """Return the optimum, or None if it is not proved in time, and the CPU time."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = LIMIT
    solver.parameters.catch_sigint_signal = False
    start = time.process_time()
    proved = solver.solve(problem.model) == cp_model.OPTIMAL
    return round(solver.objective_value) if proved else None, time.process_time() - start


def compare(problem: Problem) -> tuple[str, str]:
    """Return the ratio of the two times, and the winner."""
    (ours, our_time), (theirs, their_time) = by_nfold(problem), by_cpsat(problem)
    ratio = their_time / our_time
    if ours is None:
        return "n-fold refused", "neither" if theirs is None else "CP-SAT"
    if theirs is None:
        return f"> {ratio:.3g}", "n-fold"
    if ours != theirs:
        raise RuntimeError(f"The n-fold optimum is {ours}, and CP-SAT's is {theirs}.")
    return f"{ratio:.3g}", "n-fold" if ratio > 1 else "CP-SAT"


def main() -> None:
    families = [
        ("Packing, weights 3, 5", partial(packing, (3, 5)), [10, 100, 1000, 10_000]),
        ("Packing, weights 2, 3, 4", partial(packing, (2, 3, 4)), [10, 100, 1000]),
        ("Packing, weights 3, 5, 7", partial(packing, (3, 5, 7)), [10]),
        ("Line sums, 2 x 3 x n", partial(transportation, (2, 3), 10), [10, 100, 1000, 10_000]),
        ("Line sums, 3 x 3 x n", partial(transportation, (3, 3), 10), [10, 100, 1000]),
        ("Line sums, 3 x 3 x n, entries to 10^9", partial(transportation, (3, 3), 10**9), [10, 100]),
        ("Line sums, 3 x 4 x n", partial(transportation, (3, 4), 10), [10]),
    ]
    compare(packing((2, 3), 2))  # Neither side pays for its imports.
    print("| Problem | n | CP-SAT time / n-fold time | Faster |\n|---|--:|--:|---|")
    for name, build, sizes in families:
        for n in sizes:
            print(f"| {name} | {n:,} | {' | '.join(compare(build(n)))} |", flush=True)
    print(f"\n`>`: CP-SAT had not proved an optimum after {LIMIT} s.")


if __name__ == "__main__":
    main()
