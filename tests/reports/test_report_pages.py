import hashlib
import html
import io
import os
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from printed_files import csv
from python_calamine import CalamineWorkbook

import disclosure
from disclosure.cli import main
from disclosure.reports import FORMATS, as_bytes, shareable_summary
from disclosure.reports.account import reading
from disclosure.reports.workbook import book as workbook
from disclosure.settings import FLAGS
from disclosure.tables.account import Caution, Line, Role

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
    assert {IMAGE, "=1+1", "</script><i>", "$a$ %{x} &lt;"} <= set(page.locator(".frame th").all_text_contents())
    page.locator("td.exposed").first.click()
    assert IMAGE in page.inner_text(".detail")
    assert page.locator("td[data-sign]").count()
    assert page.locator("img, u, :not(td) > i").count() == 0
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
    assert len(page) < 600_000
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
    assert book.sheetnames == ["Summary", "Findings", "Small counts", "Disclosed groups", "Cells", "Table", "Columns"]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert book["Summary"]["B1"].value.startswith("Not safe")
    assert any(str(cell.value).startswith("Confidential") for cell in book["Summary"]["B"])
    head, *rows = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name("Cells").to_python()
    assert [row[0] for row in rows[::2]] == LABELS
    assert [name.strip() for name in head[:2]] == ["<u>a</u>", "<r>b</r>"]


def test_a_workbook_has_every_row_over_as_many_sheets_as_it_takes(monkeypatch):
    result = disclosure.audit(disclosure.datasets.path("titanic"), order=3)
    monkeypatch.setattr(workbook, "ROWS_A_SHEET", 12)
    book = sheets(result)
    assert [len(book[name]) for name in ("Cells", "Cells 2", "Cells 3")] == [13, 13, 9]
    rows = [row for name in ("Cells", "Cells 2", "Cells 3") for row in book[name][1:]]
    assert rows == list(result.cells.reset_index().itertuples(index=False, name=None))
    assert sum(len(rows) - 1 for name, rows in book.items() if name.startswith("Findings")) == len(result.findings)
    monkeypatch.setattr(workbook, "ROWS_A_SHEET", 10)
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


def front(page):
    return " ".join(html.unescape(words(page)).partition("The table\n")[0].split())


def test_the_front_is_one_page_however_much_there_is_to_say(browser):
    long = "a very long name of something " * 4
    header = ",".join(f"{long}{number}" for number in range(2))
    tables = [csv(f"{header},n|p,q,x|p,r,9|p,Total,10", f"{long}{number}.csv") for number in range(7)]
    result = disclosure.audit_published(tables, marks="x=0..", link="none", small_sums=True, sliding_protection=3)
    lines = tuple(Line(f"t{number}", Role.UNUSED, long * 5) for number in range(9))
    warnings = tuple(Caution(f"{long}{number}", long * 9, True) for number in range(5))
    record = replace(result.record, account=lines, warnings=warnings, stopped=True, fitted=False, unchecked=3)
    page = browser.new_page(offline=True)
    page.set_content(as_bytes(replace(result, record=record), "html").decode())
    page.add_style_tag(content="main > :not(.front) { display: none }")
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1
    listed = "".join(f"{line}\n" for line in page.locator(".checksum").all_text_contents())
    assert hashlib.sha256(listed.encode()).hexdigest() in page.inner_text(".front")


def test_the_front_says_what_was_not_covered():
    table = csv("k,n,rate|p,x,71|q,9,13|Total,10,55")
    said = front(as_bytes(disclosure.audit_published(table, marks="x=0..", ignore="rate", threshold=3), "html"))
    parts = ["Not safe", "3 figures in", "The outsider", "from 1 to 2 are small", 'Not covered.*"rate"', "Name.*Date"]
    assert re.search(".*".join(parts), said)
    assert hashlib.sha256(table.data).hexdigest() in said


def test_the_front_of_a_release_names_its_outsider_and_its_public_files():
    protected = disclosure.protect(csv("a,b,n|x,p,2|x,q,20|y,p,13|y,q,40"), "a*b", by="suppression")
    said = front(protected.confidential["report.html"])
    assert re.search("Protected release.*Safe.*by suppression.*informed outsider", said)
    assert all(hashlib.sha256(data).hexdigest() in said for data in protected.public.values())


def test_a_workbook_shows_words_and_signs_and_stores_names_and_numbers():
    result = disclosure.audit(csv("a,b,n|x,p,0|x,q,0|y,p,1300|y,q,40"), order=1)
    data = as_bytes(result, "xlsx")
    assert list(pd.read_excel(io.BytesIO(data), "Cells", engine="openpyxl")) == list(result.cells.reset_index())
    book = openpyxl.load_workbook(io.BytesIO(data))
    assert (book["Cells"]["D1"].value, book["Cells"]["D1"].number_format.split(";")[3]) == ("lower", '"At least"')
    exposed = book["Table"]["B5"]
    assert (exposed.value, exposed.number_format[:9], exposed.border.left.style) == (1300, '"! "#,##0', "thick")


def test_the_route_comes_last_in_the_summary():
    blocks = str(disclosure.audit(np.full((2, 2), 9), order=1)).split("\n\n")
    assert [block.startswith("Route") for block in blocks] == [False] * (len(blocks) - 1) + [True]


def test_the_account_names_a_sheet_only_where_sheets_differ():
    one, two = (f't.xlsx, sheet "{name}"' for name in "AB")
    lines = [Line("t.xlsx", Role.TEXT, "t.xlsx: a cover."), Line(one, Role.TEXT, f"{one}: title in row 1.")]
    assert reading(lines, FLAGS) == ("t.xlsx: a cover.", "Title in row 1.")
    lines += [Line(table, Role.FIGURES, "The figures are in n.") for table in (one, two)]
    assert reading(lines, FLAGS)[1:] == ('Sheet "A": title in row 1.', "The figures are in n.")
