"""The figures that an audit must judge: where each stands in the program, and what is asked of it."""

from dataclasses import dataclass, replace

import numpy as np

from disclosure.bounds import Ledger, Method, Settled
from disclosure.bounds.cube import CubeCells
from disclosure.encoding import Encoding
from disclosure.errors import CHOOSE, Choose, InputError, Remedy, mention
from disclosure.findings.keys import Keys
from disclosure.rules import Demands, Policy, Verdict, judge
from disclosure.rules.rounded import telling_widths
from disclosure.rules.verdicts import may_be_empty
from disclosure.tables.arrays import Integers, Mask, cell_numbers
from disclosure.tables.cliques import Cliques
from disclosure.tables.limits import past_limit
from disclosure.tables.nodes import distinct_rows, locate, plainest
from disclosure.tables.publication import UNKNOWN, Kind, Origins, Publication, Subject, release_of
from disclosure.tables.release import INFINITY, scaled_ends

# In place of a row's variable: a hidden sum that another figure prints exactly, and a cell of the cube in no clique.
CONSTANT, BEHIND = -1, -2
# Past the limit on cells, with more unprinted cells than this in a layer, only figures get exact bounds.
_MOST_UNPRINTED = 2_000
# With more printed amounts than this, each is only known to lie within its tolerance.
_MOST_TOLERATED = 20_000


@dataclass(frozen=True, eq=False)
class Targets:
    """One for each row of the result. Numbers are in the program's units."""

    keys: Keys
    variables: Integers
    constants: Integers  # the values of the `CONSTANT` rows, in order
    values: Integers  # true, or UNKNOWN
    demands: Demands
    serving: Integers  # variables without a row, whose bounds those of the `BEHIND` rows rest on
    rough: Mask | None = None  # rows too many to bound exactly, each left once it is known to be a finding or none

    def wanted(self, size: int) -> Mask:
        wanted = self._uses(size) > 0
        wanted[self.serving] = True
        return wanted

    def settled_rows(self, policy: Policy, verdicts_only: bool) -> Settled | None:
        """Return the test of rows that need no more work, or None if all are to be exact."""
        rough = self.rough
        if not verdicts_only and rough is None:
            return None

        def enough(rows: Integers, proved: Integers, attained: Integers) -> Mask:
            demands = self.demands[rows]
            certain = judge(proved, attained, demands, policy) != Verdict.UNDECIDED
            if rough is None:
                return certain
            # Whether a cell can hold anybody decides if a group is disclosed.
            harmless = may_be_empty(attained, demands) & (not policy.sensitive)
            return np.where(rough[rows], certain | harmless, certain & verdicts_only)

        return enough

    def settled(self, size: int, policy: Policy, verdicts_only: bool) -> Settled | None:
        """The same test of variables. One that several rows share is left to become exact."""
        enough = self.settled_rows(policy, verdicts_only)
        if enough is None:
            return None
        uses = self._uses(size)
        has = np.flatnonzero(self.variables >= 0)
        rows = np.zeros(size, dtype=np.int64)
        rows[self.variables[has]] = has

        def certain(variables: Integers, proved: Integers, attained: Integers) -> Mask:
            by_row = (uses[variables] == 1) & enough(rows[variables], proved, attained)
            return by_row | ((uses[variables] == 0) & (attained[0] < attained[1]))

        return certain

    def bounds(self, ledger: Ledger, behind: CubeCells | None = None) -> tuple[Integers, Integers, np.ndarray]:
        """Return each row's proved interval, attained interval and method."""
        variables = np.maximum(self.variables, 0)
        proved, attained = (np.take(ends, variables, axis=1) for ends in (ledger.proved, ledger.attained))
        methods, constant = ledger.methods[variables], self.variables == CONSTANT
        proved[:, constant], methods[constant] = self.constants, Method.PROPAGATION
        if ledger.base is not None:
            attained[:, constant] = self.constants
        if behind is not None:
            cells = slice(behind.count)
            proved[:, cells], attained[:, cells], methods[cells] = behind.proved, behind.attained, behind.methods
        return proved, attained, methods

    def _uses(self, size: int) -> Integers:
        return np.bincount(self.variables[self.variables >= 0], minlength=size)


