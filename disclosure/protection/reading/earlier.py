"""The public files of an earlier release. They have had one form since the first version."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from disclosure.errors import CHOOSE, InputError, Remedy
from disclosure.findings import Input
from disclosure.findings.record import fingerprint, full_path
from disclosure.protection.folder import CONFIDENTIAL, PUBLIC
from disclosure.readers.formats.dispatch import read_sheet
from disclosure.readers.grids.options import Options
from disclosure.readers.grids.patterns import expand
from disclosure.readers.grids.sources import Upload, load
from disclosure.readers.layouts.sheet import Sheet

_NOTES = "readme.txt"


@dataclass(frozen=True, eq=False)
class Earlier:
    tables: tuple[Sheet, ...]
    inputs: tuple[Input, ...]
    base: int | None  # its figures were rounded up or down to a multiple of this
    noisy: bool


def read_earlier(given: Any) -> Earlier:
    """Read folders of releases, their public folders, single files, or tables in memory, as `Protected.public` has."""
    if isinstance(given, dict):
        given = [Upload(name, one) if isinstance(one, bytes) else one for name, one in given.items()]
    sources = [file for one in (given if isinstance(given, tuple | list) else [given]) for file in _files(one)]
    files = [load(one) if isinstance(one, str | os.PathLike) else one for one in sources]
    texts = [file for file in files if isinstance(file, Upload) and file.name.lower().endswith(".txt")]
    notes = " ".join(file.data.decode(errors="replace") for file in texts if file.name.lower().endswith(_NOTES))
    tables = [file for file in files if not any(file is text for text in texts)]
    if not tables:
        raise InputError("The earlier release has no CSV file.", Remedy("Name its folder with", previous=CHOOSE))
    base = re.search(r"rounded up or down to a multiple of (\d+)", notes)
    sheets = tuple(read_sheet(table, Options(records=True), "The earlier table") for table in tables)
    return Earlier(sheets, tuple(map(fingerprint, tables)), int(base[1]) if base else None, "cell-key method" in notes)


def _files(source: Any) -> list[Any]:
    """Return the tables that a path stands for, and the notes that lie beside them."""
    if not isinstance(source, str | os.PathLike):
        return [source]
    path = full_path(source)
    if path.name == CONFIDENTIAL and (path.parent / PUBLIC).is_dir():
        path = path.parent
    if (path / PUBLIC).is_dir():
        path = path / PUBLIC
    tables = [file for file in _listing(path) if file.suffix.lower() == ".csv"] if path.is_dir() else expand([source])
    folders = dict.fromkeys(full_path(table).parent for table in tables)
    notes = [file for folder in folders for file in _listing(folder) if file.name.lower() == _NOTES]
    return [*tables, *notes]


def _listing(folder: Path) -> list[Path]:
    return sorted(file for file in folder.glob("*") if file.is_file() and not file.name.startswith((".", "~$")))
