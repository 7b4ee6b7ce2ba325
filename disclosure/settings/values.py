"""The forms in which a setting's value may be given: Python values, or the command line's text."""

import re
from collections.abc import Hashable, Iterable, Mapping
from numbers import Number
from typing import Any

from disclosure.errors import Choose, InputError, Remedy
from disclosure.phrases import quoted

Names = str | Iterable[Hashable] | None
# A mapping, or text such as 'sex=f', or several such texts.
Pairs = str | Iterable[str] | Mapping[Any, Any] | None


def split_names(names: Names) -> tuple[str, ...] | None:
    if names is None:
        return None
    if isinstance(names, str):
        return tuple(name.strip() for name in names.split(",") if name.strip())
    return tuple(map(str, several(names)))


def several(value: Any) -> list[Any]:
    """Return the items of a collection, or a list of the one value."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]


def split_pairs(pairs: Pairs, **form: str) -> tuple[tuple[str, Any], ...]:
    """Return each name with each of its values.

    Given the setting's form, as in `where="COLUMN=VALUE"`, text without `=` is refused. Otherwise it has no name.
    """
    if pairs is None:
        return ()
    if isinstance(pairs, Mapping):
        return tuple((str(name), value) for name, values in pairs.items() for value in several(values))
    split = []
    for pair in several(pairs):
        name, equals, value = str(pair).partition("=")
        if form and not equals:
            way = Remedy("Write", **{setting: Choose(like) for setting, like in form.items()})
            raise InputError(f"{quoted(pair)} lacks an equals sign.", way)
        split.append((name.strip(), value) if equals else ("", name))
    return tuple(split)


def split_hierarchies(given: Pairs) -> list[tuple[Any, Any]]:
    """Return each variable with each of its hierarchies, which may be a table in memory."""
    if not isinstance(given, Mapping):
        return list(split_pairs(given, hierarchies="VARIABLE=FILE"))
    return [(name, one) for name, some in given.items() for one in (some if isinstance(some, list | tuple) else [some])]


def split_roundings(rounding: Any) -> list[tuple[str, str]]:
    """Return each rule of rounding after its scope, which is empty, `FILE=` or `COLUMN=VALUE:`.

    A rule is a text or a pair such as `("random", 3)`. A mapping has files, or `COLUMN=VALUE`, as its keys.
    """

    def spelt(rule: Any) -> str:
        return "none" if rule is None else ":".join(map(str, several(rule)))

    if rounding is None:
        return []
    if isinstance(rounding, Mapping):
        texts = [f"{key}{':' if '=' in str(key) else '='}{spelt(rule)}" for key, rule in rounding.items()]
    else:
        rules = several(rounding)
        is_pair = len(rules) == 2 and isinstance(rules[1], Number)
        texts = [spelt(rules)] if is_pair else list(map(spelt, rules))
    return [_scoped(text.removeprefix("=")) for text in texts]


def _scoped(text: str) -> tuple[str, str]:
    for_rows = re.fullmatch(r"([^=]+=.*:)\s*(none|[a-z]+\s*:[^:=]*)\s*", text, re.IGNORECASE | re.DOTALL)
    if for_rows:
        return for_rows[1], for_rows[2]
    file, equals, rule = text.rpartition("=")
    return file + equals, rule
