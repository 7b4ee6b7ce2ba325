"""A user of the app, without a browser, and the files that the tests give it."""

import html
import io
import json
import re
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
from streamlit.testing.v1 import AppTest

from disclosure.app.state.steps import Step
from disclosure.app.state.workspace import digest
from disclosure.findings.keys import find_nodes

SCRIPT = Path(__file__).resolve().parents[2] / "streamlit_app.py"
PATIENCE = 180
WARDS = [("Abbey", 12, 7, 30), ("Bridge", 1, 14, 22), ("Castle", 9, 11, 18), ("Dock", 15, 6, 19), ("Elm", 8, 13, 25)]


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def titled(mark=None):
    """A table with a title, totals and notes, whose one small count may be marked."""
    rows = [[ward, *(mark if mark and count < 5 else count for count in own), sum(own)] for ward, *own in WARDS]
    totals = np.sum([own for _, *own in WARDS], axis=0).tolist()
    rows = [["Exclusions by ward"], [], ["Ward", "Assault", "Drugs", "Other", "Total"], *rows]
    rows += [
        ["Total", *totals, sum(totals)],
        [],
        [f"{mark} Counts from 1 to 4 are suppressed." if mark else "Source: us."],
    ]
    return workbook(Exclusions=rows)


def plain(label):
    return re.sub("[\\\\\u2060]", "", label)


class User:
    def __init__(self, files=None):
        self.page = AppTest.from_file(SCRIPT, default_timeout=PATIENCE)
        self.step = Step.DATA.value
        self.run()
        if files:
            self.upload(files)

    def run(self):
        self.page.session_state["step"] = self.step  # a browser sends the open tab with every click
        # Streamlit leaves its script as the main module, which every process that a later test spawns would run.
        main = sys.modules["__main__"]
        self.page.run()
        sys.modules["__main__"] = main
        self.step = self.page.session_state["step"]
        assert not self.page.exception
        # Whatever a test does, no screen may show a flag, or the command's way to write a range.
        assert not re.search(r"(?<![-\w])--[a-z]|=\d+\.\.", " ".join([self.text, *self.buttons]))
        return self

    def upload(self, files, key="uploads"):
        box = next(box for box in self.page.file_uploader if box.key.startswith(key))
        given = [(name, data.encode() if isinstance(data, str) else data, "") for name, data in files.items()]
        box.set_value(given if box.proto.multiple_files else given[0])
        return self.run()

    def open(self, step):
        self.step = step.value
        return self.run().wait()

    def control(self, label, which=0):
        kinds = (
            "selectbox",
            "multiselect",
            "checkbox",
            "toggle",
            "radio",
            "number_input",
            "text_input",
            "button_group",
        )
        return [one for kind in kinds for one in self.page.get(kind) if plain(one.label) == label][which]

    def set(self, label, value, which=0):
        self.control(label, which).set_value(value)
        return self.run()

    def press(self, words, which=0):
        [button for button in self.page.button if words in plain(button.label)][which].click()
        return self.run()

    def pick(self, sheet=None, **line):
        """Click a row or a column of the preview."""
        file = self.project.files[0]
        name = file.name if sheet is None else f'{file.name}, sheet "{sheet}"'
        self.page.session_state[f"picked {digest(file, name)[:12]}"] = line
        return self.run()

    def select(self, scope="result", **labels):
        """Click a cell of the table."""
        view = self.page.session_state[f"view of {scope}"]
        spot = view.picture.find(find_nodes(view.picture.result.variables, labels)[None])[0]
        self.page.session_state[f"view of {scope}"] = replace(view, selected=spot)
        return self.run()

    def wait(self):
        """One job may set off others."""
        seen = set()
        while waiting := set(self.jobs.values()) - seen:
            assert all(job.wait(PATIENCE) for job in waiting)
            seen |= waiting
            self.run()
        return self

    def audit(self):
        return self.open(Step.RESULT).jobs["audit"].outcome

    def release(self):
        return self.open(Step.PROTECT).jobs[self.project.way].outcome

    def component(self, name):
        return next(
            json.loads(one.proto.json) for one in self.page.get("bidi_component") if name in one.proto.component_name
        )

    @property
    def project(self):
        return self.page.session_state["session"].project

    @property
    def jobs(self):
        return self.page.session_state["workspace"]._jobs

    @property
    def buttons(self):
        return [plain(one.proto.label) for one in (*self.page.button, *self.page.get("download_button"))]

    @property
    def text(self):
        bodies = (one.proto.body for one in self.page.get("html") if "<style" not in one.proto.body)
        return html.unescape(re.sub("<[^>]+>", " ", "\n".join(bodies)))

    @property
    def roles(self):
        """The words that the preview has on rows and columns, by their titles."""
        drawn = self.component("preview")
        return {line["title"]: line["role"] for line in (*drawn["columns"], *drawn["rows"]) if line["role"]}

    @property
    def faults(self):
        drawn = self.component("preview")
        cells = ((row, *pair) for row in drawn["rows"] for pair in zip(drawn["columns"], row["cells"], strict=True))
        return [column["title"] + row["title"] for row, column, (_, look) in cells if "fault" in look]

    @property
    def table(self):
        return self.page.dataframe[-1].value
