"""What is to be judged: the release and the policy, which are all that the checker takes as given."""

from dataclasses import dataclass

import numpy as np

from disclosure.evidence.checker import format_1
from disclosure.evidence.checker.document import Part, read_variables
from disclosure.evidence.checker.rows import Rows, derive_rows
from disclosure.evidence.checker.system import System, Unsound
from disclosure.tables.publication import Kind
from disclosure.tables.release import Figures, Relations
from disclosure.tables.table import Integers

_RELEASE = ("whole_numbers", "unit", "known", "variables", "figures", "equations", "right_sides")
_POLICY = ("threshold", "reach", "width")


@dataclass(frozen=True, eq=False)
class Policy:
    """`None` stands for a rule that the file does not record."""

    threshold: int
    reach: Integers  # each row's lower bound must be at most the first of these, and its upper at least the second
    width: Integers  # and its bounds at least this far apart
    only_small: bool | None  # an exposed count of `threshold` or more is no finding
    sensitive: tuple[int, ...] | None  # axes


@dataclass(frozen=True, eq=False)
class Case:
    system: System
    rows: Rows
    policy: Policy
    unit: int
    true_table: bool  # the file says that its base table is the true one, which nothing can confirm


def read_case(document: Part) -> Case:
    release, policy = document.part("release"), document.part("policy")
    system = _read_system(release)
    old = document.get("version") == 1
    if old:
        release.allow(*_RELEASE, "printed_width")
        policy.allow(*_POLICY, "published", "mark")
        kinds = format_1.kinds(system, document)
    else:
        release.allow(*_RELEASE, "kinds")
        policy.allow(*_POLICY, "only_small", "sensitive")
        kinds = release.integers("kinds", system.released, min(Kind), max(Kind))
    rows = derive_rows(system, kinds)
    _check_complete(system, rows, document.part("claims"))
    if old:
        format_1.check_derived(system, rows, document)
    unit = release.integer("unit", 1)
    if system.integral and unit != 1:
        raise Unsound(f"Counts are whole, but their unit is given as 1/{unit:,}.")
    true_table = not old and document.get("true_table", bool)
    return Case(system, rows, _read_policy(policy, system, len(rows), old), unit, true_table)


def _read_system(release: Part) -> System:
    variables = read_variables(release)
    figures = release.part("figures")
    quantities = figures.integers("quantities", None, 0)
    count = len(quantities)
    columns = figures.part("nodes")
    nodes = np.stack([columns.integers(str(axis), count, 0, v.total) for axis, v in enumerate(variables)], axis=1)
    matrix = release.matrix("equations", int(np.prod([variable.size for variable in variables])))
    relations = Relations(matrix, release.integers("right_sides", matrix.shape[0]))
    given = Figures(nodes, *figures.interval("range", count))
    released = count - release.integer("known", 0, count)
    system = System(variables, given, quantities, relations, release.get("whole_numbers", bool), released)
    crossed = system.limits[0] > system.limits[1]
    if crossed.any():
        raise Unsound(f"The release leaves no value for {system.label(int(np.argmax(crossed)))}.")
    return system


def _check_complete(system: System, rows: Rows, claims: Part) -> None:
    """Every hidden or rounded figure needs a verdict, or an exposed one could be left out."""
    stated = claims.integers("sums", None, 0, system.limits.shape[1] - 1)
    needed = rows.quantities[system.cells :]
    lacking = np.setdiff1d(needed, stated)
    if len(lacking):
        raise Unsound(f"{system.label(int(lacking[0]))} is hidden or rounded, but has no verdict.")
    if not np.array_equal(stated, needed):
        raise Unsound("The sums that have verdicts are not the hidden and rounded ones.")


def _read_policy(policy: Part, system: System, rows: int, old: bool) -> Policy:
    threshold = policy.integer("threshold", 1)
    has_groups = system.integral and not len(system.relations.rhs) and not len(system.signed)
    only_small: bool | None
    sensitive: tuple[int, ...] | None
    if old:
        only_small = None if system.integral else False
        sensitive = None if has_groups else ()
    else:
        only_small = policy.get("only_small", bool)
        sensitive = tuple(np.unique(policy.integers("sensitive", None, 0, len(system.shape) - 1)).tolist())
    if not system.integral and (threshold != 1 or only_small):
        raise Unsound("The figures are amounts, but the policy has a rule for small counts.")
    if sensitive and not has_groups:
        raise Unsound("The policy has a sensitive variable, but the figures are not counts by named variables.")
    return Policy(threshold, policy.interval("reach", rows), policy.integers("width", rows), only_small, sensitive)
