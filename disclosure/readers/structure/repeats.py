"""Columns of labels that are no variables, as they only repeat what others say: codes, levels, series and units."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from disclosure.errors import Note, Remedy
from disclosure.phrases import listed, quoted
from disclosure.readers.layouts import kinds
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import hinting, is_total_word
from disclosure.readers.structure.evidence import LEVEL, PARENT
from disclosure.readers.text.columns import Column, as_text, determines, folded, row_keys
from disclosure.tables.account import Line, Role

_FEWEST_NAMES = 4  # fewer may be the diagonal of a small table
_MOST_CONSTANTS = 2


@dataclass
class _Sieve:
    """The columns that are still variables, on one entry for each printed row."""

    table: Printed
    columns: list[Column]
    needed: set[str]  # the user, or a link to another table, needs these
    lines: list[Line]

    def count(self, columns: Sequence[Column]) -> int:
        return int(row_keys((column.codes for column in columns), len(self.columns[0])).max()) + 1

    def drop(self, column: Column, role: Role, text: str) -> bool:
        """Drop a column if the rows stay as distinct without it."""
        rest = [other for other in self.columns if other is not column]
        if folded(column.name) in self.needed or not rest or self.count(rest) < self.count(self.columns):
            return False
        self.columns = rest
        way = Remedy("To keep it as a variable, add", not_nested=[column.name])
        self.lines.append(Line(self.table.name, role, Note(f"{quoted(column.name)} {text}.", way), (column.name,)))
        return True


def without_repeating_columns(tables: Sequence[Printed], named: Collection[str]) -> list[Printed]:
    """Move such columns to the `others`. Those that the user has `named` stay, and so do those that link tables."""
    sets = {frozenset(folded(column.name) for column in table.labels) for table in tables}
    result = []
    for table in tables:
        others = sets - {frozenset(folded(column.name) for column in table.labels)}
        needed = set(map(folded, named))
        result.append(_sift(_named_by_level(table, needed.union(*others)), needed, others, alone=len(tables) == 1))
    return result


def _named_by_level(table: Printed, needed: set[str]) -> Printed:
    """Where a few names stand at two levels, and nothing else tells their rows apart, add the later level to each."""
    free = [column for column in table.labels if folded(column.name) not in needed and not column.declared]
    for level, column in itertools.permutations(free, 2):
        if not LEVEL.search(level.name) or not 1 < len(level.labels) < len(column.labels):
            continue
        _, first, places = np.unique(column.codes, return_index=True, return_inverse=True)
        later = level.codes != level.codes[first][places]
        shared = np.unique(column.codes[later])
        rest = [other.codes for other in table.labels if other is not level]
        if not 0 < 3 * len(shared) <= len(first) or row_keys(rest, len(table)).max() == len(table) - 1:
            continue
        if any(column.labels[code] == "" or is_total_word(column.labels[code]) for code in shared):
            continue
        names = Column.of("", [f"{column.at(row)} ({level.at(row)})" for row in np.flatnonzero(later).tolist()])
        codes = column.codes.astype(np.int64)
        codes[later] = len(column.labels) + names.codes
        return table.with_label(replace(column, codes=codes, labels=[*column.labels, *names.labels]).used())
    return table


def _sift(table: Printed, needed: set[str], others: set[frozenset[str]], *, alone: bool) -> Printed:
    width = 1 if table.measures is None else len(table.measures.labels)
    one_a_row = (
        width > 1 and table.measures is not None and len(table) % width == 0 and not table.measures.codes[::width].any()
    )
    down = [
        c
        for c in table.labels
        if not c.declared and not (width > 1 and table.measures is not None and _runs_across(c, table.measures))
    ]
    if len(down) < 2 or any(column.declared for column in table.labels):
        return table
    sieve = _Sieve(
        table, [column.take(slice(None, None, width if one_a_row else 1)).used() for column in down], needed, []
    )
    constants = [c for c in sieve.columns if len(c.labels) == 1 and folded(c.name) not in needed]
    if alone and _MOST_CONSTANTS < len(constants) < len(sieve.columns):
        sieve.columns = [column for column in sieve.columns if column not in constants]
        text = f"The same for every figure: {listed((column.name for column in constants), 8)}."
        sieve.lines.append(Line(table.name, Role.TEXT, text, tuple(column.name for column in constants)))
    _parents(sieve)
    _names(sieve, others)
    sieve.needed = needed.union(*others)
    _levels(sieve)
    _series(sieve)
    _attributes(sieve)
    gone = {column.name for column in down} - {column.name for column in sieve.columns}
    kept = tuple(column for column in table.labels if column.name not in gone)
    beside = (*table.others, *(column for column in table.labels if column.name in gone))
    return replace(table, labels=kept, others=beside, account=(*table.account, *sieve.lines))


def _runs_across(column: Column, measures: Column) -> bool:
    return len(column.labels) > 1 and determines(measures, column) and len(column.take(slice(1000)).used().labels) > 1


def _parents(sieve: _Sieve) -> None:
    """A column of parents that have rows of their own is no variable. It gives the tree of another."""
    parents = [column for column in sieve.columns if PARENT.search(column.name)]
    own = {label for column in sieve.columns if parents and column not in parents for label in column.labels}
    named = [set(column.labels) - {""} for column in parents]
    if any(2 * len(labels & own) > len(labels) > 1 for labels in named):
        for column in parents:
            sieve.drop(column, Role.NAME, "names the row that each row is a part of")


def _names(sieve: _Sieve, others: set[frozenset[str]]) -> None:
    """Of a code and its name, keep the name. A few names may have two codes, as a region and its chief town do."""
    for pair in itertools.combinations(list(sieve.columns), 2):
        few, many = sorted(len(column.labels) for column in pair)
        most = max(1.2 * few, few + (few >= _FEWEST_NAMES))
        if few < 2 or many > most or not all(column in sieve.columns for column in pair):
            continue
        cued = (
            any(kinds.says_code(column.name) for column in pair) or folded(pair[0].name)[:4] == folded(pair[1].name)[:4]
        )
        head = [column.take(slice(4 * many)) for column in pair]
        if (few < _FEWEST_NAMES and not cued) or row_keys((c.codes for c in head), len(head[0])).max() > most:
            continue
        if sieve.count(pair) <= (most if cued else few):
            code, name = sorted(pair, key=lambda column: (column.name in sieve.table.indents, _wordiness(column)))
            for dropped, kept in ((code, name), (name, code)):
                links = any(folded(dropped.name) in other and folded(kept.name) not in other for other in others)
                if not links and sieve.drop(dropped, Role.NAME, f"only repeats {quoted(kept.name)}"):
                    break


def _wordiness(column: Column) -> tuple[bool, float]:
    texts = [as_text(label) for label in column.labels[:50]]
    letters = sum(sign.isalpha() for text in texts for sign in text)
    return not kinds.says_code(column.name), letters / len(texts)


def _levels(sieve: _Sieve) -> None:
    """A column such as National, Regional and Local says only which of the others a row sums over."""
    summed = {
        c.name: c.rows_with(["", *filter(is_total_word, hinting(c.labels))]).astype(np.int8) for c in sieve.columns
    }
    for column in [column for column in sieve.columns if 1 < len(column.labels) <= 20]:
        patterns = [rows for name, rows in summed.items() if name != column.name and rows.any()]
        pattern = Column("", row_keys(patterns, len(column)), range(2 ** min(len(patterns), 16)))
        follows = 0 < len(patterns) <= 16 and determines(pattern, column) and not _is_parent(column)
        if follows or (LEVEL.search(column.name) and not summed[column.name].any()):
            sieve.drop(column, Role.NAME, "only gives the level of each row")


def _is_parent(column: Column) -> bool:
    """One region and its Total follow the pattern too."""
    return any(map(is_total_word, column.labels)) and "" not in column.labels and len(column.labels) == 2


def _series(sieve: _Sieve) -> None:
    """A series number, or a row's, stands for a combination of other columns."""
    for column in sorted(sieve.columns, key=lambda column: -len(column.labels)):
        if len(column.labels) < _FEWEST_NAMES or len(sieve.columns) < 3:
            continue
        smaller = [other for other in sieve.columns if 1 < len(other.labels) < len(column.labels)]
        follow = [other for other in smaller if determines(column, other)] if len(smaller) > 1 else []
        numbered = kinds.says_code(column.name) or all(any(map(str.isdigit, as_text(x))) for x in column.labels[:50])
        if len(follow) > 1 and numbered and sieve.count(follow) == len(column.labels):
            sieve.drop(column, Role.NAME, f"only numbers the combinations of {listed(other.name for other in follow)}")


def _attributes(sieve: _Sieve) -> None:
    """Of the columns that follow from one other, keep a chain of ever wider groups. No figure needs the rest."""
    finest = max(sieve.columns, key=lambda column: len(column.labels))
    smaller = [column for column in sieve.columns if 1 < len(column.labels) < len(finest.labels)]
    if len(smaller) < 2 or len(finest.labels) < 3 * _FEWEST_NAMES:
        return
    last = finest
    follow = [column for column in smaller if determines(finest, column)]
    for column in sorted(follow, key=lambda column: (_wordiness(column)[1] < 1, -len(column.labels))):
        if determines(last, column):
            last = column
        else:
            sieve.drop(column, Role.UNUSED, f"follows from {quoted(finest.name)}, and has no totals of its own")
