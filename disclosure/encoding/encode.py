"""From a release to its program. A cell is a variable, and so is each sum that is known only within a range."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse

from disclosure.encoding.junction import find_cliques
from disclosure.encoding.nesting import nest
from disclosure.encoding.program import Program
from disclosure.encoding.ratios import LARGEST_PRODUCT, check_truth, find_rows, terms_of, with_rows
from disclosure.encoding.route import Route, choose_route, second_layout
from disclosure.encoding.sums import merge_figures
from disclosure.errors import CHOOSE, InputError, Note, Remedy
from disclosure.tables.arrays import Integers
from disclosure.tables.cliques import Cliques
from disclosure.tables.margins import Family
from disclosure.tables.release import INFINITY, Figures, Release, scaled_ends
from disclosure.tables.variables import describe

# Real bounds are fractions with small denominators, which these grids hold exactly.
_GRIDS = (60, 12, 6, 2, 1)
_LARGEST_ON_GRID = 2**44


@dataclass(frozen=True, eq=False)
class Encoding:
    """A release as a program, whose first variables are the cells of the cliques."""

    release: Release
    cliques: Cliques
    program: Program
    route: Route
    reason: str
    long_axis: int | None
    # For each of the release's figures and then of its prior knowledge: its variable and its equation, or -1.
    # A single cell has no equation, and an exact sum mostly no variable. Rows of `relations` come last.
    figure_variables: Integers
    figure_rows: Integers
    grid: int  # the program's units in one of the release's
    shared: Integers  # the variable of each of the cliques' `shared_sums`
    terms: Integers  # of shape (2, ratios): the variable of each ratio's part, and of its whole
    settled: Integers | None = None  # the box of the terms that was worked out beforehand, in the release's units
    # Prior knowledge that no clique holds, where they are not joined. It is not in `release`, and so proves nothing.
    set_aside: Figures | None = None

    @property
    def unit(self) -> int:
        """The program's value for 1: a person, or one unit of an amount."""
        return int(self.grid * 10 ** (self.release.decimals or 0))

    def solution_of(self, cells: Integers) -> Integers:
        """Return the values of the cells, or changes to them, followed by those of the sums that have a variable."""
        matrix = self.program.matrix
        solution = np.pad(cells, (0, self.program.size - len(cells)))
        ties = np.flatnonzero(matrix.data[matrix.indptr[1:] - 1] < 0) if len(solution) > len(cells) else cells[:0]
        # The equation of such a sum ends with its variable.
        solution[matrix.indices[matrix.indptr[ties + 1] - 1]] = (matrix @ solution)[ties]
        untied = self.program.untied
        if untied is not None:  # slacks follow from those sums
            solution[untied.size :] += (matrix @ solution)[len(untied.rhs) :]
        return solution

    def nfold(self) -> tuple[Integers, Integers, Integers]:
        """Return `(A1, A2, b)`. `b` is the right side of A1's rows, then of A2's in each layer, as in Onn's 6.3."""
        layout = self.program.layout
        if layout is None:
            raise InputError(f'This audit has no n-fold encoding. {self.reason} To force one, use engine="nfold".')
        return layout.a1.toarray(), layout.a2.toarray(), np.concatenate([layout.linking, layout.own.ravel()])


def encode(
    release: Release,
    engine: str = "auto",
    layer: str | None = None,
    asked: Family = (),
    settled: Integers | None = None,
) -> Encoding:
    """Return the program of a release, laid out for the route that suits it. Each `asked` margin lies in a clique.

    With the `settled` box of `bounds.settling`, most ratios need no rows.
    """
    cliques = cliques_for(release, engine, layer, asked)
    release, set_aside = held_by(release, cliques)
    given, shared = release.given, cliques.shared_sums()
    sums, places = _with_unpublished(release, shared, settled)
    choice = choose_route(release, cliques, sums, engine, layer)
    laid_out = shared[:0] if choice.layering is None else choice.layering.nodes()
    if len(laid_out):
        sums, places = _with_unpublished(release, np.concatenate([shared, laid_out]), settled)
    gapped = places[:0] if release.gaps is None else places[release.gaps[0]]
    program, variables, rows = _equations(release, cliques, sums, np.append(places[len(given) :], gapped))
    terms = slice(len(places) - len(terms_of(release)), None)
    ratio_rows = find_rows(release, sums[places[terms]])
    term_variables = variables[places[terms]].reshape(2, -1)
    table = release.table
    if table is not None:
        check_truth(release, cliques)
        solution = _true_solution(release, cliques.tabulate(table), program, sums, variables, rows)
        program = replace(program, solution=solution)
    variables = variables[places[: terms.start]]
    variables, in_separators, in_layers = np.split(variables, [len(given), len(given) + len(shared)])
    grid = 1 if release.decimals is None else _finest_grid(program, ratio_rows.largest)
    layout = None if choice.layering is None else choice.layering.layout(in_layers)
    program = _scaled(replace(program, layout=layout, nest=partial(nest, cliques, sums.nodes)), grid)
    long_axis = None if choice.layering is None else choice.layering.axis
    if long_axis is not None and program.integral and program.size == cliques.size:
        program = replace(program, recut=partial(second_layout, cliques, sums, long_axis))
    rows = rows[places[: len(given)]]
    program = with_rows(program, term_variables, ratio_rows)
    if release.gaps is not None:
        program = replace(program, gaps=np.stack([variables[release.gaps[0]], release.gaps[1]]))
    return Encoding(
        release,
        cliques,
        program,
        choice.route,
        choice.reason,
        long_axis,
        variables,
        rows,
        grid,
        in_separators,
        term_variables,
        settled,
        set_aside,
    )


