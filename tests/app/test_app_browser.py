"""The main journeys, in Chromium, against `disclosure app`. Each also shows that nothing is written or sent."""

import csv
import io
import itertools
import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
from app_user import titled
from playwright.sync_api import expect

from disclosure.batch.project_files import project_bytes
from disclosure.batch.projects import Project
from disclosure.readers import Upload

PATIENCE = 120_000
expect.set_options(timeout=PATIENCE)

SECRET = "Zanzibar"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """It starts in an empty folder, so no configuration file helps it."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    log = tmp_path_factory.mktemp("log") / "app.log"
    command = [sys.executable, Path(__file__).with_name("watched_server.py"), "app", "--no-browser", f"--port={port}"]
    with log.open("wb") as stream:
        process = subprocess.Popen(command, cwd=tmp_path_factory.mktemp("app"), stdout=stream, stderr=stream)
    try:
        until(lambda: "The app is at" in log.read_text() or process.poll() is not None)
        assert f"http://127.0.0.1:{port}" in log.read_text()
        yield SimpleNamespace(address=f"http://127.0.0.1:{port}", log=log, pid=process.pid)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE / 1000) == 0
    finally:
        process.kill()


@pytest.fixture(scope="module")
def context(browser):
    """One for all, so that the page's scripts are loaded once. To the app, each tab is another user."""
    with browser.new_context(viewport={"width": 1366, "height": 768}, reduced_motion="reduce") as context:
        context.set_default_timeout(PATIENCE)
        yield context


@pytest.fixture
def visit(context, server):
    requests = []

    def new_user():
        page = context.new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.goto(server.address)
        expect(page.get_by_text("Or try an example")).to_be_visible()
        return page

    yield new_user
    for page in context.pages:
        page.close()
    assert [url for url in requests if not url.startswith((server.address, "data:", "blob:")) or "probe" in url] == []
    assert [line for line in server.log.read_text().splitlines() if "LEAK" in line or SECRET in line] == []


def until(condition):
    deadline = time.monotonic() + PATIENCE / 1000
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def settled(page):
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")


def shown(page, text, exact=False):
    return page.get_by_text(text, exact=exact).locator("visible=true").first


def button(page, name):
    return page.get_by_role("button", name=re.compile(re.escape(name))).locator("visible=true").first


def upload(page, name, data):
    data = data.encode() if isinstance(data, str) else data
    page.locator("input[type=file]").first.set_input_files({"name": name, "mimeType": "", "buffer": data})


def press(page, name):
    """A click during a redraw may be lost."""
    expect(button(page, name)).to_be_visible()
    settled(page)
    button(page, name).click()


def audit(page, text, name="t.csv"):
    upload(page, name, text)
    expect(button(page, "Next")).to_be_visible()
    page.get_by_role("tab", name="Result").click()
    expect(shown(page, "if you publish")).to_be_visible()


def download(page, name):
    expect(button(page, name)).to_be_visible()
    settled(page)
    with page.expect_download() as arrival:
        button(page, name).click()
    return Path(arrival.value.path()).read_bytes()


def test_from_ones_own_workbook_to_a_safe_one_in_three_clicks_after_the_upload(visit):
    page = visit()
    upload(page, "t.xlsx", titled()[:900])
    expect(shown(page, "is a damaged workbook")).to_be_visible()
    press(page, "Choose another file")
    expect(page.get_by_text("Or try an example")).to_be_visible()
    upload(page, "t.xlsx", titled())
    press(page, "Check it")
    expect(shown(page, "Not safe: 1 figure printed with a small count")).to_be_visible()
    expect(page.locator("td.small_cell")).to_have_count(1)
    press(page, "Make it safe")
    sheet = openpyxl.load_workbook(io.BytesIO(download(page, "Download"))).active
    assert [sheet[cell].value for cell in ("A1", "B5", "E5")] == ["Exclusions by ward", "x", 37]
    press(page, "More files")
    assert b"Approved" in download(page, "Report to sign")


