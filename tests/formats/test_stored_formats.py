"""Every version of every stored format has a sample, and those that no release has written yet open too."""

import json
import tomllib
import zipfile
from pathlib import Path

import pytest

import disclosure
from disclosure.batch import folder as batch_folder
from disclosure.batch import plans, project_files
from disclosure.cli import main
from disclosure.evidence.checker import document
from disclosure.protection import folder as release_folder
from disclosure.readers import Upload
from disclosure.reports import json_file

HERE = Path(__file__).parent
RELEASED = HERE.parent / "released"


def version_in(path):
    if path.suffix == ".toml":
        return tomllib.loads(path.read_text(encoding="utf-8"))["format_version"]
    data = zipfile.ZipFile(path).read("project.json") if path.suffix == ".disclosure" else path.read_bytes()
    content = json.loads(data)
    return content.get("format_version") or content["version"]


@pytest.mark.parametrize(
    ("pattern", "module"),
    [
        ("result-*.json", json_file),
        ("evidence-*.json", document),
        ("plan-*.toml", plans),
        ("project-*.disclosure", project_files),
        ("batch-summary-*.json", batch_folder),
        ("manifest.json", release_folder),
    ],
)
def test_every_version_has_a_sample(pattern, module):
    samples = [*HERE.glob(pattern), *RELEASED.rglob(pattern)]
    assert set(map(version_in, samples)) == set(range(1, module.VERSION + 1))


def test_a_result_of_format_2_keeps_its_nesting_its_small_sum_and_its_doubt():
    result = disclosure.load(HERE / "result-2.json")
    assert result.decision == "unsafe"
    assert result.cells.index.names == ["district", "school"]
    assert result.small_sums[["lower", "upper", "cells"]].to_numpy().tolist() == [[3, 3, [("N", "a"), ("N", "b")]]]
    assert [caution.reason for caution in result.record.warnings] == ["a ratio that fits no formula"]


def test_saved_keys_are_taken_up_by_the_next_run_in_their_folder(tmp_path):
    """The copy is compared byte by byte with the records, so another spelling of it would lock users out."""
    keys, records = (HERE / "keyed-records-1.csv").read_bytes(), tmp_path / "people.csv"
    records.write_text("area\n" + "a\n" * 9 + "b\n" * 6 + "c\n" * 12)
    saved = tmp_path / "release" / "confidential" / release_folder.KEYED
    saved.parent.mkdir(parents=True)
    saved.write_bytes(keys)
    words = ["--records", "--margins", "area", "--by", "noise", "--out-dir", str(tmp_path / "release")]
    assert main(["protect", str(records), *words]) == 0
    assert saved.read_bytes() == keys

    named = disclosure.protect(Upload(saved.name, keys), "area", by="noise", records=True, record_key="record_key")
    assert (tmp_path / "release" / "public" / "area.csv").read_bytes() == named.public["area.csv"]
    assert named.figures["printed"].tolist() == ["9", "6", "12", "27"]
