"""Controlled rounding: each figure goes to a neighbouring multiple of the base, so that totals still add up."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from disclosure.bounds import Control
from disclosure.bounds.solvers import cpsat
from disclosure.encoding import Program
from disclosure.protection.additivity import finest_sums
from disclosure.protection.draft import Draft, Reason, first_draft
from disclosure.protection.primary import small_counts, with_levels, with_primary
from disclosure.protection.request import Request
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

_ATTEMPTS = 4  # roundings to one base
_BASES = (1, 2, 4)  # multiples of the threshold, where the user names no base
_AMOUNT_BASES = 5
_LEAST_BASE = 10  # in an amount's last place; a base of 1 would print it as it is
_LARGEST_BASE = 10**9
_FINEST_GAIN = 1000  # solvers need no finer steps than a thousandth of the base
_WORK = 2.0  # CP-SAT's deterministic seconds for one search
_AT_ONCE = 400  # figures that one search or linear program takes on


@dataclass(frozen=True, eq=False)
class Rounded:
    draft: Draft
    broken: int  # totals that are not the sum of their printed parts
    impossible: bool  # it is proved that some must be


def roundings(request: Request, control: Control) -> Iterator[Rounded]:
    """Yield roundings for the audit to try, the closest first."""
    draft = first_draft(request.as_seen())
    if request.contributions is None and request.stated is None:
        draft = with_levels(replace(draft, reasons=small_counts(draft) * Reason.THRESHOLD))
    else:
        draft = with_primary(draft)
        draft = replace(draft, hidden=~draft.printed)
    matrix = _additivity(draft)
    for base in _bases(draft):
        floors, remainders = np.divmod(draft.values, base)
        program = Program(matrix, -(matrix @ floors), np.zeros_like(floors), (remainders > 0).astype(np.int64))
        for attempt in range(_ATTEMPTS):
            if control.progress is not None:
                control.progress(f"Rounding to base {base // 10 ** (request.decimals or 0):,}", 0, 0)
            # What rounding up saves in distance. Later attempts shake it, to reach other roundings.
            gains = (
                2 * remainders - base + np.random.default_rng(attempt).integers(-base, base + 1, len(floors)) * attempt
            )
            gains //= max(1, base // _FINEST_GAIN)
            ups, impossible = _round(program, gains, remainders / base, _order(draft), control)
            broken = int((matrix @ (floors + ups) != 0).sum())
            yield Rounded(replace(draft, shown=(floors + ups) * base, base=base), broken, impossible)


def _bases(draft: Draft) -> list[int]:
    """For amounts, try round numbers from the largest protection level up. No smaller base leaves so much room."""
    request, unit = draft.request, 10 ** (draft.request.decimals or 0)
    if request.choices.base:
        return [request.choices.base * unit]
    if request.decimals is None:
        level = 0 if request.contributions is None else int(draft.levels[:2].max())
        return [max(request.threshold, 2, level) * times for times in _BASES]
    round_numbers = (digit * 10**power * unit for power in range(10) for digit in (1, 2, 5))
    largest = max(draft.levels[:2, draft.printed].max(), draft.levels[2].max() // 2, _LEAST_BASE)
    most = _LARGEST_BASE * unit
    return [base for base in round_numbers if min(largest, most) <= base <= most][:_AMOUNT_BASES]


def _additivity(draft: Draft) -> sparse.csr_array:
    """Return a row for each total or subtotal of each file: its finest figures there, less itself."""
    totals, parts = finest_sums(draft)
    rows = np.arange(len(totals))
    return parts - sparse.csr_array((np.ones_like(totals), (rows, totals)), shape=parts.shape)


def _order(draft: Draft) -> Integers:
    """Return the figures along the longest variable, with its groups and totals last."""
    longest = max(range(len(draft.variables)), key=lambda axis: draft.variables[axis].size)
    return np.argsort(draft.nodes[:, longest], kind="stable")


def _round(
    program: Program, gains: Integers, shares: np.ndarray, order: Integers, control: Control
) -> tuple[Integers, bool]:
    """Return 1 for each figure that goes up, and whether it is proved that totals cannot all add up."""
    order = order[program.upper[order] > 0]
    whole = _Part(program, np.zeros(program.size, dtype=np.int64), order)
    parts = [whole]
    if len(order) > _AT_ONCE:
        point = _mostly_whole(program, gains, shares, order, control)
        loose = np.abs(point - np.rint(point)) > 1e-6
        ups = np.rint(point).astype(np.int64)
        tails = [np.union1d(np.flatnonzero(loose), order[-size:]) for size in (_AT_ONCE, 4 * _AT_ONCE)]
        parts = [_Part(program, ups, tail) for tail in tails]
        if len(order) > 4 * _AT_ONCE:
            parts.append(whole)
    impossible = False
    for part in parts:
        found, impossible = part.solve(gains, control)
        if found is not None:
            return found, False
    found, _ = parts[0].solve(gains, control, broken_cost=10 * int(np.abs(gains).max()) + 10)
    nearest = (shares > 0.5).astype(np.int64)
    return nearest if found is None else found, impossible and len(parts[-1].free) == len(order)


@dataclass(frozen=True, eq=False)
class _Part:
    """The figures that a search may change. The others stand as in `ups`."""

    program: Program
    ups: Integers
    free: Integers

    def solve(self, gains: Integers, control: Control, broken_cost: int = 0) -> tuple[Integers | None, bool]:
        """With `broken_cost`, a total may miss its parts at that price a step."""
        ups = self.ups.copy()
        ups[self.free] = 0
        matrix = self.program.columns[:, self.free].tocsr()
        rhs = self.program.rhs - self.program.matrix @ ups
        used = (np.diff(matrix.indptr) > 0) | (rhs != 0)
        matrix, rhs, gains, upper = matrix[used], rhs[used], gains[self.free], self.program.upper[self.free]
        if broken_cost:
            slack = sparse.eye_array(len(rhs), dtype=np.int64, format="csr")
            upper = np.concatenate([upper, np.tile(np.diff(matrix.indptr) + np.abs(rhs), 2)])
            gains = np.concatenate([gains, np.full(2 * len(rhs), -broken_cost)])
            matrix = sparse.hstack([matrix, slack, -slack], format="csr")
        program = Program(matrix, rhs, np.zeros_like(upper), upper)
        answer = cpsat.run(cpsat.Search(program, gains, _WORK), control)
        control.check()
        if answer.solution is None:
            return None, answer.bound == -INFINITY
        ups[self.free] = answer.solution[: len(self.free)]
        return ups, False


def _mostly_whole(
    program: Program, gains: Integers, shares: np.ndarray, order: Integers, control: Control
) -> np.ndarray:
    """Start from the true figures, which add up, and take a stretch at a time to a vertex that adds up too.

    A vertex has few fractions, which are carried into the next stretch. So the time is linear in the table's length.
    """
    from ortools.linear_solver.python import model_builder_helper

    point, carried = shares.copy(), order[:0]
    for stretch in np.array_split(order, math.ceil(len(order) / _AT_ONCE))[:-1]:
        control.check()
        free = np.concatenate([carried, stretch])
        columns = program.columns[:, free]
        rows, places = np.unique(columns.indices, return_inverse=True)
        matrix = sparse.csc_matrix((columns.data, places, columns.indptr), (len(rows), len(free)), dtype=float).tocsr()
        model = model_builder_helper.ModelBuilderHelper()
        rhs = matrix @ point[free]
        model.fill_model_from_sparse_data(0.0 * free, np.ones(len(free)), -1.0 * gains[free], rhs, rhs, matrix)
        solver = model_builder_helper.ModelSolverHelper("glop")
        control.watch(lambda: solver.solve(model), solver.interrupt_solve)  # noqa: B023 - it runs at once
        if solver.status() == model_builder_helper.SolveStatus.OPTIMAL:
            point[free] = solver.variable_values()
        carried = free[np.abs(point[free] - np.rint(point[free])) > 1e-6]
    return point
