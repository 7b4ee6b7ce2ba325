"""How each row is shown: its verdict, told apart by whether it is a finding, from the most serious to the least."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from disclosure.findings.rows import Rows
from disclosure.rules import Verdict
from disclosure.tables.arrays import Integers


@dataclass(frozen=True)
class Standing:
    """Colours follow Okabe and Ito's palette for colour-blind readers. A symbol and a pattern repeat each."""

    verdict: Verdict
    finding: bool
    name: str
    meaning: str
    colour: str
    symbol: str
    pattern: str


# fmt: off
STANDINGS = (
    Standing(Verdict.EXPOSED, True, "Exposed", "An outsider can work out the exact value.", "#d55e00", "x", "x"),
    Standing(Verdict.NARROW, True, "Narrow", "Known to be small, or more closely than rounding or protection allows.",
             "#e69f00", "diamond", "/"),
    Standing(Verdict.EXPOSED_ZERO, True, "Unprotected zero", "Can only be zero, although it has a protection level.",
             "#d55e00", "square", "+"),
    Standing(Verdict.PUBLISHED, True, "Small count printed", "The release prints this small count.",
             "#d55e00", "star", "|"),
    Standing(Verdict.UNDECIDED, True, "Undecided", "The audit stopped before it knew. Treat it as not safe.",
             "#cc79a7", "triangle-up", "\\"),
    Standing(Verdict.EXPOSED, False, "Exposed, not small", "Can be worked out, which the rules allow at this size.",
             "#009e73", "cross", "-"),
    Standing(Verdict.EXPOSED_ZERO, False, "Exposed zero", "An outsider can tell that it is zero.",
             "#8c8c8c", "circle-open", "."),
    Standing(Verdict.UNDECIDED, False, "May be empty", "Is zero in some table that fits, so it is no finding.",
             "#8c8c8c", "triangle-up-open", ""),
    Standing(Verdict.SAFE, False, "Safe", "Could have more than one value, as far as an outsider can tell.",
             "#3d97d3", "circle", ""),
    Standing(Verdict.PUBLISHED, False, "Printed", "The release prints it exactly.", "#8c8c8c", "square-open", ""),
)
# fmt: on


def ranks(rows: Rows) -> NDArray[np.int8]:
    """Return each row's place in `STANDINGS`."""
    table = np.zeros((len(Verdict), 2), dtype=np.int8)
    for rank, standing in enumerate(STANDINGS):
        table[standing.verdict, int(standing.finding)] = rank
    return table[rows.verdicts, rows.findings.view(np.int8)]


def tally(rows: Rows) -> list[tuple[Standing, int]]:
    """Count the rows of each standing that has any."""
    counts = np.bincount(ranks(rows), minlength=len(STANDINGS)).tolist()
    return [(standing, count) for standing, count in zip(STANDINGS, counts, strict=True) if count]


def worst_first(rows: Rows, chosen: Integers, most: int) -> Integers:
    """Return the most serious of the chosen rows. Among equals, those with the least upper bound come first."""
    rank = ranks(rows)[chosen]
    first: list[int] = []
    for one in range(len(STANDINGS)):
        if len(first) < most:
            equals = chosen[rank == one]
            first += equals[np.argsort(rows.proved[1, equals], kind="stable")[: most - len(first)]].tolist()
    return np.array(first, dtype=np.int64)


def most_telling(rows: Rows, chosen: Integers) -> Integers:
    """Return one of the chosen rows: the worst finding or, failing that, the safe row that leaves the least doubt."""
    safe = chosen[rows.verdicts[chosen] == Verdict.SAFE]
    if rows.findings[chosen].any() or not len(safe):
        return worst_first(rows, chosen, 1)
    return safe[[np.argmin(rows.proved[1, safe] - rows.proved[0, safe])]]
