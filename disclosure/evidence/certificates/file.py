"""The evidence file: the release, the policy, the verdicts, and what the checker needs to confirm them."""

import json
from typing import Any

import numpy as np

from disclosure import __version__
from disclosure.errors import CheckError
from disclosure.evidence.certificates.goals import Audited, goals_of, scaled
from disclosure.evidence.certificates.showing import show
from disclosure.evidence.certificates.spelling import brief, by_axis, interval, plain
from disclosure.evidence.checker.arithmetic import Unsound
from disclosure.evidence.checker.bands import readings
from disclosure.evidence.checker.document import FORMAT, VERSION
from disclosure.evidence.checker.system import System
from disclosure.tables.publication import Kind, Publication
from disclosure.tables.release import Ratios
from disclosure.tables.tiers import find_axis
from disclosure.tables.variables import Variable

SECONDS = 120.0


def certify(audited: Audited, *, every_bound: bool = False, seconds: float = SECONDS) -> bytes:
    """Return the evidence for an audit.

    Proofs get `seconds` in all, and a bound that they have not reached by then is listed as searched. The witnesses
    for amounts with a tolerance get as long again, and so do those for cells behind the cliques.
    """
    try:
        goals = goals_of(audited, every_bound)
        showing = show(audited, goals, seconds)
    except Unsound as error:
        raise CheckError(f"The evidence for this audit does not hold. {error}") from None
    system, policy = goals.system, audited.policy
    document = {
        "format": FORMAT,
        "version": VERSION,
        "notice": "CONFIDENTIAL. This file holds a whole table that fits the release: the true one, if it was given.",
        "written_by": f"disclosure {__version__}",
        "covers": "bounds" if every_bound else "verdicts",
        "release": _release(system, audited),
        "policy": {
            "threshold": policy.threshold,
            "only_small": bool(policy.only_small),
            "small_sums": bool(policy.small_sums),
            "sensitive": sorted({find_axis(name, system.variables) for name in policy.sensitive}),
            "reach": interval(*goals.demands.reach),
            "width": brief(goals.demands.width),
            **({"noisy": True} if policy.noisy else {}),
        },
        "claims": {
            "decision": audited.decision,
            "sums": goals.quantities[system.cells if system.cliques.whole else 0 :],
            "verdicts": audited.verdicts[audited.stated],
            "proved": interval(*showing.proved),
            "attained": interval(*showing.attained),
        },
        "true_table": audited.encoding.release.truth is not None,
        **showing.parts,
    }
    return json.dumps(document, separators=(",", ":"), default=plain).encode() + b"\n"


def _release(system: System, audited: Audited) -> dict[str, Any]:
    figures, cliques, encoding, subject = system.figures, system.cliques, audited.encoding, audited.subject
    release = {
        "whole_numbers": system.integral,
        "unit": encoding.unit,
        "known": len(figures) - system.released,
        "kinds": brief(audited.kinds),
        "variables": [_variable(variable) for variable in system.variables],
        "figures": {
            "nodes": by_axis(figures.nodes),
            "range": {"lower": figures.lower, "upper": figures.upper},
            "quantities": system.quantities,
        },
        "equations": system.relations.matrix,
        "right_sides": system.relations.rhs,
    }
    if not cliques.whole:
        margins = [{"axes": margin} for margin in cliques.margins]
        release["cliques"] = {"margins": margins, "joined": cliques.joined, "judged": audited.judges_cliques}
    if encoding.set_aside is not None:
        apart = scaled(encoding.set_aside, encoding.grid)
        ends = interval(apart.lower, apart.upper)
        release["known_apart"] = {"count": len(apart), "nodes": by_axis(apart.nodes), "range": ends}
    if system.gaps is not None:
        release["gaps"] = {"figures": system.gaps[0], "values": system.gaps[1]}
    if system.ratios is not None:
        release["ratios"] = _ratios(system.ratios) | {"least_whole": system.least_whole}
    if isinstance(subject, Publication) and np.isin([Kind.HIDDEN, Kind.ROUNDED], subject.kinds).all():
        release["files"] = brief(subject.origins.file)
    if isinstance(subject, Publication) and subject.warnings:
        release["cautions"] = [
            {"reason": str(one.reason), "text": str(one.text), "certain": bool(one.certain)} for one in subject.warnings
        ]
    return release


def _variable(variable: Variable) -> dict[str, Any]:
    written = {
        "name": variable.name,
        "categories": list(map(str, variable.categories)),
        "groups": dict(variable.groups),
    }
    tiers = [
        {"name": tier.name, "labels": list(map(str, tier.labels)), "codes": tier.codes, "place": tier.place}
        for tier in variable.tiers
    ]
    return written | {"tiers": tiers, "composite": variable.composite} if tiers else written


def _ratios(ratios: Ratios) -> dict[str, Any]:
    return {
        "parts": by_axis(ratios.parts),
        "wholes": by_axis(ratios.wholes),
        "range": interval(ratios.lower, ratios.upper),
        "scales": brief(ratios.scale),
        "texts": ratios.texts,
        "readings": brief(readings(ratios)),
    }
