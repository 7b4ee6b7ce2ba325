"""A user of the app, without a browser."""

import html
import re
from pathlib import Path

from streamlit.testing.v1 import AppTest

from disclosure.app.state.steps import Step

SCRIPT = Path(__file__).resolve().parents[2] / "streamlit_app.py"
PATIENCE = 180


class User:
    def __init__(self, files=None):
        self.page = AppTest.from_file(SCRIPT, default_timeout=PATIENCE)
        self.step = Step.DATA.value
        self.run()
        if files:
            self.upload(files)

    def run(self):
        self.page.session_state["step"] = self.step  # a browser sends the open tab with every click
        self.page.run()
        self.step = self.page.session_state["step"]
        assert not self.page.exception
        return self

    def upload(self, files, key="uploads"):
        box = next(box for box in self.page.file_uploader if box.key.startswith(key))
        box.set_value([(name, data.encode() if isinstance(data, str) else data, "") for name, data in files.items()])
        return self.run()

    def open(self, step):
        self.step = step.value
        return self.run()

    def control(self, label, which=0):
        kinds = ("selectbox", "multiselect", "checkbox", "radio", "number_input", "text_input", "button_group")
        every = [one for kind in kinds for one in self.page.get(kind)]
        return [one for one in every if re.sub("[\\\\\u2060]", "", one.label) == label][which]

    def set(self, label, value, which=0):
        self.control(label, which).set_value(value)
        return self.run()

    def press(self, label):
        next(button for button in self.page.button if button.label == label).click()
        return self.run()

    @property
    def jobs(self):
        return self.page.session_state["workspace"]._jobs

    def wait(self):
        assert all(job.wait(PATIENCE) for job in self.jobs.values())
        return self.run()

    def audit(self):
        self.press("Run the audit").wait()
        return self.jobs["audit"].outcome

    @property
    def text(self):
        bodies = (one.proto.body for one in self.page.get("html") if "<style" not in one.proto.body)
        return html.unescape(re.sub("<[^>]+>", " ", "\n".join(bodies)))

    @property
    def table(self):
        return self.page.dataframe[-1].value
