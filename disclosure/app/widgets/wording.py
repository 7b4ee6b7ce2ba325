"""Settings and remedies in words, since the command's way to write them means nothing in a browser."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from disclosure.app.widgets import names
from disclosure.errors import Choose, Face, InputError, Remedy
from disclosure.phrases import listed, quoted
from disclosure.readers import PRESETS
from disclosure.readers.conventions.marks import in_words, parse_marks
from disclosure.settings import Form, Way
from disclosure.settings.spelling import DESCRIPTIONS
from disclosure.settings.values import several, split_roundings
from disclosure.tables.margins import split_margins

ROUNDINGS = {
    "none": "not rounded",
    "nearest": "rounded to the nearest {}",
    "random": "rounded at random to a multiple of {}",
    "midpoint": "rounded to the middle of a band of {}",
    "noise": "moved by noise of at most {}",
}
# For a value that is written NAME=VALUE: its words with a name, and without.
_PAIRS = {
    "totals": ("{1} is the total of {0}", "{1} is a total"),
    "not_totals": ("{1} is no total in {0}", "{1} is no total"),
    "where": ("Keep the rows in which {0} is {1}", "Keep {1}"),
    "wide": ("The columns {1} are categories of {0}", "The columns stand for {1}"),
    "nested": ("Each category of {0} lies in one of {1}", "{1}"),
    "flags": ("{0} holds the flags of {1}", "{1}"),
    "hierarchies": ("{1} groups {0}", "{1}"),
    "groupings": ("The bands {0}", "{1}"),
}
_SINGLE = {
    "count": "The figures are in {}",
    "ignore": "Ignore {}",
    "sheet": "Read the sheet {}",
    "amount": "Add up the amounts in {}",
    "contributor": "{} names the contributor",
    "weight": "{} holds weights",
    "respondents": "{} holds the number of contributors",
    "flat": "{} has no subtotals",
    "not_nested": "Do not nest {}",
}
# For a value of which only the first part is known.
_OPEN = {"marks": "{} means something else", "parts": "{} is a sum of others", "ratios": "{} is a percentage or rate"}
_CHOOSE = {
    "variables": "Choose the variables",
    "count": "Choose the column of figures",
    "totals": "Name a total",
    "rounding": "Say how they are rounded",
    "ignore": "Ignore a column or a row",
}
_STATEMENTS = {"totals", "not_totals", "rounding", "link"}
_CONDITION = re.compile(r"(?:or,? |and )?((?:if|as|where|for|to) .+?)[,:]? (?:\w+|leave out)$", re.IGNORECASE)


def entries(name: str, value: Any) -> list[tuple[str, Any]]:
    """Return each part of a setting in words, with what is left of the setting without it."""
    if name not in DESCRIPTIONS or DESCRIPTIONS[name].form is not Form.SEVERAL:
        return [(spoken(name, value), None)]
    if name == "rounding":
        value = [scope + rule for scope, rule in split_roundings(value)]
    if isinstance(value, Mapping) and name not in ("keep", "hide"):
        return [
            (spoken(name, {key: value[key]}), {k: v for k, v in value.items() if k != key} or None) for key in value
        ]
    items = [value] if isinstance(value, Mapping) else several(value)
    return [(spoken(name, item), items[:i] + items[i + 1 :] or None) for i, item in enumerate(items)]


def spoken(name: str, value: Any) -> str:
    """Return what one value of a setting says."""
    if value is True:
        return names.setting(name)
    with suppress(InputError, LookupError, ValueError):
        if name in _OWN:
            return _OWN[name](value)
    if name in _PAIRS:
        return _pair(name, value)
    if name in _SINGLE:
        return _SINGLE[name].format(listed(several(value)))
    return f"{names.setting(name)}: {', '.join(names.choice(name, one) for one in several(value))}"


def title(remedy: Remedy) -> str:
    """Return the words on a remedy's button. Where its advice gives a purpose, that says enough."""
    when = _condition(remedy)
    if when.startswith("To ") and remedy.ready and remedy.changes.keys() & {"variables", "not_nested"}:
        return sentence(when.removeprefix("To "))
    return f"{when}: {action(remedy)}" if when else action(remedy)


def action(remedy: Remedy) -> str:
    said = []
    rules = remedy.changes.get("rounding")
    if isinstance(rules, list) and len(rules) > 2:
        return "Each table is rounded as its notes and figures show"
    for name, value in remedy.changes.items():
        if isinstance(value, Choose):
            first = known_part(name, value)
            asking = _CHOOSE.get(name) or names.setting(name)
            said.append(_OPEN[name].format(quoted(first, 30)) if first and name in _OPEN else asking)
        elif value is None or value is False:
            said.append(f"Clear \u201c{names.setting(name)}\u201d")
        else:
            said += [words for words, _ in entries(name, value)]
    more = f"; and {len(said) - 3:,} more" if len(said) > 3 else ""
    return "; ".join(said[:3]) + more


