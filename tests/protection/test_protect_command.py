import glob
import json
import os
import shlex
from dataclasses import replace

import pandas as pd
import pytest
from protection_oracles import frame_of

import disclosure
from disclosure.auditing import Settings
from disclosure.bounds import Control
from disclosure.cli import main
from disclosure.protection import Unfinished, Way, checking, protect_request, read_request
from disclosure.protection.patterns import run

COUNTS = [[2, 10, 20], [30, 40, 50], [6, 7, 8]]


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame_of(COUNTS).to_csv("cases.csv", index=False)


def protect(*words, by="suppression", file="cases.csv"):
    release = () if "--margins" in words else ("--order", "2")
    return main(["protect", file, *release, "--by", by, "--out-dir", "my release", *words])


def run_printed_command(capsys, *more):
    _, *words = shlex.split(capsys.readouterr().out.splitlines()[-1])
    return main([*words, *more])


@pytest.mark.parametrize("way", Way)
def test_the_printed_command_passes_on_the_saved_files(way, capsys):
    assert protect("--threshold", "7", by=way) == 0
    assert run_printed_command(capsys) == 0
    assert {"audit.csv", "figures.csv", "summary.txt"} < set(os.listdir("my release/confidential"))
    assert os.name != "posix" or os.stat("my release/confidential/figures.csv").st_mode & 0o077 == 0


def test_the_command_for_cmd_has_no_pattern_and_no_single_quote(monkeypatch, capsys):
    monkeypatch.setattr("disclosure.phrases._users_shell", lambda: "cmd")
    assert protect() == 0
    assert (
        capsys.readouterr()
        .out.splitlines()[-1]
        .startswith(f'disclosure audit "my release{os.sep}public" --published --mark "x=0.." ')
    )


def test_public_files_are_made_in_their_own_folder_with_ordinary_permissions(monkeypatch, tmp_path):
    """On Windows a file keeps the access of the folder in which it was made."""
    made_in, move = {}, os.replace

    def watched(draft, path):
        made_in[os.path.normpath(path)] = os.path.dirname(draft)
        move(draft, path)

    public = tmp_path / "my release" / "public"
    public.mkdir(parents=True)
    (public / ".disclosure-1.part").write_text("left by a run that was killed")
    (tmp_path / "ordinary").touch()
    monkeypatch.setattr(os, "replace", watched)
    assert protect() == 0
    assert sorted(os.listdir(public)) == ["README.txt", "a-b.csv"]
    for file in public.iterdir():
        assert public.samefile(made_in[os.path.relpath(file)])
        assert file.stat().st_mode == (tmp_path / "ordinary").stat().st_mode


def test_a_file_has_its_variables_and_count():
    protect("--cost", "sum")
    assert sorted(os.listdir("my release/public")) == ["README.txt", "a-b.csv"]
    with open("my release/public/a-b.csv") as file:
        assert file.read().startswith("a,b,count\na0,b0,x\na0,b1,x\na0,b2,20\na0,Total,32\na1,b0,30\n")


@pytest.mark.parametrize("way", Way)
@pytest.mark.parametrize(
    ("names", "labels"),
    [
        (("a", "b"), ["Total", "x", "=1+1"]),
        (("count", "value"), ["All ages", "total", "@b"]),
        (("=x", "a/../b"), ['say "a,b"', "two\nlines", "#1;2"]),
        (("lower", "ÅR"), ["01", "1", "1.0"]),
        (("Total", "n"), ["", "-", "<6"]),
    ],
)
def test_awkward_labels_read_back_with_the_same_meaning(way, names, labels, capsys):
    rows = [(a, b, COUNTS[i][j]) for i, a in enumerate(labels) for j, b in enumerate(labels)]
    pd.DataFrame(rows, columns=[*names, "people"]).to_csv("odd.csv", index=False)
    plain = [word for label in labels if label for word in ("--not-total", label)]
    assert protect("--count", "people", *plain, by=way, file="odd.csv") == 0
    assert run_printed_command(capsys, "--out", "again.json") == 0
    assert [len(variable.categories) for variable in disclosure.load("again.json").variables] == [3, 3]
    for file in glob.glob("my release/*/*.csv"):
        texts = pd.read_csv(file, dtype=str, header=None, keep_default_na=False).stack()
        assert not texts.str.startswith(("=", "@")).any()


@pytest.mark.parametrize("way", Way)
def test_hierarchies_knowledge_and_groups_go_into_the_command(way, capsys):
    frame_of(COUNTS).replace("a0", "=0").to_csv("cases.csv", index=False)
    pd.DataFrame({"child": ["=0", "a1", "a2"], "parent": ["@g", "@g", ""]}).to_csv("tree.csv", index=False, quoting=1)
    pd.DataFrame({"a": ["=0"], "upper": [40]}).to_csv("known.csv", index=False)
    assert protect("--hierarchy", "a=tree.csv", "--known", "known.csv", "--sensitive", "b", by=way) == 0
    assert run_printed_command(capsys) == 0
    assert "1 group over 3 codes" in (summary := capsys.readouterr().out)
    assert "already knows bounds on 1 figure" in summary


