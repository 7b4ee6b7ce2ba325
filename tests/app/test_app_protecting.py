"""Changing a table by hand, making it safe, and keeping the work."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest
from app_user import User, titled

import disclosure
from disclosure.app.protect.advice import recommended
from disclosure.app.release.bands import from_starts
from disclosure.app.state.steps import Step
from disclosure.batch import read_plan
from disclosure.batch.project_files import project_bytes
from disclosure.batch.projects import public_files
from disclosure.batch.tasks import load_task, perform
from disclosure.findings import Decision
from disclosure.protection import Cost, Way
from disclosure.readers import Upload
from disclosure.settings import CHOICES, OPTIONS

COUNTS = np.array([[1, 14, 22], [12, 7, 30], [9, 11, 18], [15, 6, 19], [8, 13, 25]])
TIDY = {"t.csv": "a,b,count\n" + "".join(f"a{i},b{j},{n}\n" for (i, j), n in np.ndenumerate(COUNTS))}
FIRMS = {
    "f.csv": "firm,area,trade,sales\n"
    + "".join(f"f{i},a{i % 3},t{i % 4},{100 + i if i else 6000}\n" for i in range(84))
}


def cells_of(data):
    return [list(row) for row in openpyxl.load_workbook(io.BytesIO(data)).active.iter_rows(values_only=True)]


@pytest.mark.parametrize("mark", [None, "*"])
def test_a_true_table_and_a_draft_come_back_as_the_same_workbook(mark):
    user = User({"t.xlsx": titled(mark)})
    if mark:
        user.press("As the file says")
    assert "Not safe" in user.press("Check it").wait().text
    assert "Safe to publish" in user.press("Make it safe").wait().text
    data = user.release().layout["t.xlsx"]
    before, after = cells_of(titled(mark)), cells_of(data)
    changed = [
        new for old, row in zip(before, after, strict=False) for was, new in zip(old, row, strict=True) if was != new
    ]
    assert changed == ["x"] * (3 if mark else 4)
    again = disclosure.audit_published(Upload("t.xlsx", data), marks=["x=0..", "*=1..4"])
    assert again.decision is Decision.SAFE


@pytest.mark.parametrize(
    ("files", "rows", "columns"),
    [
        (TIDY, {"a": ["a0", "a1"]}, {"b": ["b0", "b1"]}),
        ({"t.xlsx": titled()}, {"Ward": ["Bridge", "Abbey"]}, {"column": ["Assault", "Drugs"]}),
    ],
    ids=["counts", "workbook"],
)
def test_hiding_by_hand_changes_the_decision_and_the_rest_can_be_fixed(files, rows, columns):
    ((down, sides),), ((across, heads),) = rows.items(), columns.items()
    corners = [{down: side, across: head} for side in sides for head in heads]
    user = User(files).open(Step.RESULT)
    assert "1 figure exposed" in user.select(**corners[0]).press("Hide it").wait().text
    for corner in corners[1:]:
        user.select(**corner).press("Hide it").wait()
    assert user.audit().decision is Decision.SAFE
    assert user.press("Undo").audit().decision is Decision.UNSAFE
    figures = user.select(**corners[3]).press("Keep it").wait().press("Fix the rest").release().figures
    hidden = [figures.loc[tuple(corner.values()), "printed"] == "x" for corner in corners]
    assert hidden == [True, True, True, False]


@pytest.mark.parametrize("way", ["Round every figure", "Add noise"])
def test_the_table_on_the_screen_has_the_figures_of_the_download(way):
    user = User({"t.xlsx": titled()}).open(Step.PROTECT).press(way)
    printed = [row[1:5] for row in cells_of(user.release().layout["t.xlsx"])[3:9]]
    window = user.page.session_state["view of release"].picture.window(0)
    shown = [["x" if cell.status.sign else int(cell.text) for cell in row] for row in window.cells]
    assert shown == printed


def test_what_only_an_informed_outsider_finds_is_marked_in_the_table():
    """Each of the four can be more or less than it is, but the 1 and the 2 of a row add up to a small count."""
    user = User({"t.csv": "a,b,count\nx,u,1\nx,v,2\nx,w,30\ny,u,12\ny,v,9\ny,w,20\n"}).open(Step.RESULT)
    for a, b in ("xu", "xv", "yu", "yv"):
        user.select(a=a, b=b).press("Hide it").wait()
    assert "Not safe: 2 figures not yet protected" in user.text
    assert user.component("picture")["html"].count('<td class="primary unprotected"') == 2


def test_bands_take_the_place_of_their_variable():
    user = User(TIDY).open(Step.RELEASE).set("A new band starts at", ["a2"]).press("Use these bands")
    result = user.audit()
    assert [set(margin) for margin in result.record.margins] == [{"a group", "b"}]
    assert result.decision is Decision.SAFE
    user.open(Step.RELEASE).press("Undo").upload({"h.csv": "a0,p\na1,q\na2,q\na3,q\na4,q\n"}, "grouping")
    assert len(user.audit().findings) == 1


def test_amounts_are_protected_as_the_library_does_it():
    user = User(FIRMS).press("each row is one person").pick(column=4).press("Add up the amounts").open(Step.RELEASE)
    assert user.audit().decision is Decision.SAFE
    user.open(Step.RELEASE).set("Add a rule or a column", "dominance")
    user.set("Number of largest parts", "1").set("Their share, in per cent", "85").press("Apply")
    assert user.audit().decision is Decision.UNSAFE
    table = Upload("f.csv", FIRMS["f.csv"].encode())
    options = {"records": True, "amount": "sales", "dominance": "1,85", "by": user.open(Step.PROTECT).project.way}
    assert user.release().public == disclosure.protect(table, "area*trade", **options).public


def test_bands_of_numbers_do_not_tell_the_least_and_the_greatest():
    assert list(from_starts(["17", "20", "30", "41", "50", "97"], ["50", "30"])) == [
        "under 30",
        "30 to 49",
        "50 or more",
    ]


def test_a_column_of_numbers_can_name_the_contributors():
    firms = FIRMS["f.csv"].replace("\nf", "\n100")
    user = User({"f.csv": firms}).press("each row is one person").pick(column=1).press("names the contributor")
    assert user.roles["A"] == "Contributor"


def test_the_ways_are_those_of_the_library_and_follow_their_options():
    user = User(TIDY).open(Step.PROTECT)
    assert "Recommended: hide some figures" in user.text
    user.press("Round every figure").set("Round to multiples of", 10).wait()
    table = Upload("t.csv", TIDY["t.csv"].encode())
    for way, options in ((Way.MARGINS, {}), (Way.SUPPRESSION, {}), (Way.ROUNDING, {"base": 10})):
        assert user.jobs[way].outcome.public == disclosure.protect(table, order=2, by=way, **options).public


def test_a_way_that_cannot_work_says_why_and_offers_its_remedy_and_no_file():
    user = User(TIDY).open(Step.PROTECT).select("release", a="a0", b="b0").press("Keep it").wait()
    assert "No release this way" in user.text
    assert "Download" not in user.buttons
    assert "Download" in user.press("Undo").wait().buttons


def test_every_option_has_a_control():
    user, offered = User(TIDY), set()
    places = [
        (Step.DATA, "Correct how it is read"),
        (Step.RELEASE, "Other rules"),
        (Step.RELEASE, "Add a rule or a column"),
    ]
    for step, label in [*places, *((way, "Pick a setting to change") for way in Way)]:
        if isinstance(step, Way):
            user.open(Step.PROTECT).page.button(key=f"way {step}").click()
        box = (user.run() if isinstance(step, Way) else user.open(step)).control(label)
        offered |= {name for name in (*OPTIONS, *CHOICES) if box.format_func(name) in box.options}
    assert CHOICES.keys() - offered == {"base"}  # which is always in view


@pytest.mark.parametrize(
    ("hidden", "way"), [(0, Way.SUPPRESSION), (25, Way.SUPPRESSION), (26, Way.ROUNDING), (None, Way.ROUNDING)]
)
def test_hiding_is_recommended_until_it_blanks_a_quarter(hidden, way):
    costs = {Way.ROUNDING: Cost(100, 0, 100, largest_change=4), Way.MARGINS: Cost(100, 20, withheld=80)}
    costs |= {} if hidden is None else {Way.SUPPRESSION: Cost(100, 100 - hidden, withheld=hidden)}
    assert recommended(costs)[0] is way


@pytest.mark.parametrize("way", ["Hide some figures", "Add noise"])
def test_a_project_gives_the_same_release_in_the_app_and_in_a_batch(way, tmp_path):
    user = User(TIDY).open(Step.RELEASE).press("All 1-way").set("b", False).set("a \u00d7 b", True)
    first = public_files(user.set("A count is small below", 7).open(Step.PROTECT).press(way).release())
    assert user.component("leaving") == {"unsaved": True}
    (saved := tmp_path / "work.disclosure").write_bytes(project_bytes(user.project))

    tomorrow = User({saved.name: saved.read_bytes()}).wait()
    assert "Safe to publish" in tomorrow.text
    assert tomorrow.component("leaving") == {"unsaved": False}
    assert public_files(tomorrow.release()) == first
    _, contents = perform(load_task(read_plan(saved).audits[0]))
    with zipfile.ZipFile(io.BytesIO(contents["public"])) as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == first


def test_a_plan_opens_with_the_files_that_come_with_it_and_none_from_the_disk(tmp_path):
    (on_disk := tmp_path / "t.csv").write_text(TIDY["t.csv"])
    user = User({"plan.toml": f"[[audit]]\nfile = '{on_disk}'\norder = 1\nthreshold = 40\n"})
    assert 'The plan also needs "t.csv"' in user.text
    result = user.upload(TIDY).audit()
    assert result.cells.equals(disclosure.audit(on_disk, order=1, threshold=40).cells)
