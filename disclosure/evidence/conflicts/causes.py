"""The likely reason why some figures conflict, and the way out."""

from enum import StrEnum

import numpy as np

from disclosure.errors import CHOOSE, Note, Remedy
from disclosure.evidence.statements.combinations import Combination
from disclosure.evidence.statements.listing import Statements
from disclosure.tables.publication import Kind, Publication, release_of
from disclosure.tables.release import Release
from disclosure.tables.table import Integers

_BASES = (100, 10, 5, 3)
# With fewer different figures, all can be multiples of a base by chance.
_FIGURES_SHOWING_A_BASE = 3


class Cause(StrEnum):
    MISSED_TOTAL = "missed total"
    ROUNDING = "rounding"
    MARK = "wrong mark"
    ABSENT_ROW = "absent row"
    PRIOR_KNOWLEDGE = "prior knowledge"
    WRONG_FIGURE = "wrong figure"


def likely_cause(
    subject: Release | Publication,
    statements: Statements,
    rows: Integers,
    combination: Combination | None,
    isolated: bool,
) -> tuple[Cause, str]:
    """`isolated` says that one figure is in more conflicts than any other, which rounding seldom brings about."""
    release = release_of(subject)
    printed = rows[rows < len(release.figures)]
    kinds = subject.kinds[printed] if isinstance(subject, Publication) else np.full(len(printed), Kind.EXACT)
    gap = None if combination is None else -combination.value
    if ((rows >= len(release.figures)) & (rows < len(release.given))).any():
        way = Remedy("Correct the file given to", known=CHOOSE)
        return Cause.PRIOR_KNOWLEDGE, Note("the prior knowledge contradicts the figures.", way)
    total = None if combination is None else _missed_total(release, statements, combination)
    if total:
        way = Remedy("If so, add", totals=["=".join(total)])
        return Cause.MISSED_TOTAL, Note(f'"{total[1]}" is a total, but was read as a category.', way)
    if (kinds == Kind.ROUNDED).any():
        ways = Remedy("Check", rounding=CHOOSE), Remedy("or", preset=CHOOSE)
        return Cause.ROUNDING, Note("the figures were rounded more coarsely than was said, or one is wrong.", *ways)
    base = _base(release)
    if base and (gap is None or gap <= base * len(rows)):
        ways = Remedy("Add", rounding=f"nearest:{base}"), Remedy("or", rounding=f"random:{base}")
        return Cause.ROUNDING, Note(f"the figures were rounded, as all are multiples of {base}.", *ways)
    hidden = printed[kinds == Kind.HIDDEN]
    if isinstance(subject, Publication) and len(hidden):
        ways = Remedy("Check", marks=CHOOSE), Remedy("or", preset=CHOOSE)
        return Cause.MARK, Note(f'"{subject.printed(hidden[0])}" stands for other values than it was taken to.', *ways)
    if (kinds == Kind.ABSENT).any():
        cause = "a missing row was taken as zero. See that its labels are spelt alike throughout."
        return Cause.ABSENT_ROW, Note(cause, Remedy("If rows were withheld, add", absent="unknown"))
    slack = {"rounding" if release.decimals is None else "tolerance": CHOOSE}
    if gap is not None and not isolated and 2 * gap <= len(rows):
        way = Remedy("If so, add", **slack)
        return Cause.ROUNDING, Note("the figures were rounded or perturbed, as they miss by little.", way)
    return Cause.WRONG_FIGURE, Note(
        "one of these figures is mistyped, or a category is missing or is really a subtotal.",
        Remedy("For a subtotal, see", totals=CHOOSE, hierarchies=CHOOSE),
        Remedy("If the figures were rounded, add", **slack),
    )


def _base(release: Release) -> int | None:
    figures = release.figures
    values = np.unique(figures.lower[figures.exact & (figures.lower > 0)])
    if release.decimals is not None or len(values) < _FIGURES_SHOWING_A_BASE:
        return None
    return next((base for base in _BASES if not (values % base).any()), None)


def _missed_total(release: Release, statements: Statements, combination: Combination) -> tuple[str, str] | None:
    """Look for a category that equals the sum of its fellows, and without which the figures would add up."""
    rows = combination.rows[np.array([factor < 0 for factor in combination.factors], dtype=bool)]
    if len(rows) < 2 or rows.max() >= len(release.figures):
        return None
    values, nodes = statements.lower[rows], release.figures.nodes[rows]
    top = len(values) - 1 - int(np.argmax(values[::-1]))
    axes = np.flatnonzero((nodes != nodes[top]).any(axis=0))
    if len(axes) != 1 or not 2 * values[top] == values.sum() == -2 * combination.value:
        return None
    variable = release.variables[axes[0]]
    return variable.name, str(variable.labels[nodes[top, axes[0]]])
