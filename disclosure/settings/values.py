"""The forms in which a setting's value may be given: Python values, or the command line's text."""

from collections.abc import Hashable, Iterable, Mapping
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
