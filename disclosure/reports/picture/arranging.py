"""From a result to the tables of its picture: those of the release, and then what lies behind them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from disclosure.findings import Findings
from disclosure.reports.picture.laid_out import laid_out
from disclosure.reports.picture.looks import Look
from disclosure.reports.picture.marks import Marks
from disclosure.reports.picture.model import Picture, locate, margin_sides
from disclosure.reports.picture.panes import Pane, crossed, gathered
from disclosure.reports.picture.printing import Printing, printing_of
from disclosure.tables.arrays import Integers
from disclosure.tables.nodes import distinct_rows
from disclosure.tables.variables import Variable


def picture_of(result: Findings, printing: Printing | None = None) -> Picture:
    """Draw a result. A `printing` takes the place of the figures that were audited, as for a protected release."""
    margins, panes = result.record.margins, list[Pane]()
    if printing is None and margins is None and result.work is not None:
        printing = printing_of(result.work.subject)
    if printing is not None:
        panes += _printed(result, printing)
    elif margins is not None and not _is_one_view(result):
        panes += [_margin(result.variables, margin) for margin in margins]
    panes += _behind(result, printing)
    marks = Marks(result)
    return Picture(result, [*panes, *_left_over(result, panes, marks)], marks, printing)


def _is_one_view(result: Findings) -> bool:
    """The whole table with its totals shows every margin at a glance, or is itself what is released."""
    whole = result.record.margins is not None and len(result.record.margins[0]) == len(result.variables)
    return result.rows.keys.listed is None and (len(result.variables) <= 2 or whole)


def _printed(result: Findings, printing: Printing) -> list[Pane]:
    variables, origins, panes = result.variables, printing.origins, list[Pane]()
    for file, (name, figures) in enumerate(printing.tables.items()):
        own = None if origins is None else laid_out(variables, printing.nodes, origins, file)
        if own is not None:
            panes.append(own)
        elif len(figures):
            layout = origins.layouts[file] if origins is not None and origins.layouts else None
            pane = gathered(variables, printing.nodes[figures], figures, name, published=True)
            if layout is not None:
                pane = replace(pane, captions=(*layout.above, *pane.captions), notes=layout.below)
            panes.append(pane)
    return panes


def _margin(variables: Sequence[Variable], margin: Sequence[str]) -> Pane:
    used = {axis: nodes for axis, nodes in enumerate(margin_sides(variables, margin)) if len(nodes) > 1}
    return crossed(variables, used, " by ".join(margin) or "The grand total", published=True)


def _behind(result: Findings, printing: Printing | None) -> list[Pane]:
    """Return the cube or, past the limit on cells, the tables that were worked on and the cells that hold somebody."""
    keys, variables = result.rows.keys, result.variables

    def whole(axes: Sequence[int], title: str) -> Pane:
        used = {axis: np.arange(variables[axis].total + 1) for axis in axes}
        return crossed(variables, used, title, published=False)

    if keys.listed is None:
        if printing is not None and _prints_every_cell(result, printing):
            return []
        alone = printing is None and (result.record.margins is None or _is_one_view(result))
        return [whole(range(len(variables)), "The table" if alone else "The whole table, behind what is published")]
    panes = []
    axes = {variable.name: axis for axis, variable in enumerate(variables)}
    released = {frozenset(margin) for margin in result.record.margins or ()}
    if printing is not None:
        released = {_split_by(variables, printing.nodes[figures]) for figures in printing.tables.values()}
    for clique in result.record.cliques:
        if frozenset(clique) not in released:
            panes.append(whole([axes[name] for name in clique], f"{' by '.join(clique)}, behind what is published"))
    if keys.cells:
        panes.append(_listing(variables, keys.listed.astype(np.int64), "Every combination that holds somebody"))
    return panes


def _split_by(variables: Sequence[Variable], nodes: Integers) -> frozenset[str]:
    return frozenset(v.name for v, own in zip(variables, nodes.T, strict=True) if (own != v.total).any())


def _prints_every_cell(result: Findings, printing: Printing) -> bool:
    keys = result.rows.keys
    nodes = printing.nodes[np.concatenate(list(printing.tables.values()))]
    nodes = np.where(np.array(keys.shape) == 1, 0, nodes)
    inner = nodes[(nodes < keys.shape).all(axis=1)]
    return len(inner) >= keys.cells and len(distinct_rows(inner)[0]) == keys.cells


def _left_over(result: Findings, panes: Sequence[Pane], marks: Marks) -> list[Pane]:
    """List the findings that no table shows, so that the picture never looks better than the decision."""
    if any(not pane.published for pane in panes) and result.rows.keys.listed is None:
        return []  # the cube with all its totals has every figure
    nodes = np.concatenate([marks.nodes(look) for look in Look if look.fails or look is Look.ALLOWED_SUM])
    nodes = nodes[locate(panes, result.variables, nodes)[:, 0] < 0]
    return [_listing(result.variables, distinct_rows(nodes)[0], "Other findings")] if len(nodes) else []


def _listing(variables: Sequence[Variable], nodes: Integers, title: str) -> Pane:
    return gathered(variables, nodes, np.full(len(nodes), -1), title, published=False, flat=True)
