"""Families of margins: which are implied, and which families are decomposable."""

import difflib
import itertools
import math
from collections.abc import Iterable, Sequence

from disclosure.errors import CHOOSE, Choose, InputError, Remedy, mention

# A margin is the sorted axes that it keeps. The empty margin is the grand total.
Margin = tuple[int, ...]
Family = tuple[Margin, ...]

MAX_MARGINS = 5_000


def find_variable(name: object, names: Sequence[str]) -> int:
    """Return the axis called `name`, forgiving case and stray spaces where that leaves no doubt."""
    wanted = str(name)
    if wanted in names:
        return names.index(wanted)
    alike = [axis for axis, other in enumerate(names) if other.strip().casefold() == wanted.strip().casefold()]
    if len(alike) == 1:
        return alike[0]
    close = difflib.get_close_matches(wanted, names, n=1)
    hint = f' Did you mean "{close[0]}"?' if close else ""
    raise InputError(f'There is no variable "{wanted}". The variables are: {", ".join(names)}.{hint}')


def split_margins(margins: str | Iterable[str | Iterable[object]]) -> list[tuple[str, ...]]:
    """Return the names in each margin, from `'a*b,b*c'`, `['a*b', 'c']` or `[('a', 'b'), ('c',)]`."""
    if not isinstance(margins, Iterable):
        raise InputError(f"{margins} names no margins. Give a list of them, or order=2 for all two-way margins.")
    split = []
    for margin in [part for part in margins.split(",") if part.strip()] if isinstance(margins, str) else margins:
        if isinstance(margin, str):
            names = tuple(name.strip() for name in margin.split("*"))
            if "" in names:
                raise InputError(f"The margin \"{margin}\" lacks a variable. Write margins as 'area*sex,area*age'.")
        else:
            names = tuple(map(str, margin)) if isinstance(margin, Iterable) else (str(margin),)
        split.append(names)
    if not split:
        ways = Remedy("Write", margins=Choose("area*sex,area*age")), Remedy("or use", order=CHOOSE)
        raise InputError("No margin was named.", *ways)
    return split


def named_family(margins: Iterable[Iterable[str]], names: Sequence[str]) -> Family:
    """Return the maximal members of a family given by the names of variables."""
    return maximal([find_variable(name, names) for name in margin] for margin in margins)


def order_family(order: int, ways: int) -> Family:
    """Return all margins that keep `order` of a table's `ways` variables."""
    if not 0 <= order <= ways:
        raise InputError(
            mention("order", order) + f" does not fit a table of {ways} variables.",
            Remedy(f"Choose an order from 0 to {ways}, such as", order=min(ways, max(ways - 1, 1))),
        )
    count = math.comb(ways, order)
    if count > MAX_MARGINS:
        raise InputError(
            mention("order", order) + f" makes {count:,} margins, and the limit is {MAX_MARGINS:,}.",
            Remedy("Choose a lower order, or fewer variables with", variables=CHOOSE),
        )
    return tuple(itertools.combinations(range(ways), order))


def maximal(margins: Iterable[Iterable[int]]) -> Family:
    """Drop each margin that can be added up from another."""
    sets = {frozenset(margin) for margin in margins}
    return tuple(sorted(tuple(sorted(one)) for one in sets if not any(one < other for other in sets)))


def perfect_order(family: Family) -> Family | None:
    """Order the margins so that each meets all earlier ones inside a single one of them, or return None.

    A family has such an order exactly when it is decomposable, and then taking next the margin with the most
    variables already seen finds one (Tarjan and Yannakakis's maximum cardinality search).
    """
    left = [frozenset(margin) for margin in family]
    ordered: list[frozenset[int]] = []
    seen: set[int] = set()
    while left:
        margin = max(left, key=lambda candidate: len(candidate & seen))
        if ordered and not any(margin & seen <= earlier for earlier in ordered):
            return None
        left.remove(margin)
        ordered.append(margin)
        seen |= margin
    return tuple(tuple(sorted(margin)) for margin in ordered)
