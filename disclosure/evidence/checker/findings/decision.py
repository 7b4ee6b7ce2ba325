"""The decision on the release, from what the checker itself has shown. No stated verdict can make it "safe"."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from disclosure.evidence.checker.case import Case
from disclosure.evidence.checker.document import Part
from disclosure.evidence.checker.findings.groups import disclosed_groups
from disclosure.evidence.checker.findings.small_counts import small_counts
from disclosure.evidence.checker.findings.small_sums import doubtful_sums, listed_sums
from disclosure.evidence.checker.replay import Shown
from disclosure.evidence.checker.verdicts import NARROW, SAFE, as_if_printed, judge, short, small, too_narrow
from disclosure.phrases import counted, quoted
from disclosure.tables.arrays import Integers, Mask

_PARTS_SHOWN = 3
_NOT_RECORDED = "Format 1 does not record that: write the evidence again"


@dataclass(frozen=True)
class Finding:
    """Something that stands in the way of "safe"."""

    kind: str
    count: int
    certain: bool  # False where the file neither shows it nor rules it out
    text: str


@dataclass(frozen=True, eq=False)
class Sums:
    """The small sums that the file lists. Each is a row that marks its parts."""

    parts: sparse.csr_array
    proved: Mask


def read_sums(case: Case, shown: Shown, document: Part) -> Sums:
    if not document.has("small_sums"):
        return Sums(sparse.csr_array((0, case.system.size), dtype=np.int64), np.zeros(0, dtype=bool))
    part = document.part("small_sums")
    parts, proved = listed_sums(case.system, case.kinds, shown.box, case.policy.threshold, part)
    return Sums(parts, proved & (shown.table is not None))


def decide(case: Case, shown: Shown, undecided: Mask, sums: Sums, audit: str) -> tuple[str, tuple[Finding, ...]]:
    """Return "safe", "unsafe" or "undecided", and why.

    `undecided` marks the rows that the audit left open, and `audit` is its decision. Both can only withhold "safe".
    """
    found = [*_table(shown), *_rows(case, shown, undecided), *_small_counts(case), *_groups(case, shown)]
    found += _small_sums(case, shown, sums) if case.policy.small_sums else ()
    found += [Finding("caution", 1, caution.certain, caution.text.rstrip(".")) for caution in case.cautions]
    found.sort(key=lambda finding: not finding.certain)
    if not found and audit != "safe":
        found = [Finding("audit", 1, False, "The file shows no finding, but its audit did not call the release safe")]
    if not found:
        return "safe", ()
    if found[0].certain:
        return "unsafe", tuple(finding for finding in found if not finding.kind.startswith("unrecorded"))
    return "undecided", tuple(found)


def _table(shown: Shown) -> Iterator[Finding]:
    if shown.table is None:
        yield Finding("no table", 1, False, "The file holds no table that fits the release, so no bound is confirmed")


def _rows(case: Case, shown: Shown, undecided: Mask) -> Iterator[Finding]:
    policy, published = case.policy, case.rows.published
    printed_small = published & small(case, shown.proved)
    printed_small[case.rows.cells :] = False  # these are among the small counts in margins
    judged = ~published & (shown.table is not None)
    # A rule that is not recorded is read leniently for "not safe", and strictly for "safe".
    lenient = policy.only_small is not False
    failing = judged & _fails(case, shown, shown.proved, lenient)
    left_open = undecided & ~_may_be_empty(case, shown)
    unsettled = judged & ~failing & (left_open | ~_passes(case, shown, bool(policy.only_small)))
    searched = unsettled & _fails(case, shown, shown.trusted, lenient)
    large = unsettled & ~searched & _fails(case, shown, shown.trusted, only_small=False) & (policy.only_small is None)
    excuse = f"Then the release is not safe, unless only small counts were to matter. {_NOT_RECORDED}"
    for kind, which, certain, noun, what in (
        ("printed", printed_small, True, "small count", "printed in the cells, such as {}"),
        ("rows", failing, True, "figure", "exposed or too narrow, such as {}"),
        ("searched", searched, False, "figure", "not safe by a search that cannot be checked, such as {}"),
        ("unrecorded large counts", large, False, "large count", f"exposed, such as {{}}. {excuse}"),
        ("unsettled", unsettled & ~searched & ~large, False, "figure", "not shown to be protected, such as {}"),
    ):
        if which.any():
            count = int(which.sum())
            example = case.label(int(np.argmax(which)))
            yield Finding(kind, count, certain, f"{counted(count, noun)} {what.format(example)}")


def _fails(case: Case, shown: Shown, proved: Integers, only_small: bool) -> Mask:
    """Mark the rows that are findings wherever in `proved` their true bounds are."""
    pinned = (proved[0] == proved[1]) & ~_may_be_known(case, proved, only_small)
    # One that may yet be an exposed zero is no finding for being known closely.
    narrow = too_narrow(case, proved) & ((proved[0] > 0) | (proved[1] < 0) | short(case, proved))
    return np.asarray(pinned | narrow | (judge(case, shown, proved) == NARROW))


def _passes(case: Case, shown: Shown, only_small: bool) -> Mask:
    """Mark the rows that are no findings.

    A value that may be known is not small, and neither is an interval that holds it. So it need not be proved to be
    the only one, except under a tolerance, where an amount that moves may be narrow.
    """
    attained = shown.attained
    harmless = (attained[0] == attained[1]) & _may_be_known(case, attained, only_small)
    harmless &= (shown.free & ~as_if_printed(case, attained)) | (shown.proved[0] == shown.proved[1])
    return np.asarray(harmless | _may_be_empty(case, shown) | (judge(case, shown, shown.proved) == SAFE))


def _may_be_empty(case: Case, shown: Shown) -> Mask:
    """Mark the rows that some table leaves empty, and that meet their levels. Each is safe or an exposed zero."""
    return np.asarray((shown.attained[0] == 0) & ~too_narrow(case, shown.attained) & shown.free)


def _may_be_known(case: Case, point: Integers, only_small: bool) -> Mask:
    excused = (point[0] == 0) | (only_small & (point[0] >= case.policy.threshold))
    return np.asarray(excused & ~short(case, point))


def _small_counts(case: Case) -> Iterator[Finding]:
    printed, implied = small_counts(case.system, case.policy.threshold)
    yield from _of_sums(case, "small counts", printed, True, "small count", "printed in the margins")
    yield from _of_sums(case, "implied counts", implied, True, "small count", "implied by the margins")


def _small_sums(case: Case, shown: Shown, sums: Sums) -> Iterator[Finding]:
    system, doubtful = case.system, sums.parts[:0]
    # One listed sum already stands in the way of "safe".
    if shown.base is not None and not len(system.signed) and not len(sums.proved):
        tables = shown.reached, shown.base, shown.witnesses
        doubtful = doubtful_sums(system, case.kinds, case.policy.threshold, shown.box, *tables)
    for kind, parts, certain, what in (
        ("small sums", sums.parts[np.flatnonzero(sums.proved)], True, "shown to be small"),
        ("unproved sums", sums.parts[np.flatnonzero(~sums.proved)], False, "listed as small without a proof"),
        ("open sums", doubtful, False, "that may be small"),
    ):
        if parts.shape[0]:
            first = parts[[0]].indices.tolist()
            example = " plus ".join(system.label(quantity) for quantity in first[:_PARTS_SHOWN])
            more = f" plus {len(first) - _PARTS_SHOWN:,} more" if len(first) > _PARTS_SHOWN else ""
            text = f"{counted(parts.shape[0], 'sum')} of unprinted figures {what}, such as {example}{more}"
            yield Finding(kind, parts.shape[0], certain, text)


def _groups(case: Case, shown: Shown) -> Iterator[Finding]:
    variables = case.system.variables
    if case.policy.sensitive is None:
        for axis, variable in enumerate(variables):
            count = sum(map(len, disclosed_groups(case, shown, axis)))
            if count:
                text = f"{counted(count, 'group')} may be disclosed, if {quoted(variable.name)} is sensitive"
                yield Finding("unrecorded groups", count, False, f"{text}. {_NOT_RECORDED}")
                return
    for axis in case.policy.sensitive or ():
        certain, possible = disclosed_groups(case, shown, axis)
        name = quoted(variables[axis].name)
        yield from _of_sums(case, "groups", certain, True, "group", f"with {name} disclosed")
        yield from _of_sums(case, "open groups", possible, False, "group", f"in which {name} may be disclosed")


def _of_sums(case: Case, kind: str, nodes: Integers, certain: bool, noun: str, what: str) -> Iterator[Finding]:
    if len(nodes):
        text = f"{counted(len(nodes), noun)} {what}, such as {case.system.name(nodes[0])}"
        yield Finding(kind, len(nodes), certain, text)
