"""What the user says about how to read a file, from Python values or from command-line text."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from disclosure.errors import Choose, InputError, Remedy, mention
from disclosure.phrases import listed, quoted
from disclosure.readers.grids.companions import Companions
from disclosure.readers.text.columns import BLANK, as_text, folded
from disclosure.settings import Settings
from disclosure.settings.values import Pairs, several, split_names, split_pairs
from disclosure.tables.omissions import PREFIX

COUNT_NAMES = ("count", "freq", "frequency", "n", "value", "obs value")
_NAMING: tuple[str, ...] = (
    "count",
    "variables",
    "where",
    "wide",
    "status",
    "totals",
    "not_totals",
    "protection_columns",
)
_NAMING += ("ignore", "ratios", "flags", "parts")
_VEILING = ("marks", "rounding", "preset", "ptable", "status")


@dataclass(frozen=True)
class Options:
    """The options that bear on a single file."""

    count: str | None = None
    records: bool = False
    variables: tuple[str, ...] | None = None
    where: tuple[tuple[str, Any], ...] = ()
    wide: tuple[tuple[str, Any], ...] = ()
    names: tuple[str, ...] | None = None
    status: str | None = None
    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header: int | None = None
    levels: tuple[str, ...] = ()  # the columns of protection levels
    totals: Pairs = None
    lower_protection: Any = None  # where given, these take the place of a format's default levels
    upper_protection: Any = None
    companions: Companions = field(default_factory=Companions)
    published: bool = False  # every table of the file is read, with what lies around and behind it
    marks: frozenset[str] = frozenset()  # the texts that the user calls marks
    veiled: bool = False  # some option says that figures may be hidden or rounded
    magnitude: bool = False
    ignore: tuple[str, ...] = ()
    omit: tuple[str, ...] = ()  # what `ignore` says of whole sheets and tables
    omitted: dict[str, None] = field(default_factory=dict, compare=False)  # the names of those met so far
    ratios: tuple[tuple[str, Any], ...] = ()
    flags: tuple[tuple[str, Any], ...] = ()
    spelled: tuple[str, ...] = ()  # options that may name labels, which then stay as they are printed
    sheets: tuple[str | int, ...] = ()  # every chosen sheet, of which `sheet` is the one to read now
    books: dict[Any, Any] = field(default_factory=dict, compare=False)  # kept open from one chosen sheet to the next
    linked: bool = False  # the options serve several files, so this one may lack a column that they name

    @staticmethod
    def of(settings: Settings, **own: Any) -> "Options":
        """Take each setting that has the name of a field here. `own` gives what differs from file to file."""
        values = {name: value for name, value in vars(settings).items() if name in Options.__dataclass_fields__}
        ignore = () if settings.ignore is None else tuple(map(str, several(settings.ignore)))
        values |= {
            "count": None if settings.count is None else str(settings.count),
            "variables": split_names(settings.variables),
            "where": split_pairs(settings.where, where="COLUMN=VALUE"),
            "wide": split_wide(settings.wide),
            "names": split_names(settings.names),
            "sheet": None if settings.sheet is None else next(iter(several(settings.sheet)), None),
            "levels": split_names(settings.protection_columns) or (),
            "sheets": () if settings.sheet is None else tuple(several(settings.sheet)),
            "ignore": tuple(name for name in ignore if not name.startswith(PREFIX)),
            "omit": tuple(name for name in ignore if name.startswith(PREFIX)),
            "ratios": split_pairs(settings.ratios, ratios="COLUMN=PART/WHOLE"),
            "flags": split_pairs(settings.flags, flags="FLAG=COLUMN"),
            "marks": _marks(settings.marks),
            "veiled": any(getattr(settings, name) is not None for name in _VEILING),
            "spelled": tuple(str(getattr(settings, name)) for name in _NAMING if getattr(settings, name) is not None),
        }
        return Options(**values | own)

    def __post_init__(self) -> None:
        if self.records and (self.count is not None or self.wide):
            way = Remedy("Leave out", count=None, wide=None)
            raise InputError(mention("records", True) + " says that each row is one person.", way)
        if self.decimal not in (None, ".", ","):
            ways = Remedy("Give", decimal="."), Remedy("or", decimal=",")
            raise InputError(mention("decimal") + f" {quoted(self.decimal)} is no decimal sign.", *ways)
        if len(self.levels) > 3:
            raise InputError(
                mention("protection_columns") + " names up to three columns: the lower, upper and sliding level."
            )
        if self.variables == ():
            raise InputError(
                mention("variables") + " names no variable.", Remedy("Write it as", variables=Choose("area,sex"))
            )

    @property
    def columns(self) -> list[str]:
        """The columns that the options name."""
        named = [self.count, self.status, *self.levels, *(self.variables or ()), *(column for column, _ in self.where)]
        return [name for name in named if name is not None]


def _marks(marks: Pairs) -> frozenset[str]:
    if marks is None or isinstance(marks, Mapping):
        return frozenset(map(label_text, marks or ()))
    return frozenset(label_text(str(text).rpartition("=")[0]) for text in several(marks))


def split_wide(wide: Pairs) -> tuple[tuple[str, Any], ...]:
    """Return each variable with its columns: as text, as a list, or empty for every column of figures."""
    if isinstance(wide, Mapping):
        return tuple((str(name), columns if columns is not None else "") for name, columns in wide.items())
    pairs = split_pairs(wide)
    return tuple((name, columns) if name else (columns.strip(), "") for name, columns in pairs)


def label_text(label: object) -> str:
    """Return a label that an option gives, in the form in which it is compared."""
    return "" if label is None or label == BLANK else as_text(label)


def position(name: str, names: Sequence[str], place: str | None = None) -> int | None:
    """Return where `name` stands, forgiving case and spaces where that leaves no doubt."""
    found = [i for i, other in enumerate(names) if other == name]
    found = found or [i for i, other in enumerate(names) if folded(other) == folded(name)]
    if len(found) > 1:
        raise InputError(f"{len(found)} columns are called {quoted(name)}. Give each a name of its own.", place=place)
    return found[0] if found else None


def not_found(place: str, noun: str, name: object, names: Sequence[str]) -> InputError:
    close = difflib.get_close_matches(str(name), names[:1000], n=1)
    hint = f" Did you mean {quoted(close[0])}?" if close else ""
    return InputError(place + f" has no {noun} {quoted(name)}. It has {listed(names, 30) or 'none'}.{hint}")


def find(name: str, names: Sequence[str], place: str, noun: str = "column") -> int:
    if (found := position(name, names, place)) is None:
        raise not_found(place, noun, name, names)
    return found
