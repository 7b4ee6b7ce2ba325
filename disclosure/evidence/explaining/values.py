"""The values that a cell can take. Between its bounds there may be gaps."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from disclosure.bounds import LOWER, UPPER, Control, Ledger
from disclosure.bounds.blocks import Block, restrict
from disclosure.bounds.control import Stopped
from disclosure.bounds.general.search import confined, maximize
from disclosure.encoding import Encoding, Program
from disclosure.evidence.explaining.questions import Question
from disclosure.evidence.statements.citations import span
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

SECONDS = 10.0
MOST_TESTED = 1_000
_MOST_SEARCHED = 20_000  # variables
_WORK = 2.0

# From the first number to the second, in units of 1 / unit. `INFINITY` stands for no end.
Run = tuple[int, int]


@dataclass(frozen=True)
class Values:
    """Every value within the proved bounds lies in one of three kinds of run."""

    label: str
    possible: tuple[Run, ...]
    impossible: tuple[Run, ...]
    undecided: tuple[Run, ...]
    unit: int = 1

    def __contains__(self, value: float) -> bool:
        """Say whether a table that fits is known to have this value."""
        return any(first <= Fraction(str(value)) * self.unit <= last for first, last in self.possible)

    def __str__(self) -> str:
        def listed(runs: tuple[Run, ...]) -> str:
            texts = [span(*run, self.unit) for run in runs]
            return " or ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))

        sentences = [f"{self.label} can be {listed(self.possible)}." if self.possible else f"{self.label}:"]
        if self.impossible:
            sentences.append(f"No table that fits has {listed(self.impossible)}.")
        if self.undecided:
            sentences.append(
                f"Within the limits of the search it is undecided whether it can be {listed(self.undecided)}."
            )
        return " ".join(sentences)


def possible_values(
    encoding: Encoding, ledger: Ledger, variable: int, *, nodes: Integers | None = None, seconds: float = SECONDS
) -> Values:
    """Test the lowest `MOST_TESTED` values within a variable's bounds, for about `seconds`."""
    question = Question.of(encoding, ledger, variable, nodes)
    (least, most), (low, high) = question.proved, question.attained
    if low > high:
        return Values(question.label, (), (), ((least, most),), encoding.unit)
    if least == most or not encoding.program.integral:  # real tables can be averaged
        return sorted_out(question.label, [(low, high)], [], question.proved, encoding.unit)
    if not encoding.cliques.joined:  # a search would find solutions that are no tables
        return sorted_out(question.label, [(low, low), (high, high)], [], question.proved, encoding.unit)
    candidates = range(least, min(most, least + MOST_TESTED - 1) + 1)
    found = dict[int, bool]()
    runs = _runs_of_witnesses(question, candidates)
    with suppress(Stopped):
        _test(question, [v for v in candidates if not any(a <= v <= b for a, b in runs)], found, Control(seconds))
    runs += [(value, value) for value, fits in found.items() if fits]
    impossible = [(value, value) for value, fits in found.items() if not fits]
    return sorted_out(question.label, runs, impossible, question.proved, encoding.unit)


def sorted_out(name: str, possible: list[Run], impossible: list[Run], proved: tuple[int, int], unit: int) -> Values:
    """Whatever is within the proved bounds and in neither list is undecided."""
    undecided = _between(_merged([*possible, *impossible]), *proved)
    return Values(name, _merged(possible), _merged(impossible), undecided, unit)


def _runs_of_witnesses(question: Question, candidates: range) -> list[Run]:
    """A part of a witness's change is a table too, wherever it is whole."""
    ledger, variable = question.ledger, question.variable
    assert ledger.base is not None
    start = int(ledger.base[variable])
    runs = [(start, start)]
    if ledger.program.gaps is not None:  # a part of a change may end in one
        return runs + [(end, end) for end in question.attained if abs(end) < INFINITY]
    for side, end in enumerate(question.attained):
        if end != start:
            change = ledger.change(variable, side)
            step = int(change.amounts[change.variables == variable].sum() // np.gcd.reduce(change.amounts))
            if abs(step) == 1:
                runs.append((min(start, end), max(start, end)))
            else:
                inside = [v for v in candidates if min(start, end) <= v <= max(start, end) and (v - start) % step == 0]
                reached = [*inside, end] if abs(end) < INFINITY else inside
                runs += [(value, value) for value in reached]
    return runs


def _test(question: Question, values: list[int], found: dict[int, bool], control: Control) -> None:
    assert question.ledger.base is not None
    for block, widened, narrowed in _searches(question) if values else ():
        place = int(np.flatnonzero(block.variables == question.variable)[0])
        for value in values:
            if value not in found:
                control.check()
                distance = value - int(question.ledger.base[question.variable])
                program = confined(block.program, place, 1, distance, distance)
                answer = maximize(program, np.zeros(program.size, dtype=np.int64), control, _WORK)
                if answer.solution is not None and not widened:
                    found[value] = True
                elif answer.bound == -INFINITY and not narrowed:
                    found[value] = False


def _searches(question: Question) -> Iterator[tuple[Block, bool, bool]]:
    """Yield parts of the program. Also say whether each admits tables that do not fit, and loses some that do."""
    ledger, program, variable = question.ledger, question.encoding.program, question.variable
    assert ledger.base is not None
    free = np.flatnonzero(ledger.proved[LOWER] < ledger.proved[UPPER])
    near = np.unique(
        np.concatenate([[variable], *(ledger.change(variable, side).variables for side in (LOWER, UPPER))])
    )
    layout = program.layout
    if layout is not None:
        near = np.union1d(near, layout.variables[np.isin(layout.variables, near).any(axis=1)])
    if len(near) <= _MOST_SEARCHED:
        yield restrict(program, near, ledger.proved, ledger.base), False, True
    if layout is not None and len(layers := np.flatnonzero((layout.variables == variable).any(axis=1))):
        own = restrict(program, layout.variables[layers[0]], ledger.proved, ledger.base)
        alone = Program(layout.a2, np.zeros(layout.a2.shape[0], np.int64), own.program.lower, own.program.upper)
        yield Block(own.variables, own.rows[:0], alone), True, False
    if len(free) <= _MOST_SEARCHED:
        yield restrict(program, free, ledger.proved, ledger.base), False, False


def _merged(runs: list[Run]) -> tuple[Run, ...]:
    merged: list[Run] = []
    for first, last in sorted(runs):
        if merged and first <= merged[-1][1] + 1:
            merged[-1] = (merged[-1][0], max(merged[-1][1], last))
        else:
            merged.append((first, last))
    return tuple(merged)


def _between(runs: tuple[Run, ...], least: int, most: int) -> tuple[Run, ...]:
    gaps = zip([least, *(last + 1 for _, last in runs)], [*(first - 1 for first, _ in runs), most], strict=True)
    return tuple((first, last) for first, last in gaps if first <= last)
