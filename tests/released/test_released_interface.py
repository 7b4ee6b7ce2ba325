"""A program written against a release keeps working. Anything may be added, and nothing removed or changed."""

import json
import shlex
import shutil
from importlib.metadata import entry_points
from pathlib import Path

import numpy as np
import public_face
import pytest
from public_face import CELL, HERE, run

import disclosure
from disclosure import optimize

FIRST = HERE / "0.1.0"
PROMISED = [
    pytest.param(name, description, id=f"{file.parent.name}-{name}")
    for file in sorted(HERE.glob("*/interface.json"))
    for name, description in json.loads(file.read_text()).items()
]
SETTINGS = """margins order records names published marks rounding preset hierarchies status hidden protection_columns
magnitude tolerance absent known threshold only_small sensitive lower_protection upper_protection sliding_protection
count variables where wide totals not_totals sheet metadata header encoding separator decimal engine layer cross_check
verdicts_only time_limit jobs"""
FLAG_SPELLINGS = "mark hierarchy vars total not_total not-total time-limit only-small"
CHOICES = """must_publish merge keep hide zeros ignore_singletons cost amount contributor dominance p_percent base
exact_bounds"""
PLAN_KEYS = "file files example out share evidence every_bound explain values sum"


@pytest.fixture(scope="module")
def today():
    return public_face.names()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(FIRST / "tables", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def broken_calls(before, now):
    """Return the arguments for which a call that fitted the earlier signature may fail, or mean something else."""
    places = {name: place for place, (name, _, _) in enumerate(now)}
    broken = []
    for place, (name, kind, default) in enumerate(before):
        if kind.startswith("VAR_"):
            kept = kind in [one[1] for one in now]
        else:
            in_place = name in places and (kind == "KEYWORD_ONLY" or places[name] == place)
            kept = in_place and now[places[name]][1] == kind and default in (None, now[places[name]][2])
        if not kept:
            broken.append(name)
    known = [one[0] for one in before]
    required = [name for name, kind, default in now if default is None and not kind.startswith("VAR_")]
    return broken + [name for name in required if name not in known]


@pytest.mark.parametrize(("name", "promised"), PROMISED)
def test_a_released_name_is_as_it_was(today, name, promised):
    if name.startswith("disclosure "):
        assert promised.items() <= public_face.flags(name.split()[1]).items()
        return
    now = today[name]
    if "arguments" in promised:
        assert broken_calls(promised["arguments"], now["arguments"]) == []
    if "is" in promised:
        assert set(promised["is"]) <= set(now["is"])
    if "columns" in promised:
        assert now["columns"][: len(promised["columns"])] == promised["columns"]
        assert now["index"] == promised["index"]


@pytest.mark.parametrize(
    ("changed", "broken"),
    [
        (lambda a, b=1, new=0, *, c=2, newer=0: 0, []),
        (lambda a, new=0, b=1, *, c=2: 0, ["b"]),
        (lambda a, *, b=1, c=2: 0, ["b"]),
        (lambda a, b=1, *, c=3: 0, ["c"]),
        (lambda a, b, *, c=2: 0, ["b"]),
        (lambda a, b=1, *, c=2, new: 0, ["new"]),
        (lambda z, b=1, *, c=2: 0, ["a", "z"]),
    ],
)
def test_the_guard_tells_a_break_from_an_addition(changed, broken):
    before = public_face.described(lambda a, b=1, *, c=2: 0)["arguments"]
    assert broken_calls(before, public_face.described(changed)["arguments"]) == broken


def test_every_released_keyword_is_taken():
    unset = dict.fromkeys([*SETTINGS.split(), *CHOICES.split()]) | {"order": 1}
    settings = {name: unset[name] for name in SETTINGS.split()}
    assert disclosure.audit("cases.csv", **settings).decision == "safe"
    assert disclosure.audit_published("wards.csv", **settings | {"order": None, "marks": {"*": (1, 4)}}).decision
    assert disclosure.protect("cases.csv", by="suppression", **unset).audit.decision == "safe"
    with pytest.raises(disclosure.InputError):
        disclosure.audit("cases.csv", order=1, never_released=None)


def test_every_released_key_of_a_plan_is_taken():
    """The table is missing, so the plan is read whole and nothing is audited."""
    keys = [*SETTINGS.split(), *FLAG_SPELLINGS.split(), *PLAN_KEYS.split(), "never_released"]
    refused = []
    for key in keys:
        Path("plan.toml").write_text(f'[defaults]\n{key} = false\n[[audit]]\nname = "{key}"\nfile = "missing.csv"\n')
        if "1 failed" not in run("batch", "plan.toml")[1]:
            refused.append(key)
    assert refused == ["never_released"]


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("--version", 0),
        ("audit cases.csv --order 2", 0),
        ("audit cases.csv --order 1 --check", 0),
        ("audit cases.csv --margins 'area*age,age*sex' --threshold 3 --check", 1),
        ("audit cases.csv --order 1 --time-limit 0 --check", 1),
        ("audit wards.csv --published --mark '*=1..4' --mark '-=0' --check", 1),
        ("audit --example titanic --vars class,sex --order 1 --where age=Adult --engine cpsat --jobs 1", 0),
        ("audit wards.csv --published", 2),
        ("audit missing.csv --order 1", 2),
        ("audit cases.csv --order 1 --never-released", 2),
        ("protect cases.csv --order 2 --by rounding --base 5 --out-dir release", 0),
        ("protect cases.csv --order 3 --must-publish 'area*age*sex' --by margins --out-dir release", 2),
        ("verify cases.csv", 2),
        ("batch cases.csv", 2),
        ("app --port 0", 2),
    ],
)
def test_exit_statuses(command, status):
    assert run(*shlex.split(command))[0] == status


@pytest.mark.parametrize(
    ("trouble", "status"), [(disclosure.CheckError("It failed."), 3), (RuntimeError(), 3), (KeyboardInterrupt(), 130)]
)
def test_exit_statuses_of_faults_and_interruptions(monkeypatch, trouble, status):
    def troubled(*_, **__):
        raise trouble

    monkeypatch.setattr("argparse.ArgumentParser.parse_known_args", troubled)
    assert run("audit", "cases.csv", "--order", "1")[0] == status


def test_the_installed_command_is_the_module():
    assert entry_points(group="console_scripts")["disclosure"].load() is public_face.main


def test_documented_answers_keep_their_form():
    result = disclosure.audit("cases.csv", [("area", "age"), ("age", "sex")], engine="nfold", layer="area")
    assert result.decision == "unsafe"
    assert result.witness(CELL, "upper")[CELL] == result.cells.loc[CELL, "upper"] == 1
    assert len(result.encoding.nfold()) == 3
    assert str(result.explain({"area": "North", "age": "young", "sex": "f"}))
    assert result.sum_bounds("area=North,age=young").upper == 1
    for extension in ("csv", "json", "html", "xlsx", "jj"):
        result.save(f"result.{extension}")
        assert Path(f"result.{extension}").stat().st_size
    assert [len(disclosure.datasets.load(name)) for name in ("adult", "occupations", "titanic")] == [1460, 480, 32]
    assert np.array_equal(
        optimize.transport({(0,): [5, 4], (1,): [3, 3, 3]}, [[3, 1, 0], [0, 2, 2]]), [[3, 2, 0], [0, 1, 3]]
    )
    with pytest.raises(optimize.UnboundedError) as caught:
        optimize.maximize_integer([[1, -1]], [0], [1, 0])
    assert list(caught.value.ray) == [1, 1]
