import contextlib
import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import described_files
import psutil
import pytest

import disclosure
from disclosure.batch import processes, read_plan, run, run_plan, tasks
from disclosure.cli import main

SAFE = "a,b,n\nx,p,10\nx,q,20\ny,p,30\ny,q,40\n"
LEAKY = "a,b,n\nx,p,0\nx,q,0\ny,p,3\ny,q,40\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("safe.csv").write_text(SAFE)
    Path("leaky.csv").write_text(LEAKY)
    Path("bad.csv").write_text("a,b,n\nx,p,<img src=x>\n")


@pytest.fixture
def audited(monkeypatch):
    """Audit in this process, which is quicker, and list what was audited."""
    names = []

    def here(waiting, most):
        for task in waiting:
            names.append(task.name)
            yield tasks.perform(pickle.loads(pickle.dumps(task)))

    monkeypatch.setattr(run, "on_processes", here)
    return names


def plan(*names, more="", defaults='order = 1\nout = "csv"'):
    audits = "".join(f'[[audit]]\nfile = "{name}.csv"\n' for name in names)
    Path("plan.toml").write_text(f"[defaults]\n{defaults}\n{audits}{more}")


def batch(*words):
    return main(["batch", "plan.toml", "--out-dir", "out", *words])


def summary():
    return json.loads(Path("out/summary.json").read_text())


def states():
    return {audit["name"]: audit["state"] for audit in summary()["audits"]}


def test_the_example_plan_gives_what_the_command_does(audited):
    assert main(["batch", str(disclosure.datasets.path("adult").with_name("plan.toml")), "--out-dir", "out"]) == 0
    assert list(states().values()) == ["unsafe", "safe", "unsafe", "safe"]
    assert main(["audit", "--example", "occupations", "--out", "alone.csv"]) == 0
    assert Path("alone.csv").read_bytes() == Path("out/Occupations.csv").read_bytes()
    assert disclosure.verify("out/Adult, three-way margins.evidence.json")
    assert "is exactly 1" in Path("out/Adult, three-way margins.answers.txt").read_text()
    private = {file.name for file in Path("out").iterdir() if not file.stat().st_mode & 0o077}
    assert os.name != "posix" or set(os.listdir("out")) - private <= {"Adult without age.shareable.html"}


@pytest.mark.parametrize(
    ("names", "plain", "checked"), [(["safe"], 0, 0), (["safe", "leaky"], 0, 1), (["bad", "leaky"], 2, 2)]
)
def test_the_exit_status_is_the_same_when_audits_are_kept(audited, names, plain, checked):
    plan(*names)
    assert (batch(), batch("--check"), summary()["passed"]) == (plain, checked, checked == 0)


def test_an_undecided_audit_fails_the_check(audited):
    plan(more='[[audit]]\nexample = "titanic"\nmargins = "class*sex,sex*age,age*class"\nthreshold = 1\ntime_limit = 0')
    assert (batch("--check"), states()) == (1, {"titanic": "undecided"})


def test_a_table_that_is_bad_or_missing_or_kills_its_process_stops_no_other(monkeypatch, capsys):
    give = processes._Worker.give

    def fatal(worker, task):
        give(worker, task)
        if task.name == "fatal":
            worker.process.kill()

    monkeypatch.setattr(processes._Worker, "give", fatal)
    Path("fatal.csv").write_text(SAFE)
    plan("fatal", "bad", "missing", "safe", "leaky")
    assert batch("--jobs", "1") == 3
    assert states() == {"fatal": "failed", "bad": "failed", "missing": "failed", "safe": "safe", "leaky": "unsafe"}
    errors = capsys.readouterr().err
    assert all(cause in errors for cause in ("died", "bad.csv, row 2", "There is no file"))


def test_only_what_changed_is_audited_again(audited):
    def again(*words):
        audited.clear()
        batch(*words)
        return audited

    Path("known.csv").write_text("a,b,lower,upper\nx,p,0,50\n")
    plan("leaky", "safe", more='known = "known.csv"')
    assert again() == ["leaky", "safe"]
    assert again() == []
    Path("known.csv").write_text("a,b,lower,upper\nx,p,10,10\n")
    assert (again(), states()["safe"]) == (["safe"], "unsafe")
    plan("leaky", "safe")
    assert (again(), states()["safe"]) == (["safe"], "safe")
    Path("out/leaky.csv").write_text("edited")
    assert again() == ["leaky"]
    plan("leaky", "safe", more='out = "json"')
    assert again() == ["safe"]
    assert again("--again") == ["leaky", "safe"]


def test_a_report_that_said_safe_does_not_outlive_its_table(audited):
    plan("safe")
    batch()
    shutil.copy("bad.csv", "safe.csv")
    assert (batch(), sorted(os.listdir("out"))) == (2, ["index.html", "summary.json"])


