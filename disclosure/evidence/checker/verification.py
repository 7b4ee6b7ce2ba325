"""Replay an evidence file, and see that it gives the bounds and verdicts that it states."""

import hashlib
import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from disclosure.errors import InputError
from disclosure.evidence.checker import steps
from disclosure.evidence.checker.document import Malformed, Part, parse, read_variables
from disclosure.evidence.checker.system import System, Unsound, attain
from disclosure.tables.release import INFINITY, Figures, Relations
from disclosure.tables.table import Integers

VERDICTS = ("exposed", "exposed_zero", "narrow", "undecided", "safe", "published")
_EXPOSED, _ZERO, _NARROW, _UNDECIDED, _SAFE, _PUBLISHED = range(len(VERDICTS))
MAX_BYTES = 2**30
MAX_ROUNDS = 200


@dataclass(frozen=True)
class Verification:
    """Counts are of rows, except that `exact_bounds` and `unchecked_bounds` count each side."""

    sha256: str
    failure: str | None = None
    covers: str = ""  # "verdicts" or "bounds"
    threshold: int = 0
    verdicts: tuple[tuple[str, int], ...] = ()
    checked: int = 0
    unchecked: int = 0  # verdicts that rest on a search
    undecided: int = 0
    exact_bounds: int = 0  # both proved and attained in the file
    unchecked_bounds: int = 0
    by_theorem: bool = False
    figures: int = 0  # published
    known: int = 0  # figures of prior knowledge
    printed_width: float = 0  # an amount known this closely counts as printed

    def __bool__(self) -> bool:
        return self.failure is None

    def __str__(self) -> str:
        if self.failure is not None:
            return f"The evidence FAILS. {self.failure}\nDo not rely on it. Run the audit again."
        rows = self.checked + self.unchecked + self.undecided
        lines = [
            f"The evidence holds{', as far as it can be checked' * bool(self.unchecked or self.unchecked_bounds)}.",
            f"Figures: {self.figures:,} released"
            + f", and {self.known:,} of prior knowledge" * bool(self.known)
            + f". A range up to {self.printed_width:g} wide counts as printed" * bool(self.printed_width),
            f"Verdicts, with counts below {self.threshold:,} as small: "
            + ", ".join(f"{count:,} {name}" for name, count in self.verdicts),
            f"  {self.checked:,} of {rows:,} checked in exact arithmetic",
            *[f"  {self.unchecked:,} not independently checked, as they rest on a search"] * bool(self.unchecked),
            *[f"  {self.undecided:,} undecided, with nothing to check"] * bool(self.undecided),
            f"Bounds: {self.exact_bounds:,} of {2 * rows:,} shown to be exact"
            + " (the file holds only what the verdicts need)"
            * (self.covers == "verdicts" and self.exact_bounds < 2 * rows),
            *[f"  {self.unchecked_bounds:,} not independently checked, as they rest on a search"]
            * bool(self.unchecked_bounds),
            *["  The margins are decomposable, so a theorem stands in for the witnesses."] * self.by_theorem,
            f"SHA-256 of the file: {self.sha256}",
        ]
        return "\n".join(lines)


def verify(evidence: str | os.PathLike[str] | bytes) -> Verification:
    """Check an evidence file, given by its path or its bytes. One that is malformed raises `InputError`."""
    if not isinstance(evidence, str | os.PathLike | bytes):
        raise InputError(f"A {type(evidence).__name__} is not evidence. Pass a path, or result.evidence_bytes().")
    name = "The file" if isinstance(evidence, bytes) else os.fspath(evidence)
    data = evidence if isinstance(evidence, bytes) else _read(Path(evidence))
    outcome = Verification(hashlib.sha256(data).hexdigest())
    try:
        return _check(parse(data, name), outcome)
    except Malformed as error:
        raise InputError(f"{name} is not evidence that can be read: {error}. Write it with --evidence.") from None
    except Unsound as error:
        return replace(outcome, failure=str(error))


