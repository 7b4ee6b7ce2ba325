"""Which tables count the same people. Those of one workbook often do not, so their figures must show it."""

import itertools
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from disclosure.errors import InputError, Note, Remedy
from disclosure.phrases import listed, quoted
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import Totals
from disclosure.readers.layouts.unfolding import MEASURE
from disclosure.readers.proposals.lines import Fit
from disclosure.readers.structure.arranging import arrange
from disclosure.readers.structure.coded import Coded, Ranges
from disclosure.readers.structure.log import Log
from disclosure.readers.structure.naming import with_one_name
from disclosure.readers.text.columns import Column, folded
from disclosure.settings import Settings
from disclosure.tables.account import Role

_COMPARED = 4  # members of a family that a table is held against


def families(
    tables: Sequence[Printed], sources: Sequence[Hashable], ranges: Sequence[Ranges], settings: Settings, log: Log
) -> tuple[list[Printed], list[list[int]]]:
    """Return the tables, some with one more variable, and the sets of them to link. Separate files are linked."""
    tables = _with_measures(tables)
    every = list(range(len(tables)))
    uses = Counter(sources)
    doubtful = [file for file in every if uses[sources[file]] > 1 or tables[file].guessed]
    if settings.link == "none":
        return tables, [[file] for file in every]
    if settings.link == "all" or len(tables) == 1 or not doubtful:
        return tables, [every]
    stacks = _stacks(tables, doubtful, ranges, log)
    found = [[file for file in every if file not in doubtful]]
    alone: dict[int, Printed] = {}

    def fit(pair: list[int]) -> Fit | None:
        try:
            for file in pair:
                if file not in alone:
                    alone[file] = arrange([tables[file]], [ranges[file]], settings, Log())[0][0]
            coded = Coded.of(with_one_name([alone[f] for f in pair], Log()), [ranges[f] for f in pair], Totals())
        except InputError:  # it is raised again if it holds for the table alone
            return None
        return coded.agreement(0, 1, coded.shared(0, 1))

    for file in (file for file in doubtful if not any(file in stack for stack in stacks)):
        pairs = ([[other, file] for other in family[:_COMPARED]] for family in found)
        agreeing = [_agree([fit(pair) for pair in own], [tables[f] for pair in own for f in pair]) for own in pairs]
        if any(agreeing):
            found[agreeing.index(True)].append(file)
        else:
            found.append([file])
    found = sorted(sorted(family) for family in (*found, *stacks) if family)
    _describe(tables, [family for family in found if family not in stacks], len(found), log)
    return tables, found


def _agree(fits: list[Fit | None], tables: list[Printed]) -> bool:
    """Where hidden figures keep the margins from telling, a link is the reading that tells an outsider more."""
    if not fits or any(fit is None or not (fit.holds or fit.confirmed()) for fit in fits):
        return False
    fit = sum(filter(None, fits), Fit())
    measures = {table.measures.labels[0] if table.guessed and table.measures else None for table in tables}
    return fit.confirmed() or (fit.holds and fit.instances > 0 and len(measures) == 1)


def _with_measures(tables: Sequence[Printed]) -> list[Printed]:
    """A table of one measure is part of a table of several, and not their sum."""
    known = {folded(label) for table in tables for c in table.labels if c.name == MEASURE for label in c.labels}
    result = []
    for table in tables:
        name = "" if table.measures is None or len(table.measures.labels) > 1 else table.measures.labels[0]
        if folded(name) in known and all(column.name != MEASURE for column in table.labels):
            table = _with_constant(table, MEASURE, name)
        result.append(table)
    return result


def _with_constant(table: Printed, name: str, label: str) -> Printed:
    column = Column(name, np.zeros(len(table), dtype=np.int32), [label])
    return replace(table, labels=(*table.labels, column), closed=table.closed | {name})


def _stacks(tables: list[Printed], doubtful: list[int], ranges: Sequence[Ranges], log: Log) -> list[list[int]]:
    """Tables with the same labels and different figures are the categories of one more variable."""
    alike: dict[Hashable, list[int]] = {}
    for file in doubtful:
        table = tables[file]
        measures = tuple(map(folded, table.measures.labels)) if table.guessed and table.measures else ()
        labels = tuple((folded(column.name), frozenset(map(folded, column.used().labels))) for column in table.labels)
        alike.setdefault((labels, measures), []).append(file)
    stacks = []
    for files in (files for files in alike.values() if len(files) > 1):
        coded = Coded.of([tables[file] for file in files[:2]], [ranges[file] for file in files[:2]], Totals())
        fit = coded.agreement(0, 1, coded.shared(0, 1))
        if fit.holds or fit.confirmed():
            continue
        name, labels_ = _captions([tables[file] for file in files])
        for file, label in zip(files, labels_, strict=True):
            tables[file] = _with_constant(tables[file], name, label)
        text = f"{len(files)} tables with the same labels are the categories of {quoted(name)}: {listed(labels_, 4)}."
        log.say(tables[files[0]].name, Role.VARIABLE, Note(text, Remedy("If they are unrelated, add", link="none")))
        stacks.append(files)
    return stacks


def _captions(tables: Sequence[Printed]) -> tuple[str, list[str]]:
    """Name each table by what stands above it, if that tells them apart."""
    taken = {folded(column.name) for column in tables[0].labels}
    spare = next(name for name in ("table", "sheet", "part of the file") if name not in taken)
    for name in (name for name, _ in tables[0].caption if name and folded(name) not in taken):
        labels = [dict(table.caption).get(name, "") for table in tables]
        if all(labels) and 2 * len(set(labels)) > len(labels) + 1:
            return name, [label if labels.index(label) == i else f"{label} ({i + 1})" for i, label in enumerate(labels)]
    titles = [dict(table.caption).get("", "") for table in tables]
    words = [title.split() for title in titles]
    start = sum(1 for _ in itertools.takewhile(lambda same: len(set(same)) == 1, zip(*words, strict=False)))
    for labels in ([table.worksheet or "" for table in tables], [" ".join(own[start:]) for own in words]):
        if all(labels) and len(set(labels)) == len(labels):
            return spare, labels
    return spare, [table.name for table in tables]


def table_names(tables: Sequence[Printed]) -> list[str]:
    """Return short names that tell tables apart."""
    sheets = [table.worksheet or table.name for table in tables]
    return [sheet if sheets.count(sheet) == 1 else table.name for sheet, table in zip(sheets, tables, strict=True)]


def _describe(tables: Sequence[Printed], found: list[list[int]], count: int, log: Log) -> None:
    for family in (family for family in found if len(family) > 1):
        text = f"Linked, as their figures allow: {'; '.join(tables[file].name for file in family[:6])}."
        way = Remedy("If they count different people, add", link="none")
        log.say(tables[family[0]].name, Role.BREAKDOWN, Note(text, way))
    if count > 1:
        text = (
            f"The tables count {count} different things, as their totals do not agree, and were audited side by side."
        )
        log.say(tables[0].name, Role.BREAKDOWN, Note(text, Remedy("If all count the same people, add", link="all")))
