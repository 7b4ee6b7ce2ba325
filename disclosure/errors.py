"""Refusals and notes as data, which each face of the program spells in its own way."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Choose:
    """Stands for a value that only the user can give. `like` shows its form."""

    like: str = ""


CHOOSE = Choose()


@dataclass(frozen=True)
class Face:
    """How the command, Python, a plan or the app writes a setting. A value of None asks for its name alone."""

    setting: Callable[[str, Any], str]
    joint: str  # between settings that are given together
    verbs: Mapping[str, str] = field(default_factory=dict)  # words of advice that it puts otherwise

    def say(self, text: str) -> str:
        """Spell a note. Any other text stays as it is."""
        return _spell(text.parts, self) if isinstance(text, Note) else text

    def settings(self, changes: Mapping[str, Any]) -> str:
        values = {name: (value.like or None) if isinstance(value, Choose) else value for name, value in changes.items()}
        joint = " and " if any(value is None for value in values.values()) else self.joint
        return joint.join(self.setting(name, value) for name, value in values.items())


@dataclass(frozen=True, init=False)
class Remedy:
    """A way out: advice, the settings that it changes, and any words that follow them.

    A list adds to a repeatable setting, None leaves the setting out, and any other value replaces it.
    Advice that begins in lower case continues the sentence of the remedy before it.
    """

    advice: str
    after: str
    changes: Mapping[str, Any]

    def __init__(self, advice: str, after: str = "", /, **changes: Any) -> None:
        vars(self).update(advice=advice, after=after, changes=changes)

    @property
    def ready(self) -> bool:
        """Whether it can be applied without asking the user anything."""
        return bool(self.changes) and not any(isinstance(value, Choose) for value in self.changes.values())

    def spelt(self, face: Face) -> str:
        *words, verb = self.advice.split(" ")
        words += [face.verbs.get(verb, verb), face.settings(self.changes), self.after]
        return " ".join(filter(None, words))

    def __str__(self) -> str:
        return self.spelt(KEYWORDS)


@dataclass(frozen=True)
class _Mention:
    name: str
    value: Any


_Part = str | _Mention | Remedy


class Note(str):
    """A sentence and its remedies. As a string it reads as Python spells it, and `Face.say` spells it otherwise.

    Join it to other text with `+`, which keeps its parts. An f-string would keep only Python's spelling.
    """

    parts: tuple[_Part, ...]

    def __new__(cls, *pieces: _Part) -> "Note":
        parts = tuple(part for piece in pieces for part in (piece.parts if isinstance(piece, Note) else [piece]))
        note = super().__new__(cls, _spell(parts, KEYWORDS))
        note.parts = parts
        return note

    @property
    def sentence(self) -> "Note":
        return Note(*(part for part in self.parts if not isinstance(part, Remedy)))

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        return tuple(part for part in self.parts if isinstance(part, Remedy))

    def __add__(self, other: str) -> "Note":
        return Note(self, other)

    def __radd__(self, other: str) -> "Note":
        return Note(other, self)


def mention(name: str, value: Any = None) -> Note:
    """Return a setting, with or without a value, as a piece of a sentence."""
    return Note(_Mention(name, value))


def _spell(parts: tuple[_Part, ...], face: Face) -> str:
    text = ""
    for part in parts:
        if isinstance(part, Remedy):
            if part.advice[0].islower():
                text = text.removesuffix(".") + ("" if part.advice == "or" and not part.after else ",")
            text += f" {part.spelt(face)}."
        else:
            text += face.setting(part.name, part.value) if isinstance(part, _Mention) else str(part)
    return text


def _as_keyword(name: str, value: Any) -> str:
    method = {"out": "save", "out_dir": "save", "evidence": "save_evidence"}.get(name)
    if value is None:
        return f"`{method or name}`"
    return f"{method}({_literal(value)})" if method else f"{name}={_literal(value)}"


def _literal(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return f'"{repr(value)[1:-1]}"' if isinstance(value, str) and '"' not in value else repr(value)


KEYWORDS = Face(_as_keyword, ", ")


class InputError(ValueError):
    """The input was refused, for a `cause`, at a `place` if there is one, and with `remedies`."""

    def __init__(self, cause: str = "", *remedies: Remedy, place: str | None = None) -> None:
        note = Note(cause, *remedies)
        self.cause = note.sentence
        self.place = place
        self.remedies = note.remedies
        self.message = note if place is None else f"{place}: " + note
        super().__init__(str(self.message))

    def offer(self, remedy: Remedy) -> None:
        """Add a way out that only a caller knows of. The refusal keeps its class."""
        self.remedies = (*self.remedies, remedy)
        self.message = Note(self.message, remedy)
        self.args = (str(self.message),)

    def at(self, place: str) -> "InputError":
        """Return this refusal with its place, for a caller that knows where it arose."""
        return InputError(self.cause, *self.remedies, place=place)


class CheckError(RuntimeError):
    """Two computations that must agree did not, so no verdict can be trusted."""
