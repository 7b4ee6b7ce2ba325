"""How a setting is described, so that keywords, flags and the keys of a plan all come from one definition."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from enum import Enum, StrEnum, auto
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
import pandas as pd

from disclosure.errors import Choose, InputError, Remedy, mention
from disclosure.phrases import quoted
from disclosure.settings.values import several, split_pairs, split_roundings


class Topic(StrEnum):
    MARGINS = "a table and the margins to release"
    PUBLISHED = "what was published"
    RULES = "rules"
    READING = "reading the files"
    WORK = "the work"


class Form(Enum):
    SWITCH = auto()
    INTEGER = auto()
    SECONDS = auto()
    TEXT = auto()
    NAMES = auto()  # a list, or text with commas
    SEVERAL = auto()  # a list or a mapping; the flag may be repeated
    FILE = auto()


@dataclass(frozen=True)
class Option:
    name: str
    flag: str
    topic: Topic
    form: Form
    metavar: str
    help: str
    least: int = 0
    choices: tuple[str, ...] = ()

    def checked(self, value: Any) -> Any:
        """Return the value in its plain type, or refuse it. The readers check what only they understand."""
        if self.form is Form.SWITCH:
            return bool(value) if isinstance(value, bool | np.bool_) else self._refuse(value, "true or false")
        if self.form is Form.INTEGER:
            return self._integer(value)
        if self.form is Form.SECONDS:
            return self._seconds(value)
        if self.choices and not (isinstance(value, str) and value in self.choices):
            self._refuse(value, " or ".join(self.choices))
        if self.form in (Form.NAMES, Form.SEVERAL) and _is_collection(value) and not isinstance(value, Mapping):
            return tuple(value)  # an iterator would be used up by its first reader
        return value

    def _integer(self, value: Any) -> int | str:
        if isinstance(value, str):
            if value in self.choices:
                return value
            value = int(value) if value.strip().isdecimal() and len(value) < 19 else value
        if not isinstance(value, Integral) or isinstance(value, bool) or not self.least <= int(value) < 10**18:
            self._refuse(value, ", or ".join([f"a whole number from {self.least}", *self.choices]))
        return int(value)

    def _seconds(self, value: Any) -> float:
        try:
            seconds = float(value)
        except (TypeError, ValueError):
            seconds = math.nan
        return seconds if seconds >= 0 else self._refuse(value, "a number of seconds, such as 60")

    def _refuse(self, value: Any, wanted: str) -> Any:
        raise InputError(mention(self.name) + f" cannot be {quoted(value)}.", Remedy(f"Give {wanted}"))


def setting(flag: str, topic: Topic, form: Form, help: str, default: Any = None, **more: Any) -> Any:
    """Return a dataclass field. `flag` is followed by what it takes, as in `--order H`."""
    word, _, metavar = flag.partition(" ")
    option = Option("", word, topic, form, metavar, help, **more)
    return field(default=False if form is Form.SWITCH else default, metadata={"option": option})


def options_of(kind: Any) -> Mapping[str, Option]:
    return {one.name: replace(one.metadata["option"], name=one.name) for one in fields(kind)}


@dataclass(frozen=True)
class Chosen:
    """What the user chose, in fields that `setting` made."""

    def __post_init__(self) -> None:
        for one in fields(self):
            value = getattr(self, one.name)
            if value is None:
                object.__setattr__(self, one.name, one.default)
            elif value is not one.default:
                option = replace(one.metadata["option"], name=one.name)
                object.__setattr__(self, one.name, option.checked(value))

    def given(self, *topics: Topic) -> dict[str, Any]:
        """Return the values that differ from their defaults, of these topics or of all."""
        found = {}
        for one in fields(self):
            value = getattr(self, one.name)
            usual = value is one.default or (isinstance(value, str) and value == one.default)
            if not usual and (not topics or one.metadata["option"].topic in topics):
                found[one.name] = value
        return found

    def with_remedy(self, remedy: Remedy, **chosen: Any) -> Self:
        """Make those changes of a remedy that are to these fields. `chosen` gives the values that it leaves open."""
        changes = {name: value for name, value in (dict(remedy.changes) | chosen).items() if name in vars(self)}
        for name, value in changes.items():
            if isinstance(value, Choose):
                raise InputError("This remedy needs a value for " + mention(name) + ".")
            if isinstance(value, list) and options_of(self)[name].form is Form.SEVERAL:
                changes[name] = _added(name, getattr(self, name), value)
        return replace(self, **changes)


def _added(name: str, given: Any, more: list[str]) -> Any:
    if given is None:
        return more
    if name == "rounding":  # a rule takes the place of any for the same figures
        replaced = dict(split_roundings(more))
        return [*(scope + rule for scope, rule in split_roundings(given) if scope not in replaced), *more]
    if name == "marks" and not isinstance(given, Mapping):
        marks = {text.rpartition("=")[0] for text in more}
        return [*(text for text in several(given) if str(text).rsplit("=", 1)[0] not in marks), *more]
    if not isinstance(given, Mapping):
        return [*several(given), *more]
    if name == "marks":  # a mark has one meaning, and may itself hold an equals sign
        return {**given, **dict(text.rpartition("=")[::2] for text in more)}
    added = {key: several(values) for key, values in given.items()}
    for key, value in split_pairs(more):
        added.setdefault(key, []).append(value)
    return added


def plain(value: Any) -> Any:
    """Return a setting in the values that JSON and TOML share. A table in memory is only named."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool | str | int) or (isinstance(value, Real) and math.isfinite(value)):
        return value if isinstance(value, str | int) else float(value)
    if isinstance(value, pd.DataFrame):
        return "DataFrame"
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if _is_collection(value):
        items = [plain(item) for item in value]
        return sorted(items, key=str) if isinstance(value, set | frozenset) else items
    if value is None:
        return ""
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | pd.DataFrame)
