"""Why a cell has its bounds, as objects that a page can lay out and as plain text. Labels are not escaped."""

from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from disclosure.evidence.statements.citations import MOST_SHOWN, Citation, Source, listing, number, times


class Reasoning(StrEnum):
    SUMS = "sums"  # adding and subtracting the terms gives the bound
    WHOLE_NUMBERS = "whole numbers"  # the same, and then a fraction is rounded to a whole number
    SEARCH = "search"  # no table of whole numbers fits the figures and passes the bound
    OTHER_CELLS = "other cells"  # one figure, less what the audit proved of its other cells
    NOT_NEGATIVE = "not negative"
    UNBOUNDED = "unbounded"
    UNEXPLAINED = "unexplained"  # the audit proved it, but no short argument was found in time


@dataclass(frozen=True)
class Term:
    factor: Fraction
    value: Fraction  # of a figure that is known only within a range, the end that matters
    citation: Citation

    @property
    def silent(self) -> bool:
        """An equation between cells is used by the argument, but adds nothing to its sum."""
        return self.citation.source is Source.EQUATION and self.value == 0


@dataclass(frozen=True)
class Argument:
    """`claim` and `remark` are sentences. `terms` add up to `total`, and `figures` suffice for a search."""

    claim: str
    reasoning: Reasoning
    remark: str = ""
    terms: tuple[Term, ...] = ()
    total: Fraction | None = None
    figures: tuple[Citation, ...] = ()
    count: int = 0  # of terms or figures, of which only the first few hundred are kept

    @property
    def formula(self) -> str:
        """Such as `12 - 9 - 0 = 3`."""
        if self.total is None:
            return ""
        parts = [_signed(term) for term in self.terms if not term.silent]
        if len(parts) > MOST_SHOWN or self.count > len(self.terms):
            parts = [*parts[:MOST_SHOWN], "..."]
        return f"{' '.join(parts).removeprefix('+ ') or 0} = {number(self.total)}"

    def __str__(self) -> str:
        width = max((len(_signed(term)) for term in self.terms[:MOST_SHOWN]), default=0)
        lines = [
            f"using {term.citation}" if term.silent else f"{_signed(term):<{width}}  {term.citation.description}"
            for term in self.terms
        ]
        lines = listing(lines + [str(figure) for figure in self.figures], self.count, "figure")
        head = f"{self.claim} {self.formula}" if self.count > 1 and self.terms else self.claim
        return "\n".join([head, *lines, *[f"  {self.remark}"] * bool(self.remark)])


@dataclass(frozen=True)
class Difference:
    label: str
    first: Fraction
    second: Fraction

    def __str__(self) -> str:
        return f"{self.label}: {number(self.first)} -> {number(self.second)}"


@dataclass(frozen=True)
class TwoTables:
    """Two tables that fit the release, in which the cell is `first` and `second`. They agree but for `count` cells."""

    first: Fraction
    second: Fraction
    differences: tuple[Difference, ...]  # the first few hundred, starting with the cell itself
    count: int
    true: bool  # the first table is the true one

    @property
    def claim(self) -> str:
        start = "In the true table" if self.true else "In one table that fits"
        changes = f"{self.count:,} cells change" if self.count > 1 else "it alone changes"
        return (
            f"{start} it is {number(self.first)}. An outsider cannot tell that table from one in which it is "
            f"{number(self.second)}, where {changes}:"
        )

    def __str__(self) -> str:
        return "\n".join([self.claim, *listing([str(one) for one in self.differences], self.count, "cell")])


@dataclass(frozen=True)
class Explanation:
    """It may give true values away, so it is as confidential as the table."""

    label: str
    headline: str
    arguments: tuple[Argument, ...]  # one for an identity; otherwise for the lower bound, then the upper
    tables: TwoTables | None  # where the cell is known to have more than one value

    def __str__(self) -> str:
        return "\n\n".join(str(part) for part in (self.headline, *self.arguments, self.tables) if part is not None)

    def _repr_pretty_(self, printer: object, cycle: bool) -> None:
        printer.text(str(self))  # type: ignore[attr-defined]


def _signed(term: Term) -> str:
    value = f"({number(term.value)})" if term.value < 0 else number(term.value)
    return f"{'-' if term.factor < 0 else '+'} {times(term.factor)}{value}"
