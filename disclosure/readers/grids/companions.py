"""The files that go with a .tab file. They are found among those given, or beside it, and nowhere else."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

from disclosure.errors import Choose, InputError, Note, Remedy, mention
from disclosure.readers.grids.sources import File, Upload, load, suffix

_WAYS = {
    ".rda": "describes the columns of a .tab file. Give that file with it.",
    ".hst": "sets the statuses of a .tab file. Give it with that file, under the same name if there are several.",
    ".hrc": Note(
        "is a hierarchy.",
        Remedy("Give it with a .tab file whose .rda names it, or with", hierarchies=Choose("VARIABLE=FILE")),
    ),
    ".cdl": "only lists the names of codes. Give it with its .tab file, or leave it out.",
}


def is_companion(source: object) -> bool:
    return isinstance(source, Upload) and suffix(source) in _WAYS


def refuse_companion(file: Upload) -> None:
    if is_companion(file):
        raise InputError(f"{file.name} is no table: it {_WAYS[suffix(file)]}.")


def base_name(path: str) -> str:
    """Return a name as it is compared. Paths inside an .rda are another machine's, so only their last part counts."""
    return PureWindowsPath(path).name.casefold().removesuffix(".gz")


def namesake(table: Upload, extension: str) -> Path | None:
    """Return the file beside a table that has its name and this extension."""
    return _lying_beside(table, _name_with(table, extension))


def _name_with(table: Upload, extension: str) -> str:
    return os.path.splitext(table.name.removesuffix(".gz"))[0] + extension


def _lying_beside(file: Upload, path: str) -> Path | None:
    if file.folder is None:
        return None
    with suppress(OSError):
        alike = [other for other in os.listdir(file.folder) if base_name(other) == base_name(path)]
        alike.sort(key=lambda other: (other != PureWindowsPath(path).name, other))
        if alike and (file.folder / alike[0]).is_file():
            return file.folder / alike[0]
    return None


@dataclass(eq=False)
class Companions:
    given: tuple[Upload, ...] = ()
    metadata: Upload | None = None
    used: set[str] = field(default_factory=set)
    beside: list[Path] = field(default_factory=list)  # read without having been given

    @staticmethod
    def of(sources: Iterable[Any], metadata: File | None = None) -> "Companions":
        if not isinstance(metadata, str | os.PathLike | Upload | None):
            raise InputError(
                mention("metadata") + " takes one .rda file. With several .tab files, put each .rda beside its own."
            )
        files = (load(source) for source in sources if isinstance(source, str | os.PathLike | Upload))
        return Companions(tuple(filter(is_companion, files)), None if metadata is None else load(metadata))

    def named(self, path: str, *beside: Upload) -> Upload | None:
        """Return the file with this base name, in any case."""
        name = base_name(path)
        found = [file for file in self.given if base_name(file.name) == name]
        if len({file.data for file in found}) > 1:
            raise InputError(f"Two different files are called {found[0].name}. Give one, or rename one.")
        for file in () if found else beside:
            if near := _lying_beside(file, path):
                self.beside.append(near)
                return self.use(load(near))
        return self.use(found[0]) if found else None

    def of_table(self, table: Upload, extension: str, *, alone: bool, beside: bool = True) -> Upload | None:
        """Return the given file with the table's name, or the only one given, or the one beside the table."""
        own = [file for file in self.given if suffix(file) == extension]
        if alone and len(own) == 1:
            return self.use(own[0])
        return self.named(_name_with(table, extension), *([table] if beside else []))

    def use(self, file: Upload) -> Upload:
        self.used.add(base_name(file.name))
        return file

    def check_used(self, hierarchies: Iterable[Any] = ()) -> None:
        """Refuse a file that was given and not read, since the audit would lack what it says."""
        named = (one.name if isinstance(one, Upload) else one for one in hierarchies)
        used = self.used | {base_name(os.fspath(one)) for one in named if isinstance(one, str | os.PathLike)}
        if self.metadata is not None and base_name(self.metadata.name) not in used:
            cause = mention("metadata", self.metadata.name) + " describes a .tab file, and none was given."
            raise InputError(cause, Remedy("Give it, or leave out", metadata=None))
        for file in self.given:
            if base_name(file.name) not in used and suffix(file) != ".cdl":
                raise InputError(f"{file.name} was not used. It " + _WAYS[suffix(file)])
