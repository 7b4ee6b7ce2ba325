import os
import shutil
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def time_limits_in_cpu_time():
    """Explanations and the like have a few seconds each. On a busy machine they would run out of those on the wall."""
    with pytest.MonkeyPatch.context() as patch:
        for module in ("bounds.control", "reports.html_file"):
            patch.setattr(f"disclosure.{module}.time", SimpleNamespace(monotonic=time.process_time))
        yield


@pytest.fixture
def shared():
    """The folder of reference data beside the checkout, which is not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("no reference data beside the checkout")
    return folder


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium from PATH, driven by Playwright. Where CI is set, a missing one is a failure.

    It lasts for one module, because Playwright's event loop stops other code from starting its own.
    """
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield chromium
        chromium.close()
