import os
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ["MPLBACKEND"] = "agg"
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=300
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def as_if_compiled(monkeypatch):
    """With an empty cache, CP-SAT would answer for the search that a test is about."""
    monkeypatch.setattr("dmvo.search.solver.is_compiled", lambda *_: True)


@pytest.fixture(autouse=True)
def forget_users_files():
    """Many tests have a mine.py, each in its own folder."""
    if plugins := sys.modules.get("dmvo.experiment.plugins"):
        plugins._imported.cache_clear()


@pytest.fixture(scope="session")
def mirror():
    if not os.environ.get("DMVO_MIRROR"):
        pytest.skip("needs the public instances: set DMVO_MIRROR")
    return Path(os.environ["DMVO_MIRROR"]).resolve()


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        # Only loopback resolves, so neither the browser nor a page can reach out.
        only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(executable_path=chromium, args=[only_loopback])
        yield browser
        browser.close()
