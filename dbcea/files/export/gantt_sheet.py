"""A Gantt chart made of cells, so that it shows and prints in any spreadsheet program."""

from __future__ import annotations

from itertools import groupby
from typing import Any

import numpy as np

from dbcea.analysis.own_steps import has_own_steps
from dbcea.files.export.book import GREY, Book
from dbcea.files.export.views import stages_in_words
from dbcea.model.calendar import DAY, HOUR, WEEK, Ticks, into_week
from dbcea.model.problem import Job, Problem
from dbcea.model.schedule import Schedule

_SLOTS = (1, 5, 15, 60, 300, 600, 900, 1800, *(n * HOUR for n in (1, 2, 3, 4, 6, 12)), DAY, WEEK)
_COLUMNS_PER_PAGE = 120
_FREE, _RESTING, _CHANGEOVER = -1, -2, -3
_TOP, _LEFT = 4, 2  # where the lanes begin
_BAR = {"border": 1, "border_color": "white", "align": "center", "valign": "vcenter", "font_size": 8, "shrink": True}


def write_gantt(book: Book, schedule: Schedule) -> None:
    """Write a sheet for each factory, with a lane for each machine."""
    changeover, shows_steps = schedule.changeover, has_own_steps(schedule.problem)
    for factory in range(len(schedule.problem.factories)):
        _write_factory(book, schedule, factory, changeover, shows_steps)


def _write_factory(book: Book, schedule: Schedule, factory: int, changeover: Ticks, shows_steps: bool) -> None:
    problem = schedule.problem
    machines = np.flatnonzero(problem.factory_of == factory)
    rows = np.flatnonzero(np.isin(schedule.machine, machines))
    name = problem.factories[factory]
    sheet = book.sheet(f"Gantt {name}")
    if not len(rows):
        sheet.write_string(0, 0, f"{name} has no work in this plan.")
        return
    size, starts = _slots(schedule, rows, len(machines))
    lanes = np.array([_lane(schedule, changeover, int(machine), starts, size) for machine in machines])
    shown = (lanes != _RESTING).any(axis=0)
    lanes, starts = lanes[:, shown], starts[shown]
    _lay_out(book, sheet, problem, machines, len(starts))
    _write_key(sheet, size, any(problem.jobs[job].cancelled for job in schedule.job[rows]), shows_steps)
    _write_axis(book, sheet, problem, starts, size)
    late = schedule.delay > 0
    for index, lane in enumerate(lanes.tolist()):
        for row, first, last in _runs(lane):
            if row >= 0:
                job = schedule.job[row]
                text, colour = _bar(problem.jobs[job], late[job], row)
                text += f" ({problem.routing.step[schedule.operation[row]]})" if shows_steps else ""
                _span(sheet, _TOP + index, first, last, text, book.style(**_BAR, bg_color=colour))
            elif row != _FREE:
                _span(sheet, _TOP + index, first, last, "", book.style(bg_color=GREY if row == _RESTING else "#555555"))


def _write_key(sheet: Any, slot: int, any_cancelled: bool, shows_steps: bool) -> None:
    step = f"{slot // HOUR} h" if slot >= HOUR else f"{slot // 60} min" if slot >= 60 else f"{slot} s"
    scale = f"One column is {step}; the dispatch sheet has the exact times, and any shorter operations."
    sheet.write_string(0, _LEFT, scale + " In brackets: the job's step." * shows_steps)
    jobs = "Blue: on time. Orange with !: late."
    if any_cancelled:
        jobs += " Purple with ×: cancelled."
    sheet.write_string(1, _LEFT, f"{jobs} Dark: changeover. Grey: not working. Time when no machine works is left out.")


def _bar(job: Job, late: bool, row: int) -> tuple[str, str]:
    """Return a bar's text and colour. Two blues take turns, so that neighbours stand apart."""
    if job.cancelled:
        return f"× {job.name}", "#E3C4D8"
    if late:
        return f"! {job.name}", "#F5B183"
    return job.name, ("#9CCBEA", "#C9E2F3")[row % 2]


