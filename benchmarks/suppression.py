"""Suppression of linked tables, of trees of areas and of JJ problems, beside tau-Argus. Times are CPU on one core."""

import gzip
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import disclosure
from benchmarks.audits import Row, Setting
from benchmarks.baselines import Timing
from benchmarks.tables import real_path, real_table
from benchmarks.trees import counties, states
from disclosure.protection import Protected

# The peers' rules: counts of 1 to 4 are primary, and a hidden figure may be any value.
PEERS: dict[str, Any] = {"outsider": "basic", "ignore_singletons": True}
FOUR = "education*sex*income,occupation*race,native_country*income,occupation*sex"
SEVEN = (
    "age*sex,education*sex*income,occupation*race,native_country*income,marital_status*relationship,"
    "workclass*occupation,marital_status*sex"
)
EIGHT = "workclass,education,marital_status,occupation,relationship,race,sex,income"
THREE_WAY = "occupation*education*race"
TURNOVER: dict[str, Any] = {
    "records": True,
    "amount": "turnover",
    "contributor": "h_id",
    "p_percent": 10,
    "threshold": 3,
}

_MODULAR = """
import csv, json, os, time, pytauargus
records = {name: list(codes) for name, *codes in zip(*csv.reader(open("records.csv")))}
records["one"] = [1] * len(next(iter(records.values())))
trees = {"area": os.path.abspath("area.hrc")} if os.path.exists("area.hrc") else None
started = time.process_time()
result = pytauargus.protect(
    records, list(records)[:-1], "one", "FREQ(5,30)", "MOD(1)", hrc=trees, hierleadstring="@", workdir="work"
)
seconds = time.process_time() - started
json.dump([seconds, result.tables[0].status().count("M")], open("out", "w"))
"""
_OPTIMAL = """
import pytauargus
raise SystemExit(pytauargus.HiTaSCtrl().full_jj(in_file_jj="problem.jj", out_file="out", max_time=1) > 1)
"""


def linked_suppression(setting: Setting) -> Iterator[Row]:
    if setting.data is None:
        return
    adult = _adult(setting.data)
    _suppress(adult, THREE_WAY, records=True)  # compiles
    run = partial(_suppress, adult, records=True, **PEERS)
    for name, margins, most in (("four", FOUR, 57), ("seven", SEVEN, 270)):
        protected, together = run(margins)
        yield Row.within(f"Suppress {name} Adult tables", together, "each alone", _alone(run, margins), 3)
        yield _secondary("The same", protected, "GaussSuppression", most)
    protected, timing = _suppress(adult, order=2, variables=EIGHT, records=True)
    yield Row("Suppress 28 two-way Adult tables", f"{timing}, {protected.cost.secondary} secondary", met=True)
    turnover, margins = partial(_suppress, _enterprises(setting.data), **TURNOVER), "act*product,act*region"
    turnover(margins)  # compiles
    together, alone = turnover(margins)[1], _alone(turnover, margins)
    yield Row.within("Suppress two tables of turnover", together, "each alone", alone, 5)


def beside_modular(setting: Setting) -> Iterator[Row]:
    if setting.data is None or setting.argus is None:
        return
    records = _adult(setting.data)[THREE_WAY.split("*")]
    protected, ours = _suppress(records, THREE_WAY, records=True, **PEERS)
    theirs, secondary = modular(setting.argus, records)
    yield Row.faster(f"Suppress Adult {THREE_WAY}", ours, "modular", theirs, 1)
    yield _secondary("The same", protected, "modular", min(secondary, 105))
    frame = four_states(setting.data)
    protected, ours = _areas(frame, **PEERS)
    records = frame.loc[frame.index.repeat(frame["count"])].drop(columns="count")
    theirs, secondary = modular(setting.argus, records, states(frame)["area"])
    yield Row.faster("Suppress four states", ours, f"modular, {secondary:,} secondary", theirs, 20)
    yield _secondary("The same", protected, "GaussSuppression", 995)


def whole_countries(setting: Setting) -> Iterator[Row]:
    if setting.data is None:
        return
    every = counties(setting.data)
    few, country = _areas(four_states(setting.data))[1], _areas(every)[1]
    yield Row.within("Suppress all counties", country, "four states", few, 12)
    yield _memory(2_000)
    scotland = _suppress(real_table(setting.data, "scotland"), order=3)[1]
    yield Row.within("Suppress Scotland", scotland, "all counties", country, 20)
    yield _memory(8_000)


def informed_outsider(setting: Setting) -> Iterator[Row]:
    """Both outsiders are joined by lone contributors, as they are by default."""
    if setting.data is None:
        return
    runs = {
        f"Adult {THREE_WAY}": partial(_suppress, _adult(setting.data), THREE_WAY, records=True),
        "Pennsylvania, 3-way margins": partial(_suppress, real_table(setting.data, "pennsylvania"), order=3),
        "Two tables of turnover": partial(_suppress, _enterprises(setting.data), "act*product,act*region", **TURNOVER),
        "Four states": partial(_areas, four_states(setting.data)),
    }
    for name, run in runs.items():
        run()  # compiles
        (basic, its_time), (informed, timing) = run(outsider="basic"), run()
        work = f"{name}, informed outsider: {informed.cost.secondary:,} secondary"
        yield Row.within(work, timing, f"basic, {basic.cost.secondary:,}", its_time, 3)