def test_the_files_beside_a_tab_file_travel_with_it_and_count_as_input():
    Path("in").mkdir()
    for name, text in {"t.tab": "TAB", "t.rda": "RDA", "area.hrc": "HRC"}.items():
        Path("in", name).write_text(getattr(described_files, text))
    Path("plan.toml").write_text('[[audit]]\nfile = "in/t.tab"\nout = "csv"')
    (audit,) = read_plan("plan.toml").audits
    task = tasks.load_task(audit)
    assert main(["audit", "in/t.tab", "--out", "alone.csv"]) == 0
    Path("in/area.hrc").write_text("*N\n+*a\n+*b\n*c\n")
    assert tasks.load_task(audit).fingerprint() != task.fingerprint()
    shutil.rmtree("in")
    assert tasks.perform(task)[1] == {"csv": Path("alone.csv").read_bytes()}


def test_a_second_batch_is_refused_and_leaves_the_first_its_folder(audited):
    plan("safe", "leaky")
    seconds = []
    run_plan(read_plan("plan.toml"), "out", listener=lambda *_: seconds.append(batch("--again")))
    assert seconds == [2, 2]
    assert audited == ["safe", "leaky"]
    assert sorted(os.listdir("out")) == ["index.html", "leaky.csv", "safe.csv", "summary.json"]
    assert batch() == 0


def test_a_summary_of_the_first_format_is_still_read(audited):
    Path("out").mkdir()
    shutil.copy(Path(__file__).parents[1] / "released" / "0.1.0" / "batch-summary-1.json", "out/summary.json")
    sample = summary()
    plan("safe", "leaky", "bad")
    batch("--again")
    for saved in (now := summary(), sample):
        saved["version"] = None
        for audit in saved["audits"]:
            audit["fingerprint"] = audit["message"] = None
    assert now == sample


@pytest.mark.parametrize(
    ("names", "more", "out", "message"),
    [
        (["safe"], "", ".", "is an input"),
        (["safe", "leaky"], 'name = "SAFE"', "out", "is taken"),
        (["safe"], 'name = "index"\nout = "html"', "out", "is taken"),
        (["safe"], 'out = "html"', "theirs", "no summary that this version wrote"),
        (["safe"], "", "leaky.csv", "cannot be made"),
    ],
)
def test_nothing_is_written_where_something_would_be_lost(audited, names, more, out, message):
    Path("theirs").mkdir()
    Path("theirs/summary.json").write_text("[1]")
    plan(*names, more=more)
    before = {file: file.is_file() and file.read_bytes() for file in Path().rglob("*")}
    with pytest.raises(disclosure.InputError, match=message):
        run_plan(read_plan("plan.toml"), out)
    assert {file: file.is_file() and file.read_bytes() for file in Path().rglob("*")} == before


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("how", ["Ctrl-C", "kill"])
def test_a_stopped_batch_leaves_no_process_and_goes_on_later(audited, how):
    plan("safe", more='[[audit]]\nname = "slow"\nexample = "adult"\norder = 2\nengine = "cpsat"')
    command = [sys.executable, "-m", "disclosure", "batch", "plan.toml", "--out-dir", "out", "--jobs", "1"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731 - a background job ignores it
    with subprocess.Popen(command, start_new_session=True, preexec_fn=restore, **pipes) as process:
        try:
            assert "safe: Safe" in process.stdout.readline()
            assert psutil.Process(process.pid).children()
            with pytest.raises(disclosure.InputError, match="Another batch is at work"):
                run_plan(read_plan("plan.toml"), "out")
            os.killpg(process.pid, signal.SIGINT) if how == "Ctrl-C" else process.kill()
            errors = process.communicate(timeout=200)[1]  # the pipes close only when the workers have ended too
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode == (130 if how == "Ctrl-C" else -signal.SIGKILL)
    assert "Traceback" not in errors
    assert (states(), summary()["passed"]) == ({"safe": "safe", "slow": "pending"}, False)
    plan("safe", more='[[audit]]\nname = "slow"\nfile = "leaky.csv"')
    assert (batch(), audited) == (0, ["slow"])


def test_the_index_leads_with_trouble_links_each_report_and_keeps_text_as_text(audited, browser):
    plan("safe", "bad", "leaky", more="name = 'R&D #1 50%'\nshare = true")
    batch()
    page, requests = browser.new_page(offline=True), []
    page.set_default_timeout(120_000)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(Path("out/index.html").resolve().as_uri())
    assert page.locator("h1").inner_text() == "Not all safe"
    assert page.locator("tbody th").all_inner_texts() == ["bad", "R&D #1 50%", "safe"]
    assert "<img src=x>" in page.locator("tr.failed").inner_text()
    assert requests == [page.url]
    page.get_by_role("link", name="shareable").click()
    assert page.locator("h1").inner_text() == "Not safe"