def without_ratios(release: Release) -> tuple[Program, Integers]:
    """Return the program of the figures alone, in the release's units, and the variables of the ratios' terms."""
    cliques = cliques_for(release)
    release, _ = held_by(release, cliques)
    sums, places = _with_unpublished(release, cliques.shared_sums())
    program, variables, _ = _equations(release, cliques, sums, places[len(release.given) :])
    return program, variables[places[len(places) - len(terms_of(release)) :]].reshape(2, -1)


def cliques_for(release: Release, engine: str = "auto", layer: str | None = None, asked: Family = ()) -> Cliques:
    """A user who names an engine or a layer gets the cube, if it is within the limit."""
    return find_cliques(release, asked, plain=engine != "auto" or layer is not None)


def held_by(release: Release, cliques: Cliques) -> tuple[Release, Figures | None]:
    """Return the release without the prior knowledge that no clique holds, and that knowledge."""
    known, table = release.known, release.table
    if cliques.joined or known is None or (held := cliques.homes(known.nodes) >= 0).all():
        return release, None
    aside = known[~held]
    if table is not None:
        table = table.listed()
        for place in range(len(aside)):
            figure = aside[place : place + 1]
            value = int(table.counts[table.covered(figure.nodes)].sum())
            if not figure.lower[0] <= value <= figure.upper[0]:
                raise InputError(_misfit(release, figure, value))
    return replace(release, known=known[held]), aside


def _with_unpublished(release: Release, nodes: Integers, settled: Integers | None = None) -> tuple[Figures, Integers]:
    """Merge the release's figures, after them sums of which nothing is said, and last the terms of its ratios."""
    unpublished = Figures(nodes, np.full(len(nodes), -INFINITY), np.full(len(nodes), INFINITY))
    more = Figures.join([unpublished, terms_of(release, settled)])
    return merge_figures(release.variables, Figures.join([release.given, more]) if len(more) else release.given)


def _equations(
    release: Release, cliques: Cliques, sums: Figures, needed: Integers
) -> tuple[Program, Integers, Integers]:
    """Return the program, and the variable and the first row of each sum. The `needed` sums all get a variable.

    A sum has a row in every clique that holds it, which is what makes the cliques agree.
    """
    variables = cliques.cells(sums.nodes)
    single = variables >= 0
    loose = ~single & ~sums.exact
    loose[needed] = ~single[needed]
    variables[loose] = cliques.size + np.arange(loose.sum())
    size = cliques.size + int(loose.sum())

    lower = np.zeros(size, dtype=np.int64)
    upper = np.full(size, INFINITY)
    lower[variables[single | loose]] = sums.lower[single | loose]
    upper[variables[single | loose]] = sums.upper[single | loose]
    if not (lower[: cliques.size] < 0).any():
        np.maximum(lower, 0, out=lower)

    summed = np.flatnonzero(~single)
    places, homes = cliques.every_home(sums.nodes[summed])
    stated = summed[places]
    rows = np.full(len(sums), -1)
    rows[stated[::-1]] = np.arange(len(stated))[::-1]
    matrix = cliques.sum_matrix(sums.nodes[stated], homes)
    rhs = np.where(loose, 0, sums.lower)[stated]
    if loose.any():
        matrix.resize(matrix.shape[0], size)
        tied = np.flatnonzero(loose[stated])
        matrix = matrix - sparse.csr_array((np.ones_like(tied), (tied, variables[stated[tied]])), matrix.shape)
    if release.relations is not None:
        listed = sparse.csr_array(release.relations.matrix, copy=True)
        listed.resize(listed.shape[0], size)
        listed.sum_duplicates()
        listed.eliminate_zeros()
        matrix = sparse.vstack([matrix, listed], format="csr")
        rhs = np.concatenate([rhs, release.relations.rhs])
    return Program(matrix, rhs, lower, upper, integral=release.decimals is None), variables, rows


def _true_solution(
    release: Release, cells: Integers, program: Program, sums: Figures, variables: Integers, rows: Integers
) -> Integers:
    x = np.zeros(program.size, dtype=np.int64)
    x[: len(cells)] = cells
    values = np.empty(len(sums), dtype=np.int64)
    values[rows >= 0] = (program.matrix @ x)[rows[rows >= 0]]
    values[rows < 0] = x[variables[rows < 0]]
    wrong = np.flatnonzero((values < sums.lower) | (values > sums.upper))
    if len(wrong):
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


def _finest_grid(program: Program, product: int) -> int:
    numbers = np.abs(np.concatenate([program.rhs, program.lower, program.upper]))
    largest = int(numbers[numbers < INFINITY].max(initial=0))
    fitting = (grid for grid in _GRIDS if largest * grid <= _LARGEST_ON_GRID and product * grid <= LARGEST_PRODUCT)
    return next(fitting, 1)


def _scaled(program: Program, grid: int) -> Program:
    if grid == 1:
        return program
    lower, upper = scaled_ends(program.lower, grid), scaled_ends(program.upper, grid)
    solution = None if program.solution is None else program.solution * grid
    layout = program.layout
    if layout is not None:
        layout = replace(layout, linking=layout.linking * grid, own=layout.own * grid)
    return replace(program, rhs=program.rhs * grid, lower=lower, upper=upper, solution=solution, layout=layout)
