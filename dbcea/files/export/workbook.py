"""The exported workbook."""

from __future__ import annotations

import math
import os
from pathlib import Path

from dbcea.analysis.choice import Choice
from dbcea.analysis.result import Result
from dbcea.files.atomic import write_atomically
from dbcea.files.export import electricity, views
from dbcea.files.export.book import BLUE, VERMILION, Book
from dbcea.files.export.dispatch_sheet import write_dispatch
from dbcea.files.export.gantt_sheet import write_gantt
from dbcea.files.export.grid import Grid
from dbcea.files.export.inputs import input_grids
from dbcea.files.export.late_jobs import late_jobs
from dbcea.files.export.real_times import real_times_grid
from dbcea.files.export.summary import summary
from dbcea.files.exported import FORMAT_SETTING, INPUT_PREFIX
from dbcea.files.sheet import FORMAT
from dbcea.model.checker import check


def write_excel(result: Result, path: str | os.PathLike[str], pick: str | int = "recommended") -> None:
    """Export one schedule of a result: "recommended", "balanced", "energy", "delay" or an index from 0."""
    write_atomically(Path(path), workbook_bytes(result.choice(pick)))


def workbook_bytes(choice: Choice, now_tick: int | None = None) -> bytes:
    """Return the workbook. Its dispatch sheets start at `now_tick`, or else at the problem's own Now."""
    schedule, problem, book = check(choice.schedule), choice.problem, Book(choice.mark)
    book.table(summary(schedule, choice.by_due_date, edited=choice.edited))
    book.table(views.jobs(schedule)).freeze_panes(1, 1)
    if choice.previous:
        book.table(views.changed(choice.previous, schedule))
    write_dispatch(book, schedule, problem.now_tick if now_tick is None else now_tick)
    write_gantt(book, schedule)
    if schedule.delay.any():
        book.table(late_jobs(schedule))
    book.table(views.energy(schedule))
    if problem.prices:
        book.table(electricity.by_day(schedule))
        load = electricity.by_quarter_hour(schedule)
        book.table(load, fine=load.headers[1 + len(problem.factories) :])
    if (real_times := real_times_grid(problem)).rows:
        book.table(real_times)
    _write_front(book, views.front(choice), choice)
    for grid in input_grids(problem):
        marked = grid._replace(rows=[*grid.rows, (FORMAT_SETTING, FORMAT)]) if grid.name == "Settings" else grid
        book.table(marked, INPUT_PREFIX + grid.name, rounded=False).set_tab_color("gray")
    return book.close()


def _write_front(book: Book, grid: Grid, choice: Choice) -> None:
    sheet, pick = book.table(grid), len(choice.points) if choice.off_front else choice.index
    chart = book.workbook.add_chart({"type": "scatter"})
    for name, first, last, shape, size, colour in (
        ("Trade-offs", 1, len(choice.points), "circle", 4, BLUE),
        ("Chosen", pick + 1, pick + 1, "diamond", 12, VERMILION),
    ):
        marker = {"type": shape, "size": size, "fill": {"color": colour}, "border": {"color": colour}}
        cells = {"categories": [sheet.name, first, 1, last, 1], "values": [sheet.name, first, 2, last, 2]}
        label = {"series_name": name == "Chosen", "position": "above", "font": {"bold": True, "color": colour}}
        chart.add_series({"name": name, "marker": marker, "data_labels": label if name == "Chosen" else {}, **cells})
    low, high = (end(float(str(row[1])) for row in grid.rows) for end in (min, max))
    step = 10 ** math.floor(math.log10(high - low or abs(high) or 1))
    chart.set_title({"name": f"{choice.measure.title} against delay"})
    chart.set_x_axis(
        {"name": grid.headers[1], "num_format": "#,##0" if step >= 1 else "#,##0.00", "min": step * (low // step)}
    )
    chart.set_y_axis({"name": grid.headers[2], "num_format": "#,##0"})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 620, "height": 400})
    sheet.insert_chart(1, len(grid.headers) + 1, chart)
