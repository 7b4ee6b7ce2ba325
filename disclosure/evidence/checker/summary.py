"""What a check found, and how it reads."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from disclosure.evidence.checker.bands import Reading, readings
from disclosure.evidence.checker.case import Case
from disclosure.evidence.checker.findings.decision import Finding
from disclosure.phrases import counted, listed
from disclosure.tables.release import INFINITY

_READINGS = {
    Reading.ROUNDED: "released, read as rounded in the last place",
    Reading.TRUNCATED: "released, read as cut off after the last place",
    Reading.GIVEN: "released, with a band that the checker cannot derive from the text",
}


@dataclass(frozen=True)
class Verification:
    """Counts are of rows, except that `exact_bounds` and `unchecked_bounds` count each side."""

    sha256: str
    failure: str | None = None
    decision: str | None = None  # "safe", "unsafe" or "undecided", where the evidence holds
    findings: tuple[Finding, ...] = ()
    covers: str = ""  # "verdicts" or "bounds"
    threshold: int = 0
    rules: tuple[str, ...] = ()
    verdicts: tuple[tuple[str, int], ...] = ()
    checked: int = 0
    unchecked: int = 0  # verdicts that are taken on trust
    undecided: int = 0
    exact_bounds: int = 0  # both proved and attained in the file
    unchecked_bounds: int = 0
    by_theorem: bool = False
    figures: int = 0  # published
    veiled: int = 0  # of those, hidden or rounded
    known: int = 0  # figures of prior knowledge
    printed_width: float = 0  # an amount known this closely counts as printed
    small_sums: int = 0  # listed and proved
    unchecked_sums: int = 0
    cliques: int = 0  # the tables that stand in for the cube, if any do
    others_empty: bool = False  # each cell of the cube without a verdict is shown to be empty in some table that fits

    def __bool__(self) -> bool:
        return self.failure is None

    def __str__(self) -> str:
        if self.failure is not None:
            return f"The evidence FAILS. {self.failure}\nDo not rely on it. Run the audit again."
        lines = [*self._decision(), self._standing(), *self._counts(), *self._given()]
        return "\n".join([*lines, f"SHA-256 of the file: {self.sha256}"])

    def _decision(self) -> Iterator[str]:
        yield f"Decision: {'not safe' if self.decision == 'unsafe' else self.decision}."
        for finding in self.findings:
            yield f"  {finding.text}."

    def _standing(self) -> str:
        if not self.checked and not self.others_empty:
            return "No verdict in this evidence could be checked."
        if any(
            (self.unchecked, self.unchecked_bounds, self.unchecked_sums, self.undecided, self.decision == "undecided")
        ):
            return "The evidence holds, as far as it can be checked."
        return "The evidence holds."

    def _counts(self) -> Iterator[str]:
        rows = self.checked + self.unchecked + self.undecided
        if rows:
            yield from self._verdicts(rows)
        if self.small_sums or self.unchecked_sums:
            listed_sums = self.small_sums + self.unchecked_sums
            yield f"Small sums of unprinted figures: {self.small_sums:,} of {listed_sums:,} checked in exact arithmetic"
        if self.by_theorem and self.cliques:
            yield f"The figures lie in {counted(self.cliques, 'table')}, from which a theorem gives the cells behind."
        elif self.by_theorem:
            yield "  The margins are decomposable, so a theorem stands in for the witnesses."
        if self.others_empty:
            yield "Every other cell of the cube is empty in some table that fits, so it is no finding."

    def _verdicts(self, rows: int) -> Iterator[str]:
        yield "Verdicts on single figures: " + ", ".join(f"{count:,} {name}" for name, count in self.verdicts)
        yield f"  {self.checked:,} of {rows:,} checked in exact arithmetic"
        if self.unchecked:
            yield f"  {self.unchecked:,} not independently checked, as the file holds no proof of them"
        if self.undecided:
            yield f"  {self.undecided:,} undecided, with nothing to check"
        bounds = f"Bounds: {self.exact_bounds:,} of {2 * rows:,} shown to be exact"
        brief = self.covers == "verdicts" and self.exact_bounds < 2 * rows
        yield f"{bounds} (the file holds only what the verdicts need)" if brief else bounds
        if self.unchecked_bounds:
            yield f"  {self.unchecked_bounds:,} not independently checked, as they rest on a search"

    def _given(self) -> Iterator[str]:
        yield "Taken as given, so compare it with what was published and agreed:"
        yield f"  {counted(self.figures, 'figure')} released, {self.veiled:,} of them not printed exactly"
        yield f"  {counted(self.known, 'figure')} of prior knowledge" if self.known else "  No prior knowledge"
        if self.printed_width:
            yield f"  A range up to {self.printed_width:g} wide counts as printed"
        for rule in self.rules:
            yield f"  {rule}"


def rules_in_words(case: Case) -> tuple[str, ...]:
    """Everything that an edit could relax without contradicting the rest of the file."""
    system, policy = case.system, case.policy
    rules = [f"Counts below {policy.threshold:,} are small" if system.integral else "The figures are amounts"]
    if len(system.signed):
        rules.append(f"{counted(len(system.signed), 'cell')} may be negative")
    if len(system.relations.rhs):
        rules.append(f"The cells satisfy {counted(len(system.relations.rhs), 'listed equation')}")
    if system.ratios is not None:
        counts = np.bincount(readings(system.ratios), minlength=len(Reading)).tolist()
        rules += [f"{counted(counts[one], 'ratio')} {words}" for one, words in _READINGS.items() if counts[one]]
    if policy.noisy:
        rules.append("The counts have noise, so it is no finding that one is small")
    if system.gaps is not None:
        rules.append(f"The p-table rules out {counted(system.gaps.shape[1], 'value')} within the ranges of figures")
    if case.files > 1:
        rules.append(f"A hidden figure is compared with the rounded ones of its own file, of {case.files:,}")
    if policy.only_small:
        rules.append("An exposed count is a finding only if it is small")
    if system.integral and policy.threshold > 1:
        rules.append("Small sums are findings" if policy.small_sums else "Small sums are no findings")
    guarded = int(((policy.reach[0] < INFINITY) | (policy.reach[1] > -INFINITY) | (policy.width > 0)).sum())
    rules.append(f"Protection levels guard {counted(guarded, 'figure')}" if guarded else "No protection levels")
    if policy.sensitive:
        rules.append(f"Sensitive: {listed((system.variables[axis].name for axis in policy.sensitive), 32)}")
    elif policy.sensitive is not None:
        rules.append("No sensitive variable")
    return tuple(rules)
