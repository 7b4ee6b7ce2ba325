"""Two rows with one label, such as a region and its chief town. Only the sums can tell them from a slip."""

from dataclasses import dataclass, replace

import numpy as np

from disclosure.errors import Choose, InputError, Remedy
from disclosure.phrases import quoted
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import may_be_total, shown
from disclosure.readers.structure.log import Log
from disclosure.readers.text.columns import Column, as_text, row_keys
from disclosure.tables.account import Role
from disclosure.tables.arrays import Integers
from disclosure.tables.release import sum_matrix
from disclosure.tables.variables import Variable

_MOST = 1 / 3  # of the labels. If more come twice, a variable is missing


@dataclass(frozen=True, eq=False)
class Namesakes:
    """`pairs` has a row for each shared label: an entry with its first bearer, and the same with its second."""

    apart: Printed
    column: Column
    pairs: Integers

    def confirm(self, variables: tuple[Variable, ...], nodes: Integers, log: Log) -> None:
        """Refuse a pair unless one holds the other, or some group holds only one."""
        table, values = self.apart, self.apart.values
        assert values is not None
        for pair in self.pairs:
            one, other = (str(self.column.at(entry)) for entry in pair)
            if not _differ(variables, nodes[pair]):
                first, second = (f"{quoted(shown(as_text(values.at(i))))} ({table.place(i)})" for i in pair)
                raise InputError(
                    f"The figure for {table.label(pair[0])} is printed twice: as {first} and as {second}. "
                    f"Correct one of them. If they are two things, the second is called {quoted(other)}.",
                    Remedy("If one is a part of the other, add", parts=Choose(f"{one}={other}+B")),
                )
            text = f"Two rows are called {quoted(one)}, and the sums tell them apart. The second is {quoted(other)}."
            log.say(table.name, Role.TREE, text, self.column.name)


def find_namesakes(table: Printed) -> Namesakes | None:
    """Number the second bearer of each label that comes twice throughout, with other figures."""
    if table.values is None or not table.labels:
        return None
    key = row_keys((column.codes for column in table.labels), len(table))
    if key.max(initial=-1) == len(table) - 1:
        return None
    first = np.unique(key, return_index=True)[1][key]
    again = first != np.arange(len(table))
    twice = np.bincount(key)[key] == 2
    differing = table.values.codes != table.values.codes[first]
    if any((other.codes != other.codes[first])[differing].all() for other in table.others):
        return None  # that column tells them apart
    for column in table.labels:
        shared = np.unique(column.codes[differing])
        rows = np.isin(column.codes, shared)
        few = 0 < len(shared) <= _MOST * len(column.used().labels)
        if not few or not twice[rows].all() or any(may_be_total(column.labels[code]) for code in shared):
            continue
        names = [f"{column.labels[code]} (2)" for code in shared]
        if not set(names).isdisjoint(column.labels):
            continue
        later = np.flatnonzero(rows & again)
        later = later[np.argsort(~differing[later], kind="stable")]
        codes = column.codes.astype(np.int64)
        codes[later] = len(column.labels) + np.searchsorted(shared, codes[later])
        numbered = replace(column, codes=codes, labels=[*column.labels, *names]).used()
        seconds = later[np.unique(codes[later], return_index=True)[1]]
        return Namesakes(table.with_label(numbered), numbered, np.c_[first[seconds], seconds])
    return None


def _differ(variables: tuple[Variable, ...], pair: Integers) -> bool:
    for axis in np.flatnonzero(pair[0] != pair[1]):
        variable = variables[axis]
        one, other = (set(row.indices.tolist()) for row in sum_matrix([variable], pair[:, [axis]]))
        groups = map(set, variable.groups.values())
        if one <= other or other <= one or any((one <= group) != (other <= group) for group in groups):
            return True
    return False
