"""The percentages and rates of linked tables, as ratios between their nodes."""

import copy
import functools
import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from disclosure.errors import Choose, InputError, Note, Remedy, mention
from disclosure.phrases import counted, listed, quoted
from disclosure.readers.assembly.lining_up import lined_up
from disclosure.readers.assembly.search import Beside, Formula, find_formula, sides
from disclosure.readers.assembly.wholes import wholes
from disclosure.readers.layouts.printed import Printed, PrintedRatios
from disclosure.readers.proposals.formulas import Ends, Shown, from_rounded, widened
from disclosure.readers.structure.coded import Ranges
from disclosure.readers.structure.linking import Linked
from disclosure.readers.structure.log import Log
from disclosure.readers.text.columns import as_text, folded
from disclosure.settings import Settings
from disclosure.settings.values import split_pairs
from disclosure.tables.account import Role
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.publication import Origins
from disclosure.tables.release import Ratios
from disclosure.tables.variables import Variable

_FINEST_SCALE = 2 * 10**8
_MOST_FAILURES = 3
_RUN = 3  # one count may have two ratios after it, as shares of its row and of its column
_PLAIN_NUMBER = re.compile(
    r"(?P<whole>[+\u2212-]?\d+)((?P<point>\.|,(?!\d{3}))(?P<decimals>\d+))?(?P<unit>%.*| per .*|)"
)
_COUNTED = ("counted", "not counted")


@dataclass(frozen=True, eq=False)
class _Found:
    file: int
    printed: PrintedRatios
    cells: Integers  # among the printed ones
    parts: Integers | None  # None where they are not printed
    wholes: Integers
    quotients: Ends
    scale: int
    unit: str
    places: Integers  # the decimals to which each was rounded


def find_ratios(
    tables: Sequence[Printed],
    ranges: Sequence[Ranges],
    hidden: Sequence[Mask],
    linked: Linked,
    settings: Settings,
    log: Log,
    *,
    counts: bool,
) -> tuple[Linked, Ratios | None, Origins | None]:
    """`tables` are as they were printed. A ratio whose count is not printed adds a variable: counted, or not."""
    stated = {folded(name): formula for name, formula in split_pairs(settings.ratios, ratios="COLUMN=PART/WHOLE")}
    open_ended = [v.name for v in linked.variables if settings.absent != "zero" or linked.invented.get(v.name)]
    found: list[_Found] = []
    failures = Counter[str]()
    for file, table in enumerate(tables):
        (sums,) = itertools.tee(wholes(linked.variables, linked.nodes[file], ranges[file], open_ended), 1)
        for printed in table.ratios:
            cells, shown, beside = lined_up(table, printed, ranges[file], settings.decimal)
            if not len(cells):
                continue
            if printed.percent and folded(printed.name) not in stated and (shown.lower == 100).all():
                text = f"{quoted(_own_name(printed), 200)} is 100 throughout, as a total is of itself."
                log.say(table.name, Role.RATIO, text, *_where(printed))
                continue
            # A workbook may repeat one ratio on dozens of sheets.
            if failures[printed.name] >= _MOST_FAILURES and all(one.printed.name != printed.name for one in found):
                _unexplained(table, printed, hidden=bool(hidden[file].any()), log=log)
                continue
            told = _split(printed, stated[folded(printed.name)], beside) if folded(printed.name) in stated else None
            alone = sum(other.after == printed.after for other in table.ratios) < _RUN
            formula = find_formula(printed, shown, beside, copy.copy(sums), told, counts=counts, alone=alone)
            coarse = shown.coarser() if formula is None or formula.match.missed.any() else None
            if coarse is not None:
                other = find_formula(printed, coarse, beside, copy.copy(sums), told, counts=counts, alone=alone)
                shown, formula = (shown, formula) if other is None else (coarse, other)
            if told is not None:
                _check_stated(table, printed, cells, formula, told)
            if formula is None:
                failures[printed.name] += 1
                _unexplained(table, printed, hidden=bool(hidden[file].any()), log=log)
            else:
                found.append(_adopt(file, table, printed, cells, shown, beside, formula, hidden[file], linked, log))
    found = [one for one in found if len(one.cells)]
    return _joined(found, tables, linked) if found else (linked, None, None)


