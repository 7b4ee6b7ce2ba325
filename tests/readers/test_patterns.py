"""Patterns and folders, as they arrive from a shell that expands nothing."""

import json
import os
from pathlib import Path

import pytest

import disclosure
from disclosure.cli import main
from disclosure.readers.grids.patterns import expand

# Neither table gives the hidden figures away without the other.
TABLES = {"b.csv": "sex,count\nf,12\nm,10\nTotal,22\n", "a.csv": "area,count\nn,*\ns,*\nw,20\nTotal,*\n"}
FOLDER = "tables [2024]"


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(FOLDER, "older.csv").mkdir(parents=True)
    for name, text in (TABLES | dict.fromkeys(["README.txt", "~$a.csv", "._a.csv", "Thumbs.db"], "no table")).items():
        Path(FOLDER, name).write_text(text)


@pytest.mark.parametrize("source", [FOLDER, f"{FOLDER}/", f"{FOLDER}/*.csv", f"{FOLDER}/[ab].csv", "tab*/?.csv"])
def test_the_command_python_and_a_plan_audit_the_same_files_in_order(source):
    options = ["--published", "--mark", "*=1..", "--out"]
    assert main(["audit", f"{FOLDER}/a.csv", f"{FOLDER}/b.csv", *options, "named.json"]) == 0
    assert main(["audit", source, *options, "command.json"]) == 0
    assert Path("command.json").read_bytes() == Path("named.json").read_bytes()
    result = disclosure.audit_published(Path(source), marks="*=1..")
    assert result.cells.equals(disclosure.load("named.json").cells)


def test_a_plan_notices_a_new_file_in_its_folder():
    def inputs():
        assert main(["batch", "plan.toml", "--jobs", "1"]) == 0
        (audit,) = json.loads(Path("reports/summary.json").read_text())["audits"]
        return [file["name"] for file in audit["inputs"]]

    Path("plan.toml").write_text(f'[[audit]]\nfile = "{FOLDER}"\npublished = true\nmark = "*=1.."\nout = "csv"\n')
    assert inputs() == ["a.csv", "b.csv"]
    Path(FOLDER, "c.csv").write_text("age,count\nyoung,9\nold,13\n")
    assert inputs() == ["a.csv", "b.csv", "c.csv"]


@pytest.mark.parametrize("name", ["a[1].csv", *(["a*.csv", "a?.csv"] if os.name == "posix" else [])])
def test_a_file_with_such_a_sign_in_its_name_is_only_itself(name):
    for file in (name, "a1.csv"):
        Path(file).touch()
    assert expand([name]) == [name]


def test_a_file_that_an_option_names_is_no_table_of_the_folder():
    Path(FOLDER, "known.csv").write_text("area,lower,upper\nn,1,1\n")
    assert disclosure.audit_published(FOLDER, marks="*=1..", known=f"{FOLDER}/known.csv").decision == "unsafe"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["*.xlsx"], "no file that matches *.xlsx"),
        (["nowhere/*.csv"], "no file that matches"),
        (["."], "holds no table"),
        ([FOLDER, "--out", f"{FOLDER}/a.csv"], "is an input"),
        ([f"{FOLDER}/*.csv", "--out", f"{FOLDER}/a.csv"], "is an input"),
    ],
)
def test_refusals(words, message, capsys):
    assert main(["audit", *words, "--published", "--mark", "*=1.."]) == 2
    assert message in capsys.readouterr().err


def test_a_file_of_an_unknown_kind_is_not_passed_over():
    Path(FOLDER, "annex.pdf").touch()
    with pytest.raises(disclosure.InputError, match=r"annex\.pdf.*\*\.csv"):
        disclosure.audit_published(FOLDER, marks="*=1..")


def test_a_confidential_table_is_one_file():
    assert disclosure.audit(f"{FOLDER}/b*", order=1).decision
    assert disclosure.protect(f"{FOLDER}/b*", order=1, by="rounding").tables
    with pytest.raises(disclosure.InputError, match="2 files"):
        disclosure.audit(FOLDER, order=1)
    with pytest.raises(disclosure.InputError, match="2 files"):
        disclosure.protect(FOLDER, order=1, by="margins")
