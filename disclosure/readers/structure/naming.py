"""One name for each variable of several tables, and one spelling for each label."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

from disclosure.errors import CHOOSE, Choose, InputError, Note, Remedy
from disclosure.phrases import listed, quoted
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import hinting, is_total_word, shown
from disclosure.readers.structure.categories import plain_spelling
from disclosure.readers.structure.log import Log
from disclosure.readers.text.columns import Column, as_text, folded

_TEXTS: WeakKeyDictionary[Column, list[str]] = WeakKeyDictionary()
_CATEGORIES: WeakKeyDictionary[Column, frozenset[str]] = WeakKeyDictionary()


def texts_of(column: Column) -> list[str]:
    """Return the text through which each label is linked."""
    if column not in _TEXTS:
        _TEXTS[column] = [as_text(shown(label)) for label in column.labels]
    return _TEXTS[column]


def categories_of(column: Column) -> frozenset[str]:
    if column not in _CATEGORIES:
        texts = {text for text, label in zip(texts_of(column), column.labels, strict=True) if label != ""}
        _CATEGORIES[column] = frozenset(texts - set(filter(is_total_word, hinting(texts))))
    return _CATEGORIES[column]


def with_one_name(tables: Sequence[Printed], log: Log) -> list[Printed]:
    """Link variables through their names, whatever the case, and those without a name through their categories."""
    names: dict[str, str] = {}
    uses: dict[str, list[tuple[int, Column]]] = {}
    labels = [[column if column.declared else column.used() for column in table.labels] for table in tables]
    chosen = [[column.name for column in own] for own in labels]
    every = [(file, axis, column) for file, own in enumerate(labels) for axis, column in enumerate(own)]
    for file, axis, column in sorted(every, key=lambda use: not use[2].named):
        if column.named:
            name = names.setdefault(folded(column.name), column.name)
            if any(other == file for other, _ in uses.get(name, ())):
                raise InputError(f"{tables[file].name} has two variables called {quoted(name)}. Rename one.")
        else:
            name = _name_by_categories(tables[file], file, column, uses)
            if name in uses and name != column.name:
                log.notes.append(
                    f"{tables[file].name}: {quoted(column.name)} was linked to {quoted(name)} by its categories."
                )
        uses.setdefault(name, []).append((file, column))
        chosen[file][axis] = name
    return [replace(t, labels=tuple(own)).renamed(new) for t, own, new in zip(tables, labels, chosen, strict=True)]


def _name_by_categories(table: Printed, file: int, column: Column, uses: dict[str, list[tuple[int, Column]]]) -> str:
    free = {name: same for name, same in uses.items() if all(other != file for other, _ in same)}
    own = categories_of(column) if free else frozenset()
    sharing = [name for name, same in free.items() if any(own & categories_of(other) for _, other in same)]
    spelt = set(map(folded, own))
    equal = [name for name in sharing if any(spelt == set(map(folded, categories_of(c))) for _, c in free[name])]
    if len(equal) == 1:
        return equal[0]
    if sharing:
        raise InputError(
            f"{table.name} does not name the variable with the categories {listed(sorted(own), 3)}, which may be "
            f"{listed(sharing)}.",
            Remedy("Name it in a heading, or with", "if it runs across the top", wide=Choose("NAME")),
        )
    names = itertools.chain([column.name], (f"{column.name} {i}" for i in itertools.count(2)))
    return next(name for name in names if name not in uses)


def spelt_alike(tables: Sequence[Printed], name: str, log: Log) -> list[Printed]:
    """Give a label the spelling of an earlier file, where the two differ only in case and no file has both."""
    alike, earlier = list(tables), set[str]()
    having = [(file, column) for file, table in enumerate(tables) for column in table.labels if column.name == name]
    for file, column in having if len(having) > 1 else ():
        own = categories_of(column)
        unmatched = {folded(text): text for text in earlier - own}
        same = {text: unmatched[folded(text)] for text in sorted(own - earlier) if folded(text) in unmatched}
        if same and len(unmatched) == len(earlier - own) and len({*same.values()}) == len(same):
            text = next(iter(same))
            log.notes.append(f"{tables[file].name}: labels such as {quoted(text)} were read as {quoted(same[text])}.")
            column = replace(column, labels=[same.get(label, label) for label in column.labels])
            alike[file] = tables[file].with_label(column)
        earlier |= categories_of(column)
    return alike


def check_unmatched(tables: Sequence[Printed], name: str, *, explained: bool) -> list[str]:
    """A label spelt in two ways breaks a link, which hides leaks. Refuse a likely one, and point out any other."""
    having = [(table, column) for table in tables for column in table.labels if column.name == name]
    if len(having) < 2:
        return []
    distinct = {
        frozenset(categories_of(column) - set(table.totals.get(name, ()))): (table, column)
        for table, column in having[::-1]
    }
    notes: list[str] = []
    for own, others in itertools.combinations(list(distinct)[::-1], 2):
        if own <= others or others <= own or (len(own) == len(others) == 1 and name in distinct[own][0].closed):
            continue
        (one, column), (other, its_column) = distinct[own], distinct[others]
        here = [text for text in texts_of(column) if text in own and text not in others]
        there = [text for text in texts_of(its_column) if text in others and text not in own]
        spellings = {plain_spelling(text): text for text in here}
        for text in there:
            match = spellings.get(plain_spelling(text))
            if match is not None:
                raise InputError(
                    f"{place_of(other, its_column, text)} has {quoted(text)} in {quoted(name)}, and "
                    f"{place_of(one, column, match)} has {quoted(match)}. Files are linked by their labels, so spell "
                    "these alike.",
                    Remedy("If they are two categories, rename one, or list both in", hierarchies=CHOOSE),
                )
        notes.append(
            Note(
                f"In {quoted(name)}, {one.name} has {listed(here, 3)} and {other.name} has {listed(there, 3)}. They "
                "were read as different categories. Spell alike any that are the same.",
                Remedy("Give", "for any that contain others", hierarchies=CHOOSE),
            )
        )
    return [] if explained else notes[:1]


def place_of(table: Printed, column: Column, text: str) -> str:
    return table.place_of(column, texts_of(column).index(text))
