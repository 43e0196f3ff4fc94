import os
import shutil

import pytest

from stadf.report.nightly.render import render_night
from tests.support import made_up_nights


@pytest.fixture(scope="session")
def busy():
    return render_night(made_up_nights.busy(), None)


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    path = os.environ.get("STADF_TEST_BROWSER") or next(filter(None, map(shutil.which, names)), None)
    if not path:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("needs Chromium: put it on PATH, or name it in STADF_TEST_BROWSER")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
        chromium = playwright.chromium.launch(executable_path=shutil.which(path) or path, args=flags)
        yield chromium
        chromium.close()
