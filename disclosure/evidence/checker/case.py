"""What is to be judged: the release and the policy, which are all that the checker takes as given."""

import math
from dataclasses import dataclass, replace

import numpy as np

from disclosure.evidence.checker import format_1
from disclosure.evidence.checker.arithmetic import Unsound, distinct
from disclosure.evidence.checker.bands import read_ratios
from disclosure.evidence.checker.cube import Cube, check_junction_tree
from disclosure.evidence.checker.document import Malformed, Part, read_cliques
from disclosure.evidence.checker.rows import Rows, derive_rows
from disclosure.evidence.checker.system import System, printable
from disclosure.tables.account import Caution
from disclosure.tables.arrays import Integers
from disclosure.tables.limits import MAX_CELLS, past_limit
from disclosure.tables.publication import Kind
from disclosure.tables.release import INFINITY, Figures, Relations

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
    small_sums: bool  # they are findings
    noisy: bool = False  # that a count is small is no finding, unless it is pinned


@dataclass(frozen=True, eq=False)
class Case:
    system: System
    kinds: Integers  # how each public figure was printed
    files: int  # how many they were printed in
    rows: Rows
    policy: Policy
    unit: int
    true_table: bool  # the file says that its base table is the true one, which nothing can confirm
    cube: Cube | None  # the cells that are judged behind the cliques, unless the cube is the one clique
    apart: Figures  # prior knowledge that no clique holds
    cautions: tuple[Caution, ...]

    def label(self, row: int) -> str:
        if self.cube is not None and row < self.rows.behind:
            return self.system.name(self.cube.nodes(np.array([row]))[0])
        return self.system.label(int(self.rows.quantities[row - self.rows.behind]))


def read_case(document: Part) -> Case:
    release, policy = document.part("release"), document.part("policy")
    old = document.get("version") == 1
    if old:
        release.allow(*_RELEASE, "printed_width")
        policy.allow(*_POLICY, "published", "mark")
    else:
        release.allow(*_RELEASE, "kinds", "files", "cliques", "known_apart", "ratios", "cautions", "gaps")
        policy.allow(*_POLICY, "only_small", "sensitive", "small_sums", "noisy")
    system = _read_system(release)
    if old:
        kinds = format_1.kinds(system, document)
    else:
        kinds = release.integers("kinds", system.released, min(Kind), max(Kind))
    cube = None if system.cliques.whole else _read_cube(document.part("cube"), system)
    files = release.integers("files", system.released, 0) if release.has("files") else None
    judged = cube is not None and release.part("cliques").get("judged", bool)
    rows = derive_rows(system, kinds, 0 if cube is None else len(cube), judged, files)
    if cube is not None:
        _check_linked(cube, rows, judged)
    _check_complete(system, rows, document.part("claims"))
    if old:
        format_1.check_derived(system, rows, document)
    unit = release.integer("unit", 1)
    if system.integral and unit != 1:
        raise Unsound(f"Counts are whole, but their unit is given as 1/{unit:,}.")
    true_table = not old and document.get("true_table", bool)
    rules = _read_policy(policy, system, rows, old)
    file_count = 1 if files is None else len(np.unique(files))
    apart = _read_apart(release, system)
    cautions = _read_cautions(release)
    return Case(system, kinds, file_count, rows, rules, unit, true_table, cube, apart, cautions)


