"""The figures that an audit must judge: where each stands in the program, and what is asked of it."""

from dataclasses import dataclass

import numpy as np

from disclosure.bounds import Ledger, Method, Settled
from disclosure.encoding import Encoding
from disclosure.encoding.sums import distinct_rows
from disclosure.errors import CHOOSE, Choose, InputError, Remedy, mention
from disclosure.findings.keys import Keys
from disclosure.rules import Demands, Policy, Verdict, judge
from disclosure.tables.publication import UNKNOWN, Kind, Origins, Publication, Subject
from disclosure.tables.release import INFINITY, Release
from disclosure.tables.table import Integers, Mask


@dataclass(frozen=True, eq=False)
class Targets:
    """One for each row of the result. Numbers are in the program's units."""

    keys: Keys
    variables: Integers  # -1 for a hidden sum that another figure prints exactly
    constants: Integers  # the values of those sums, in order
    values: Integers  # true, or UNKNOWN
    demands: Demands

    def wanted(self, size: int) -> Mask:
        return self._uses(size) > 0

    def settled(self, size: int, policy: Policy) -> Settled:
        """Return the test of a certain verdict. A variable that several rows share is left to become exact."""
        alone, has = self._uses(size) == 1, np.flatnonzero(self.variables >= 0)
        rows = np.zeros(size, dtype=np.int64)
        rows[self.variables[has]] = has

        def certain(variables: Integers, proved: Integers, attained: Integers) -> Mask:
            verdicts = judge(proved, attained, self.demands[rows[variables]], policy)
            return alone[variables] & (verdicts != Verdict.UNDECIDED)

        return certain

    def bounds(self, ledger: Ledger) -> tuple[Integers, Integers, np.ndarray]:
        """Return each row's proved interval, attained interval and method."""
        proved, attained = (np.take(ends, self.variables, axis=1) for ends in (ledger.proved, ledger.attained))
        methods, constant = ledger.methods[self.variables], self.variables < 0
        proved[:, constant], methods[constant] = self.constants, Method.PROPAGATION
        if ledger.base is not None:
            attained[:, constant] = self.constants
        return proved, attained, methods

    def _uses(self, size: int) -> Integers:
        return np.bincount(self.variables[self.variables >= 0], minlength=size)


def find_targets(subject: Subject, encoding: Encoding, policy: Policy) -> Targets:
    if isinstance(subject, Publication):
        return _published_targets(subject, encoding, policy)
    if subject.margins is None:
        return _published_targets(_as_printed(subject), encoding, policy)
    if any(policy.levels):
        raise InputError(
            "Protection levels are for hidden or rounded figures, so they need " + mention("published", True) + "."
        )
    keys = Keys(subject.variables, subject.figures.nodes[:0])
    values = np.full(subject.size, UNKNOWN) if subject.truth is None else subject.truth
    whole_table = any(len(margin) == len(subject.shape) for margin in subject.margins)
    return Targets(keys, np.arange(subject.size), values[:0], values, Demands.plain(subject.size, whole_table))


def find_keys(subject: Subject) -> Keys:
    """Return the rows that an audit will have, without doing it."""
    if not isinstance(subject, Publication):
        return find_keys(_as_printed(subject))
    return _rows(subject, *_inner_and_veiled(subject))[0]


def _inner_and_veiled(publication: Publication) -> tuple[Mask, Mask]:
    release, kinds = publication.release, publication.kinds
    inner = np.asarray((release.figures.nodes < release.shape).all(axis=1))
    return inner, (kinds == Kind.HIDDEN) | (kinds == Kind.ROUNDED)


def _as_printed(release: Release) -> Publication:
    """Take the figures of a release that was built in memory as printed: hidden wherever they are ranges."""
    figures = release.figures
    kinds, nowhere = np.where(figures.exact, Kind.EXACT, Kind.HIDDEN).astype(np.int8), np.zeros(len(figures), np.int64)
    origins = Origins(("The release",), ("",), nowhere, nowhere, nowhere)
    return Publication(release, kinds, origins, np.where(figures.exact, figures.lower, UNKNOWN), nowhere.astype(bool))


def _published_targets(publication: Publication, encoding: Encoding, policy: Policy) -> Targets:
    release, kinds, grid = publication.release, publication.kinds, encoding.grid
    figures, size = release.figures, release.size
    inner, veiled = _inner_and_veiled(publication)
    keys, rows = _rows(publication, inner, veiled)
    listed = np.flatnonzero(rows >= 0)

    first = np.empty(len(keys.sums), dtype=np.int64)
    first[rows[veiled & ~inner] - size] = np.flatnonzero(veiled & ~inner)
    variables = np.concatenate([np.arange(size), encoding.figure_variables[first]])
    constants = encoding.program.rhs[encoding.figure_rows[first[variables[size:] < 0]]]

    values = np.full(len(keys), UNKNOWN)
    if (solution := encoding.program.solution) is not None:
        values = solution[variables]
        values[variables < 0] = constants
    given = listed[publication.values[listed] != UNKNOWN]
    values[rows[given]] = publication.values[given] * grid

    # A figure that one file hides and another prints is exposed, not published. Its mark is the widest it has.
    published = np.zeros(len(keys), dtype=bool)
    published[rows[inner & (kinds == Kind.EXACT)]] = True
    published[rows[veiled]] = False
    mark = Demands.plain(len(keys)).mark.copy()
    mark[:, rows[veiled]] = [[INFINITY], [-INFINITY]]
    np.minimum.at(mark[0], rows[veiled], figures.lower[veiled])
    np.maximum.at(mark[1], rows[veiled], figures.upper[veiled])
    reach, width = _protection(publication, encoding, policy, veiled, rows, values)
    return Targets(keys, variables, constants, values, Demands(published, mark, reach, width))


def _rows(publication: Publication, inner: Mask, veiled: Mask) -> tuple[Keys, Integers]:
    """Return the keys, and the row of each figure or -1."""
    release = publication.release
    nodes, rows = release.figures.nodes, np.full(len(inner), -1)
    rows[inner] = np.ravel_multi_index(tuple(nodes[inner].T), release.shape)
    sums, places = distinct_rows(nodes[veiled & ~inner])
    rows[veiled & ~inner] = release.size + places
    return Keys(release.variables, sums), rows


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
    if len(lacking := guarded[unknown & (levels[:2].any(axis=0) | relative)]):
        raise InputError(
            f"the protection level of {publication.label(lacking[0])} is measured from its true value, which no file "
            "gives.",
            Remedy("Audit the file of true values with", status=CHOOSE, hidden=CHOOSE),
            Remedy("or ask for a width alone, as in", sliding_protection=Choose("10")),
            place=publication.place(lacking[0]),
        )
    reach, width, at = nothing.reach.copy(), nothing.width.copy(), rows[guarded]
    np.minimum.at(reach[0], at, np.where(levels[0] > 0, true - levels[0], INFINITY))
    np.maximum.at(reach[1], at, np.where(levels[1] > 0, true + levels[1], -INFINITY))
    np.maximum.at(width, at, levels[2])
    return reach, width
