"""What a heading or a handful of cells suggests that a column holds."""

import fnmatch
import re
from collections.abc import Collection, Iterable

import numpy as np

from disclosure.readers.layouts.sheet import head_of
from disclosure.readers.layouts.totals import is_total_word
from disclosure.readers.text.columns import Column, as_text, folded
from disclosure.readers.text.numerals import parse_number

_SAMPLE = 60
_NUMBER = re.compile(r"[+\u2212-]?[£$€]?(\d[\d ,.'\u2019]*|[.,]\d+)([eE][+-]?\d+)?\s*(%|[a-z*†]{1,2}|\[\w\]|\(\w\))?")
_IN_CAPITALS = re.compile(r"-?[\d,.]+ [A-Z]{1,2}")
_SIGN = re.compile(r"\W*|\W*[A-Za-z]{1,2}\W*|\[\w+\]|[<>≤≥]=?\s*[\d.]+%?")
_COUNT_FIRST = re.compile(r"(?P<count>[^()%]+?)\s*\(\s*(?P<ratio>[^()]+?)\s*\)")
_RATIO_FIRST = re.compile(r"(?P<ratio>[^()]+%)\s*\(\s*(n ?= ?)?(?P<count>[^()%]+?)\s*\)")

_PERCENT = re.compile(
    r"(?<![\d-])(?<!\d )%|\b(per ?cent(age)?s?|pct|pc|perc|prozent|anteil|proportions?)\b|percent(?!ile)"
    r"|\b(pourcentages?|porcentajes?|porcentagem|procent|prosent|andel|aandeel|osuus|odsetek)\b"
)
_RATE = re.compile(
    r"\b(rates?|ratios?|shares?|quote|taux|incidence|prevalence|change|growth)\b"
    r"|\bper (\d|head|capita|thousand|million)|‰"
)
_DIFFERENCE = re.compile(r"\b(change|difference|diff|increase|decrease)\b|\+/-")
_COMPARING = re.compile(r"\b(between|from|since|over|vs|numeric(al)?|absolute|annual|net|(19|20)\d\d)\b")
_STATISTIC = re.compile(
    r"\b(average|avg|mean|median|percentile|index|lq|chg|quotient|(std|standard) (error|dev\w*)|ci|confidence)\b"
)
_LABEL = re.compile(r"(\D+ )?(year|yr|date|month|quarter|qtr|week|period|time|day|age|grade|wave|row|number of row)")
_CODE = re.compile(r".*(\b(id|no|nr|fips|key|urn|cd|coordinate|vector|decimals|sort|sort order|seq)|code)")
_FLAG = re.compile(r"flag|status|disclos|symbol|confid|suppress|annot|marker|qualifier|\b(qf|nf)\b|footnote")
_REMARK = re.compile(r"(foot)?notes?|comments?|remarks?|source|(.* )?(sort|sort order|seq)")


def words_of(heading: str) -> str:
    """Fold a heading, and part the words of one such as PercentAdmitted."""
    return folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))


def heading_of(column: Column) -> str:
    head = head_of(column)
    return words_of(" ".join([column.name, *head.path[-1:], head.unit]))


