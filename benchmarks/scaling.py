"""Time and memory of each step at 50, 500 and 5,000 jobs, and of refusing oversized files."""

from __future__ import annotations

import json
import os
import tempfile
import threading
from collections.abc import Callable
from typing import Any

import psutil

from benchmarks import plants
from benchmarks.common import row, timed
from dbcea import solve
from dbcea.analysis.choice import Choice
from dbcea.analysis.figures import point_of
from dbcea.analysis.shift_steps import steps_to
from dbcea.files.export.book import tables_bytes
from dbcea.files.export.inputs import input_grids
from dbcea.files.export.workbook import workbook_bytes
from dbcea.report.gantt.data import chart_data
from dbcea.runs import journal, store
from dbcea.runs.run import Request, State
from tests.files.forms import read_files, refusal
from tests.files.test_limits import OVERSIZED


def measured(function: Callable[..., Any], *arguments: object) -> tuple[str, Any]:
    """Seconds, and the process's peak memory meanwhile."""
    peak, done = [psutil.Process().memory_info().rss], threading.Event()

    def watch() -> None:
        while not done.wait(0.02):
            peak.append(psutil.Process().memory_info().rss)

    threading.Thread(target=watch).start()
    seconds, value = timed(function, *arguments)
    done.set()
    return f"{seconds:.2f} s, {max(peak) >> 20} MB", value


def steps(num_jobs: int) -> list[str]:
    """With 5 stages and 6 factories: 30 time columns."""
    data = tables_bytes(input_grids(plants.overloaded(num_jobs, 5, 6)))
    reading, problem = measured(lambda: read_files({"x.xlsx": data}).problem)
    first, _ = measured(lambda: solve(problem, on_progress=lambda _: True))
    result = solve(problem, seconds=3)
    storing, _ = measured(
        lambda: journal.save_front(store.create("x", problem, Request()), result.solutions, (), State.FINISHED)
    )
    plan = result.pick()
    drawing, _ = measured(lambda: json.dumps(chart_data(steps_to(plan))))
    exporting, _ = measured(workbook_bytes, Choice(plan, [point_of(s) for s in result.solutions], result.index()))
    return [reading, first, storing, drawing, exporting]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["DBCEA_HOME"] = folder
        steps(30)  # loads the libraries
        row("jobs", "reading", "first front", "storing", "drawing", "exporting")
        for size in (50, 500, 5000):
            row(size, *steps(size))
        for make, limit in OVERSIZED:
            row(limit, measured(lambda data: refusal(read_files({"big": data})), make())[0])
