"""Each table of a published grid as a sheet."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from disclosure.errors import CHOOSE, Note, Remedy
from disclosure.phrases import quoted
from disclosure.readers.grids.options import Options
from disclosure.readers.layouts.extent import find_table, without_unnamed
from disclosure.readers.layouts.sheet import Heading, Sheet, Text, head_of
from disclosure.readers.layouts.two_way import as_two_way, made_up
from disclosure.readers.pages.blocks import blocks
from disclosure.readers.pages.heads import header_of, with_heads
from disclosure.readers.pages.labels import Signs, indents_in, plain_labels, plain_texts
from disclosure.readers.pages.omitted import leave_out
from disclosure.readers.pages.page import NUMBER, TABLE_TITLE, WORD, YEAR, Page
from disclosure.readers.pages.parts import Parts, continues, find_parts
from disclosure.readers.text.columns import Column
from disclosure.tables.account import Caution, Line, Role
from disclosure.tables.arrays import Integers


def find_tables(page: Page, options: Options) -> list[Sheet]:
    if options.records or not page.numeric.any():
        return [find_table(page.grid, options)]
    runs: list[list[Parts]] = []
    for block in _from_header(blocks(page), page, options.header):
        parts = find_parts(block, replace(options, header=None) if runs else options)
        if runs and continues(runs[-1][-1], parts):
            runs[-1].append(parts)
        else:
            runs.append([parts])
    names = [f"{page.grid.name}, table {i}" for i in range(1, len(runs) + 1)] if len(runs) > 1 else [page.grid.name]
    kept = [(name, run) for name, run in zip(names, runs, strict=True) if not leave_out(name, options)]
    sheets = [_as_sheet(name, page, run, options) for name, run in kept]
    if not sheets:
        return []
    # The first title and the last footers often serve the whole page.
    around = (*sheets[0].texts, *sheets[-1].texts)
    return [
        replace(sheet, title=sheet.title or sheets[0].title, texts=tuple(dict.fromkeys((*sheet.texts, *around))))
        for sheet in sheets
    ]


def _from_header(found: list[Page], page: Page, header: int | None) -> list[Page]:
    """Where the user names the header's row, whatever lies above it is a title."""
    if header is None or len(found) == 1 or header in found[0].grid.rows:
        return found
    return [page]


def _as_sheet(name: str, whole: Page, run: list[Parts], options: Options) -> Sheet:
    parts = _joined(whole, run)
    page, grid = parts.page, parts.page.grid
    rows = grid.rows[parts.entries]
    texts = tuple(text for one in run for text in texts_of(one.page, [*range(one.header.first), *one.footers]))
    signs = Signs(options.spelled, any(one.text.startswith("*") for one in texts))
    labelling = np.flatnonzero(~parts.figures).tolist()
    indented = indents_in(page, np.concatenate([parts.entries, parts.headings]), labelling)
    side = indented[0] if indented else next(iter(labelling), page.corner)
    first, last = parts.entries[0], parts.entries[-1]
    entries = slice(first, last + 1) if last - first + 1 == len(rows) else parts.entries  # a slice copies nothing
    body = [column.take(entries) for column in grid.columns]
    led = labelling.index(side) if indented else None
    under = np.searchsorted(parts.headings, parts.entries)
    for i, column in zip(labelling, plain_labels([body[i] for i in labelling], signs, led, under), strict=True):
        body[i] = column
    header = header_of(parts, signs)
    columns = with_heads(parts, body, header)
    indents = indented[1] if indented else np.zeros(len(rows) + len(parts.headings), dtype=np.int64)
    bold = grid.cues.bold.get(grid.positions[side], np.zeros(grid.rows[-1], dtype=bool))
    titles = [row for row in range(parts.header.first) if row not in parts.headings[:1]]
    sheet = Sheet(
        name,
        tuple(columns.values()),
        rows,
        grid.notes,
        grid.decimal,
        account=_account(name, run, parts),
        title=_title(page, titles),
        above=tuple(page.text(row) for row in titles),
        below=tuple(run[-1].page.text(row) for row in run[-1].footers),
        context=_context(page, titles),
        indents=indents[: len(rows)] if indented else None,
        indented=grid.positions[side] if indented else 0,
        bold=bold[rows - 1] if 0 < bold[rows - 1].sum() < len(rows) else None,
        headings=tuple(
            Heading(int(grid.rows[row]), _plain(page.text(row)), int(indent), bool(bold[grid.rows[row] - 1]))
            for row, indent in zip(parts.headings, indents[len(rows) :], strict=True)
        ),
        missing=grid.missing,
        texts=texts,
        warnings=tuple(caution for one in run for caution in _figures_among_text(one, options)),
    )
    return _laid_out(sheet, parts, columns, header, options)


def _joined(whole: Page, run: list[Parts]) -> Parts:
    """Make one table of blocks under one header. The title of each block becomes a heading."""
    first = run[0]
    if len(run) == 1:
        return first
    columns = [whole.grid.positions.index(position) for position in first.page.grid.positions]
    start = np.searchsorted(whole.grid.rows, first.page.grid.rows[0])
    stop = np.searchsorted(whole.grid.rows, run[-1].page.grid.rows[-1], side="right")
    page = whole.cut(slice(start, stop), columns)

    def located(own: Iterable[Integers]) -> Integers:
        rows = np.concatenate([one.page.grid.rows[rows] for one, rows in zip(run, own, strict=True)])
        return np.searchsorted(page.grid.rows, rows)

    titled = any(one.header.first for one in run[1:])
    headings = [
        np.append(one.header.first - 1, one.headings) if titled and one.header.first else one.headings for one in run
    ]
    return replace(first, page=page, entries=located(one.entries for one in run), headings=located(headings))


