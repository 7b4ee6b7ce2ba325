"""Files made in memory for the readers' tests, and what was read from them as plain dicts."""

import io
import itertools

import openpyxl

from disclosure.readers import Upload
from disclosure.tables.release import INFINITY


def csv(text, name="t.csv", encoding="utf-8"):
    """A bar ends a line."""
    return Upload(name, (text.replace("|", "\n") + "\n").encode(encoding))


def xlsx(merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(data := io.BytesIO())
    return Upload("t.xlsx", data.getvalue())


def cells(table):
    labels = itertools.product(*(variable.categories for variable in table.variables))
    return dict(zip(labels, table.counts.ravel().tolist(), strict=True))


def ranges(figures, variables):
    """Map each figure's labels, joined by spaces, to its two ends."""
    return {
        " ".join(str(v.labels[node]) for v, node in zip(variables, nodes, strict=True)): (
            lo,
            None if hi == INFINITY else hi,
        )
        for nodes, lo, hi in zip(figures.nodes, figures.lower.tolist(), figures.upper.tolist(), strict=True)
    }


def printed(publication):
    return ranges(publication.release.figures, publication.release.variables)


def notes(publication):
    return " ".join(publication.release.notes)


AREAS = csv("north|@n1|@n2|south|@s1|@s2", "area.hrc")
