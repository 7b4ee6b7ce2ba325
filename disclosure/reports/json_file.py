"""A result as JSON that loads back. Rows are stored by column, and inner cells need no labels of their own."""

import json
import math
from collections.abc import Hashable, Sequence
from typing import Any, BinaryIO

import numpy as np

from disclosure.errors import InputError, mention
from disclosure.findings import Findings, Input
from disclosure.findings.keys import Keys
from disclosure.findings.record import Record
from disclosure.findings.rows import METHODS, VERDICTS, Rows
from disclosure.readers.grids import sources
from disclosure.rules import Groups, SmallCounts, SmallSums
from disclosure.settings import FLAGS
from disclosure.tables.account import Caution, Line, Role
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.publication import UNKNOWN
from disclosure.tables.release import INFINITY, Figures
from disclosure.tables.variables import Appearance, Tier, Variable

FORMAT = "disclosure result"
VERSION = 2


def write(result: Findings, stream: BinaryIO) -> None:
    """One line a key, so that the head of a large file can be read."""
    rows, small, groups = result.rows, result.small, result.groups
    counts = np.bincount(rows.verdicts, minlength=len(VERDICTS)).tolist()
    head = {
        "format": FORMAT,
        "format_version": VERSION,
        "confidential": True,
        "decision": result.decision,
        "verdicts": dict(zip(VERDICTS, counts, strict=True)),
        "audit": _written_record(result.record),
        "amounts": rows.amounts,
        "unit": rows.unit,
        "variables": list(map(_written_variable, result.variables)),
        "small_counts": {name: column.tolist() for name, column in vars(small).items()},
        "disclosed_groups": {
            **{name: column.tolist() for name, column in vars(groups).items()},
            "people": _numbers(groups.people, groups.people == UNKNOWN, 1),
        },
        "small_sums": {
            **{name: np.asarray(part).tolist() for name, part in vars(result.sums).items() if name != "terms"},
            "terms": {name: column.tolist() for name, column in vars(result.sums.terms).items()},
        },
        "cells": None if rows.keys.listed is None else rows.keys.listed.tolist(),
        "sums": rows.keys.sums.tolist(),
    }

    def put(key: str, value: Any, end: str = ",") -> None:
        stream.write(f'"{key}":{json.dumps(value, separators=(",", ":"), allow_nan=False)}{end}\n'.encode())

    stream.write(b"{\n")
    for key, value in head.items():
        put(key, value)
    for key, (units, empty) in rows.numbers().items():
        put(key, _numbers(units, empty, rows.unit))
    put("finding", rows.findings.view(np.int8).tolist())
    put("verdict", {"labels": VERDICTS, "codes": rows.verdicts.tolist()})
    put("method", {"labels": METHODS, "codes": rows.methods.tolist()}, end="\n}")


def read_json(path: sources.File) -> Findings:
    file = sources.load(path)
    try:
        saved = json.loads(file.data)
    except (ValueError, RecursionError):
        saved = None
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise InputError(
            f"{file.name} is not a whole saved result. Write one with " + mention("out", "result.json") + "."
        )
    if saved.get("format_version") not in range(1, VERSION + 1):
        raise InputError(
            f"{file.name} is not in a format up to {VERSION}, which this version reads. Upgrade disclosure."
        )
    try:
        return _result(saved)
    except (KeyError, IndexError, TypeError, ValueError, OverflowError, AttributeError):
        raise InputError(f"{file.name} has been damaged or edited. Run the audit again.") from None


def _written_record(record: Record) -> dict[str, Any]:
    return {
        **vars(record),
        "account": [{**vars(line), "text": FLAGS.say(line.text)} for line in record.account],
        "warnings": [
            {"reason": one.reason, "text": FLAGS.say(one.text), "certain": one.certain} for one in record.warnings
        ],
        "assumptions": [FLAGS.say(note) for note in record.assumptions],
        "inputs": [{"name": one.name, "sha256": one.sha256} for one in record.inputs],
    }


def _written_variable(variable: Variable) -> dict[str, Any]:
    return {
        "name": variable.name,
        "categories": list(map(_label, variable.categories)),
        "groups": list(variable.groups.items()),
        "tiers": [{**vars(tier), "labels": list(map(_label, tier.labels))} for tier in variable.tiers],
        "composite": variable.composite,
        "maps": list(variable.maps),
        **_appearance(variable.appearance),
    }


def _label(label: Hashable) -> Any:
    label = label.item() if isinstance(label, np.number | np.bool_) else label
    return label if isinstance(label, str | int) or (isinstance(label, float) and math.isfinite(label)) else str(label)


def _appearance(appearance: Appearance) -> dict[str, Any]:
    if appearance == Appearance():
        return {}
    order = list(map(_label, appearance.order))
    names = dict(appearance.names)
    return {"appearance": {"across": appearance.across, "order": order, "names": names}}


def _numbers(units: Integers, empty: Mask, unit: int) -> list[Any]:
    numbers = (units if unit == 1 else units / unit).astype(object)
    numbers[units >= INFINITY], numbers[units <= -INFINITY], numbers[empty] = "inf", "-inf", None
    return numbers.tolist()


