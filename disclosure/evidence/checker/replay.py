"""Replay the witnesses and the proof, to see what they show of each row."""

from dataclasses import dataclass

import numpy as np

from disclosure.evidence.checker import steps
from disclosure.evidence.checker.case import Case
from disclosure.evidence.checker.document import Malformed, Part
from disclosure.evidence.checker.system import System, attain
from disclosure.tables.release import INFINITY
from disclosure.tables.table import Integers, Mask


@dataclass(frozen=True, eq=False)
class Shown:
    """For each row. The true interval holds the attained one, and lies inside the proved one."""

    proved: Integers
    trusted: Integers  # the proved interval, narrowed by the bounds that rest on a search
    attained: Integers  # from INFINITY down to -INFINITY where there is no table
    free: Mask  # shown to move while the printed amounts stay as they are in the base table
    held: Mask  # shown not to
    table: Integers | None
    by_theorem: bool


def replay(case: Case, document: Part) -> Shown:
    system, rows = case.system, case.rows
    size = system.limits.shape[1]
    attained = np.repeat([[INFINITY], [-INFINITY]], size, axis=1)
    free = np.full(size, not rows.printed_width)
    held = np.zeros(size, dtype=bool)
    base = None
    if document.get("table") is not None:
        base = system.values(document.integers("table", system.cells))
        attained[:] = base
        for key in ("witnesses", "rays"):
            changes = document.matrix(key, system.cells)
            attain(system, base, attained, changes, endless=key == "rays")
            if rows.printed_width:
                free[system.moved_without(changes, rows.printed)] = True
    table = None if base is None else base[: system.cells]
    proved, by_theorem = _prove(system, document.parts("proof"), table, attained)
    if base is not None and rows.printed_width:
        held = _held_with(system, proved, base, rows.printed)
    trusted = _with_searched(proved, document.part("searched"))
    at = rows.quantities
    return Shown(proved[:, at], trusted[:, at], attained[:, at], free[at], held[at], table, by_theorem)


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
        elif rule == "closed form" and table is not None:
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


def _held_with(system: System, proved: Integers, base: Integers, printed: Integers) -> Mask:
    """Mark the quantities that propagation pins, once the printed ones have their values in the base table."""
    box = proved.copy()
    box[:, printed] = base[printed]
    for _ in range(steps.MAX_ROUNDS):
        before = box.copy()
        steps.propagate(system, box)
        if np.array_equal(before, box):
            break
    return np.asarray(box[0] == box[1])
