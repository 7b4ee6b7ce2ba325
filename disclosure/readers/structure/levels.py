"""Columns of published tables that are the levels of one variable, as districts lie within states."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from disclosure.errors import InputError, Note, Remedy, mention
from disclosure.phrases import listed, quoted
from disclosure.readers.layouts.printed import Printed, Tree
from disclosure.readers.layouts.totals import Totals, is_catch_all, may_be_total, plain_totals
from disclosure.readers.structure.log import Log
from disclosure.readers.structure.naming import texts_of
from disclosure.readers.text.columns import Column, row_keys
from disclosure.tables.account import Role
from disclosure.tables.variables import TOTAL

# A label for each level from the top down, or None where that level is summed over or skipped.
Path = tuple[str | None, ...]

# An outer column with such a name says what the inner one is about, so inner labels may repeat.
ABOUT = re.compile(
    r"characteristic|breakdown|variable|dimension|question|factor|topic|heading|demographic|(category|group).?type"
    r"|merkmal|caract[eé]r[ií]sti|kenmerk",
    re.I,
)

# By child: its parent column, and the parent of each of its labels.
_Above = dict[str, tuple[str, dict[str, str | None]]]

_SAMPLE = 2_000
_SPARSE, _SPARSE_CELLS = 30, 1_000_000
_FEWEST_CHILDREN = 3
_FEWEST_IF_ABSENT_IS_UNKNOWN = 6
# In a long list a few children may have two parents, as when a district moves or two share a name.
_LONG_LIST, _MOST_PARENTS = 20, 1.06


@dataclass(frozen=True, eq=False)
class Levels:
    """The variable takes the name of the last column."""

    columns: tuple[str, ...]
    paths: dict[str, Path]  # by label
    tree: Tree = field(default_factory=dict)


def merge_levels(
    tables: Sequence[Printed],
    stated: Sequence[tuple[str, str]],
    fixed: Collection[str],
    given: Totals,
    log: Log,
    *,
    absent_is_zero: bool,
) -> tuple[list[Printed], dict[str, Levels]]:
    """Make one column of each chain of nested ones. The columns that are `fixed` lie in no other, unless stated."""
    fewest = _FEWEST_CHILDREN if absent_is_zero else _FEWEST_IF_ABSENT_IS_UNKNOWN
    split = [{column.name: _split(table, column, given) for column in table.labels} for table in tables]
    found: list[tuple[int, int, str, str, dict[str, str | None]]] = []
    for child, parent in dict.fromkeys(pair for own in split for pair in itertools.permutations(own, 2)):
        told = (child, parent) in stated
        pairs = _pairs(split, child, parent, told=told) if told or not (child in fixed or parent in fixed) else None
        if pairs is None:
            continue
        children, parents = ({label for label in side if label is not None} for side in zip(*pairs, strict=True))
        if told or (
            len(children) >= fewest
            and len(parents) > 1
            and (len(children) >= len(parents) or _is_about(split, child, parent))
        ):
            found.append((-len(parents) - 10**9 * told, len(children), child, parent, dict(pairs[::-1])))
    above: _Above = {}
    for *_, child, parent, parents_of in sorted(found, key=lambda edge: edge[:2]):
        taken = child in above or any(parent == other for other, _ in above.values())
        if not taken and child not in _chain(parent, above):
            above[child] = parent, parents_of
    said = dict(above)
    above = _with_sparse(split, above, fixed, log, tables[0].name) if absent_is_zero else above
    merged, levels = list(tables), {}
    for finest in above.keys() - {parent for parent, _ in above.values()}:
        chain = _chain(finest, above)
        merged, levels[finest] = _merge(merged, split, chain, above)
    for child, (parent, _) in said.items():
        text = Note(f"{quoted(child)} is nested in {quoted(parent)}: each of its categories lies in one.")
        way = [] if (child, parent) in stated else [Remedy("If other combinations can exist, add", not_nested=[child])]
        table = next(t.name for t, own in zip(tables, split, strict=True) if child in own and parent in own)
        log.say(table, Role.TREE, Note(text, *way), parent, child)
    return merged, levels


def _split(table: Printed, column: Column, given: Totals) -> Column:
    """Return the column as text, with None for each plain total."""
    plain = plain_totals(column, table.totals.get(column.name), given)
    texts = [None if label in plain else text for label, text in zip(column.labels, texts_of(column), strict=True)]
    return replace(column, labels=texts)


def _pairs(
    split: list[dict[str, Column]], child: str, parent: str, *, told: bool
) -> list[tuple[str, str | None]] | None:
    """Return each child with each of its parents, or None if the columns cross."""
    both = [(own[child], own[parent]) for own in split if child in own and parent in own]
    loose = told or _is_about(split, child, parent)
    for inner, outer in both if not loose else ():
        rows = np.array([label is not None and not is_catch_all(label) for label in inner.labels])[
            inner.codes[:_SAMPLE]
        ]
        codes = inner.codes[:_SAMPLE][rows].astype(np.int64)
        if (
            len(set((codes * len(outer.labels) + outer.codes[:_SAMPLE][rows]).tolist()))
            > 1.5 * len(set(codes.tolist())) + 1
        ):
            return None
    pairs: dict[tuple[str, str | None], None] = {}
    for inner, outer in both:
        first = np.unique(row_keys([inner.codes, outer.codes], len(inner)), return_index=True)[1]
        seen = zip(_cells(inner, first), _cells(outer, first), strict=True)
        pairs |= dict.fromkeys(pair for pair in seen if pair[0] is not None)
    real = [(label, above) for label, above in pairs if above is not None or not may_be_total(label)]
    repeats = Counter(label for label, _ in real)
    orphans = [label for label, above in real if above is None]
    alone = any(child in own and parent not in own for own in split)
    if told and alone and len(real) > len(repeats):
        raise InputError(
            mention("nested", f"{child}={parent}")
            + f" does not fit, as {quoted(max(repeats, key=repeats.__getitem__))} "
            f"has two parents and some table lacks {quoted(parent)}.",
            Remedy("Leave out", nested=None),
        )
    if not real or (not told and (2 * len(orphans) >= len(real) or any(repeats[label] > 1 for label in orphans))):
        return None
    if told or len(real) == len(repeats):
        return real
    named = [label for label, _ in real if not is_catch_all(label)]
    if len(set(named)) == len(named) > len(real) / 2 and not alone:
        return real
    ragged = loose and len(real) <= 0.7 * len(repeats) * len({above for _, above in real})
    nearly = len(repeats) >= _LONG_LIST and len(real) <= _MOST_PARENTS * len(repeats)
    return real if (ragged or nearly) and not alone else None


def _is_about(split: list[dict[str, Column]], child: str, parent: str) -> bool:
    orders = (list(own) for own in split if child in own and parent in own)
    return bool(ABOUT.search(parent)) and all(order.index(parent) < order.index(child) for order in orders)


def _cells(column: Column, rows: np.ndarray) -> list[Any]:
    return [column.labels[code] for code in column.codes[rows].tolist()]


def _with_sparse(split: list[dict[str, Column]], above: _Above, fixed: Collection[str], log: Log, table: str) -> _Above:
    """Chain the columns of a list in which few combinations occur. With no total over them, nothing needs the rest."""
    own = split[0]
    rows = len(next(iter(own.values()), ()))
    upper = {parent for parent, _ in above.values()}
    cells = math.prod(len(column.labels) for name, column in own.items() if name not in upper)
    if len(split) > 1 or cells < max(_SPARSE_CELLS, _SPARSE * rows):
        return above

    def count(names: Collection[str]) -> int:
        return int(row_keys((own[name].codes for name in names), rows).max()) + 1

    crossed = [name for name in own if count(own) >= 0.8 * count(own.keys() - {name}) * len(own[name].labels)]
    chain = [name for name, column in own.items() if None not in column.labels and name not in (*fixed, *crossed)]
    edges = {child: edge for child, edge in above.items() if child not in chain and edge[0] not in chain}
    if len(chain) < 2 or any((child in chain) != (edge[0] in chain) for child, edge in above.items()):
        return above
    text = f"Few combinations of {listed(chain)} have a row, so only those are cells."
    log.say(table, Role.TREE, Note(text, Remedy("To take all, add", not_nested=chain)), *chain)
    return edges | {child: (parent, {}) for parent, child in itertools.pairwise(chain)}


def _chain(finest: str, above: _Above) -> list[str]:
    chain = [finest]
    while chain[0] in above:
        chain.insert(0, above[chain[0]][0])
    return chain


def _merge(
    tables: list[Printed],
    split: list[dict[str, Column]],
    chain: list[str],
    above: _Above,
) -> tuple[list[Printed], Levels]:
    own_paths: dict[int, tuple[np.ndarray, list[Path]]] = {}
    for file, own in enumerate(split):
        columns = [own[name] for name in chain if name in own]
        if columns:
            codes = row_keys((column.codes for column in columns), len(tables[file]))
            rows = np.unique(codes, return_index=True)[1]
            names = [column.name for column in columns]
            paths = list(zip(*(_cells(column, rows) for column in columns), strict=True))
            for i, path in enumerate(paths):
                if len(path) < len(chain) or None in path:
                    paths[i] = _path(dict(zip(names, path, strict=True)), chain, above)
            own_paths[file] = codes, paths
    printed = dict.fromkeys(path for _, paths in own_paths.values() for path in paths)
    every: dict[Path, str] = {}  # with its last label
    below: dict[Path, list[Path]] = {}

    def enter(path: Path) -> None:
        levels = [level for level, label in enumerate(path) if label is not None]
        if levels and path not in every:
            if len(levels) > 1:
                parent = (*path[: levels[-1]], *[None] * (len(path) - levels[-1]))
                enter(parent)
                below.setdefault(parent, []).append(path)
            every[path] = path[levels[-1]] or ""

    for path in printed:
        enter(path)
    # In `England,England` the second label only repeats the first.
    echoes = {
        parts[0]: path
        for path, parts in below.items()
        if len(parts) == 1 and parts[0] not in below and every[parts[0]] == every[path]
    }
    uses = Counter(every[path] for path in every if path not in echoes)
    labels = {path: every[path] if uses[every[path]] == 1 else " / ".join(filter(None, path)) for path in every}
    labels |= {echo: labels[path] for echo, path in echoes.items()}
    total = TOTAL if TOTAL not in labels.values() else f"({TOTAL})"
    merged = list(tables)
    for file, (codes, paths) in own_paths.items():
        table = tables[file]
        originals = {
            text: label
            for c in table.labels
            if c.name in chain
            for text, label in zip(texts_of(c), c.labels, strict=True)
            if label != ""
        }
        texts = [labels.get(path, total) for path in paths]
        column = Column(chain[-1], codes, [originals.get(text, text) for text in texts]).relabel(lambda label: label)
        place = max(i for i, other in enumerate(table.labels) if other.name in chain)
        kept = [column if i == place else c for i, c in enumerate(table.labels) if i == place or c.name not in chain]
        depths = next((table.indents[name] for name in reversed(chain) if name in table.indents), None)
        indents = {} if depths is None else {chain[-1]: depths}
        merged[file] = replace(
            table,
            labels=tuple(kept),
            totals={**table.totals, chain[-1]: (total,)},
            indents={**table.indents, **indents},
        )
    tree = {
        labels[path]: tuple(labels[part] for part in parts) for path, parts in below.items() if parts[0] not in echoes
    }
    return merged, Levels(tuple(chain), {label: path for path, label in labels.items()}, tree)


def _path(printed: dict[str, str | None], chain: list[str], above: _Above) -> Path:
    """Fill in the parents for which a table has no column."""
    known = dict(printed)
    for child in reversed(chain[1:]):
        parent, parents_of = above[child]
        label = known.get(child)
        if label is not None and parent not in known:
            known[parent] = parents_of.get(label)
        if label is not None and known[parent] is None and label not in parents_of and may_be_total(label):
            known[child] = None
    return tuple(known.get(name) for name in chain)
