"""In Chromium, with nothing compiled yet: the seconds from the first click to each sample's finished plan."""

from __future__ import annotations

import argparse
import os
import shutil
import tempfile
import time
from pathlib import Path

import psutil
from playwright.sync_api import Browser, sync_playwright

from benchmarks.common import row
from dbcea.ui.common import samples
from tests.ui.browsing import Server, click
from tests.ui.conftest import QUIET


def click_to_plan(browser: Browser, sample: str, folder: Path) -> float:
    """The click comes as soon as the first page is there, so nothing has been compiled in the meantime."""
    os.environ |= {"DBCEA_HOME": str(folder / "home"), "NUMBA_CACHE_DIR": str(folder / "cache")}
    with Server(folder) as server, browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        page = context.new_page()
        page.goto(f"{server.url}/data")
        page.get_by_role("button", name="Samples").click()
        began = time.perf_counter()
        page.get_by_text(sample, exact=True).click()
        click(page, "Make the plan")
        page.get_by_text("Export to Excel").wait_for(timeout=300_000)
        seconds = time.perf_counter() - began
        psutil.wait_procs(psutil.Process(server.process.pid).children(), timeout=60)  # the rest of the compiling
    return seconds


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        for name in samples.FILES:
            with tempfile.TemporaryDirectory() as scratch:
                row(name, click_to_plan(chromium, name, Path(scratch)))
