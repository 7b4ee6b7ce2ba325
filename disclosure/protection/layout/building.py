"""Building each file again with some figures changed, and reading what was built."""

import gzip
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import PurePath
from typing import Any

from disclosure.errors import CheckError, Choose, InputError, Note, Remedy
from disclosure.phrases import counted, listed
from disclosure.protection.layout.examining import Examined, Secrets, examine, is_text
from disclosure.protection.layout.flags import move_marks_to_flags
from disclosure.protection.layout.pages import MOST_CELLS, Page, Spelling, open_pages
from disclosure.protection.layout.placing import Placed, placed_in
from disclosure.protection.layout.workbook import build_workbook
from disclosure.readers import Upload, read_publication
from disclosure.readers.grids.backing import Cell
from disclosure.readers.grids.options import Options
from disclosure.readers.layouts.kinds import count_and_ratio
from disclosure.readers.pages.page import YEAR, kind_of
from disclosure.readers.text.columns import as_text
from disclosure.settings import Settings
from disclosure.settings.values import several
from disclosure.tables.account import Role
from disclosure.tables.publication import Kind, Publication


@dataclass(frozen=True)
class Number:
    value: Decimal
    places: int


@dataclass(frozen=True, eq=False)
class Changes:
    """What takes the place of some figures and ratios of a publication: a mark, or another number."""

    figures: Mapping[int, str | Number]
    ratios: Mapping[int, str | Number]
    mark: str
    notes: tuple[str, ...]  # for the reader of each page that changes
    threshold: int
    secrets: Collection[float]
    vouched: Any = None


@dataclass(eq=False)
class Layouts:
    files: dict[str, bytes] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    sources: list[Upload] = field(default_factory=list)  # those that were built again
    figures: set[int] = field(default_factory=set)  # that some cell of the new bytes shows as a number
    ratios: set[int] = field(default_factory=set)


def lay_out(files: Sequence[Upload], publication: Publication, settings: Settings, changes: Changes) -> Layouts:
    """Return the files that are grids, each as it would be with these changes and with nothing unexamined."""
    layouts = Layouts()
    options = Options.of(settings, published=True)
    for file in files:
        placed = placed_in(file, files, publication)
        name = _new_name(file)
        if placed is None:
            continue
        if name.casefold() in map(str.casefold, layouts.files):
            raise InputError(f"Two files would be written as {name}. Rename one of them.")
        pages, text = open_pages(file, options)
        if sum(len(page.cells) for page in pages) > MOST_CELLS:
            layouts.notes.append(f"{file.name} has over {MOST_CELLS:,} cells, so its layout is not written again.")
            continue
        found = Examined(sheets=[str(page.name) for page in pages if page.name not in placed and not is_text(page)])
        pages = [page for page in pages if page.name not in found.sheets]
        for page in pages:
            _prepare(page, placed.get(page.name, Placed()), publication, changes, options, found)
        data = build_workbook(file, pages) if text is None else text.written(pages[0].cells, pages[0].notes)
        _read_back(Upload(name, data), pages, placed, changes.mark, options, layouts)
        layouts.files[name] = gzip.compress(data, mtime=0) if name.lower().endswith(".gz") else data
        layouts.sources.append(file)
        layouts.notes += _notes(file, name, found)
    return layouts


def read_again(layouts: Layouts, others: Sequence[Any], settings: Settings) -> Publication:
    """Read the new files as `audit` would. Sheets that were not audited are gone, so all are read."""
    built = [Upload(name, data) for name, data in layouts.files.items()]
    ignore = list(Options.of(settings).ignore) or None  # tables that were left out are gone from what was built
    return read_publication([*built, *others], replace(settings, sheet=None, known=None, ignore=ignore))


def _new_name(file: Upload) -> str:
    name = re.split(r"[\\/]", file.name)[-1].lstrip(".") or "table"
    return PurePath(name.removesuffix(".gz")).stem + ".xlsx" if file.data.startswith((b"PK", b"\xd0\xcf")) else name


def _prepare(
    page: Page, placed: Placed, publication: Publication, changes: Changes, options: Options, found: Examined
) -> None:
    before = dict(page.cells)
    vouched = {str(place).strip().casefold() for place in several(changes.vouched or ())}
    harmless = _from_rounded(placed, publication, changes)
    secrets = Secrets(changes.mark, changes.threshold, changes.secrets, vouched, options.ignore, harmless)
    examine(page, placed, publication, secrets, found)
    page.figures = {*placed.figures, *placed.ratios}
    spelling = Spelling.of(page, options.decimal)
    for cell in page.figures:
        figure, ratio = (
            own.get(at.get(cell, -1))
            for own, at in ((changes.figures, placed.figures), (changes.ratios, placed.ratios))
        )
        old = before.get(cell, "")
        if cell in placed.figures and _only_flagged(old, placed.figures[cell], publication, options):
            figure = changes.mark
        unread = cell not in placed.ratios and isinstance(old, str) and _has_share(old, options)
        if figure is None and ratio is None and not unread:
            continue
        if cell in placed.figures and isinstance(old, str) and count_and_ratio(as_text(old)):
            page.cells[cell] = _both(as_text(old), figure, ratio, spelling, cell in placed.ratios)
        else:
            percent = "%" in getattr(page.backing.styles.get(cell), "number_format", "")
            page.cells[cell] = _value(old, figure or ratio or "", spelling, percent)
        if page.cells[cell] == changes.mark:
            page.replaced.add(cell)
    move_marks_to_flags(page, before, changes.mark)
    page.replaced.update(at for at, figure in placed.figures.items() if publication.kinds[figure] == Kind.HIDDEN)
    # A footer would break the scripts that read a plain list of figures.
    plain = page.name is None and all(not one.above and not one.below for one in placed.tables.values())
    if page.cells != before and not (plain and len({column for _, column in placed.figures}) == 1):
        page.notes = tuple(note for note in changes.notes if note not in before.values())


