"""What printed tables show of one variable, in the form that the proposers take."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from disclosure.readers.layouts.totals import Totals, is_total_word
from disclosure.readers.proposals.forest import TOP, Cue, Forest
from disclosure.readers.proposals.lines import Lines
from disclosure.readers.structure.coded import SUMMED, Coded
from disclosure.readers.text.columns import as_text, row_keys
from disclosure.tables.arrays import Integers

LEVEL = re.compile(r"level|lvl|\btier\b|(geo|area|org)\w*.?type", re.IGNORECASE)
PARENT = re.compile(r"(?<![a-z])parent(?!s|al)", re.IGNORECASE)

_CODE_FIRST = re.compile(r"([A-Z]?\d[\d.]*) +[-\u2013]? ?[A-Z]")
_MOST_FIGURES = 4_000_000


@dataclass(frozen=True, eq=False)
class Evidence:
    forest: Forest
    lines: dict[int, Integers]  # by table: the line of each entry, or -1 for one that was not looked at


def gather(
    coded: Coded, name: str, files: Sequence[int], labels: list[str], given: Totals, *, absent_is_zero: bool
) -> Evidence:
    """`labels` are the variable's printed ones, and then any groups that no table prints."""
    others = dict.fromkeys(other for file in files for other in coded.codes[file] if other != name)
    sizes = [len(coded.tables[file]) for file in files]
    keys = (
        np.concatenate(
            [
                coded.codes[file].get(other, np.zeros(size, dtype=np.int64))
                for file, size in zip(files, sizes, strict=True)
            ]
        )
        for other in others
    )
    line = _within_room(row_keys(keys, sum(sizes)), len(labels))
    label = np.concatenate([coded.codes[file][name] for file in files])
    lower, upper = (np.concatenate([coded.ranges[file][end] for file in files]) for end in range(2))
    by_file = dict(zip(files, np.split(line, np.cumsum(sizes)[:-1]), strict=True))
    if (
        len({frozenset(coded.codes[file]) for file in files}) > 1
        and len({len(np.unique(coded.codes[f][name])) for f in files}) > 1
    ):
        # Tables with different variables share no line, so their margins make one more.
        margins = [coded.margin(file, [name]) for file in files]
        label = np.concatenate([label, *(margin.keys[:, 0] for margin in margins)])
        lower = np.concatenate([lower, *(margin.lower for margin in margins)])
        upper = np.concatenate([upper, *(margin.upper for margin in margins)])
        line = np.concatenate([line, np.full(len(label) - len(line), line.max() + 1)])
    seen = line >= 0
    lines = _lines(
        (len(labels), int(line.max()) + 1), label[seen], line[seen], lower[seen], upper[seen], absent_is_zero
    )
    tops = np.flatnonzero(np.bincount(label, minlength=len(labels))).tolist()
    tops = [top for top in tops if top != SUMMED] + list(range(len(coded.labels[name]), len(labels)))
    names, depths = _beside(coded, name, files, labels)
    leading = [found[1].rstrip(".") if (found := _CODE_FIRST.match(label)) else "" for label in labels]
    if 5 * leading.count("") <= len(labels) + 5 and len(set(leading)) > 3:
        names.append(leading)
    parents = _parents(coded, name, files, [labels, *names])
    called = [given.called(name, labels, totals=True), given.called(name, labels, totals=False)]
    if any(name in coded.tables[file].totals for file in files):  # what a format states outranks the word list
        called[1] += [code for code, label in enumerate(labels) if is_total_word(label) and code != SUMMED]
    if called[0]:
        names.append(["total" if code in called[0] else "" for code in range(len(labels))])
    forest = Forest([labels, *names], lines, {TOP: tops}, depths, frozenset(called[1]), parents=parents)
    return Evidence(forest, by_file)


def _parents(coded: Coded, name: str, files: Sequence[int], names: list[list[str]]) -> dict[int, int]:
    """Return the parent of each label for which a column such as `parent_code` names one."""
    parents: dict[int, int] = {}
    for file in files:
        codes = coded.codes[file][name]
        for column in (column for column in coded.tables[file].others if PARENT.search(column.name)):
            index = {text: code for own in names for code, text in enumerate(own) if text}
            for label, row in zip(*(some.tolist() for some in np.unique(codes, return_index=True)), strict=True):
                parent = index.get(as_text(column.at(row)), SUMMED)
                if SUMMED not in (label, parent) and parent != label:
                    parents.setdefault(label, parent)
    return parents


def _within_room(line: Integers, labels: int) -> Integers:
    """Where few of all combinations are printed, keep the lines that have the most."""
    room = max(_MOST_FIGURES, 3 * len(line)) // labels + 1
    if line.max() < room:
        return line
    places = np.full(line.max() + 1, -1)
    places[np.argsort(-np.bincount(line), kind="stable")[:room]] = np.arange(room)
    return places[line]


def _lines(
    shape: tuple[int, int], label: Integers, line: Integers, least: np.ndarray, most: np.ndarray, zero: bool
) -> Lines:
    at = label * shape[1] + line
    present = np.zeros(shape, dtype=bool)
    present.ravel()[at] = True
    lower, upper = np.zeros(shape), np.full(shape, 0.0 if zero else np.inf)
    lower.ravel()[at] = least
    upper.ravel()[at] = most
    if np.count_nonzero(present) < len(at):  # two tables print one figure
        np.maximum.at(lower.ravel(), at, least)
        np.minimum.at(upper.ravel(), at, most)
        upper = np.maximum(upper, lower)
    exact = least[:1000][least[:1000] == most[:1000]]
    return Lines(lower, upper, present, max(5, int(np.gcd.reduce(exact.astype(np.int64))) if len(exact) > 4 else 0))


def _beside(
    coded: Coded, name: str, files: Sequence[int], labels: list[str]
) -> tuple[list[list[str]], list[tuple[Cue, Sequence[int]]]]:
    """Return the other names of the labels, such as their codes, and any depths that their rows show."""
    names: dict[str, list[str]] = {}
    depths: list[tuple[Cue, Sequence[int]]] = []
    for file in files:
        table, codes = coded.tables[file], coded.codes[file][name]
        if name in table.indents and not depths:
            depths.append((Cue.INDENT, [table.indents[name].get(label, 0) for label in labels]))
        rows = np.flatnonzero(codes != SUMMED) if table.others else codes[:0]
        for column in table.others if len(rows) else ():
            found = np.full(len(labels), -1)
            found[codes[rows]] = column.codes[rows]
            distinct = len(np.unique(found[found >= 0]))
            if distinct < 2 or (found[codes[rows]] != column.codes[rows]).mean() > 0.05:
                continue
            if LEVEL.search(column.name) and 2 * distinct <= len(labels):
                rank = np.argsort(np.argsort(np.bincount(found[found >= 0]), kind="stable"))
                depths.append((Cue.LEVEL, rank[found].tolist()))
            elif 2 * distinct > (found >= 0).sum() and not PARENT.search(column.name):
                own = names.setdefault(column.name, [""] * len(labels))
                for code in np.flatnonzero(found >= 0).tolist():
                    own[code] = as_text(column.labels[found[code]])
    return list(names.values()), depths
