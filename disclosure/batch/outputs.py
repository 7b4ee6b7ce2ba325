"""What a batch writes for one audit: the options of `disclosure audit` that are no settings."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from disclosure.errors import InputError
from disclosure.readers.options import several
from disclosure.readers.wording import quoted
from disclosure.reports import FORMATS


@dataclass(frozen=True)
class Outputs:
    out: tuple[str, ...] = ("html",)
    share: bool = False
    evidence: bool = False
    every_bound: bool = False
    explain: tuple[str, ...] = ()
    values: tuple[str, ...] = ()
    sum: tuple[str, ...] = ()

    @staticmethod
    def of(keys: Mapping[str, Any]) -> "Outputs":
        given: dict[str, Any] = {}
        for field in fields(Outputs):
            value = keys.get(field.name, field.default)
            if isinstance(field.default, bool) != isinstance(value, bool):
                wanted = "true or false" if isinstance(field.default, bool) else "text, or a list of texts"
                raise InputError(f"{field.name} cannot be {quoted(value)}. Give {wanted}.")
            given[field.name] = value if isinstance(value, bool) else tuple(map(str, several(value)))
        given["out"] = tuple(dict.fromkeys(name.lower().removeprefix(".") for name in given["out"]))
        for name in given["out"]:
            if f".{name}" not in FORMATS:
                known = ", ".join(extension[1:] for extension in FORMATS)
                raise InputError(f"out lists formats, and {quoted(name)} is none. Choose among: {known}.")
        if given["every_bound"] and not given["evidence"]:
            raise InputError("every_bound says what the evidence covers. Add evidence = true.")
        return Outputs(**given)
