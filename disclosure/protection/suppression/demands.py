"""The audit's rules and the outsider's, restated as distances by which figures must be able to move."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from disclosure.phrases import listed
from disclosure.protection import outsider
from disclosure.protection.draft import Draft
from disclosure.protection.suppression.clique_cells import counts_at
from disclosure.protection.suppression.problem import Needs
from disclosure.rules import Groups
from disclosure.tables.arrays import Integers
from disclosure.tables.nodes import distinct_rows, kept_axes, locate
from disclosure.tables.release import INFINITY, Figures, values_of
from disclosure.tables.table import Table
from disclosure.tables.variables import Variable, describe


@dataclass(frozen=True, eq=False)
class Exposure:
    """What audits have found beyond the primary figures. Hiding more only widens bounds, so the rest is safe."""

    cells: Integers  # the nodes of unprinted cells that are findings
    groups: Groups
    sums: sparse.csr_array  # a row for each set of figures that may not be all that a printed total hides
    small: tuple[Integers, ...] = ()  # the nodes of the parts of each more distant sum that is small


@dataclass(frozen=True, eq=False)
class Demands:
    """A need's item counts the nodes and then the combinations. The nodes begin with the draft's."""

    nodes: Integers
    values: Integers
    known: Integers  # the place among the nodes of each figure of prior knowledge
    combinations: sparse.csr_array  # sums and differences of nodes
    needs: Needs

    def homes(self) -> Integers:
        """Return for each need its own nodes, or those of the first term of its combination."""
        firsts = self.combinations.indices[self.combinations.indptr[:-1]]
        return self.nodes[np.concatenate([np.arange(len(self.nodes)), firsts])[self.needs.items]]

    def describe(self, variables: Sequence[Variable], combination: int) -> str:
        terms = self.combinations[[combination]]
        if (terms.data < 0).any():
            return f"the group {describe(variables, self.nodes[terms.indices[terms.data < 0][0]])}"
        return f"the sum of {listed(f'({describe(variables, nodes)})' for nodes in self.nodes[terms.indices])}"


def demands_of(draft: Draft, known: Figures | None, guarded: bool, exposure: Exposure) -> Demands:
    """With `guarded`, lone contributors are outsiders too."""
    inside, whole = _around(draft.variables, exposure.groups)
    extras = [draft.nodes[:0] if known is None else known.nodes, exposure.cells, inside, whole]
    extras.append(np.concatenate([draft.nodes[:0], *exposure.small]))
    nodes, places = _with(draft.nodes, np.concatenate(extras))
    values = np.concatenate([draft.values, _values_at(draft.request.table, nodes[len(draft.nodes) :])])
    at_known, at_cells, at_inside, at_whole, at_small = np.split(places, np.cumsum([len(some) for some in extras])[:-1])

    down, up = values - np.minimum(values, draft.request.least_hidden), np.full(len(values), INFINITY)
    if known is not None:
        np.minimum.at(down, at_known, values[at_known] - known.lower)
        np.minimum.at(up, at_known, known.upper - values[at_known])
    hidden = np.flatnonzero(draft.hidden)
    judged = np.union1d(hidden, at_cells)
    needs = [_unexposed(draft, judged, values[judged]), _against_insiders(draft, guarded)]
    needs.append(Needs.of_levels(hidden, draft.levels[:, hidden], down[hidden], up[hidden]))

    sums, shortfalls = outsider.sums_at_risk(draft, exposure.sums)
    single = np.diff(sums.indptr) == 1
    needs.append(Needs.of(sums.indices[sums.indptr[:-1][single]], 0, shortfalls[single]))
    sums = sums[np.flatnonzero(~single)]
    sums.resize(sums.shape[0], len(nodes))
    # The rest of a disclosed group must be able to hold somebody.
    empty = np.flatnonzero(values[at_whole] == values[at_inside])
    terms = (
        np.repeat([1, -1], len(empty)),
        (np.tile(np.arange(len(empty)), 2), np.r_[at_whole[empty], at_inside[empty]]),
    )
    starts = np.cumsum([0, *map(len, exposure.small)])
    small = sparse.csr_array((np.ones_like(at_small), at_small, starts), shape=(len(exposure.small), len(nodes)))
    combinations = sparse.vstack([sums, sparse.csr_array(terms, shape=(len(empty), len(nodes))), small], format="csr")
    rises = np.concatenate([shortfalls[~single], np.ones_like(empty)])
    needs.append(Needs.of(len(nodes) + np.arange(len(rises)), 0, rises))
    needs.append(_unexposed(draft, len(nodes) + len(rises) + np.arange(small.shape[0]), small @ values))
    return Demands(nodes, values, at_known, combinations, _unimplied(Needs.join(needs)))


def _unexposed(draft: Draft, items: Integers, values: Integers) -> Needs:
    """A small count must be able to be zero or not small. Any other figure but a zero must be able to move."""
    request = draft.request
    counts = request.decimals is None
    small = (values >= 1) & (values < request.threshold) & counts
    moving = (values != 0) & (not (counts and request.settings.only_small))
    return Needs.of(items, np.where(small, values, moving), np.where(small, request.threshold - values, moving))


def _against_insiders(draft: Draft, guarded: bool) -> Needs:
    """Zeros are not guarded: whoever is alone in a total knows that its other parts are empty."""
    informed = outsider.pinnable(draft)
    behind = np.zeros(len(informed), dtype=bool) if draft.cliques.whole else ~draft.printed
    items = np.flatnonzero((draft.primary & (draft.values != 0) & ~behind & guarded) | informed)
    return Needs.of(items, 1, 1, informed[items], guarded)


def _unimplied(needs: Needs) -> Needs:
    """Leave out each plain need of two options where its item has to go as far one way in any case."""
    furthest = np.zeros((2, needs.items.max(initial=0) + 1), dtype=np.int64)
    np.maximum.at(furthest[0], needs.items, needs.falls * (needs.rises == 0))
    np.maximum.at(furthest[1], needs.items, needs.rises * (needs.falls == 0))
    falls, rises = furthest[:, needs.items]
    either = (needs.falls > 0) & (needs.rises > 0)
    implied = np.where(
        either,
        (falls >= needs.falls) | (rises >= needs.rises),
        needs.falls + needs.rises < np.where(needs.falls, falls, rises),
    )
    needs = needs[~implied | needs.informed | needs.guarded]
    # A need to move at all follows from any other.
    least = (needs.falls == 1) & (needs.rises == 1) & ~needs.informed & ~needs.guarded
    return needs[~(least & np.isin(needs.items, needs.items[~least]))]


def _with(nodes: Integers, more: Integers) -> tuple[Integers, Integers]:
    """Add the nodes that are new, and return the place of each of the added list."""
    if not len(more):
        return nodes, np.zeros(0, dtype=np.int64)
    places = locate(more, nodes)
    new, among_new = distinct_rows(more[places < 0])
    places[places < 0] = len(nodes) + among_new
    return np.concatenate([nodes, new]), places


def _values_at(table: Table, nodes: Integers) -> Integers:
    values, cells = np.zeros(len(nodes), dtype=np.int64), np.asarray((nodes < table.shape).all(axis=1))
    values[cells] = counts_at(table, nodes[cells])
    patterns, places = kept_axes(table.variables, nodes[~cells])
    for place, pattern in enumerate(patterns):
        own = np.flatnonzero(~cells)[places == place]
        values[own] = values_of(table, nodes[own], tuple(np.flatnonzero(pattern).tolist()) or (0,))
    return values


def _around(variables: tuple[Variable, ...], groups: Groups) -> tuple[Integers, Integers]:
    """Return for each disclosed group the branch that holds all its people, and the whole group."""
    inside, whole = groups.nodes.copy(), groups.nodes.copy()
    for axis in np.unique(groups.axes):
        variable, own = variables[axis], groups.axes == axis
        widest = np.array([_widest_holding(variable, node) for node in range(variable.total + 1)])
        inside[own, axis], whole[own, axis] = widest[inside[own, axis]], variable.total
    return inside, whole


def _widest_holding(variable: Variable, node: int) -> int:
    """A group is disclosed too if it lies within one branch of the sensitive variable's hierarchy."""
    own = set(variable.below(node).tolist())
    branches = enumerate(variable.groups.values(), variable.size)
    wider = [(len(below), other) for other, below in branches if own <= set(below) and len(below) < variable.size]
    return max(wider, default=(0, node))[1]
