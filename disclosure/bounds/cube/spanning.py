"""Bounds on everybody in some figures, which may split variables that no clique has together."""

import math
from dataclasses import replace

import numpy as np

from disclosure.bounds.control import Control
from disclosure.bounds.cube.closed_form import JoinedCells
from disclosure.bounds.ledger import LOWER, UPPER, Ledger
from disclosure.bounds.solve import find_bounds
from disclosure.bounds.sums import bound_sum
from disclosure.encoding import Encoding, encode
from disclosure.tables.arrays import Integers
from disclosure.tables.joining import join
from disclosure.tables.limits import past_limit
from disclosure.tables.nodes import kept_axes

# Past the limit on cells, the release is encoded again for a question only if its variables span no more cells.
_LARGEST_ASKED = 100_000
_CELLS_TRIED = 8


def bound_figures(encoding: Encoding, ledger: Ledger, nodes: Integers, control: Control) -> tuple[list[int], list[int]]:
    """Return the proved and the attained interval. A cell that several figures cover counts once."""
    cliques = encoding.cliques
    if cliques.joined and not cliques.whole and len(nodes) == 1 and (nodes < encoding.release.shape).all():
        cell = JoinedCells(encoding, ledger.under(control), nodes)
        cell.bound()
        return cell.proved[:, 0].tolist(), cell.attained[:, 0].tolist()
    encoding, ledger, home = holding(encoding, ledger, nodes, control)
    if home is None:
        return _from_shadows(encoding, ledger, nodes, control)
    assert ledger.base is not None
    weights = weights_of(encoding, nodes, home)
    found = bound_sum(ledger, weights, control)
    return found.proved, found.attained if encoding.cliques.joined else [int(weights @ ledger.base)] * 2


def holding(
    encoding: Encoding, ledger: Ledger, nodes: Integers, control: Control
) -> tuple[Encoding, Ledger, int | None]:
    """Return an encoding with a clique that holds all these figures, its ledger, and that clique, if any can."""
    release = encoding.release
    split = kept_axes(release.variables, nodes)[0].any(axis=0)
    corner = np.where(split, 0, [variable.total for variable in release.variables])[None, :]
    home = int(encoding.cliques.homes(corner)[0])
    axes = tuple(np.flatnonzero(split).tolist())
    affordable = not past_limit(release.size) or math.prod(encoding.cliques.shape(axes)) <= _LARGEST_ASKED
    if home >= 0 or not affordable or not encoding.cliques.joined:
        return encoding, ledger, home if home >= 0 else None
    wider = encode(release, asked=(axes,), settled=encoding.settled)
    if not wider.cliques.joined:
        return encoding, ledger, None
    program = wider.program
    if program.solution is None:
        assert ledger.base is not None
        cells = wider.cliques.tabulate(join(encoding.cliques, ledger.base))
        program = replace(program, solution=wider.solution_of(cells))
    started = find_bounds(program, control, wanted=np.zeros(program.size, dtype=bool))
    return wider, started, int(wider.cliques.homes(corner)[0])


def weights_of(encoding: Encoding, nodes: Integers, home: int) -> Integers:
    weights = np.zeros(encoding.program.size, dtype=np.int64)
    weights[encoding.cliques.sum_matrix(nodes, np.full(len(nodes), home)).indices] = 1
    return weights


def _from_shadows(encoding: Encoding, ledger: Ledger, nodes: Integers, control: Control) -> tuple[list[int], list[int]]:
    """The figures hold no more than their *shadow* in any clique: the cells there that they touch."""
    cliques, truth = encoding.cliques, encoding.release.table
    assert ledger.base is not None
    uppers = []
    for home, margin in enumerate(cliques.margins):
        shadow = np.tile([variable.total for variable in cliques.variables], (len(nodes), 1))
        shadow[:, margin] = nodes[:, margin]
        uppers.append(bound_sum(ledger, weights_of(encoding, shadow, home), control).proved[UPPER])
    tables = [] if truth is None else [truth.listed().times(encoding.grid)]
    for figure in nodes[:_CELLS_TRIED].tolist() if cliques.joined else ():
        cell = np.array([variable.below(node)[0] for variable, node in zip(cliques.variables, figure, strict=True)])
        tables += [join(cliques, ledger.base, cell, most=side == UPPER) for side in (LOWER, UPPER)]
    values = [int(table.counts[table.covered(nodes)].sum()) for table in tables]
    return [0, min(uppers)], [min(values), max(values)]
