"""Figures that no file prints, but that need protection levels or may be negative."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from disclosure.errors import CHOOSE, Remedy
from disclosure.protection.draft import Draft
from disclosure.protection.refusals import Impossible
from disclosure.tables.arrays import Integers
from disclosure.tables.nodes import distinct_rows, locate
from disclosure.tables.release import values_at
from disclosure.tables.variables import describe

_MOST_INNER_CELLS = 200_000


def unprinted_figures(drafts: Sequence[Draft]) -> Integers:
    """Return the figures that no file prints and that may be primary: inner cells, and those with such a status.

    Interwoven tables, and very many cells, have only the audit's rule that none can be worked out.
    """
    first, found = drafts[0], [drafts[0].nodes[:0]]
    stated = first.request.stated
    if first.request.contributions is None and stated is None:
        return found[0]
    for draft in drafts:
        cells = draft.request.table.listed().cells
        assert cells is not None
        within_reach = first.cliques.joined and (first.cliques.whole or len(cells) <= _MOST_INNER_CELLS)
        if draft.request.signed or (within_reach and draft.request.contributions is not None):
            found.append(cells.astype(np.int64))
    if stated is not None:
        found.append(stated.nodes[stated.primary])
    nodes, _ = distinct_rows(np.concatenate(found))
    nodes = nodes[locate(nodes, first.nodes) < 0]
    inner = (nodes < first.request.table.shape).all(axis=1)
    # Interwoven tables hold no unprinted figure. Others hold any inner cell, and the sums within their cliques.
    beyond = ~inner & (first.cliques.homes(nodes) < 0) if first.cliques.joined else np.ones(len(nodes), dtype=bool)
    if beyond.any() and not first.request.signed:
        raise Impossible(
            f"{describe(first.variables, nodes[np.argmax(beyond)])} is primary by its status, but lies across too many "
            "of the margins to be protected unless it is in one.",
            Remedy("Add its variables as one more of the", margins=CHOOSE),
        )
    return nodes


def with_figures(draft: Draft, nodes: Integers) -> Draft:
    if not len(nodes):
        return draft
    table, more = draft.request.table, (0, len(nodes))
    listing = table.listed()
    inner = np.asarray((nodes < table.shape).all(axis=1))
    assert listing.cells is not None
    added = np.zeros(len(nodes), dtype=np.int64)
    added[inner] = np.append(listing.counts, 0)[locate(nodes[inner], listing.cells)]
    added[~inner] = values_at(table, nodes[~inner])
    values = np.concatenate([draft.values, added])
    return replace(
        draft,
        nodes=np.concatenate([draft.nodes, nodes]),
        values=values,
        shown=values,
        hidden=np.pad(draft.hidden, more),
        reasons=np.pad(draft.reasons, more),
        levels=np.pad(draft.levels, ((0, 0), more)),
    )
