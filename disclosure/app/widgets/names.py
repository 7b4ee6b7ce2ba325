"""What the app calls settings and margins."""

from collections.abc import Sequence
from typing import Any

from disclosure.errors import Face
from disclosure.settings import Way
from disclosure.settings.values import several
from disclosure.tables.table import Variable

PUBLISHED = "Tables as they are published"
CONFIDENTIAL = "A confidential table"
RECORDS = "None: each row is one person"

SETTINGS = {
    "margins": "Tables to publish",
    "order": "Tables to publish",
    "records": RECORDS,
    "published": PUBLISHED,
    "count": "Column of counts",
    "variables": "Variables",
    "where": "Keep only these rows",
    "wide": "Columns that are categories",
    "totals": "Labels that are totals",
    "not_totals": "Labels that are not totals",
    "sheet": "Sheet",
    "header": "Row with the column names",
    "encoding": "Text encoding",
    "separator": "Sign between columns",
    "decimal": "Decimal sign",
    "marks": "Meanings of marks",
    "rounding": "Rounding",
    "preset": "Agency's rules",
    "hierarchies": "Hierarchies",
    "status": "Column of statuses",
    "hidden": "Statuses that are hidden",
    "magnitude": "The figures are amounts, not counts",
    "tolerance": "Tolerance of amounts",
    "absent": "A missing row is",
    "known": "What an outsider already knows",
    "threshold": "A count is small below",
    "only_small": "Only small counts matter",
    "small_sums": "Small sums are findings",
    "sensitive": "Sensitive variables",
    "lower_protection": "Lower protection",
    "upper_protection": "Upper protection",
    "sliding_protection": "Sliding protection",
    "engine": "Engine",
    "layer": "Long variable",
    "verdicts_only": "Stop at the verdicts",
    "time_limit": "Time limit in seconds",
    "jobs": "Cores",
    "must_publish": "Tables that must stay exact",
    "merge": "Merge categories of",
    "keep": "Figures that must stay",
    "hide": "Figures that must go",
    "zeros": "Hide zeros too",
    "ignore_singletons": "Ignore lone contributors",
    "cost": "Hide the least",
    "base": "Round to multiples of",
    "record_key": "Column of record keys",
    "ptable": "P-table",
    "noise": "Or make a p-table",
}

WAYS = {
    Way.MARGINS: ("Publish fewer tables", "Every figure is true, but there is less detail."),
    Way.SUPPRESSION: ("Hide some figures", "Small counts are hidden, and enough others to cover them."),
    Way.ROUNDING: ("Round every figure", "Nothing is left out, but no figure is exact."),
    Way.NOISE: ("Add noise", "Each figure moves a little, alike in every table. Totals no longer add up."),
}


def setting(name: str) -> str:
    return SETTINGS.get(name, name.replace("_", " ").capitalize())


def _control(name: str, value: Any) -> str:
    values = [] if value is None or value is True else several(value)
    return " ".join([f"\u201c{setting(name)}\u201d", *map(str, values)])


CONTROLS = Face(_control, " and ", {"Add": "Use", "add": "use", "Give": "Use", "give": "use"})


def margin(variables: Sequence[str]) -> str:
    return " \u00d7 ".join(variables) or "the grand total"


def sides(variables: Sequence[Variable]) -> str:
    return margin([f"{variable.name} ({variable.size:,})" for variable in variables])
