"""The labels of one variable, and the sums among them that have been adopted so far."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from disclosure.readers.proposals.lines import Fit, Lines
from disclosure.tables.arrays import Mask

TOP = -1


class Cue(StrEnum):
    """What suggested a sum, in the words of the account."""

    STATED = "as stated"
    COLUMNS = "by the columns of its levels"
    INDENT = "by indentation"
    LEVEL = "by the level of each row"
    PARENT = "by the column of parents"
    CODES = "by codes that nest"
    CAPITALS = "by capitals"
    PREFIX = "by the prefixes of its labels"
    WORDS = "by name"
    FIGURES = "by the figures alone"
    BLOCKS = "by blocks of rows"


@dataclass(frozen=True, eq=False)
class Sum:
    parent: int  # TOP for a total that is not printed
    parts: tuple[int, ...]
    cue: Cue
    fit: Fit
    rest: bool = False  # it also holds people who are in none of its parts
    missed: Mask | None = None  # the lines in which it contradicts its parts
    block: int | None = None  # the label over a breakdown's parts


@dataclass(frozen=True)
class Doubt:
    """A label that may be a sum, and was not taken as one."""

    label: int
    cue: Cue
    parts: tuple[int, ...] = ()  # if its cue says which
    fits: bool = False  # the figures allow it, and do not confirm it


@dataclass(eq=False)
class Forest:
    """`below[TOP]` lists the labels that are no part of another, in their printed order."""

    names: list[list[str]]  # the labels, and then each other column that names them
    lines: Lines
    below: dict[int, list[int]]
    depths: list[tuple[Cue, Sequence[int]]] = field(default_factory=list)
    denied: frozenset[int] = frozenset()  # the user says that these are no sums
    parents: Mapping[int, int] = field(default_factory=dict)  # as a column of the file names them
    sums: list[Sum] = field(default_factory=list)
    breakdowns: list[Sum] = field(default_factory=list)  # further ways to split a sum
    doubts: list[Doubt] = field(default_factory=list)
    alike: list[tuple[list[int], list[int]]] = field(default_factory=list)  # runs that may count the same people

    def is_free(self, label: int) -> bool:
        """Tell whether a label can still be given parts."""
        return label not in self.below and label not in self.denied

    def only_member(self, label: int) -> int:
        """Look through groups that a column makes of one label, as when the nation has a class of its own."""
        wrappers = {one.parent: one.parts[0] for one in self.sums if self._wraps(one)}
        while label in wrappers:
            label = wrappers[label]
        return label

    def unwrap(self, owner: int, label: int) -> None:
        """Put a label's only member in its place."""
        member = self.only_member(label)
        self.below[owner][self.below[owner].index(label)] = member
        while label != member:
            self.sums = [one for one in self.sums if one.parent != label]
            (label,) = self.below.pop(label)

    def _wraps(self, one: Sum) -> bool:
        return one.cue == Cue.COLUMNS and len(one.parts) == 1 and not one.fit.instances

    def adopt(
        self, owner: int, proposals: Sequence[tuple[int, Sequence[int]]], cue: Cue, *, rest: bool = False
    ) -> None:
        """Put each proposal's parts, which are siblings under `owner`, below its parent. Inner sums come first."""
        for parent, parts in proposals:
            fit = self.lines.test(parent, list(parts))
            missed = None if fit.holds or rest else self.lines.missed(parent, list(parts))
            self.sums.append(Sum(parent, tuple(parts), cue, fit, rest, missed))
            self.lines.narrow(parent, list(parts), rest=rest)
            self.below[parent] = list(parts)
        self.remove(owner, [part for _, parts in proposals for part in parts])

    def split(
        self, parent: int, parts: Sequence[int], cue: Cue, *, rest: bool = False, block: int | None = None
    ) -> None:
        """Take labels at the top as one more breakdown of a sum."""
        fit = Fit() if parent == TOP else self.lines.test(parent, list(parts))
        self.breakdowns.append(Sum(parent, tuple(parts), cue, fit, rest, block=block))
        self.remove(TOP, [*parts] if block is None else [block])

    def remove(self, owner: int, labels: Sequence[int]) -> None:
        gone = set(labels)
        self.below[owner] = [label for label in self.below[owner] if label not in gone]

    def under(self, labels: Sequence[int]) -> list[int]:
        """Return these labels and all below them."""
        found = list(labels)
        for label in found:
            found += self.below.get(label, ())
        return found
