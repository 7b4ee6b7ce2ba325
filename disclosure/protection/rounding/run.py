"""Protection by rounding, from a request to its audited files."""

from collections.abc import Iterator

import numpy as np

from disclosure.bounds import Control
from disclosure.errors import CHOOSE, Note, Remedy
from disclosure.findings import Decision
from disclosure.phrases import counted
from disclosure.protection.checking import audited_files
from disclosure.protection.cost import cost_of_draft
from disclosure.protection.protected import Protected
from disclosure.protection.public_files import in_words
from disclosure.protection.refusals import Impossible
from disclosure.protection.request import Request
from disclosure.protection.rounding.search import Rounded, roundings
from disclosure.settings import Way
from disclosure.tables.variables import describe


def by_rounding(request: Request, control: Control) -> Protected:
    for rounded in roundings(request, control):
        files, audit = audited_files(rounded.draft, control)
        if audit.decision is Decision.SAFE:
            cost = cost_of_draft(rounded.draft)
            notes = tuple(_rounding_notes(rounded))
            return Protected(Way.ROUNDING, cost, audit, notes, False, request, rounded.draft, files)
    nodes = np.concatenate([audit.rows.keys.nodes(np.flatnonzero(audit.rows.findings)), audit.groups.nodes])
    base = in_words(rounded.draft, rounded.draft.base or 0)
    raise Impossible(
        f"No rounding to base {base} that was tried is safe. The last leaves "
        f"{counted(len(nodes), 'finding')}, such as {describe(audit.variables, nodes[0])}.",
        Remedy("Try a larger", base=CHOOSE),
        Remedy("or another way"),
    )


def _rounding_notes(rounded: Rounded) -> Iterator[str]:
    draft, counts = rounded.draft, rounded.draft.request.decimals is None
    units = draft.base or 0
    base, reach = in_words(draft, units), in_words(draft, units - counts)
    yield f"Every figure is a multiple of {base}, and an outsider is told that it is within {reach} of the truth."
    if not counts:
        yield f"That meets the protection levels of {counted(int(draft.primary.sum()), 'primary figure')}."
    if counts and 2 * units <= draft.request.threshold and (draft.shown == units).any():
        yield Note(
            f"A printed {base} shows that its count is small and not zero.",
            Remedy("A larger", "would not", base=CHOOSE),
        )
    if not rounded.broken:
        yield "Every total is the sum of its printed parts, and the files agree with one another."
        return
    none = "exists" if rounded.impossible else "was found"
    yield Note(
        f"No rounding to base {base} {none} in which all totals add up. The sum of the printed parts differs from "
        f"{counted(rounded.broken, 'total')}.",
        Remedy("Another", "may do better", base=CHOOSE),
    )
