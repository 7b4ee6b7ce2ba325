"""What was audited and how, with the files that were read."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from disclosure.readers import Upload
from disclosure.tables.account import Caution, Line


@dataclass(frozen=True)
class Input:
    """A file that an audit read. A table in memory and a pipe have no checksum."""

    name: str
    sha256: str | None = None
    path: Path | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Record:
    """What was audited and how, in plain values."""

    version: str
    inputs: tuple[Input, ...]
    settings: Mapping[str, Any]
    margins: tuple[tuple[str, ...], ...] | None  # None for a publication
    figures: int
    threshold: int
    route: str
    reason: str
    assumptions: tuple[str, ...]
    fitted: bool  # a table that fits the release is known
    stopped: bool  # work was left undone, for lack of time or on an interrupt
    interrupted: bool
    cross_checked: tuple[int, int] | None  # done, and asked for
    cliques: tuple[tuple[str, ...], ...] = ()  # the tables that were worked on, unless that was the cube
    account: tuple[Line, ...] = ()
    warnings: tuple[Caution, ...] = ()
    unchecked: int = 0  # hidden figures under no sum or ratio, of which nothing could be found
    noisy: bool = False  # the counts carry noise from a p-table


def paths_to_keep(inputs: Sequence[Input], output: str | os.PathLike[str]) -> list[Path]:
    """Return the paths of the inputs. A loaded result has none, so it knows an input by its name and checksum."""
    paths = [source.path for source in inputs if source.path is not None]
    target = full_path(output)
    namesakes = [one for one in inputs if one.path is None and one.sha256 is not None and one.name == target.name]
    return [*paths, target] if namesakes and fingerprint(target) in namesakes else paths


def fingerprint(source: Any) -> Input:
    if isinstance(source, Upload):
        return Input(source.name, hashlib.sha256(source.data).hexdigest())
    if not isinstance(source, str | os.PathLike):
        return Input(type(source).__name__)
    if not os.path.isfile(path := full_path(source)) or not os.access(path, os.R_OK):
        return Input(path.name)
    with path.open("rb") as stream:
        return Input(path.name, hashlib.file_digest(stream, "sha256").hexdigest(), path)


def full_path(file: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(file)).absolute()
