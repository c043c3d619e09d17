"""In Chromium: from dropping an operation to the new figures, and the frames a second while panning."""

from __future__ import annotations

import os
import shutil
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks import plants
from benchmarks.common import row
from dbcea import solve
from tests.ui.browsing import Server, bars, chart, gantt, saved_run, settled
from tests.ui.conftest import QUIET

_DROPS = 12
_WATCH_FIGURES = """() => {
    const said = () => document.querySelector('.st-key-editing').textContent;
    const old = said();
    window.answered = new Promise(done => addEventListener('pointerup', () => {
        const began = performance.now();
        const look = () => said() != old
            ? requestAnimationFrame(() => done([performance.now() - began, said()])) : requestAnimationFrame(look);
        look();
    }, {once: true, capture: true}));
}"""
_PAN = """canvas => new Promise(done => {
    const times = [];
    const frame = time => {
        const deltaX = times.length % 40 < 20 ? 9 : -9;
        canvas.dispatchEvent(new WheelEvent('wheel', {deltaX, cancelable: true}));
        times.push(time) > 120 ? done(times) : requestAnimationFrame(frame);
    };
    requestAnimationFrame(frame);
})"""


def opened(browser: Browser, server: Server, run: str) -> Page:
    page = browser.new_context(viewport={"width": 1366, "height": 768}, timezone_id="America/Chicago").new_page()
    page.goto(f"{server.url}/choose?run={run}")
    chart(page, "front")
    settled(page)
    return page


def drops(page: Page) -> list[float]:
    """Return the seconds until the sentence under the chart, which comes after the headline, is painted."""
    generator, times = np.random.default_rng(1), []
    while len(times) < _DROPS:
        box = gantt(page).bounding_box()
        inside = (box["x"] + 160, box["x"] + box["width"] - 140, box["y"] + 50, box["y"] + box["height"] - 40)
        in_view = [bar for bar in bars(page) if inside[0] < bar.x < inside[1] and inside[2] < bar.y < inside[3]]
        bar = in_view[generator.integers(len(in_view))]
        page.evaluate(_WATCH_FIGURES)
        page.mouse.move(bar.x, bar.y)
        page.mouse.down()
        page.mouse.move(bar.x + int(generator.integers(30, 120)), bar.y, steps=3)
        page.mouse.up()
        milliseconds, said = page.evaluate("window.answered")
        times += [milliseconds / 1000] * said.startswith("Moved")  # refusals do not count
        settled(page)
    return times


def panning(page: Page) -> tuple[float, float]:
    """Return the frames a second, and the longest frame in milliseconds."""
    gaps = np.diff(gantt(page).evaluate(_PAN))
    return float(1000 / gaps.mean()), float(gaps.max())


def main(folder: Path) -> None:
    os.environ["DBCEA_HOME"] = str(folder)
    medium, large = (solve(plants.realistic(size, 5, 3), seconds=1) for size in (500, 4500))
    with sync_playwright() as playwright, Server(folder) as server:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        times = drops(page := opened(browser, server, saved_run(medium)))
        row(f"500 jobs: first, median and longest of {_DROPS} drops (s)", times[0], median(times), max(times))
        page.context.close()
        page = opened(browser, server, saved_run(large))
        page.get_by_role("button", name="All factories").click()
        operations = f"{len(large.pick().job):,} operations"
        row(f"{operations}, as opened: frames a second, longest frame (ms)", *panning(page))
        page.get_by_role("button", name="Fit the whole plan").click()
        row(f"{operations}, the whole plan: frames a second, longest frame (ms)", *panning(page))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
