"""A variable of an audit, seen as the sum of cells that somebody asks about."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from disclosure.bounds import Ledger
from disclosure.encoding import Encoding
from disclosure.errors import InputError
from disclosure.evidence.statements.citations import label
from disclosure.evidence.statements.listing import Statements
from disclosure.tables.arrays import Integers
from disclosure.tables.release import Release

# Listing the statements of a large table costs more than an explanation does, so they are kept as long as it is.
_STATEMENTS: WeakKeyDictionary[Encoding, Statements] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Question:
    """`proved` and `attained` are in the program's units."""

    encoding: Encoding
    ledger: Ledger
    variable: int
    nodes: Integers
    proved: tuple[int, int]
    attained: tuple[int, int]

    @staticmethod
    def of(encoding: Encoding, ledger: Ledger, variable: int, nodes: Integers | None = None) -> "Question":
        """A sum that some figure prints exactly has the variable -1, and is named by its `nodes`."""
        release = encoding.release
        if 0 <= variable < encoding.cliques.size:
            nodes = encoding.cliques.nodes(np.array([variable]))[0]
        else:
            figures = release.given
            same = encoding.figure_variables == variable if nodes is None else (figures.nodes == nodes).all(axis=1)
            if not same.any() or (variable < 0 and nodes is None):
                raise InputError("Only an inner cell or a figure of the release can be explained.")
            nodes = figures.nodes[np.argmax(same)]
            if variable < 0:
                value = int(encoding.program.rhs[encoding.figure_rows[np.argmax(same)]])
                return Question(encoding, ledger, variable, nodes, (value, value), (value, value))
        (least, most), (low, high) = ledger.proved[:, variable].tolist(), ledger.attained[:, variable].tolist()
        return Question(encoding, ledger, variable, nodes, (least, most), (low, high))

    @property
    def release(self) -> Release:
        return self.encoding.release

    @property
    def label(self) -> str:
        return label(self.release, self.nodes)

    @cached_property
    def cells(self) -> Integers:
        if 0 <= self.variable < self.encoding.cliques.size:
            return np.array([self.variable])
        return self.encoding.cliques.sum_matrix(self.nodes[None, :]).indices.astype(np.int64)

    @property
    def statements(self) -> Statements:
        if self.encoding not in _STATEMENTS:
            _STATEMENTS[self.encoding] = Statements.of(self.release, self.encoding.cliques)
        return _STATEMENTS[self.encoding]
