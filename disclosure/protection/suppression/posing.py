"""From a draft, and what its audits found, to a problem."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from disclosure.protection import outsider
from disclosure.protection.additivity import line_sums
from disclosure.protection.draft import Draft
from disclosure.protection.suppression.clique_cells import CliqueCells
from disclosure.protection.suppression.demands import Demands, Exposure, demands_of
from disclosure.protection.suppression.equations import Equations
from disclosure.protection.suppression.moves import NOBODY
from disclosure.protection.suppression.problem import Problem
from disclosure.protection.suppression.swaps import SwapCells
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY
from disclosure.tables.tiers import axes_of
from disclosure.tables.variables import describe

Cells = CliqueCells | SwapCells


@dataclass(frozen=True, eq=False)
class Terms:
    """What the user has settled about each figure of a draft."""

    stay: Mask
    costs: Integers
    owners: Integers  # its lone contributor, or NOBODY


@dataclass(frozen=True, eq=False)
class Model:
    """A problem, with what its items stand for. They are the cells, named sums, combinations, and slacks."""

    problem: Problem
    cells: Cells
    figures: Integers  # the item of each figure of the draft, or -1 for an inner cell that needs nothing
    demands: Demands
    named: Integers  # the item of each of the demands' nodes, or -1
    first_combination: int

    def label(self, draft: Draft, item: int) -> str:
        if item >= self.first_combination:
            return self.demands.describe(draft.variables, item - self.first_combination)
        if item in self.named:
            return describe(draft.variables, self.demands.nodes[np.argmax(self.named == item)])
        assert isinstance(self.cells, CliqueCells)
        return describe(draft.variables, self.cells.cliques.nodes(np.array([item]))[0])


def pose(draft: Draft, terms: Terms, exposure: Exposure, earlier: Cells | None = None) -> Model:
    """The cells of an `earlier` model are kept, so that its moves can be `carried` over."""
    known = outsider.prior_knowledge(draft)
    demands = demands_of(draft, known, bool((terms.owners != NOBODY).any()), exposure)
    cells, demands, kept = _cells_for(draft, demands, earlier)
    counts, nodes = cells.tabulate(draft.request.table), demands.nodes
    named = np.where(kept, cells.find(nodes), -1)
    summed = np.flatnonzero(kept & (named < 0))
    named[summed] = cells.size + np.arange(len(summed))
    matrix = sparse.vstack([sparse.eye_array(cells.size, dtype=np.int64), cells.sums(nodes[summed])], format="csr")
    values = np.concatenate([counts, demands.values[summed]])
    combined = demands.combinations
    combined = sparse.csr_array(
        (combined.data, named[combined.indices], combined.indptr), (combined.shape[0], len(values))
    )
    first_combination, first_slack = len(values), len(values) + combined.shape[0]
    matrix = sparse.vstack([matrix, combined @ matrix, cells.slacks], format="csr")
    values = np.concatenate([values, combined @ values, cells.slacks @ counts])

    figures, numbers = named[: len(draft.nodes)], np.concatenate([named, np.arange(first_combination, first_slack)])

    def spread(entries: np.ndarray, elsewhere: int) -> np.ndarray:
        by_item = np.full(len(values), elsewhere, dtype=entries.dtype)
        by_item[figures[figures >= 0]] = entries[figures >= 0]
        return by_item

    lower, upper = spread(np.minimum(draft.values, draft.request.least_hidden), 0), np.full(len(values), INFINITY)
    lower[values < lower] = draft.request.least_hidden  # a negative sum that is no figure
    lower[first_combination:first_slack] = -INFINITY
    if known is not None:
        np.maximum.at(lower, named[demands.known], known.lower)
        np.minimum.at(upper, named[demands.known], known.upper)
    needs, informed = replace(demands.needs, items=numbers[demands.needs.items]), outsider.limits(draft)
    equations = Equations(np.arange(cells.size), matrix, cells.ties(), _lines(draft, figures, len(values)))
    problem = Problem(
        equations,
        values,
        lower,
        upper,
        costs=spread(terms.costs, 0),
        hidden=spread(draft.hidden, True),
        stay=spread(terms.stay, False),
        needs=needs,
        whole=draft.request.decimals is None,
        owners=_owners(draft, cells, spread(terms.owners, NOBODY)),
        informed=(spread(informed[0], -INFINITY), spread(informed[1], INFINITY)),
        cutter=cells.cutter() if isinstance(cells, CliqueCells) else cells.cutter(demands.homes()),
        partial=isinstance(cells, SwapCells),
    )
    return Model(problem, cells, figures, demands, named, first_combination)


def carried(moves: sparse.csr_array, earlier: Cells, cells: Cells) -> sparse.csr_array:
    """Return moves on the cells of an earlier model as moves on those of a later one."""
    if isinstance(earlier, SwapCells):
        places = cells.find(earlier.cells)
    else:
        places = np.concatenate([np.arange(earlier.cliques.size), cells.find(earlier.behind)])
    return sparse.csr_array((moves.data, places[moves.indices], moves.indptr), shape=(moves.shape[0], cells.size))


def _cells_for(draft: Draft, demands: Demands, earlier: Cells | None) -> tuple[Cells, Demands, Mask]:
    """Return the cells, the demands that are not met outright, and a mark on the nodes that become items."""
    cliques, table, nodes, needs = draft.cliques, draft.request.table, demands.nodes, demands.needs
    if not cliques.joined:
        family = tuple(axes_of(draft.variables, margin) for margin in draft.sheets)
        before = earlier.cells if isinstance(earlier, SwapCells) else nodes[:0]
        return SwapCells.around(table, family, demands.homes(), before), demands, np.ones(len(nodes), dtype=bool)
    held = cliques.homes(nodes) >= 0
    if held.all():
        return CliqueCells(cliques, nodes[:0]), demands, held
    # Most cells behind the cliques have room enough while every clique holds still.
    every = CliqueCells(cliques, nodes[~held])
    slacks = (every.slacks @ every.tabulate(table)).reshape(-1, len(every.behind))
    down, up = np.zeros((2, len(nodes) + demands.combinations.shape[0]), dtype=np.int64)
    down[np.flatnonzero(~held)], up[np.flatnonzero(~held)] = (
        np.minimum(slacks[-1], demands.values[~held]),
        slacks[:-1].min(axis=0),
    )
    met = ((needs.falls > 0) & (needs.falls <= down[needs.items])) | (
        (needs.rises > 0) & (needs.rises <= up[needs.items])
    )
    wanted = np.concatenate([needs.items[~met], demands.combinations.indices])
    kept = held | np.isin(np.arange(len(nodes)), wanted)
    return CliqueCells(cliques, nodes[kept & ~held]), replace(demands, needs=needs[~met]), kept


def _owners(draft: Draft, cells: Cells, owners: Integers) -> Integers:
    """People know their own cells, printed or not."""
    table, lone = draft.request.table, np.unique(owners[owners != NOBODY])
    if draft.request.contributions is None and len(lone):
        numbers = np.zeros(table.counts.size, dtype=np.int64)
        numbers[lone] = lone + 1
        own = cells.tabulate(replace(table, counts=numbers.reshape(table.counts.shape)))
        alone = np.flatnonzero((cells.tabulate(table) == 1) & (own > 0))
        owners[alone] = own[alone] - 1
    return owners


def _lines(draft: Draft, figures: Integers, size: int) -> sparse.csr_array:
    totals, parts = line_sums(draft)
    parts = sparse.csr_array((parts.data, figures[parts.indices], parts.indptr), shape=(len(totals), size))
    return parts - sparse.csr_array((np.ones_like(totals), (np.arange(len(totals)), figures[totals])), parts.shape)
