"""From printed tables and the range of each figure to variables and nodes, one stage after another."""

from collections.abc import Sequence

import numpy as np

from disclosure.errors import Choose, Note, Remedy
from disclosure.phrases import listed
from disclosure.readers.grids.options import position
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import Totals
from disclosure.readers.structure.coded import Coded, Ranges
from disclosure.readers.structure.levels import merge_levels
from disclosure.readers.structure.linking import Linked, link
from disclosure.readers.structure.log import Log
from disclosure.readers.structure.naming import check_unmatched, spelt_alike, with_one_name
from disclosure.readers.structure.stated import join_named_apart, stated_trees, variable_names, with_stated_totals
from disclosure.readers.structure.sums import Summed, Wishes, find_sums
from disclosure.settings import Settings
from disclosure.settings.values import split_names, split_pairs
from disclosure.tables.account import Role


def arrange(
    tables: Sequence[Printed], ranges: Sequence[Ranges], settings: Settings, log: Log
) -> tuple[list[Printed], Linked]:
    """Return the tables with their totals and trees stated, and their links. Entries keep their order."""
    given = Totals.of(settings.totals, settings.not_totals)
    absent_is_zero = settings.absent == "zero"
    for table in tables:
        own = [column.name for column in table.labels]
        way = Remedy("To choose others, give", variables=Choose("A,B"))
        log.say(table.name, Role.VARIABLE, Note(f"The figures are by {listed(own, 8) or 'no variable'}.", way), *own)
    tables = with_one_name(tables, log)
    names = variable_names(tables)
    denied = _among(split_names(settings.not_nested) or (), names)
    pairs = (_among(pair, names) for pair in split_pairs(settings.nested, nested="CHILD=PARENT"))
    nested = [(pair[0], pair[1]) for pair in pairs if len(pair) == 2]
    trees = stated_trees(tables, settings, log)
    for name in names:
        tables = tables if name in trees else spelt_alike(tables, name, log)
    declared = [column.name for table in tables for column in table.labels if column.declared]
    fixed = {*trees, *denied, *declared}
    nested_here = [pair for pair in nested if trees.keys().isdisjoint(pair)]
    tables, levels = merge_levels(tables, nested_here, fixed, given, log, absent_is_zero=absent_is_zero)
    tables, apart = join_named_apart(tables, ranges, trees, nested, [*denied, *levels], given, log)
    tables = [with_stated_totals(table, trees) for table in tables]
    flat = _among(split_names(settings.flat) or (), names)
    wishes = Wishes(given, split_pairs(settings.parts, parts="SUM=A+B"), flat, absent_is_zero)
    coded = Coded.of(tables, ranges, given)
    summed = Summed(list(tables), [np.zeros(len(table), dtype=bool) for table in tables])
    for name in coded.labels:
        find_sums(summed, coded, name, levels.get(name), wishes, log)
        if name not in trees:
            explained = any(name in table.hierarchies for table in summed.tables)
            log.notes += check_unmatched(summed.tables, name, explained=explained)
    variables, nodes = link(summed.tables, levels | apart, names, log)
    return summed.tables, Linked(variables, nodes, summed.aside, summed.invented)


def _among(wanted: Sequence[str], names: Sequence[str]) -> list[str]:
    places = (position(name.strip(), names) for name in wanted)
    return [names[place] for place in places if place is not None]
