"""What a file's own titles, footers and notes say of its marks and rounding, in English. It is only ever offered."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from disclosure.phrases import quoted
from disclosure.readers.conventions.marks import Range
from disclosure.readers.conventions.rounding import Method, Rounding
from disclosure.readers.layouts.sheet import Text

_WORDS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven"]
_VALUES = {word: value for value, word in enumerate(_WORDS)} | {"hundred": 100, "thousand": 1000}
_N = rf"(?<![\w.,/-])(\d{{1,3}}(?:,000)?|1000|{'|'.join(_VALUES)})"
_END = r"(\d{1,3}|" + "|".join(_VALUES) + ")"
# What follows a number that is no count.
_COUNT = r"\b(?![.,/-]\d|\s?(?:%|per ?cent|years?\b|months?\b|weeks?\b|days?\b))"

_BETWEEN = re.compile(rf"(?:between\s+{_N}\s+and\s+|{_N}(?:\s?[-\u2013]\s?|\s+(?:to|or|through)\s+)){_END}{_COUNT}")
_BELOW = re.compile(rf"(?:(?:less|fewer|smaller|lower)\s+than\s+|below\s+|under\s+|<\s?){_N}{_COUNT}")
_AT_MOST = re.compile(
    rf"{_N}\s+(?:or|and)\s+(?:less|fewer|below|under)\b|(?:than\s+or\s+equal\s+to\s+|<=\s?|≤\s?){_N}{_COUNT}"
)
_ZERO = re.compile(r"\b(?:zero|nil)\b")
_NOT_ZERO = re.compile(r"non-?\s?zero|(?:excluding|except|other than|but not|(?:greater|more) than|above) (?:zero|0)\b")
_NO_COUNT = re.compile(r"\b(?:aged?|ages|tables?|notes?|rows?|columns?|pages?)\s+$")
_HIDING = re.compile(r"suppress|withh[eo]ld|confidential|redact|masked")
_NAMES = {"*": "asterisks?|stars?", "-": "dash(?:es)?|hyphens?", "#": "hash(?:es)?", "": "blanks?|empty"}

_ROUNDED = re.compile(
    rf"\bround(?:ed|ing)?\b.{{0,60}}?\b(?:nearest(?: multiple of)?|base(?: of)?|multiples? of)"
    rf"\s+(?:one\s+)?{_N}{_COUNT}"
)
_MIDPOINT = re.compile(r"\bmid-?point[\s-]?(\d{1,2})\b")
_OTHER_FIGURES = re.compile(r"\b(?:percentages?|rates?|proportions?|averages?)\b")
_COUNTS = re.compile(r"\b(?:counts?|numbers?|figures?|values?|totals?|estimates?|data)\b")

_SENTENCE = re.compile(r"(?<=[^.\s][.!?])\s+(?=\S)|\n")
# A legend lists several marks in one sentence.
_CLAUSE = re.compile(r";|,?\s(?=\S{1,6}\s=\s)|,\s(?:and\s)?(?=\[\w{1,4}\])")
_LONGEST = 600


@dataclass(frozen=True)
class Quote:
    place: str
    sentence: str

    def __str__(self) -> str:
        return f"{self.place} says {quoted(self.sentence.rstrip('.'), 240)}."


def said_of_mark(texts: Sequence[Text], mark: str, *, whole: bool, alone: bool) -> tuple[Quote, Range] | None:
    """Find the range of a mark. If it is the file's only mark, so `alone`, any sentence on hiding is about it."""
    named = _naming(mark)
    clauses = [(quote, clause.strip()) for quote in _sentences(texts) for clause in _CLAUSE.split(quote.sentence)]
    found = [(quote, _range(clause.lower(), whole, zero=True)) for quote, clause in clauses if named.search(clause)]
    if alone:
        hiding = ((quote, clause.lower()) for quote, clause in clauses if _HIDING.search(clause.lower()))
        found += [(quote, _range(clause, whole, zero=False)) for quote, clause in hiding]
    return next(((quote, meaning) for quote, meaning in found if meaning is not None), None)


def explanation(texts: Sequence[Text], mark: str) -> Quote | None:
    """Find the first sentence that mentions a mark, though it may give no range."""
    named = _naming(mark)
    return next((quote for quote in _sentences(texts) if named.search(quote.sentence)), None)


def said_of_rounding(texts: Sequence[Text]) -> Iterator[tuple[Quote, Rounding]]:
    for quote in _sentences(texts):
        words = quote.sentence.lower()
        if re.search(r"\bnot (?:been )?rounded", words) and not re.search(r"\b(?:but|except|other)\b|;", words):
            continue
        if _OTHER_FIGURES.search(words) and not _COUNTS.search(words):
            continue
        method = Method.RANDOM if "random" in words else Method.NEAREST
        rules = [Rounding(Method.MIDPOINT, int(base)) for base in _MIDPOINT.findall(words)]
        rules += [Rounding(method, _number(base)) for base in _ROUNDED.findall(words)]
        yield from ((quote, rule) for rule in rules if rule.base > 1)


def _naming(mark: str) -> re.Pattern[str]:
    """Match a mark where it stands alone, or its name."""
    sign = rf"(?<![\w.*\[-]){re.escape(mark)}(?![\w*\]-]|(?<=\.)\.)" if mark else "(?!)"
    if mark in ("-", ".", ":", "a", "A", "I"):  # these also stand in prose
        sign = rf"""^{re.escape(mark)}\s|["'\u2018\u201c(]{re.escape(mark)}["'\u2019\u201d)]|\s{re.escape(mark)}\s="""
    return re.compile(sign + (rf"|(?i:\b(?:{_NAMES[mark]})\b)" if mark in _NAMES else ""))


def _sentences(texts: Sequence[Text]) -> list[Quote]:
    parts = ((text.place, " ".join(part.split())) for text in texts for part in _SENTENCE.split(text.text))
    return [Quote(place, sentence) for place, sentence in parts if 0 < len(sentence) <= _LONGEST]


def _range(words: str, whole: bool, *, zero: bool) -> Range | None:
    least = int(whole and bool(_NOT_ZERO.search(words)))
    for pattern in (_BETWEEN, _AT_MOST, _BELOW):
        for found in pattern.finditer(words):
            ends = [_number(end) for end in found.groups() if end]
            lower = ends[0] if pattern is _BETWEEN else least
            upper = ends[-1] - int(whole and pattern is _BELOW)
            if lower <= upper and not _NO_COUNT.search(words[: found.start()]):
                return lower, upper
    if zero and _ZERO.search(words) and not re.search(r"round|\bnot\b|non|than|negligible", words):
        return None if _HIDING.search(words) else (0, 0)
    return None


def _number(word: str) -> int:
    return _VALUES[word] if word in _VALUES else int(word.replace(",", ""))
