"""The totals, trees and breakdowns of one variable: found by the proposers, and written into its tables."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from disclosure.errors import Choose, InputError, Note, Remedy, mention
from disclosure.phrases import listed, quoted
from disclosure.readers.grids.options import find
from disclosure.readers.layouts.outline import HEADING
from disclosure.readers.layouts.printed import Printed, Tree
from disclosure.readers.layouts.totals import Totals, is_total_word, shown
from disclosure.readers.proposals.forest import TOP, Cue, Forest, Sum
from disclosure.readers.proposals.trees import grow
from disclosure.readers.structure.coded import SUMMED, Coded
from disclosure.readers.structure.doubts import describe_doubts
from disclosure.readers.structure.evidence import gather
from disclosure.readers.structure.levels import ABOUT, Levels
from disclosure.readers.structure.log import Log
from disclosure.readers.structure.naming import texts_of
from disclosure.readers.structure.partial import partial_tables
from disclosure.readers.structure.verdicts import contradicted, describe_sums
from disclosure.readers.text.columns import BLANK, Column, as_text, folded
from disclosure.tables.account import Role
from disclosure.tables.arrays import Mask
from disclosure.tables.variables import TOTAL


@dataclass(frozen=True)
class Wishes:
    """What the user says of sums."""

    totals: Totals
    parts: tuple[tuple[str, str], ...] = ()  # each sum with its parts, joined by +
    flat: Collection[str] = ()
    absent_is_zero: bool = True


@dataclass(eq=False)
class Summed:
    """Tables that state their totals and trees, as the formats that describe themselves do."""

    tables: list[Printed]
    aside: list[Mask]  # the entries that contradict a tree, and are not used
    invented: dict[str, set[str]] = field(default_factory=dict)  # by variable: categories that no table prints


def find_sums(summed: Summed, coded: Coded, name: str, levels: Levels | None, wishes: Wishes, log: Log) -> None:
    partial = partial_tables(coded, name)
    apart = {one.file for one in partial if one.own_total}
    files = [file for file in coded.having(name) if file not in apart]
    for file in coded.having(name):
        table = summed.tables[file]
        closed = table.closed | {name} if any(one.file == file for one in partial) else table.closed
        summed.tables[file] = replace(table, totals={**table.totals, name: coded.totals[file][name]}, closed=closed)
    stated = any(name in coded.tables[file].hierarchies for file in coded.having(name))
    if files and not stated and len(coded.labels[name]) > 2:
        _propose(summed, coded, name, files, levels, wishes, log)
    for file in sorted(apart):
        _with_own_total(summed, coded, name, file, levels, log, stated=stated)


def _propose(
    summed: Summed, coded: Coded, name: str, files: list[int], levels: Levels | None, wishes: Wishes, log: Log
) -> None:
    tree = {} if levels is None else levels.tree
    labels = list(dict.fromkeys([*coded.labels[name], *tree]))
    evidence = gather(coded, name, files, labels, wishes.totals, absent_is_zero=wishes.absent_is_zero)
    forest = evidence.forest
    plain = [label for file in files for label in coded.totals[file][name]]
    total = SUMMED if plain else None
    labels[SUMMED] = plain[0] if plain else ""
    index = {label: code for code, label in enumerate(labels)}
    blocks = _plant(forest, tree, index)
    _state(forest, name, index, wishes.parts)
    if name not in wishes.flat:
        named = levels is not None and levels.columns[0] != HEADING and bool(ABOUT.search(levels.columns[0]))
        forest, total = grow(forest, total, blocks, named_blocks=named)
    elif total is None and len(forest.below[TOP]) == 1 and forest.below[TOP][0] in forest.below:
        total = forest.below[TOP][0]
    called = [label for label in wishes.totals.called(name, labels, totals=True) if label not in forest.below]
    totals = {label for label in (total, *called) if label is not None}
    if total is None and not called and len(forest.below[TOP]) > 1 and not forest.sums:
        forest.breakdowns.clear()
    tables = [coded.tables[file] for file in files]
    for one in contradicted(forest, total, name, tables[0].name, log):
        assert one.missed is not None
        for file in files:
            line = evidence.lines[file]
            summed.aside[file] |= (coded.codes[file][name] == one.parent) & (line >= 0) & one.missed[line]
    rows = {code: coded.tables[files[0]].rows[coded.codes[files[0]][name] == code] for code in _shown(forest)}
    describe_sums(forest, totals, name, tables[0].name, rows, log)
    describe_doubts(forest, totals, name, log)
    for file in files:
        own = tuple(
            text for code in sorted(totals) for text in (coded.totals[file][name] if code == SUMMED else [labels[code]])
        )
        summed.tables[file] = replace(summed.tables[file], totals={**summed.tables[file].totals, name: own})
    _write_tree(summed, forest, name, files, [top for top in forest.below[TOP] if top not in totals], totals, None)
    for number, breakdown in enumerate(forest.breakdowns, 2):
        _write_breakdown(summed, forest, name, files, breakdown, totals, number, log)


def _shown(forest: Forest) -> list[int]:
    return [one.parent for one in forest.sums if one.cue != Cue.COLUMNS][:200]


def _plant(forest: Forest, tree: Tree, index: dict[str, int]) -> list[int]:
    """Adopt the groups that nested columns make, the innermost first, and return those at the top."""
    inner = {part for parts in tree.values() for part in parts}
    tops = [label for label in tree if label not in inner]
    order = list(tops)
    for label in order:
        order += [part for part in tree[label] if part in tree]
    proposals = [(index[label], [index[part] for part in tree[label] if part in index]) for label in reversed(order)]
    forest.adopt(TOP, proposals, Cue.COLUMNS)
    first: dict[int, int] = {}
    for parent, parts in proposals:
        first[parent] = min(parent, *(first.get(part, part) for part in parts))
    forest.below[TOP].sort(key=lambda label: first.get(label, label))
    return [index[label] for label in tops]


def _state(forest: Forest, name: str, index: dict[str, int], stated: Sequence[tuple[str, str]]) -> None:
    """Adopt the user's sums. A sum that is given twice has two breakdowns, and a last part of ... is all others."""
    labels = list(index)
    known = set(map(folded, labels)) if stated else set()
    for wanted, text in stated:
        parent = wanted[len(name) + 1 :] if folded(wanted).startswith(f"{folded(name)}:") else wanted
        texts = _split_parts(text, known)
        if folded(parent) not in known or (parent == wanted and folded(texts[0]) not in known):
            continue
        rest = texts[-1] == "..."
        place = mention("parts") + f": {quoted(name)}"
        code, *parts = (find(one.strip(), labels, place, "label") for one in (parent, *texts[: len(texts) - rest]))
        owners = {owner for owner, below in forest.below.items() if not set(parts).isdisjoint(below)}
        if len(owners) != 1 or code in forest.under(parts) or not set(parts) <= set(forest.below[min(owners)]):
            cause = f" gives {quoted(parent)} parts that lie in other sums."
            raise InputError(
                mention("parts") + cause, Remedy("For groups that overlap, use", hierarchies=Choose(f"{name}=FILE"))
            )
        if code in forest.below:
            forest.split(code, parts, Cue.STATED, rest=rest)
        else:
            forest.adopt(owners.pop(), [(code, parts)], Cue.STATED, rest=rest)


