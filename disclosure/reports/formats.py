"""The one place where an extension is matched with the module that writes its format."""

import io
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from disclosure.errors import InputError
from disclosure.findings import Findings
from disclosure.findings.record import paths_to_keep
from disclosure.reports.files import File, check_output, write_atomically

# Each module has `write(result, stream)`, and is imported only when it is used.
FORMATS = {
    ".csv": "disclosure.reports.csv_file",
    ".json": "disclosure.reports.json_file",
    ".html": "disclosure.reports.html_file",
    ".xlsx": "disclosure.reports.workbook.book",
    ".jj": "disclosure.reports.jj_file",
}


def check_outputs(files: Sequence[File], inputs: Sequence[Path] = ()) -> list[Path]:
    """Refuse what `save` would refuse, so that no work is done in vain."""
    for file in files:
        if Path(file).suffix.lower() not in FORMATS:
            raise InputError(f"{file} does not name a format. End it in one of: {', '.join(FORMATS)}.")
    return [check_output(file, inputs) for file in files]


def as_bytes(result: Findings, extension: str) -> bytes:
    """Return what `save` would write to a file with this extension, without touching the disk."""
    module = FORMATS.get(f".{extension.lower().removeprefix('.')}")
    if module is None:
        raise InputError(f"There is no format {extension}. The formats are: {', '.join(FORMATS)}.")
    stream = io.BytesIO()
    import_module(module).write(result, stream)
    return stream.getvalue()


def save(result: Findings, file: File) -> None:
    (path,) = check_outputs([file], paths_to_keep(result.record.inputs, file))
    writer = import_module(FORMATS[Path(file).suffix.lower()])
    with write_atomically(path) as stream:
        writer.write(result, stream)
