"""Audits of families of margins, perhaps with merged categories."""

import math
from dataclasses import replace

import numpy as np

from disclosure.auditing import Result, audit_release
from disclosure.auditing.run import disclosed_groups
from disclosure.bounds import Control
from disclosure.findings import Decision
from disclosure.protection.checking import rules_of
from disclosure.protection.margins.merging import Merge
from disclosure.protection.request import Request
from disclosure.tables.limits import past_limit
from disclosure.tables.margins import Family
from disclosure.tables.nodes import locate
from disclosure.tables.release import INFINITY, Figures, Release, release_margins
from disclosure.tables.tiers import sides


def audit_margins(request: Request, control: Control) -> Result:
    release = release_margins(request.table, request.family, request.known)
    return _audit(release, request, control)


def as_printed(request: Request, family: Family, merge: Merge | None) -> Request:
    """Return the request for the table that an outsider would see."""
    return replace(request if merge is None else merge.applied(request), family=family).as_seen(forgetting=True)


def passes_as_printed(request: Request, family: Family, merge: Merge | None, control: Control) -> bool:
    """Audit the outsider's own cells, and where they hide the categories that prior knowledge names, those too."""
    if audit_margins(as_printed(request, family, merge), control).decision is not Decision.SAFE:
        return False
    return request.known is None or audit_behind(request, family, merge, control).decision is Decision.SAFE


def audit_behind(request: Request, family: Family, merge: Merge | None, control: Control) -> Result:
    """Audit the original table with its prior knowledge. The outsider's cells are sums of it, and are judged too."""
    table = request.table
    variables = list(table.variables)
    nodes_of = [np.arange(variable.total + 1) for variable in table.variables]
    known = request.known
    if merge is not None:
        old = variables[merge.axis]
        bands = {f"{label} (merged)": band for label, band in zip(merge.labels(old), merge.bands, strict=True)}
        variables[merge.axis] = new = replace(old, groups={**old.groups, **bands})
        own = [node if band[1:] else band[0] for node, band in enumerate(merge.bands, old.total)]
        nodes_of[merge.axis] = np.array([*own, new.total])
        if known is not None:
            known = replace(known, nodes=known.nodes.copy())
            known.nodes[known.nodes[:, merge.axis] == old.total, merge.axis] = new.total
    coarse = table if merge is None else merge.applied(request).table

    def figures_of(margins: Family) -> Figures:
        figures = release_margins(coarse, margins).figures
        return replace(figures, nodes=np.stack([to[figures.nodes[:, a]] for a, to in enumerate(nodes_of)], axis=1))

    printed = figures_of(family)
    used = tuple(sorted({column for one in family for column in one}))
    # Past the limit, the outsider's cells are too many to list, and the audit judges those that hold somebody.
    cells = printed if past_limit(math.prod(map(len, sides(coarse.variables, used)))) else figures_of((used,))
    cells = cells[locate(cells.nodes, printed.nodes) < 0]
    unseen = Figures(cells.nodes, np.zeros(len(cells), dtype=np.int64), np.full(len(cells), INFINITY))
    release = Release(
        tuple(variables), Figures.join([printed, unseen]), known, table.counts.ravel(), occupied=table.cells
    )
    result = _audit(release, request, control)
    seen, work = replace(release, figures=printed), result.behind
    return replace(result, groups=disclosed_groups(seen, request.sensitive, work.encoding, work.ledger, result.rows))


def count_findings(result: Result) -> int:
    return int(result.rows.findings.sum()) + int((~result.small.implied).sum()) + len(result.groups)


def _audit(release: Release, request: Request, control: Control) -> Result:
    control.check()
    result = audit_release(release, rules_of(request), control)
    control.check()
    return result
