"""A JJ file as a publication. It names no variables: totals are cells too, tied to their parts by relations."""

from collections.abc import Callable
from decimal import Decimal

import numpy as np

from disclosure.errors import CHOOSE, InputError, Note, Remedy
from disclosure.phrases import counted, listed, quoted
from disclosure.readers.formats.jj_syntax import Problem
from disclosure.readers.text.amounts import Scale, decimal_places, room_for_decimals
from disclosure.readers.text.numerals import Number
from disclosure.tables.arrays import Integers, Mask, Reals
from disclosure.tables.limits import MAX_AMOUNT, MAX_TOTAL
from disclosure.tables.publication import Kind, Origins, Protection, Publication
from disclosure.tables.release import INFINITY, Figures, Relations, Release
from disclosure.tables.variables import Variable

_STATUSES = {"s": "published", "z": "published", "u": "primary", "m": "secondary", "x": "secondary", "w": "withheld"}
_LEVELS = ("LPL", "UPL", "SPL")
# A double that a program added up may be this far, relative to its size, from the decimal that was meant.
_NOISE = 1e-15


def is_whole(problem: Problem) -> bool:
    """Bounds and levels are no evidence of amounts, since tools work them out as fractions of a count."""
    return _places(np.concatenate([problem.fields["value"].numbers(), problem.rhs]), 0) == 0


def read_jj(problem: Problem, *, whole: bool, tolerance: Number | None) -> Publication:
    numbers = {name: words.numbers() for name, words in problem.fields.items() if name not in ("status", "cost")}
    limit = MAX_TOTAL if whole else MAX_AMOUNT
    _check_numbers(problem, numbers, limit)
    hidden, primary, notes = _statuses(problem)
    stated = [numbers[name][hidden] for name in ("lb", "ub")] + [numbers[name][primary] for name in _LEVELS]
    scale = Scale() if whole else _scale(problem, numbers["value"], stated, tolerance)
    values, rhs = (_units(some, scale, np.rint, limit) for some in (numbers["value"], problem.rhs))
    adds_up = _check_relations(problem, values, rhs, scale, whole)
    # A count lies within the whole numbers between its bounds. Bounds on an amount are rounded outward.
    lower = _units(numbers["lb"], scale, np.ceil if whole else np.floor, 2 * limit)
    upper = _units(numbers["ub"], scale, np.floor if whole else np.ceil, 2 * limit)
    if far := int((hidden & ((upper == INFINITY) | (lower == -INFINITY))).sum()):
        beyond = f"{2 * limit // 10**scale.decimals:,}"
        notes.append(f"A bound beyond {beyond} was taken as no bound ({counted(far, 'hidden cell')}).")
    lower = np.where(hidden, lower, np.maximum(lower, values - scale.tolerance))
    upper = np.where(hidden, upper, np.minimum(upper, values + scale.tolerance))
    release = Release(
        (Variable("cell", tuple(problem.cells.tolist())),),
        Figures(np.arange(len(values))[:, None], np.minimum(lower, values), np.maximum(upper, values)),
        truth=values if adds_up else None,
        relations=Relations(problem.matrix, rhs),
        decimals=None if whole else scale.decimals,
        notes=(*problem.notes, *notes, *_scale_notes(scale, whole)),
    )
    levels = [_units(numbers[name] * primary, scale, np.ceil, 10 * MAX_AMOUNT) for name in _LEVELS]
    protection = Protection(*levels) if any(level.any() for level in levels) else None
    kinds = np.where(hidden, Kind.HIDDEN, Kind.EXACT).astype(np.int8)
    return Publication(release, kinds, _origins(problem, hidden), values, primary, protection, scale.tolerance)


def _check_numbers(problem: Problem, numbers: dict[str, Reals], limit: int) -> None:
    value = numbers["value"]
    checks = [
        (np.abs(value) > limit, "value", f"beyond the limit of {limit:,}. Use a larger unit"),
        (value > numbers["ub"], "ub", "below its value {}. An outsider's bounds must hold the value: raise ub"),
        (value < numbers["lb"], "lb", "above its value {}. An outsider's bounds must hold the value: lower lb"),
        *((~((numbers[n] >= 0) & (numbers[n] <= limit)), n, "no protection level. Correct it") for n in _LEVELS),
    ]
    for wrong, name, fault in checks:
        if wrong.any():
            cell, fields = wrong.argmax(), problem.fields
            more = f" The same holds for {counted(int(wrong.sum()) - 1, 'more cell')}." if wrong.sum() > 1 else ""
            fault = fault.format(fields["value"].word(cell)[:40])
            raise InputError(
                f"{problem.place(cell)} has {name} {fields[name].word(cell)[:40]}, which is {fault}.{more}"
            )
    if (wrong := np.abs(problem.rhs) > limit).any():
        line = problem.relation_lines[wrong.argmax()]
        raise InputError(f"the right side is beyond the limit of {limit:,}.", place=f"{problem.name}, line {line}")


