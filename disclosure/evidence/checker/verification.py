"""Read an evidence file, replay it, see that it gives what it states, and decide."""

import hashlib
import os
from pathlib import Path

import numpy as np

from disclosure.errors import CHOOSE, InputError, Remedy
from disclosure.evidence.checker.arithmetic import Unsound
from disclosure.evidence.checker.case import read_case
from disclosure.evidence.checker.document import Malformed, Part, parse
from disclosure.evidence.checker.findings.decision import decide, read_sums
from disclosure.evidence.checker.replay import replay
from disclosure.evidence.checker.summary import Verification, rules_in_words
from disclosure.evidence.checker.verdicts import UNDECIDED, VERDICTS, check_claims

MAX_BYTES = 2**30


def verify(evidence: str | os.PathLike[str] | bytes) -> Verification:
    """Check an evidence file, given by its path or its bytes. One that is malformed raises `InputError`."""
    if not isinstance(evidence, str | os.PathLike | bytes):
        raise InputError(f"A {type(evidence).__name__} is not evidence. Pass a path, or result.evidence_bytes().")
    name = "The file" if isinstance(evidence, bytes) else os.fspath(evidence)
    data = evidence if isinstance(evidence, bytes) else _read(Path(evidence))
    sha256 = hashlib.sha256(data).hexdigest()
    try:
        return _check(parse(data, name), sha256)
    except Malformed as error:
        raise InputError(
            f"{name} is not evidence that can be read: {error}.", Remedy("Write it with", evidence=CHOOSE)
        ) from None
    except Unsound as error:
        return Verification(sha256, failure=str(error))


def _read(path: Path) -> bytes:
    try:
        if path.expanduser().is_dir():
            raise InputError(f"{path} is a folder. Name the file, which in a release is confidential/evidence.json.")
        if not path.expanduser().is_file():
            raise InputError(f"There is no file {path}.", Remedy("Name a file that", "wrote", evidence=CHOOSE))
        if path.expanduser().stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is larger than the limit of {MAX_BYTES:,} bytes for evidence.")
        return path.expanduser().read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def _check(document: Part, sha256: str) -> Verification:
    covers = document.get("covers", str)
    if covers not in ("verdicts", "bounds"):
        raise Malformed('"covers" must be "verdicts" or "bounds"')
    case = read_case(document)
    shown = replay(case, document)
    claims = document.part("claims")
    verdicts, checked = check_claims(case, shown, claims)
    undecided = verdicts == UNDECIDED
    audit = claims.get("decision", str) if claims.has("decision") else "safe"
    sums = read_sums(case, shown, document)
    decision, findings = decide(case, shown, undecided, sums, audit)
    listed = case.cube is not None and case.cube.listed is not None
    system = case.system
    return Verification(
        sha256,
        decision=decision,
        findings=findings,
        covers=covers,
        threshold=case.policy.threshold,
        rules=rules_in_words(case),
        verdicts=tuple((VERDICTS[code], int(count)) for code, count in enumerate(np.bincount(verdicts)) if count),
        checked=int(checked.sum()),
        unchecked=int((~checked & ~undecided).sum()),
        undecided=int(undecided.sum()),
        exact_bounds=int((shown.proved == shown.attained).sum()),
        unchecked_bounds=int((shown.proved != shown.trusted).sum()),
        by_theorem=shown.by_theorem,
        figures=system.released,
        veiled=case.rows.veiled,
        known=len(system.figures) - system.released + len(case.apart),
        small_sums=int(sums.proved.sum()),
        unchecked_sums=int((~sums.proved).sum()),
        cliques=0 if case.cube is None else len(system.cliques.margins),
        others_empty=listed and shown.table is not None and not len(system.signed),
        printed_width=case.rows.printed_width / case.unit,
    )
