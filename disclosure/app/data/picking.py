"""The row or column of the preview that was clicked: what it was taken for, and what else it could be."""

from collections.abc import Iterator

import numpy as np

from disclosure.app.data.drawing import lines_about
from disclosure.app.data.kinds import numeric
from disclosure.app.data.reading import Page
from disclosure.app.state.steps import Data
from disclosure.app.widgets import display, remedies
from disclosure.batch.projects import Project
from disclosure.errors import Choose, Remedy
from disclosure.phrases import quoted
from disclosure.readers.grids.backing import letters
from disclosure.readers.layouts.sheet import Sheet
from disclosure.readers.text.columns import Column, as_text
from disclosure.settings.values import split_names
from disclosure.tables.account import Role


def show(project: Project, page: Page, data: Data | None, picked: dict[str, int], role: str) -> None:
    """`role` is the word that the preview has on it."""
    ((side, number),) = picked.items()
    title, said, ways = (_row if side == "row" else _column)(project, page, data, number, role)
    display.heading(f"{title}: {role.lower()}" if role else title)
    for text in said[:3]:
        remedies.note(text, "picked")
    remedies.buttons(ways, f"picked {side} {number}")


def _row(project: Project, page: Page, data: Data | None, row: int, role: str) -> tuple[str, list[str], list[Remedy]]:
    table = next((table for table in page.tables if row in table.rows), None)
    if table is None:
        return f"Row {row}", [], [] if role == "Headings" else [Remedy("Give", header=row)]
    entry = int(np.searchsorted(table.rows, row))
    down = table.columns[: -len(table.across[0])] if table.across else table.columns
    named = [column for column in down if table.across or data is None or column.name in data.names] or down[:1]
    labels = [(column.name, as_text(column.at(entry))) for column in named if as_text(column.at(entry))]
    ways = [way for name, label in labels[:4] for way in _as_sum(project, name, label, role)]
    if labels and project.settings.published:
        ways += _as_other(labels[-1][1])
    if entry < 10:
        ways.append(Remedy("Give", header=row))
    said = [line.text for line in lines_about(data, table) if row in line.rows]
    return f"Row {row}", said, ways


def _column(
    project: Project, page: Page, data: Data | None, position: int, role: str
) -> tuple[str, list[str], list[Remedy]]:
    found = ((table, own[position]) for table, own in zip(page.tables, page.columns, strict=True) if position in own)
    table, column = next(found, (None, None))
    if table is None or column is None:
        return f"Column {letters(position)}", ["It is part of no table."], []
    lines = [line for line in lines_about(data, table) if column.name in line.columns]
    # The line that lists all columns of figures says nothing new of one.
    said = [line.text for line in lines if line.role is not Role.FIGURES]
    return f"Column {quoted(column.name, 40)}", said, list(_column_ways(project, table, column, data, role))


def _column_ways(project: Project, table: Sheet, column: Column, data: Data | None, role: str) -> Iterator[Remedy]:
    settings, name = project.settings, column.name
    across = list(table.columns[-len(table.across[0]) :]) if table.across else []
    if column in across:
        yield from _as_sum(project, "", as_text(table.across[-1].at(across.index(column))), role)
    elif not across:
        variables = list(split_names(settings.variables) or (() if data is None else data.names))
        variables = [one for one in variables if one in table.names]
        if role != "Figures" and not settings.records:
            others = [one for one in variables if one != name]
            yield Remedy("Give", count=name, **({"variables": others} if settings.variables and others else {}))
        if not settings.published and column in numeric(table) and role != "Figures":
            yield from _as_contributions(project, name, variables)
        if settings.records and role == "Not used":
            yield Remedy("Give", contributor=name)
        if role == "Variable" and len(variables) > 1 and not settings.published:
            yield Remedy("To leave it out, give", variables=[one for one in variables if one != name])
        elif role not in ("Variable", "Figures") and variables:
            yield Remedy("To make it a variable, give", variables=[*variables, name])
    if settings.published:
        yield from _as_other(name)


def _as_contributions(project: Project, name: str, variables: list[str]) -> Iterator[Remedy]:
    others = [one for one in variables if one != name]
    apart = {"variables": others} if name in variables and others else {}
    amounts = ",".join([*filter(None, [project.choices.amount]), name])
    if project.settings.records:
        yield Remedy("Give", amount=amounts, **apart)
        yield Remedy("Give", weight=name, **apart)
    else:
        # The column that was taken for the counts then tells how many contribute.
        counts = project.settings.count
        yield Remedy("Give", amount=amounts, **apart, **({"respondents": counts, "count": None} if counts else {}))


def _as_sum(project: Project, variable: str, label: str, role: str) -> Iterator[Remedy]:
    # The readers may rename a variable of a published table, so there the label alone is named.
    entry = f"{'' if project.settings.published else variable}={label}"
    if role in ("Total", "Subtotal"):
        yield Remedy("Add", not_totals=[entry])
    elif not project.settings.records:
        yield Remedy("Add", totals=[entry])


def _as_other(name: str) -> list[Remedy]:
    return [
        Remedy("Add", parts=Choose(f"{name}=A+B")),
        Remedy("Add", ratios=Choose(f"{name}=PART/WHOLE")),
        Remedy("Add", ignore=[name]),
    ]
