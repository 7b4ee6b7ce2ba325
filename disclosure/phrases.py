"""Phrases that the readers' notes and messages share."""

import shlex
from collections.abc import Iterable


def quoted(text: object, longest: int = 70) -> str:
    """Return a user's text in quotes, cut short, with nothing in it that a terminal would act on."""
    whole = str(text)
    shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in whole[:longest])
    return f'"{shown}..."' if len(whole) > longest else f'"{shown}"'


def listed(texts: Iterable[object], most: int = 6) -> str:
    texts = list(texts)
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(map(quoted, texts[:most])) + more


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def option(name: str, value: str) -> str:
    """Return an option as it can be pasted into a shell."""
    value = "".join(c if c.isprintable() else "?" for c in value)
    word = shlex.quote(value)
    if word.endswith("."):  # or a sentence's full stop would seem part of it
        word = f"'{word}'"
    return f"--{name}{'=' if value.startswith('-') else ' '}{word}"
