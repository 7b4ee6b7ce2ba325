"""A project as one file: a zip archive of its inputs and a list of its choices. docs/stored.md describes it."""

import io
import json
import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import PurePosixPath
from typing import Any

from disclosure import __version__
from disclosure.batch.projects import Project
from disclosure.errors import InputError
from disclosure.phrases import quoted
from disclosure.readers import Upload
from disclosure.readers.grids.sources import check_unpacked
from disclosure.settings import Way
from disclosure.settings.options import plain
from disclosure.settings.spelling import DESCRIPTIONS
from disclosure.settings.values import several

SUFFIX = ".disclosure"
FORMAT = "disclosure project"
VERSION = 1

_CONTENTS = "project.json"
_FILE = "$file"


def names_files(name: str) -> bool:
    """Tell whether a setting's values are files."""
    return DESCRIPTIONS[name].metavar.endswith(("FILE", "PATH"))


def zipped(files: Mapping[str, bytes]) -> bytes:
    """The same files give the same bytes."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in files.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED, 1 if len(data) > 10**7 else None)
    return stream.getvalue()


def project_bytes(project: Project) -> bytes:
    members: dict[str, bytes] = {}

    def stored(value: Any) -> Any:
        if isinstance(value, Upload):
            member = f"files/{len(members) + 1}/{PurePosixPath(value.name).name}"
            members[member] = value.data
            return {_FILE: member}
        if isinstance(value, Mapping):
            return {str(key): stored(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [stored(item) for item in value]
        return None if value is None else plain(value)

    head = {"format": FORMAT, "format_version": VERSION, "confidential": True, "version": __version__}
    contents = stored({"files": project.files, "settings": project.given(), "by": project.way, "keys": project.keys})
    return zipped({_CONTENTS: json.dumps(head | contents, indent=1).encode() + b"\n", **members})


def is_project(file: Upload) -> bool:
    """A project is known by its first member, so that a renamed one opens too."""
    named = file.data.startswith(b"PK\x03\x04") and file.data[30:].startswith(_CONTENTS.encode())
    return named or file.name.lower().endswith(SUFFIX)


def read_project(file: Upload, make: Callable[[str, bytes], Upload] = Upload) -> Project:
    """`make` turns a name and its bytes into a file. A project never names one on disk."""
    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            check_unpacked(file.name, sum(member.file_size for member in archive.infolist()))
            contents = json.loads(archive.read(_CONTENTS))
            _check_version(file.name, contents)
            return _project(file.name, _restored(contents, archive, make))
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, LookupError, TypeError, AttributeError, RuntimeError):
        raise InputError(f"{file.name} is a damaged or incomplete project. Copy it again, or save it anew.") from None


def _check_version(name: str, contents: Mapping[str, Any]) -> None:
    if contents["format"] != FORMAT:
        raise InputError(f"{name} is no project of disclosure. Choose a file that Save project made.")
    if contents["format_version"] != VERSION:
        found = quoted(contents["format_version"])
        raise InputError(f"{name} has the format version {found}, and this one reads {VERSION}. Upgrade disclosure.")


def _restored(value: Any, archive: zipfile.ZipFile, make: Callable[[str, bytes], Upload]) -> Any:
    if isinstance(value, list):
        return tuple(_restored(item, archive, make) for item in value)
    if not isinstance(value, dict):
        return value
    if list(value) == [_FILE]:
        return make(PurePosixPath(value[_FILE]).name, archive.read(value[_FILE]))
    return {key: _restored(item, archive, make) for key, item in value.items()}


def _project(name: str, contents: Mapping[str, Any]) -> Project:
    given = contents["settings"]
    for unknown in given.keys() - DESCRIPTIONS.keys():
        raise InputError(f"{name} has the setting {quoted(unknown)}, which this version lacks. Upgrade disclosure.")
    held = [contents["files"], *(value for setting, value in given.items() if names_files(setting))]
    if not contents["files"] or not _in_memory([*held, contents["keys"] or ()]):
        raise InputError(f"{name} names a file that it does not hold. Open the tables in the app, and save it anew.")
    way = None if contents["by"] is None else Way(contents["by"])
    return Project(tuple(contents["files"]), way=way, keys=contents["keys"]).changed(**given)


def _in_memory(value: Any) -> bool:
    if isinstance(value, Mapping):
        return _in_memory(list(value.values()))
    return all(map(_in_memory, several(value))) if isinstance(value, list | tuple) else isinstance(value, Upload)