def castro(setting: Setting) -> Iterator[Row]:
    if setting.data is None:
        return
    for path in sorted((setting.data / "castro").glob("*.jj.gz")):
        text, started = gzip.decompress(path.read_bytes()).decode(), time.process_time()
        protected = disclosure.protect(path, by="suppression", jobs=1)
        timing = Timing(time.process_time() - started)
        (written,) = (data for name, data in {**protected.confidential, **protected.public}.items() if ".jj" in name)
        ours = _cost((gzip.decompress(written) if written[:2] == b"\x1f\x8b" else written).decode())
        theirs = None if setting.argus is None else optimal(setting.argus, text)
        baseline = "full_jj: no pattern that passes" if theirs is None else f"full_jj: {theirs:,.0f}"
        ratio = "" if not theirs else f"{ours / theirs:.3f}x the cost"
        yield Row(
            path.name, f"{ours:,.0f} in {timing}", baseline, ratio, "at most 1x", theirs is None or ours <= theirs
        )


def four_states(data: Path) -> pd.DataFrame:
    frame = counties(data)
    return frame[frame["area"].str[1:3].isin(["01", "05", "08", "13"])]


def modular(python: Path, records: pd.DataFrame, parents: dict[str, str] | None = None) -> tuple[Timing, int]:
    """Return the time and the secondary figures of pytauargus's modular method. Labels become codes of one width."""
    coded = records.apply(lambda column: column.astype("category").cat.codes.map("c{:04}".format))
    with tempfile.TemporaryDirectory() as scratch:
        coded.to_csv(Path(scratch, "records.csv"), index=False)
        if parents is not None:
            families = coded["area"].groupby(records["area"].map(parents).to_numpy()).unique()
            lines = (f"s{number:04}\n" + "".join(f"@{a}\n" for a in sorted(own)) for number, own in enumerate(families))
            Path(scratch, "area.hrc").write_text("".join(lines))
        subprocess.run([python.absolute(), "-c", _MODULAR], cwd=scratch, check=True, capture_output=True)
        seconds, secondary = json.loads(Path(scratch, "out").read_text())
    return Timing(seconds), secondary


def optimal(python: Path, text: str, patience: float = 120) -> float | None:
    """Return the cost of pytauargus's pattern for a JJ problem, if it gives one in time that passes our audit."""
    lines = text.splitlines()
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "problem.jj").write_text(text)
        try:
            command = [str(python.absolute()), "-c", _OPTIMAL]
            subprocess.run(command, cwd=scratch, check=True, capture_output=True, timeout=patience)
        except subprocess.SubprocessError:
            return None
        for cell in (int(line.split()[0]) for line in Path(scratch, "out").read_text().splitlines() if line.strip()):
            fields = lines[2 + cell].split()
            lines[2 + cell] = " ".join([*fields[:3], "u" if fields[3] == "u" else "m", *fields[4:]])
        Path(scratch, "solved.jj").write_text("\n".join(lines) + "\n")
        audit = disclosure.audit_published(Path(scratch, "solved.jj"), threshold=1, verdicts_only=True)
    return _cost("\n".join(lines)) if audit.decision == "safe" else None


def _cost(text: str) -> float:
    lines = text.splitlines()
    cells = [line.split() for line in lines[2 : 2 + int(lines[1])]]
    return float(np.sum([float(fields[2]) for fields in cells if fields[3] in "mx"]))


def _suppress(table: Any, margins: str | None = None, /, **options: Any) -> tuple[Protected, Timing]:
    started = time.process_time()
    protected = disclosure.protect(table, margins, by="suppression", jobs=1, **options)
    assert isinstance(protected, Protected)
    return protected, Timing(time.process_time() - started)


def _areas(frame: pd.DataFrame, **options: Any) -> tuple[Protected, Timing]:
    return _suppress(frame, order=3, hierarchies=states(frame), **options)


def _alone(run: Callable[..., tuple[Protected, Timing]], margins: str) -> Timing:
    return Timing(sum(run(margin)[1].seconds for margin in margins.split(",")))


def _secondary(work: str, protected: Protected, peer: str, most: int) -> Row:
    ours = protected.cost.secondary
    return Row(f"{work}, secondary figures", f"{ours:,}", f"{peer}: {most:,}", "", "no more", ours <= most)


def _memory(most: int) -> Row:
    """The peak of the whole process so far, so the part is best run alone."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Row("The same, memory", f"{peak:,.0f} MB", target=f"under {most:,} MB", met=peak < most)


def _adult(data: Path) -> pd.DataFrame:
    return pd.read_csv(real_path(data, "adult"), dtype=str, keep_default_na=False)


def _enterprises(data: Path) -> pd.DataFrame:
    return pd.read_csv(data / "argus" / "enterprises" / "enterprises.csv", dtype=str, keep_default_na=False)
