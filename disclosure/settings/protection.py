"""What the user chooses about protection, beside the table options and rules of an audit."""

# ruff: noqa: RUF009 - `setting` returns a dataclass field, not a default
import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import Any

from disclosure.errors import CHOOSE, InputError, Remedy, mention
from disclosure.phrases import quoted
from disclosure.settings.options import Chosen, Form, Topic, options_of, setting
from disclosure.settings.values import Names, several

SWITCH, INTEGER, TEXT, NAMES, SEVERAL = Form.SWITCH, Form.INTEGER, Form.TEXT, Form.NAMES, Form.SEVERAL
RULES = Topic.RULES

_SYMBOL = re.compile(r"""(?![+@'#]|-.)[^\d\s=",;|%\x00-\x1f\x7f]{1,12}""")
_PERCENT = r"\s*([0-9]{1,3}(?:\.[0-9]{1,4})?)\s*%?\s*"


class Way(StrEnum):
    MARGINS = "margins"
    SUPPRESSION = "suppression"
    ROUNDING = "rounding"
    NOISE = "noise"


@dataclass(frozen=True)
class Choices(Chosen):
    """A field here is a Python keyword and a command-line flag. Each way reads only its own: see `WAYS`."""

    must_publish: Any = setting("--must-publish 'A*B,C'", RULES, NAMES, "margins that must be printed whole and exact")
    merge: Names = setting("--merge VARIABLE", RULES, NAMES, "merge its neighbouring categories, or move up its tree")
    keep: Any = setting("--keep 'A=x,B=y'", RULES, SEVERAL, "a figure that must stay")
    hide: Any = setting("--hide 'A=x,B=y'", RULES, SEVERAL, "a figure that must go")
    zeros: bool = setting("--zeros", RULES, SWITCH, "hide and protect zeros too")
    ignore_singletons: bool = setting("--ignore-singletons", RULES, SWITCH, "do not guard against lone contributors")
    outsider: str = setting(
        "--outsider informed|basic",
        RULES,
        TEXT,
        "an informed one adds up hidden figures, and knows which are zero",
        "informed",
        choices=("informed", "basic"),
    )
    cost: str = setting(
        "--cost figures|sum", RULES, TEXT, "hide the fewest, or the least sum", "figures", choices=("figures", "sum")
    )
    amount: Any = setting("--amount A,B", RULES, TEXT, "publish sums of this column; several share one pattern")
    contributor: str | None = setting("--contributor COLUMN", RULES, TEXT, "whose each row is; the rules count them")
    weight: str | None = setting("--weight COLUMN", RULES, TEXT, "sampling weights; the threshold counts respondents")
    waiver: str | None = setting("--waiver COLUMN", RULES, TEXT, "contributors with yes, true or 1 need no protection")
    respondents: str | None = setting("--respondents COLUMN", RULES, TEXT, "for one row a cell: its contributors")
    largest: Names = setting("--largest A,B", RULES, NAMES, "for one row a cell: its largest contributions")
    dominance: Any = setting("--dominance N,K", RULES, SEVERAL, "hide a sum if N contributors make over K% of it")
    p_percent: Any = setting("--p-percent P", RULES, TEXT, "hide a sum that tells the largest part to within P%")
    previous: Any = setting("--previous PATH", RULES, SEVERAL, "an earlier release: its folder or its public files")
    previous_is: str = setting(
        "--previous-is revised|period",
        RULES,
        TEXT,
        "the same figures, which stay known, or those of another period",
        "auto",
        choices=("auto", "revised", "period"),
    )
    percent_of: str | None = setting(
        "--percent-of VARIABLE", RULES, TEXT, "add each figure's share of its total over it"
    )
    symbol: str = setting("--symbol TEXT", RULES, TEXT, "what stands for a hidden figure; by default x", "x")
    round_to: Any = setting("--round-to 1000", RULES, TEXT, "round printed amounts to the nearest 0.1, 1, 10...")
    no_totals: bool = setting("--no-totals", RULES, SWITCH, "leave the rows of totals out")
    base: int | None = setting("--base B", RULES, INTEGER, "round to multiples of B; by default the threshold", least=2)
    record_key: str | None = setting("--record-key COLUMN", RULES, TEXT, "each record's key; by default keys are drawn")
    noise: Any = setting("--noise D=3,V=2", RULES, TEXT, "make a p-table: largest noise, variance, and js or pstay")
    vouch: Any = setting("--vouch CELL", RULES, SEVERAL, "keep this cell of the layout, though no audit covers it")
    exact_bounds: bool = setting(
        "--exact-bounds", RULES, SWITCH, "let the final audit go on until every bound is exact"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self.ranks()
        self.places()
        if self.previous is None and self.previous_is != "auto":
            raise InputError(mention("previous_is") + " needs an earlier release.", Remedy("Add", previous=CHOOSE))
        if not isinstance(self.symbol, str) or not _SYMBOL.fullmatch(self.symbol):
            raise InputError(
                mention("symbol") + f" cannot be {quoted(self.symbol)}, which a reader or a spreadsheet would misread.",
                Remedy("Give up to 12 signs without digits, such as", symbol="[c]"),
            )

    def named(self, setting: str) -> list[Any]:
        """Return each figure that `hide` or `keep` names, as a text, a mapping or a tuple of labels."""
        given = getattr(self, setting)
        if not given:
            return []
        return list(given) if isinstance(given, tuple) else [given]

    def places(self) -> int | None:
        """Return the decimal places that amounts are printed to, which are -3 for thousands."""
        if self.round_to is None:
            return None
        text = str(self.round_to).strip()
        found = re.fullmatch(r"1(0{0,9})(?:\.0)?|0?\.(0{0,5})1", text)
        if not found:
            raise InputError(
                mention("round_to") + f" cannot be {quoted(text)}.", Remedy("Give a power of ten, such as", round_to=1)
            )
        return -len(found[1]) if found[2] is None else len(found[2]) + 1

    def ranks(self) -> int:
        """Return how many of the largest contributions the rules look at."""
        return max([0 if self.percent() is None else 2, *(n for n, _ in self.dominance_rules())])

    def check_for(self, way: Way) -> None:
        """Refuse a choice that this way would ignore."""
        for name in self.given():
            if way not in WAYS[name]:
                raise other_way(name, WAYS[name])

    def dominance_rules(self) -> list[tuple[int, Fraction]]:
        """Return each n with its k as a share, from `'2,85'`, `(2, 85)` or several of them."""
        rules = [] if self.dominance is None else several(self.dominance)
        if len(rules) == 2 and not isinstance(rules[0], str | tuple | list):
            rules = [rules]
        parsed = []
        for text in (",".join(map(str, several(rule))) for rule in rules):
            found = re.fullmatch(rf"\s*([1-9][0-9]?)\s*,{_PERCENT}", text)
            if not found or not 0 < Fraction(found[2]) < 100:
                raise InputError(
                    mention("dominance") + f" {quoted(text)} is no rule. Write 2,85 for two contributors and 85%."
                )
            parsed.append((int(found[1]), Fraction(found[2]) / 100))
        return parsed

    def percent(self) -> Fraction | None:
        """Return p as a share."""
        if self.p_percent is None:
            return None
        found = re.fullmatch(_PERCENT, str(self.p_percent))
        if not found or not 0 < Fraction(found[1]) <= 100:
            raise InputError(
                mention("p_percent") + f" cannot be {quoted(self.p_percent)}.",
                Remedy("Give a number above 0 and up to 100"),
            )
        return Fraction(found[1]) / 100


def other_way(name: str, ways: tuple[Way, ...]) -> InputError:
    """Return the refusal of a setting that only these other ways read."""
    cause = mention(name) + " is for " + mention("by", str(ways[0]))
    for way in ways[1:]:
        cause += " or " + mention("by", str(way))
    return InputError(cause + ".", Remedy("Leave out", **{name: None}), Remedy("or protect that way"))


_BUSINESS = ("amount", "contributor", "weight", "waiver", "respondents", "largest", "dominance", "p_percent")
CHOICES = options_of(Choices)
WAYS: Mapping[str, tuple[Way, ...]] = dict.fromkeys(CHOICES, (Way.SUPPRESSION,)) | {
    "must_publish": (Way.MARGINS, Way.SUPPRESSION),
    **dict.fromkeys(_BUSINESS, (Way.SUPPRESSION, Way.ROUNDING)),
    "merge": (Way.MARGINS,),
    "base": (Way.ROUNDING,),
    "record_key": (Way.NOISE,),
    "noise": (Way.NOISE,),
    "vouch": tuple(Way),
    "exact_bounds": tuple(Way),
}
