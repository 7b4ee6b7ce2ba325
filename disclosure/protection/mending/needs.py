"""What an audit found in a draft, restated as distances by which items must be able to move."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from disclosure.auditing import Result
from disclosure.protection.mending.model import Model
from disclosure.protection.refusals import Impossible
from disclosure.protection.suppression import Needs
from disclosure.rules import Verdict
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY
from disclosure.tables.variables import describe


@dataclass(frozen=True, eq=False)
class Wanted:
    """A need's item counts the model's items and then the `extras`, which are rows over those."""

    needs: Needs
    extras: sparse.csr_array

    @staticmethod
    def of(model: Model, needs: Needs | None = None) -> "Wanted":
        needs = Needs.of(model.figures[:0], 0, 0) if needs is None else needs
        return Wanted(needs, sparse.csr_array((0, len(model.values)), dtype=np.int64))

    def __add__(self, other: "Wanted") -> "Wanted":
        own = other.needs
        items = np.where(own.items >= self.extras.shape[1], own.items + self.extras.shape[0], own.items)
        parts = [self.needs, Needs(items, own.falls, own.rises, own.informed, own.guarded)]
        needs = Needs.join(parts) if len(own) else self.needs
        return Wanted(needs, sparse.vstack([self.extras, other.extras], format="csr"))


def wanted_by(audit: Result, model: Model) -> Wanted:
    return Wanted.of(model, _of_rows(audit, model)) + _of_sums(audit, model) + _of_groups(audit, model)


def _of_rows(audit: Result, model: Model) -> Needs:
    """A small count must be able to be zero or not small, or else all that its mark admits. Any other must move."""
    rows = np.flatnonzero(audit.rows.findings)
    items = _items(model, audit.rows.keys.nodes(rows))
    values, demands, grid = model.values[items], audit.behind.demands[rows], model.encoding.grid

    def rescaled(ends: Integers) -> Integers:
        own = audit.encoding.grid
        return ends if own == grid else np.where(np.abs(ends) < INFINITY, -(-ends // own) * grid, ends)

    mark, reach, width, telling = map(rescaled, (demands.mark, demands.reach, demands.width, demands.telling))
    down, up = values - np.maximum(mark[0], np.minimum(values, 0)), mark[1] - values
    threshold = model.given.threshold
    small = (values >= 1) & (values < threshold) & model.given.counts
    falls = np.where(mark[0] <= 0, values, 0)
    rises = np.where(mark[1] >= threshold, threshold - values, 0)
    filled = (small & (falls == 0) & (rises == 0)) | (mark[1] - mark[0] <= telling)
    moving = ~small & ((values != 0) | (audit.rows.verdicts[rows] != Verdict.EXPOSED_ZERO))
    width = np.where(filled, width, np.maximum(width, telling + 1))
    levels = np.stack([np.maximum(values - reach[0], 0), np.maximum(reach[1] - values, 0), width])
    parts = [
        Needs.of(items[small], falls[small], rises[small]),
        Needs.of(items[small], 1, 1, informed=model.given.informed),
        Needs.of(items[filled], down[filled], 0),
        Needs.of(items[filled], 0, up[filled]),
        Needs.of(items[moving & ~levels.any(axis=0)], grid, grid),
        Needs.of_levels(items, levels, down, up) if len(items) else Needs.of(items, 0, 0),
    ]
    return Needs.join(parts) if sum(map(len, parts)) else parts[0]


def _of_sums(audit: Result, model: Model) -> Wanted:
    """A small sum must be able to be zero or not small."""
    sums = audit.sums
    if not (sums.are_findings and len(sums)):
        return Wanted.of(model)
    items = _items(model, sums.cells)
    extras = sparse.csr_array((np.ones_like(items), items, sums.cell_starts), (len(sums), len(model.values)))
    values = extras @ model.values
    small = np.flatnonzero((values >= 1) & (values < model.given.threshold))
    needs = Needs.of(len(model.values) + small, values[small], model.given.threshold - values[small])
    return Wanted(needs, extras)


def _of_groups(audit: Result, model: Model) -> Wanted:
    """The rest of a disclosed group must be able to hold somebody."""
    groups, cliques = audit.groups, model.encoding.cliques
    if not len(groups):
        return Wanted.of(model)
    wholes = groups.nodes.copy()
    wholes[np.arange(len(groups)), groups.axes] = np.array([one.total for one in cliques.variables])[groups.axes]
    homes = cliques.homes(groups.nodes)
    extras = sparse.csr_array(cliques.sum_matrix(wholes, homes) - cliques.sum_matrix(groups.nodes, homes))
    extras.eliminate_zeros()
    extras.resize(len(groups), len(model.values))
    return Wanted(Needs.of(len(model.values) + np.flatnonzero(np.diff(extras.indptr)), 0, 1), extras)


def _items(model: Model, nodes: Integers) -> Integers:
    items = model.items(nodes)
    if (items < 0).any():
        cell = describe(model.encoding.release.variables, nodes[np.argmax(items < 0)])
        raise Impossible(
            f"The tables together give away {cell}, which none of them holds, and they are too large to mend as one. "
            "Protect the records behind them."
        )
    return items
