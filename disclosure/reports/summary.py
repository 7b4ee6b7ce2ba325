"""What a reader needs first, as plain values that the terminal, a notebook, a report and the app all show."""

import math
from dataclasses import dataclass, replace

import numpy as np

from disclosure.encoding import Route
from disclosure.errors import Face
from disclosure.findings import Decision, Findings
from disclosure.phrases import counted
from disclosure.reports.account import reading, unused
from disclosure.reports.listings import Listing, listings, row_noun
from disclosure.rules import Verdict
from disclosure.settings import FLAGS

_MOST_MARGINS = 20
_DECISIONS = {Decision.SAFE: "Safe", Decision.UNSAFE: "Not safe", Decision.UNDECIDED: "Undecided"}


@dataclass(frozen=True)
class Summary:
    """Every text is raw: whoever shows it escapes it. The headline, warnings, others and facts name no cell."""

    decision: Decision
    headline: str
    warnings: tuple[str, ...]
    cautions: tuple[str, ...]  # what stands against the release, beside its figures
    listings: tuple[Listing, ...]  # most serious first
    others: tuple[str, ...]  # the verdicts that are no findings, a line each
    facts: tuple[tuple[str, str], ...]  # a caption and its text
    method: tuple[tuple[str, str], ...]  # the same, of how the bounds were found
    reading: tuple[str, ...]  # what the files' rows and columns were taken for
    unused: tuple[str, ...]  # and those that were not used
    assumptions: tuple[str, ...]
    seconds: float | None  # differs from run to run, so it belongs in no file

    @property
    def notes(self) -> tuple[tuple[str, tuple[str, ...]], ...]:
        """Each list of sentences that has any, after its caption."""
        every = (("Read", self.reading), ("Not used", self.unused), ("Assumed", self.assumptions))
        return tuple((caption, notes) for caption, notes in every if notes)


def summarize(result: Findings, most: int = 10, face: Face = FLAGS) -> Summary:
    """Summarise a result, with up to `most` rows in each listing."""
    found = tuple(replace(listing, rest=face.say(listing.rest)) for listing in listings(result, most))
    return Summary(
        result.decision,
        _headline(result, found),
        _warnings(result),
        tuple(face.say(caution.text) for caution in result.record.warnings),
        found,
        _others(result),
        _facts(result),
        (("Route", f"{result.record.route}. {result.record.reason}"),),
        reading(result.record.account, face),
        unused(result.record.account, face),
        tuple(map(face.say, result.record.assumptions)),
        None if result.work is None else result.work.seconds,
    )


def _headline(result: Findings, found: tuple[Listing, ...]) -> str:
    reasons = [listing.reason for listing in found if listing.reason]
    reasons += dict.fromkeys(caution.reason for caution in result.record.warnings)
    if result.decision is Decision.SAFE:
        exposed = (result.rows.verdicts == Verdict.EXPOSED).any()
        reasons = ["no small count is exposed" if exposed else "the audit has no finding"]
    decision = f"{_DECISIONS[result.decision]}: {'; '.join(reasons) or 'no table that fits the release was found'}"
    asides = [listing.aside for listing in found if listing.aside]
    unchecked = result.record.unchecked
    if unchecked:
        asides.append(
            f"{counted(unchecked, 'hidden figure')} {'stands' if unchecked == 1 else 'stand'} under no sum or ratio"
        )
    if any(line.leaves_sheets for line in result.record.account):
        asides.append("Other sheets were not audited")
    return ". ".join([decision, *asides]) + "."


def _warnings(result: Findings) -> tuple[str, ...]:
    record, warnings = result.record, []
    if record.stopped:
        cause = "The audit was interrupted" if record.interrupted else "The time ran out"
        unsure = (result.rows.verdicts == Verdict.UNDECIDED).any() or not result.groups.certain.all()
        unsure |= not result.sums.certain.all()
        more = "but there may be more to find" if unsure else "and every verdict is certain"
        warnings.append(f"{cause}. What is stated here is true, {more}.")
    if not record.fitted and record.route == Route.INTERWOVEN:
        warnings.append("Without the true table, nothing can be shown to be safe in tables so interwoven.")
    elif not record.fitted:
        warnings.append("No table that fits was found, so the figures may yet contradict one another.")
    return tuple(warnings)


def _others(result: Findings) -> tuple[str, ...]:
    rows = result.rows
    counts = np.bincount(rows.verdicts[~rows.findings], minlength=len(Verdict))
    noun = row_noun(result)
    lines = {
        Verdict.EXPOSED_ZERO: ("Exposed zeros", " that can only be zero, which is no finding"),
        Verdict.UNDECIDED: ("May be empty", " that can be zero, which is no finding even if nothing else fits"),
        Verdict.SAFE: ("Safe", ""),
        Verdict.PUBLISHED: ("Printed exactly", ""),
    }
    return tuple(f"{a}: {counted(int(counts[v]), noun)}{b}." for v, (a, b) in lines.items() if counts[v])


def _extent(result: Findings) -> list[tuple[str, str]]:
    """Say what has a row, and past the limit on cells what has none."""
    keys, cliques = result.rows.keys, result.record.cliques
    sides = [f"{variable.name} ({variable.size:,})" for variable in result.variables]
    if keys.listed is None:
        return [("Table", f"{' x '.join(sides)}: {counted(keys.cells, 'cell')}.")]
    rows = f"Every hidden or rounded figure, and every cell of {named_margins(cliques)}."
    if result.record.route == Route.INTERWOVEN and not keys.cells:
        rest = "The cells of the cube have no row, so a combination of categories across these tables was not judged."
    elif keys.cells:
        rest = f"Of the cube, the {counted(keys.cells, 'cell')} known to hold somebody. The others have no row."
    else:
        rest = "The cells of the cube have no row: each of them can be empty, so none is a finding."
    return [
        ("Variables", f"{', '.join(sides)}: a cube of {_magnitude(math.prod(keys.shape))} cells."),
        ("Rows", f"{rows} {rest}"),
    ]


def _magnitude(number: int) -> str:
    return f"{number:,}" if number < 10**15 else f"about 10^{round(math.log10(number))}"


def named_margins(margins: tuple[tuple[str, ...], ...], most: int = _MOST_MARGINS) -> str:
    names = ["*".join(margin) or "the grand total" for margin in margins]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def _facts(result: Findings) -> tuple[tuple[str, str], ...]:
    record, rows = result.record, result.rows
    facts = _extent(result)
    if record.inputs:
        facts.insert(0, ("Input", ", ".join(source.name for source in record.inputs)))
    if record.margins is None:
        facts.append(("Release", f"{counted(record.figures, 'figure')}, as an outsider sees them."))
    else:
        facts.append(("Margins", named_margins(record.margins)))
    loose = int((~rows.exact).sum())
    some = f"Exact for {len(rows) - loose:,} of {len(rows):,}. The others are proved, but may be wider than the truth."
    facts.append(("Bounds", some if loose else "All exact."))
    if record.cross_checked is not None:
        done, asked = record.cross_checked
        short = "" if done == asked else f" It did not reach the other {asked - done:,}."
        facts.append(("Cross-check", f"CP-SAT bounded {counted(done, 'figure')} again, with no disagreement.{short}"))
    return tuple(facts)
