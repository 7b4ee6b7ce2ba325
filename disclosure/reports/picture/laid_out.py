"""A published table in the rows and columns of its file, with its own labels, titles, percentages and notes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from disclosure.readers.text.columns import as_text
from disclosure.reports.picture.panes import Placed, totals_of
from disclosure.reports.picture.sides import Label
from disclosure.tables.arrays import Integers
from disclosure.tables.layout import Layout, Strip
from disclosure.tables.publication import Origins
from disclosure.tables.tiers import column_names
from disclosure.tables.variables import Variable

_MOST_STUBS = 3  # more would push the figures off a screen


@dataclass(frozen=True, eq=False, kw_only=True)
class LaidOut(Placed):
    layout: Layout
    entries: Integers  # for each row: its entry in the layout, or -1 less its place among the headings
    depths: Integers  # of each row's label
    summing: Collection[int]  # the rows that hold only totals
    side: tuple[Strip, ...]
    body: tuple[Strip, ...]
    ratios: dict[tuple[int, int], tuple[str, int]]  # by row and column: the text and the number of each

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.entries), len(self.body)

    @property
    def corner(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return tuple(strip.path[-1] if strip.path else "" for strip in self.side) or ("",), ()

    def stubs(self, rows: range) -> list[tuple[Label, ...]]:
        return [self._stub(row) for row in rows]

    def heads(self, columns: range) -> list[tuple[Label, ...]]:
        paths = [self.body[column].path or (self.body[column].name,) for column in columns]
        depth = max(map(len, paths))
        return [tuple(map(Label, ("",) * (depth - len(path)) + path)) for path in paths]

    def texts(self, rows: range, columns: range) -> dict[tuple[int, int], tuple[str, int]]:
        found = {}
        for row, entry in zip(rows, self.entries[rows.start : rows.stop].tolist(), strict=True):
            for column in columns if entry >= 0 else ():
                text = _text(self.body[column], entry)
                ratio_text, ratio = self.ratios.get((row, column), ("", -1))
                if text:
                    # A workbook stores more places of a percentage than it shows.
                    found[row, column] = (ratio_text.split()[0] if ratio >= 0 and "(" not in text else text), ratio
        return found

    def locate_ratio(self, ratio: int) -> tuple[int, int] | None:
        return next((place for place, (_, number) in self.ratios.items() if number == ratio), None)

    def _stub(self, row: int) -> tuple[Label, ...]:
        entry, depth = int(self.entries[row]), int(self.depths[row])
        if entry < 0:
            return Label(self.layout.headings[-1 - entry][1], depth, sums=True), *[Label("")] * (len(self.side) - 1)
        indented = self.layout.indented
        labels = (
            Label(_text(strip, entry), depth if strip.position == indented else 0, row in self.summing)
            for strip in self.side
        )
        return tuple(labels) or (Label(""),)


def laid_out(variables: Sequence[Variable], nodes: Integers, origins: Origins, file: int) -> LaidOut | None:
    """Return nothing for a tidy list, which reads better as a two-way view."""
    layout = origins.layouts[file] if origins.layouts else None
    figures, rows, positions = origins.printed_in(file)
    if layout is None or not len(figures):
        return None
    ratios, ratio_rows, ratio_positions = origins.ratios.printed_in(file) if origins.ratios else (figures[:0],) * 3
    own = nodes[figures]
    ways = sum(_ways(variable, column) for variable, column in zip(variables, own.T, strict=True))
    if positions.min() == positions.max() and not len(ratios) and ways > 1 and not layout.headings:
        return None
    filled = set(np.unique(np.concatenate([positions, ratio_positions])).tolist())
    body = tuple(strip for strip in layout.strips if strip.position in filled or not strip.labelling)
    places = np.array([strip.position for strip in body])
    if not (np.isin(positions, places).all() and np.isin(rows, layout.rows).all()):
        return None
    # Rows that were filtered out are not shown, and neither is a heading with nothing under it.
    used = np.intersect1d(np.concatenate([rows, ratio_rows]), layout.rows)
    entries = np.searchsorted(layout.rows, used)
    heading_rows = np.array([row for row, _, _ in layout.headings], dtype=np.int64)
    headings = np.flatnonzero(np.isin(np.searchsorted(layout.rows, heading_rows), entries))
    lines = np.concatenate([used, heading_rows[headings]])
    order = np.argsort(lines, kind="stable")
    lines = lines[order]
    line = np.searchsorted(lines, rows)
    spots = line * len(body) + np.searchsorted(places, positions)
    spots, first = np.unique(spots, return_index=True)
    side, constants = _side([strip for strip in layout.strips if strip not in body], entries, column_names(variables))
    indents = np.zeros(len(entries), dtype=np.int64) if layout.indents is None else layout.indents[entries]
    indents = np.concatenate([indents, np.array([layout.headings[one][2] for one in headings], dtype=np.int64)])
    inner = ((own < [v.size for v in variables]) | (own == own[0]).all(axis=0)).all(axis=1)
    at = zip(
        np.searchsorted(lines, ratio_rows).tolist(), np.searchsorted(places, ratio_positions).tolist(), strict=True
    )
    texts = origins.ratios or origins
    return LaidOut(
        title=origins.files[file],
        published=True,
        captions=(*layout.above, *constants),
        notes=layout.below,
        spots=spots,
        nodes=own[first],
        figures=figures[first],
        totals=totals_of(variables),
        layout=layout,
        entries=np.concatenate([entries, -1 - headings])[order],
        depths=np.unique(indents, return_inverse=True)[1][order],
        summing=set(np.setdiff1d(line, line[inner]).tolist()) if inner.any() else set(),
        side=side,
        body=body,
        ratios={place: (texts.texts[texts.text[one]], one) for place, one in zip(at, ratios.tolist(), strict=True)},
    )


def _ways(variable: Variable, nodes: Integers) -> int:
    """Count the columns of a variable that tell these figures apart."""
    columns = [own[nodes] for _, own in variable.columns] if variable.composite else [nodes]
    return sum(bool((column != column[0]).any()) for column in columns)


def _side(strips: list[Strip], entries: Integers, needed: Collection[str]) -> tuple[tuple[Strip, ...], list[str]]:
    """Return the columns of labels. Of too many, those that never change become a caption, and codes are left out."""
    if len(strips) <= _MOST_STUBS:
        return tuple(strips), []
    varying = [strip for strip in strips if (strip.codes[entries] != strip.codes[entries[0]]).any()] or strips[-1:]
    fixed = [(strip.name, _text(strip, int(entries[0]))) for strip in strips if strip not in varying]
    said = "; ".join(f"{name}: {text}" for name, text in fixed if text)
    if len(varying) > _MOST_STUBS:
        varying = [strip for strip in varying if strip.name in needed] or varying
    return tuple(varying), [said] if said else []


def _text(strip: Strip, entry: int) -> str:
    return as_text(strip.texts[strip.codes[entry]])
