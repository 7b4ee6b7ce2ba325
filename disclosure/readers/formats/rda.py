"""tau-Argus's .rda file, which describes the columns of a .tab file."""

import re
from dataclasses import dataclass

from disclosure.errors import InputError
from disclosure.phrases import quoted
from disclosure.readers.grids.sources import Upload, decode
from disclosure.readers.text.columns import clean

_FILE_TAGS = ("SEPARATOR", "SAFE", "UNSAFE", "PROTECT")
_ROLES = ("SHADOW", "COST", "COSTVAR", "LOWERPL", "UPPERPL", "MAXSCORE", "STATUS", "FREQUENCY", "WEIGHT")
_WORD = re.compile(r'"([^"]*)"|<(\w+)>|([^\s"]+)')

Tags = dict[str, list[str]]


@dataclass(frozen=True)
class Field:
    name: str
    missing: list[str]  # the codes for a missing answer
    tags: Tags

    def has(self, *tags: str) -> bool:
        return any(tag in self.tags for tag in tags)

    def value(self, tag: str) -> str | None:
        return next(iter(self.tags.get(tag, ())), None)

    @property
    def is_variable(self) -> bool:
        return self.has("RECODEABLE", "RECODABLE", "TOTCODE", "HIERARCHICAL") and not self.has("STATUS", "FREQUENCY")

    @property
    def is_response(self) -> bool:
        return self.has("NUMERIC") and not self.has(*_ROLES) and not self.is_variable

    @property
    def total(self) -> str:
        return clean(self.value("TOTCODE") or "Total")


def parse_rda(file: Upload, encoding: str | None) -> tuple[Field, list[Field]]:
    """Return the tags of the whole file, and each column's."""
    if file.data.startswith((b"RDX", b"RDA", b"BZh", b"\xfd7zXZ")):
        raise InputError(f"{file.name} holds R data. The .rda of tau-Argus is text that describes the columns.")
    whole = Field(file.name, [], {})
    fields: list[Field] = []
    for number, line in enumerate(decode(file, encoding)[0].split("\n"), 1):
        values: list[str] | None = None
        for word in () if line.lstrip().startswith("//") else _WORD.finditer(line):
            text = word[1] or word[3] or ""
            if word[2] is not None:
                tag = word[2].upper()
                if tag not in _FILE_TAGS and not fields:
                    raise InputError(
                        f"{quoted(word[0])} comes before the name of any column. "
                        "Give the .rda that tau-Argus uses for the table.",
                        place=f"{file.name}, line {number}",
                    )
                values = (whole if tag in _FILE_TAGS else fields[-1]).tags[tag] = []
            elif values is None:
                fields.append(Field(text, values := [], {}))
            else:
                values.append(text)
    if not any(field.is_variable for field in fields):
        raise InputError(f"{file.name} marks no column as <RECODEABLE>, so the table has no variables. Add the tag.")
    return whole, fields