def find_targets(subject: Subject, encoding: Encoding, policy: Policy, keys: Keys | None = None) -> Targets:
    """Past the limit on cells, and without the true table, given `keys` may list inhabited cells of the cube too."""
    release, cliques = release_of(subject), encoding.cliques
    if release.margins is not None and any(policy.levels):
        raise InputError(
            "Protection levels are for hidden or rounded figures, so they need " + mention("published", True) + ".",
            Remedy("If the file is what an outsider sees, add", published=True),
            Remedy("Otherwise leave out", lower_protection=None, upper_protection=None, sliding_protection=None),
        )
    keys = find_keys(subject, cliques) if keys is None else keys
    inner = np.arange(keys.cells) if cliques.whole else np.full(keys.cells, BEHIND)
    values = np.full(keys.cells, UNKNOWN) if release.truth is None or not keys.cells else release.truth * encoding.grid
    serving = np.arange(0 if cliques.whole or keys.listed is not None else cliques.size)
    if release.full_margins is not None and keys.listed is None:
        whole_table = any(len(margin) == len(release.shape) for margin in release.full_margins)
        targets = Targets(keys, inner, values[:0], values, Demands.plain(keys.cells, whole_table), serving)
    else:
        cells = Targets(keys, inner, values[:0], values, Demands.plain(keys.cells), serving)
        targets = _with_figures(cells, as_printed(subject), encoding, policy)
    rough = [mask for mask in (_rough(targets, encoding), _tolerated(targets, encoding)) if mask is not None]
    return replace(targets, rough=np.logical_or.reduce(rough) if rough else None)


def find_keys(subject: Subject, cliques: Cliques) -> Keys:
    """Return the rows that an audit on these cliques will have, without doing it."""
    release = release_of(subject)
    nodes = release.figures.nodes[_veiled(as_printed(subject))]
    if not past_limit(release.size):
        return Keys(release.variables, distinct_rows(nodes[(nodes >= release.shape).any(axis=1)])[0])
    named = cliques.cells(plainest(release.variables, nodes))
    cells = np.flatnonzero(np.bincount(named[named >= 0], minlength=cliques.size) == 0)
    sums, _ = distinct_rows(np.concatenate([nodes, cliques.nodes(cells)]))
    return Keys(release.variables, sums, sums[:0] if release.occupied is None or release.signed else release.occupied)


def _rough(targets: Targets, encoding: Encoding) -> Mask | None:
    cliques, figures = encoding.cliques, encoding.figure_variables
    if targets.keys.listed is None and cliques.joined:
        return None
    printed = np.zeros(encoding.program.size, dtype=bool)
    printed[figures[figures >= 0]] = True
    layers = 1 if encoding.long_axis is None else cliques.variables[encoding.long_axis].size
    if cliques.joined and (~printed[: cliques.size]).sum() <= _MOST_UNPRINTED * layers:
        return None
    return (targets.variables == BEHIND) | ((targets.variables >= 0) & ~printed[np.maximum(targets.variables, 0)])


def _tolerated(targets: Targets, encoding: Encoding) -> Mask | None:
    """Exact bounds of a printed amount decide nothing, and cost as much as those of a hidden one."""
    program = encoding.program
    if program.integral or len(targets.variables) <= _MOST_TOLERATED:
        return None
    loose = (program.lower < program.upper)[np.maximum(targets.variables, 0)]
    tolerated: Mask = targets.demands.published & (targets.variables >= 0) & loose
    return tolerated if tolerated.sum() > _MOST_TOLERATED else None


def _veiled(publication: Publication) -> Mask:
    return (publication.kinds == Kind.HIDDEN) | (publication.kinds == Kind.ROUNDED)


def as_printed(subject: Subject) -> Publication:
    """Take the figures of a release that was built in memory as printed: hidden wherever they are ranges."""
    if isinstance(subject, Publication):
        return subject
    figures = subject.figures
    kinds = np.where(figures.exact, Kind.EXACT, Kind.HIDDEN).astype(np.int8)
    values = np.where(figures.exact, figures.lower, UNKNOWN)
    return Publication(subject, kinds, Origins.in_memory(len(figures)), values, np.zeros(len(figures), dtype=bool))


