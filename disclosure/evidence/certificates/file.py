"""The evidence file: the release, the policy, the verdicts, and what the checker needs to confirm them."""

import json
from typing import Any

import numpy as np
from scipy import sparse

from disclosure import __version__
from disclosure.bounds import Control, Ledger
from disclosure.bounds.ledger import DIRECTION
from disclosure.encoding import Encoding
from disclosure.encoding.encode import cliques_for
from disclosure.encoding.junction import has_closed_form
from disclosure.errors import CheckError
from disclosure.evidence.certificates.goals import Goals, system_of
from disclosure.evidence.certificates.proofs import Prover
from disclosure.evidence.certificates.witnesses import Collector
from disclosure.evidence.checker.document import FORMAT, VERSION
from disclosure.evidence.checker.steps import narrow
from disclosure.evidence.checker.system import System, Unsound
from disclosure.rules import Demands, Policy, Verdict
from disclosure.tables.margins import find_variable
from disclosure.tables.nodes import distinct_rows
from disclosure.tables.publication import Kind, Publication, Subject
from disclosure.tables.release import INFINITY
from disclosure.tables.table import Integers

SECONDS = 120.0


def certify(
    subject: Subject,
    encoding: Encoding,
    ledger: Ledger,
    sums: Integers,
    demands: Demands,
    policy: Policy,
    verdicts: np.ndarray,
    *,
    every_bound: bool = False,
    seconds: float = SECONDS,
) -> bytes:
    """Return the evidence for a result whose rows are the cells, and then the figures with the nodes `sums`.

    Proofs get `seconds` in all, and a bound that they have not reached by then is listed as searched. The witnesses
    for amounts with a tolerance get as long again.
    """
    goals = _goals(encoding, ledger, sums, demands, policy, every_bound)
    kinds = _kinds(subject)
    names = [variable.name for variable in goals.system.variables]
    try:
        proved, attained, showing = _closed_form(goals, encoding) or _show(goals, encoding, kinds, verdicts, seconds)
    except Unsound as error:
        raise CheckError(f"The evidence for this audit does not hold. {error}") from None
    document = {
        "format": FORMAT,
        "version": VERSION,
        "notice": "CONFIDENTIAL. This file holds a whole table that fits the release: the true one, if it was given.",
        "written_by": f"disclosure {__version__}",
        "covers": "bounds" if every_bound else "verdicts",
        "release": _release(goals.system, encoding, kinds),
        "policy": {
            "threshold": policy.threshold,
            "only_small": bool(policy.only_small),
            "sensitive": sorted({find_variable(name, names) for name in policy.sensitive}),
            "reach": _interval(demands.reach),
            "width": _brief(demands.width),
        },
        "claims": {
            "sums": goals.quantities[goals.system.cells :],
            "verdicts": verdicts,
            "proved": _interval(proved),
            "attained": _interval(attained),
        },
        "table": None if ledger.base is None else ledger.base[: goals.system.cells],
        "true_table": encoding.release.truth is not None,
        **showing,
    }
    return json.dumps(document, separators=(",", ":"), default=_plain).encode() + b"\n"


def _kinds(subject: Subject) -> np.ndarray:
    if isinstance(subject, Publication):
        return subject.kinds
    return np.where(subject.figures.exact, Kind.EXACT, Kind.HIDDEN)


def _goals(
    encoding: Encoding, ledger: Ledger, sums: Integers, demands: Demands, policy: Policy, every_bound: bool
) -> Goals:
    system = system_of(encoding)
    figures = np.zeros(0, dtype=np.int64)
    if len(sums):
        places = distinct_rows(np.concatenate([system.figures.nodes, sums]))[1]
        figures = np.unique(places, return_index=True)[1][places[len(system.figures) :]]
    cells = np.arange(system.cells)
    quantities = np.concatenate([cells, system.quantities[figures]])
    variables = np.concatenate([cells, encoding.figure_variables[figures]])
    proved, attained, constant = ledger.proved.take(variables, 1), ledger.attained.take(variables, 1), variables < 0
    proved[:, constant] = attained[:, constant] = encoding.program.rhs[
        encoding.figure_rows[figures[constant[len(cells) :]]]
    ]
    return Goals(system, ledger, quantities, variables, proved, attained, demands, policy, every_bound)


def _closed_form(goals: Goals, encoding: Encoding) -> tuple[Integers, Integers, dict[str, Any]] | None:
    junction = cliques_for(encoding.release)
    if (
        not has_closed_form(encoding.release, junction.margins)
        or goals.ledger.base is None
        or not np.array_equal(goals.proved, goals.attained)
    ):
        return None
    none, no_changes = np.zeros(0, dtype=np.int64), sparse.csr_array((0, goals.system.cells), dtype=np.int64)
    step = {
        "rule": "closed form",
        "margins": [{"axes": [a for a in margin if encoding.release.shape[a] > 1]} for margin in junction.margins],
    }
    searched = {"quantities": none, "directions": none, "bounds": none}
    return (
        goals.proved,
        goals.attained,
        {"proof": [step], "searched": searched, "witnesses": no_changes, "rays": no_changes},
    )


def _show(
    goals: Goals, encoding: Encoding, kinds: np.ndarray, verdicts: np.ndarray, seconds: float
) -> tuple[Integers, Integers, dict[str, Any]]:
    """Return the rows' proved and attained intervals as the checker will find them, and the parts that show them."""
    system, table = goals.system, goals.ledger.base
    base = None if table is None else system.values(table[: system.cells])
    prover = Prover(goals, base, encoding.long_axis, Control(seconds))
    prover.prove()
    sides, rows = prover.lacking()
    quantities, directions, bounds = goals.quantities[rows], np.array(DIRECTION)[sides], goals.proved[sides, rows]
    narrow(prover.box, quantities, directions, bounds)
    showing = {
        "proof": prover.steps,
        "searched": {"quantities": quantities, "directions": directions, "bounds": bounds},
    }
    if base is None:
        return prover.box[:, goals.quantities], np.array([[INFINITY], [-INFINITY]]), showing
    collector = Collector(goals, base)
    collector.collect()
    printed = np.flatnonzero(kinds == Kind.EXACT)
    if not system.figures.exact[printed].all():
        collector.collect_without_tolerance(encoding, printed, verdicts == Verdict.SAFE, Control(seconds))
    showing |= {"witnesses": collector.changes(endless=False), "rays": collector.changes(endless=True)}
    return prover.box[:, goals.quantities], collector.attained[:, goals.quantities], showing


def _release(system: System, encoding: Encoding, kinds: np.ndarray) -> dict[str, Any]:
    figures = system.figures
    return {
        "whole_numbers": system.integral,
        "unit": encoding.unit,
        "known": len(figures) - system.released,
        "kinds": _brief(kinds),
        "variables": [
            {"name": v.name, "categories": [str(one) for one in v.categories], "groups": dict(v.groups)}
            for v in system.variables
        ],
        "figures": {
            "nodes": {str(axis): column for axis, column in enumerate(figures.nodes.T)},
            "range": {"lower": figures.lower, "upper": figures.upper},
            "quantities": system.quantities,
        },
        "equations": system.relations.matrix,
        "right_sides": system.relations.rhs,
    }


def _interval(ends: Integers) -> dict[str, Any]:
    return {"lower": _brief(ends[0]), "upper": _brief(ends[1])}


def _brief(values: np.ndarray) -> Any:
    return values[0] if len(values) and (values == values[0]).all() else values


def _plain(value: Any) -> Any:
    if sparse.issparse(value):
        value.sort_indices()
        return {"starts": value.indptr, "columns": value.indices, "values": value.data}
    return value.tolist()
