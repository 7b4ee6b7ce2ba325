"""The page that a manager signs: what was checked, against whom and by which rules, and what was not covered."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from disclosure.findings import Findings
from disclosure.phrases import counted, listed
from disclosure.reports.account import unused
from disclosure.reports.picture import Printing
from disclosure.reports.summary import named_margins
from disclosure.settings import FLAGS
from disclosure.settings.values import several

# So much fits on one sheet of A4 or Letter. The pages behind have the rest.
_MOST_FILES = 6
_MOST_UNUSED = 3
_LEVELS = ("lower", "upper", "sliding")


@dataclass(frozen=True, eq=False)
class Released:
    """What protection adds to the report of its final audit."""

    way: str
    cost: str
    notes: tuple[str, ...]
    rules: tuple[str, ...]  # beyond those of the audit
    outsider: str  # what more the outsider was taken to know and do, if anything
    files: Mapping[str, bytes]  # those that may be published, by their path in the release
    printing: Printing | None = None


@dataclass(frozen=True)
class Front:
    """Each part is a few raw sentences."""

    checked: tuple[str, ...]
    outsider: tuple[str, ...]
    rules: tuple[str, ...]
    uncovered: tuple[str, ...]
    checksums: tuple[tuple[str, str], ...]  # every file's name and SHA-256

    @property
    def signed(self) -> tuple[tuple[str, str], ...]:
        """The checksums that fit the page. One more stands for the list of all, so that a signature covers each."""
        if len(self.checksums) <= _MOST_FILES:
            return self.checksums
        lines = "".join(f"{checksum}  {name}\n" for name, checksum in self.checksums).encode(errors="replace")
        every = f"The list of all {len(self.checksums):,} files, under Record"
        return *self.checksums[: _MOST_FILES - 1], (every, hashlib.sha256(lines).hexdigest())


def front_of(result: Findings, released: Released | None = None) -> Front:
    checksums = [(one.name, one.sha256) for one in result.record.inputs if one.sha256]
    if released is not None:
        checksums += [(name, hashlib.sha256(data).hexdigest()) for name, data in released.files.items()]
    return Front(
        tuple(_checked(result, released)),
        tuple(_outsider(result, released)),
        (*rules(result), *(released.rules if released else ())),
        tuple(_uncovered(result, released)),
        tuple(checksums),
    )


def rules(result: Findings, *, named: bool = True) -> list[str]:
    """Unless they are `named`, the sentences quote nothing that the user gave but the threshold."""
    settings, amounts, threshold = result.record.settings, result.rows.amounts, result.record.threshold
    said = ["No hidden amount may be worked out."]
    if not amounts:
        small = {1: "No count is small.", 2: "A count of 1 is small."}.get(threshold)
        said = [small or f"Counts from 1 to {threshold - 1:,} are small."]
        if result.record.noisy:
            said.append("No small count may be worked out through the noise. A larger one may.")
        elif settings.get("only_small"):
            said.append("No small count may be printed or worked out. A larger one may.")
        else:
            said.append("No small count may be printed or deduced, and no unprinted count above zero be worked out.")
        if result.sums.are_findings:
            said.append("Nor may a sum of unprinted cells be known to be small.")
    if settings.get("sensitive"):
        variables = listed(several(settings["sensitive"])) if named else "a sensitive variable"
        said.append(f"No published group may all share one category of {variables}.")
    levels = [f"{side} {settings[f'{side}_protection']}" for side in _LEVELS if f"{side}_protection" in settings]
    if levels:
        said.append(f"Protection levels: {', '.join(levels)}." if named else "Protection levels were given.")
    elif any(note.startswith("Protection levels") for note in result.record.assumptions):
        said.append("Each guarded figure must keep its protection level.")
    return said


def _checked(result: Findings, released: Released | None) -> Iterator[str]:
    record = result.record
    sources = listed([one.name for one in record.inputs if one.sha256], 3) or "a table in memory"
    if released is not None:
        yield f"The {counted(len(released.files), 'file')} to be published, made from {sources} by {released.way}."
        yield released.cost
    elif record.margins is None:
        yield f"The {counted(record.figures, 'figure')} in {sources}, as they would be published."
    else:
        yield f"These margins of {sources}, as if published exactly: {named_margins(record.margins, 6)}."
    sides = [f"{variable.name} ({variable.size:,})" for variable in result.variables]
    more = f" and {len(sides) - 6:,} more" if len(sides) > 6 else ""
    yield f"Variables, with their number of categories: {', '.join(sides[:6])}{more}."


def _outsider(result: Findings, released: Released | None) -> Iterator[str]:
    record = result.record
    if record.margins is None:
        yield "Has every published figure, knows what each mark and rounding means, and can combine them in any way."
    else:
        yield "Has every figure of these margins, and can combine them in any way."
    yield from (note for note in record.assumptions if note.startswith("An outsider already knows"))
    if released is not None and released.outsider:
        yield released.outsider


def _uncovered(result: Findings, released: Released | None) -> Iterator[str]:
    record, keys = result.record, result.rows.keys
    left = unused(record.account, FLAGS, remedies=False)
    yield from left[:_MOST_UNUSED]
    if len(left) > _MOST_UNUSED:
        yield f"{counted(len(left) - _MOST_UNUSED, 'more part')} of the files went unused: see What was not used."
    if record.settings.get("where"):
        yield f"Rows other than those with {_pairs(record.settings['where'])}."
    if record.unchecked:
        yield f"{counted(record.unchecked, 'hidden figure')} under no sum or ratio, in case a total was missed."
    if keys.listed is not None and not keys.cells:
        yield "Combinations of categories that span several of the tables."
    if released is None and result.rows.amounts:
        yield "Whether a few contributors dominate an amount."
    if not result.rows.amounts and not record.settings.get("sensitive"):
        yield "Whether a whole group shares one category, as no variable was named as sensitive."
    yield "Publications that were not among these files, and anything else that an outsider knows or can guess."


def _pairs(given: object) -> str:
    return listed(
        [f"{name}={label}" for name, label in given.items()] if isinstance(given, Mapping) else several(given)
    )
