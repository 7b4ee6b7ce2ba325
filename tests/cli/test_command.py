import io
import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

import disclosure
from disclosure.bounds import Ledger, Method
from disclosure.cli import main
from disclosure.cli.progress import progress_bar


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "safe.csv").write_text("a,b,n\nx,p,10\nx,q,20\ny,p,30\ny,q,40\n")
    (tmp_path / "leaky.csv").write_text("a,b,n\nx,p,0\nx,q,0\n東京,p,3\n東京,q,40\n", encoding="utf-8")
    return tmp_path


def audit(words):
    return main(["audit", *words.split()])


def test_the_summary_leads_with_the_decision_and_the_exposed_people(capsys):
    assert audit("--example adult") == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].startswith("Not safe: 220 cells exposed, holding 3,282 people")
    assert sum(line.startswith("Exposed zeros: 524 cells") for line in lines) == 1


def test_rows_too_wide_for_the_terminal_are_spelt_out(folder, monkeypatch, capsys):
    a, b = "a" * 30, "b" * 30
    (folder / "wide.csv").write_text(f"{a},{b},n\nx,p,1\nx,q,1\ny,p,30\ny,q,40\n")
    monkeypatch.setenv("COLUMNS", "61")
    assert audit("wide.csv --order 1") == 0
    assert f"  - {a}=x: value 2" in capsys.readouterr().out.splitlines()


def test_the_command_writes_what_python_does(folder):
    assert audit("leaky.csv --margins a --margins b --threshold 3 --out a.csv --out a.json") == 0
    result = disclosure.audit("leaky.csv", [("a",), ("b",)], threshold=3)
    result.save("b.csv")
    assert (folder / "a.csv").read_bytes() == (folder / "b.csv").read_bytes()
    pd.testing.assert_frame_equal(disclosure.load("a.json").cells, result.cells)


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("safe.csv --order 1 --check", 0),
        ("safe.csv --order 1 --check --engine cpsat --cross-check all", 0),
        ("safe.csv --order 1 --check --layer b", 0),
        ("safe.csv --order 1 --check --time-limit 0", 1),
        ("leaky.csv --order 1", 0),
        ("leaky.csv --order 1 --check", 1),
        ("leaky.csv --order 1 --check --only-small --threshold 3", 0),
    ],
)
def test_check_turns_a_finding_into_an_exit_status(words, status):
    assert audit(words) == status


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--order 1", "Name the file"),
        ("missing.csv --order 1", "no file missing.csv"),
        ("safe.csv leaky.csv --order 1", "add --published"),
        ("safe.csv --order two", "--order"),
        ("safe.csv --order 1 --order 2", "given twice"),
        ("safe.csv --order 1 --thresh 2", "--thresh"),
        ("safe.csv --order 1 --out cells.txt", ".csv, .json"),
        ("safe.csv --order 1 --out nowhere/cells.csv", "no folder"),
        ("safe.csv --order 1 --out ./safe.csv", "is an input"),
        ("safe.csv --order 1 --known leaky.csv --out leaky.csv", "is an input"),
        ("safe.csv --published --hierarchy a=leaky.csv --out leaky.csv", "is an input"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(words, cause, folder, capsys):
    before = {file: file.read_bytes() for file in folder.iterdir()}
    assert audit(f"--out first.csv {words}") == 2
    assert cause in capsys.readouterr().err
    assert {file: file.read_bytes() for file in folder.iterdir()} == before


def test_a_mark_may_begin_with_a_dash(folder, capsys):
    (folder / "p.csv").write_text("a,n\np,-\nq,x\nTotal,9\n")
    assert audit("p.csv --published --mark -=0 --mark x=0.. --check") == 1
    assert 'The mark "-" was read as exactly 0' in capsys.readouterr().out


def test_a_wrong_bound_is_caught_by_the_cross_check(folder, monkeypatch, capsys):
    def claims_all_exposed(program, control, **_):
        ledger = Ledger(program, control)
        ledger.proved[:], ledger.methods[:] = ledger.base, Method.PROPAGATION
        return ledger

    monkeypatch.setattr("disclosure.auditing.bounding.find_bounds", claims_all_exposed)
    assert audit("safe.csv --order 1 --engine nfold --cross-check 1 --out cells.csv") == 3
    assert "cross-check failed for a=" in capsys.readouterr().err
    assert not (folder / "cells.csv").exists()


def test_a_crash_is_not_taken_for_a_finding(monkeypatch):
    monkeypatch.setattr("disclosure.auditing.bounding.find_bounds", lambda *_, **__: 1 / 0)
    assert audit("safe.csv --order 1 --check") == 3


def test_ctrl_c_still_prints_the_summary_and_writes_the_output(folder, monkeypatch, capsys):
    pause = Ledger.pause

    def interrupted(ledger, stage):
        signal.raise_signal(signal.SIGINT)
        pause(ledger, stage)

    monkeypatch.setattr(Ledger, "pause", interrupted)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert audit("safe.csv --order 1 --out cells.csv") == 130
    finally:
        signal.signal(signal.SIGINT, handler)
    assert "was interrupted" in capsys.readouterr().out
    assert set(pd.read_csv(folder / "cells.csv").verdict) == {"undecided"}


def test_a_windows_console_gets_what_it_can_show(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    assert audit("leaky.csv --order 1") == 0
    assert b"\\u6771\\u4eac" in sys.stdout.buffer.getvalue()


def test_a_closed_pipe_changes_neither_the_output_nor_the_exit_status(folder):
    reader, writer = os.pipe()
    os.close(reader)
    words = ["-X", "importtime", "-m", "disclosure", "audit", "leaky.csv", "--order=1", "--check", "--out=cells.csv"]
    run = subprocess.run([sys.executable, *words], stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (run.returncode, (folder / "cells.csv").exists()) == (1, True)
    assert all(line.startswith("import time:") for line in run.stderr.splitlines())
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert imported.isdisjoint({"rich", "numba", "plotly", "streamlit"})


def test_long_work_shows_a_bar_on_a_terminal(monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("disclosure.cli.progress._QUIET_SECONDS", 0)
    with progress_bar("Reading") as progress:
        progress("Searching", 1500, 2000)
        deadline = time.monotonic() + 200
        while "1,500 of 2,000" not in screen.getvalue() and time.monotonic() < deadline:
            time.sleep(0.02)
    assert "1,500 of 2,000" in screen.getvalue()


@pytest.mark.parametrize("words", [["--help"], ["--version"], ["audit", "--help"]])
def test_help_is_printed(words, capsys):
    assert main(words) == 0
    assert "disclosure" in capsys.readouterr().out


def test_a_printed_sum_is_refused_for_explanation_before_the_work(monkeypatch, capsys):
    monkeypatch.setattr("disclosure.cli.audit.audit_release", None)
    assert audit("safe.csv --order 1 --explain a=x") == 2
    assert "neither an inner cell" in capsys.readouterr().err
