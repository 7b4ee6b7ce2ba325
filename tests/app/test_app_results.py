"""Margins, running, and what is done with a result."""

import itertools
import logging

import numpy as np
import pytest
from app_user import PATIENCE, User

import disclosure
from disclosure.app.result import result_step
from disclosure.app.state.steps import Step
from disclosure.findings import Decision
from disclosure.protection import Way
from disclosure.readers import Upload

X = " \u00d7 "
SMALL = {"t.csv": "a,b,count\nx,u,1\nx,v,0\ny,u,7\ny,v,12\nz,u,9\nz,v,8\n"}


def random_table(shape, most):
    counts = np.random.default_rng(0).integers(0, most, shape)
    rows = (",".join(map(str, (*cell, counts[cell]))) for cell in itertools.product(*map(range, shape)))
    return {"t.csv": "\n".join([",".join([*"abcdefghij"[: len(shape)], "count"]), *rows])}


@pytest.fixture
def titanic():
    user = User()
    user.page.button(key="example titanic").click()
    return user.run().wait()


@pytest.fixture
def busy():
    """A user whose audit would take CP-SAT many minutes."""
    user = User(random_table((14, 14, 14), 4)).set("Engine", "cpsat").press("Run the audit")
    job = user.jobs["audit"]
    assert not job.wait()
    yield user
    job.control.cancel()
    job.wait(PATIENCE)


def test_one_click_on_an_example_gives_the_decision_of_the_library(titanic):
    expected = disclosure.audit(disclosure.datasets.path("titanic"), order=3)
    assert str(expected).splitlines()[0] in titanic.text
    assert titanic.jobs["audit"].outcome.cells.equals(expected.cells)
    assert len(titanic.table) == len(expected.findings)
    assert "An outsider can work out that" in titanic.text


def test_ticks_show_what_is_implied_and_the_route_before_the_audit():
    user = User(random_table((6, 2, 2), 9))
    assert "Route: n-fold" in user.text
    assert (user.control("a").value, user.control("a").disabled) == (True, True)
    user.set(f"a{X}b", False)
    assert "Route: closed form" in user.text
    user.set(f"a{X}c", False)
    assert (user.control("a").value, user.control("a").disabled) == (False, False)
    assert user.set("a", True).audit().record.margins == (("a",), ("b", "c"))
    assert "Tick at least one table" in user.open(Step.RELEASE).press("Clear").text


def test_among_many_variables_a_margin_is_built_from_its_names():
    user = User(random_table((2,) * 8, 50)).press("Clear").set("Another table", ["h", "a", "c"]).press("Add")
    assert user.audit().record.margins == (("a", "c", "h"),)


@pytest.mark.parametrize(
    "change",
    [
        lambda user: user.set("A count is small below", 3),
        lambda user: user.set("b", False),
        lambda user: user.upload({"t.csv": SMALL["t.csv"].replace("12", "13")}),
    ],
)
def test_no_result_outlives_a_change_of_rule_margin_or_one_count(change):
    user = User(SMALL)
    user.audit()
    assert "Not safe" in user.text
    change(user)
    for step in (Step.RESULT, Step.PROTECT):
        assert "no longer applies" in user.open(step).text
        assert "Not safe" not in user.text
        assert not user.page.get("download_button")


def test_cancel_stops_the_work_and_keeps_true_bounds(busy):
    result = busy.press("Cancel").wait().jobs["audit"].outcome
    cells = result.cells
    assert result.decision is not Decision.SAFE
    assert (cells["verdict"] == "undecided").any()
    assert ((cells["lower"] <= cells["value"]) & (cells["value"] <= cells["upper"])).all()
    assert "The audit was interrupted" in busy.text


def test_a_change_of_settings_cancels_the_run_for_the_old_ones(busy):
    job = busy.jobs["audit"]
    busy.set("A count is small below", 3)
    assert job.wait(PATIENCE)
    assert job.outcome.record.interrupted
    assert not busy.jobs


def test_rows_are_searched_sorted_and_paged():
    user = User(random_table((30, 4, 4), 40))
    cells = user.set(f"a{X}b", False).audit().cells
    user.set("Show", "Everything").set("Sort", "Largest first")
    assert list(user.table["At most"]) == sorted(cells["upper"], reverse=True)[:200]
    user.page.get("pagination")[0].set_value(3)
    assert list(user.run().table["At most"]) == sorted(cells["upper"], reverse=True)[400:]
    user.set("Search", "a=2, c=1")
    assert sorted(user.table[["a", "b", "c"]].to_numpy().tolist()) == [["2", b, "1"] for b in "0123"]


def test_what_if_lists_the_cells_that_a_margin_clears_and_can_be_adopted(titanic):
    before = titanic.jobs["audit"].outcome
    titanic.set("View", "What if").set(f"class{X}age{X}survived", False, which=1).wait()
    margins = [margin for margin in before.record.margins if margin != ("class", "age", "survived")]
    after = disclosure.audit(disclosure.datasets.path("titanic"), margins)
    cleared = set(before.findings.index) - set(after.findings.index)
    assert cleared
    assert set(map(tuple, titanic.table.iloc[:, :4].to_numpy())) == cleared
    assert titanic.press("Use these tables").wait().jobs["audit"].outcome.cells.equals(after.cells)


def test_a_cross_check_confirms_a_result_and_a_disagreement_takes_it_away(titanic):
    titanic.set("View", "Cross-check and method").press("Cross-check").wait()
    assert "CP-SAT agrees on all 20 figures" in titanic.text
    ledger = titanic.jobs["audit"].outcome.work.ledger
    ledger.proved += 1
    ledger.attained += 1
    titanic.press("Cross-check").wait()
    assert "no verdict is given" in titanic.text
    assert "Not safe" not in titanic.text


def test_a_fault_is_a_plain_message_and_its_text_stays_out_of_the_log(monkeypatch, caplog):
    def fail(sources, *_):
        raise KeyError(sources[0].data)

    monkeypatch.setattr(result_step, "audit_sources", fail)
    user = User(SMALL)
    with caplog.at_level(logging.DEBUG, "disclosure"):
        assert user.audit() is None
    assert "This is a fault in disclosure" in user.text
    assert "KeyError" in caplog.text
    assert "y,v,12" not in caplog.text + user.text


def test_the_ways_are_those_of_the_library_and_follow_their_options():
    user = User(SMALL)
    user.audit()
    user.press("Make it safe").wait().set("Round to multiples of", 10).wait()
    table = Upload("t.csv", SMALL["t.csv"].encode())
    for way, options in ((Way.MARGINS, {}), (Way.SUPPRESSION, {}), (Way.ROUNDING, {"base": 10})):
        expected = disclosure.protect(table, order=1, by=way, **options)
        assert user.jobs[way].outcome.public == expected.public
        assert f"{expected.cost.withheld:,} ({expected.cost.withheld / expected.cost.figures:.1%})" in user.text
    assert user.text.count("its audit has no finding") == 4
    assert f"With noise, of {user.jobs[Way.NOISE].outcome.cost.mean_change:.1f} on average" in user.text


def test_a_way_that_cannot_work_says_why_and_offers_no_file():
    user = User(SMALL)
    user.audit()
    user.press("Make it safe").wait().set("Tables that must stay exact", ["a"]).wait()
    assert "No release this way" in user.text
    assert [one.proto.label for one in user.page.get("download_button")].count("Download the release") == 3
