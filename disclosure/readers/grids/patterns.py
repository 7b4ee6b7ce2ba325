"""Patterns and folders to the files that they stand for. Windows shells, Python and plans leave that to us."""

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from disclosure.errors import InputError
from disclosure.phrases import listed

_SIGNS = re.compile(r"[*?]|\[.+\]")
# Hidden files, what Office and Windows leave behind, and the notes that go with tables.
_CLUTTER = re.compile(r"\.|~\$|(thumbs\.db|desktop\.ini)$", re.IGNORECASE)
_NOTES = re.compile(r"readme(\.txt|\.md)?$", re.IGNORECASE)
_TABLE = re.compile(
    r".*\.(csv|tsv|txt|xlsx|xlsm|xls|ods|parquet|jj|tab|rda|hrc|hst|cdl|px|json|jsonstat)(\.gz)?$", re.IGNORECASE
)


def expand(sources: Iterable[Any], other_inputs: Iterable[Path] = ()) -> list[Any]:
    """Replace each pattern and folder by its files, in order of name. A folder leaves out the `other_inputs`."""
    taken = {os.path.realpath(path) for path in other_inputs}
    return [found for source in sources for found in _expanded(source, taken)]


def _expanded(source: Any, taken: set[str]) -> list[Any]:
    if not isinstance(source, str | os.PathLike):
        return [source]
    path = os.path.expanduser(source)
    if os.path.isdir(path):
        return _in_folder(Path(path), taken)
    if os.path.lexists(path) or not _SIGNS.search(path):
        return [source]
    return _matching(Path(path))


def _matching(pattern: Path) -> list[Path]:
    # The folders that exist are taken as they are written, though they be called "tables [2024]".
    root = next((folder for folder in pattern.parents if os.path.isdir(folder)), pattern.parent)
    paths = [root / name for name in sorted(glob.glob(str(pattern.relative_to(root)), root_dir=root))]
    files = [path for path in paths if not os.path.isdir(path) and not _CLUTTER.match(path.name)]
    if not files:
        raise InputError(f"There is no file that matches {pattern}. Check its name and folder.")
    return files


def _in_folder(folder: Path, taken: set[str]) -> list[Path]:
    """A file of an unknown kind is refused, since a release might seem safe only for want of its figures."""
    try:
        names = sorted(os.listdir(folder))
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}. Name a folder that you may open.") from None
    paths = [folder / name for name in names if not _CLUTTER.match(name) and not _NOTES.match(name)]
    files = [path for path in paths if not os.path.isdir(path) and os.path.realpath(path) not in taken]
    unknown = [file.name for file in files if not _TABLE.match(file.name)]
    if unknown:
        raise InputError(
            f"The folder {folder} holds {listed(unknown)}, which may or may not be among its tables. "
            f"Name the tables, or a pattern such as {folder / '*.csv'}."
        )
    if not files:
        raise InputError(f"The folder {folder} holds no table. Name a file, or the folder that the tables are in.")
    return files
