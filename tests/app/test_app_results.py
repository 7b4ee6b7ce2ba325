"""Margins, running, and what is done with a result."""

import itertools
import logging

import numpy as np
import pytest
from app_user import PATIENCE, User

import disclosure
from disclosure.app.state.steps import Step
from disclosure.batch.projects import Project
from disclosure.findings import Decision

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
    plan = '[[audit]]\nfile = "t.csv"\norder = 2\nengine = "cpsat"\n'
    user = User(random_table((14, 14, 14), 4) | {"plan.toml": plan})
    job = user.jobs["audit"]
    assert not job.wait()
    yield user
    job.control.cancel()
    job.wait(PATIENCE)


def test_one_click_on_an_example_gives_the_decision_of_the_library(titanic):
    expected = disclosure.audit(disclosure.datasets.path("titanic"), order=3)
    assert str(expected).splitlines()[0] in titanic.text
    assert titanic.jobs["audit"].outcome.cells.equals(expected.cells)
    assert f"Exposed: {len(expected.exposed)}." in titanic.component("picture")["html"]
    assert len(titanic.set("View", "Findings").table) == len(expected.findings)
    assert "An outsider can work out that" in titanic.text


def test_ticks_show_what_is_implied():
    user = User(random_table((6, 2, 2), 9)).open(Step.RELEASE)
    assert (user.control("a").value, user.control("a").disabled) == (True, True)
    user.set(f"a{X}b", False).set(f"a{X}c", False)
    assert (user.control("a").value, user.control("a").disabled) == (False, False)
    assert user.set("a", True).audit().record.margins == (("a",), ("b", "c"))
    assert "Tick at least one table" in user.open(Step.RELEASE).press("Clear").text


def test_among_many_variables_a_margin_is_built_from_its_names():
    user = User(random_table((2,) * 8, 50)).open(Step.RELEASE).press("Clear")
    user.set("Another table", ["h", "a", "c"]).press("Add")
    assert user.audit().record.margins == (("a", "c", "h"),)


@pytest.mark.parametrize(
    "change", [lambda user: user.set("A count is small below", 1), lambda user: user.press("Clear").set("b", True)]
)
def test_no_result_outlives_a_change_of_rule_or_margin(change):
    user = User(SMALL)
    assert user.audit().decision is Decision.UNSAFE
    assert change(user.open(Step.RELEASE)).audit().decision is Decision.SAFE
    assert "Not safe" not in user.text


def test_a_variable_that_is_in_no_table_hides_no_finding():
    """The zero in the table of a by b pins a single person, whose d stays in doubt."""
    counts = np.array([[[0, 0], [6, 8]], [[7, 9], [1, 10]]])
    rows = (f"{a},{b},{c},{d},{(counts[a, b, c] + d) // 2}\n" for a, b, c, d in np.ndindex(2, 2, 2, 2))
    user = User({"t.csv": "a,b,c,d,count\n" + "".join(rows)}).open(Step.RELEASE)
    for other in "abc":
        user.set(f"{other}{X}d", False)
    assert len(user.audit().exposed) == np.count_nonzero(counts)


def test_two_maps_are_published_apart_and_their_sliver_is_found():
    overlaps = {("w1", "g1"): 20, ("w1", "g2"): 2, ("w2", "g2"): 30, ("w2", "g3"): 25}
    people = "ward,grid\n" + "".join(f"{ward},{grid}\n" * count for (ward, grid), count in overlaps.items())
    user = User({"t.csv": people}).press("each row is one person").set("Correct how it is read", "overlap")
    result = user.set("The areas of one map", "ward").set("Those of the other", "grid").press("Apply").audit()
    assert result.record.margins == (("ward",), ("grid",))
    assert result.decision is Decision.UNSAFE


def test_the_charts_are_left_out_where_they_would_show_no_finding():
    user = User({"t.csv": "a,b,c,count\n" + "".join(f"{a},{b},{c},{1 + 9 * a}\n" for a, b, c in np.ndindex(2, 2, 2))})
    assert user.audit().decision is Decision.UNSAFE
    assert "Charts" not in user.control("View").options


def test_the_words_of_the_method_stay_on_its_page(titanic):
    for view in ("Table", "Findings", "Charts", "Method"):
        said = " ".join([titanic.set("View", view).text, *titanic.buttons]).lower()
        assert ("route" in said, "witness" in said) == (view == "Method",) * 2


def test_cancel_stops_the_work_and_keeps_true_bounds(busy):
    result = busy.press("Cancel").wait().jobs["audit"].outcome
    cells = result.cells
    assert result.decision is not Decision.SAFE
    assert (cells["verdict"] == "undecided").any()
    assert ((cells["lower"] <= cells["value"]) & (cells["value"] <= cells["upper"])).all()
    assert "The audit was interrupted" in busy.text


def test_a_change_of_settings_cancels_the_run_for_the_old_ones(busy):
    job = busy.jobs["audit"]
    busy.step = Step.RELEASE.value
    busy.run().set("A count is small below", 3)
    assert job.wait(PATIENCE)
    assert job.outcome.record.interrupted
    assert not busy.jobs


def test_rows_are_searched_sorted_and_paged():
    user = User(random_table((30, 4, 4), 40))
    cells = user.open(Step.RELEASE).set(f"a{X}b", False).audit().cells
    user.set("View", "Findings").set("Show", "Everything").set("Sort", "Largest first")
    assert list(user.table["At most"]) == sorted(cells["upper"], reverse=True)[:200]
    user.page.get("pagination")[0].set_value(3)
    assert list(user.run().table["At most"]) == sorted(cells["upper"], reverse=True)[400:]
    user.set("Search", "a=2, c=1")
    assert sorted(user.table[["a", "b", "c"]].to_numpy().tolist()) == [["2", b, "1"] for b in "0123"]


def test_what_if_lists_the_cells_that_a_margin_clears_and_can_be_adopted(titanic):
    before = titanic.jobs["audit"].outcome
    titanic.set("View", "What if").set(f"class{X}age{X}survived", False).wait()
    margins = [margin for margin in before.record.margins if margin != ("class", "age", "survived")]
    after = disclosure.audit(disclosure.datasets.path("titanic"), margins)
    cleared = set(before.findings.index) - set(after.findings.index)
    assert cleared
    assert set(map(tuple, titanic.table.iloc[:, :4].to_numpy())) == cleared
    assert titanic.press("Use these tables").wait().jobs["audit"].outcome.cells.equals(after.cells)


def test_a_cross_check_confirms_a_result_and_a_disagreement_takes_it_away(titanic):
    titanic.set("View", "Method").press("Cross-check").wait()
    assert "CP-SAT agrees on all 20 figures" in titanic.text
    ledger = titanic.jobs["audit"].outcome.work.ledger
    ledger.proved += 1
    ledger.attained += 1
    titanic.press("Cross-check").wait()
    assert "no verdict is given" in titanic.text
    assert "Not safe" not in titanic.text


def test_a_fault_is_a_plain_message_and_its_text_stays_out_of_the_log(monkeypatch, caplog):
    def fail(project, *_, **__):
        raise KeyError(project.files[0].data)

    monkeypatch.setattr(Project, "audit", fail)
    user = User(SMALL)
    with caplog.at_level(logging.DEBUG, "disclosure"):
        assert user.audit() is None
    assert "This is a fault in disclosure" in user.text
    assert "KeyError" in caplog.text
    assert "y,v,12" not in caplog.text + user.text
