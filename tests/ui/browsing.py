"""Driving the dashboard as a planner would."""

import os
import re
import socket
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qs, urlparse

import openpyxl
from playwright.sync_api import expect

from dbcea.runs import journal, store
from dbcea.runs.run import Request, State
from tests.waiting import until


class Bar(NamedTuple):
    job: int
    machine: int
    start: int
    left: float
    right: float
    y: float

    @property
    def x(self):
        return (self.left + self.right) / 2


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Server:
    """`dbcea app`, started in a folder of its own. DBCEA_COMMAND names an installed one to use instead."""

    def __init__(self, folder, *options, port=None, prefix=()):
        self.prefix = prefix
        self.folder, self.options, self.port = folder, options, port or free_port()
        self.url = f"http://127.0.0.1:{self.port}"

    def __enter__(self):
        installed = os.environ.get("DBCEA_COMMAND")
        command = [installed] if installed else [sys.executable, "-m", "dbcea"]
        environment = os.environ | ({"PYTHONPATH": ""} if installed else {})
        with (self.folder / "server.log").open("a") as log:
            arguments = [*self.prefix, *command, "app", "--port", str(self.port), "--no-browser", *self.options]
            self.process = subprocess.Popen(arguments, cwd=self.folder, env=environment, stdout=log, stderr=log)
        until(lambda: listens(self.port))
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        assert "Traceback" not in (log := (self.folder / "server.log").read_text()), log


def saved_run(result, name="Saved plan"):
    run_id = store.create(name, result.problem, Request(seconds=1))
    journal.save_front(run_id, result.solutions, result.operators, State.FINISHED)
    if result.by_due_date:
        store.save_named_plan(run_id, store.RULE, result.by_due_date)
    return run_id


def settled(page):
    """Streamlit has no script running, twice in a row."""
    for _ in range(2):
        page.wait_for_timeout(150)
        expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")


def click(page, name):
    settled(page)
    page.get_by_role("button", name=re.compile(re.escape(name))).first.click()


def sees(page, text):
    expect(page.get_by_text(text).filter(visible=True).first).to_be_visible()


def menu(page, name):
    settled(page)
    link = page.get_by_role("link", name=name).first
    if not link.count():
        click(page, "More")
    link.click()


def tab(page, name):
    settled(page)
    page.get_by_role("tab", name=name).click()


def select(page, label, option):
    settled(page)
    box = page.get_by_role("combobox", name=label).first
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option).first.click()


def upload(page, *files):
    settled(page)
    named = [{"name": f[0], "mimeType": "text/plain", "buffer": f[1]} if isinstance(f, tuple) else f for f in files]
    page.locator("input[type=file]").first.set_input_files(named)


def query(page, name):
    return parse_qs(urlparse(page.evaluate("location.href")).query).get(name, [""])[0]


def download(page, name):
    settled(page)
    with page.expect_download() as event:
        click(page, name)
    return event.value.suggested_filename, Path(event.value.path()).read_bytes()


def export(page, folder):
    name, data = download(page, "Export to Excel")
    (folder / name).write_bytes(data)
    return openpyxl.load_workbook(folder / name), folder / name


def chart(page, key):
    plot = page.locator(f".st-key-{key} .js-plotly-plot").last  # while one replaces another, both are there
    expect(plot.locator(".point").first).to_be_attached()
    return plot


def click_in_chart(page, key, x, y):
    settled(page)
    plot = chart(page, key)
    plot.scroll_into_view_if_needed()
    code = "(p, at) => [p._fullLayout.xaxis, p._fullLayout.yaxis].map((axis, i) => axis._offset + axis.d2p(at[i]))"
    left, top = plot.evaluate(code, [x, y])
    box = plot.bounding_box()
    page.mouse.move(box["x"] + left, box["y"] + top, steps=3)
    page.wait_for_timeout(150)
    page.mouse.click(box["x"] + left, box["y"] + top, delay=30)


def gantt(page):
    """The chart's canvas, once its bars are at rest and no move awaits an answer."""
    canvas = page.get_by_role("application", name="Gantt chart")
    until(lambda: canvas.evaluate("({ chart }) => !chart.frame && !chart.mover.asked"))
    return canvas


def bars(page):
    """Each operation in the lanes shown: its job, machine, start, and its bar's edges and middle in the window."""
    code = """canvas => {
        const { scene } = canvas.chart, { job, machine } = scene.plan.data, { x, y } = canvas.getBoundingClientRect();
        return job.flatMap((_, row) => [scene.box(row) ?? []].flat().map(({ left, right, top, height }) =>
            [job[row], machine[row], scene.step.start[row], x + left, x + right, y + top + height / 2]));
    }"""
    return [Bar(*bar) for bar in gantt(page).evaluate(code)]


def widest_bar(page):
    """Of those that are wholly in view."""
    box = gantt(page).bounding_box()
    seen = [bar for bar in bars(page) if bar.right < box["x"] + box["width"] and bar.y < box["y"] + box["height"] - 30]
    return max(seen, key=lambda bar: bar.right - bar.left)


def click_bar(page, bar):
    page.mouse.click(bar.x, bar.y)
