"""Replay the witnesses and the proof, to see what they show of each row."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from disclosure.evidence.checker import steps
from disclosure.evidence.checker.arithmetic import product
from disclosure.evidence.checker.behind import attained_by_formula, attained_by_listing, proved_behind
from disclosure.evidence.checker.case import Case
from disclosure.evidence.checker.cube import check_listed
from disclosure.evidence.checker.document import Malformed, Part
from disclosure.evidence.checker.system import System
from disclosure.evidence.checker.witnesses import attain, moved_without, table_values
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY


@dataclass(frozen=True, eq=False)
class Shown:
    """For each row. The true interval holds the attained one, and lies inside the proved one."""

    proved: Integers
    trusted: Integers  # the proved interval, narrowed by the bounds that rest on a search
    attained: Integers  # from INFINITY down to -INFINITY where there is no table
    free: Mask  # shown to move while the printed amounts stay as they are in the base table
    held: Mask  # shown not to
    table: Integers | None  # the cells of the cliques
    by_theorem: bool
    box: Integers  # the proved interval of every quantity
    reached: Integers  # and its attained one
    base: Integers | None  # and its value in the base table
    witnesses: sparse.csr_array  # as changes to the cells of the cliques


def replay(case: Case, document: Part) -> Shown:
    system, rows, cube = case.system, case.rows, case.cube
    reached = np.repeat([[INFINITY], [-INFINITY]], system.size, axis=1)
    behind = np.repeat([[INFINITY], [-INFINITY]], rows.behind, axis=1)
    free = np.full(system.size, not rows.printed_width)
    free_behind = np.full(rows.behind, not rows.printed_width)
    base, witnesses = None, sparse.csr_array((0, system.cells), dtype=np.int64)
    if document.get("table") is not None:
        if system.cliques.joined:
            table = document.integers("table", system.cells)
            witnesses, rays = (document.matrix(key, system.cells) for key in ("witnesses", "rays"))
        else:
            table, witnesses, rays, behind = _from_listing(case, document)
        base = table_values(system, table)
        reached[:] = base
        for changes in (witnesses, rays):
            attain(system, base, reached, changes, endless=changes is rays)
            if rows.printed_width:
                free[moved_without(system, changes, rows.printed)] = True
        if cube is not None and system.cliques.joined:
            check_listed(cube, base)
            behind, moving = attained_by_formula(cube, base, reached, witnesses, document.part("cube"), rows.printed)
            free_behind |= moving

    cells = None if base is None else base[: system.cells]
    box, by_theorem = _prove(system, document.parts("proof"), cells, reached)
    searched = _with_searched(box, document.part("searched"))
    held_box = None if base is None or not rows.printed_width else _held_with(system, box, base, rows.printed)
    at = rows.quantities
    proved, trusted, attained, free = box[:, at], searched[:, at], reached[:, at], free[at]
    held = np.zeros(len(rows), dtype=bool)
    if held_box is not None:
        held[rows.stated] = np.equal(*held_box[:, at])
    if cube is not None:
        own = proved_behind(cube, box, document.part("cube"), case.apart)
        proved, attained = np.hstack([own, proved]), np.hstack([behind, attained])
        trusted = np.hstack([_common(own, cube.within(searched)), trusted])
        free = np.hstack([free_behind, free])
        if held_box is not None:
            held[: rows.behind] = np.equal(*cube.within(held_box))
        by_theorem = system.cliques.joined
    return Shown(proved, trusted, attained, free, held, cells, by_theorem, box, reached, base, witnesses)


def _from_listing(case: Case, document: Part) -> tuple[Integers, sparse.csr_array, sparse.csr_array, Integers]:
    """Return the margins of a table and of its witnesses, which list cells of the cube, and what those reach."""
    cube = case.cube
    assert cube is not None
    table = document.integers("table", len(cube))
    witnesses = document.matrix("witnesses", len(cube))
    rays = document.matrix("rays", case.system.cells, 0)
    margins = product(sparse.csr_array(table[None, :]), cube.margins).toarray().ravel()
    return margins, product(witnesses, cube.margins), rays, attained_by_listing(cube, table, witnesses, case.apart)


def _common(one: Integers, other: Integers) -> Integers:
    return np.stack([np.maximum(one[0], other[0]), np.minimum(one[1], other[1])])


def _prove(system: System, proof: list[Part], table: Integers | None, attained: Integers) -> tuple[Integers, bool]:
    """Return the proved interval of every quantity, and whether the closed form was used. It widens `attained` too."""
    proved = system.limits.copy()
    by_theorem = False
    rounds_left = steps.MAX_ROUNDS
    for step in proof:
        rule = step.get("rule", str)
        if rule == "propagation":
            for _ in range(step.integer("rounds", 0, rounds_left)):
                steps.propagate(system, proved)
                rounds_left -= 1
        elif rule == "multipliers":
            multipliers = step.matrix("multipliers", len(system.equations.rhs))
            quantities = step.integers("quantities", multipliers.shape[0], 0, proved.shape[1] - 1).copy()
            scales = step.integers("scales", len(quantities)).copy()
            steps.narrow(proved, quantities, scales, steps.combine(system, proved, quantities, scales, multipliers))
        elif rule == "closed form" and table is not None and system.cliques.whole:
            axes = [part.integers("axes", None, 0, len(system.shape) - 1) for part in step.parts("margins")]
            bounds = steps.closed_form(system, table, [frozenset(one.tolist()) for one in axes])
            proved[:, : system.cells] = attained[:, : system.cells] = bounds
            by_theorem = True
        else:
            raise Malformed(f'"{step.path}rule" is not a rule that applies')
    return proved, by_theorem


def _with_searched(proved: Integers, searched: Part) -> Integers:
    quantities = searched.integers("quantities", None, 0, proved.shape[1] - 1)
    directions = searched.integers("directions", len(quantities))
    trusted = proved.copy()
    steps.narrow(trusted, quantities, directions, searched.integers("bounds", len(quantities)))
    return trusted


def _held_with(system: System, proved: Integers, base: Integers, printed: Integers) -> Integers:
    """Return the box that propagation leaves, once the printed ones have their values in the base table."""
    box = proved.copy()
    box[:, printed] = base[printed]
    for _ in range(steps.MAX_ROUNDS):
        before = box.copy()
        steps.propagate(system, box)
        if np.array_equal(before, box):
            break
    return box