def _split_parts(text: str, known: Collection[str]) -> list[str]:
    """Split at each plus, except one that belongs to a label such as 65+."""
    pieces, parts = str(text).split("+"), []
    while pieces:
        length = next((n for n in range(min(len(pieces), 4), 1, -1) if folded("+".join(pieces[:n])) in known), 1)
        parts.append("+".join(pieces[:length]).strip())
        pieces = pieces[length:]
    return parts


def _write_tree(
    summed: Summed, forest: Forest, name: str, files: list[int], tops: Sequence[int], totals: set[int], rest: str | None
) -> None:
    labels = forest.names[0]
    tops = [*tops, *(part for total in totals for part in forest.below.get(total, ()))]
    inside = sorted(set(forest.under(tops)))
    tree = {labels[code]: tuple(labels[part] for part in forest.below.get(code, ())) for code in inside}
    rests = [] if rest is None else [rest]
    for one in forest.sums:
        if one.rest and (labels[one.parent] in tree or one.parent in totals):
            rests.append(f"{labels[one.parent]}: all others")
            if one.parent not in totals:
                tree[labels[one.parent]] += (rests[-1],)
    if not rests and not any(tree.values()):
        return
    summed.invented.setdefault(name, set()).update(rests)
    for file in files:
        table = summed.tables[file]
        if any(column.name == name for column in table.labels):
            trees = {**table.hierarchies, name: (tree | dict.fromkeys(rests, ()),)}
            summed.tables[file] = replace(table, hierarchies=trees)


