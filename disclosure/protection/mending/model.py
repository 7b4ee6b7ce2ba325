"""A draft as a problem for the engine of `suppression`, around one table that fits it.

Any such table will do for the audit's rules: hiding more keeps it possible, and so each move from it is a table that
an outsider cannot rule out. A rounded figure or a percentage is taken to hold its sums still. That asks for more than
is needed, never less, and `search` prints again what it can.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.bounds import Control, Infeasible, Ledger, find_table
from disclosure.bounds.general.propagation import propagate
from disclosure.bounds.settling import settled_encoding
from disclosure.encoding import Encoding
from disclosure.encoding.ratios import terms_of
from disclosure.protection.mending.given import Cover, Given
from disclosure.protection.refusals import Impossible
from disclosure.protection.suppression import Equations, Needs, Problem
from disclosure.protection.suppression.clique_cells import CliqueCells
from disclosure.rules.groups import margins_to_check
from disclosure.rules.quantities import Quantities
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.nodes import distinct_rows, locate, plainest
from disclosure.tables.publication import UNKNOWN, Kind
from disclosure.tables.release import INFINITY, Figures, Release, scaled_ends
from disclosure.tables.tiers import find_axis
from disclosure.tables.variables import describe

# Up to so many cells, linked tables are mended on their whole cube.
_SMALL_CUBE = 20_000


@dataclass(frozen=True, eq=False)
class Model:
    """The items are the cells of the cliques, and then the distinct `sums`. Numbers are in the program's units."""

    given: Given
    encoding: Encoding  # of all that the analyst's files say, true values included
    table: Integers  # the cells of one table that fits
    possible: Integers  # of shape (2, figures): each figure is within these ends in every such table

    @cached_property
    def sums(self) -> Integers:
        release = self.given.publication.release
        nodes = plainest(release.variables, Figures.join([release.given, terms_of(release)]).nodes)
        return distinct_rows(nodes[self.encoding.cliques.cells(nodes) < 0])[0]

    def items(self, nodes: Integers) -> Integers:
        """Return the item of each of these nodes, or -1."""
        nodes = plainest(self.encoding.release.variables, nodes)
        items = self.encoding.cliques.cells(nodes)
        places = locate(nodes[items < 0], self.sums)
        items[items < 0] = np.where(places < 0, -1, self.encoding.cliques.size + places)
        return items

    @cached_property
    def figures(self) -> Integers:
        return self.items(self.given.publication.release.figures.nodes)

    @cached_property
    def terms(self) -> Integers:
        """The item of each ratio's part, and of its whole."""
        return self.items(terms_of(self.given.publication.release).nodes).reshape(2, -1)

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """A row for each item, with the cells that it adds up."""
        cliques = self.encoding.cliques
        own = sparse.eye_array(cliques.size, dtype=np.int64, format="csr")
        return sparse.vstack([own, cliques.sum_matrix(self.sums)], format="csr") if len(self.sums) else own

    @cached_property
    def values(self) -> Integers:
        return np.asarray(self.matrix @ self.table)

    @cached_property
    def _lines(self) -> sparse.csr_array:
        release, size = self.encoding.release, len(self.values)
        if release.relations is not None:
            return sparse.csr_array(release.relations.matrix)
        every = np.ones(size, dtype=bool)
        quantities = Quantities(self.encoding.cliques, self.sums, self.values, self.values, every, every, every)
        return sparse.vstack([quantities.lines_along(axis)[0] for axis in range(len(release.shape))], format="csr")

    def label(self, item: int) -> str:
        cliques = self.encoding.cliques
        if item >= len(self.values):
            return "a sum of hidden figures"
        nodes = cliques.nodes(np.array([item]))[0] if item < cliques.size else self.sums[item - cliques.size]
        return describe(cliques.variables, nodes)

    def opening(self, items: Mask) -> Cover:
        """Hide whatever holds these items still."""
        return self.given.closed(Cover(items[self.figures] & self.given.printed, np.logical_or(*items[self.terms])))

    def problem(
        self, cover: Cover, needs: Needs, extras: sparse.csr_array, stay: Mask, costs: Integers, table: Integers
    ) -> Problem:
        """`extras` are further items, as rows over the others. `stay` and `costs` are by figure."""
        given, size = self.given, len(self.values) + extras.shape[0]
        values = self.matrix @ table
        values = np.concatenate([values, extras @ values])
        hidden = given.marked | cover.figures
        holding = np.concatenate([self.figures[~hidden], self.terms[:, ~cover.ratios].ravel()])
        prices = np.zeros(size, dtype=np.int64)
        np.add.at(prices, holding, np.concatenate([costs[~hidden], np.ones(len(holding) - (~hidden).sum(), np.int64)]))
        staying = np.isin(np.arange(size), self.figures[stay & ~hidden])
        lower, upper = self._limits(size, given.printed & ~staying[self.figures], values)
        informed = np.full(size, -INFINITY), np.full(size, INFINITY)
        filled = values[self.figures] > 0
        informed[0][self.figures[filled]] = 1
        informed[1][self.figures[~filled]] = 0
        free = ~np.isin(np.arange(size), holding)
        equations = self._equations(extras)
        cells = CliqueCells(self.encoding.cliques, self.sums[:0])
        cutter = cells.cutter() if given.problem is None else None
        return Problem(
            equations,
            values,
            lower,
            upper,
            prices,
            free,
            staying,
            needs,
            given.counts,
            informed=informed,
            cutter=cutter,
        )

    def _limits(self, size: int, may_go: Mask, values: Integers) -> tuple[Integers, Integers]:
        """A cell of a JJ file keeps its own limits once it is hidden."""
        given, release, grid = self.given, self.given.publication.release, self.encoding.grid
        lower, upper = np.full(size, -INFINITY), np.full(size, INFINITY)
        cells = self.encoding.cliques.size
        lower[:cells] = 0
        lower[self.figures[(self.figures < cells) & (release.figures.lower < 0)]] = -INFINITY
        marks = given.shown(Cover(may_go, given.nothing().ratios)).release.figures
        told = np.flatnonzero(may_go | given.marked)
        lower[self.figures[told][marks.lower[told] < 0]] = -INFINITY
        known = marks[told] if release.known is None else Figures.join([marks[told], release.known])
        np.maximum.at(lower, self.items(known.nodes), scaled_ends(known.lower, grid))
        np.minimum.at(upper, self.items(known.nodes), scaled_ends(known.upper, grid))
        return np.minimum(lower, values), np.maximum(upper, values)

    def _equations(self, extras: sparse.csr_array) -> Equations:
        lines = sparse.csr_array(self._lines, copy=True)
        lines.resize(lines.shape[0], len(self.values) + extras.shape[0])
        if self.encoding.release.relations is not None:
            defining = sparse.hstack([extras, -sparse.eye_array(extras.shape[0], dtype=np.int64)], format="csr")
            return Equations.of_relations(sparse.vstack([lines, defining], format="csr"))
        cliques = self.encoding.cliques
        matrix = sparse.vstack([self.matrix, extras @ self.matrix], format="csr")
        return Equations(np.arange(cliques.size), matrix, CliqueCells(cliques, self.sums[:0]).ties(), lines)


