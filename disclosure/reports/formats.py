"""The one place where an extension is matched with the module that writes its format."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from disclosure.auditing import Result
from disclosure.errors import InputError
from disclosure.reports.files import File, check_output, write_atomically

# Each module has `write(result, stream)`, and is imported only when it is used.
FORMATS = {
    ".csv": "disclosure.reports.csv_file",
    ".json": "disclosure.reports.json_file",
}


def check_outputs(files: Sequence[File], inputs: Sequence[Path] = ()) -> list[Path]:
    """Refuse what `save` would refuse, so that no work is done in vain."""
    for file in files:
        if Path(file).suffix.lower() not in FORMATS:
            raise InputError(f"{file} does not name a format. End it in one of: {', '.join(FORMATS)}.")
    return [check_output(file, inputs) for file in files]


def save(result: Result, file: File) -> None:
    (path,) = check_outputs([file], [source.path for source in result.record.inputs if source.path is not None])
    writer = import_module(FORMATS[Path(file).suffix.lower()])
    with write_atomically(path) as stream:
        writer.write(result, stream)
