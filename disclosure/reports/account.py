"""The account of how the files were read, as sentences for a reader."""

from collections.abc import Sequence

from disclosure.errors import Face, Note
from disclosure.tables.account import Line, Role

_MANY_SHEETS = 4


def reading(account: Sequence[Line], face: Face) -> tuple[str, ...]:
    """Say what was taken for what, with the way to overrule each line."""
    lines = [line for line in account if line.role is not Role.UNUSED]
    layouts = [line for line in lines if line.role is Role.TEXT and line.rows]
    # A workbook may repeat one layout on dozens of sheets, with another title on each.
    first: dict[tuple[int, ...], Line] = {}
    alike = [line for line in layouts if first.setdefault(line.rows, line) is not line]
    if len(alike) < _MANY_SHEETS:
        return _sentences(account, [(line, face.say(line.text)) for line in lines])
    left_out = set(map(id, alike))
    said = _sentences(account, [(line, face.say(line.text)) for line in lines if id(line) not in left_out])
    return (*said, f"{len(alike):,} more tables have their titles, headers and footers in the same rows as these.")


def unused(account: Sequence[Line], face: Face, *, remedies: bool = True) -> tuple[str, ...]:
    lines = [line for line in account if line.role is Role.UNUSED]
    return _sentences(account, [(line, face.say(line.text if remedies else bare(line.text))) for line in lines])


def bare(text: str) -> str:
    """Return a note without its remedies."""
    return text.sentence if isinstance(text, Note) else text


def _sentences(account: Sequence[Line], said: Sequence[tuple[Line, str]]) -> tuple[str, ...]:
    """What holds for several tables is said once. A table is named only where the others differ from it."""
    names = {line.table for line in account}
    # A workbook has lines of its own, and its name begins those of its tables.
    books = {name.partition(", sheet ")[0] for name in names if ", sheet " in name}
    book = f"{next(iter(books))}, " if len(books) == 1 else ""
    every = names - books
    tables: dict[str, dict[str, None]] = {}
    for line, text in said:
        tables.setdefault(text.removeprefix(f"{line.table}: "), {})[line.table] = None
    sentences = []
    for text, own in tables.items():
        if own.keys() != every and not any(name in text for name in own):
            more = f" and {len(own) - 1:,} more" if len(own) > 1 else ""
            first = next(iter(own))
            name = _capital(first.removeprefix(book)) if book and first.startswith(book) else first
            sentences.append(f"{name}{more}: {text}")
        else:
            sentences.append(text if text.startswith(tuple(own)) else _capital(text))
    return tuple(sentences)


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
