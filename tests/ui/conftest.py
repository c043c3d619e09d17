import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.ui.browsing import Server

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
    "--disable-gpu",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]
expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        programs = [
            *map(shutil.which, ("chromium", "chromium-browser", "google-chrome")),
            playwright.chromium.executable_path,
        ]
        program = next((path for path in programs if path and Path(path).exists()), None)
        if program is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(
                "Chromium is not installed, so the browser tests did not run"
            )
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def server(browser, tmp_path):
    with Server(tmp_path) as running:
        yield running


@pytest.fixture
def new_page(browser):
    """Each page has its own session, in a time zone far from UTC. None may ask anything of another host."""
    contexts, asked = [], []

    def open_page(zone="America/Chicago"):
        contexts.append(browser.new_context(viewport={"width": 1366, "height": 768}, timezone_id=zone))
        contexts[-1].set_default_timeout(90_000)
        contexts[-1].on("request", lambda request: asked.append(request.url))  # routing would turn the cache off
        return contexts[-1].new_page()

    yield open_page
    for context in contexts:
        context.close()
    foreign = [url for url in asked if url.startswith("http") and "//127.0.0.1:" not in url]
    assert [url for url in foreign if "picocss" not in url] == []  # that is the mock provider's own style sheet


@pytest.fixture
def page(new_page):
    return new_page()