def _with_figures(cells: Targets, publication: Publication, encoding: Encoding, policy: Policy) -> Targets:
    """Add the rows of sums to those of cells, and what the figures say of both."""
    keys, kinds, figures = cells.keys, publication.kinds, publication.release.figures
    veiled = _veiled(publication)
    rows = _rows_of(keys, figures.nodes)
    listed = np.flatnonzero(rows >= 0)

    sums = np.full(len(keys.sums), CONSTANT)
    if keys.listed is not None:
        sums = encoding.cliques.cells(keys.sums)
    variables = np.concatenate([cells.variables, sums])
    stating = np.zeros(len(keys), dtype=np.int64)
    variables[rows[veiled]] = encoding.figure_variables[: len(figures)][veiled]
    stating[rows[veiled]] = np.flatnonzero(veiled)
    constants = encoding.program.rhs[encoding.figure_rows[stating[variables == CONSTANT]]]

    values = np.concatenate([cells.values, np.full(len(keys.sums), UNKNOWN)])
    solution = encoding.program.solution
    if solution is not None:
        values[variables >= 0] = solution[variables[variables >= 0]]
        values[variables == CONSTANT] = constants
    given = listed[publication.values[listed] != UNKNOWN]
    values[rows[given]] = publication.values[given] * encoding.grid

    # A figure that one file hides and another prints is exposed, not published. Its mark is the widest it has.
    published = np.zeros(len(keys), dtype=bool)
    published[rows[(rows >= 0) & (kinds == Kind.EXACT)]] = True
    if keys.listed is not None:  # a figure may name a clique's cell by a total or a parent of it alone
        exact = encoding.figure_variables[: len(figures)][kinds == Kind.EXACT]
        published |= np.isin(variables, exact[exact >= 0])
    published[rows[veiled]] = False
    mark = Demands.plain(len(keys)).mark
    if veiled.any():
        mark = mark.copy()
        mark[:, rows[veiled]] = [[INFINITY], [-INFINITY]]
        np.minimum.at(mark[0], rows[veiled], scaled_ends(figures.lower[veiled], encoding.grid))
        np.maximum.at(mark[1], rows[veiled], scaled_ends(figures.upper[veiled], encoding.grid))
    telling = Demands.plain(len(keys)).telling
    # Where a large count may be known exactly, it may be known nearly.
    if veiled.any() and not policy.only_small:
        widths = telling_widths(publication)
        telling = telling.copy()
        np.maximum.at(telling, rows[widths >= 0], widths[widths >= 0] * encoding.grid)
    reach, width = _protection(publication, encoding, policy, veiled, rows, values)
    return Targets(keys, variables, constants, values, Demands(published, mark, reach, width, telling), cells.serving)


def _rows_of(keys: Keys, nodes: Integers) -> Integers:
    """Return the row of each figure, or -1."""
    inner = np.asarray((nodes < keys.shape).all(axis=1))
    rows = np.full(len(nodes), -1)
    if keys.listed is None:
        rows[inner] = cell_numbers(nodes[inner], range(len(keys.shape)), keys.shape)
    if len(keys.sums):
        places = locate(nodes[~inner] if inner.any() else nodes, keys.sums)
        rows[~inner] = np.where(places >= 0, keys.cells + places, -1)
    return rows


def _protection(
    publication: Publication, encoding: Encoding, policy: Policy, veiled: Mask, rows: Integers, values: Integers
) -> tuple[Integers, Integers]:
    """Levels guard the primary figures or, where no status names any, all that are hidden or rounded.

    Where both a file and the policy give a level, the stricter holds.
    """
    nothing, stated = Demands.plain(len(values)), publication.protection
    if stated is None and not any(policy.levels):
        return nothing.reach, nothing.width
    guarded = np.flatnonzero(veiled & publication.primary if publication.primary.any() else veiled)
    unknown = values[rows[guarded]] == UNKNOWN
    true = np.where(unknown, 0, values[rows[guarded]])
    levels = np.zeros((3, len(guarded)), dtype=np.int64)
    if stated is not None:
        levels = np.stack([stated.lower, stated.upper, stated.sliding])[:, guarded] * encoding.grid
    for side, level in enumerate(policy.levels):
        if level is not None:
            levels[side] = np.maximum(levels[side], level.distances(true, encoding.unit))
    relative = any(level.relative for level in policy.levels if level is not None)
    lacking = guarded[unknown & (levels[:2].any(axis=0) | relative)]
    if len(lacking):
        raise InputError(
            f"the protection level of {publication.label(lacking[0])} is measured from its true value, which no file "
            "gives.",
            Remedy("Audit the file of true values with", status=CHOOSE, hidden=CHOOSE),
            Remedy("or ask for a width alone, as in", sliding_protection=Choose("10")),
            place=publication.place(lacking[0]) or None,
        )
    reach = nothing.reach.copy()
    width = nothing.width.copy()
    at = rows[guarded]
    np.minimum.at(reach[0], at, np.where(levels[0] > 0, true - levels[0], INFINITY))
    np.maximum.at(reach[1], at, np.where(levels[1] > 0, true + levels[1], -INFINITY))
    np.maximum.at(width, at, levels[2])
    return reach, width
