"""Which self-describing format a file is in, from its name and its first bytes."""

import os
import re
import zlib
from contextlib import suppress
from pathlib import Path

from disclosure.readers.grids.companions import Companions, is_companion
from disclosure.readers.grids.sources import Upload, suffix

_HEAD = 2**14
_JJ = re.compile(r"0\s*\n\s*\d+\s*\n\s*\d+( +[-+.\w]+){7,8} *\r?\n")
_PX = re.compile(r'(CHARSET|AXIS-VERSION|CODEPAGE|LANGUAGE|CREATION-DATE|DECIMALS|MATRIX) ?= ?("[^"\n]*"|\d+);')
_JSON = re.compile(r'\{\s*"[^"\n]*"\s*:')
EUROSTAT = re.compile(r"\w+(,\w+)*\\\w+ ?\t")
_SDMX = re.compile(r"^(?=[^\n]*\bOBS_VALUE\b)[^\n]*\b(DATAFLOW|STRUCTURE(_ID)?)\b", re.IGNORECASE | re.MULTILINE)


def described_format(source: object) -> str | None:
    """Return `JJ`, `PX`, `JSON-stat`, `SDMX-CSV` or `tau-Argus`, for a file that is audited as published.

    `tau-Argus` is a .tab file or one that goes with it. Only the first bytes are read, and nothing is raised.
    """
    if not isinstance(source, str | os.PathLike | Upload):
        return None
    file = _start_of(source)
    tests = {"JJ": is_jj, "PX": is_px, "JSON-stat": is_jsonstat, "SDMX-CSV": is_sdmx}
    if found := next((name for name, matches in tests.items() if matches(file)), None):
        return found
    return "tau-Argus" if is_companion(file) or (suffix(file) == ".tab" and not _has_tabs(file)) else None


def is_jj(file: Upload) -> bool:
    return suffix(file) == ".jj" or bool(_JJ.match(_head(file)))


def is_px(file: Upload) -> bool:
    return suffix(file) == ".px" or bool(_PX.match(_head(file)))


def is_jsonstat(file: Upload) -> bool:
    return suffix(file) in (".json", ".jsonstat") or bool(_JSON.match(_head(file)))


def is_sdmx(file: Upload) -> bool:
    return bool(_SDMX.search(_head(file)))


def is_eurostat(file: Upload) -> bool:
    return bool(EUROSTAT.match(_head(file)))


def is_tab(file: Upload, companions: Companions, *, alone: bool) -> bool:
    """Other programs give the extension .tab to tab-separated text, which has no .rda."""
    if suffix(file) != ".tab":
        return alone and (companions.metadata is not None or any(suffix(one) == ".rda" for one in companions.given))
    return not _has_tabs(file) or bool(companions.metadata or companions.of_table(file, ".rda", alone=alone))


def _has_tabs(file: Upload) -> bool:
    return "\t" in _head(file)


def _head(file: Upload) -> str:
    """Every signature is ASCII, so this serves for any encoding."""
    return file.data[:_HEAD].replace(b"\0", b"").decode("ascii", errors="ignore").lstrip()


def _start_of(source: str | os.PathLike[str] | Upload) -> Upload:
    if isinstance(source, Upload):
        name, data = source.name, source.data[:_HEAD]
    else:
        name, data = Path(source).name, b""
        # A pipe can be read only once.
        if os.path.isfile(path := os.path.expanduser(source)):
            with suppress(OSError), open(path, "rb") as stream:
                data = stream.read(_HEAD)
    with suppress(zlib.error):
        data = zlib.decompressobj(31).decompress(data, _HEAD) or data
    return Upload(name, data)
