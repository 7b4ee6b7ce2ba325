"""Text on the page. Streamlit takes most text for Markdown, so whatever may hold a label passes through here."""

import html
import re
from collections.abc import Iterable, Sequence
from enum import StrEnum

import streamlit as st

from disclosure.app.widgets.components import asset
from disclosure.app.widgets.wording import CONTROLS
from disclosure.phrases import printable

_WORD_JOINER = "\u2060"


class Tone(StrEnum):
    GOOD = "good"
    BAD = "bad"
    UNSURE = "unsure"
    PLAIN = "plain"


def style() -> None:
    st.html(f"<style>{asset('page.css')}</style>")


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


def figures(rows: Iterable[Sequence[str]], head: Sequence[str] = (), wide: int = -1) -> None:
    """Show a few rows, of which only the column `wide` may wrap."""

    def line(tag: str, texts: Sequence[str]) -> str:
        kinds = ["" if i == wide % len(texts) else "short" for i in range(len(texts))]
        return "".join(f'<{tag} class="{k}">{_safe(text)}</{tag}>' for k, text in zip(kinds, texts, strict=True))

    lines = [line("th", head), *(line("td", row) for row in rows)]
    st.html(f'<table class="figures">{"".join(f"<tr>{one}</tr>" for one in lines if one)}</table>')


def _safe(text: str) -> str:
    return html.escape(printable(text))
