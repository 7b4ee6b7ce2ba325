"""How printed figures were rounded, and the agencies' rules by name."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from disclosure.errors import InputError, mention
from disclosure.phrases import quoted
from disclosure.readers.conventions.marks import Range
from disclosure.readers.text.numerals import Number, parse_number
from disclosure.settings.values import several


@dataclass(frozen=True)
class Rounding:
    base: Number
    random: bool = False  # up or down by chance, and not to the nearest multiple
    least: int = 0  # if set, zero is exact and every other printed figure is at least this

    def reach(self, *, whole: bool) -> Number:
        """Return how far a true value can lie from the printed one. A tie may have gone either way."""
        if self.random:
            return self.base - 1 if whole else self.base
        return self.base // 2 if whole else Decimal(self.base) / 2

    def range(self, printed: Number, *, whole: bool) -> tuple[Number, Number] | None:
        """Return the true values that can be printed so, or None if there are none."""
        reach = self.reach(whole=whole)
        if printed == 0 and self.least:
            return 0, 0
        if printed % self.base or (self.least and printed + reach < self.least):
            return None
        return printed - reach if printed < 0 else max(printed - reach, self.least), printed + reach

    def in_words(self, *, whole: bool) -> str:
        how = f"at random to a multiple of {self.base}" if self.random else f"to the nearest {self.base}"
        rest = f"; 0 is exact, and any other is at least {self.least}" if self.least else ""
        return f"rounded {how}, so each is within {self.reach(whole=whole)} of its true value{rest}"


@dataclass(frozen=True)
class Preset:
    title: str
    marks: Mapping[str, Range] = field(default_factory=dict)
    rounding: Rounding | None = None
    threshold: int | None = None


PRESETS = {
    "nhs": Preset("NHS England, hospital episodes", {"*": (1, 7)}, Rounding(5, least=8)),
    "statsnz": Preset("Stats NZ", rounding=Rounding(3, random=True)),
    "statcan": Preset("Statistics Canada, census", {"x": (0, None)}, Rounding(5, random=True)),
    # A star may hide a large count, in order to protect one of 1 to 10.
    "cms": Preset("US Centers for Medicare & Medicaid Services", {"*": (1, None)}, threshold=11),
    "uk": Preset("UK government statistics", {"[c]": (0, None), "[x]": (0, None), "[z]": (0, 0)}),
}


def find_preset(name: str) -> Preset:
    if (preset := PRESETS.get(name.strip().lower())) is None:
        raise InputError(f"There is no preset {quoted(name)}. The presets are: {', '.join(PRESETS)}.")
    return preset


def parse_roundings(rounding: Any) -> dict[str, Rounding | None]:
    """Read `'nearest:5'`, `("random", 3)`, `'none'`, or such rules by file. The key `""` stands for every file."""
    if rounding is None:
        return {}
    if isinstance(rounding, Mapping):
        return {str(file): _parse_rounding(rule) for file, rule in rounding.items()}
    rules = several(rounding)
    if len(rules) == 2 and not isinstance(rules[1], str):
        return {"": _parse_rounding(rules)}
    parsed = {file: _parse_rounding(rule) for file, _, rule in (str(text).rpartition("=") for text in rules)}
    if len(parsed) < len(rules):
        raise InputError(
            mention("rounding") + " is given twice for the same files. For one file, write FILE=nearest:5."
        )
    return parsed


def _parse_rounding(rule: Any) -> Rounding | None:
    text = "none" if rule is None else ":".join(map(str, several(rule))).strip().lower()
    if text == "none":
        return None
    method, _, size = text.partition(":")
    base = parse_number(size)
    if method.strip() not in ("nearest", "random") or base is None or not Decimal("1e-9") <= base <= 10**9:
        raise InputError(mention("rounding") + f" {quoted(text)} is no rounding. Write nearest:5 or random:3.")
    return Rounding(int(base) if base == int(base) else base, random=method.strip() == "random")