def _figures_among_text(parts: Parts, options: Options) -> Iterator[Caution]:
    """Rows of figures that were taken for titles or footers may be a table that was not recognised."""
    page = parts.page
    rows = np.array([*range(parts.header.first if options.header is None else 0), *parts.footers], dtype=np.int64)
    numbers = (page.kinds[rows, 1:] == NUMBER).sum(axis=1)
    if numbers.sum() > 1:
        place = f"{page.grid.name}, {row_spans(page.grid.rows[rows[numbers > 0]].tolist())}"
        ways = Remedy("If they are a table, give it a header"), Remedy("If not, delete them, or give", header=CHOOSE)
        text = Note(f"{place}: these figures lie outside the table, and were not audited.", *ways)
        yield Caution("figures outside the table", text, False)


def _laid_out(
    sheet: Sheet, parts: Parts, columns: dict[int, Column], header: list[list[str]], options: Options
) -> Sheet:
    """Return the sheet as a two-way table if it is one. Labels that follow the figures are then put before them."""
    kinds = parts.page.kinds[parts.entries[:100]]
    order = list(columns)
    labelling = [i for i in order if not parts.figures[i] and (kinds[:, i] == WORD).any()]
    if len(labelling) == 1 and labelling[0] > 1 and (kinds[:, 0] > YEAR).any() and not _is_code(sheet):
        order = labelling + [i for i in order if i not in labelling]
    ordered = replace(sheet, columns=tuple(columns[i] for i in order))
    two_way = as_two_way(ordered, [[row[i] for i in order] for row in header], options)
    return two_way or without_unnamed(_with_named_side(sheet, parts), parts.page.grid.delimited)


def _with_named_side(sheet: Sheet, parts: Parts) -> Sheet:
    """One heading often serves several columns of labels, such as a group and its members."""
    figures = set(itertools.compress(parts.page.grid.positions, parts.figures))
    columns = list(sheet.columns)
    side = next((i for i, column in enumerate(columns) if column.name and head_of(column).position in figures), 0)
    for i, column in enumerate(columns[:side]):
        if any(other.name for other in columns[:i]) and not column.name and not column.rows_with([""]).all():
            columns[i] = replace(column, name=made_up("row", i), named=False)
    return replace(sheet, columns=tuple(columns))


def _is_code(sheet: Sheet) -> bool:
    return bool(re.search(r"code|(\b|_)(id|no|fips)\b|^$", sheet.names[0], re.IGNORECASE))


def _plain(text: str) -> str:
    return plain_texts([text], Signs(), led=True).get(text, text).removesuffix(":")


def _title(page: Page, rows: Sequence[int]) -> str:
    """Return the line that numbers the table, or else the first, with the lines that complete a bare number."""
    lines = [page.text(row) for row in rows]
    start = next((i for i in reversed(range(len(lines))) if TABLE_TITLE.match(lines[i])), 0)
    named = dict(_context(page, rows))
    if "Dataset" in named:
        return named["Dataset"]
    bare = bool(lines) and TABLE_TITLE.match(lines[start]) and len(lines[start]) < 24
    return ", ".join(map(_plain, lines[start : start + (3 if bare else 1)]))


def _context(page: Page, rows: Sequence[int]) -> tuple[tuple[str, str], ...]:
    pairs = ([cell for cell in page.grid.row(row) if cell] for row in rows if page.filled[row] == 2)
    return tuple((name.removesuffix(":").rstrip(), value) for name, value in pairs)


def texts_of(page: Page, rows: Iterable[int]) -> list[Text]:
    return [Text(f"{page.grid.name}, row {page.grid.rows[row]}", page.text(row)) for row in rows]


def _account(name: str, run: list[Parts], joined: Parts) -> tuple[Line, ...]:
    """Say which rows are no entries, unless that is only a plain header."""
    roles: dict[str, list[int]] = {role: [] for role in ("title", "header", "units", "series numbers", "footer")}
    headings = joined.page.grid.rows[joined.headings].tolist()
    for parts in run:
        header, numbers = parts.header, parts.page.grid.rows
        names = [] if parts.row_names is None else [parts.row_names]
        heads = [*header.headings, *names]
        own: list[Iterable[int]] = [range(header.first), heads, header.units, header.series, parts.footers]
        for role, rows in zip(roles, own, strict=True):
            roles[role] += numbers[list(rows)].tolist()
    roles["title"] = sorted(set(roles["title"]) - set(headings))
    roles["headings"] = headings
    taken = {role: rows for role, rows in roles.items() if rows}
    if list(taken) == ["header"] and len(taken["header"]) == 1:
        return ()
    starts = {"title": (run[0].page, 0), "headings": (joined.page, int(joined.headings[:1].sum()))}
    for parts in reversed(run):
        if len(parts.footers):
            starts["footer"] = (parts.page, int(parts.footers[0]))
    said = []
    for role, rows in taken.items():
        start = f" (from {quoted(starts[role][0].text(starts[role][1]), 40)})" if role in starts else ""
        said.append(f"{role} in {row_spans(rows)}{start}")
    every = tuple(sorted(set(itertools.chain(*taken.values()))))
    return (Line(name, Role.TEXT, f"{name}: {'; '.join(said)}.", rows=every),)


def row_spans(rows: Sequence[int]) -> str:
    """Return a text such as `rows 1 to 3, 7`."""
    runs = [[row for _, row in run] for _, run in itertools.groupby(enumerate(rows), lambda pair: pair[1] - pair[0])]
    spans = [str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    more = f" and {sum(map(len, runs[6:])):,} more" if len(runs) > 6 else ""
    return f"{'row' if len(rows) == 1 else 'rows'} {', '.join(spans[:6])}{more}"
