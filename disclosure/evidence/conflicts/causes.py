"""The likely reason why some figures conflict, and the way out."""

import math
import re
from collections.abc import Sequence
from enum import StrEnum

import numpy as np

from disclosure.errors import CHOOSE, Note, Remedy
from disclosure.evidence.statements.combinations import Combination
from disclosure.evidence.statements.listing import Statements
from disclosure.tables.arrays import Integers
from disclosure.tables.publication import Kind, Publication, release_of
from disclosure.tables.release import INFINITY, Release

_BASES = (100, 10, 5, 3)
# With fewer different figures, all can be multiples of a base by chance.
_FIGURES_SHOWING_A_BASE = 3
# More noise than this is less likely than a mistake.
_MOST_NOISE = 5


class Cause(StrEnum):
    MISSED_TOTAL = "missed total"
    ROUNDING = "rounding"
    MARK = "wrong mark"
    ABSENT_ROW = "absent row"
    PRIOR_KNOWLEDGE = "prior knowledge"
    RATIO = "wrong ratio"
    WRONG_FIGURE = "wrong figure"


RATIO_ADVICE = Note(
    "a percentage or rate is of other figures than it was taken to be, or it or one of them is mistyped.",
    Remedy("If it says nothing of these figures, leave its column out with", ignore=CHOOSE),
)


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
    if statements.ratios is not None and (rows >= len(release.given)).any():
        return Cause.RATIO, RATIO_ADVICE
    total = None if combination is None else _missed_total(release, statements, combination)
    if total:
        way = Remedy("If so, add", totals=["=".join(total)])
        return Cause.MISSED_TOTAL, Note(f'"{total[1]}" is a total, but was read as a category.', way)
    # What the reader was unsure of comes first. Each of its remedies was tried against the figures.
    doubt = _doubt(subject, printed, "rounding")
    if doubt is not None and (gap is None or release.decimals is not None or gap <= _offered_base(doubt) * len(rows)):
        return Cause.ROUNDING, "the rounding is not as it was taken to be. " + doubt
    hidden = printed[kinds == Kind.HIDDEN]
    miss = None if gap is None or not len(printed) else math.ceil(gap / len(printed))
    if (kinds == Kind.ROUNDED).any():
        ways = _coarser(subject, printed[kinds == Kind.ROUNDED], miss) + _wider_marks(
            subject, hidden, "If the mark can be any value, use"
        )
        ways += [Remedy("Check", rounding=CHOOSE), Remedy("or", preset=CHOOSE)]
        return Cause.ROUNDING, Note("the figures were rounded more coarsely than was said, or one is wrong.", *ways)
    base = _base(release, release.figures.lower[release.figures.exact], _BASES)
    if base and (gap is None or gap <= base * len(rows)):
        ways = [Remedy("Add", rounding=f"nearest:{base}"), Remedy("or", rounding=f"random:{base}")]
        return Cause.ROUNDING, Note(f"the figures were rounded, as all are multiples of {base}.", *ways)
    doubt = _doubt(subject, printed, "marks")
    if doubt is not None and not len(hidden):
        return Cause.MARK, "a mark or flag is not as it was taken to be. " + doubt
    if isinstance(subject, Publication) and len(hidden):
        ways = [*_wider_marks(subject, hidden, "If it can be any value, use")]
        ways += [Remedy("Check", marks=CHOOSE), Remedy("or", preset=CHOOSE)]
        return Cause.MARK, Note(f'"{subject.printed(hidden[0])}" stands for other values than it was taken to.', *ways)
    if (kinds == Kind.ABSENT).any():
        cause = "a missing row was taken as zero. See that its labels are spelt alike throughout."
        return Cause.ABSENT_ROW, Note(cause, Remedy("If rows were withheld, add", absent="unknown"))
    if gap is not None and not isolated and 2 * gap <= len(rows):
        ways = _slack(release, miss, "If so, add")
        return Cause.ROUNDING, Note("the figures were rounded or perturbed, as they miss by little.", *ways)
    return Cause.WRONG_FIGURE, Note(
        "one of these figures is mistyped, or a category is missing or is really a subtotal.",
        Remedy("For a subtotal, see", totals=CHOOSE, hierarchies=CHOOSE),
        *_slack(release, miss, "If the figures were rounded or perturbed, add"),
    )


def _doubt(subject: Release | Publication, printed: Integers, setting: str) -> Note | None:
    """Return the first note on the reading of these figures whose remedy is a definite change to this setting."""
    others: tuple[str, ...] = ()
    if isinstance(subject, Publication) and len(printed):
        tables = subject.origins.files
        own = {tables[file] for file in np.unique(subject.origins.file[printed])}
        others = tuple(f"{table}: " for table in tables if table not in own)
    notes = (note for note in release_of(subject).notes if isinstance(note, Note) and not note.startswith(others))
    return next((note for note in notes if any(way.ready and setting in way.changes for way in note.remedies)), None)


def _offered_base(doubt: Note) -> int:
    rules = " ".join(str(way.changes.get("rounding")) for way in doubt.remedies)
    return max(map(int, re.findall(r"(?:nearest|random|midpoint):([0-9]+)", rules)), default=0)


def _slack(release: Release, miss: int | None, advice: str) -> list[Remedy]:
    """These figures are no multiples of a usual base, so of all rules only noise can be applied to them."""
    if release.decimals is not None:
        return [Remedy(advice, tolerance=CHOOSE)]
    return [Remedy(advice, rounding=f"noise:{miss}")] if miss and miss <= _MOST_NOISE else []


def _coarser(subject: Release | Publication, rounded: Integers, miss: int | None) -> list[Remedy]:
    """Offer only a rule that widens these figures, so that no chain of remedies returns to where it began."""
    release = release_of(subject)
    if release.decimals is not None or not isinstance(subject, Publication):
        return []
    numbers = np.array([_printed_number(text) for text in subject.origins.texts])[subject.origins.text]
    if (numbers[rounded] < 0).any():
        return []
    reach = int((release.figures.upper - numbers)[rounded].max())
    shown = numbers[np.isin(subject.kinds, (Kind.EXACT, Kind.ROUNDED))]
    base = _base(release, shown, [base for base in _BASES if reach < base - 1 <= 2 * reach], least=1)
    if base:
        return [Remedy("If they went up or down at random, use", rounding=f"random:{base}")]
    noise = reach + (miss or 1)
    return [Remedy("If each was perturbed, use", rounding=f"noise:{noise}")] if noise <= _MOST_NOISE else []


def _printed_number(text: str) -> int:
    """Return a count as it was printed, or -1."""
    digits = re.sub(r"[ ,.'](?=[0-9]{3}(?![0-9]))", "", text)
    return int(digits) if digits.isdecimal() and len(digits) < 16 else -1


def _wider_marks(subject: Release | Publication, hidden: Integers, advice: str) -> list[Remedy]:
    """Offer to lift the range of the first mark that has one."""
    if not isinstance(subject, Publication) or subject.release.relations is not None:
        return []
    figures = subject.release.figures
    bounded = hidden[(figures.lower[hidden] > 0) | (figures.upper[hidden] < INFINITY)]
    return [Remedy(advice, marks=[f"{subject.printed(figure) or '(blank)'}=0.."]) for figure in bounded[:1]]


def _base(
    release: Release, numbers: Integers, bases: Sequence[int], least: int = _FIGURES_SHOWING_A_BASE
) -> int | None:
    values = np.unique(numbers[numbers > 0])
    if release.decimals is not None or len(values) < least:
        return None
    return next((base for base in bases if not (values % base).any()), None)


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
