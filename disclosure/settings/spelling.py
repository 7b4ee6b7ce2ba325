"""How the command and a plan write a setting. Python's way is in `errors`, and the app's with its controls."""

import json
from typing import Any

from disclosure.errors import Face
from disclosure.phrases import shell_word
from disclosure.settings.audit import OPTIONS
from disclosure.settings.protection import CHOICES
from disclosure.settings.values import several

DESCRIPTIONS = {**OPTIONS, **CHOICES}


def flag(name: str, value: Any = None) -> str:
    """Return a setting as it can be pasted into the user's shell. A list repeats the flag."""
    word = DESCRIPTIONS[name].flag if name in DESCRIPTIONS else "--" + name.replace("_", "-")
    if value is None or value is True:
        return word
    texts = map(str, several(value))
    return " ".join(f"{word}{'=' if text.startswith('-') else ' '}{shell_word(text)}" for text in texts)


def _key(name: str, value: Any) -> str:
    return f"`{name}`" if value is None else f"{name} = {json.dumps(value, ensure_ascii=False)}"


FLAGS = Face(flag, " ")
KEYS = Face(_key, " and ")
