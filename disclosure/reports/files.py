"""Writing a file: whole or not at all, and never over an input."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from disclosure.errors import InputError

File = str | os.PathLike[str]

DRAFT = ".disclosure-*.part"


def check_output(file: File, inputs: Iterable[Path] = ()) -> Path:
    """Refuse a file that cannot or must not be written, and return its full path."""
    path = Path(os.path.realpath(os.path.expanduser(file)))
    if not os.path.isdir(path.parent):
        raise InputError(f"{file} cannot be written, as there is no folder {path.parent}. Make it, or choose another.")
    if os.path.exists(path):
        if not path.is_file():
            raise InputError(f"{file} is a folder or a device. Name a file to write.")
        if any(os.path.exists(other) and path.samefile(other) for other in inputs):
            raise InputError(f"{file} is an input of this audit, and would be lost. Choose another name.")
    if not os.access(path.parent, os.W_OK | os.X_OK):
        raise InputError(f"{file} cannot be written, as you may not write in {path.parent}. Choose another folder.")
    return path


@contextmanager
def write_atomically(path: Path, *, public: bool = False) -> Iterator[BinaryIO]:
    """Yield a stream whose bytes replace the file only once they are all written.

    A public file gets the permissions of any new file in its folder, and another is for its owner only. Windows ignores
    the mode, and gives every file the access of the folder in which it is made.
    """
    mode = 0o666 if public else 0o600
    draft = path.with_name(DRAFT.replace("*", secrets.token_hex(8)))
    try:
        try:
            with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(draft, path)
        finally:
            with suppress(FileNotFoundError):
                os.unlink(draft)
    except OSError as error:
        raise InputError(
            f"{path} could not be written: {error.strerror}. Close it if it is open, or choose another place."
        ) from None