def _slots(schedule: Schedule, rows: Ticks, lanes: int) -> tuple[int, Ticks]:
    """Return a slot's ticks and each slot's start: fine enough for a usual operation, if the cells are few enough."""
    begin, end = int(schedule.start[rows].min()), int(schedule.end[rows].max())
    most = max(_COLUMNS_PER_PAGE, min(1500, 40_000 // lanes))
    wanted = max((end - begin) / most, min(float(np.median(schedule.work[rows])) / 7, (end - begin) / 60))
    size = next((size for size in _SLOTS if size >= wanted), int(wanted // WEEK + 1) * WEEK)
    offset = into_week(schedule.problem.plan_start) if schedule.problem.plan_start else 0
    return size, np.arange(begin - (begin + offset) % size, end, size)


def _lane(schedule: Schedule, changeover: Ticks, machine: int, starts: Ticks, size: int) -> Ticks:
    """Return what the machine does halfway through its working time in each slot: a row of the schedule, or a code."""
    calendar = schedule.problem.machines[machine].calendar
    rows = np.arange(*np.searchsorted(schedule.machine, [machine, machine + 1]))
    opens, closes = calendar.worked(np.maximum(0, starts)), calendar.worked(starts + size)
    lane, middle = np.full(len(starts), _FREE), (opens + closes) // 2
    if len(rows):
        begin, end = calendar.worked(schedule.start[rows]), calendar.worked(schedule.end[rows])
        at = np.minimum(np.searchsorted(end, middle, "right"), len(rows) - 1)
        lane[(middle >= begin[at] - changeover[rows][at]) & (middle < begin[at])] = _CHANGEOVER
        lane = np.where((middle >= begin[at]) & (middle < end[at]), rows[at], lane)
    return np.where(closes == opens, _RESTING, lane)


def _runs(values: list[Any]) -> list[tuple[Any, int, int]]:
    """Return each run of equal values: the value, and its first and last index."""
    runs, first = [], 0
    for value, group in groupby(values):
        length = len(list(group))
        runs.append((value, first, first + length - 1))
        first += length
    return runs


def _span(sheet: Any, row: int, first: int, last: int, text: str, style: Any) -> None:
    if last > first:
        sheet.merge_range(row, _LEFT + first, row, _LEFT + last, "", style)
    sheet.write_string(row, _LEFT + first, text, style)


def _lay_out(book: Book, sheet: Any, problem: Problem, machines: Ticks, num_slots: int) -> None:
    sheet.hide_gridlines(2)
    sheet.set_column(0, 1, 16)
    sheet.set_column_pixels(_LEFT, _LEFT + max(num_slots, _COLUMNS_PER_PAGE), 9)
    sheet.freeze_panes(_TOP, _LEFT)
    sheet.repeat_columns(0, _LEFT - 1)
    sheet.repeat_rows(_TOP - 2, _TOP - 1)
    sheet.fit_to_pages(-(-num_slots // (_COLUMNS_PER_PAGE * 4 // 3)), 0)
    for index, machine in enumerate(problem.machines[m] for m in machines):
        first = index == 0 or problem.machines[machines[index - 1]].stages != machine.stages
        sheet.set_row(_TOP + index, 26)
        for column, text in enumerate((stages_in_words(machine) if first else "", machine.name)):
            sheet.write_string(
                _TOP + index, column, text, book.style(bold=not column, top=int(first), valign="vcenter", shrink=True)
            )


def _write_axis(book: Book, sheet: Any, problem: Problem, starts: Ticks, size: int) -> None:
    style = book.style(left=1, font_size=8, shrink=True, align="left")
    mark = next((step for step in _SLOTS if step >= 6 * size and step % size == 0), 8 * size)
    offset = into_week(problem.plan_start) if problem.plan_start else 0
    for row, step in ((_TOP - 2, max(DAY, mark)), (_TOP - 1, mark)):
        for _, first, last in _runs(((starts + offset) // step).tolist()):
            moment = problem.date(starts[first])
            if moment and (row == _TOP - 2 or step < DAY):
                _span(sheet, row, first, last, f"{moment:%a %Y-%m-%d}" if row == _TOP - 2 else f"{moment:%H:%M}", style)
            elif not moment and row == _TOP - 1:
                _span(sheet, row, first, last, f"{starts[first] / HOUR:.6g} h", style)