def _split(printed: PrintedRatios, formula: str, beside: Beside) -> tuple[str, str]:
    """Split PART/WHOLE at the stroke that follows the name of a series."""
    text, known = str(formula), {*map(folded, beside.names), "?"}
    for at in (at for at, sign in enumerate(text) if sign == "/" and folded(text[:at]) in known):
        return text[:at].strip(), text[at + 1 :].strip()
    raise InputError(
        mention("ratios")
        + f" {quoted(text)} does not begin with one of {listed(beside.names, 12)} or ?, and a stroke.",
        Remedy("Write", ratios=Choose(f"{printed.name}=PART/WHOLE")),
    )


def _check_stated(
    table: Printed, printed: PrintedRatios, cells: Integers, formula: Formula | None, told: tuple[str, str]
) -> None:
    ways = Remedy("Correct", ratios=Choose(f"{printed.name}=PART/WHOLE")), Remedy("or add", ignore=[printed.name])
    if formula is None:
        raise InputError(f"{table.name} has no figures or variable called {quoted(told[1])}.", *ways)
    if formula.match.missed.any() and not formula.match.confirmed(1):
        cell = cells[formula.used[formula.match.missed.argmax()]]
        cause = f"{quoted(printed.values.at(cell))} cannot be {quoted(told[0])} over {quoted(told[1])}."
        raise InputError(cause, *ways, place=_place(table, printed, cell))


def _unexplained(table: Printed, printed: PrintedRatios, *, hidden: bool, log: Log) -> None:
    ways = [Remedy("Give its formula with", ratios=Choose(f"{printed.name}=PART/WHOLE"))]
    ways.append(Remedy("or, if it says nothing about the figures, add", ignore=[_own_name(printed)]))
    cause = f"{quoted(_own_name(printed), 200)} looks like a percentage, rate, change or average, but fits no formula"
    log.say(table.name, Role.UNUSED, Note(f"{cause}, and was not used.", *ways), *_where(printed))
    if hidden:
        log.doubt("a ratio that fits no formula", Note(f"{cause}. It may give hidden figures away.", *ways))


def _own_name(printed: PrintedRatios) -> str:
    return f"{printed.name} (%)" if printed.in_cell else printed.name


def _where(printed: PrintedRatios) -> list[str]:
    return [printed.name if printed.variable is None else printed.variable]


def _adopt(
    file: int,
    table: Printed,
    printed: PrintedRatios,
    cells: Integers,
    shown: Shown,
    beside: Beside,
    formula: Formula,
    hidden: Mask,
    linked: Linked,
    log: Log,
) -> _Found:
    used = formula.used[~formula.match.missed]
    parts, whole_ends = sides(beside, formula.part, formula.whole, formula.over, used)
    quotients = shown[used].quotients(formula.form)
    base = beside.entries[formula.whole]
    top = base if formula.part is None else beside.entries[formula.part]
    veiled = hidden[top[used]] | hidden[base[used]]
    if formula.over is not None:
        veiled |= np.isinf(whole_ends[1])
    text = f"{quoted(_own_name(printed), 200)} is {formula.words(beside.names)}"
    if formula.part is not None and from_rounded(quotients, parts, whole_ends, veiled):
        text += ", worked out from the rounded figures"
        widths = (beside.ranges[1] - beside.ranges[0])[~hidden]
        quotients = widened(quotients, parts, whole_ends, float(widths.max()) / 2)
        kept = veiled & ~np.isnan(quotients[0])
        used, quotients = used[kept], (quotients[0][kept], quotients[1][kept])
    way = Remedy("If it is not, add", ignore=[_own_name(printed)])
    if formula.part is None:
        text += ", which is audited too"
    rows = () if printed.variable is None else tuple(printed.rows[:200].tolist())
    log.say(table.name, Role.RATIO, Note(f"{text}.", way), *_where(printed), rows=rows)
    missed = formula.used[formula.match.missed]
    if len(missed):
        first = _place(table, printed, cells[missed[0]])
        text = f"Not used, as missing the formula: {counted(len(missed), 'value')}, the first in {first}."
        log.say(table.name, Role.UNUSED, text, *_where(printed), rows=tuple(printed.rows[cells[missed]].tolist()))
        if (hidden[top[missed]] | hidden[base[missed]]).any():
            log.doubt("a ratio that fits no formula", Note(text, way))
    nodes = linked.nodes[file]
    scale = min(round(2 * formula.form.scale / shown.unit.min()), _FINEST_SCALE)
    unit = {100: "% change" if formula.form.change else "%", 1: ""}.get(
        formula.form.scale, f" per {formula.form.scale:,}"
    )
    return _Found(
        file,
        printed,
        cells[used],
        None if formula.part is None else nodes[top[used]],
        (nodes if formula.over is None else formula.over.nodes)[base[used]],
        quotients,
        scale,
        unit,
        np.round(-np.log10(shown.unit[used])).astype(np.int64),
    )


