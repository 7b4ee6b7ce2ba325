import csv as standard_csv
import hashlib
import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from printed_files import csv

import disclosure
from disclosure import InputError, datasets
from disclosure.readers import Upload
from disclosure.reports import write_atomically
from disclosure.settings import FLAGS

SAMPLE = Path(__file__).parents[1] / "released" / "0.1.0" / "result-1.json"
HIDDEN = "area,ill,n|p,yes,*|p,no,0|p,Total,*|q,yes,x|q,no,3|q,Total,x|Total,yes,x|Total,no,3|Total,Total,x"

AUDITS = {
    "margins": lambda: disclosure.audit(datasets.load("adult"), order=3, sensitive="income"),
    "hidden": lambda: disclosure.audit_published(csv(HIDDEN), marks=["*=1..4", "x=0.."], sensitive="ill"),
    "stopped": lambda: disclosure.audit_published(csv("a,n|p,x|q,x|Total,9"), marks="x=0..", time_limit=0),
    "amounts": lambda: disclosure.audit_published(csv("a,n|p,x|q,x|r,0.1|Total,0.3"), marks="x=0..", magnitude=True),
}


def read_rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(standard_csv.reader(file))


@pytest.mark.parametrize("name", AUDITS)
def test_json_loads_back_and_csv_holds_the_same_rows(name, tmp_path, monkeypatch):
    monkeypatch.setattr("disclosure.reports.csv_file._ROWS_AT_ONCE", 500)
    result = AUDITS[name]()
    result.save(tmp_path / "r.json")
    loaded = disclosure.load(tmp_path / "r.json")
    for frame in ("cells", "findings", "small_counts", "disclosed_groups"):
        pd.testing.assert_frame_equal(getattr(loaded, frame), getattr(result, frame))
    # A file spells the remedies in the account as flags.
    account = tuple(replace(line, text=FLAGS.say(line.text)) for line in result.record.account)
    assert (loaded.record, loaded.decision) == (replace(result.record, account=account), result.decision)

    loaded.save(tmp_path / "r.csv")
    written, cells = pd.read_csv(tmp_path / "r.csv"), result.cells.reset_index()
    assert list(written) == list(cells)
    for column in cells:
        kind = float if cells[column].dtype.kind in "if" else str
        np.testing.assert_array_equal(written[column].astype(kind), cells[column].astype(kind))


@pytest.mark.parametrize("extension", [".csv", ".json"])
def test_the_same_input_gives_the_same_bytes(extension, tmp_path):
    for name in "ab":
        AUDITS["margins"]().save(tmp_path / f"{name}{extension}")
    assert (tmp_path / f"a{extension}").read_bytes() == (tmp_path / f"b{extension}").read_bytes()


def test_a_result_saved_in_format_1_still_loads():
    result = disclosure.load(SAMPLE)
    assert result.cells.loc["q", "Total"][["lower", "upper", "verdict"]].tolist() == [3, np.inf, "safe"]
    assert result.disclosed_groups.index.tolist() == [("p", "yes")]
    assert result.record.inputs[0].sha256 == hashlib.sha256(csv(HIDDEN).data).hexdigest()
    assert str(result).startswith("Not safe")
    with pytest.raises(InputError, match="audit again"):
        result.witness(("p", "yes"), "upper")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": "other"}, "not a whole saved result"),
        ({"format_version": 3}, "Upgrade"),
        ({"lower": [1]}, "damaged"),
        ({"sums": [[9, 9]] * 4}, "damaged"),
        ({"audit": None}, "damaged"),
    ],
)
def test_a_damaged_result_is_refused(change, cause, tmp_path):
    (tmp_path / "r.json").write_text(json.dumps({**json.loads(SAMPLE.read_text()), **change}))
    with pytest.raises(InputError, match=cause):
        disclosure.load(tmp_path / "r.json")


def test_amounts_are_written_in_their_own_decimals(tmp_path):
    AUDITS["amounts"]().save(tmp_path / "r.csv")
    assert read_rows(tmp_path / "r.csv")[1][:6] == ["p", "", "0", "0.2", "0", "0.2"]


def test_labels_stay_text_in_a_spreadsheet_a_terminal_and_a_notebook(tmp_path):
    labels = ["=1+1", "@a", "-2", 'say "no", twice', "<img src=x>", "\x1b[2Jcafé"]
    result = disclosure.audit(pd.DataFrame({"+a": labels, "b": "p", "n": 1}), order=1)
    result.save(tmp_path / "r.csv")
    assert {row[0] for row in read_rows(tmp_path / "r.csv")} == {"'+a", "'=1+1", "'@a", *labels[2:]}
    assert "\\x1b[2Jcafé" in str(result)
    assert "\x1b" not in str(result)
    assert "&lt;img src=x&gt;" in result._repr_html_()
    assert "<img" not in result._repr_html_()


def test_variables_may_be_named_like_the_columns(tmp_path):
    frame = pd.DataFrame({"value": list("xxyy"), "lower": list("pqpq"), "people": [0, 0, 3, 4]})
    result = disclosure.audit(frame, order=1, count="people", sensitive="value")
    assert result.exposed["value"].to_dict() == {("y", "p"): 3, ("y", "q"): 4}
    assert result.witness({"value": "y", "lower": "p"}, "lower")["y", "p"] == 3
    assert "value_variable  lower  value" in str(result)
    result.save(tmp_path / "r.csv")
    assert read_rows(tmp_path / "r.csv")[0][:4] == ["value_variable", "lower_variable", "value", "lower"]


def test_an_input_is_never_overwritten_even_under_another_name(tmp_path):
    table = tmp_path / "t.csv"
    table.write_text("a,n\np,1\nq,2\n")
    os.link(table, tmp_path / "other.csv")
    result = disclosure.audit(table, order=0)
    for name in ("t.csv", "other.csv"):
        with pytest.raises(InputError, match="is an input"):
            result.save(tmp_path / name)
    assert table.read_text() == "a,n\np,1\nq,2\n"


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def fill_the_disk():
        with write_atomically(tmp_path / "r.csv") as stream:
            stream.write(b"half")
            raise OSError(28, "No space left on device")

    (tmp_path / "r.csv").write_text("old")
    with pytest.raises(InputError, match="No space left"):
        fill_the_disk()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("r.csv", "old")]


@pytest.mark.skipif(os.name != "posix", reason="file modes")
def test_output_is_for_its_owner_only(tmp_path):
    AUDITS["amounts"]().save(tmp_path / "r.csv")
    assert os.name != "posix" or (tmp_path / "r.csv").stat().st_mode & 0o777 == 0o600


def test_a_loaded_result_is_not_saved_over_its_input(tmp_path):
    (table := tmp_path / "t.csv").write_text(text := "a,b,n\nx,p,1\ny,q,2\n")
    disclosure.audit(table, order=1).save(tmp_path / "result.json")
    with pytest.raises(InputError, match="is an input"):
        disclosure.load(tmp_path / "result.json").save(table)
    assert table.read_text() == text


def test_no_jj_file_is_written_without_the_percentages_that_expose_its_cells(tmp_path):
    rows = "area,count,percent,status|n,20,20.0,s|s,30,30.0,s|e,2,2.0,u|w,48,48.0,u|Total,100,100.0,s"
    result = disclosure.audit_published(Upload("t.csv", rows.replace("|", "\n").encode()), status="status", hidden="u")
    assert result.exposed["lower"].tolist() == [2, 48]
    with pytest.raises(disclosure.InputError, match="cannot hold what percentages"):
        result.save(tmp_path / "problem.jj")
    assert not list(tmp_path.iterdir())