def _read(path: Path) -> bytes:
    try:
        if not path.expanduser().is_file():
            raise InputError(f"There is no file {path}. Name a file that --evidence wrote.")
        if path.expanduser().stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is larger than the limit of {MAX_BYTES:,} bytes for evidence.")
        return path.expanduser().read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def _check(document: Part, outcome: Verification) -> Verification:
    system, claims, policy = _system(document.part("release")), document.part("claims"), document.part("policy")
    size = system.limits.shape[1]
    rows = np.concatenate([np.arange(system.cells), claims.integers("sums", None, 0, size - 1)])
    release = document.part("release")
    known = release.integer("known", 0, len(system.figures))
    width = release.integer("printed_width", 0, 0 if system.integral else INFINITY)
    _check_complete(system, rows, known, width)
    proved, attained, by_theorem = _replay(system, document)
    trusted, searched = proved.copy(), document.part("searched")
    quantities = searched.integers("quantities", None, 0, size - 1)
    steps.narrow(trusted, quantities, *(searched.integers(key, len(quantities)) for key in ("directions", "bounds")))
    proved, trusted, attained = proved[:, rows], trusted[:, rows], attained[:, rows]

    def require(holds: np.ndarray, failure: str) -> None:
        if not holds.all():
            raise Unsound(failure.format(system.label(int(rows[np.argmin(holds)]))))

    require(
        (trusted[0] <= np.minimum(trusted[1], attained[0])) & (attained[1] <= trusted[1]), "The bounds of {} cross."
    )
    for key, shown in (("proved", trusted), ("attained", attained)):
        stated = claims.interval(key, len(rows))
        require((stated == shown).all(axis=0), f"The {key} bounds stated for {{}} are not those that the file shows.")
    verdicts = claims.integers("verdicts", len(rows), 0, len(VERDICTS) - 1)
    printed = np.diff(system.limits[:, rows], axis=0)[0] <= width
    require((verdicts != _PUBLISHED) | printed, "{} is called published, but is not printed exactly.")
    undecided, stricter = verdicts == _UNDECIDED, np.zeros(len(rows), dtype=bool)
    stricter[claims.integers("narrow_without_tolerance", None, 0, len(rows) - 1)] = not system.integral
    follows = (_judge(trusted, attained, policy) == verdicts) | undecided | (stricter & (verdicts == _NARROW))
    require(follows, "The verdict on {} does not follow from its bounds.")
    checked = (_judge(proved, attained, policy) == verdicts) & ~undecided
    if (covers := document.get("covers", str)) not in ("verdicts", "bounds"):
        raise Malformed('"covers" must be "verdicts" or "bounds"')
    return replace(
        outcome,
        covers=covers,
        threshold=policy.integer("threshold", 1),
        verdicts=tuple((VERDICTS[code], int(count)) for code, count in enumerate(np.bincount(verdicts)) if count),
        checked=int(checked.sum()),
        unchecked=int((~checked & ~undecided).sum()),
        undecided=int(undecided.sum()),
        exact_bounds=int((proved == attained).sum()),
        unchecked_bounds=int((proved != trusted).sum()),
        by_theorem=by_theorem,
        figures=len(system.figures) - known,
        known=known,
        printed_width=width / release.integer("unit", 1),
    )


def _check_complete(system: System, rows: Integers, known: int, width: int) -> None:
    """Every hidden or rounded figure needs a verdict, or an exposed one could be left out."""
    veiled = system.figures.upper - system.figures.lower > width
    veiled[len(veiled) - known :] = False
    if len(lacking := np.setdiff1d(system.quantities[veiled], rows)):
        raise Unsound(f"{system.label(int(lacking[0]))} is hidden or rounded, but has no verdict.")


def _system(release: Part) -> System:
    variables, figures = read_variables(release), release.part("figures")
    quantities = figures.integers("quantities", None, 0)
    count, columns = len(quantities), figures.part("nodes")
    nodes = np.stack([columns.integers(str(axis), count, 0, v.total) for axis, v in enumerate(variables)], axis=1)
    matrix = release.matrix("equations", int(np.prod([variable.size for variable in variables])))
    relations = Relations(matrix, release.integers("right_sides", matrix.shape[0]))
    given = Figures(nodes, *figures.interval("range", count))
    return System(variables, given, quantities, relations, release.get("whole_numbers", bool))


def _replay(system: System, document: Part) -> tuple[Integers, Integers, bool]:
    """Return the proved and the attained interval of every quantity, and whether the closed form gave them."""
    proved, size = system.limits.copy(), system.limits.shape[1]
    attained, base = np.stack([np.full(size, INFINITY), np.full(size, -INFINITY)]), None
    if document.get("table") is not None:
        attained[:] = base = system.values(document.integers("table", system.cells))
        attain(system, base, attained, document.matrix("witnesses", system.cells))
        attain(system, base, attained, document.matrix("rays", system.cells), endless=True)
    by_theorem, rounds_left = False, MAX_ROUNDS
    for step in document.parts("proof"):
        rule = step.get("rule", str)
        if rule == "propagation":
            for _ in range(step.integer("rounds", 0, rounds_left)):
                steps.propagate(system, proved)
                rounds_left -= 1
        elif rule == "multipliers":
            multipliers = step.matrix("multipliers", len(system.equations.rhs))
            quantities = step.integers("quantities", multipliers.shape[0], 0, size - 1).copy()
            scales = step.integers("scales", len(quantities)).copy()
            steps.narrow(proved, quantities, scales, steps.combine(system, proved, quantities, scales, multipliers))
        elif rule == "closed form" and base is not None:
            axes = [part.integers("axes", None, 0, len(system.shape) - 1) for part in step.parts("margins")]
            bounds = steps.closed_form(system, base[: system.cells], [frozenset(one.tolist()) for one in axes])
            proved[:, : system.cells] = attained[:, : system.cells] = bounds
            by_theorem = True
        else:
            raise Malformed(f'"{step.path}rule" is not a rule that applies')
    return proved, attained, by_theorem


def _judge(proved: Integers, attained: Integers, policy: Part) -> Integers:
    """A rule that the proved interval breaks is broken, and one that the attained interval keeps is kept."""
    count, threshold = proved.shape[1], policy.integer("threshold", 1)
    mark, reach, width = (
        policy.interval("mark", count),
        policy.interval("reach", count),
        policy.integers("width", count),
    )

    def too_narrow(lower: Integers, upper: Integers) -> np.ndarray:
        small = (lower >= 1) & (upper < threshold) & ((lower > mark[0]) | (upper < mark[1]))
        return np.asarray(small | (lower > reach[0]) | (upper < reach[1]) | (upper - lower < width))

    pinned, moves = proved[0] == proved[1], attained[0] < attained[1]
    cases = {
        _PUBLISHED: policy.integers("published", count, 0, 1) == 1,
        _ZERO: pinned & (proved[0] == 0),
        _EXPOSED: pinned,
        _NARROW: moves & too_narrow(*proved),
        _SAFE: moves & ~too_narrow(*attained),
    }
    return np.select(list(cases.values()), list(cases), _UNDECIDED)
