"""The parts of an evidence file that show something: the table, its witnesses and the proof."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from disclosure.bounds import Control
from disclosure.bounds.cube import InterwovenCells
from disclosure.bounds.ledger import DIRECTION
from disclosure.evidence.certificates.behind import Behind, Server, choose_cells, prove_behind
from disclosure.evidence.certificates.goals import Audited, Goals
from disclosure.evidence.certificates.listing import Listing
from disclosure.evidence.certificates.proofs import Prover
from disclosure.evidence.certificates.small_sums import clear_sums, prove_sums
from disclosure.evidence.certificates.spelling import by_axis
from disclosure.evidence.certificates.witnesses import Collector
from disclosure.evidence.checker.cube import Cube
from disclosure.evidence.checker.steps import narrow
from disclosure.evidence.checker.witnesses import attain, table_values
from disclosure.rules import Verdict
from disclosure.tables.arrays import Integers
from disclosure.tables.publication import Kind
from disclosure.tables.release import INFINITY


@dataclass(frozen=True, eq=False)
class Showing:
    """The intervals of the stated rows as the checker will find them, and the parts that show them."""

    proved: Integers
    attained: Integers
    parts: dict[str, Any]


def show(audited: Audited, goals: Goals, seconds: float) -> Showing:
    system, table, found = goals.system, goals.ledger.base, audited.cube
    base = None if table is None else table_values(system, table[: system.cells])
    printed = np.flatnonzero(audited.kinds == Kind.EXACT)
    tolerant = not system.figures.exact[printed].all()
    behind = None
    if isinstance(found, InterwovenCells):
        behind = Behind(Cube(system, found.listed), found, goals.policy, goals.every_bound)
    elif found is not None:
        behind = choose_cells(audited, goals, base, tolerant, Control(seconds))

    prover = Prover(goals, base, audited.encoding.long_axis, Control(seconds))
    prover.prove()
    parts: dict[str, Any] = {"table": None}
    if behind is not None:
        listed = behind.cube.listed if system.cliques.joined else np.zeros((0, len(system.shape)), dtype=np.int64)
        parts["cube"] = _cells(listed) | {"overlaps": prove_behind(behind, prover, audited)}
    if len(audited.sums):
        parts["small_sums"] = prove_sums(audited, prover)
    sides, rows = prover.lacking()
    quantities, directions, bounds = goals.quantities[rows], np.array(DIRECTION)[sides], goals.proved[sides, rows]
    trusted = prover.box.copy()
    narrow(trusted, quantities, directions, bounds)
    parts |= {"proof": prover.steps, "searched": {"quantities": quantities, "directions": directions, "bounds": bounds}}
    proved = trusted[:, goals.quantities]
    if base is None:
        return Showing(proved, np.array([[INFINITY], [-INFINITY]]), parts)
    if isinstance(found, InterwovenCells):
        return Showing(proved, _list(found, goals, base, parts, Control(seconds)), parts)

    collector = Collector(goals, base)
    collector.collect()
    if tolerant:
        safe = audited.verdicts[audited.stated] == Verdict.SAFE
        collector.collect_without_tolerance(audited.encoding, printed, safe, Control(seconds))
    if behind is not None:
        server = Server(behind, collector, Control(seconds))
        server.serve()
        if tolerant:
            server.serve_without_tolerance(audited, printed)
        parts["cube"]["served"] = server.served()
    if goals.policy.small_sums and not len(audited.sums) and not len(system.signed):
        clear_sums(audited, collector, prover.box, Control(seconds))
    parts |= {"table": base[: system.cells], "witnesses": collector.changes(False), "rays": collector.changes(True)}
    return Showing(proved, collector.attained[:, goals.quantities], parts)


def _list(found: InterwovenCells, goals: Goals, base: Integers, parts: dict[str, Any], control: Control) -> Integers:
    """Add a listed table and its witnesses to the parts, and return what the rows attain."""
    system, listing = goals.system, Listing(found, goals)
    listing.collect(control)
    cells, table, witnesses = listing.written()
    parts["cube"] |= _cells(cells)
    parts |= {"table": table, "witnesses": witnesses, "rays": sparse.csr_array((0, system.cells), dtype=np.int64)}
    reached = np.stack([base, base])
    attain(system, base, reached, sparse.csr_array(witnesses @ Cube(system, cells).margins))
    return reached[:, goals.quantities]


def _cells(listed: Integers | None) -> dict[str, Any]:
    return {"cells": None} if listed is None else {"count": len(listed), "cells": by_axis(listed)}
