"""Which rule of rounding holds for each figure: that of its row, or else its file's, or else the preset's."""

import os
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from disclosure.errors import CHOOSE, InputError, Remedy, mention
from disclosure.phrases import listed, quoted
from disclosure.readers.conventions.presets import Preset
from disclosure.readers.conventions.rounding import Rounding, parse_rounding
from disclosure.readers.grids.options import label_text, not_found, position
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import is_total_word, shown
from disclosure.readers.text.columns import Column, as_text, folded
from disclosure.settings.values import split_roundings
from disclosure.tables.arrays import Mask


@dataclass(frozen=True)
class Rule:
    scope: str  # what stands before the rule in the setting: nothing, `FILE=` or `COLUMN=VALUE:`
    rounding: Rounding | None
    stated: bool = True  # by the user

    @property
    def for_rows(self) -> bool:
        return self.scope.endswith(":")


def row_scope(column: Column, label: object) -> str:
    return f"{column.name}={shown(as_text(label))}:"


def rules_by_entry(tables: Sequence[Printed], rounding: Any, agency: Preset) -> list[Column]:
    """Return a column of rules for each table. Its first label is the file's rule, with the scope that overrules it.

    Where two rules name one row, the later holds.
    """
    given = _parse(rounding)
    for_rows = [rule for rule in given if rule.for_rows]
    rows = [_rows_named(tables, rule) for rule in for_rows]
    columns = []
    for i, (table, own) in enumerate(zip(tables, _file_rules(tables, given, agency), strict=True)):
        covered = [] if own.stated else _unrounded_rows(table, agency)
        covered += [(rule, some[i]) for rule, some in zip(for_rows, rows, strict=True)]
        codes = np.zeros(len(table), dtype=np.int32)
        for code, (_, entries) in enumerate(covered, 1):
            codes[entries] = code
        columns.append(Column("rounding", codes, [own, *(rule for rule, _ in covered)]))
    return columns


def _parse(rounding: Any) -> list[Rule]:
    rules: dict[str, Rule] = {}
    for scope, text in split_roundings(rounding):
        rule = Rule(scope, parse_rounding(text))
        if rules.setdefault(scope, rule) != rule:
            raise InputError(
                mention("rounding") + " is given twice for the same figures.",
                Remedy("Keep one, such as", rounding=[scope + text]),
                Remedy("For one file, write FILE=nearest:5, and for some rows COLUMN=VALUE:nearest:5"),
            )
    return list(rules.values())


def _file_rules(tables: Sequence[Printed], given: list[Rule], agency: Preset) -> list[Rule]:
    usual = next((rule for rule in given if not rule.scope), Rule("", agency.rounding, stated=False))
    names = [table.name for table in tables]
    alone = len(set(names)) == 1
    found = [Rule("" if alone else f"{name}=", usual.rounding, usual.stated) for name in names]
    for rule in (rule for rule in given if rule.scope.endswith("=")):
        file = rule.scope[:-1]
        wanted = {folded(file), folded(os.path.basename(file))}
        own = [i for i, name in enumerate(names) if _is_of(folded(name), wanted)]
        if not own:
            fault = not_found(mention("rounding") + ": the publication", "file", os.path.basename(file), names)
            raise InputError(fault.cause, Remedy("For some rows, write COLUMN=VALUE:RULE in", rounding=CHOOSE))
        for i in own:
            found[i] = Rule(rule.scope if alone else f"{names[i]}=", rule.rounding)
    return found


def without_rules_of(omitted: Collection[str], tables: Sequence[Printed], rounding: Any) -> list[str] | None:
    """Return the rules, less those that hold only for tables that were left out."""

    def covers(scope: str, names: Iterable[str]) -> bool:
        return any(_is_of(folded(name), {folded(scope[:-1]), folded(os.path.basename(scope[:-1]))}) for name in names)

    kept = [table.name for table in tables]
    rules = split_roundings(rounding)
    return [scope + rule for scope, rule in rules if covers(scope, kept) or not covers(scope, omitted)] or None


def _is_of(table: str, files: set[str]) -> bool:
    """A sheet's name begins with its workbook's, and either can be named."""
    return any(table == file or table.startswith(f"{file}, ") or f', sheet "{file}"' in table for file in files)


def _rows_named(tables: Sequence[Printed], rule: Rule) -> list[Mask]:
    """A file may lack the column or the value, but a rule that covers nothing in any is a mistake."""
    name, _, value = rule.scope[:-1].partition("=")
    columns = [_column(table, name) for table in tables]
    rows = [
        np.zeros(len(table), dtype=bool) if column is None else _rows_with(table, column, label_text(value))
        for table, column in zip(tables, columns, strict=True)
    ]
    if any(some.any() for some in rows):
        return rows
    way = Remedy("Correct", rounding=CHOOSE)
    if all(column is None for column in columns):
        names = dict.fromkeys(column.name for table in tables for column in (*table.labels, *table.others))
        raise InputError(not_found(mention("rounding") + ": the publication", "column", name, list(names)).cause, way)
    labels = (shown(as_text(label)) for column in columns if column is not None for label in column.used().labels)
    cause = f": no row has {quoted(value)} in {quoted(name)}, which has {listed(dict.fromkeys(labels), 20)}."
    raise InputError(mention("rounding") + cause, way)


def _column(table: Printed, name: str) -> Column | None:
    columns = {column.name: column for column in (*table.others, *table.labels)}
    found = position(name.strip(), list(columns))
    return None if found is None else list(columns.values())[found]


def _rows_with(table: Printed, column: Column, value: str) -> Mask:
    rows = column.rows_where(lambda label: as_text(label) == value)
    if not rows.any():
        rows = column.rows_where(lambda label: folded(label) == folded(value))
    if not rows.any() and folded(value) == "total":  # as results call it, whatever the file does
        stated = table.totals.get(column.name)
        rows = column.rows_with(stated) if stated else column.rows_where(lambda x: x == "" or is_total_word(x))
    return rows


def _unrounded_rows(table: Printed, agency: Preset) -> list[tuple[Rule, Mask]]:
    """A column that names the nation in most rows, or as a parent, only says where those rows belong."""
    found = []
    for column in (*table.labels, *table.others) if agency.unrounded else ():
        for label in (label for label in column.labels if folded(label) in agency.unrounded):
            rows = column.rows_with([label])
            if 0 < 2 * rows.sum() <= len(table) and "parent" not in folded(column.name):
                found.append((Rule(row_scope(column, label), None, stated=False), rows))
    return found
