"""From a release to its program. A cell is a variable, and so is each sum that is known only within a range."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse

from disclosure.encoding.program import Program
from disclosure.encoding.route import Route, choose_route, second_layout
from disclosure.encoding.sums import merge_figures, single_cells
from disclosure.errors import CHOOSE, InputError, Note, Remedy
from disclosure.tables.release import INFINITY, Figures, Release, scaled_ends, sum_matrix
from disclosure.tables.table import Integers, describe

# Real bounds are fractions with small denominators, which these grids hold exactly.
_GRIDS = (60, 12, 6, 2, 1)
_LARGEST_ON_GRID = 2**44


@dataclass(frozen=True, eq=False)
class Encoding:
    """A release as a program, whose first variables are the cells in the release's order."""

    release: Release
    program: Program
    route: Route
    reason: str
    long_axis: int | None
    # For each of the release's figures and then of its prior knowledge: its variable and its equation, or -1.
    # A single cell has no equation, and an exact sum mostly no variable. Rows of `relations` come last.
    figure_variables: Integers
    figure_rows: Integers
    grid: int  # the program's units in one of the release's

    @property
    def unit(self) -> int:
        """The program's value for 1: a person, or one unit of an amount."""
        return int(self.grid * 10 ** (self.release.decimals or 0))

    def nfold(self) -> tuple[Integers, Integers, Integers]:
        """Return `(A1, A2, b)`. `b` is the right side of A1's rows, then of A2's in each layer, as in Onn's 6.3."""
        layout = self.program.layout
        if layout is None:
            raise InputError(f'This audit has no n-fold encoding. {self.reason} To force one, use engine="nfold".')
        return layout.a1.toarray(), layout.a2.toarray(), np.concatenate([layout.linking, layout.own.ravel()])


def encode(release: Release, engine: str = "auto", layer: str | None = None) -> Encoding:
    """Return the program of a release, laid out for the route that suits it."""
    given = release.given
    sums, places = merge_figures(release.variables, given)
    choice = choose_route(release, sums, engine, layer)
    laid_out = np.zeros(0, dtype=np.int64)
    if choice.layering is not None and len(nodes := choice.layering.nodes()):
        unpublished = Figures(nodes, np.full(len(nodes), -INFINITY), np.full(len(nodes), INFINITY))
        sums, places = merge_figures(release.variables, Figures.join([given, unpublished]))
        places, laid_out = places[: len(given)], places[len(given) :]
    program, variables, rows = _equations(release, sums, laid_out)
    if release.truth is not None:
        program = replace(program, solution=_true_solution(release, program, sums, variables, rows))
    grid = 1 if release.decimals is None else _finest_grid(program)
    layout = None if choice.layering is None else choice.layering.layout(variables[laid_out])
    program = _scaled(replace(program, layout=layout, junction=choice.junction), grid)
    long_axis = None if choice.layering is None else choice.layering.axis
    if long_axis is not None and program.integral and program.size == release.size:
        program = replace(program, recut=partial(second_layout, release, sums, long_axis))
    return Encoding(release, program, choice.route, choice.reason, long_axis, variables[places], rows[places], grid)


def _equations(release: Release, sums: Figures, laid_out: Integers) -> tuple[Program, Integers, Integers]:
    """Return the program, and the variable and the row of each sum."""
    single = single_cells(release.variables, sums.nodes)
    loose = ~single & ~sums.exact
    loose[laid_out] = True
    variables, rows = np.full(len(sums), -1), np.full(len(sums), -1)
    variables[single] = np.ravel_multi_index(tuple(sums.nodes[single].T), release.shape)
    variables[loose] = release.size + np.arange(loose.sum())
    rows[~single] = np.arange((~single).sum())
    size = release.size + int(loose.sum())

    lower, upper = np.zeros(size, dtype=np.int64), np.full(size, INFINITY)
    lower[variables[single | loose]] = sums.lower[single | loose]
    upper[variables[single | loose]] = sums.upper[single | loose]
    if not (lower[: release.size] < 0).any():
        np.maximum(lower, 0, out=lower)

    matrix, rhs = sum_matrix(release.variables, sums.nodes[~single]), np.where(loose, 0, sums.lower)[~single]
    if loose.any():
        matrix.resize(matrix.shape[0], size)
        matrix = matrix - sparse.csr_array(
            (np.ones(loose.sum(), np.int64), (rows[loose], variables[loose])), matrix.shape
        )
    if release.relations is not None:
        listed = sparse.csr_array(release.relations.matrix, copy=True)
        listed.resize(listed.shape[0], size)
        listed.sum_duplicates()
        listed.eliminate_zeros()
        matrix, rhs = sparse.vstack([matrix, listed], format="csr"), np.concatenate([rhs, release.relations.rhs])
    return Program(matrix, rhs, lower, upper, integral=release.decimals is None), variables, rows


def _true_solution(release: Release, program: Program, sums: Figures, variables: Integers, rows: Integers) -> Integers:
    assert release.truth is not None
    x = np.zeros(program.size, dtype=np.int64)
    x[: release.size] = release.truth
    values = np.empty(len(sums), dtype=np.int64)
    values[rows >= 0] = (program.matrix @ x)[rows[rows >= 0]]
    values[rows < 0] = x[variables[rows < 0]]
    if len(wrong := np.flatnonzero((values < sums.lower) | (values > sums.upper))):
        raise InputError(_misfit(release, sums[wrong[:1]], int(values[wrong[0]])))
    x[variables[variables >= 0]] = values[variables >= 0]
    if not program.fits(x):
        raise InputError("The true values do not satisfy the file's own equations. Check that they add up.")
    return x


def _misfit(release: Release, figure: Figures, value: int) -> str:
    def shown(units: int) -> str:
        return f"{units / 10**release.decimals:.{release.decimals}f}" if release.decimals else str(units)

    place = describe(release.variables, figure.nodes[0])
    limit = f"at least {shown(figure.lower[0])}" if value < figure.lower[0] else f"at most {shown(figure.upper[0])}"
    return Note(
        f"An outsider is said to know that {place} is {limit}, but its true value is {shown(value)}.",
        Remedy("Correct the table, or the prior knowledge given to", known=CHOOSE),
    )


def _finest_grid(program: Program) -> int:
    numbers = np.abs(np.concatenate([program.rhs, program.lower, program.upper]))
    largest = int(numbers[numbers < INFINITY].max(initial=0))
    return next((grid for grid in _GRIDS if largest * grid <= _LARGEST_ON_GRID), 1)


def _scaled(program: Program, grid: int) -> Program:
    if grid == 1:
        return program
    lower, upper = scaled_ends(program.lower, grid), scaled_ends(program.upper, grid)
    solution = None if program.solution is None else program.solution * grid
    if (layout := program.layout) is not None:
        layout = replace(layout, linking=layout.linking * grid, own=layout.own * grid)
    return replace(program, rhs=program.rhs * grid, lower=lower, upper=upper, solution=solution, layout=layout)
