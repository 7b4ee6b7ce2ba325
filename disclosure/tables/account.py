"""How a file was read, as data: what each column and row was taken for, and what stands against trusting the result."""

import itertools
from dataclasses import dataclass
from enum import StrEnum

from disclosure.errors import Note


class Role(StrEnum):
    VARIABLE = "variable"
    FIGURES = "figures"
    RATIO = "ratio"
    TOTAL = "total"
    TREE = "tree"
    BREAKDOWN = "breakdown"
    NAME = "name"  # repeats a variable, as a name does its code
    FLAG = "flag"
    TEXT = "text"  # a title, a header, a row of units, a footer or a note
    UNUSED = "unused"


@dataclass(frozen=True)
class Line:
    """One line of the account. Where `text` is a `Note`, its remedies overrule the line."""

    table: str  # as messages call it
    role: Role
    text: str
    columns: tuple[str, ...] = ()
    rows: tuple[int, ...] = ()

    @property
    def leaves_sheets(self) -> bool:
        """Whether this line names sheets with tables that were not chosen."""
        remedies = self.text.remedies if isinstance(self.text, Note) and self.role is Role.UNUSED else ()
        return any("sheet" in remedy.changes for remedy in remedies)

    @property
    def guessed_nesting(self) -> tuple[str, str] | None:
        """The child and the parent, if this line takes one column as nested in another without being told to."""
        remedies = self.text.remedies if isinstance(self.text, Note) and self.role is Role.TREE else ()
        for child, parent in itertools.permutations(self.columns, 2):
            if any(remedy.changes.get("not_nested") == [child] for remedy in remedies):
                return child, parent
        return None


@dataclass(frozen=True)
class Caution:
    """Something beside the figures that keeps a release from being called safe."""

    reason: str  # a few words for the first line, such as "a hidden sheet"
    text: str  # names its place
    certain: bool  # a finding; otherwise it leaves the decision undecided
    figures: tuple[tuple[int, ...], ...] = ()  # the nodes of those at fault, for the picture; they are not stored
