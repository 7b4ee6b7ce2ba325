"""Small releases whose arguments are known."""

from contextlib import ExitStack
from dataclasses import replace
from unittest.mock import patch

import numpy as np
from auditing.linked_releases import FAMILIES, random_linked
from bounds.oracles import covering, every_table
from printed_files import csv
from scipy import sparse

import disclosure
from disclosure.auditing import Settings, audit_release
from disclosure.encoding import junction
from disclosure.tables import limits
from disclosure.tables.release import Figures, Ratios, Relations, Release
from disclosure.tables.variables import Variable

HIDDEN = "ward,count a,20 b,* c,* d,* Total,23"
ROUTES = ["within the limit", "past the limit", "interwoven"]
_CYCLES = (3, 4, 6)


def audit_linked(seed, route, change=lambda release: release, most_cells=None, **options):
    """Return a small linked release with its cubes, and its audit on cliques."""
    if route == "interwoven":
        seed = seed * len(FAMILIES) + _CYCLES[seed // 2 % len(_CYCLES)]
    past = route == "past the limit" or (route == "interwoven" and seed % 2 == 1)
    cells = int(np.prod(FAMILIES[seed % len(FAMILIES)][0]))
    with ExitStack() as patches:
        sizes = ["_SMALL_CUBE", "_WORTH_CUTTING"]
        for name in [*sizes, "_LARGEST_CUBE", "_LARGEST_CLIQUE"] if route == "interwoven" else sizes:
            patches.enter_context(patch.object(junction, name, 0))
        patches.enter_context(patch.object(limits, "MAX_CELLS", most_cells or cells - 1 if past else 10**6))
        for place in ("disclosure.tables.release", "disclosure.auditing.policy"):
            patches.enter_context(patch(f"{place}.check_shape", lambda sizes: None))
        case = random_linked(seed, listed=past)
        return case, audit_release(change(case.release), Settings.of(options))


def percentages(parts, wholes, percents):
    """Return whole percentages of these nodes."""
    percents, texts = np.array(percents), tuple(f"{percent}%" for percent in percents)
    scales = np.full(len(texts), 200)
    return Ratios(np.array(parts), np.array(wholes), 2 * percents - 1, 2 * percents + 1, scales, texts, texts)


def with_random_ratios(release, random):
    """Add percentages of some figures in others, which one table that fits has."""
    table = every_table(release)[-1] if release.truth is None else release.truth
    nodes = release.figures.nodes
    values = covering(release.variables, nodes) @ table
    if not values.any():
        return release
    parts, wholes = random.integers(len(nodes), size=2), random.choice(np.flatnonzero(values), size=2)
    percents = np.rint(100 * values[parts] / values[wholes]).astype(int)
    return replace(release, margins=None, ratios=percentages(nodes[parts], nodes[wholes], percents))


def audit_text(rows, **options):
    """Audit a published table whose rows are parted by spaces."""
    return disclosure.audit_published(csv(rows.replace(" ", "\n")), **options)


def with_equations(matrix, rhs, lower=0, upper=20):
    size = len(matrix[0])
    figures = Figures(np.arange(size)[:, None], np.broadcast_to(lower, size), np.broadcast_to(upper, size))
    relations = Relations(sparse.csr_array(np.array(matrix)), np.array(rhs))
    return Release((Variable("cell", tuple(range(size))),), figures, relations=relations)


# Cell 0 is twice cell 1 and also twice cell 2 plus cell 3. So cell 3 is even, which no sum of the equations shows.
PARITY = with_equations([[1, -2, 0, 0], [1, 0, -2, -1]], [0, 0], upper=[20, 20, 20, 1])
SIGNED = with_equations([[1, 1, -1]], [0], lower=[-5, 2, 1], upper=[5, 3, 1])
