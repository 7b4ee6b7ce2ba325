"""Phrases that the readers' notes and messages share."""

import os
import re
import shlex
from collections.abc import Iterable


def quoted(text: object, longest: int = 70) -> str:
    """Return a user's text in quotes, cut short, with nothing in it that a terminal would act on."""
    whole = str(text)
    shown = printable(whole[:longest])
    return f'"{shown}..."' if len(whole) > longest else f'"{shown}"'


def listed(texts: Iterable[object], most: int = 6) -> str:
    texts = list(texts)
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(map(quoted, texts[:most])) + more


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def shell_word(text: str, shell: str | None = None) -> str:
    """Return text as one word that can be pasted into a shell: "posix", "cmd", "powershell", or else the user's."""
    shell = shell or _users_shell()
    text = "".join(c if c.isprintable() else "?" for c in text)
    # A sentence's full stop or comma would seem part of a bare word.
    bare = not text.endswith((".", ","))
    if shell == "posix":
        word = shlex.quote(text)
        return f"'{word}'" if word == text and not bare else word
    if bare and re.fullmatch(r"[\w=:./\\-]+", text):
        return text
    if shell == "powershell" and re.search('[$`"\u201c-\u201e]', text):  # it acts on these within double quotes
        return "'" + re.sub("['\u2018-\u201b]", r"\g<0>\g<0>", text) + "'"
    # cmd would expand %NAME% within quotes, so each percent sign is escaped outside them.
    pieces = text.split("%") if shell == "cmd" and text.count("%") > 1 else [text]
    return "^%".join(map(_double_quoted, pieces))


def _users_shell() -> str:
    if os.name != "nt":
        return "posix"
    return "cmd" if "PROMPT" in os.environ else "powershell"  # only cmd sets this variable


def _double_quoted(text: str) -> str:
    """Windows halves the backslashes that stand before a quote, and reads two quotes as one."""
    text = re.sub(r'(\\+)(?="|$)', r"\1\1", text)
    return '"' + text.replace('"', '""') + '"'


def printable(text: str) -> str:
    """Spell out the characters that a terminal would act on."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