def test_amounts_pass_the_printed_command(capsys):
    rows = [(a, b, f"{a}{b}{i}", 10.25 * (i + 1)) for a in "pq" for b in "uv" for i in range(1 if a + b == "pu" else 6)]
    pd.DataFrame(rows, columns=["a", "b", "firm", "sales"]).to_csv("firms.csv", index=False)
    rules = ["--amount", "sales", "--contributor", "firm", "--dominance", "1,85", "--dominance", "2,90"]
    assert protect("--margins", "a*b", "--records", *rules, file="firms.csv") == 0
    assert run_printed_command(capsys) == 0


def test_a_second_run_removes_the_first_s_files_and_no_others(tmp_path):
    protect()
    (tmp_path / "my release/public/letter.txt").write_text("mine")
    assert protect(by="margins") == 0
    assert sorted(os.listdir("my release/public")) == ["README.txt", "a.csv", "b.csv", "letter.txt"]


@pytest.mark.parametrize("name", ["public/mine.csv", "public/a-b.csv", "confidential/summary.txt"])
def test_a_foreign_or_edited_file_is_neither_lost_nor_published_beside_new_ones(name, tmp_path, capsys):
    protect()
    (tmp_path / "my release" / name).write_text("mine")
    before = {file: file.read_bytes() for file in tmp_path.glob("my release/*/*")}
    assert protect(by="margins") == 2
    assert name in capsys.readouterr().err
    assert {file: file.read_bytes() for file in tmp_path.glob("my release/*/*")} == before


def test_a_manifest_of_version_1_is_honoured_within_its_folder_only(tmp_path):
    empty = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"
    for name in ("my release/public/old.csv", "my release/confidential/manifest.json", "outside.csv"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    files = {"public/old.csv": [empty], "../outside.csv": [empty]}
    manifest = {"format": "disclosure release", "format_version": 1, "sha256": files}
    (tmp_path / "my release/confidential/manifest.json").write_text(json.dumps(manifest))
    assert protect() == 0
    assert not os.path.exists("my release/public/old.csv")
    assert os.path.exists("outside.csv")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--base", "5"], "--base is for --by rounding"),
        (["--keep", "a=a9"], 'no category "a9"'),
        (["--keep", "a=a0,b=b0"], "must stay"),
        (["--margins", "a,b", "--hide", "a=a0,b=b0"], "no requested margin prints"),
        (["--mark", "x=1..4"], "may be large"),
        (["--dominance", "1,85"], "Add --amount"),
        (["--amount", "count"], "Add --records"),
        (["--time-limit", "0"], "The time ran out"),
    ],
)
def test_a_refusal_gives_its_cause_and_writes_nothing(words, cause, capsys):
    assert protect(*words) == 2
    assert cause in capsys.readouterr().err
    assert not os.path.exists("my release")


def test_a_pattern_that_fails_its_audit_is_never_written(monkeypatch):
    honest = run.find_shared

    def primary_only(request, control):
        found = honest(request, control)
        return replace(found, draft=replace(found.draft, hidden=found.draft.primary))

    monkeypatch.setattr(run, "find_shared", primary_only)
    assert protect() == 3
    assert not os.path.exists("my release")


def test_the_audit_is_of_the_bytes_that_would_be_written(monkeypatch):
    honest = checking.public_files

    def with_a_slip(draft):
        files = honest(draft)
        return replace(files, tables={n: data.replace(b"a0,b1,x", b"a0,b1,10") for n, data in files.tables.items()})

    monkeypatch.setattr(checking, "public_files", with_a_slip)
    assert protect("--cost", "sum") == 3
    assert not os.path.exists("my release")


@pytest.mark.parametrize("way", Way)
def test_progress_is_reported_and_cancelling_gives_no_release(way):
    control = Control(progress=lambda *_: control.cancel())
    with pytest.raises(Unfinished, match="interrupted"):
        protect_request(read_request(frame_of(COUNTS), Settings(order=2)), way, control)


def test_a_release_by_margins_may_lose_a_variable_altogether():
    frame_of([[1, 1, 1], [30, 40, 50], [6, 7, 8]]).to_csv("thin.csv", index=False)
    assert protect(by="margins", file="thin.csv") == 0
    assert sorted(os.listdir("my release/public")) == ["README.txt", "b.csv"]


def test_a_bundled_table_is_protected_with_its_own_margins(capsys):
    assert main(["protect", "--example", "titanic", "--by", "suppression", "--out-dir", "release"]) == 0
    assert len(glob.glob("release/public/*.csv")) == 4
    assert '"class=First, sex=Female, age=Child"' in capsys.readouterr().out
