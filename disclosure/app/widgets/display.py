"""Text on the page. Streamlit takes most text for Markdown, so whatever may hold a label passes through here."""

import html
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum

import streamlit as st

from disclosure.app.state.jobs import in_words
from disclosure.app.widgets.names import CONTROLS
from disclosure.reports import printable

_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: .3rem 3rem 4rem; max-width: 1480px; }
/* The header lies over the steps, and must let clicks through. */
[data-testid="stHeader"] { background: none; }
[data-testid="stHeader"], [data-testid="stHeader"] * { pointer-events: none !important; }
[data-testid="stHeader"] button { pointer-events: auto !important; }
/* The grid's own search would see one page only. */
[data-testid="stDataFrame"] [data-testid="stElementToolbar"] { display: none; }
[role="tab"] p { font-size: 1.1rem; font-weight: 600; padding-right: .8rem; }
[data-testid="stHtml"] { overflow-wrap: anywhere; }
[data-testid="stHtml"] p, [data-testid="stHtml"] ul { margin: 0; }
.brand { font-size: 1.5rem; font-weight: 700; }
@media (min-width: 900px) {
  .brand { position: absolute; top: 1rem; }
  [role="tablist"] { margin-left: 10rem; }
}
.heading { font-size: 1.15rem; font-weight: 600; }
.quiet { opacity: .75; font-size: .93rem; }
.notice { border-left: 5px solid rgb(var(--tone)); background: rgba(var(--tone), .13); padding: .65rem 1rem;
          border-radius: .4rem; }
.notice b { display: block; }
.notice.large b { font-size: 1.35rem; line-height: 1.3; }
.notice.good { --tone: 0, 128, 200; } .notice.bad { --tone: 213, 84, 0; }
.notice.unsure { --tone: 220, 165, 0; } .notice.plain { --tone: 128, 132, 140; }
.gtitle .line:not(:first-child) tspan { font-weight: 400 !important; }
table.figures { border-collapse: collapse; width: 100%; font-size: .93rem; }
table.figures td, table.figures th { border-bottom: 1px solid rgba(128, 128, 128, .25); vertical-align: top;
                                     padding: .2rem .7rem .2rem 0; text-align: left; }
table.figures :not(.short) ~ .short { text-align: right; padding: .2rem 0 .2rem 1rem; }
table.figures .short { white-space: nowrap; font-variant-numeric: tabular-nums; width: 1%; }
</style>"""

_WORD_JOINER = "\u2060"


class Tone(StrEnum):
    GOOD = "good"
    BAD = "bad"
    UNSURE = "unsure"
    PLAIN = "plain"


def style() -> None:
    st.html(_STYLE)


def label(text: object) -> str:
    """Return Markdown for a widget's label that shows as this very text.

    Links, emoji and arrows are looked for after escapes are undone, so an invisible joiner breaks those up.
    """
    escaped = re.sub(r"[-\\`*_\[\]<>~$&#|+.:@)]", lambda sign: f"\\{sign[0]}", printable(str(text)))
    return re.sub(r"\\[-:.@<>~]", lambda sign: _WORD_JOINER + sign[0] + _WORD_JOINER, escaped)


def heading(text: str) -> None:
    st.html(f'<p class="heading" role="heading" aria-level="2">{_safe(text)}</p>')


def say(text: str) -> None:
    st.html(f"<p>{_safe(text)}</p>")


def aside(text: str) -> None:
    st.html(f'<p class="quiet">{_safe(text)}</p>')


def bullets(texts: Iterable[str]) -> None:
    """List the library's sentences, which may name settings."""
    if items := "".join(f"<li>{_safe(CONTROLS.say(text))}</li>" for text in texts):
        st.html(f'<ul class="quiet">{items}</ul>')


def notice(tone: Tone, title: str, *lines: str, large: bool = False) -> None:
    body = "".join(f"<p>{_safe(part)}</p>" for line in lines for part in line.splitlines())
    classes = f"notice {tone} large" if large else f"notice {tone}"
    st.html(f'<div class="{classes}" role="status"><b>{_safe(title)}</b>{body}</div>')


def problem(message: str, title: str = "This cannot be used as it is") -> None:
    notice(Tone.BAD, title, CONTROLS.say(message))


def figures(rows: Iterable[Sequence[str]], head: Sequence[str] = (), wide: int = -1) -> None:
    """Show a few rows, of which only the column `wide` may wrap."""

    def line(tag: str, texts: Sequence[str]) -> str:
        kinds = ["" if i == wide % len(texts) else "short" for i in range(len(texts))]
        return "".join(f'<{tag} class="{k}">{_safe(text)}</{tag}>' for k, text in zip(kinds, texts, strict=True))

    lines = [line("th", head), *(line("td", row) for row in rows)]
    st.html(f'<table class="figures">{"".join(f"<tr>{one}</tr>" for one in lines if one)}</table>')


@contextmanager
def plain_errors() -> Iterator[None]:
    """Show any error as a message, before Streamlit can log it."""
    try:
        yield
    except Exception as error:
        problem(in_words(error))


def _safe(text: str) -> str:
    return html.escape(printable(text))
