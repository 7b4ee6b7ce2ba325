"""What the account says of the sums that were found, and what becomes of figures that contradict them."""

from collections.abc import Collection, Mapping

import numpy as np

from disclosure.errors import CHOOSE, InputError, Note, Remedy
from disclosure.phrases import counted, listed, quoted
from disclosure.readers.proposals.forest import TOP, Cue, Forest, Sum
from disclosure.readers.proposals.lines import Fit
from disclosure.readers.structure.log import Log
from disclosure.tables.account import Role
from disclosure.tables.arrays import Integers

# So few misses among so many instances are slips or estimates, and no sign of rounding.
_FEW, _MANY = 0.05, 100
_AS_ROUNDED = 0.15  # the sum of two rounded parts misses its rounded total one time in four
_MOST_LISTED = 4


def contradicted(forest: Forest, total: int | None, name: str, table: str, log: Log) -> list[Sum]:
    """Return the sums whose figures are to be set aside where they miss. Refuse what looks like unstated rounding.

    What the user states, and a plain total over plain categories, are left for the audit to report.
    """
    sums = [one for one in forest.sums if one.cue != Cue.STATED]
    tops = [top for top in forest.below[TOP] if top != total]
    if total is not None and total not in forest.below and sums and tops:
        fit = forest.lines.test(total, tops)
        sums.append(Sum(total, tuple(tops), Cue.COLUMNS, fit, missed=forest.lines.missed(total, tops)))
    sums += [
        Sum(one.parent, one.parts, one.cue, one.fit, missed=forest.lines.missed(one.parent, list(one.parts)))
        for one in forest.breakdowns
        if one.parent != TOP and not one.rest and one.cue != Cue.STATED
    ]
    every = sum((one.fit for one in sums), Fit())
    few = every.instances >= _MANY and every.misses <= _FEW * every.instances
    missing = [one for one in sums if one.missed is not None and one.fit.misses and (few or one.cue != Cue.COLUMNS)]
    if not missing:
        return []
    fit, labels = sum((one.fit for one in missing), Fit()), forest.names[0]
    first = labels[missing[0].parent]
    if every.misses > _AS_ROUNDED * every.instances and 2 * fit.slight > fit.misses:
        raise InputError(
            f"{quoted(first)} in {quoted(name)} is close to the sum of "
            f"{listed((labels[part] for part in missing[0].parts), _MOST_LISTED)}, but misses it in "
            f"{missing[0].fit.misses:,} of {counted(missing[0].fit.instances, 'case')}, as when figures are rounded.",
            Remedy("Say how with", rounding=CHOOSE),
            Remedy("If it is no sum, add", not_totals=[f"{name}={first}"]),
            place=table,
        )
    which = listed((labels[one.parent] for one in missing), _MOST_LISTED)
    text = Note(
        f"{table}: {counted(fit.misses, 'figure')} of {which} in {quoted(name)} cannot be the sum of their parts, "
        "and were not used.",
        Remedy("If they are rounded, say how with", rounding=CHOOSE),
        Remedy("or leave such rows out with", where=CHOOSE),
    )
    log.say(table, Role.UNUSED, text, name)
    if any(_beside_hidden(forest, one) for one in missing):
        log.doubt("sums that do not add up", text)
    return missing


def _beside_hidden(forest: Forest, one: Sum) -> bool:
    """A sum that misses only a little still says roughly what a hidden part is."""
    assert one.missed is not None
    return bool(np.isinf(forest.lines.upper[list(one.parts)][:, one.missed]).any())


def describe_sums(
    forest: Forest, totals: Collection[int], name: str, table: str, rows: Mapping[int, Integers], log: Log
) -> None:
    labels = forest.names[0]
    for cue in Cue:
        sums = [one for one in forest.sums if one.cue == cue and cue != Cue.COLUMNS]
        for some in [sums] if len(sums) > _MOST_LISTED else [[one] for one in sums]:
            first = some[0]
            parts = (
                "all the others"
                if first.parent in totals and not forest.breakdowns
                else listed((labels[p] for p in first.parts), 4)
            )
            text = f"{quoted(labels[first.parent])} {'includes' if first.rest else 'is the sum of'} {parts}"
            way = Remedy("If it is not, add", not_totals=[f"{name}={labels[first.parent]}"])
            if len(some) > 1:
                text = f"{len(some):,} labels are sums of others, {cue}: {text}, and so on."
                way = Remedy("If none is, add", flat=[name])
            else:
                text = f"{text}, {cue}."
            own = tuple(sorted({int(row) for one in some for row in rows.get(one.parent, ())[:200] if row}))
            role = Role.TOTAL if first.parent in totals and len(some) == 1 else Role.TREE
            log.say(
                table, role, Note(f"In {quoted(name)}, {text}", *([] if cue == Cue.STATED else [way])), name, rows=own
            )
