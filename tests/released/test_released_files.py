"""What a release wrote still opens, whole. Its own code wrote the folders `reports` and `release` of each sample."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from public_face import HERE, PROTECT, run

import disclosure

RELEASES = sorted(file.parent for file in HERE.glob("*/interface.json"))
AUDITS = ["cases", "by area", "wards", "sales"]
each_release = pytest.mark.parametrize("stored", RELEASES, ids=lambda folder: folder.name, scope="module")


@pytest.fixture(scope="module")
def resumed(stored, tmp_path_factory):
    """A copy of the stored folder, in which today's code has taken up the batch."""
    copy = shutil.copytree(stored, tmp_path_factory.mktemp("resumed") / "copy")
    status, screen = run("batch", str(copy / "plan.toml"), "--jobs", "1", "--check")
    assert status == 1, screen
    return copy


@pytest.fixture
def copy(stored, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(stored, tmp_path / "copy"))


def read_json(path):
    return json.loads(Path(path).read_bytes())


def read_text_table(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def keys_lost(before, now, place=""):
    """Return the keys of a JSON object, at any depth, that another lacks."""
    if isinstance(before, list) and isinstance(now, list):
        return [key for pair in zip(before, now, strict=False) for key in keys_lost(*pair, place)]
    if not isinstance(before, dict):
        return []
    lost = [f"{place}/{key}" for key in before if key not in now]
    return lost + [
        key for name in before if name in now for key in keys_lost(before[name], now[name], f"{place}/{name}")
    ]


@each_release
@pytest.mark.parametrize("name", AUDITS)
def test_a_stored_result_opens_whole(stored, name, tmp_path):
    saved = read_json(stored / "reports" / f"{name}.json")
    result = disclosure.load(stored / "reports" / f"{name}.json")
    assert result.decision == saved["decision"]
    assert len(result.findings) == sum(saved["finding"])
    assert len(result.small_counts) == len(saved["small_counts"]["nodes"])
    assert len(result.disclosed_groups) == len(saved["disclosed_groups"]["nodes"])

    result.save(tmp_path / "again.csv")
    table = read_text_table(stored / "reports" / f"{name}.csv")
    assert read_text_table(tmp_path / "again.csv")[table.columns].equals(table)

    result.save(tmp_path / "again.json")
    again = read_json(tmp_path / "again.json")
    assert keys_lost(saved, again) == []
    assert saved["audit"].items() <= again["audit"].items()


@each_release
@pytest.mark.parametrize("name", AUDITS[:3])
def test_stored_evidence_holds(stored, name):
    file = stored / "reports" / f"{name}.evidence.json"
    assert disclosure.verify(file)
    assert disclosure.verify(evidence=file.read_bytes())
    assert run("verify", str(file))[0] == 0


@each_release
@pytest.mark.parametrize("name", AUDITS)
def test_a_stored_plan_gives_the_same_rows_under_the_same_columns_and_keys(stored, resumed, name):
    before = read_text_table(stored / "reports" / f"{name}.csv")
    now = read_text_table(resumed / "reports" / f"{name}.csv")
    assert list(now.columns[: len(before.columns)]) == list(before.columns)
    compared = before.columns.drop("method")
    assert now[compared].equals(before[compared])
    assert keys_lost(*(read_json(folder / "reports" / f"{name}.json") for folder in (stored, resumed))) == []


@each_release
def test_a_stored_batch_is_taken_up_and_audited_by_this_version(stored, resumed):
    before = read_json(stored / "reports" / "summary.json")
    now = read_json(resumed / "reports" / "summary.json")
    assert keys_lost(before, now) == []
    assert now["states"] == before["states"]
    assert {file.name for file in (stored / "reports").iterdir()} <= {f.name for f in (resumed / "reports").iterdir()}
    assert now["version"] == disclosure.__version__
    assert read_json(resumed / "reports" / "cases.json")["audit"]["version"] == disclosure.__version__
    assert disclosure.__version__ in (resumed / "reports" / "index.html").read_text(encoding="utf-8")


@each_release
def test_a_report_names_the_version_that_audited(stored, tmp_path):
    disclosure.load(stored / "reports" / "wards.json").save(tmp_path / "report.html")
    assert f"disclosure {stored.name}" in (tmp_path / "report.html").read_text(encoding="utf-8")


@each_release
def test_a_stored_summary_still_tells_which_reports_are_outdated(stored, copy):
    shutil.rmtree("tables")
    Path("reports/wards.csv").write_text("edited")
    assert run("batch", "plan.toml")[0] == 2
    assert sorted(file.name for file in Path("reports").glob("[!.]*")) == ["index.html", "summary.json", "wards.csv"]


@each_release
def test_a_stored_release_is_replaced_by_files_of_the_same_form(stored, copy):
    assert run(*PROTECT.split())[0] == 0
    for file in (stored / "release").glob("*/*"):
        now = file.relative_to(stored)
        assert now.exists()
        if file.suffix == ".csv":
            columns = list(read_text_table(file).columns)
            assert list(read_text_table(now).columns[: len(columns)]) == columns


@each_release
def test_a_stored_manifest_still_tells_its_own_files_from_the_users(stored, copy):
    words = ["protect", "tables/cases.csv", "--margins", "area", "--by", "margins", "--out-dir"]
    shutil.copytree("release", "edited")
    edited = next(Path("edited/public").glob("*.csv"))
    edited.write_text("edited")
    assert run(*words, "edited")[0] == 2
    assert edited.read_text() == "edited"
    assert run(*words, "release")[0] == 0
    assert [file.name for file in Path("release/public").glob("*.csv")] == ["area.csv"]


@each_release
def test_the_command_that_a_release_printed_still_audits_its_files(stored, copy):
    files = sorted(map(str, Path("release/public").glob("*.csv")))
    options = "--published --mark x=0.. --known release/confidential/known.csv --verdicts-only --check"
    assert run("audit", *files, *options.split())[0] == 0
