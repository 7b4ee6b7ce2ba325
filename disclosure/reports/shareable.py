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
    from disclosure.reports.front import rules
    from disclosure.reports.pages import render
    from disclosure.reports.picture.marks import Marks
    from disclosure.reports.summary import summarize

    summary, record = summarize(result, most=0), result.record
    facts = [(caption, text) for caption, text in summary.facts if caption in _FACTS]
    said = rules(result, named=False)
    if "known" in record.settings:
        said.append("An outsider's prior knowledge was allowed for.")
    return render(
        "shareable.html",
        decision=summary.decision,
        warnings=summary.warnings,
        findings=[(look.title, count) for look, count in Marks(result).counts.items() if look.fails],
        facts=[*facts, ("Rules", " ".join(said)), ("Version", f"disclosure {record.version}")],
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
