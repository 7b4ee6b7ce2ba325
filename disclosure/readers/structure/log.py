"""What is said of a publication while its structure is worked out."""

from dataclasses import dataclass, field

from disclosure.tables.account import Caution, Line, Role


@dataclass
class Log:
    lines: list[Line] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[Caution] = field(default_factory=list)  # they matter only where some figure is hidden

    def say(self, table: str, role: Role, text: str, *columns: str, rows: tuple[int, ...] = ()) -> None:
        self.lines.append(Line(table, role, text, columns, rows))

    def doubt(self, reason: str, text: str) -> None:
        self.doubts.append(Caution(reason, text, certain=False))

    def extend(self, other: "Log") -> None:
        self.lines += other.lines
        self.notes += other.notes
        self.doubts += other.doubts
