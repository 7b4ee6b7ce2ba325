"""Edit evidence files, and restate their claims as a forger would, so that only the checker's reasoning is left."""

import copy
import json

import numpy as np

from disclosure import verify
from disclosure.evidence.checker.case import read_case
from disclosure.evidence.checker.document import Part
from disclosure.evidence.checker.replay import replay
from disclosure.evidence.checker.verdicts import judge

NO_CHANGES = {"starts": [0], "columns": [], "values": []}


def evidence_of(result, **options):
    return json.loads(result.evidence_bytes(**options))


def check(document):
    return verify(json.dumps(document).encode())


def found(verification):
    return {finding.kind: finding.count for finding in verification.findings}


def altered(document, path, change):
    document = place = copy.deepcopy(document)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = change(place[path[-1]])
    return document


def put(document, *path, to):
    return altered(document, path, lambda _: to)


def ends(interval):
    return dict(zip(("lower", "upper"), np.asarray(interval).tolist(), strict=True))


def shown_by(document):
    return replay(read_case(Part(document)), Part(document))


def restated(document):
    """State the bounds and the verdicts that the checker will find."""
    case = read_case(Part(document))
    shown = replay(case, Part(document))
    stated = case.rows.stated
    claims = {
        "proved": ends(shown.trusted[:, stated]),
        "attained": ends(shown.attained[:, stated]),
        "verdicts": judge(case, shown, shown.trusted)[stated].tolist(),
        "decision": "safe",
    }
    return document | {"claims": document["claims"] | claims}


def in_format_1(document):
    rows = read_case(Part(document)).rows
    old = copy.deepcopy(document) | {"version": 1}
    del old["true_table"], old["release"]["kinds"], old["policy"]["only_small"], old["policy"]["sensitive"]
    old["policy"].pop("small_sums", None)
    old["release"].pop("files", None)
    old["release"]["printed_width"] = rows.printed_width
    old["policy"] |= {"published": rows.published.astype(int).tolist(), "mark": ends(rows.mark)}
    old["claims"]["narrow_without_tolerance"] = []
    return old
