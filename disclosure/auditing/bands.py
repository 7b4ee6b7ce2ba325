"""Bands that take the place of their variable, where no table prints it in any more detail.

An audit judges the cells of the cube. A band's cell can be exposed while the finer cells within it are all in doubt,
so the finer variable would hide the finding, and multiply the work besides.
"""

from dataclasses import replace

import numpy as np

from disclosure.readers.structure.groupings import parse_groupings
from disclosure.readers.text.columns import folded
from disclosure.settings import Settings
from disclosure.settings.values import split_hierarchies, split_names
from disclosure.tables.margins import split_margins
from disclosure.tables.table import Table
from disclosure.tables.variables import Variable


def in_bands(table: Table, settings: Settings) -> Table:
    """What an outsider knows may be of the finer cells, so with that they stay."""
    if settings.margins is None or settings.groupings is None or settings.known is not None:
        return table
    named = [name for margin in split_margins(settings.margins) for name in margin]
    named += [*(split_names(settings.sensitive) or ()), *(split_names(settings.layer) or ())]
    named += [str(name) for name, _ in split_hierarchies(settings.hierarchies)]
    used = set(map(folded, named))
    groupings = {grouping.name for grouping in parse_groupings(settings.groupings)}
    for axis, variable in enumerate(table.variables):
        printed = [tier for tier in variable.tiers if folded(tier.name) in used]
        plain = all(tier.name in groupings for tier in variable.tiers) and folded(variable.name) not in used
        if plain and len(printed) == 1:
            table = _merged(table, axis, replace(variable, tiers=tuple(printed)))
    return table


def _merged(table: Table, axis: int, fine: Variable) -> Table:
    tier, listed = fine.tiers[0], table.listed()
    assert listed.cells is not None
    variables, columns = list(table.variables), list(listed.cells.T)
    variables[axis] = Variable(tier.name, tier.labels, banded=fine)
    columns[axis] = np.array(tier.codes)[columns[axis]]
    return replace(Table.of_rows(tuple(variables), columns, listed.counts), notes=table.notes, account=table.account)
