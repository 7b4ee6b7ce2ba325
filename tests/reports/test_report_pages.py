import io
import os
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from printed_files import csv
from python_calamine import CalamineWorkbook

import disclosure
from disclosure.cli import main
from disclosure.reports import FORMATS, as_bytes, shareable_summary, xlsx_file

IMAGE = "<img src=x onerror=document.title=1>"
LABELS = [IMAGE, "=1+1", "</script><i>", "$a$ %{x} &lt;", "_x0041_\x07"]


@pytest.fixture(scope="module")
def hostile():
    index = pd.MultiIndex.from_product([LABELS, ["<b>p</b>", "q"]], names=["<u>a</u>", "<r>b</r>"])
    return disclosure.audit(pd.Series([1, 0, 3, 0, 2, 0, 7919, 0, 1, 0], index), order=1, sensitive="<r>b</r>")


def sheets(result):
    book = openpyxl.load_workbook(io.BytesIO(as_bytes(result, ".xlsx")))
    return {sheet.title: list(sheet.values) for sheet in book}


def words(page):
    return re.sub(r"<script>.*?</script>|<style>.*?</style>|<.*?>", "", page.decode(), flags=re.DOTALL)


def test_the_report_draws_and_prints_offline_and_labels_stay_text(browser, hostile, tmp_path):
    hostile.save(tmp_path / "report.html")
    page, requests, complaints = browser.new_page(offline=True), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("console", lambda message: complaints.append(message.text))  # such as a request that the policy blocked
    page.set_default_timeout(120_000)
    page.goto((tmp_path / "report.html").as_uri())
    page.wait_for_selector("body[data-drawn]")

    assert page.locator("h1").inner_text() == "Not safe"
    assert page.locator("h1").bounding_box()["y"] < 200
    assert {IMAGE, "=1+1", "</script><i>"} <= set(page.locator(".listing td").all_text_contents())
    heat = page.locator(".figure").first
    assert {"=1+1", "</script><i>", "$a$ %{x} &lt;"} <= set(heat.locator(".xtick").all_text_contents())
    heat.locator(".scatterlayer .point").first.hover(force=True)
    assert f"<u>a</u>: {IMAGE}" in heat.locator(".hovertext").text_content()
    assert page.locator("img, u, i, .figure a[href]").count() == 0
    buttons = page.locator(".modebar-btn").evaluate_all("all => all.map(one => one.dataset.title)")
    assert buttons
    assert not re.search("share|cloud|upload", " ".join(buttons), re.IGNORECASE)
    assert page.pdf().startswith(b"%PDF")
    assert page.title().startswith("Confidential")
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert complaints == []


def test_the_report_explains_and_records_its_input():
    result = disclosure.audit(table := csv("a,b,n|x,p,0|x,q,0|y,p,13|y,q,40"), order=1)
    text = words(as_bytes(result, "html"))
    parts = ["Not safe", "Findings", "a=y, b=p is exactly 13", "What was assumed", "Methods", "SHA-256"]
    assert re.search(".*".join(parts), text, re.DOTALL)
    assert disclosure.auditing.fingerprints([table], disclosure.auditing.Settings())[0].sha256 in text


def test_a_safe_report_shows_two_tables_and_an_undecided_one_says_so():
    counts = np.arange(10, 26).reshape(2, 2, 2, 2)
    assert "cannot tell that table from" in words(as_bytes(disclosure.audit(counts, order=1), "html"))
    text = words(as_bytes(disclosure.audit(counts, order=2, time_limit=0), "html"))
    assert "16 cells undecided" in text
    assert "Treat the release as not safe" in text


def test_the_report_names_the_protection_level_that_a_range_misses():
    table = csv("a,n,status|p,30,u|q,20,u|Total,50,s")
    result = disclosure.audit_published(table, status="status", hidden="u", upper_protection=25)
    assert (
        "is 0 to 50, and cannot narrow that range. Its protection level asks that the range reach up to 55."
        in words(as_bytes(result, "html"))
    )


