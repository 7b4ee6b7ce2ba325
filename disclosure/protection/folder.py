"""The folder of a release. A manifest lists what a run wrote, so that the next replaces those files and no others."""

import hashlib
import json
import os
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from disclosure.errors import CHOOSE, InputError, Remedy
from disclosure.phrases import listed
from disclosure.readers.grids.sources import Upload, load
from disclosure.reports.files import DRAFT, write_atomically

PUBLIC, CONFIDENTIAL = "public", "confidential"
LAYOUT = "layout"  # within the public folder
# Keys cannot be drawn again, so no manifest lists this file and no run replaces it. It must stay a plain table of
# records, so its name is its version: a later form takes another name, and goes on reading this one.
KEYED = "keyed-records.csv"

_MANIFEST = f"{CONFIDENTIAL}/manifest.json"
_LAYOUT = f"{PUBLIC}/{LAYOUT}"
VERSION = 1
_FORMAT = {"format": "disclosure release", "format_version": VERSION}
_RECORD = ("summary.txt", "figures.csv", "audit.csv", "report.html", "evidence.json")
_ALWAYS = (f"{PUBLIC}/README.txt", *(f"{CONFIDENTIAL}/{name}" for name in _RECORD))


def check_folder(folder: str | os.PathLike[str], names: tuple[str, ...] = _ALWAYS) -> dict[str, list[str]]:
    """Refuse a folder in which these files cannot be written safely, and return the checksums of an earlier run's."""
    root = _root(folder)
    for place in (root / PUBLIC, root / CONFIDENTIAL):
        nearest = next(path for path in (place, *place.parents) if os.path.lexists(path))
        if not os.path.isdir(nearest) or not os.access(nearest, os.R_OK | os.W_OK | os.X_OK):
            raise InputError(
                f"{nearest} is no folder that you may write in.", Remedy("Choose another with", out_dir=CHOOSE)
            )
    if (root / CONFIDENTIAL).resolve().is_relative_to((root / PUBLIC).resolve()):
        raise InputError(
            f"{root / CONFIDENTIAL} leads into {root / PUBLIC}.", Remedy("Choose another folder with", out_dir=CHOOSE)
        )
    recorded = _read_manifest(root)
    folders = [name for name in (PUBLIC, CONFIDENTIAL, _LAYOUT) if (root / name).is_dir()]
    present = [f"{name}/{file}" for name in folders for file in os.listdir(root / name)]
    own = {name: recorded[name] for name in present if name in recorded and _checksum(root / name) in recorded[name]}
    wanted = {name.casefold() for name in names}
    others = sorted(name for name in present if name not in own)
    if not (root / _LAYOUT).is_dir() and any(name.startswith(f"{_LAYOUT}/") for name in names):
        wanted.add(_LAYOUT)
    tables = [n for n in others if n.startswith(PUBLIC) and n.lower().endswith(".csv")]
    tables += [name for name in others if name.startswith(f"{_LAYOUT}/") and name.lower().endswith(".xlsx")]
    foreign = [name for name in others if name.casefold() in wanted or name in tables]
    if foreign:
        raise InputError(
            f"{root} holds {listed(foreign)}, which protect did not write, or which changed since. It would be "
            "lost, or published without an audit.",
            Remedy("Move it away, or choose another folder with", out_dir=CHOOSE),
        )
    return own


def save_release(
    folder: str | os.PathLike[str],
    public: Mapping[str, bytes],
    confidential: Mapping[str, bytes],
    layout: Mapping[str, bytes] | None = None,
) -> None:
    """Write every file aside first, and remove the old ones before any new one appears. Two runs' files would leak."""
    root = _root(folder)
    files = {f"{CONFIDENTIAL}/{name}": data for name, data in confidential.items()}
    files |= {f"{PUBLIC}/{name}": data for name, data in public.items()}
    files |= {f"{_LAYOUT}/{name}": data for name, data in (layout or {}).items()}
    kept = f"{CONFIDENTIAL}/{KEYED}"
    if kept in files and os.path.lexists(root / kept):
        _check_keys(root / kept, files.pop(kept))
    old = check_folder(folder, tuple(files))
    new = {name: [hashlib.sha256(data).hexdigest()] for name, data in files.items() if name != kept}
    try:
        (root / PUBLIC).mkdir(parents=True, exist_ok=True)
        (root / CONFIDENTIAL).mkdir(mode=0o700, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".disclosure-", dir=root) as aside:
            drafts = {name: Path(aside, str(number)) for number, name in enumerate(files)}
            for name, draft in drafts.items():
                draft.touch(0o600)
                draft.write_bytes(files[name])
            _write_manifest(root, {name: old.get(name, []) + new.get(name, []) for name in old | new})
            for name in old:
                (root / name).unlink()
            for leftover in (*(root / PUBLIC).glob(DRAFT), *(root / _LAYOUT).glob(DRAFT)):  # of a run that was killed
                leftover.unlink()
            with suppress(OSError):
                (root / _LAYOUT).rmdir()
            for name, draft in drafts.items():
                if name.startswith(PUBLIC):
                    _publish(draft, root / name)
                else:
                    draft.replace(root / name)
        _write_manifest(root, new)
    except OSError as error:
        raise InputError(
            f"{root} could not be written: {error.strerror}. Close its files, or choose another folder."
        ) from None


def saved_keys(folder: str | os.PathLike[str]) -> Upload | None:
    """Return the keys that an earlier run drew and saved in this folder."""
    path = _root(folder) / CONFIDENTIAL / KEYED
    return load(path) if os.path.lexists(path) else None


def _check_keys(path: Path, data: bytes) -> None:
    if _checksum(path) != hashlib.sha256(data).hexdigest():
        raise InputError(
            f"{path} holds the keys of an earlier run, and this release has others.",
            Remedy("For the same people, protect that file, with", record_key="record_key"),
            Remedy("Otherwise choose another folder with", out_dir=CHOOSE),
        )


def _publish(draft: Path, path: Path) -> None:
    """Make the file anew. On Windows a temporary folder is its owner's alone, and so is any file moved out of it."""
    data = draft.read_bytes()
    path.parent.mkdir(exist_ok=True)
    draft.unlink()  # it has shown that there is room
    with write_atomically(path, public=True) as stream:
        stream.write(data)


def _root(folder: str | os.PathLike[str]) -> Path:
    if not os.fspath(folder):
        raise InputError("The output folder has no name.", Remedy("Write", out_dir="release"))
    return Path(os.path.expanduser(folder))


def _checksum(path: Path) -> str | None:
    if not path.is_file() or not os.access(path, os.R_OK):
        return None
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _read_manifest(root: Path) -> dict[str, list[str]]:
    if not os.path.lexists(path := root / _MANIFEST):
        return {}
    try:
        manifest = json.loads(path.read_bytes())
        if all(manifest[key] == value for key, value in _FORMAT.items()):
            return {name: list(checksums) for name, checksums in manifest["sha256"].items()}
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        pass
    raise InputError(
        f"{path} is no manifest that this version wrote.", Remedy("Choose another folder with", out_dir=CHOOSE)
    )


def _write_manifest(root: Path, checksums: dict[str, list[str]]) -> None:
    with write_atomically(root / _MANIFEST) as stream:
        stream.write(json.dumps({**_FORMAT, "sha256": checksums}, indent=1).encode() + b"\n")