def known_part(name: str, choice: Choose) -> str | None:
    """Return the first part of an open value, if that is the user's own name for something and no mere sample."""
    first, equals, _ = choice.like.rpartition("=") if name == "marks" else choice.like.partition("=")
    return first if equals and first not in DESCRIPTIONS[name].metavar.replace("[", "").split("=") else None


def _condition(remedy: Remedy) -> str:
    """Return when a remedy is the right one, if its advice says so and its own words do not."""
    if remedy.advice.startswith("If that holds"):
        return "As the file says"
    if remedy.changes.keys() & _STATEMENTS or (not remedy.ready and remedy.advice.startswith("To choose")):
        return ""
    if remedy.after.startswith("if "):
        return sentence(remedy.after)
    found = _CONDITION.match(remedy.advice)
    return sentence(found[1]) if found else ""


def sentence(advice: str) -> str:
    text = re.sub(r"^(or|and),? ", "", advice)
    return text[:1].upper() + text[1:]


def _pair(name: str, value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = [(key, listed(several(item))) for key, item in value.items()]
    else:
        key, equals, rest = str(value).partition("=")
        pairs = [(key, quoted(rest)) if equals else ("", quoted(key))]
    return "; ".join(_PAIRS[name][not key].format(quoted(key), words) for key, words in pairs)


def _marks(value: Any) -> str:
    meanings = {mark: "any value" if ends == (0, None) else in_words(ends) for mark, ends in parse_marks(value).items()}
    return "; ".join(f"{quoted(mark) if mark else 'An empty cell'} means {words}" for mark, words in meanings.items())


def _rounding(value: Any) -> str:
    ((scope, rule),) = split_roundings(value)
    method, _, base = rule.partition(":")
    column, _, label = scope[:-1].partition("=")
    _, in_book, sheet = column.partition(", sheet ")
    which = f"Figures of sheet {sheet}" if in_book else f"Figures of {quoted(column)}"
    which = f"Figures where {quoted(column)} is {quoted(label)}" if label else which
    return f"{which if scope else 'Figures'} are {ROUNDINGS[method.strip().lower()].format(base)}"


def _formula(sign: str, words: str) -> Callable[[Any], str]:
    def said(value: Any) -> str:
        name, terms = next(iter(value.items())) if isinstance(value, Mapping) else str(value).split("=", 1)
        return f"{quoted(name)} is " + f" {words} ".join(quoted(t) for one in several(terms) for t in one.split(sign))

    return said


def _figure(verb: str) -> Callable[[Any], str]:
    def said(value: Any) -> str:
        labels = value.values() if isinstance(value, Mapping) else re.split(r"(?:^|,)[^,=]*=", str(value))[1:]
        return f"{verb} {listed(labels, 12) or 'the grand total'}"

    return said


def _dominance(value: Any) -> str:
    number, share = ",".join(map(str, several(value))).split(",")
    return f"Hide a sum if its {number} largest parts make over {share.strip('% ')}% of it"


def _noise(value: Any) -> str:
    parts = dict(part.strip().split("=") for part in str(value).split(","))
    return f"Noise of at most {parts['D']}, with a variance of {parts['V']}"


def _margins(name: str) -> Callable[[Any], str]:
    return lambda value: f"{names.setting(name)}: {'; '.join(map(names.margin, split_margins(value)))}"


_OWN: Mapping[str, Callable[[Any], str]] = {
    "marks": _marks,
    "rounding": _rounding,
    "ratios": _formula("/", "divided by"),
    "parts": _formula("+", "plus"),
    "keep": _figure("Keep"),
    "hide": _figure("Hide"),
    "dominance": _dominance,
    "noise": _noise,
    "margins": _margins("margins"),
    "must_publish": _margins("must_publish"),
    "absent": lambda value: f"A missing row is {value}",
    "link": lambda value: f"The tables count {'the same' if value == 'all' else 'different'} people",
    "preset": lambda value: f"The rules of {PRESETS[value].title}",
    "by": lambda value: names.WAYS[Way(value)],
}


def _control(name: str, value: Any) -> str:
    # A sample of a value's form is in capitals, as in COLUMN=VALUE, and the control asks for its parts.
    bare = value is None or (isinstance(value, str) and re.search(r"(^|[=,/+])[A-Z]{4,}\b", value))
    said = names.setting(name) if bare else "; ".join(words for words, _ in entries(name, value))
    return f"\u201c{said}\u201d"


CONTROLS = Face(_control, " and ", {"Add": "Choose", "add": "choose", "Give": "Choose", "give": "choose"})