def test_a_loaded_result_has_a_report_without_explanations(hostile, tmp_path):
    hostile.save(tmp_path / "r.json")
    assert "has no explanations" in words(as_bytes(disclosure.load(tmp_path / "r.json"), "html"))


def test_a_report_of_many_findings_stays_small_and_says_what_it_left_out():
    counts = np.zeros((50_000, 2), dtype=int)
    counts[:, 0] = 9
    page = as_bytes(disclosure.audit(counts, order=1), "html")
    assert len(page) < 6_000_000
    assert "first 10 of 50,000. --out cells.csv has them all" in words(page)


@pytest.mark.parametrize("extension", [".html", ".xlsx", ".csv", ".json"])
def test_a_file_is_private_and_has_the_bytes_given_in_memory(hostile, tmp_path, extension):
    assert extension in FORMATS
    hostile.save(path := tmp_path / f"r{extension}")
    assert path.read_bytes() == as_bytes(hostile, extension)
    assert os.name != "posix" or path.stat().st_mode & 0o777 == 0o600


def test_a_workbook_keeps_labels_as_text(hostile):
    data = as_bytes(hostile, ".xlsx")
    book = openpyxl.load_workbook(io.BytesIO(data))
    assert book.sheetnames == ["Summary", "Findings", "Small counts", "Disclosed groups", "Cells"]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert book["Summary"]["B1"].value.startswith("Not safe")
    assert any(str(cell.value).startswith("Confidential") for cell in book["Summary"]["B"])
    head, *rows = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name("Cells").to_python()
    assert [row[0] for row in rows[::2]] == LABELS
    assert [name.strip() for name in head[:2]] == ["<u>a</u>", "<r>b</r>"]


def test_a_workbook_has_every_row_over_as_many_sheets_as_it_takes(monkeypatch):
    result = disclosure.audit(disclosure.datasets.path("titanic"), order=3)
    monkeypatch.setattr(xlsx_file, "ROWS_A_SHEET", 12)
    book = sheets(result)
    assert [len(book[name]) for name in ("Cells", "Cells 2", "Cells 3")] == [13, 13, 9]
    rows = [row for name in ("Cells", "Cells 2", "Cells 3") for row in book[name][1:]]
    assert rows == list(result.cells.reset_index().itertuples(index=False, name=None))
    assert sum(len(rows) - 1 for name, rows in book.items() if name.startswith("Findings")) == len(result.findings)
    monkeypatch.setattr(xlsx_file, "ROWS_A_SHEET", 10)
    assert ("Sheets", "The last 2 rows of Cells are left to the CSV or JSON.") in sheets(result)["Summary"]


def test_a_workbook_holds_amounts_empty_values_and_endless_bounds():
    result = disclosure.audit_published(csv("a,n|p,1.25|q,x|Total,x"), marks="x=0..", magnitude=True)
    assert [row[:4] for row in sheets(result)["Cells"][1:]] == [
        ("p", 1.25, 1.25, 1.25),
        ("q", None, 0, "inf"),
        ("Total", None, 1.25, "inf"),
    ]


def test_the_shareable_summary_is_the_same_for_other_labels_and_values():
    def page(label, count):
        table = csv(f"a,b,year,n|x,p,{count},0|x,q,{count},0|{label},p,{count},{count}|{label},q,{count},40")
        return shareable_summary(disclosure.audit(table, "a,b", variables="a,b", where={"year": str(count)}))

    assert page("north", 7919) == page("south", 104729)
    assert re.search(r"Not safe.*2Exposed", words(page("north", 7919)), re.DOTALL)


def test_the_command_writes_a_summary_that_others_may_read(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    mask = os.umask(0o027)
    try:
        assert main(["audit", "--example", "titanic", "--share", "s.html"]) == 0
    finally:
        os.umask(mask)
    assert os.name != "posix" or os.stat("s.html").st_mode & 0o777 == 0o640
    assert main(["audit", "--example", "titanic", "--share", "r.html", "--out", "r.html"]) == 2
    assert main(["audit", "--example", "titanic", "--share", "r.csv"]) == 2
    assert os.listdir() == ["s.html"]