def _only_flagged(value: Any, figure: int, publication: Publication, options: Options) -> bool:
    """Tell whether a cell still holds the number that a flag hides. A zero only fills the place."""
    if publication.kinds[figure] != Kind.HIDDEN:
        return False
    text = as_text(value)
    if text == publication.printed(figure) or text in options.marks or count_and_ratio(text):
        return False
    return kind_of(text) >= YEAR and bool(re.search("[1-9]", text))


def _has_share(text: str, options: Options) -> bool:
    both = count_and_ratio(as_text(text))
    return both is not None and any(map(str.isdigit, both[1])) and not any("(%)" in name for name in options.ignore)


def _value(old: Any, new: str | Number, spelling: Spelling, percent: bool) -> Any:
    if isinstance(new, str):
        return new
    if isinstance(old, str) and (old or not spelling.typed):
        return spelling.written(old, new.value, new.places)
    return float(new.value / (100 if percent else 1))


def _both(
    old: str, figure: str | Number | None, ratio: str | Number | None, spelling: Spelling, has_ratio: bool
) -> str:
    """Change a cell such as `120 (60.0%)`. A percentage that is hidden, or was not audited, is left out."""
    count, share = count_and_ratio(old) or (old, "")
    if isinstance(figure, str):
        return figure
    count_text = count if figure is None else _value(count, figure, spelling, False)
    if isinstance(ratio, str) or not has_ratio:
        return str(count_text)
    share_text = share if ratio is None else _value(share, ratio, spelling, False)
    return f"{count_text} ({share_text})" if old.startswith(count) else f"{share_text} ({count_text})"


def _from_rounded(placed: Placed, publication: Publication, changes: Changes) -> set[Cell]:
    """Return the percentages that only repeat rounded figures, unless something in their table changes."""
    if not (publication.kinds == Kind.ROUNDED).any() or any(one in changes.figures for one in placed.figures.values()):
        return set()
    found: set[Cell] = set()
    for name, layout in placed.tables.items():
        lines = [line for line in publication.release.account if line.table == name]
        ratios = {column for line in lines if line.role is Role.RATIO for column in line.columns}
        missed = {row for line in lines if line.role is Role.UNUSED for row in line.rows}
        columns = [strip.position for strip in layout.strips if strip.name in ratios and not strip.labelling]
        found.update((row, column) for row in layout.rows.tolist() if row not in missed for column in columns)
    return found


def _read_back(
    file: Upload, pages: list[Page], placed: dict[str | None, Placed], mark: str, options: Options, layouts: Layouts
) -> None:
    """The bytes must hold what was meant and no more. Note each figure and ratio that they still show."""
    again = open_pages(file, options)[0]
    for page, read in zip(pages, again, strict=True):
        meant, found = ({at: as_text(value).split() for at, value in one.cells.items()} for one in (page, read))
        notes = [note.split() for note in page.notes]
        strange = [at for at, words in found.items() if words and words != meant.get(at) and words not in notes]
        lost = [at for at in page.figures if found.get(at, []) != meant.get(at, [])]
        if strange or lost:
            raise CheckError(
                f"{file.name} does not read back as it was written, at {page.place([*strange, *lost][0])}."
            )
        own = placed.get(page.name, Placed())
        read.figures = page.figures
        layouts.figures.update(figure for at, figure in own.figures.items() if not _hides(read, at, mark))
        for at, ratio in own.ratios.items():
            text = as_text(read.cells.get(at))
            if not _hides(read, at, mark) and (at not in own.figures or count_and_ratio(text)):
                layouts.ratios.add(ratio)


def _hides(page: Page, cell: Cell, mark: str) -> bool:
    text, flag = as_text(page.cells.get(cell)), (cell[0], cell[1] + 1)
    return text == mark or (text in ("", "0") and page.cells.get(flag) == mark and flag not in page.figures)


def _notes(file: Upload, name: str, found: Examined) -> Iterator[str]:
    way = Remedy("To keep a cell that you have checked, add", vouch=Choose("CELL"))
    if found.sheets:
        yield f"Left out of {name}, as hidden or not audited: the sheets {listed(found.sheets, 12)}."
    if found.emptied:
        what = counted(len(found.emptied), "cell")
        yield Note(f"Emptied in {name}, as hidden or not audited: {what}, {listed(found.emptied)}.", way)
    if found.reworded:
        yield Note(f"In {name}, a number that may be a hidden figure was replaced in {listed(found.reworded)}.", way)
    if found.passed:
        yield f"Read before publishing {name}: no audit covers the numbers in the text of {listed(found.passed, 30)}."
    if file.data.startswith(b"\xd0\xcf"):
        yield f"The formatting of {file.name} cannot be read. To keep it, save the file as XLSX."
