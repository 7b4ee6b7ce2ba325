"""The parts of the library that the app leans on, and the settings of its server."""

import socket
import tomllib

import numpy as np
import pandas as pd
import pytest
from app_user import SCRIPT

import disclosure
from disclosure.app import server
from disclosure.auditing.variations import shift
from disclosure.cli import main
from disclosure.readers import Upload
from disclosure.reports.browsing import search_rows
from disclosure.reports.witness_file import witness_csv

TABLE = pd.DataFrame(
    {"area": ["Leeds, East"] * 2 + ["=York"] * 2, "sex": ["male", "female"] * 2, "count": [3, 8, 6, 9]}
)


@pytest.mark.parametrize(
    ("query", "rows"),
    [("", [0, 1, 2, 3]), ("MALE", [0, 2]), ("leeds, east", [0, 1]), ("yor, sex=fem", [3]), ("area=male", [])],
)
def test_a_search_prefers_whole_labels_and_meets_every_term(query, rows):
    assert np.flatnonzero(search_rows(disclosure.audit(TABLE, order=1), query)).tolist() == rows


def test_a_witness_file_has_the_same_margins_and_no_live_formula():
    data = witness_csv(disclosure.audit(TABLE, order=1), ("=York", "male"), "upper")
    assert data == b'area,sex,count\n"Leeds, East",male,0\n"Leeds, East",female,11\n\'=York,male,9\n\'=York,female,6\n'
    assert disclosure.audit(Upload("w.csv", data), order=1).cells["upper"].tolist() == [9, 11, 9, 15]


def test_a_cell_left_undecided_is_never_called_cleared():
    table = disclosure.datasets.load("titanic")
    before, after = disclosure.audit(table, order=3), disclosure.audit(table, order=2, time_limit=0)
    moved = shift(before, after)
    assert set(np.flatnonzero(before.rows.findings)) & set(moved.undecided)
    assert not set(moved.cleared) & set(moved.undecided)


def test_streamlit_run_gets_the_same_options_as_the_command():
    def flat(table, prefix=""):
        for key, value in table.items():
            yield from flat(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]

    options = dict(flat(tomllib.loads((SCRIPT.parent / ".streamlit" / "config.toml").read_text())))
    assert options == server.OPTIONS
    assert (options["server.address"], options["browser.gatherUsageStats"]) == ("127.0.0.1", False)


def test_a_port_that_is_taken_or_impossible_is_refused(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["app", "--no-browser", "--port", str(taken.getsockname()[1])]) == 2
    assert "Choose another with --port" in capsys.readouterr().err
    assert main(["app", "--no-browser", "--port", "70000"]) == 2
    assert "is no port" in capsys.readouterr().err