def _place(table: Printed, printed: PrintedRatios, cell: int) -> str:
    if printed.table is not None:
        return printed.table.place(cell)
    return f"{table.name}, row {printed.rows[cell]}" + (f", column {printed.name}" if printed.key is None else "")


def _texts(found: _Found) -> list[str]:
    values = found.printed.values.take(found.cells).used()
    distinct = [as_text(label).rstrip("% ") + found.unit for label in values.labels]
    return [distinct[code] for code in values.codes.tolist()]


def _padded(text: str, places: int) -> str:
    """Put back the trailing zeros that a file dropped: 120 is 60% of 199 too, but 60.00% only of 200."""
    number = _PLAIN_NUMBER.fullmatch(text)
    if number is None or len(number["decimals"] or "") >= places:
        return text
    return f"{number['whole']}{number['point'] or '.'}{(number['decimals'] or '').ljust(places, '0')}{number['unit']}"


def _joined(found: list[_Found], tables: Sequence[Printed], linked: Linked) -> tuple[Linked, Ratios, Origins]:
    taken = {variable.name for variable in linked.variables}
    names = dict.fromkeys(one.printed.name for one in found if one.parts is None)
    added = [Variable(f"{name} (count)" if name in taken else name, _COUNTED) for name in names]

    def wider(nodes: Integers) -> Integers:
        return np.pad(nodes, ((0, 0), (0, len(added))), constant_values=len(_COUNTED))

    parts = [wider(one.wholes if one.parts is None else one.parts) for one in found]
    for one, nodes in zip(found, parts, strict=True):
        if one.parts is None:
            nodes[:, len(linked.variables) + list(names).index(one.printed.name)] = 0
    texts = tuple(text for one in found for text in _texts(one))
    places = np.concatenate([one.places for one in found]).tolist()
    ratios = Ratios(
        np.concatenate(parts),
        np.concatenate([wider(one.wholes) for one in found]),
        # Ends are whole on this scale. One that is not, as the scale was capped, is rounded outward.
        np.concatenate([np.floor(one.quotients[0] * one.scale * (1 + 1e-13)) for one in found]).astype(np.int64),
        np.concatenate([np.ceil(one.quotients[1] * one.scale * (1 - 1e-13)) for one in found]).astype(np.int64),
        np.concatenate([np.full(len(one.cells), one.scale) for one in found]),
        tuple(map(functools.cache(_padded), texts, places)),
        tuple(_place(tables[one.file], one.printed, cell) for one in found for cell in one.cells.tolist()),
    )
    homes = [one.printed.table or tables[one.file] for one in found]
    distinct = list(dict.fromkeys(homes))
    origins = Origins(
        tuple(table.name for table in distinct),
        texts,
        np.repeat([distinct.index(home) for home in homes], [len(one.cells) for one in found]),
        np.concatenate([one.printed.rows[one.cells] for one in found]),
        np.arange(len(texts)),
        np.concatenate([one.printed.positions[one.cells] for one in found]),
        tuple(table.worksheet for table in distinct),
    )
    invented = {**linked.invented, **{variable.name: set(_COUNTED) for variable in added}}
    nodes_by_file = [wider(nodes) for nodes in linked.nodes]
    variables = (*linked.variables, *added)
    unprinted = _unprinted_sums(found, parts, variables)
    linked = replace(linked, variables=variables, nodes=nodes_by_file, invented=invented, unprinted=unprinted)
    return linked, ratios, origins


def _unprinted_sums(found: list[_Found], parts: list[Integers], variables: Sequence[Variable]) -> dict[int, Integers]:
    """Return by file the counts behind ratios that are no cells, and so would go unjudged, and their remainders.

    With two such ratios, each count is a sum over the other's variable.
    """
    sizes = [variable.size for variable in variables]
    sums: dict[int, list[Integers]] = {}
    for one, counts in zip(found, parts, strict=True):
        if one.parts is None and not (counts < sizes).all(axis=1).any():
            remainders = counts.copy()
            added = remainders[:, one.wholes.shape[1] :]
            added[added == 0] = 1
            sums.setdefault(one.file, []).extend([counts, remainders])
    return {file: np.unique(np.concatenate(some), axis=0) for file, some in sums.items()}
