"""In Chromium: from a click to the painted charts, and eight browsers on one server."""

from __future__ import annotations

import os
import shutil
import tempfile
from pathlib import Path
from statistics import median

import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks import plants
from benchmarks.common import row
from dbcea import Result, solve
from dbcea.runs import store
from tests.ui.browsing import Server, chart, click, click_in_chart, gantt, saved_run, sees, settled
from tests.ui.conftest import QUIET

_WATCH = """() => {
    const chart = document.querySelector('.st-key-gantt .stBidiComponent [data-testid]').shadowRoot
        .querySelector('canvas').chart;
    const old = chart.scene.plan;
    window.painted = new Promise(done => document.addEventListener('mouseup', () => {
        const began = performance.now();
        const look = () => chart.scene.plan != old
            ? requestAnimationFrame(() => done(performance.now() - began)) : requestAnimationFrame(look);
        look();
        setTimeout(() => done(null), 8000);
    }, {once: true, capture: true}));
}"""
_WATCH_TEXT = """text => {
    window.answered = new Promise(done => document.addEventListener('mouseup', () => {
        const began = performance.now();
        const look = () => document.body.textContent.includes(text)
            ? requestAnimationFrame(() => done(performance.now() - began)) : setTimeout(look, 20);
        look();
    }, {once: true, capture: true}));
}"""


def new_page(browser: Browser, url: str) -> Page:
    page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
    page.goto(url)
    return page


def click_to_paint(page: Page, result: Result) -> float:
    """A click on the plan that is shown already is not counted."""
    chart(page, "front")
    times = []
    if page.get_by_text("Whole front").count():
        page.get_by_text("Whole front").click()
    settled(page)
    for point in chart(page, "front").evaluate("p => p.data[0].customdata")[::-5]:
        gantt(page)
        page.evaluate(_WATCH)
        click_in_chart(page, "front", *result.front[point])
        times.append(page.evaluate("window.painted"))
    return median(filter(None, times)) / 1000


def button_to_front(page: Page, url: str) -> float:
    """The time left is shown along with the first front."""
    page.goto(url)
    page.get_by_text("Start again from the same input").click()
    settled(page)
    page.evaluate(_WATCH_TEXT, "s left")
    click(page, "Optimise")
    seconds = page.evaluate("window.answered") / 1000
    sees(page, "Choose a plan")
    return seconds


def crowd(browser: Browser, server: Server, result: Result) -> list[float]:
    """Seconds from each click until the new plan's figures show."""
    run = saved_run(result)
    readers = [new_page(browser, f"{server.url}/choose?run={run}") for _ in range(5)]
    starters = [new_page(browser, f"{server.url}/optimise?run={run}") for _ in range(3)]
    for page in starters:
        page.get_by_text("Normal, 30 s").click()
        settled(page)
    for page in starters:
        click(page, "Keep improving")
    sees(starters[2], "number 2 in the queue")
    times = []
    for page in readers:
        for name, index in (("Least energy", 1), ("Recommended", result.index() + 1)):
            settled(page)
            page.evaluate(_WATCH_TEXT, f"plan {index} of")
            page.get_by_role("button", name=name).click()
            page.get_by_text(f"plan {index} of").wait_for()
            times.append(page.evaluate("window.answered") / 1000)
    for started in store.recent(3):
        store.delete(started.id)
    for page in (*readers, *starters):
        page.context.close()
    return times


def memory(browser: Browser, server: Server, result: Result) -> None:
    """Each run is started, watched, stopped and opened, in a new tab."""
    page, run, sizes = new_page(browser, server.url), saved_run(result), []
    for number in range(1, 201):
        page.goto(f"{server.url}/optimise?run={run}")
        click(page, "Keep improving")
        page.get_by_text("s left").wait_for()
        page.get_by_role("button", name="Stop").click()
        click(page, "Choose a plan")
        page.get_by_text("Export to Excel").wait_for()
        if number % 50 == 0:
            sizes.append(psutil.Process(server.process.pid).memory_info().rss >> 20)
    row("the server's memory after 50, 100, 150 and 200 runs (MB)", *sizes)


def main(folder: Path) -> None:
    os.environ["DBCEA_HOME"] = str(folder)
    results = {size: solve(plants.realistic(size, 5, 3), seconds=2) for size in (100, 500, 5000)}
    with sync_playwright() as playwright, Server(folder) as server:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        for size, result in results.items():
            page = new_page(browser, f"{server.url}/choose?run={saved_run(result)}")
            row(f"{size} jobs: click to painted charts (s)", click_to_paint(page, result))
            page.context.close()
        page, url = new_page(browser, server.url), f"{server.url}/optimise?run={saved_run(results[500])}"
        row("500 jobs: button to first front on screen (s)", median(button_to_front(page, url) for _ in range(5)))
        page.context.close()
        times = [seconds for _ in range(10) for seconds in crowd(browser, server, results[100])]
        row("eight browsers, three runs: median and longest answer (s)", median(times), max(times))
        row(f"answers over 2 s, of {len(times)}", sum(seconds > 2 for seconds in times))
        memory(browser, server, solve(plants.realistic(30, 3, 3), evaluations=500))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