def test_from_a_draft_to_the_same_workbook_made_safe_and_back_tomorrow(visit):
    page = visit()
    upload(page, "t.xlsx", titled("*"))
    expect(page.locator("td.fault")).to_have_text("*")
    press(page, "As the file says")
    press(page, "Row 9: Total")
    expect(button(page, "is no total")).to_be_visible()
    press(page, "Check it")
    expect(shown(page, "Not safe: 1 figure exposed")).to_be_visible()
    expect(page.locator("td[data-sign='+']")).to_have_count(1)
    settled(page)
    page.locator("td[data-at]").get_by_text("14", exact=True).click()
    press(page, "Hide it")
    expect(shown(page, "Not safe: 2 figures exposed")).to_be_visible()
    press(page, "Fix the rest")
    safe = download(page, "Download")
    sheet = openpyxl.load_workbook(io.BytesIO(safe)).active
    assert [sheet[cell].value for cell in ("A1", "B5", "C5", "D5")] == ["Exclusions by ward", "*", "x", 22]

    until(lambda: page.evaluate("window.onbeforeunload !== null"))
    project = download(page, "Save project")
    until(lambda: page.evaluate("window.onbeforeunload === null"))
    page.reload()
    upload(page, "t.disclosure", project)
    again = openpyxl.load_workbook(io.BytesIO(download(page, "Download"))).active
    assert list(again.values) == list(sheet.values)


def test_two_users_with_large_files_that_differ_in_one_count_each_get_their_own(visit):
    """Above a megabyte, an upload would go to a temporary file, and a download be known by a sample of its bytes."""

    def table(swapped):
        counts = np.full((6000, 2), 50)
        counts[1500:1502] = [[40, 60], [60, 40]][::-1] if swapped else [[40, 60], [60, 40]]
        rows = (f"{i}{SECRET * 11},{'fm'[j]},{counts[i, j]}\n" for i, j in np.ndindex(counts.shape))
        return "area,sex,count\n" + "".join(rows)

    pages = [visit()]
    audit(pages[0], table(False))
    pages.append(visit())
    audit(pages[1], table(True))
    for page, count in zip(pages, ("40", "60"), strict=True):
        shown(page, "Reports", exact=True).click()
        assert download(page, "CSV").decode().splitlines()[3001].split(",")[2] == count


def test_labels_that_look_like_markup_stay_text_in_every_step(visit, server):
    labels = [
        f"![x]({server.address}/probe)",
        "<img src=probe onerror=probe()>",
        ":red[x] :smile: **b** www.a.b -> $a$",
    ]
    stream = io.StringIO()
    cells = zip(itertools.product(labels[:2], labels[1:], labels[::2]), (1, 0, 0, 0, 0, 7, 8, 6), strict=True)
    csv.writer(stream).writerows([[*labels, "count"], *([*cell, count] for cell, count in cells)])
    page = visit()

    def check(*texts):
        body = page.get_by_test_id("stMain")
        for text in texts:
            pattern = "\u2060*".join(map(re.escape, text))
            expect(body.get_by_text(re.compile(pattern.replace("/", "\\/"))).first).to_be_attached()
        settled(page)
        assert body.locator("img, a[href], .katex").count() == 0

    upload(page, f"{labels[1]}.csv", stream.getvalue())
    check("Read counts", *labels)
    press(page, "Next")
    check("Which tables", f"{labels[0]} \u00d7 {labels[2]}", f"{labels[1]} \u00d7 {labels[2]}")
    press(page, "Check it")
    check("Not safe", *labels)
    shown(page, "Charts", exact=True).click()
    check("Verdicts by", *labels)
    assert page.locator("[data-title*='Cloud' i], [data-title*='Share' i]").count() == 0
    press(page, "Make it safe")
    check("Hide some figures")


@pytest.mark.skipif(not os.path.isdir("/proc"), reason="reads the server's threads from /proc")
def test_closing_the_tab_stops_its_audit(visit, server):
    def working():
        """Say whether a thread is running or waiting for a core, which does not depend on the machine's load."""
        states = []
        for task in Path(f"/proc/{server.pid}/task").iterdir():
            with suppress(OSError):
                states.append((task / "stat").read_text().rpartition(")")[2].split()[0])
        return "R" in states

    def at_rest():
        return not any(time.sleep(0.02) or working() for _ in range(25))

    counts = np.random.default_rng(0).integers(0, 4, (20, 20, 20))
    page = visit()
    table = "a,b,c,count\n" + "".join(f"{a},{b},{c},{counts[a, b, c]}\n" for a, b, c in np.ndindex(counts.shape))
    slow = Project((Upload("t.csv", table.encode()),)).changed(order=2, engine="cpsat")
    upload(page, "t.disclosure", project_bytes(slow))
    expect(button(page, "Cancel")).to_be_visible()
    assert not at_rest()
    page.close()
    until(at_rest)
