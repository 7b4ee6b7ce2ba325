"""The layout of a true table that a person laid out, whichever way has protected it.

The file is read as if it were published, which finds the cell of every figure and the formula of every percentage. A
cell then shows what the audited release prints for it, or a mark. A percentage is worked out from those alone. So the
layout follows from the release, and tells nothing more.
"""

import math
import os
from collections.abc import Iterator
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal

import numpy as np

from disclosure.errors import CheckError, InputError
from disclosure.protection.draft import Draft, first_draft
from disclosure.protection.layout.building import Changes, Layouts, Number, lay_out, read_again
from disclosure.protection.layout.bulletin import bulletin
from disclosure.protection.layout.drafts import mark_note
from disclosure.protection.public_files import PublicFiles
from disclosure.protection.request import Request
from disclosure.readers import Upload, described_format, read_publication
from disclosure.readers.formats.dispatch import read_grid
from disclosure.readers.grids.options import Options
from disclosure.readers.grids.sources import load
from disclosure.readers.grids.workbooks import is_workbook
from disclosure.readers.layouts.extent import find_table
from disclosure.readers.text.columns import as_text, folded
from disclosure.settings import Settings, Topic
from disclosure.tables.arrays import Integers
from disclosure.tables.nodes import locate
from disclosure.tables.publication import Kind, Publication
from disclosure.tables.variables import Variable, shown_nodes, shown_variables

_LARGEST_FILE = 20_000_000
# These shape the confidential table, and say nothing of how its file is laid out.
_NOT_OF_THE_FILE = ("variables", "groupings", "overlap")


def lay_out_release(request: Request, draft: Draft, files: PublicFiles, *, by_margins: bool) -> Layouts:
    """A file that cannot be built again takes nothing from the release, and the notes say why."""
    if request.settings.records:
        return bulletin(files)
    file = _laid_out_by_a_person(request)
    if file is None:
        return Layouts()
    try:
        # The totals of exact margins are plain sums of what is printed.
        return _rebuilt(file, request, first_draft(draft.request) if by_margins else draft, files)
    except InputError as error:
        return Layouts(notes=[f"The layout of {file.name} is not written again. " + error.cause])


def _laid_out_by_a_person(request: Request) -> Upload | None:
    """A plain list of figures is left alone, as the public tables are just that."""
    source = None if request.records is None or request.contributions or request.stated else request.records.source
    if isinstance(source, str | os.PathLike):
        path = os.path.expanduser(source)
        source = load(path) if os.path.isfile(path) and os.path.getsize(path) <= _LARGEST_FILE else None
    if not isinstance(source, Upload) or len(source.data) > _LARGEST_FILE or source.data.startswith(b"PAR1"):
        return None
    file = load(source)
    options = Options.of(request.settings)
    if is_workbook(file):
        return file
    if request.settings.metadata is not None or described_format(file):
        return None
    try:
        grid = read_grid(file, options)
        sheet = find_table(grid, options)
    except InputError:
        return None
    return file if sheet.across or options.wide or len(grid.rows) > len(sheet.rows) + 1 else None


def _rebuilt(file: Upload, request: Request, draft: Draft, files: PublicFiles) -> Layouts:
    reading = {name: one for name, one in request.settings.given(Topic.READING).items() if name not in _NOT_OF_THE_FILE}
    settings = Settings(published=True, hierarchies=request.settings.hierarchies, marks={"": 0}, **reading)
    publication = read_publication([file], settings)
    figures = _released(publication, publication.release.figures.nodes, draft)
    has, absent = figures >= 0, publication.kinds == Kind.ABSENT
    if (publication.values[has] != draft.values[figures[has]]).any():
        raise InputError("Its figures are not those of the table that was protected.")
    printed, exact = has & ~draft.hidden[figures], draft.base is None and draft.noise is None
    if (absent & ~(printed & exact)).any():
        raise InputError("Its missing rows would show zeros that the release does not.")
    if not printed.any():
        raise InputError("None of its figures is both printed in the release and found under the same labels.")
    mark, hidden = request.choices.symbol, np.flatnonzero(~printed & ~absent)
    if draft.request.least_hidden and (publication.values[hidden] == 0).any():
        raise InputError(f"Some zeros in it are not released, and {mark} is to mean 1 or more.")
    changed: dict[int, str | Number] = dict.fromkeys(hidden.tolist(), mark)
    for figure in () if exact else np.flatnonzero(printed).tolist():
        changed[figure] = Number(Decimal(int(draft.shown[figures[figure]])), 0)
    ratios = dict(_ratios(publication, draft, mark, exact))
    notes = tuple(_notes(draft, mark if len(hidden) or mark in ratios.values() else None))
    secrets = set(publication.values[list(changed)].tolist()) - {0}
    changes = Changes(changed, ratios, mark, notes, request.threshold, secrets, request.choices.vouch)
    layouts = lay_out([file], publication, settings, changes)
    if not printed[list(layouts.figures)].all() or any(ratios.get(ratio) == mark for ratio in layouts.ratios):
        raise CheckError("The layout shows a figure that the audited release does not.")
    if layouts.files:
        _check_reading(layouts, replace(settings, marks={"": 0, mark: (draft.request.least_hidden, None)}), files)
    return layouts