def _result(saved: dict[str, Any]) -> Findings:
    variables = tuple(map(_variable, saved["variables"]))
    small, groups = saved["small_counts"], saved["disclosed_groups"]
    in_margins, in_groups = _nodes(small["nodes"], variables), _nodes(groups["nodes"], variables)
    listed = None if saved.get("cells") is None else _nodes(saved["cells"], variables)
    return Findings(
        _rows(saved, Keys(variables, _nodes(saved["sums"], variables), listed)),
        SmallCounts(
            in_margins,
            _column(small["values"], len(in_margins), np.int64),
            _column(small["implied"], len(in_margins), bool),
        ),
        Groups(
            in_groups,
            _codes(groups["axes"], len(in_groups), range(len(variables))),
            _units(groups["people"], len(in_groups), 1, UNKNOWN),
            _column(groups["certain"], len(in_groups), bool),
        ),
        _small_sums(saved["small_sums"], variables) if "small_sums" in saved else SmallSums.none(len(variables)),
        _record(saved["audit"]),
    )


def _small_sums(saved: dict[str, Any], variables: Sequence[Variable]) -> SmallSums:
    count, terms = len(saved["certain"]), saved["terms"]
    cells, nodes = _nodes(saved["cells"], variables), _nodes(terms["nodes"], variables)

    def starts(name: str, size: int) -> Integers:
        places = _column(saved[name], count + 1, np.int64)
        if places[0] or places[-1] != size or (np.diff(places) < 0).any():
            raise ValueError("no such sum")
        return places

    return SmallSums(
        cells,
        starts("cell_starts", len(cells)),
        Figures(nodes, *(_column(terms[end], len(nodes), np.int64) for end in ("lower", "upper"))),
        _column(saved["factors"], len(nodes), np.int64),
        _column(saved["printed"], len(nodes), bool),
        starts("term_starts", len(nodes)),
        np.array(saved["proved"], dtype=np.int64).reshape(2, count),
        np.array(saved["attained"], dtype=np.int64).reshape(2, count),
        _column(saved["certain"], count, bool),
        bool(saved["are_findings"]),
    )


def _rows(saved: dict[str, Any], keys: Keys) -> Rows:
    size = len(keys)
    unit = int(saved["unit"])

    def interval(suffix: str, lower: int, upper: int) -> Integers:
        ends = (("lower", lower), ("upper", upper))
        return np.stack([_units(saved[end + suffix], size, unit, empty) for end, empty in ends])

    def coded(name: str, labels: tuple[str, ...]) -> Integers:
        return _codes(saved[name]["codes"], size, [labels.index(label) for label in saved[name]["labels"]])

    return Rows(
        keys,
        _units(saved["value"], size, unit, UNKNOWN),
        interval("", -INFINITY, INFINITY),
        interval("_attained", INFINITY, -INFINITY),
        coded("verdict", VERDICTS).astype(np.int8),
        _column(saved["finding"], size, bool),
        coded("method", METHODS).astype(np.uint8),
        unit,
        bool(saved["amounts"]),
    )


def _record(saved: dict[str, Any]) -> Record:
    margins, checked = saved["margins"], saved["cross_checked"]
    tuples = {
        "inputs": tuple(Input(one["name"], one["sha256"]) for one in saved["inputs"]),
        "margins": margins and tuple(map(tuple, margins)),
        "cliques": tuple(map(tuple, saved.get("cliques", ()))),
        "account": tuple(map(_line, saved.get("account", ()))),
        "warnings": tuple(Caution(**one) for one in saved.get("warnings", ())),
        "assumptions": tuple(saved["assumptions"]),
        "cross_checked": checked and tuple(checked),
    }
    return Record(**{**saved, **tuples})


def _variable(saved: dict[str, Any]) -> Variable:
    groups = {label: tuple(below) for label, below in saved["groups"]}
    tiers = tuple(Tier(t["name"], tuple(t["labels"]), tuple(t["codes"]), t["place"]) for t in saved.get("tiers", ()))
    composite = saved.get("composite", False)
    maps = tuple(saved.get("maps", ()))
    shown = saved.get("appearance")
    appearance = Appearance(shown["across"], tuple(shown["order"]), dict(shown["names"])) if shown else Appearance()
    return Variable(saved["name"], tuple(saved["categories"]), groups, tiers, composite, maps, appearance)


def _line(saved: dict[str, Any]) -> Line:
    return Line(saved["table"], Role(saved["role"]), saved["text"], tuple(saved["columns"]), tuple(saved["rows"]))


def _column(items: list[Any], size: int, dtype: Any) -> np.ndarray:
    return np.array(items, dtype=dtype).reshape(size)


def _codes(items: list[int], size: int, meanings: Sequence[int]) -> Integers:
    return np.array(meanings, dtype=np.int64)[_column(items, size, np.uint8)]


def _nodes(items: list[list[int]], variables: Sequence[Variable]) -> Integers:
    nodes = np.array(items, dtype=np.int64).reshape(len(items), len(variables))
    if ((nodes < 0) | (nodes > [variable.total for variable in variables])).any():
        raise ValueError("no such category")
    return nodes


def _units(items: list[Any], size: int, unit: int, empty: int) -> Integers:
    reals = _column(items, size, float)
    return np.where(np.isnan(reals), empty, np.clip(np.rint(reals * unit), -INFINITY, INFINITY)).astype(np.int64)
