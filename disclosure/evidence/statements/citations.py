"""Statements and numbers in the table's own words."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from disclosure.phrases import counted
from disclosure.tables.arrays import Integers
from disclosure.tables.publication import Kind, Publication, release_of
from disclosure.tables.release import INFINITY, Release
from disclosure.tables.variables import describe

# Text lists so many figures or changes. The objects hold more, up to `MOST_KEPT`.
MOST_SHOWN = 12
MOST_KEPT = 200


class Source(StrEnum):
    EXACT = "published"
    ROUNDED = "rounded"
    HIDDEN = "hidden"
    ABSENT = "absent"
    KNOWN = "prior knowledge"
    IMPLIED = "sum of published figures"
    DEDUCED = "deduced"
    EQUATION = "equation"
    RATIO = "ratio"


@dataclass(frozen=True)
class Citation:
    """One thing that an outsider knows. All text is the user's own, unescaped."""

    label: str  # such as `age=90, sex=Female`
    says: str  # such as `12`, `1 to 4` or `at least 0`
    source: Source
    place: str = ""  # such as `cases.csv, row 14`
    printed: str = ""  # for a range that a ratio leaves, why it does
    figure: int | None = None  # its position in `release.figures`
    nodes: tuple[int, ...] = ()  # of the figure that it speaks of, if it is one

    @property
    def remark(self) -> str:
        """How the figure came to be known, where it was not simply printed."""
        if self.source in (Source.ROUNDED, Source.HIDDEN):
            how = "hidden" if self.source is Source.HIDDEN else "printed"  # whether rounded or with noise
            return f'{how} as "{self.printed}", so {self.says}' if self.printed else f"known to be {self.says}"
        if self.source is Source.RATIO:
            return self.printed
        if self.source is Source.ABSENT:
            return "taken as zero"
        if self.source is Source.EXACT:
            return f"taken as {self.says}" if " " in self.says else ""
        return "" if self.source is Source.EQUATION else str(self.source)

    @property
    def description(self) -> str:
        return "; ".join(part for part in (self.label, self.remark, self.place) if part)

    def __str__(self) -> str:
        place = f"{self.place}: " if self.place else ""
        if self.source is Source.RATIO and self.printed:
            return f"{place}{self.label} is {self.says}, as {self.printed}"
        if self.source in (Source.EQUATION, Source.RATIO):
            return place + self.label
        if self.source in (Source.ROUNDED, Source.HIDDEN) and self.printed:
            return f"{place}{self.label} is {self.remark}"
        remark = "" if self.source in (Source.EXACT, Source.ROUNDED, Source.HIDDEN) else f" ({self.remark})"
        return f"{place}{self.label} is {self.says}{remark}"


def number(value: Fraction | int) -> str:
    """Write a number exactly: in decimals where they end, and otherwise as a fraction."""
    value = Fraction(value)
    if value.denominator == 1:
        return f"{value.numerator:,}"
    if 10**20 % value.denominator:
        return f"{value.numerator:,}/{value.denominator:,}"
    return f"{Decimal(value.numerator) / value.denominator:,f}"


def times(factor: Fraction | int) -> str:
    """Write the size of a factor before its term, unless it is 1."""
    return "" if abs(factor) == 1 else f"{abs(factor)} x "


def span(lower: int, upper: int, unit: int) -> str:
    low, high = number(Fraction(lower, unit)), number(Fraction(upper, unit))
    if upper >= INFINITY:
        return "anything" if lower <= -INFINITY else f"at least {low}"
    return f"at most {high}" if lower <= -INFINITY else low if lower == upper else f"{low} to {high}"


def label(release: Release, nodes: Integers) -> str:
    """Name what a figure covers. Variables that it sums over are left out."""
    return describe(release.variables, nodes, totals=False) or "the grand total"


def cite(subject: Release | Publication, row: int) -> Citation:
    """Return the citation of one of the release's `Statements`."""
    release = release_of(subject)
    figures = release.figures
    known = 0 if release.known is None else len(release.known)
    if row >= len(figures) + known:
        return _equation(release, row - len(figures) - known)
    one = figures[row : row + 1] if release.known is None or row < len(figures) else release.known[row - len(figures) :]
    name = label(release, one.nodes[0])
    says = span(int(one.lower[0]), int(one.upper[0]), unit_of(release))
    nodes = tuple(one.nodes[0].tolist())
    if row >= len(figures):
        return Citation(name, says, Source.KNOWN, nodes=nodes)
    if isinstance(subject, Publication):
        return Citation(
            name, says, Source[Kind(subject.kinds[row]).name], subject.place(row), subject.printed(row), row, nodes
        )
    return Citation(name, says, Source.EXACT if one.exact[0] else Source.HIDDEN, figure=row, nodes=nodes)


def unit_of(release: Release) -> int:
    return int(10 ** (release.decimals or 0))


def listing(lines: list[str], count: int, noun: str) -> list[str]:
    """Indent the first lines of `count`, and say how many are left out."""
    shown = lines[:MOST_SHOWN]
    rest = count - len(shown)
    more = [f"... and {counted(rest, f'more {noun}')}"] if rest > 0 else []
    return [f"  {line}" for line in (*shown, *more)]


def _equation(release: Release, index: int) -> Citation:
    assert release.relations is not None
    row, variable = release.relations.matrix[[index]], release.variables[0]
    says = number(Fraction(int(release.relations.rhs[index]), unit_of(release)))

    def side(sign: int) -> list[str]:
        cells, factors = (part[sign * row.data > 0].tolist() for part in (row.indices, row.data))
        shown = zip(cells[:MOST_SHOWN], factors, strict=False)
        terms = [f"{times(factor)}{variable.name} {variable.labels[cell]}" for cell, factor in shown]
        return [*terms, "..."] if len(cells) > MOST_SHOWN else terms

    left = side(1)
    right = side(-1) if says == "0" else [*side(-1), says]
    return Citation(
        f"{' + '.join(left) or 0} = {' + '.join(right) or 0}", says, Source.EQUATION, f"equation {index + 1}"
    )
