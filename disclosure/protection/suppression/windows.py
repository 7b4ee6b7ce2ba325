"""The cheapest move inside a window: a few categories of each variable, with all other cells held still."""

import math
from functools import lru_cache

import numpy as np
from scipy import sparse

from disclosure.bounds import Control
from disclosure.bounds.solvers import cpsat
from disclosure.encoding import Program
from disclosure.protection.suppression.network import NOBODY, Move, Network
from disclosure.tables.release import INFINITY
from disclosure.tables.table import Integers, Mask

# Open items cost a little, so that moves are short. Those of lone contributors cost more, so that few depend on one.
_OPEN_COST, _LONE_COST = 1e-3, 1e-2
_DIVES = 12
_SEARCH_WORK = 0.5
_WORTH_WATCHING = 5_000
_HELPERS = 2
_PLENTY = 10
# Most costs are equal, and the dual simplex method stalls on such ties unless they are perturbed.
_PARAMETERS = (
    "use_preprocessing:false use_scaling:false use_dual_simplex:true initial_basis:NONE "
    "perturb_costs_in_dual_simplex:true change_status_to_imprecise:false"
)


class Window:
    """One loaded linear program, in which each item has a rise and a fall. `doubt` says that a search gave up."""

    def __init__(self, network: Network, cells: Integers, control: Control, *, relaxed: bool = False) -> None:
        """With `relaxed`, sums that reach outside are left out. Any move of the whole table then has its part here."""
        from ortools.linear_solver import linear_solver_pb2, pywraplp
        from ortools.linear_solver.python import model_builder_helper

        self.network, self.control, self.doubt = network, control, False
        columns = network.columns[:, cells]
        touched, owner = columns.indices, np.repeat(np.arange(len(cells)), np.diff(columns.indptr))
        rows, places, sizes = np.unique(touched, return_inverse=True, return_counts=True)
        if relaxed:
            inside = sizes == network.sums.indptr[rows + 1] - network.sums.indptr[rows]
            rows, owner, places = rows[inside], owner[inside[places]], (np.cumsum(inside) - 1)[places[inside[places]]]
        self.items = np.concatenate([cells, network.cells + rows])
        size, own = len(self.items), np.arange(len(rows))
        signs = np.repeat([1, -1], [len(places), len(rows)])
        places, owner = np.concatenate([places, own]), np.concatenate([owner, len(cells) + own])
        self.matrix = sparse.csr_array((signs, (places, owner)), shape=(len(rows), size))
        self._owners, self._weights = network.owners[self.items], np.tile(network.weights[self.items], 2)
        self._room = np.concatenate([network.up[self.items], network.down[self.items]]).astype(float)
        self._room[self._room >= INFINITY // 2] = np.inf
        self._open_costs = np.tile(np.where(self._owners == NOBODY, _OPEN_COST, _LONE_COST), 2)
        self._lower, self._upper, self._costs = np.zeros(len(self._room)), self._room.copy(), self._open_costs.copy()
        helper, zeros = model_builder_helper.ModelBuilderHelper(), np.zeros(len(rows))
        entries = np.concatenate([signs, -signs]) * 1.0, (np.tile(places, 2), np.concatenate([owner, owner + size]))
        both = sparse.csr_matrix(entries, shape=(len(rows), 2 * size))
        helper.fill_model_from_sparse_data(self._lower, self._upper, self._costs, zeros, zeros, both)
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.LoadModelFromProto(model_builder_helper.to_mpmodel_proto(helper))
        self._solver.SetSolverSpecificParametersAsString(_PARAMETERS)
        self._response = linear_solver_pb2.MPSolutionResponse()

    def holds(self, item: int) -> bool:
        place = int(np.searchsorted(self.items, item))
        return place < len(self.items) and self.items[place] == item

    def move(self, item: int, distance: int, open_: Mask, fixed: Mask, insider: int) -> Move | None:
        """Return a move of the item by this distance that changes no fixed item, and few that are not open.

        The masks have an entry for each of the window's items.
        """
        if (point := self.point(item, distance, open_, fixed, insider)) is None:
            return None
        lower, upper = self._lower.copy(), self._upper.copy()
        for _ in range(_DIVES):
            if self._fits(whole := np.rint(point), lower, upper):
                return self._as_move(np.subtract(*np.split(whole, 2)).astype(np.int64))
            worst = int(np.argmax(np.abs(point - whole)))
            raised = self._lower.copy()
            raised[worst] = math.ceil(point[worst])
            if raised[worst] > upper[worst] or (point := self._solve(raised, upper, self._costs)) is None:
                break
        return self._search(lower, upper, abs(distance))

    def point(self, item: int, distance: int, open_: Mask, fixed: Mask, insider: int) -> np.ndarray | None:
        """Return the rises and falls of the cheapest move in fractions, or None if there is none."""
        if insider != NOBODY:
            fixed = fixed | (self._owners == insider)
        size, place = len(self.items), int(np.searchsorted(self.items, item))
        lower, upper = np.zeros(2 * size), np.where(np.concatenate([fixed, fixed]), 0.0, self._room)
        along, against = (place, place + size) if distance > 0 else (place + size, place)
        lower[along], upper[against] = abs(distance), 0
        if lower[along] > upper[along]:
            return None
        # A figure that can give only part of the distance costs its whole weight for that part.
        shares = np.clip(abs(distance) / np.maximum(self._room, 1), 1, 1e3)
        free = open_ | fixed
        return self._solve(
            lower, upper, np.where(np.concatenate([free, free]), self._open_costs, self._weights * shares)
        )

    def _solve(self, lower: np.ndarray, upper: np.ndarray, costs: np.ndarray) -> np.ndarray | None:
        self.control.check()
        solver, objective = self._solver, self._solver.Objective()
        for i in np.flatnonzero((lower != self._lower) | (upper != self._upper)).tolist():
            solver.variable(i).SetBounds(lower[i], upper[i])
        for i in np.flatnonzero(costs != self._costs).tolist():
            objective.SetCoefficient(solver.variable(i), costs[i])
        self._lower, self._upper, self._costs = lower, upper, costs
        large = len(self.items) > _WORTH_WATCHING
        status = self.control.watch(solver.Solve, solver.InterruptSolve) if large else solver.Solve()
        if status != solver.OPTIMAL:
            self.control.check()
            self.doubt |= status != solver.INFEASIBLE
            return None
        solver.FillSolutionResponseProto(self._response)
        return np.array(self._response.variable_value)

    def _fits(self, whole: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> bool:
        change = (whole[: len(self.items)] - whole[len(self.items) :]).astype(np.int64)
        return bool(((lower <= whole) & (whole <= upper)).all()) and not (self.matrix @ change).any()

    def _as_move(self, change: Integers) -> Move:
        moved = np.flatnonzero(change)
        return Move.of(self.network, self.items[moved], change[moved])

    def _search(self, lower: np.ndarray, upper: np.ndarray, distance: int) -> Move | None:
        """Ask CP-SAT for any move in whole numbers."""
        most = int(self.network.values.max()) + _PLENTY * distance
        (least_up, least_down), (up, down) = np.split(lower, 2), np.split(np.minimum(upper, most), 2)
        ends = ((least_up - down).astype(np.int64), (up - least_down).astype(np.int64))
        program = Program(self.matrix, np.zeros(self.matrix.shape[0], dtype=np.int64), *ends)
        answer = cpsat.run(cpsat.Search(program, np.zeros(program.size, dtype=np.int64), _SEARCH_WORK), self.control)
        self.control.check()
        self.doubt |= answer.solution is None and answer.bound > -INFINITY
        return None if answer.solution is None else self._as_move(answer.solution)


class Tiling:
    """Cuts the table into blocks of about `cells` cells. A block's window also has a few well-filled categories."""

    def __init__(self, network: Network, cells: int, control: Control) -> None:
        self.network, self.control = network, control
        shape = network.counts.shape
        self.sides = list(shape)
        while math.prod(self.sides) > cells and max(self.sides) > 3:
            longest = self.sides.index(max(self.sides))
            self.sides[longest] -= max(1, self.sides[longest] // 8)
        self.whole = self.sides == list(shape)
        self._helpers = [
            _helpers(network.counts, axis, max(_HELPERS, side // 4) if side < shape[axis] else 0)
            for axis, side in enumerate(self.sides)
        ]
        self._window = lru_cache(maxsize=32)(self._build)
        self._blocks: dict[int, tuple[int, ...]] = {}

    def block(self, item: int) -> tuple[int, ...]:
        """Return the block that holds the item's largest cell."""
        if item not in self._blocks:
            counts, members = self.network.counts, self.network.members(item)
            place = np.unravel_index(members[np.argmax(self.network.values[members])], counts.shape)
            self._blocks[item] = tuple(int(at) // side for at, side in zip(place, self.sides, strict=True))
        return self._blocks[item]

    def window(self, item: int, *, relaxed: bool = False) -> Window:
        return self._window(self.block(item), relaxed)

    def _build(self, block: tuple[int, ...], relaxed: bool) -> Window:
        shape = self.network.counts.shape
        chosen = [
            np.union1d(np.arange(at * side, min((at + 1) * side, size)), helpers)
            for at, side, size, helpers in zip(block, self.sides, shape, self._helpers, strict=True)
        ]
        return Window(self.network, np.ravel_multi_index(np.ix_(*chosen), shape).ravel(), self.control, relaxed=relaxed)


def _helpers(counts: Integers, axis: int, number: int) -> Integers:
    """Pick categories that between them have plenty in every position, rare ones included."""
    layers = np.moveaxis(counts, axis, 0).reshape(counts.shape[axis], -1)
    lacking, scores = np.full(layers.shape[1], _PLENTY), layers.sum(axis=1) / (layers.sum() + 1.0)
    chosen = np.zeros(number, dtype=np.int64)
    for turn in range(number):
        chosen[turn] = best = np.argmax(np.minimum(layers, lacking).sum(axis=1) + scores)
        lacking, scores[best] = np.maximum(lacking - layers[best], 0), -np.inf
    return chosen
