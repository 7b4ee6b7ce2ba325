"""From a program and its targets to the rows of a result."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from disclosure.auditing.second_opinions import without_tolerance
from disclosure.auditing.targets import Targets, find_targets
from disclosure.bounds import Control, Ledger, Method, find_bounds
from disclosure.bounds.cube import CubeCells, JoinedCells, cube_cells, inhabited_cells
from disclosure.bounds.hinted import Hinted
from disclosure.bounds.solve import continue_bounds
from disclosure.encoding import Encoding, Route
from disclosure.findings.rows import Rows
from disclosure.rules import Policy, Verdict, are_findings, judge
from disclosure.rules.verdicts import Verdicts
from disclosure.tables.publication import Publication, Subject
from disclosure.tables.table import Table


class Bounded(NamedTuple):
    targets: Targets
    ledger: Ledger
    cube: CubeCells | None  # unless the cube is the one clique
    rows: Rows


def bound_rows(
    subject: Subject,
    encoding: Encoding,
    policy: Policy,
    control: Control,
    *,
    verdicts_only: bool,
    moves: Iterable[Table],
    hinted: Hinted | None,
) -> Bounded:
    """Bound the variables of the program, and then the cells of the cube that are none of them."""
    targets = find_targets(subject, encoding, policy)
    tolerant = isinstance(subject, Publication) and bool(subject.tolerance)
    if tolerant and targets.rough is not None and encoding.cliques.whole and not verdicts_only:
        return _verdicts_first(subject, encoding, targets, policy, control, hinted)
    ledger = _bound_variables(encoding, targets, policy, control, verdicts_only, hinted)
    cube = None
    if not encoding.cliques.whole:
        cube = cube_cells(encoding, ledger, targets.keys.listed, moves)
        cube.bound(targets.settled_rows(policy, verdicts_only))
        ledger = cube.ledger
    # Past the limit on cells, only the audit can tell which cells of published tables deserve a row.
    if isinstance(cube, JoinedCells) and encoding.release.truth is None and targets.keys.listed is not None:
        inhabited = inhabited_cells(encoding, ledger)
        if len(inhabited):
            targets = find_targets(subject, encoding, policy, replace(targets.keys, listed=inhabited))
            cube = JoinedCells(encoding, ledger, targets.keys.listed)
            cube.bound(targets.settled_rows(policy, verdicts_only))
    return Bounded(targets, ledger, cube, _judge(subject, encoding, ledger, cube, targets, policy))


def _verdicts_first(
    subject: Subject, encoding: Encoding, targets: Targets, policy: Policy, control: Control, hinted: Hinted | None
) -> Bounded:
    """A tolerance needs a second search after the verdicts, for which exact bounds would leave no time."""
    ledger = _bound_variables(encoding, targets, policy, control, True, hinted)
    verdicts = _judge(subject, encoding, ledger, None, targets, policy).verdicts
    ledger.settled = targets.settled(encoding.program.size, policy, False)
    continue_bounds(ledger, plain=encoding.route is Route.CPSAT)
    return Bounded(targets, ledger, None, _judge(subject, encoding, ledger, None, targets, policy, verdicts))


def _bound_variables(
    encoding: Encoding, targets: Targets, policy: Policy, control: Control, verdicts_only: bool, hinted: Hinted | None
) -> Ledger:
    program = encoding.program
    wanted = targets.wanted(program.size)
    settled = targets.settled(program.size, policy, verdicts_only)
    plain = encoding.route is Route.CPSAT
    ledger = find_bounds(program, control, wanted=wanted, settled=settled, plain=plain, hinted=hinted)
    if encoding.settled is not None:
        ledger.methods[encoding.terms] = np.maximum(ledger.methods[encoding.terms], Method.PROPAGATION)
    return ledger


def _judge(
    subject: Subject,
    encoding: Encoding,
    ledger: Ledger,
    cube: CubeCells | None,
    targets: Targets,
    policy: Policy,
    verdicts: Verdicts | None = None,
) -> Rows:
    proved, attained, methods = targets.bounds(ledger, cube)
    if verdicts is None:
        verdicts = judge(proved, attained, targets.demands, policy)
        if isinstance(subject, Publication) and subject.tolerance:
            verdicts = without_tolerance(subject, encoding, ledger, targets, verdicts)
    findings = are_findings(verdicts, proved, attained, targets.demands, policy)
    # A printed sum that is small is listed with the small counts of the margins, whether or not it has a row.
    findings[targets.keys.cells :] &= verdicts[targets.keys.cells :] != Verdict.PUBLISHED
    amounts = not encoding.program.integral
    return Rows(targets.keys, targets.values, proved, attained, verdicts, findings, methods, encoding.unit, amounts)