def _statuses(problem: Problem) -> tuple[Mask, Mask, list[str]]:
    """Return which cells are hidden and which are primary."""
    size = f"Read as a JJ file of {counted(len(problem.cells), 'cell')} and {counted(len(problem.rhs), 'relation')}."
    if (status := problem.status) is None:
        nothing = np.zeros(len(problem.cells), dtype=bool)
        return nothing, nothing, [size, "The file has no status field, so every cell was taken as published."]
    if (strange := ~status.rows_with(_STATUSES)).any():
        raise InputError(
            f"{problem.place(strange.argmax())} has the status {quoted(status.at(strange.argmax()))}. "
            f"Use one of {listed(_STATUSES)}."
        )
    uses = zip(status.labels, np.bincount(status.codes).tolist(), strict=True)
    meanings = ", ".join(f"{quoted(label)} is {_STATUSES[label]} ({counted(times, 'cell')})" for label, times in uses)
    notes = [size, f"The status {meanings}.", "An outsider knows that each hidden cell lies between its lb and ub."]
    return ~status.rows_with("sz"), status.rows_with("u"), notes


def _places(numbers: Reals, most: int) -> int | None:
    """Return how many decimal places these numbers have, or None if that is more than `most`."""
    numbers = numbers[np.abs(numbers) <= MAX_AMOUNT]
    return next((d for d in range(most + 1) if _is_near_whole(numbers * 10**d).all()), None)


def _is_near_whole(numbers: Reals) -> Mask:
    return np.asarray(np.abs(numbers - np.rint(numbers)) <= _NOISE * np.abs(numbers))


def _units(numbers: Reals, scale: Scale, rounding: Callable[[Reals], Reals], limit: int) -> Integers:
    scaled = np.clip(numbers, -2.0 * limit, 2.0 * limit) * 10**scale.decimals
    units = np.where(_is_near_whole(scaled), np.rint(scaled), rounding(scaled))
    return np.where(np.abs(units) > limit, np.sign(units) * INFINITY, units).astype(np.int64)


def _scale(problem: Problem, values: Reals, stated: list[Reals], tolerance: Number | None) -> Scale:
    """Choose the unit, and allow half the last place if that is what keeps a relation from holding."""
    given = np.concatenate([values, problem.rhs])
    room = room_for_decimals(float(np.abs(given).max()))
    places = _places(given, room)
    if places is None:
        return Scale(room, max(1, int(Scale(room).ceiling([tolerance or 0])[0])))
    if tolerance is None:
        own, rhs = (np.rint(some * 10**places) for some in (values, problem.rhs))
        tolerance = Decimal(5).scaleb(-places - 1) if (problem.matrix @ own != rhs).any() else 0
    decimals = min(room, max(places, decimal_places([tolerance]), *(_places(some, room) or 0 for some in stated)))
    return Scale(decimals, min(MAX_AMOUNT, int(Scale(decimals).ceiling([tolerance])[0])))


def _check_relations(problem: Problem, values: Integers, rhs: Integers, scale: Scale, whole: bool) -> bool:
    """Tell whether the values satisfy every relation exactly. Refuse a miss that the tolerance cannot explain."""
    weights = abs(problem.matrix)
    if (weights @ (np.abs(values) + 1.0 + scale.tolerance) > 2**56).any():
        raise InputError(f"The terms of a relation in {problem.name} add up to too much. Use a larger unit.")
    miss = np.abs(problem.matrix @ values - rhs)
    if (wrong := miss > weights.sum(axis=1) * scale.tolerance).any():
        row = int(wrong.argmax())
        cells = problem.cells[problem.matrix[[row]].indices].tolist()
        named = ", ".join(map(str, cells[:8])) + (f" and {len(cells) - 8:,} more" if cells[8:] else "")
        amounts = Remedy("If they are rounded amounts, add", magnitude=True)
        raise InputError(
            f"the values of the cells {named} miss this relation by {scale.text(int(miss[row]))}.",
            amounts if whole else Remedy("If they were rounded, give", tolerance=CHOOSE),
            Remedy("Otherwise correct them"),
            place=f"{problem.name}, line {problem.relation_lines[row]}",
        )
    return not miss.any()


def _scale_notes(scale: Scale, whole: bool) -> list[str]:
    if whole:
        way = Remedy("If they are amounts, add", magnitude=True)
        return [Note("Every value is whole, so they were taken as counts.", way)]
    notes = [f"Figures are amounts, held to {counted(scale.decimals, 'decimal place')}."]
    if scale.tolerance:
        notes.append(f"Each printed amount was taken to be within {scale.text(scale.tolerance)} of its true value.")
    return notes


def _origins(problem: Problem, hidden: Mask) -> Origins:
    words = problem.fields["value"]
    values, status = words.column(), problem.status
    texts = values.codes if status is None else np.where(hidden, len(values.labels) + status.codes, values.codes)
    labels = (*values.labels, *(() if status is None else status.labels))
    return Origins((problem.name,), labels, np.zeros(len(words), dtype=np.int64), words.lines, texts.astype(np.int64))
