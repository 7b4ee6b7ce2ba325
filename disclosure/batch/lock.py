"""One batch at a time in a folder. The lock is the operating system's, so it ends with its process."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from disclosure.errors import CHOOSE, InputError, Remedy

LOCK = ".disclosure.lock"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    path = folder / LOCK
    handle = _take(path)
    try:
        yield
    finally:
        # Windows removes no open file. Elsewhere the file must go while it is locked, or it might be the next batch's.
        if sys.platform == "win32":
            os.close(handle)
        with suppress(OSError):
            path.unlink()
        if sys.platform != "win32":
            os.close(handle)


def _take(path: Path) -> int:
    while True:
        try:
            handle = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
        except OSError as error:
            raise InputError(
                f"{path} cannot be written: {error.strerror}.", Remedy("Choose another", out_dir=CHOOSE)
            ) from None
        if _is_held(handle):
            os.close(handle)
            raise InputError(
                f"Another batch is at work in {path.parent}.",
                Remedy("Wait until it ends, or choose another", out_dir=CHOOSE),
            )
        # A batch that ended just now may have removed the file that was opened.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(handle), path.stat()):
                return handle
        os.close(handle)


def _is_held(handle: int) -> bool:
    """Lock the file, unless another holds it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return True
    except OSError:
        pass  # some network file systems have no locks, and a batch must still run there
    return False
