"""Why no pattern is safe: the figures that must stay, and that together give an item away."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from disclosure.bounds import Control
from disclosure.errors import CHOOSE, Note, Remedy
from disclosure.phrases import counted
from disclosure.protection.suppression.moves import NOBODY
from disclosure.protection.suppression.problem import Problem, Unmet
from disclosure.protection.suppression.solving import first_failure
from disclosure.tables.arrays import Mask

_MOST_NAMED = 12
_MOST_TRIALS = 400


def obstacle(problem: Problem, unmet: Unmet, label: Callable[[int], str], control: Control) -> str:
    """Name figures none of which can be left out, or as few as `_MOST_TRIALS` searches bring them down to."""
    place = label(int(problem.needs.items[unmet.need]))
    if unmet.insider != NOBODY:
        place += f" from the lone contributor to {label(int(np.argmax(problem.insiders == unmet.insider)))}"
    alone = problem.only(np.array([unmet.need]))

    def can_meet(stay: Mask) -> bool:
        return first_failure(replace(alone, stay=stay), control) is None

    core = problem.stay.copy()
    if not can_meet(np.zeros_like(core)):
        return Note(
            f"Nothing can protect {place}: the prior knowledge or the mark gives it away, even with every figure "
            "hidden.",
            Remedy("Look at the protection levels,", known=CHOOSE, marks=CHOOSE),
        )
    parts = [np.flatnonzero(core)]
    for _ in range(_MOST_TRIALS):
        if not parts:
            break
        part = parts.pop()
        core[part] = False
        if can_meet(core):
            core[part] = True
            parts += np.array_split(part, 2) if len(part) > 1 else []
    items = np.flatnonzero(core)
    named = "; ".join(map(label, items[:_MOST_NAMED].tolist()))
    if len(items) > _MOST_NAMED:
        named += f"; and {len(items) - _MOST_NAMED:,} more"
    has_zero = (problem.values[items] == 0).any()
    return Note(
        f"Nothing can protect {place}, as it is given away by {counted(len(items), 'figure')} that must stay: {named}.",
        Remedy("Take one out of", keep=CHOOSE),
        Remedy("or", must_publish=CHOOSE),
        " Zeros stay where x means 1 or more, and in amounts." if has_zero else "",
    )
