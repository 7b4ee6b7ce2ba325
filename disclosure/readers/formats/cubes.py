"""What PX and JSON-stat share: dimensions that list their categories, and a figure for every combination."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from disclosure.errors import InputError
from disclosure.phrases import quoted
from disclosure.readers.layouts.printed import Printed, Tree
from disclosure.readers.layouts.totals import is_total_word
from disclosure.readers.text.columns import Column, clean
from disclosure.tables.arrays import Integers
from disclosure.tables.limits import check_shape


@dataclass(frozen=True)
class Dimension:
    name: str
    labels: list[str]
    total: str | None
    tree: Tree | None


def dimension(
    file: str,
    name: str,
    codes: Sequence[str],
    texts: Sequence[str],
    total: str | None,
    branches: Iterable[tuple[str, str]],
    *,
    total_is_code: bool,
) -> Dimension:
    """`branches` are parents and children, by code or else by text. Where a text repeats, the first is meant."""
    codes, texts = list(map(clean, codes)), list(map(clean, texts))
    labels = _labels(codes, texts)
    if not labels or not all(labels):
        raise InputError(f"{file}: {quoted(name)} has no categories, or one with no name. Export the table again.")
    if twice := [label for label, times in Counter(labels).items() if times > 1]:
        raise InputError(f"{file}: {quoted(name)} lists {quoted(twice[0])} twice. Give each category its own code.")
    by_text, by_code = (dict(zip(keys[::-1], labels[::-1], strict=True)) for keys in (texts, codes))

    def label(key: str, role: str, first: dict[str, str]) -> str:
        if (found := first.get(clean(key)) or by_code.get(clean(key)) or by_text.get(clean(key))) is None:
            raise InputError(
                f"{file}: {quoted(key)} is named {role} of {quoted(name)}, but is none of its categories. "
                "Export the table with all of them."
            )
        return found

    coded_totals = [by_code[code] for code in codes if is_total_word(code)]
    if total is not None:
        total = label(total, "as the total", by_code if total_is_code else by_text)
    elif len(coded_totals) == 1:
        total = coded_totals[0]
    children: dict[str, list[str]] = {}
    for pair in branches:
        parent, child = (label(code, "in the hierarchy", by_code) for code in pair)
        if child == parent:  # a town with the name of its county
            child = next(
                (one for one, text in zip(labels, texts, strict=True) if text == clean(pair[1]) and one != parent),
                child,
            )
        children.setdefault(parent, []).append(child)
        children.setdefault(child, [])
    inside = (one for one in labels if one in children or not (one == total or is_total_word(one)))
    tree = {one: tuple(children.get(one, ())) for one in inside} if children else None
    return Dimension(clean(name), labels, total, tree)


def _labels(codes: list[str], texts: list[str]) -> list[str]:
    """Label each category with its text. One that repeats follows its code, or is numbered if there are no codes."""
    uses = Counter(texts)
    seen: Counter[str] = Counter()
    uncoded = codes == texts
    labels = []
    for code, text in zip(codes, texts, strict=True):
        seen[text] += 1
        if uncoded and text:
            labels.append(text if seen[text] == 1 else f"{text} ({seen[text]})")
        else:
            labels.append(text if text and uses[text] == 1 else clean(f"{code} {text}"))
    return labels


def cube_size(file: str, dimensions: Sequence[Dimension]) -> int:
    sizes = {one.name: len(one.labels) for one in dimensions}
    if not sizes or len(sizes) < len(dimensions) or "" in sizes:
        raise InputError(f"{file} has no variables, or some without a name of their own. Export the table again.")
    check_shape(sizes)
    return math.prod(sizes.values())


def cube(file: str, dimensions: Sequence[Dimension], values: Column, rows: Integers, notes: tuple[str, ...]) -> Printed:
    """`values` run with the last dimension fastest. A dimension that names no total is left to the word list."""
    labels, inner = [], len(values)
    for one in dimensions:
        size = len(one.labels)
        inner //= size
        run = np.repeat(np.arange(size, dtype=np.int32), inner)
        labels.append(Column(one.name, np.tile(run, len(values) // len(run)), one.labels, declared=True))
    totals = {one.name: (one.total,) for one in dimensions if one.total is not None}
    trees = {one.name: (one.tree,) for one in dimensions if one.tree is not None}
    return Printed(file, tuple(labels), values, rows, notes, totals=totals, hierarchies=trees)
