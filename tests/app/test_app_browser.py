"""The main journeys, in Chromium, against `disclosure app`. Each also shows that nothing is written or sent."""

import csv
import io
import itertools
import os
import signal
import socket
import subprocess
import sys
import time
import zipfile
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from playwright.sync_api import Error, expect

import disclosure
from disclosure.cli import main
from disclosure.readers import Upload

PATIENCE = 120_000
expect.set_options(timeout=PATIENCE)

SECRET = "Zanzibar"
TABLE = f"area,sex,count\n{SECRET},f,1\n{SECRET},m,0\nsouth,f,7\nsouth,m,12\nwest,f,9\nwest,m,8\n"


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
    return page.get_by_role("button", name=name).locator("visible=true").first


def choose(page, name, option):
    """A list closes when the page moves under it, so it may have to be opened again."""
    box = page.get_by_role("combobox", name=name)
    waits = itertools.count(1500, 1500)  # ever longer, until they suit the machine's load

    def chosen():
        with suppress(Error):
            box.click(timeout=next(waits))
            page.get_by_role("option", name=option).click(timeout=next(waits))
        return box.input_value().startswith(option)

    until(chosen)


def select(page, click, text):
    """Grids and charts are drawn some time after they appear, and miss a click that comes before."""
    waits = itertools.count(5000, 5000)

    def selected():
        settled(page)
        click()
        with suppress(Error):
            shown(page, text).wait_for(timeout=next(waits))
        return shown(page, text).is_visible()

    until(selected)


def load(page, text, name="t.csv"):
    page.locator("input[type=file]").first.set_input_files({"name": name, "mimeType": "", "buffer": text.encode()})
    button(page, "Next").click()


def audit(page, text, name="t.csv"):
    load(page, text, name)
    button(page, "Run the audit").click()
    expect(shown(page, "if you publish")).to_be_visible()


def download(page, name):
    expect(button(page, name)).to_be_visible()
    settled(page)
    with page.expect_download() as arrival:
        button(page, name).click()
    return Path(arrival.value.path()).read_bytes()


def test_upload_audit_select_download_and_repeat_in_batch(visit, tmp_path):
    page = visit()
    audit(page, TABLE)
    expect(shown(page, "Not safe: 1 small count in the margins")).to_be_visible()
    choose(page, "Show", "Everything")
    expect(shown(page, f"area={SECRET}, sex=f is 0 to 1")).to_be_visible()
    grid = page.get_by_test_id("stDataFrame").locator("visible=true")
    select(page, lambda: grid.click(position={"x": 40, "y": 80}), f"area={SECRET}, sex=m is 0 to 1")
    assert f"{SECRET},m,1" in download(page, "Witness for 1").decode()

    shown(page, "Heat map", exact=True).click()
    select(page, lambda: page.locator(".scatterlayer .point").last.click(force=True), "area=west, sex=m is 0 to 17")
    assert page.locator("[data-title*='Cloud' i], [data-title*='Share' i]").count() == 0

    shown(page, "Download", exact=True).click()
    assert zipfile.is_zipfile(io.BytesIO(download(page, "Excel workbook")))
    assert SECRET.encode() in download(page, "Report")
    assert SECRET.encode() not in download(page, "Summary")
    (tmp_path / "plan.toml").write_bytes(download(page, "Plan"))
    (tmp_path / "t.csv").write_text(TABLE)
    assert main(["batch", str(tmp_path / "plan.toml"), "--out-dir", str(tmp_path / "out"), "--jobs", "1"]) == 0
    assert download(page, "CSV") == next((tmp_path / "out").rglob("t.csv")).read_bytes()

    button(page, "Make it safe").click()
    expect(page.get_by_text("its audit has no finding")).to_have_count(4)
    release = zipfile.ZipFile(io.BytesIO(download(page, "Download the release")))
    expected = disclosure.protect(Upload("t.csv", TABLE.encode()), order=1, by="margins").public
    assert {name: release.read(name) for name in release.namelist()} == expected


def test_two_users_with_large_files_that_differ_in_one_count_each_get_their_own(visit):
    """Above a megabyte, an upload would go to a temporary file, and a download be known by a sample of its bytes."""

    def table(swapped):
        counts = np.full((6000, 2), 50)
        counts[1500:1502] = [[40, 60], [60, 40]][::-1] if swapped else [[40, 60], [60, 40]]
        rows = (f"{i}{'x' * 90},{'fm'[j]},{counts[i, j]}\n" for i, j in np.ndindex(counts.shape))
        return "area,sex,count\n" + "".join(rows)

    pages = [visit()]
    audit(pages[0], table(False))
    pages.append(visit())
    audit(pages[1], table(True))
    for page, count in zip(pages, ("40", "60"), strict=True):
        shown(page, "Download", exact=True).click()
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
        expect(shown(page, texts[0])).to_be_visible()
        settled(page)
        body = page.get_by_test_id("stMain")
        until(lambda: all(text in body.inner_text().replace("\u2060", "") for text in texts))
        assert body.locator("img, a[href], .katex, strong").count() == 0

    load(page, stream.getvalue(), f"{labels[1]}.csv")
    check("Route:", f"{labels[0]} \u00d7 {labels[2]}", f"{labels[1]} \u00d7 {labels[2]}")
    button(page, "Run the audit").click()
    check("An outsider can work out", *labels)
    for view, sign in (
        ("Heat map", "Verdicts by"),
        ("Ranges", "Bounds along"),
        ("Cross-check and method", "What was assumed"),
    ):
        shown(page, view, exact=True).click()
        check(sign, *labels)
    page.get_by_role("tab", name="Make it safe").click()
    check("A closer look")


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
    load(page, "a,b,c,count\n" + "".join(f"{a},{b},{c},{counts[a, b, c]}\n" for a, b, c in np.ndindex(counts.shape)))
    shown(page, "Time limit and method").click()
    choose(page, "Engine", "cpsat")
    expect(shown(page, "Route: CP-SAT")).to_be_visible()
    button(page, "Run the audit").click()
    expect(button(page, "Cancel")).to_be_visible()
    assert not at_rest()
    page.close()
    until(at_rest)
