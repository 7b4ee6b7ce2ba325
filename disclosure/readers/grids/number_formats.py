"""What a spreadsheet's number format does to the number that it shows."""

import operator
import re
from dataclasses import dataclass
from functools import lru_cache

_SECTION = re.compile(r'((?:"[^"]*"|\\.|[^;])*);')
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d+(?:\.\d+)?)\]")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')
_DIGITS = re.compile(r"[0#@]|general|\?/|[dmyhs]", re.IGNORECASE)
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "<>": operator.ne}


@dataclass(frozen=True)
class Display:
    mark: str | None = None  # the text that is shown in place of any digit
    percent: bool = False
    decimals: int | None = None
    condition: tuple[str, float] | None = None


def display(number_format: str, number: float) -> Display:
    """Return the section of a format that applies to a number."""
    sections = _sections(number_format)
    if len(sections) == 1 and sections[0].condition is None:
        return sections[0]
    by_sign = ((">", 0.0), ("<", 0.0), None) if len(sections) > 2 else ((">=", 0.0), None)
    for section, usual in zip(sections, by_sign, strict=False):
        condition = section.condition or usual
        if condition is None or _TESTS[condition[0]](number, condition[1]):
            return section
    return Display()


def hides(mark: str | None, number: float) -> bool:
    """Tell whether a mark keeps its number from the reader. A dash or a blank for zero does not."""
    return mark is not None and bool(number or mark.strip(" -\u2013\u2014?0£$€"))


@lru_cache(maxsize=1024)
def may_hide(number_format: str) -> bool:
    sections = _sections(number_format)
    return any(hides(one.mark, i != 2 or sections[0].condition is not None) for i, one in enumerate(sections))


def changes_reading(number_format: str) -> bool:
    return may_hide(number_format) or any(section.percent for section in _sections(number_format))


@lru_cache(maxsize=1024)
def _sections(number_format: str) -> tuple[Display, ...]:
    """The fourth section is for text, and is left out."""
    if not number_format:
        return (Display(),)
    return tuple(map(_section, _SECTION.findall(number_format[:255] + ";")[:3])) or (Display(),)


def _section(text: str) -> Display:
    found = _CONDITION.search(text)
    condition = (found[1], float(found[2])) if found else None
    code = _LITERAL.sub("", text)
    if not _DIGITS.search(code):
        shown = _LITERAL.sub(lambda literal: literal[1] or literal[2] or "", text)
        return Display(shown.strip(), condition=condition)
    places = re.search(r"[0#](?:\.([0#?]*))?(?![0#,.])", code)
    return Display(None, "%" in code, len(places[1] or "") if places else None, condition)