def _read_system(release: Part) -> System:
    cliques = read_cliques(release)
    if cliques.joined:
        check_junction_tree(cliques)
    figures = release.part("figures")
    quantities = figures.integers("quantities", None, 0)
    count = len(quantities)
    matrix = release.matrix("equations", cliques.size, None if cliques.whole else 0)
    relations = Relations(matrix, release.integers("right_sides", matrix.shape[0]))
    given = Figures(figures.nodes("nodes", cliques.variables, count), *figures.interval("range", count))
    released = count - release.integer("known", 0, count)
    system = System(cliques, given, quantities, relations, release.get("whole_numbers", bool), released)
    if release.has("ratios"):
        part = release.part("ratios")
        least_whole = part.integer("least_whole", 1, release.integer("unit", 1))
        system = replace(system, ratios=read_ratios(part, cliques.variables), least_whole=least_whole)
    if release.has("gaps"):
        gapped = release.part("gaps").integers("figures", None, 0, released - 1)
        system = replace(system, gaps=np.stack([gapped, release.part("gaps").integers("values", len(gapped))]))
        if not system.integral:
            raise Unsound("The figures are amounts, but some have gaps.")
    crossed = system.limits[0] > system.limits[1]
    if crossed.any():
        raise Unsound(f"The release leaves no value for {system.label(int(np.argmax(crossed)))}.")
    return system


def _read_cube(part: Part, system: System) -> Cube:
    if part.get("cells") is None:
        cube = Cube(system, None)
        if math.prod(system.shape) > MAX_CELLS or not system.cliques.joined:
            raise Malformed('"cube.cells" must list the cells of this cube')
    else:
        nodes = part.nodes("cells", system.variables, part.integer("count", 0, MAX_CELLS), cells=True)
        if len(distinct(nodes)[0]) < len(nodes):
            raise Unsound("A cell of the cube is listed twice.")
        cube = Cube(system, nodes)
    if len(system.signed) and len(cube):
        raise Unsound("Amounts may be negative, so the cliques do not bound the cells behind them.")
    return cube


def _check_linked(cube: Cube, rows: Rows, judged: bool) -> None:
    """Past the limit on cells, those of the cliques are judged. Within it, all that matter must be the cube's."""
    system = cube.system
    if not judged and (past_limit(math.prod(system.shape)) or len(system.signed)):
        raise Unsound("The cells of the cliques have no verdicts.")
    # An amount that can be zero may still be one that only a tolerance lets move.
    if not judged and rows.printed_width and cube.listed is not None and system.cliques.joined:
        raise Unsound("The amounts have a tolerance, but not every cell of the cube is judged.")


def _read_apart(release: Part, system: System) -> Figures:
    if not release.has("known_apart"):
        return system.figures[:0]
    if system.cliques.joined:
        raise Unsound("The cliques of a junction tree must hold all prior knowledge.")
    part = release.part("known_apart")
    count = part.integer("count", 0, MAX_CELLS)
    return Figures(part.nodes("nodes", system.variables, count), *part.interval("range", count))


def _read_cautions(release: Part) -> tuple[Caution, ...]:
    parts = release.parts("cautions") if release.has("cautions") else []
    return tuple(
        Caution(printable(part.get("reason", str)), printable(part.get("text", str)), part.get("certain", bool))
        for part in parts
    )


def _check_complete(system: System, rows: Rows, claims: Part) -> None:
    """Every hidden or rounded figure needs a verdict, or an exposed one could be left out."""
    stated = claims.integers("sums", None, 0, system.limits.shape[1] - 1)
    needed = rows.quantities[rows.cells - rows.behind :]
    lacking = np.setdiff1d(needed, stated)
    if len(lacking):
        raise Unsound(f"{system.label(int(lacking[0]))} is hidden or rounded, but has no verdict.")
    if not np.array_equal(stated, needed):
        raise Unsound("The sums that have verdicts are not the hidden and rounded ones.")


def _read_policy(policy: Part, system: System, rows: Rows, old: bool) -> Policy:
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
    reach = policy.interval("reach", len(rows.quantities))
    width = policy.integers("width", len(rows.quantities))
    if rows.behind:  # no level guards a cell behind the cliques
        reach = np.concatenate([np.repeat([[INFINITY], [-INFINITY]], rows.behind, axis=1), reach], axis=1)
        width = np.pad(width, (rows.behind, 0))
    small_sums = policy.has("small_sums") and policy.get("small_sums", bool)
    noisy = policy.has("noisy") and policy.get("noisy", bool)
    return Policy(threshold, reach, width, only_small, sensitive, small_sums, noisy)