def sample_of(column: Column) -> list[str]:
    """Return the labels of some rows from all over a column."""
    codes = column.codes[:: max(1, len(column) // (4 * _SAMPLE))]
    return [as_text(column.labels[code]) for code in dict.fromkeys(codes.tolist())][: 2 * _SAMPLE]


def is_numeral(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text)) or count_and_ratio(text) is not None


def count_and_ratio(text: str) -> tuple[str, str] | None:
    """Split a cell such as `120 (60.0%)`."""
    if text.endswith("%]"):
        text = text.replace("[", "(").replace("]", ")")
    found = (_COUNT_FIRST.fullmatch(text) or _RATIO_FIRST.fullmatch(text)) if text.endswith(")") else None
    if found is None or not all(
        _NUMBER.fullmatch(part) or _SIGN.fullmatch(part) for part in (found["count"], found["ratio"])
    ):
        return None
    return found["count"], found["ratio"]


def has_counts_and_ratios(column: Column) -> bool:
    """A whole number in brackets is the sign of a footnote, unless the heading says otherwise."""
    ratios = [pair[1] for pair in map(count_and_ratio, sample_of(column)) if pair is not None]
    return any(re.search(r"%|\d[.,]\d", ratio) for ratio in ratios) or (
        bool(ratios) and says_percent(heading_of(column))
    )


def holds_numbers(column: Column, marks: Collection[str]) -> bool:
    """Tell whether a column has numbers, and besides those only marks and a few words."""
    if has_flagged_numbers(column):
        return True
    texts = sample_of(column)
    others = [text for text in texts if not is_numeral(text)]
    words = [text for text in others if text not in marks and not _SIGN.fullmatch(text)]
    if len(others) == len(texts):
        return not words and any(text in marks or text[:1] in "<≤" for text in texts if text)
    return len(words) <= min(3, len(texts) - len(others)) and not any(map(is_total_word, others))


def has_flagged_numbers(column: Column) -> bool:
    """`10 A` may be a class, so capitals are flags only among plain numbers, or if they had a column of their own."""
    if head_of(column).flagged:
        return True
    texts = [text for text in sample_of(column) if not _SIGN.fullmatch(text)]
    flagged = [text for text in texts if not is_numeral(text)]
    return 0 < len(flagged) <= len(texts) / 2 and all(map(_IN_CAPITALS.fullmatch, flagged))


def holds_signs(column: Column, marks: Collection[str]) -> bool:
    """Tell whether a column has only what can stand as a flag."""
    texts = map(as_text, column.used().labels) if len(sample_of(column)) < 30 else ["no flag"]
    return all(text in marks or _SIGN.fullmatch(text) for text in texts)


def mostly_fractions(texts: Iterable[str]) -> bool:
    numbers = [
        parse_number(text.rstrip("% "), "." if "." in text or re.search(r",\d{3}$", text) else ",")
        for text in texts
        if not re.fullmatch(r"\d{1,3}(\.\d{3})+", text)
    ]
    whole = [number == int(number) for number in numbers if number]
    return bool(whole) and float(np.mean(whole)) < 0.5


def says_percent(words: str) -> bool:
    return bool(_PERCENT.search(words))


def says_rate(words: str) -> bool:
    return bool(_RATE.search(words))


def holds_percentages(column: Column) -> bool:
    """A few per cent signs belong to rows of percentages among rows of counts."""
    numerals = [text for text in sample_of(column) if is_numeral(text) or text.endswith("%")]
    return 2 * sum(text.endswith("%") for text in numerals) > len(numerals)


def holds_differences(column: Column) -> bool:
    """`No change` may be a category, so it takes a sign or a word of comparison as well."""
    words = heading_of(column)
    signed = (text[:1] in "+-\u2212" and is_numeral(text) for text in map(as_text, column.labels))
    return bool(_DIFFERENCE.search(words)) and (bool(_COMPARING.search(words)) or any(signed))


def says_statistic(words: str) -> bool:
    return bool(_STATISTIC.search(words))


def says_code(name: str) -> bool:
    return bool(_CODE.fullmatch(words_of(name))) and len(name) > 1 and words_of(name) != "no"


def says_label(column: Column) -> bool:
    """Tell whether a column of numbers names things, as years and codes do."""
    texts = [text for text in sample_of(column) if text.isdigit()]
    if says_code(column.name) or any(len(text) > 1 and text.startswith("0") for text in texts):
        return True
    words = words_of(column.name)
    dates = all(text.startswith(("19", "20")) and len(text) >= 4 for text in texts)
    return bool(_LABEL.fullmatch(words)) and (" " not in words or dates)


def holds_years(column: Column) -> bool:
    """Tell whether both the heading and the numbers of a column are those of years."""
    numbers = [text for text in sample_of(column) if is_numeral(text)]
    years = all(re.fullmatch(r"(19|20)\d\d", text) for text in numbers)
    return bool(numbers) and years and bool(_LABEL.fullmatch(words_of(column.name)))


def says_flag(name: str) -> bool:
    return bool(_FLAG.search(words_of(name)))


def says_remark(name: str) -> bool:
    return bool(_REMARK.fullmatch(words_of(name)))


def matches(pattern: str, names: Iterable[str]) -> bool:
    """Tell whether an option's name, in which * stands for any text, is one of these."""
    wanted = folded(pattern).replace("[", "[[]").replace("?", "[?]")
    return any(fnmatch.fnmatchcase(folded(name), wanted) for name in names)
