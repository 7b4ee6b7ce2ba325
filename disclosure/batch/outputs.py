"""What a batch writes for one audit: the options of `disclosure audit` that are no settings."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from disclosure.auditing import Result
from disclosure.auditing.answers import answer
from disclosure.bounds import Control
from disclosure.errors import InputError
from disclosure.phrases import quoted
from disclosure.reports import FORMATS, as_bytes, shareable_summary
from disclosure.settings.values import several

SHAREABLE = "shareable"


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

    @property
    def endings(self) -> dict[str, str]:
        """Each kind of file that is asked for, and what its name adds to that of the audit."""
        more = {
            "answers": ".answers.txt" if self.explain or self.values or self.sum else "",
            "evidence": ".evidence.json" if self.evidence else "",
            SHAREABLE: ".shareable.html" if self.share else "",
        }
        return {kind: f".{kind}" for kind in self.out} | {kind: ending for kind, ending in more.items() if ending}

    def contents(self, result: Result, control: Control) -> dict[str, bytes]:
        def answers() -> bytes:
            texts = ["Confidential.", *answer(result, self.explain, self.values, self.sum, control)]
            return ("\n\n".join(texts) + "\n").encode(errors="replace")

        more = {
            "answers": answers,
            "evidence": lambda: result.evidence_bytes(every_bound=self.every_bound),
            SHAREABLE: lambda: shareable_summary(result),
        }
        return {kind: more[kind]() if kind in more else as_bytes(result, kind) for kind in self.endings}
