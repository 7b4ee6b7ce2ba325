"""A summary that names no cell and gives no value, for people who may not see the table.

It lists what it shows instead of removing what it hides. The headline is left out because it adds up true values,
the assumptions and settings because they quote labels, and the checksums because a small table can be guessed from one.
"""

from collections.abc import Sequence
from pathlib import Path

from disclosure.errors import InputError
from disclosure.findings import Findings
from disclosure.findings.record import paths_to_keep
from disclosure.reports.files import File, check_output, write_atomically

_FACTS = ("Table", "Margins", "Release", "Bounds", "Cross-check")


def shareable_summary(result: Findings) -> bytes:
    """Return the summary as an HTML page."""
    from disclosure.reports.pages import render
    from disclosure.reports.standings import tally
    from disclosure.reports.summary import summarize

    summary, record, groups = summarize(result, most=0), result.record, result.groups
    findings = [(standing.name, count) for standing, count in tally(result.rows) if standing.finding]
    findings += [
        ("Small count in a margin", len(result.small)),
        ("Disclosed group", int(groups.certain.sum())),
        ("Undecided group", int((~groups.certain).sum())),
    ]
    if result.sums.are_findings:
        certain = int(result.sums.certain.sum())
        findings += [("Small sum", certain), ("Undecided sum", len(result.sums) - certain)]
    facts = [(caption, text) for caption, text in summary.facts if caption in _FACTS]
    return render(
        "shareable.html",
        decision=summary.decision,
        warnings=summary.warnings,
        findings=[(name, count) for name, count in findings if count],
        facts=[*facts, ("Rules", _rules(result)), ("Version", f"disclosure {record.version}")],
    )


def check_shareable(file: File, inputs: Sequence[Path] = ()) -> Path:
    if Path(file).suffix.lower() != ".html":
        raise InputError(f"The summary that can be shared is a web page, so end {file} in .html.")
    return check_output(file, inputs)


def save_shareable(result: Findings, file: File) -> None:
    path = check_shareable(file, paths_to_keep(result.record.inputs, file))
    page = shareable_summary(result)
    with write_atomically(path, public=True) as stream:
        stream.write(page)


def _rules(result: Findings) -> str:
    settings = result.record.settings
    rules = [] if result.rows.amounts else [f"Counts above 0 and below {result.record.threshold:,} are small."]
    if settings.get("only_small") and not result.rows.amounts:
        rules.append("An exposed count that is not small is no finding.")
    if settings.get("small_sums") and not result.rows.amounts:
        rules.append("A small sum of unprinted cells is a finding.")
    if settings.get("sensitive"):
        rules.append("Groups were checked for sharing one sensitive category.")
    if "known" in settings:
        rules.append("An outsider's prior knowledge was allowed for.")
    if any(f"{side}_protection" in settings for side in ("lower", "upper", "sliding")):
        rules.append("Protection levels were given.")
    return " ".join(rules) or "The figures are amounts."
