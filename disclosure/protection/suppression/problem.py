"""From a draft and the findings of its audit to a network and its needs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from disclosure.protection.draft import Draft
from disclosure.protection.suppression.network import NOBODY, Need, Network
from disclosure.rules import Groups
from disclosure.tables.nodes import distinct_rows, locate
from disclosure.tables.release import INFINITY, sum_matrix
from disclosure.tables.table import Integers, Mask, Variable, describe

# Up to this sliding level, every way of sharing the width between the two sides is tried.
EVERY_SPLIT = 10


@dataclass(frozen=True, eq=False)
class Exposure:
    """What the primary suppressions leave to be protected. Hiding more only widens bounds, so the rest is safe."""

    nodes: Integers  # of the cells and figures that are findings
    groups: Groups
    lonely: Integers  # the primary figures that a lone contributor might work out


@dataclass(frozen=True, eq=False)
class Problem:
    draft: Draft
    network: Network
    needs: list[Need]
    items: Integers  # of each figure of the draft
    sums: Integers  # the nodes of the network's sums, but for the last, which are those outside disclosed groups
    groups: Groups

    def label(self, item: int) -> str:
        network, variables = self.network, self.draft.variables
        if item < network.cells:
            return describe(variables, np.array(np.unravel_index(item, network.counts.shape)))
        if (row := item - network.cells) < len(self.sums):
            return describe(variables, self.sums[row])
        return f"the group {describe(variables, self.groups.nodes[row - len(self.sums)])}"


def pose(draft: Draft, stay: Mask, owners: Integers, exposure: Exposure) -> Problem:
    request, counts, known = draft.request, draft.request.table.counts, draft.request.known
    named = np.concatenate([draft.nodes, draft.nodes[:0] if known is None else known.nodes])
    sums, _ = distinct_rows(named[(named >= counts.shape).any(axis=1)])
    matrix = sparse.vstack([sum_matrix(draft.variables, sums), *_outside(draft.variables, exposure.groups)], "csr")
    values = np.concatenate([counts.ravel(), matrix @ counts.ravel()])

    def items_of(nodes: Integers) -> Integers:
        inner = np.asarray((nodes < counts.shape).all(axis=1))
        cells = np.ravel_multi_index(tuple((nodes * inner[:, None]).T), counts.shape)
        return np.where(inner, cells, counts.size + locate(nodes, sums))

    def spread(entries: np.ndarray, elsewhere: int) -> np.ndarray:
        by_item = np.full(len(values), elsewhere, dtype=entries.dtype)
        by_item[items] = entries
        return by_item

    items = items_of(draft.nodes)
    lower, upper = spread(np.minimum(draft.values, request.least_hidden), 0), np.full(len(values), INFINITY)
    if known is not None:
        np.maximum.at(lower, items_of(known.nodes), known.lower)
        np.minimum.at(upper, items_of(known.nodes), known.upper)
    costs = draft.values if request.choices.cost == "sum" else np.ones_like(draft.values)
    owned = spread(owners, NOBODY)
    if request.decimals is None:  # people know their own cells, printed or not
        owned[owners[owners != NOBODY]] = owners[owners != NOBODY]
    network = Network(
        counts,
        matrix,
        down=values - lower,
        up=np.where(upper < INFINITY, upper - values, INFINITY),
        open=spread(draft.hidden, True),
        stay=spread(stay, False),
        costs=spread(costs, 0),
        owners=owned,
        lines=sparse.vstack(list(_lines(draft, items, len(values))), "csr"),
    )
    levels = np.stack([spread(level, 0) for level in draft.levels])
    needs = [
        n for i in items_of(exposure.nodes).tolist() for n in _needs(draft, i, int(values[i]), levels[:, i].tolist())
    ]
    needs += [Need(item, ((1,),)) for item in range(counts.size + len(sums), len(values)) if not values[item]]
    needs += [Need(item, against_insiders=True) for item in items[exposure.lonely].tolist()]
    return Problem(draft, network, list(dict.fromkeys(needs)), items, sums, exposure.groups)


def _lines(draft: Draft, items: Integers, size: int) -> Iterator[sparse.csr_array]:
    """Yield, for each file and each of its variables, the totals and subtotals along that variable with their parts."""
    for margin, figures in draft.sheets.items():
        grid = items[figures].reshape([draft.variables[axis].total + 1 for axis in margin])
        for place, variable in enumerate(draft.variables[axis] for axis in margin):
            parts = sum_matrix([variable], np.arange(variable.size, variable.total + 1)[:, None])
            line = sparse.hstack([parts, -sparse.eye_array(parts.shape[0], dtype=np.int64)])
            along = np.moveaxis(grid, place, -1).ravel()
            lines = sparse.kron(sparse.eye_array(len(along) // line.shape[1], dtype=np.int64), line, "csr")
            yield sparse.csr_array((lines.data, along[lines.indices], lines.indptr), shape=(lines.shape[0], size))


def _needs(draft: Draft, item: int, value: int, levels: list[int]) -> Iterator[Need]:
    """Restate the audit's rules for one figure, as distances from its true value."""
    request, (lower, upper, sliding) = draft.request, levels
    counts = request.decimals is None
    if counts and 1 <= value < request.threshold:
        yield Need(item, ((-value,), (request.threshold - value,)))
    elif value and not (lower or upper or (counts and request.settings.only_small)):
        yield Need(item)
    if lower:
        yield Need(item, ((-lower,),))
    if upper:
        yield Need(item, ((upper,),))
    if sliding > lower + upper:
        falls = range(sliding + 1) if sliding <= EVERY_SPLIT else (0, min(value, sliding // 2), min(value, sliding))
        yield Need(item, tuple(tuple(d for d in (sliding - fall, -fall) if d) for fall in dict.fromkeys(falls)))


def _outside(variables: tuple[Variable, ...], groups: Groups) -> list[sparse.csr_array]:
    """Return for each disclosed group the sum of its cells in the other categories, which must be able to rise."""
    if not len(groups):
        return []
    inside, whole = groups.nodes.copy(), groups.nodes.copy()
    for axis in np.unique(groups.axes):
        variable, own = variables[axis], groups.axes == axis
        widest = np.array([_widest_holding(variable, node) for node in range(variable.total + 1)])
        inside[own, axis], whole[own, axis] = widest[inside[own, axis]], variable.total
    others = sum_matrix(variables, whole) - sum_matrix(variables, inside)
    others.eliminate_zeros()
    return [others]


def _widest_holding(variable: Variable, node: int) -> int:
    """A group is disclosed too if it lies within one branch of the sensitive variable's hierarchy."""
    starts, members = variable.members
    own = set(members[starts[node] : starts[node + 1]].tolist())
    branches = enumerate(variable.groups.values(), variable.size)
    wider = [(len(below), other) for other, below in branches if own <= set(below) and len(below) < variable.size]
    return max(wider, default=(0, node))[1]