def _check_reading(layouts: Layouts, settings: Settings, files: PublicFiles) -> None:
    told = {name: files.reading[name] for name in ("rounding", "ptable") if name in files.reading}
    try:
        warnings = read_again(layouts, (), replace(settings, **told)).warnings
    except InputError:  # as when nearly all is marks; every cell has been read back already
        return
    for warning in (warning for warning in warnings if warning.certain):
        raise InputError(warning.text)


def _released(publication: Publication, nodes: Integers, draft: Draft) -> Integers:
    """Return the figure of the draft that has the same labels as each of these nodes, or -1."""
    variables = publication.release.variables
    columns = shown_variables(draft.variables)
    wanted = np.tile([column.total for column in columns], (len(nodes), 1))
    found = np.ones(len(nodes), dtype=bool)
    theirs = shown_variables(variables)
    names = {folded(column.name) for column in theirs}
    for column, own in zip(theirs, shown_nodes(variables, nodes).T, strict=True):
        place = _same_column(column, columns, names)
        if place is None:
            found &= (own == column.total) | (column.size == 1)
            continue
        index = {as_text(label): node for node, label in enumerate(columns[place].labels[:-1])}
        same = np.array([*(index.get(as_text(label), -1) for label in column.labels[:-1]), columns[place].total])
        found &= same[own] >= 0
        wanted[:, place] = np.maximum(same[own], 0)
    figures = locate(wanted, shown_nodes(draft.variables, draft.nodes))
    return np.where(found & (figures >= 0) & draft.printed[figures], figures, -1)


def _same_column(column: Variable, columns: list[Variable], names: set[str]) -> int | None:
    """A variable across the top may have no name in the file, and is then known by its labels."""
    for place, other in enumerate(columns):
        if folded(other.name) == folded(column.name):
            return place
    labels = set(map(as_text, column.categories))
    others = ((place, other) for place, other in enumerate(columns) if folded(other.name) not in names)
    return next((place for place, other in others if labels == set(map(as_text, other.categories))), None)


def _ratios(publication: Publication, draft: Draft, mark: str, exact: bool) -> Iterator[tuple[int, str | Number]]:
    ratios = publication.release.ratios
    if ratios is None:
        return
    parts, wholes = (_released(publication, nodes, draft).tolist() for nodes in (ratios.parts, ratios.wholes))
    for ratio, (part, whole) in enumerate(zip(parts, wholes, strict=True)):
        if min(part, whole) < 0 or draft.hidden[part] or draft.hidden[whole] or draft.shown[whole] <= 0:
            yield ratio, mark
        elif not exact:
            text = ratios.texts[ratio]
            factor = int(text.rpartition(" per ")[2].replace(",", "")) if " per " in text else 100 if "%" in text else 1
            places = max(0, round(math.log10(ratios.scale[ratio] / (2 * factor))))
            value = Decimal(factor * int(draft.shown[part])) / int(draft.shown[whole])
            value -= 100 if text.endswith("change") else 0
            yield ratio, Number(value.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP), places)


def _notes(draft: Draft, mark: str | None) -> Iterator[str]:
    if mark is not None:
        yield mark_note(mark, draft.request.least_hidden)
    if draft.base is not None:
        yield f"Figures are rounded up or down to a multiple of {draft.base}, not always the closest one."
    if draft.noise is not None:
        yield "Figures have a little noise, so a total need not be the sum of its parts."
