"""Whom a suppressed release must withstand.

The *basic* outsider has the files, the marks and the prior knowledge. The *informed* one also

- takes a printed total less its printed parts as one more figure, to which the primary rules apply;
- knows that a label taken from records stands for at least one person; and
- knows which hidden counts are zero, and so that the others are not.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from disclosure.protection.additivity import finest_sums, line_sums
from disclosure.protection.draft import Draft
from disclosure.protection.primary import shortfalls, small_counts
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY, Figures


def is_informed(draft: Draft) -> bool:
    return draft.request.choices.outsider == "informed"


def in_words(draft: Draft) -> str:
    if not is_informed(draft):
        return "The release withstands the basic outsider, who neither adds up hidden figures nor knows which are zero."
    knowledge = " and knows which of them are zero" if draft.request.decimals is None else ""
    labels = ", and that each label stands for somebody" if _labels(draft).any() else ""
    return f"The release withstands the informed outsider, who adds up hidden figures{knowledge}{labels}."


def prior_knowledge(draft: Draft) -> Figures | None:
    """Return what the user says that outsiders know, and what the labels tell."""
    known, nodes = draft.request.known, draft.nodes[_labels(draft)]
    labels = Figures(nodes, np.ones(len(nodes), dtype=np.int64), np.full(len(nodes), INFINITY))
    if not len(labels):
        return known
    return labels if known is None else Figures.join([known, labels])


def with_reachable_levels(draft: Draft) -> Draft:
    """No level reaches below the one person that a label stands for."""
    levels = draft.levels.copy()
    levels[0] = np.where(_labels(draft), np.minimum(levels[0], draft.values - 1), levels[0])
    return replace(draft, levels=levels)


def pinnable(draft: Draft) -> Mask:
    """Mark the hidden counts that must still be able to move within the `limits`."""
    return draft.hidden & small_counts(draft) & (is_informed(draft) and draft.request.decimals is None)


def limits(draft: Draft) -> tuple[Integers, Integers]:
    """Return what somebody who knows the zeros of the files knows of each figure."""
    return (draft.values > 0).astype(np.int64), np.where(draft.values > 0, INFINITY, 0)


def telling_sums(draft: Draft) -> sparse.csr_array:
    """Return the hidden parts of each printed total that together break a primary rule, a row each."""
    if not is_informed(draft):
        return sparse.csr_array((0, len(draft.nodes)), dtype=np.int64)
    found = []
    for totals, parts in (line_sums(draft), finest_sums(draft)):
        parts = parts[np.flatnonzero(~draft.hidden[totals])]
        parts.data = parts.data * draft.hidden[parts.indices]
        parts.eliminate_zeros()
        parts = parts[np.flatnonzero(np.diff(parts.indptr))]
        found.append(parts[np.flatnonzero(shortfalls(draft, parts))])
    return _distinct(sparse.vstack(found, format="csr"))


def sums_at_risk(draft: Draft, more: sparse.csr_array) -> tuple[sparse.csr_array, Integers]:
    """Return the telling sums of a draft and these others, and how far each must be able to rise.

    If such a sum can rise by its shortfall, either the total is hidden, or further hidden parts hold that much.
    """
    sums = _distinct(sparse.vstack([telling_sums(draft), more], format="csr"))
    return sums, shortfalls(draft, sums)


def _labels(draft: Draft) -> Mask:
    """Mark the totals of single categories that outsiders know not to be zero."""
    request = draft.request
    if not (is_informed(draft) and request.settings.records and request.decimals is None and draft.hidden.any()):
        return np.zeros(len(draft.nodes), dtype=bool)
    split = (draft.nodes != [variable.total for variable in draft.variables]).sum(axis=1)
    return np.asarray((split <= 1) & (draft.values > 0))


def _distinct(sets: sparse.csr_array) -> sparse.csr_array:
    """Rows are told apart by two random sums of 40 bits, and a set that is lost shows up in the next round."""
    keys = (
        sets @ np.random.default_rng(0).integers(2**40, size=(sets.shape[1], 2)) if sets.shape[0] else np.zeros((0, 2))
    )
    _, places = np.unique(keys, axis=0, return_index=True)
    return sets[np.sort(places)]
