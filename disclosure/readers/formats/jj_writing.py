"""A release as a JJ file, for tau-Argus and sdcTable."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
import pandas as pd
from scipy import sparse

from disclosure.errors import CHOOSE, InputError, Remedy
from disclosure.readers.text.amounts import Scale
from disclosure.tables.arrays import Integers
from disclosure.tables.limits import MAX_CELLS, past_limit
from disclosure.tables.publication import Kind, Publication, release_of
from disclosure.tables.release import INFINITY, Figures, Release, sum_matrix
from disclosure.tables.variables import Variable

# The format has no word for infinity. This is past what our reader takes for a bound, and other solvers accept it.
_NO_BOUND = "1e+15"


def true_values(subject: Release | Publication) -> Integers:
    release = release_of(subject)
    if past_limit(release.size):
        raise InputError(
            f"A JJ file lists every cell, and this cube has more than {MAX_CELLS:,}. Choose another format."
        )
    if release.ratios is not None or release.gaps is not None:
        raise InputError(
            "A JJ file cannot hold what percentages, rates or a p-table tell, so it would seem safer than these files. "
            "Choose another format."
        )
    truth = release.truth
    if truth is None:
        raise InputError(
            "A JJ file holds the true value of every cell, and these files give no such table that adds up.",
            Remedy("Audit the file of true values, with", margins=CHOOSE),
            Remedy("or with", status=CHOOSE, hidden=CHOOSE),
        )
    return truth


def write_jj(subject: Release | Publication, stream: BinaryIO) -> None:
    """Write the cells in the release's order, then a cell and a relation for each sum.

    Each range that an outsider knows becomes `lb` and `ub`, so the file allows the same tables as the release.
    """
    release, truth = release_of(subject), true_values(subject)
    given = release.given
    cells, sums = _cells_of(release, given)
    parts = sum_matrix(release.variables, sums)
    values = np.concatenate([truth, parts @ truth])
    lower, upper = np.full(len(values), -INFINITY), np.full(len(values), INFINITY)
    np.maximum.at(lower, cells, given.lower)
    np.minimum.at(upper, cells, given.upper)
    lower[np.bincount(cells, minlength=len(values)) == 0] = 0
    status, levels = _statuses(subject, release, cells[: len(release.figures)], len(values))
    # Other tools may go on to hide a published cell, so its bounds say only what anyone knows.
    lower = np.where(status == "s", np.where(values < 0, -INFINITY, 0), lower)
    upper = np.where(status == "s", INFINITY, upper)
    scale = Scale(release.decimals or 0)
    numbers = [_texts(units, scale) for units in (values, lower, upper, *levels)]
    columns = [np.arange(len(values)), numbers[0], np.ones(len(values), dtype=np.int8), status, *numbers[1:]]
    stream.write(f"0\n{len(values)}\n".encode())
    pd.DataFrame(dict(enumerate(columns))).to_csv(stream, sep=" ", header=False, index=False, lineterminator="\n")
    stream.writelines(line.encode() for line in _relations(release, sums, parts, scale))


def _cells_of(release: Release, figures: Figures) -> tuple[Integers, Integers]:
    """Return the JJ cell of each figure, and the nodes of the distinct sums."""
    inner = (figures.nodes < release.shape).all(axis=1)
    cells = np.empty(len(figures), dtype=np.int64)
    cells[inner] = np.ravel_multi_index(tuple(figures.nodes[inner].T), release.shape)
    sums, places = np.unique(figures.nodes[~inner], axis=0, return_inverse=True)
    cells[~inner] = release.size + places.ravel()
    return cells, sums


def _statuses(
    subject: Release | Publication, release: Release, cells: Integers, size: int
) -> tuple[np.ndarray, Integers]:
    """Return each cell's status and its three levels. Where nothing is named primary, everything hidden is."""
    exact = release.figures.exact
    veiled, primary = ~exact, np.zeros_like(exact)
    if isinstance(subject, Publication):
        veiled = np.isin(subject.kinds, (Kind.HIDDEN, Kind.ROUNDED))
        primary = subject.primary & veiled
    status = np.full(size, "m")
    status[: release.size] = "m" if primary.any() else "u"
    status[cells[~exact]] = "m"
    status[cells[exact]] = "s"
    status[cells[veiled]] = "m"
    guarded = primary if primary.any() else veiled
    status[cells[guarded]] = "u"
    levels = np.zeros((3, size), dtype=np.int64)
    if isinstance(subject, Publication) and (stated := subject.protection) is not None:
        for level, own in zip(levels, (stated.lower, stated.upper, stated.sliding), strict=True):
            np.maximum.at(level, cells[guarded], own[guarded])
    return status, levels


def _texts(units: Integers, scale: Scale) -> np.ndarray:
    distinct, codes = np.unique(units, return_inverse=True)
    endless = {INFINITY: _NO_BOUND, -INFINITY: f"-{_NO_BOUND}"}
    return np.array([endless.get(n) or scale.text(n) for n in distinct.tolist()], dtype=object)[codes]


def _parts_of(variable: Variable) -> dict[int, list[int]]:
    """Split each group, and the total, into the largest nodes below it."""
    groups = dict(enumerate(map(frozenset, [*variable.groups.values(), range(variable.size)]), variable.size))
    above: list[list[int]] = [[] for _ in range(variable.size)]
    parts: dict[int, list[int]] = {}
    # Only nodes that are already split can be parts, so no node is defined through itself.
    for node in sorted(groups, key=lambda node: len(groups[node])):
        left, parts[node] = set(groups[node]), []
        for category in sorted(groups[node]):
            if category in left:
                part = next((other for other in reversed(above[category]) if groups[other] <= left), category)
                left -= groups.get(part, {category})
                parts[node].append(part)
            above[category].append(node)
    return parts


def _terms(release: Release, sums: Integers, inner: sparse.csr_array) -> Iterator[list[int]]:
    """Yield the fewest cells that make up each sum. Other tools fail on long relations, and lose digits in them."""
    parts = [_parts_of(variable) for variable in release.variables]
    cells = {tuple(nodes): cell for cell, nodes in enumerate(sums.tolist(), release.size)}
    for row, nodes in enumerate(cells):
        ways = [inner.indices[inner.indptr[row] : inner.indptr[row + 1]].tolist()]
        for axis, node in enumerate(nodes):
            keys = [(*nodes[:axis], part, *nodes[axis + 1 :]) for part in parts[axis].get(node, ())]
            if keys and all(key in cells for key in keys):
                ways.append([cells[key] for key in keys])
        yield min(ways, key=len)


def _relations(release: Release, sums: Integers, inner: sparse.csr_array, scale: Scale) -> Iterator[str]:
    listed = release.relations
    yield f"{len(sums) + (0 if listed is None else len(listed.rhs))}\n"
    for total, cells in enumerate(_terms(release, sums, inner), release.size):
        yield f"0 {len(cells) + 1} : {total} (-1) {' (1) '.join(map(str, cells))} (1)\n"
    if listed is not None:
        for row, rhs in enumerate(listed.rhs.tolist()):
            own = slice(*listed.matrix.indptr[row : row + 2])
            terms = [f"{i} ({c})" for i, c in zip(listed.matrix.indices[own], listed.matrix.data[own], strict=True)]
            yield f"{scale.text(rhs)} {len(terms)} : {' '.join(terms)}\n"
