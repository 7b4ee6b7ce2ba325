"""Hierarchies: tau-Argus's .hrc files, and tables of child and parent."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from disclosure.errors import InputError
from disclosure.phrases import quoted
from disclosure.readers.formats.dispatch import read_grid
from disclosure.readers.formats.hrc import MAX_DEPTH, check_depth, parse_hrc, unpadded
from disclosure.readers.grids.options import Options
from disclosure.readers.grids.sources import Upload, decode, load, suffix
from disclosure.readers.layouts.printed import Tree
from disclosure.readers.layouts.totals import is_total_word
from disclosure.readers.text.columns import as_text, folded
from disclosure.settings.values import several
from disclosure.tables.limits import check_terms


def read_hierarchy(source: Any, labels: Collection[str], encoding: str | None = None) -> Tree:
    """Read a file, a DataFrame, or a mapping of child to parent or of parent to a list of children.

    `labels` are those that the tables print, which tell a header from a first row of codes.
    """
    if isinstance(source, Mapping):
        pairs = [
            (as_text(child), as_text(key)) if isinstance(value, list | tuple | set) else (as_text(key), as_text(child))
            for key, value in source.items()
            for child in (sorted(value, key=str) if isinstance(value, set) else several(value))
        ]
        return _from_rows("The hierarchy", enumerate(pairs, 1))
    if isinstance(source, pd.DataFrame):
        cells = source.astype(object).where(source.notna(), "").map(as_text).to_numpy().tolist()
        return _from_rows("The hierarchy", enumerate(_child_first(list(source.columns), cells), 1))
    if not isinstance(source, str | os.PathLike | Upload):
        raise InputError(f"A {type(source).__name__} is no hierarchy. Pass a path, a DataFrame or a dict.")
    file = load(source)
    if suffix(file) == ".hrc" or b"\n@" in file.data:
        return unpadded(parse_hrc(file.name, decode(file, encoding)[0]), labels)
    grid = read_grid(file, Options(encoding=encoding))
    rows = [(int(grid.rows[i]), grid.row(i)) for i in range(len(grid.rows))]
    rows = rows[next((i for i, (_, row) in enumerate(rows) if row[0] in labels or any(row[1:])), 0) :]
    numbers, cells = zip(*rows, strict=True)
    header = cells[0]
    if len(header) < 2:
        raise InputError(f"{file.name} has one column. A hierarchy is a .hrc file, or has columns child and parent.")
    if any(cell in labels for cell in header) or not set(header).isdisjoint(c for row in cells[1:] for c in row if c):
        return _from_rows(file.name, rows)
    return _from_rows(file.name, zip(numbers[1:], _child_first(header, cells[1:]), strict=True))


def _child_first(header: Sequence[object], rows: Sequence[Sequence[str]]) -> Sequence[Sequence[str]]:
    names = [folded(name) for name in header]
    parent = next((i for i, name in enumerate(names) if name.startswith("parent")), None)
    if parent is None or len(names) < 2:
        return rows
    child = next((i for i, name in enumerate(names) if name.startswith(("child", "code"))), int(parent == 0))
    return [(row[child], row[parent]) for row in rows]


def _from_rows(name: str, rows: Iterable[tuple[int, Sequence[str]]]) -> Tree:
    """Each row lists a code, its parent, and perhaps further ancestors."""
    parents: dict[str, str] = {}
    children: dict[str, list[str]] = {}
    for number, row in rows:
        chain = [code for code in row if code]
        for child, parent in zip(chain, [*chain[1:], None], strict=False):
            children.setdefault(child, [])
            if parent is None or parent == child or parents.get(child) == parent:
                continue
            if child in parents:
                raise InputError(
                    f"{quoted(child)} has two parents, {quoted(parents[child])} and "
                    f"{quoted(parent)}. Put the child first in each row, and a second grouping in a file of its own.",
                    place=f"{name}, row {number}",
                )
            parents[child] = parent
            children.setdefault(parent, []).append(child)
    if not children:
        raise InputError(f"{name} is empty. List each code with its parent.")
    return {code: tuple(below) for code, below in children.items()}


def flatten(name: str, trees: Sequence[Tree], totals: Collection[str]) -> tuple[list[str], dict[str, tuple[int, ...]]]:
    """Return the categories, and those below each group. One tree may go on where another ends."""
    branches: dict[str, list[tuple[str, ...]]] = {}
    for tree in trees:
        for code, below in tree.items():
            branches.setdefault(code, []).extend([below] if below else [])
            branches.update({child: [] for child in below if child not in branches})
    categories = [code for code in dict.fromkeys(c for tree in trees for c in (*tree, *branches)) if not branches[code]]
    found: dict[str, tuple[int, ...]] = {code: (i,) for i, code in enumerate(categories)}
    heights = dict.fromkeys(categories, 0)
    terms = 0

    def members(code: str, depth: int) -> tuple[int, ...]:
        nonlocal terms
        if code in found and depth + heights[code] < MAX_DEPTH:
            return found[code]
        check_depth(f"In the hierarchy of {quoted(name)}, {quoted(code)}", depth + heights.get(code, 0))
        if code not in found:
            ways = {tuple(sorted({i for c in below for i in members(c, depth + 1)})) for below in branches[code]}
            if len(ways) > 1:
                raise InputError(
                    f"The hierarchies of {quoted(name)} put different categories below {quoted(code)}. Rename one."
                )
            found[code], heights[code] = ways.pop(), 1 + max(heights[c] for below in branches[code] for c in below)
            check_terms(terms := terms + len(found[code]))
        return found[code]

    groups = {code: members(code, 0) for code, ways in branches.items() if ways}
    is_total = {code for code in groups if code in totals or is_total_word(code)}
    return categories, {c: below for c, below in groups.items() if c not in is_total or len(below) < len(categories)}
