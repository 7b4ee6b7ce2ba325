"""A summary for a terminal, and for a notebook. In both, the user's labels stay text."""

import html
import textwrap
import unicodedata
from collections.abc import Iterable

from disclosure.phrases import printable
from disclosure.reports.summary import Listing, Summary

_WIDTH = 100
_LONGEST_LABEL = 48


def as_text(summary: Summary, width: int = _WIDTH) -> str:
    def wrapped(text: str, lead: str = "") -> str:
        indent = " " * len(lead)
        return textwrap.fill(
            printable(text), width, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False
        )

    def listed(listing: Listing) -> list[str]:
        lines = _table(listing)
        more = listing.total - len(listing.rows)
        if max(map(_columns, lines)) > width:  # a table whose rows wrap cannot be read
            lines = [wrapped(sentence, "  - ") for sentence in listing.sentences]
        if more > 0:
            lines.append(f"  ... and {more:,} more ({listing.rest} has them all)")
        return [wrapped(listing.title), *lines]

    method = list(summary.method)
    if summary.seconds is not None:
        method.append(("Time", f"{summary.seconds:.2f} s"))
    column = max(len(caption) for caption, _ in (*summary.facts, *method)) + 2
    blocks = [
        [wrapped(line) for line in (summary.headline, *summary.warnings)],
        [wrapped(line, "! ") for line in summary.cautions],
        *map(listed, summary.listings),
        [wrapped(line) for line in summary.others],
        [wrapped(text, f"{caption}:".ljust(column)) for caption, text in summary.facts],
        *([f"{caption}:", *(wrapped(note, "  - ") for note in notes)] for caption, notes in summary.notes),
        [wrapped(text, f"{caption}:".ljust(column)) for caption, text in method],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block)


def as_html(summary: Summary) -> str:
    """Return a fragment of HTML with no script, style sheet or link."""
    parts = [
        f"<p><strong>{html.escape(summary.headline)}</strong></p>",
        _tags("p", (*summary.warnings, *summary.cautions)),
    ]
    for listing in summary.listings:
        body = "".join(f"<tr>{_tags('td', row)}</tr>" for row in listing.rows)
        table = f"<table><thead><tr>{_tags('th', listing.columns)}</tr></thead><tbody>{body}</tbody></table>"
        more = listing.total - len(listing.rows)
        parts += [_tags("p", [listing.title]), table, _tags("p", [f"... and {more:,} more."] if more else [])]
    notes = [(caption, note) for caption, own in summary.notes for note in own]
    lines = [f"{caption}: {text}" for caption, text in (*summary.facts, *notes, *summary.method)]
    parts += [_tags("p", summary.others), f"<details><summary>Details</summary><ul>{_tags('li', lines)}</ul></details>"]
    # Without these classes Jupyter would typeset a label such as "$10 to $20" as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _tags(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)


def _table(listing: Listing) -> list[str]:
    rows = [[printable(text) for text in row] for row in (listing.columns, *listing.rows)]
    if listing.shortened:
        rows = [list(map(_shortened, row)) for row in rows]
    widths = [max(map(_columns, column)) for column in zip(*rows, strict=True)]
    return [
        (
            "  " + "  ".join(text + " " * (width - _columns(text)) for text, width in zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def _shortened(text: str) -> str:
    """Long labels often differ only at the end, so the middle goes."""
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 18]}...{text[-15:]}"


def _columns(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)
