"""Flips: some people move from one category of a variable to another, and others move back, so that no table changes.

The tables without that variable cannot change. Those with it see only a person's *context*, their categories of the
variables printed with it. So a flip is a small program, with an unknown for each context and an equation for each cell
of those tables in one category, however large the cube is.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from disclosure.bounds.control import Control
from disclosure.bounds.general.dive import dive
from disclosure.bounds.general.lattice import lattice_steps
from disclosure.bounds.ledger import UPPER, Change, Ledger, Method
from disclosure.bounds.solvers.relaxation import Relaxation, Status
from disclosure.encoding import Encoding, Program
from disclosure.errors import CheckError
from disclosure.tables.arrays import Integers, Mask, row_numbers
from disclosure.tables.cliques import Cliques
from disclosure.tables.table import Table

# Where people are all different, whole solutions are hard to find, and a search that fails costs most.
_MOST_FAILURES = 2
_MOST_SOLVES = 30
_CONTEXTS_A_ROW = 12  # each way, which a linear program may move
_LARGEST_SEARCHED = 100_000  # terms


@dataclass(frozen=True, eq=False)
class Flips:
    """For each of the `people`, who are cells of the true table, a flip takes `leaving` out of that cell."""

    cliques: Cliques
    truth: Table
    axis: int
    categories: tuple[int, int]
    members: Integers  # the cells in either category
    contexts: Integers  # of each member
    ledger: Ledger  # of how many go from the first category to the second, by context
    people: Integers
    leaving: Integers

    def move(self, cell: Integers) -> Table:
        """Return the listed change that takes most out of one cell. Within a context, anybody will do."""
        truth, axis = self.truth, self.axis
        assert truth.cells is not None
        cells, counts = truth.cells[self.members], truth.counts[self.members]
        own = (cells == cell).all(axis=1)
        change = self.ledger.change(int(self.contexts[own][0]), UPPER)
        moved, amounts = [], []
        for context, amount in zip(change.variables.tolist(), change.amounts.tolist(), strict=True):
            source, goal = self.categories if amount > 0 else self.categories[::-1]
            places = np.flatnonzero((self.contexts == context) & (cells[:, axis] == source))
            places = places[np.argsort(~own[places], kind="stable")]
            taken = np.diff(np.minimum(np.cumsum(counts[places]), abs(amount)), prepend=0)
            arriving = cells[places]
            arriving[:, axis] = goal
            moved += [cells[places], arriving]
            amounts += [-taken, taken]
        move = Table.listing(truth.variables, np.concatenate(moved), np.concatenate(amounts))
        if self.cliques.tabulate(move).any():
            raise CheckError("A flip changed a table of the release.")
        return move


def find_flips(
    encoding: Encoding,
    truth: Table,
    axis: int,
    categories: tuple[int, int],
    needs: Integers,
    control: Control,
    *,
    diving: bool,
) -> Flips:
    """Look for flips that take as many as it `needs` out of each cell of the true table in the first category.

    Lattice steps serve thousands of cells at once. Diving reaches further, at a linear program a cell.
    """
    source, goal = categories
    assert truth.cells is not None
    cliques, column = encoding.cliques, truth.cells[:, axis]
    members = np.flatnonzero(((column == source) | (column == goal)) & ~_known(encoding, truth, axis))
    counts, leaves = truth.counts[members], column[members] == source
    tables = [[other for other in margin if other != axis] for margin in cliques.margins if axis in margin]
    near = sorted(set().union(*tables))
    seen = truth.cells[:, near][members]
    _, first, contexts = np.unique(row_numbers(seen), return_index=True, return_inverse=True)
    blocks = [_incidence(seen[first][:, [near.index(other) for other in table]]) for table in tables]
    matrix = sparse.vstack([sparse.csr_array((0, len(first)), dtype=np.int64), *blocks], format="csr")

    lower, upper, needed = np.zeros((3, len(first)), dtype=np.int64)
    np.subtract.at(lower, contexts[~leaves], counts[~leaves])
    np.add.at(upper, contexts[leaves], counts[leaves])
    np.maximum.at(needed, contexts[leaves], needs[members[leaves]])
    program = Program(matrix, np.zeros(matrix.shape[0], dtype=np.int64), lower, upper, solution=np.zeros_like(lower))
    ledger = Ledger(program, control, needed > 0, lambda which, _, attained: attained[UPPER] >= needed[which])
    if ledger.open().any():
        if diving:
            _by_diving(ledger, needed)
        else:
            lattice_steps(ledger, smallest=0)
    leaving = np.minimum(counts, ledger.attained[UPPER, contexts])[leaves]
    return Flips(cliques, truth, axis, categories, members, contexts, ledger, members[leaves], leaving)


def _by_diving(ledger: Ledger, needed: Integers) -> None:
    """Move as few people as a linear program can, which tends to leave few fractions, and dive from there."""
    program = ledger.program
    chosen = np.flatnonzero(
        (needed > 0) | _some_of_each_row(program, program.upper) | _some_of_each_row(program, -program.lower)
    )
    matrix, size = program.columns[:, chosen], len(chosen)
    if matrix.nnz > _LARGEST_SEARCHED:
        return
    both_ways = sparse.hstack([matrix, -matrix], format="csr")
    most = np.concatenate([program.upper[chosen], -program.lower[chosen]])
    relaxation = Relaxation(Program(both_ways, program.rhs, np.zeros_like(most), most), ledger.control)
    relaxation.maximize(np.full(2 * size, -1))
    failures = 0
    for place in np.flatnonzero(ledger.open()[UPPER, chosen]).tolist():
        context = int(chosen[place])
        if not ledger.is_open(context, UPPER):
            continue
        with relaxation.undoing_limits():
            relaxation.limit(place, int(needed[context]), int(program.upper[context]))
            relaxation.limit(size + place, 0, 0)
            if relaxation.resolve() is not Status.OPTIMAL:
                continue
            solution = dive(relaxation, _MOST_SOLVES)
        if solution is not None:
            ledger.attain(Change(chosen, solution[:size] - solution[size:]), Method.LINEAR_PROGRAM)
        failures = failures + 1 if solution is None else 0
        if failures == _MOST_FAILURES:
            return


def _some_of_each_row(program: Program, room: Integers) -> Mask:
    """Mark a few contexts of each equation, those with most room first. The rare ones are thus all marked."""
    terms = program.matrix.tocoo()
    movable = room[terms.col] > 0
    rows, contexts = terms.row[movable], terms.col[movable]
    order = np.lexsort((-room[contexts], rows))
    ranks = np.arange(len(order)) - np.searchsorted(rows[order], rows[order])
    return np.bincount(contexts[order[ranks < _CONTEXTS_A_ROW]], minlength=program.size) > 0


def _incidence(cells: np.ndarray) -> sparse.csr_array:
    """Return a row for each distinct one of these cells, which marks the places where it stands."""
    distinct, rows = np.unique(row_numbers(cells), return_inverse=True)
    return sparse.csr_array((np.ones_like(rows), (rows, np.arange(len(rows)))), shape=(len(distinct), len(rows)))


def _known(encoding: Encoding, truth: Table, axis: int) -> Mask:
    """Mark the cells whose people, in some category, would be under prior knowledge that the cliques do not hold."""
    if encoding.set_aside is None:
        return np.zeros(len(truth.counts), dtype=bool)
    nodes = encoding.set_aside.nodes.copy()
    nodes[:, axis] = truth.variables[axis].total
    return truth.covered(nodes)
