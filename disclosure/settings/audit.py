"""Every setting of an audit. A field here is a Python keyword, a command-line flag and a key of a plan."""

# ruff: noqa: RUF009 - `setting` returns a dataclass field, not a default
import difflib
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

from disclosure.bounds import Control, Progress
from disclosure.encoding import ENGINES
from disclosure.errors import InputError, Remedy, mention
from disclosure.phrases import quoted
from disclosure.rules import THRESHOLD, Level, Policy
from disclosure.settings.options import Chosen, Form, Topic, options_of, plain, setting
from disclosure.settings.values import Names, Pairs, split_names

MARGINS, PUBLISHED, RULES, READING, WORK = Topic
SWITCH, INTEGER, SECONDS, TEXT, NAMES, SEVERAL, FILE = Form


@dataclass(frozen=True)
class Settings(Chosen):
    margins: Any = setting("--margins 'A*B,B*C'", MARGINS, NAMES, "the margins to release; lower ones are implied")
    order: int | None = setting("--order H", MARGINS, INTEGER, "release all margins of H variables")
    records: bool = setting("--records", MARGINS, SWITCH, "each row is one person")
    names: Names = setting("--names A,B", MARGINS, NAMES, "names for variables that the source leaves unnamed")

    published: bool = setting("--published", PUBLISHED, SWITCH, "the files are what an outsider sees")
    marks: Pairs = setting("--mark MARK=RANGE", PUBLISHED, SEVERAL, "what a mark means: '*=1..4', 'x=0..' or '-=0'")
    rounding: Any = setting(
        "--rounding RULE",
        PUBLISHED,
        SEVERAL,
        "nearest:5, random:3, noise:2 or midpoint:6; also FILE=RULE, COLUMN=VALUE:RULE",
    )
    preset: str | None = setting(
        "--preset NAME",
        PUBLISHED,
        TEXT,
        "an agency's rules: nhs, statsnz, statcan, cms, uk, nhs-mental-health, statcan-sample",
    )
    ptable: Any = setting("--ptable FILE", PUBLISHED, FILE, "the p-table of cell-key noise: tau-Argus or ONS form")
    hierarchies: Pairs = setting("--hierarchy VARIABLE=FILE", PUBLISHED, SEVERAL, ".hrc, or a CSV of child and parent")
    status: str | None = setting("--status COLUMN", PUBLISHED, TEXT, "the file holds true values, and their status")
    hidden: Names = setting("--hidden A,B,D", PUBLISHED, NAMES, "the statuses that are hidden from outsiders")
    protection_columns: Names = setting(
        "--protection-columns A,B,C", PUBLISHED, NAMES, "the columns of lower, upper and sliding protection levels"
    )
    magnitude: bool = setting("--magnitude", PUBLISHED, SWITCH, "the figures are amounts, so bounds are real")
    tolerance: float | str | None = setting("--tolerance X", PUBLISHED, TEXT, "how far a printed amount may be off")
    absent: str = setting(
        "--absent zero|unknown", PUBLISHED, TEXT, "what a missing row means", "zero", choices=("zero", "unknown")
    )

    ignore: Names = setting("--ignore COLUMN", PUBLISHED, SEVERAL, "it says nothing about the figures; * is any text")
    ratios: Pairs = setting("--ratio COLUMN=PART/WHOLE", PUBLISHED, SEVERAL, "the formula of a percentage or a rate")
    parts: Pairs = setting("--parts SUM=A+B", PUBLISHED, SEVERAL, "a label or a column that is the sum of others")
    flat: Names = setting("--flat A,B", PUBLISHED, NAMES, "these variables have no subtotals or breakdowns")
    flags: Pairs = setting("--flag FLAG=COLUMN", PUBLISHED, SEVERAL, "the first column holds the flags of the second")
    link: str = setting(
        "--link all|none",
        PUBLISHED,
        TEXT,
        "whether the tables count the same people",
        "auto",
        choices=("auto", "all", "none"),
    )

    known: Any = setting("--known FILE", RULES, FILE, "what an outsider knows already: columns lower and upper")
    threshold: int | None = setting(
        "--threshold N", RULES, INTEGER, f"counts from 1 to N-1 are small; {THRESHOLD} unless a preset says", least=1
    )
    only_small: bool = setting("--only-small", RULES, SWITCH, "an exposed count that is not small is no finding")
    small_sums: bool = setting("--small-sums", RULES, SWITCH, "a small sum of unprinted cells is a finding")
    sensitive: Names = setting("--sensitive VARIABLE", RULES, NAMES, "report groups that all share one category of it")
    lower_protection: str | float | None = setting(
        "--lower-protection LEVEL", RULES, TEXT, "how far below a hidden value its bounds must reach: 5 or 10%"
    )
    upper_protection: str | float | None = setting(
        "--upper-protection LEVEL", RULES, TEXT, "how far above a hidden value its bounds must reach"
    )
    sliding_protection: str | float | None = setting(
        "--sliding-protection LEVEL", RULES, TEXT, "how far apart the bounds of a hidden value must be"
    )

    count: Any = setting("--count COLUMN", READING, TEXT, "the column of figures, unless it has a name such as count")
    variables: Names = setting("--vars A,B,C", READING, NAMES, "the table's variables; other columns are summed over")
    where: Pairs = setting("--where COLUMN=VALUE", READING, SEVERAL, "keep these rows only")
    wide: Pairs = setting("--wide NAME=COLUMN,...", READING, SEVERAL, "these columns are the categories of NAME")
    totals: Pairs = setting("--total [VARIABLE=]LABEL", READING, SEVERAL, "the category that stands for the sum")
    not_totals: Pairs = setting(
        "--not-total [VARIABLE=]LABEL", READING, SEVERAL, "a label that only looks like a total"
    )
    nested: Pairs = setting("--nested CHILD=PARENT", READING, SEVERAL, "each category of CHILD lies in one of PARENT")
    not_nested: Names = setting("--not-nested A,B", READING, NAMES, "these columns only look nested in another")
    overlap: Names = setting(
        "--overlap A,B", READING, NAMES, "two maps of one territory, whose overlaps outsiders know"
    )
    groupings: Pairs = setting(
        "--grouping NAME=VARIABLE:BANDS", READING, SEVERAL, "a column of your own, such as band=age:0..17,18..64,65.."
    )
    sheet: Any = setting("--sheet NAME", READING, SEVERAL, "a sheet or a JSON-stat dataset, by name or number")
    metadata: Any = setting("--metadata FILE", READING, FILE, "the .rda of a .tab file, unless it lies beside it")
    header: int | None = setting("--header ROW", READING, INTEGER, "the row that names the columns")
    encoding: str | None = setting("--encoding NAME", READING, TEXT, "the encoding of a text file, such as cp1250")
    separator: str | None = setting("--separator SIGN", READING, TEXT, "the sign between columns")
    decimal: str | None = setting("--decimal SIGN", READING, TEXT, "the decimal sign: . or ,")

    engine: str = setting(f"--engine {'|'.join(ENGINES)}", WORK, TEXT, "override the route", "auto", choices=ENGINES)
    layer: str | None = setting("--layer VARIABLE", WORK, TEXT, "the long variable of the n-fold route")
    cross_check: int | str | None = setting(
        "--cross-check N|all", WORK, INTEGER, "have CP-SAT bound N cells again, exposed ones first", choices=("all",)
    )
    verdicts_only: bool = setting("--verdicts-only", WORK, SWITCH, "leave a cell once its verdict is certain")
    time_limit: float | None = setting("--time-limit SECONDS", WORK, SECONDS, "for the whole audit")
    jobs: int | None = setting("--jobs N", WORK, INTEGER, "the cores to use; by default all", least=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.margins is not None and self.order is not None:
            cause = mention("margins") + " and " + mention("order") + " both say what is released."
            raise InputError(cause, Remedy("Keep one: leave out", order=None), Remedy("or", margins=None))
        self.policy()

    @staticmethod
    def of(values: Mapping[str, Any]) -> "Settings":
        """Build settings from keywords, or from what `plain` gave. A key may also be spelt as its flag is."""
        named: dict[str, Any] = {}
        for key, value in values.items():
            name = SPELLINGS.get(key.replace("-", "_"))
            if name is None:
                close = difflib.get_close_matches(key, list(OPTIONS), n=1)
                hint = f"Did you mean {quoted(close[0])}?" if close else f"The settings are: {', '.join(OPTIONS)}."
                raise InputError(f"There is no setting {quoted(key)}. {hint}")
            if name in named:
                raise InputError(f"The setting {quoted(name)} is given twice. Keep one.")
            named[name] = value
        return Settings(**named)

    def with_remedy(self, remedy: Remedy, **chosen: Any) -> "Settings":
        """What is published has no margins to choose, and `margins` and `order` take each other's place."""
        rivals = []
        if remedy.changes.get("published"):
            rivals = list(self.given(MARGINS))
        elif {"margins", "order"} & {*remedy.changes}:
            rivals = ["margins", "order"]
        cleared: dict[str, Any] = dict.fromkeys(rivals)
        return Chosen.with_remedy(replace(self, **cleared), remedy, **chosen)

    def plain(self) -> dict[str, Any]:
        """Return the given settings as values that JSON and TOML can hold."""
        return {name: plain(value) for name, value in self.given().items()}

    def policy(self, threshold: int | None = None) -> Policy:
        """`threshold` is a preset's, which the user's outranks."""
        lower, upper, sliding = (
            None if level is None else Level.of(level)
            for level in (self.lower_protection, self.upper_protection, self.sliding_protection)
        )
        sensitive = split_names(self.sensitive) or ()
        threshold = self.threshold or threshold or THRESHOLD
        return Policy(threshold, self.only_small, (lower, upper, sliding), sensitive, self.small_sums)

    def control(self, progress: Progress | None = None, executor: Executor | None = None) -> Control:
        """Start the clock of one audit."""
        return Control(self.time_limit, self.jobs, progress, executor)


OPTIONS = options_of(Settings)

SPELLINGS = {key: name for name, option in OPTIONS.items() for key in (option.flag[2:].replace("-", "_"), name)}
