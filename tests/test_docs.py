"""The commands, code and links in the docs work."""

import json
import re
import shlex
import shutil
import tomllib
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import disclosure
from disclosure.batch import folder as batch_folder
from disclosure.batch import project_files
from disclosure.cli import main
from disclosure.evidence.checker import document
from disclosure.protection import CHOICES
from disclosure.reports import json_file

ROOT = Path(__file__).resolve().parents[1]
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
TEXTS = {name: page.read_text(encoding="utf-8") for name, page in PAGES.items()}
FLAG = r"--[a-z][a-z-]*"


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def commands(text):
    """Leave out synopses, and the commands that wait for a browser or a cluster, which have tests of their own."""
    lines = re.findall(r"^    disclosure (.*)$", text.replace("\\\n", ""), flags=re.MULTILINE)
    return [line for line in lines if not re.search(r"^app|--scheduler|\b(FILE|TABLE|PLAN)\b", line)]


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """A folder with the files that the docs speak of."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "datasets", "datasets")
    index = pd.MultiIndex.from_product([list("abcdef"), list("pq"), list("fm")], names=["county", "race", "sex"])
    cases = pd.Series(np.random.default_rng(0).integers(0, 40, len(index)), index, name="count").reset_index()
    cases.to_csv("cases.csv", index=False)
    Path("tables").mkdir()
    cases.assign(year=2024).to_csv("tables/cases.csv", index=False)
    adult = disclosure.datasets.load("adult")
    adult.loc[adult.index.repeat(adult["count"] // 20)].drop(columns="count").to_csv("people.csv", index=False)
    Path("by_area.csv").write_text("area,count\nn1,*\nn2,8\ns1,5\nTotal,15\n")
    Path("area.hrc").write_text("north\n@n1\n@n2\nsouth\n@s1\n")
    pd.DataFrame({"age": ["young", "old", "Total"], "count": [9, 6, 15]}).to_excel("by_age.xlsx", index=False)
    draft = {"area": ["a", "b", "Total"], "p": ["*", 19, 21], "q": [21, 25, 46], "Total": [23, 44, 67]}
    pd.DataFrame(draft).to_excel("draft.xlsx", index=False)
    cells = "0 2 1 u 0 99 1 1 0\n1 21 1 s 0 99 0 0 0\n2 23 9 s 0 99 0 0 0\n"
    Path("problem.jj").write_text(f"0\n3\n{cells}1\n0 3 : 0 (1) 1 (1) 2 (-1)\n")
    for text in TEXTS.values():
        for name, rows in re.findall(r"`(\w+\.csv)`[^`]*^```csv\n(.*?)^```", text, flags=re.MULTILINE | re.DOTALL):
            Path(name).write_text(rows)


@pytest.mark.parametrize("page", [name for name, text in TEXTS.items() if commands(text)])
def test_the_commands_of_a_page_run_and_print_what_it_shows(page, desk, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "120")
    for line in commands(TEXTS[page]):
        assert main(shlex.split(line, comments=True)) == 0, line
    printed = capsys.readouterr().out
    for shown in blocks(TEXTS[page], "text"):
        assert shown in printed


@pytest.mark.parametrize("page", [name for name, text in TEXTS.items() if blocks(text, "python")])
def test_the_code_of_a_page_runs(page, desk):
    names = {"__name__": "page"}
    exec("\n".join(blocks(TEXTS[page], "python")), names)
    assert {"disclosure", "optimize"} & set(names)


def test_the_plan_in_the_docs_runs(desk):
    (plan,) = blocks(TEXTS["batch.md"], "toml")
    Path("plan.toml").write_text(plan)
    assert main(["batch", "plan.toml", "--out-dir", "reports", "--jobs", "1"]) == 0
    assert len(list(Path("reports").glob("*.csv"))) == len(tomllib.loads(plan)["audit"])


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere_and_the_readme_lists_the_page(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", re.sub(r"`[^`\n]*`", "", TEXTS[page])):
        target = PAGES[page].parent / file if file else PAGES[page]
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"
    assert page == "README.md" or f"(docs/{page})" in TEXTS["README.md"]


@pytest.mark.parametrize("command", ["audit", "protect", "batch", "verify", "app"])
def test_the_reference_has_every_flag(command, capsys):
    with suppress(SystemExit):
        main([command, "--help"])
    flags = set(re.findall(FLAG, capsys.readouterr().out))
    assert "--help" in flags
    assert flags - set(re.findall(FLAG, TEXTS["reference.md"])) == set()


def test_the_reference_has_every_keyword_file_column_and_version(desk):
    release = disclosure.protect("cases.csv", "county*sex", by="noise")
    result = release.audit
    result.save("result.json")
    saved = json.loads(Path("result.json").read_bytes())
    names = [*CHOICES, *release.confidential, *release.figures, *result.cells, *result.small_sums, *saved]
    assert [name for name in names if f"`{name}`" not in TEXTS["reference.md"]] == []
    for stored in (json_file, document, batch_folder, project_files):
        assert f"`{stored.FORMAT}` | {stored.VERSION}" in TEXTS["reference.md"]
