"""The project file: what it keeps, what it refuses, and that the sample of each format still opens."""

import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from disclosure.batch import Audit, State, read_plan, run_plan
from disclosure.batch.outputs import Outputs
from disclosure.batch.project_files import project_bytes, read_project, zipped
from disclosure.batch.projects import Project
from disclosure.batch.tasks import load_task, perform
from disclosure.bounds import Control
from disclosure.errors import InputError
from disclosure.findings import Decision
from disclosure.readers import Upload, read_publication
from disclosure.settings import Way

SAMPLE = Path(__file__).parents[1] / "formats" / "project-1.disclosure"
TABLE = Upload("t.csv", b"a,b,count\nx,u,1\nx,v,14\nx,w,9\ny,u,7\ny,v,12\ny,w,20\nz,u,9\nz,v,8\nz,w,11\n")
KNOWN = Upload("t.csv", b"a,b,lower,upper\nz,w,2,\n")
PROJECT = Project((TABLE,), way=Way.SUPPRESSION).changed(
    margins=(("a", "b"),), known=KNOWN, keep=("a=x,b=v",), base=10, threshold=3
)


def edited(**changes):
    with zipfile.ZipFile(io.BytesIO(project_bytes(PROJECT))) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members["project.json"] = json.dumps(json.loads(members["project.json"]) | changes).encode()
    return Upload("p.disclosure", zipped(members))


def test_a_project_comes_back_whole_though_two_files_share_a_name():
    project = PROJECT.changed(hierarchies={"a": (Upload("a.hrc", b"p\n@x\n"),)}, hide=({"a": "y=", "b": "u"},))
    assert read_project(Upload("p", project_bytes(project))) == project


def test_the_sample_of_format_1_opens_and_gives_its_release(tmp_path):
    assert read_project(Upload(SAMPLE.name, SAMPLE.read_bytes())) == PROJECT
    kept = []
    for _ in range(2):
        (outcome,) = run_plan(read_plan(SAMPLE), tmp_path, jobs=1, listener=lambda _, old: kept.append(old))
    assert (outcome.state, kept) == (State.SAFE, [False, True])
    table = zipfile.ZipFile(tmp_path / "project-1.public.zip").read("a-b.csv").decode().splitlines()
    assert {"x,u,x", "x,v,14"} <= set(table)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format_version": 2}, "Upgrade disclosure"),
        ({"settings": {"colour": "red"}}, "Upgrade disclosure"),
        ({"files": ["t.csv"]}, "names a file that it does not hold"),
        ({"settings": {"known": "known.csv"}}, "names a file that it does not hold"),
        ({"settings": {"hierarchies": ["a=a.hrc"]}}, "names a file that it does not hold"),
        ({"settings": {"previous": ["release"]}}, "names a file that it does not hold"),
        ({"files": [{"$file": "files/9/t.csv"}]}, "damaged"),
        ({"by": "magic"}, "damaged"),
        ({"settings": {"threshold": 0}}, "cannot be"),
    ],
)
def test_a_project_that_is_newer_damaged_or_points_outside_itself_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        read_project(edited(**changes))


def test_a_pattern_that_the_rules_reject_is_not_called_safe_though_its_bounds_are_wide():
    rows = "".join(f"{area},{90000 if area == 'x' and not i else 100}\n" for area in "xyz" for i in range(6))
    project = Project((Upload("f.csv", f"area,sales\n{rows}".encode()),))
    project = project.changed(
        records=True, margins="area", amount="sales", dominance="1,85", keep=("area=x", "area=Total")
    )
    assert project.audit(Control()).decision is Decision.UNSAFE


@pytest.mark.parametrize(
    ("rows", "true"),
    [
        ("n,1,20,21|s,30,40,70|Total,31,60,91", True),
        ("n,<5,20,21|s,30,40,70|Total,31,60,91", False),
        ("a,1,20,21|b,30,41,71|North total,31,61,92|c,17,13,30|d,8,29,37|South total,25,42,67", False),
    ],
)
def test_only_a_plain_table_that_hides_nothing_is_protected_as_true_counts(rows, true):
    project = Project((Upload("t.csv", f"area,f,m,Total|{rows}".replace("|", "\n").encode()),)).changed(published=True)
    assert (project.as_true_table(read_publication(project.files, project.settings)) is not None) is true


FIRMS = "area,firm,sales,exports\n" + "".join(
    f"{area},{area}{i},100,{100 if area == 'x' and i else 90000}\n" for area in "xyz" for i in range(6)
)


@pytest.mark.parametrize("amount", ["sales,exports", "exports,sales"])
def test_a_pattern_is_judged_for_every_amount(amount):
    """One firm has nearly all exports of x. The total gives them away until the pattern hides more."""
    project = Project((Upload("f.csv", FIRMS.encode()),))
    project = project.changed(records=True, margins="area", amount=amount, p_percent=10)
    assert project.audit(Control()).decision is Decision.UNSAFE
    assert project.changed(hide=("area=y",)).audit(Control()).decision is Decision.SAFE


def test_a_pattern_is_judged_beside_the_release_that_it_revises():
    earlier = Upload("a.csv", b"a,count\np,x\nq,30\nr,x\nTotal,72\n")
    project = Project((Upload("t.csv", b"a,count\np,2\nq,30\nr,40\n"),)).changed(margins="a", hide=("a=p", "a=q"))
    assert project.audit(Control()).decision is Decision.SAFE
    assert project.changed(previous=(earlier,), previous_is="revised").audit(Control()).decision is Decision.UNSAFE


def test_hiding_a_figure_by_hand_settles_no_doubt_about_the_file():
    table = Upload("t.csv", b"area,count,percent\nn,20,77.7\ns,30,11.1\ne,x,3.3\nw,x,44.4\nTotal,100,100\n")
    project = Project((table,)).changed(published=True, marks="x=0..")
    assert project.audit(Control()).decision is Decision.UNDECIDED
    assert project.changed(hide="area=n").audit(Control()).decision is Decision.UNDECIDED


@pytest.mark.parametrize("choice", [{"contributor": "firm"}, {"previous": (TABLE,)}])
def test_no_way_passes_over_a_choice_that_safety_rests_on(choice):
    project = Project((Upload("f.csv", FIRMS.encode()),)).changed(records=True, margins="area", **choice)
    with pytest.raises(InputError, match="is for by="):
        project.protect(Way.MARGINS, Control())


def test_a_batch_draws_no_keys_which_the_next_run_would_draw_again():
    project = PROJECT.changed(known=None)
    noisy = Audit("t", project.files, project.settings, Outputs(), replace(project, way=Way.NOISE))
    outcome, files = perform(load_task(noisy))
    assert (outcome.state, files) == (State.FAILED, {})
    assert "no record keys" in outcome.message


def test_an_audit_does_not_pass_over_a_rule_for_amounts():
    with pytest.raises(InputError, match="are for amounts"):
        Project((TABLE,)).changed(margins="a", dominance="1,85").audit(Control())