def _write_breakdown(
    summed: Summed, forest: Forest, name: str, files: list[int], breakdown: Sum, totals: set[int], number: int, log: Log
) -> None:
    """Make a breakdown a variable of its own, which its sum and the other breakdowns are summed over."""
    labels = forest.names[0]
    new = f"{name} {number}" if breakdown.block is None else labels[breakdown.block]
    while any(folded(column.name) == folded(new) for file in files for column in summed.tables[file].labels):
        new = f"{new} ({name})"
    inside = {labels[code] for code in forest.under(breakdown.parts)}
    is_total = breakdown.parent == TOP or breakdown.parent in totals
    rest = "all others" if breakdown.rest else None
    plain = breakdown.rest or any(part in forest.below for part in breakdown.parts)
    for file in files:
        table = summed.tables[file]
        column = next(column for column in table.labels if column.name == name)
        texts = texts_of(column)
        total = next(iter(table.totals[name]), TOTAL)
        above = total if is_total else labels[breakdown.parent]
        # A block's own row is the total again.
        moved = inside | ({labels[breakdown.block]} if breakdown.block is not None else set())
        if moved.isdisjoint(texts):
            continue
        own = [(text if plain else text.removeprefix(f"{new} / ")) if text in inside else TOTAL for text in texts]
        left = [above if text in moved else label for text, label in zip(texts, column.labels, strict=True)]
        table = table.with_label(replace(column, labels=left).relabel(lambda label: label))
        added = Column(new, column.codes, own).relabel(lambda label: label)
        own_totals = {name: table.totals[name] or ((total,) if is_total else ()), new: (TOTAL,)}
        closed = table.closed if is_total else table.closed | {name}
        summed.tables[file] = replace(
            table, labels=(*table.labels, added), totals={**table.totals, **own_totals}, closed=closed
        )
    _write_tree(summed, forest, new, files, breakdown.parts, set(), rest)
    whole = "the same people" if breakdown.parent == TOP else quoted(labels[breakdown.parent])
    parts = listed((labels[part] for part in breakdown.parts), 4)
    text = f"{quoted(new)} is a breakdown of {'part of ' if rest else ''}{whole}, {breakdown.cue}: {parts}."
    way = [] if breakdown.cue == Cue.STATED else [Remedy("If not, add", flat=[name])]
    log.say(summed.tables[files[0]].name, Role.BREAKDOWN, Note(text, *way), name)


def _with_own_total(
    summed: Summed, coded: Coded, name: str, file: int, levels: Levels | None, log: Log, *, stated: bool
) -> None:
    """Make the total of a table that covers only some categories a group of those."""
    table, totals = summed.tables[file], coded.totals[file][name]
    column = next(column for column in table.labels if column.name == name)
    parts = tuple(text for text in texts_of(column) if text not in totals)
    shared = any(totals[0] in own.get(name, ()) for other, own in enumerate(coded.totals) if other != file)
    label = f"{totals[0]} of {table.name}" if shared or is_total_word(totals[0]) or totals[0] == BLANK else totals[0]
    table = table.with_label(column.relabel(lambda old: label if as_text(shown(old)) in totals else old))
    # If every table has its own total, none has proposed a tree, and nested columns must still link them.
    plain: Tree = {**dict.fromkeys(coded.labels[name][1:], ()), **({} if levels is None else levels.tree)}
    trees = table.hierarchies.get(name, ()) if stated else (plain,)
    treed = any(name in other.hierarchies for other in summed.tables)
    trees = (*(trees if stated or not treed else ()), {label: parts})
    summed.tables[file] = replace(
        table, totals={**table.totals, name: ()}, hierarchies={**table.hierarchies, name: trees}
    )
    text = f"{quoted(totals[0])} in {table.name} is the sum of {listed(parts, 4)} alone, as other tables have more."
    log.say(
        table.name,
        Role.TOTAL,
        Note(text, Remedy("If it covers those too, list them all in", hierarchies=Choose(f"{name}=FILE"))),
        name,
    )
