"""Files on disk or in memory: their bytes, unpacked and within the limits, and their text."""

import codecs
import gzip
import io
import os
import re
import zlib
from dataclasses import dataclass, field, replace
from pathlib import Path

from disclosure.errors import CHOOSE, InputError, Note, Remedy
from disclosure.phrases import quoted

MAX_FILE_BYTES = 2**30
MAX_UNPACKED_BYTES = 2**30

# UTF-32 comes first because its mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}


@dataclass(frozen=True)
class Upload:
    """A file held in memory."""

    name: str
    data: bytes = field(repr=False)
    folder: Path | None = None  # set for a file from disk, beside which others may be looked for

    def __str__(self) -> str:
        return self.name


File = str | os.PathLike[str] | Upload


def load(source: File) -> Upload:
    """Return the file's name and bytes, unpacked if it is gzip."""
    file = source if isinstance(source, Upload) else from_disk(os.fspath(source))
    _check_size(file.name, len(file.data))
    if file.data.startswith(b"\x1f\x8b"):
        file = replace(file, data=_gunzip(file))
    if not file.data or file.data.isspace():
        raise InputError(f"{file.name} is empty. Save or export the table again.")
    return file


def suffix(file: Upload) -> str:
    """Return the extension in lower case, ignoring `.gz`."""
    return os.path.splitext(file.name.lower().removesuffix(".gz"))[1]


def check_unpacked(name: str, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES:,} bytes. Split the table.")


def decode(file: Upload, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """Return the text, with Unix line ends, and a note on its encoding unless that is plain UTF-8."""
    chosen = encoding or declared_encoding(file.data)
    notes: tuple[str, ...] = (f"The text was read as {chosen}.",) if chosen else ()
    try:
        text = file.data.decode(chosen or "utf-8")
    except UnicodeDecodeError as error:
        if chosen or not _looks_western(file.data):
            line = file.data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"the byte 0x{file.data[error.start]:02X} is not {chosen or 'UTF-8'} text.",
                Remedy("Name the encoding with", "(such as cp1250, cp1251 or shift_jis)", encoding=CHOOSE),
                Remedy("or save the file as UTF-8"),
                place=f"{file.name}, line {line}",
            ) from None
        text = file.data.decode("cp1252")
        way = Remedy("If letters look wrong, give", encoding=CHOOSE)
        notes = (Note("The text is not UTF-8, and was read as Windows-1252.", way),)
    except (LookupError, ValueError):
        raise InputError(f"There is no encoding {quoted(chosen)}. Try utf-8, utf-16 or cp1252.") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            "a NUL byte shows that this is not text. Save the table as CSV.", place=f"{file.name}, line {line}"
        )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.removeprefix("\ufeff").removesuffix("\x1a"), notes


def from_disk(path: str) -> Upload:
    try:
        with Path(path).expanduser().open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            _check_size(path, size)
            # A pipe has no size to check beforehand.
            data = stream.read() if size else stream.read(MAX_FILE_BYTES + 1)
        return Upload(Path(path).name, data, Path(path).expanduser().parent)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Name a file that you may open.") from None


def _check_size(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{name} is larger than the limit of {MAX_FILE_BYTES:,} bytes. Split the table.")


def _gunzip(file: Upload) -> bytes:
    unpacked = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(file.data)) as stream:
            while piece := stream.read(2**22):
                check_unpacked(file.name, unpacked.tell() + len(piece))
                unpacked.write(piece)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{file.name} is a damaged or incomplete gzip file. Copy or pack it again.") from None
    return unpacked.getvalue()


def declared_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # In UTF-16 without a mark, every other byte of ordinary text is zero.
    even, odd = data[:200:2], data[1:200:2]
    if 2 * odd.count(0) > len(odd) and 0 not in even:
        return "UTF-16-LE"
    if 2 * even.count(0) > len(even) and 0 not in odd:
        return "UTF-16-BE"
    return None


def _looks_western(data: bytes) -> bool:
    """Windows-1252 text has no undefined byte or florin sign, and its accents make no long runs and no UTF-8."""
    return not re.search(rb"[\x81\x83\x8d\x8f\x90\x9d]|[\x80-\xff]{4}|\xc3[\xa1-\xbc]|\xe2\x80[\x90-\xa6]", data)
