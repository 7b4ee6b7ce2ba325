"""Printing that survives any console, and the exit statuses."""

import os
import sys
from enum import IntEnum
from typing import TextIO

from disclosure.phrases import printable


class Status(IntEnum):
    DONE = 0
    FINDING = 1
    REFUSED = 2
    FAULT = 3
    INTERRUPTED = 130


def say(text: str) -> None:
    _write(sys.stdout, text)


def complain(text: str) -> None:
    _write(sys.stderr, f"disclosure: {text}")


def _write(stream: TextIO | None, text: str) -> None:
    """Spell out what the terminal would act on or cannot show. A reader who has left changes no exit status."""
    if stream is None:
        return
    text = "\n".join(map(printable, text.split("\n")))
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError:
        # Python flushes again as it exits.
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