def model_of(given: Given, control: Control) -> Model:
    """The draft must have passed through an audit, which explains figures that contradict one another."""
    publication, release = given.publication, given.publication.release
    told = given.marked & (publication.values != UNKNOWN)
    ends = (np.where(told, publication.values, end) for end in (release.figures.lower, release.figures.upper))
    with_values = replace(release, figures=Figures(release.figures.nodes, *ends))
    # True values that were rounded may miss their totals, and are then of no use.
    for candidate in (release,) if release.truth is not None and not given.informed else (with_values, release):
        try:
            encoding = encoded(given, candidate, control)
            table = find_table(encoding.program, control)
        except Infeasible:
            continue
        control.check()
        if table is not None:
            return Model(given, encoding, table[: encoding.cliques.size], _possible(encoding, control))
    raise Impossible("No table was found that fits the draft, so it cannot be mended.")


def encoded(given: Given, release: Release, control: Control) -> Encoding:
    """Encode the draft, or what is left of it, always on the same cliques."""
    draft = given.publication.release
    sensitive = [find_axis(name, draft.variables) for name in given.settings.policy().sensitive]
    asked = margins_to_check(draft, sensitive)
    if draft.size <= _SMALL_CUBE:
        asked = (tuple(range(len(draft.shape))),)
    if draft.ratios is not None:
        terms = terms_of(draft).nodes
        vague = Figures(terms, np.full(len(terms), -INFINITY if draft.signed else 0), np.full(len(terms), INFINITY))
        release = replace(release, known=vague if release.known is None else Figures.join([release.known, vague]))
    encoding = settled_encoding(release, "auto", None, asked, control)
    if not encoding.cliques.joined:
        raise Impossible("These tables are too interwoven to mend as a draft. Protect the records behind them.")
    return encoding


def must_stay(model: Model) -> Mask:
    """Mark what was kept by hand, what has no cell, and what the mark does not admit. An empty amount is known."""
    given, figures = model.given, model.given.publication.release.figures
    stay = given.named("keep") | (given.publication.kinds == Kind.ABSENT)
    if given.problem is None:
        stay |= (figures.lower < given.least) | ((given.publication.values == 0) & (not given.counts))
    else:
        stay |= given.problem.stay
    return stay & ~given.marked


def _possible(encoding: Encoding, control: Control) -> Integers:
    ledger = Ledger(replace(encoding.program, solution=None), control)
    figures = encoding.release.figures
    propagate(ledger)
    variables = encoding.figure_variables[: len(figures)]
    return np.where(variables >= 0, ledger.proved[:, variables], figures.lower * encoding.grid)
