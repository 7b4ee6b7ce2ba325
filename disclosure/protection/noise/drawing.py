"""Keys for records that have none. They are kept beside a copy of the records, which can be given next time."""

import io
import secrets
from dataclasses import replace

import numpy as np

from disclosure.errors import CHOOSE, InputError, Remedy
from disclosure.phrases import quoted
from disclosure.protection.folder import KEYED
from disclosure.protection.noise.records import Records, without_keys
from disclosure.readers import Upload
from disclosure.readers.formats.dispatch import Source, read_printed
from disclosure.readers.grids.options import Options
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.sheet import Sheet
from disclosure.readers.text.columns import Column, as_text, folded
from disclosure.reports.wording import inert
from disclosure.settings import Settings
from disclosure.tables.arrays import Reals
from disclosure.tables.ptable import PTable

KEY = "record_key"
_USUAL_NAMES = ("record key", "recordkey", "rkey", "rkeys", "ons record key")
_PARTS = 10**8  # of a drawn fraction


def with_keys(source: Source, settings: Settings, ptable: PTable, saved: Upload | None) -> tuple[bytes, Records]:
    """Return the keyed copy of every record of the source, as a file and as read. `saved` is an earlier run's."""
    printed = read_printed(source, Options.of(settings, variables=None, where=()))
    columns = _columns(printed, settings.decimal)
    if saved is None:
        keys = _drawn(len(columns[0]), ptable)
    else:
        earlier = without_keys(saved, KEY, Options(records=True)).keys
        assert earlier is not None
        keys = earlier[2:]
    file = _written(columns, keys) if len(keys) == len(columns[0]) else None
    if file is None or (saved is not None and file != saved.data):
        raise InputError(
            f"The folder holds the keys of an earlier run, in {KEYED}, and its records are not those of "
            f"{printed.name}. A record with two keys would get two noises, which give its count away.",
            Remedy("Add any new records to that file with random keys, and protect it with", record_key=KEY),
            Remedy("For other people altogether, choose another folder with", out_dir=CHOOSE),
        )
    rows = np.arange(2, len(keys) + 2)
    return file, Records(Sheet(printed.name, tuple(columns), rows), np.concatenate([[np.nan, np.nan], keys]))


def settings_for_copy(settings: Settings, records: Records) -> Settings:
    """The copy has one row an entry, under its final names, and any counts in its last column."""
    assert isinstance(records.source, Sheet)
    count = None if settings.records else records.source.names[-1]
    return replace(settings, count=count, wide=None, names=None, decimal=None)


def _columns(printed: Printed, decimal: str | None) -> list[Column]:
    for column in (*printed.labels, *printed.others):
        if folded(column.name) in _USUAL_NAMES:
            raise InputError(
                f"{printed.name} has a column {quoted(column.name)}, and a record must keep its key.",
                Remedy("Add", record_key=column.name),
                Remedy("or rename the column if it holds no keys"),
            )
    columns = [*printed.labels, *printed.others]
    if printed.values is not None:
        numbers, _ = printed.numbers(printed.values, decimal, whole=True)
        counts = Column.of("", (str(int(number or 0)) for number in numbers))
        taken = any(folded(column.name) == "count" for column in columns)
        columns.append(
            Column("count of people" if taken else "count", counts.codes[printed.values.codes], counts.labels)
        )
    # The copy has no place for a hierarchy that the source states, so its subtotals would be counted twice.
    subtotals = np.zeros(len(printed), dtype=bool)
    for column in printed.labels:
        trees = printed.hierarchies.get(column.name, ())
        subtotals |= column.rows_with(code for tree in trees for code, below in tree.items() if below)
    return [column.take(~subtotals) for column in columns] if subtotals.any() else columns


def _drawn(count: int, ptable: PTable) -> Reals:
    """Draw from the system's secure source. Taking 64 bits modulo so few parts leaves a bias below 10^-11."""
    bits = np.frombuffer(secrets.token_bytes(8 * count), dtype=np.uint64)
    return bits % np.uint64(_PARTS) / _PARTS if ptable.fractional else (bits % np.uint64(ptable.modulus)).astype(float)


def _text(label: object) -> str:
    """Spell a label as the public files do, so that no spreadsheet runs it."""
    return inert(as_text(label)).encode(errors="replace").decode()


def _written(columns: list[Column], keys: Reals) -> bytes:
    import pyarrow as pa
    from pyarrow import csv as arrow

    texts = [list(map(_text, column.labels)) for column in columns]
    arrays = [pa.DictionaryArray.from_arrays(c.codes, own) for c, own in zip(columns, texts, strict=True)]
    stream = io.BytesIO()
    arrow.write_csv(
        pa.table([*arrays, pa.array(keys)], names=[*(_text(column.name) for column in columns), KEY]), stream
    )
    return stream.getvalue()
