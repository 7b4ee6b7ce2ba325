"""The agencies' marks and rounding, by name."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from disclosure.errors import CHOOSE, InputError, Remedy
from disclosure.phrases import quoted
from disclosure.readers.conventions.marks import Range
from disclosure.readers.conventions.rounding import Method, Rounding


@dataclass(frozen=True)
class Preset:
    title: str = ""
    marks: Mapping[str, Range] = field(default_factory=dict)
    rounding: Rounding | None = None
    threshold: int | None = None
    unrounded: tuple[str, ...] = ()  # the labels, in lower case, of rows that the agency prints exactly
    # Narrower meanings that most of its files give the marks. An outsider tries them in this order.
    likely: tuple[Mapping[str, Range], ...] = ()


_NATIONAL = ("england", "national", "e92000001")

PRESETS = {
    "nhs": Preset("NHS England, hospital episodes", {"*": (1, 7)}, Rounding(Method.NEAREST, 5, least=8), 8, _NATIONAL),
    "statsnz": Preset("Stats NZ", {"..C": (0, 5)}, Rounding(Method.RANDOM, 3)),
    "statcan": Preset("Statistics Canada, census", {"x": (0, None)}, Rounding(Method.RANDOM, 5)),
    # In some files a star also hides a large count, in order to protect one of 1 to 10.
    "cms": Preset(
        "US Centers for Medicare & Medicaid Services",
        {"*": (1, None), "#": (0, None)},
        threshold=11,
        likely=({"*": (1, 10), "#": (11, None)}, {"*": (1, 10)}),
    ),
    "uk": Preset("UK government statistics", {"[c]": (0, None), "[x]": (0, None), "[z]": (0, 0)}),
    "nhs-mental-health": Preset(
        "NHS England, mental health returns", {"*": (0, 4)}, Rounding(Method.NEAREST, 5, least=5), 5, _NATIONAL
    ),
    "statcan-sample": Preset(
        "Statistics Canada, census sample data of 1991 to 2001",
        {"x": (0, None)},
        Rounding(Method.RANDOM, 5, coarse_below=10),
    ),
}


def find_preset(name: str | None) -> Preset:
    if name is None:
        return Preset()
    preset = PRESETS.get(name.strip().lower())
    if preset is None:
        way = Remedy("Choose one with", preset=CHOOSE)
        raise InputError(f"There is no preset {quoted(name)}. The presets are: {', '.join(PRESETS)}.", way)
    return preset
