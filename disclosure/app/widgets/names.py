"""What the app calls settings, ways and margins."""

from collections.abc import Sequence

from disclosure.settings import Way
from disclosure.tables.variables import Variable

SETTINGS = {
    "margins": "Tables to publish",
    "order": "Variables in each table",
    "records": "Each row is one person",
    "names": "Names of the variables",
    "published": "Read it as a table to publish",
    "count": "Column of figures",
    "variables": "Variables",
    "where": "Keep only some rows",
    "wide": "Columns that are categories",
    "totals": "Labels that are totals",
    "not_totals": "Labels that are not totals",
    "nested": "Columns that lie within others",
    "not_nested": "Columns that lie within no other",
    "overlap": "Two maps of one territory",
    "groupings": "Bands of categories",
    "sheet": "Sheets to read",
    "metadata": "Description of a tau-Argus table",
    "header": "Row with the column names",
    "encoding": "Text encoding",
    "separator": "Sign between columns",
    "decimal": "Decimal sign",
    "marks": "Meanings of marks",
    "rounding": "Rounding",
    "preset": "Agency's rules",
    "hierarchies": "Subtotals from a hierarchy",
    "status": "Column of statuses",
    "hidden": "Statuses that are hidden",
    "protection_columns": "Columns of protection levels",
    "magnitude": "The figures are amounts, not counts",
    "tolerance": "Tolerance of amounts",
    "absent": "A missing row is",
    "ignore": "Columns and rows to ignore",
    "ratios": "Percentages and rates",
    "parts": "Sums of other rows or columns",
    "flat": "Variables without subtotals",
    "flags": "Columns of flags",
    "link": "Tables that count the same people",
    "known": "What an outsider already knows",
    "threshold": "A count is small below",
    "only_small": "Only small counts matter",
    "small_sums": "Small sums are findings",
    "sensitive": "Sensitive variables",
    "verdicts_only": "Stop at the verdicts",
    "layer": "Long variable",
    "time_limit": "Time limit in seconds",
    "jobs": "Cores",
    "by": "Way to protect",
    "outsider": "The outsider to withstand",
    "round_to": "Round amounts to the nearest",
    "must_publish": "Tables that must stay exact",
    "merge": "Merge categories of",
    "keep": "Figures that must stay",
    "hide": "Figures that must go",
    "zeros": "Hide zeros too",
    "ignore_singletons": "Ignore lone contributors",
    "cost": "What hiding should spare",
    "amount": "Columns of amounts",
    "contributor": "Column that names the contributor",
    "weight": "Column of weights",
    "waiver": "Column of waivers",
    "respondents": "Column with the number of contributors",
    "largest": "Columns with the largest contributions",
    "dominance": "Dominance rule",
    "p_percent": "The p% rule",
    "previous": "Earlier release",
    "previous_is": "The earlier release is",
    "percent_of": "Add percentages over",
    "symbol": "Mark for a hidden figure",
    "no_totals": "Leave the totals out",
    "vouch": "Other numbers that may stay",
    "base": "Round to multiples of",
    "record_key": "Column of record keys",
    "ptable": "P-table",
    "noise": "Size of the noise",
    "exact_bounds": "Find exact bounds in the final audit",
}

# By setting: the words for each of its choices.
_CHOICES = {
    "absent": {"zero": "Zero", "unknown": "Unknown"},
    "link": {"auto": "As the figures show", "all": "All", "none": "None"},
    "outsider": {
        "informed": "One who also knows which hidden figures are zero",
        "basic": "One who sees only the tables",
    },
    "cost": {"figures": "As many figures as it can", "sum": "As much of the total as it can"},
    "previous_is": {"auto": "As the figures show", "revised": "Of the same figures", "period": "Of another period"},
}

WAYS = {
    Way.SUPPRESSION: "Hide some figures",
    Way.ROUNDING: "Round every figure",
    Way.MARGINS: "Publish fewer tables",
    Way.NOISE: "Add noise",
}


def setting(name: str) -> str:
    return SETTINGS.get(name, name.replace("_", " ").capitalize())


def choice(name: str, value: object) -> str:
    return _CHOICES.get(name, {}).get(str(value), str(value))


def margin(variables: Sequence[str]) -> str:
    return " \u00d7 ".join(variables) or "the grand total"


def sides(variables: Sequence[Variable]) -> str:
    return margin([f"{variable.name} ({variable.size:,})" for variable in variables])
