"""Check reports against each other, and put a workbook's problem into the state that they tell of."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dbcea.files.findings import Findings, Place, Question, counted, some
from dbcea.files.sheet import as_text
from dbcea.files.tables.cells.values import rough_number
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.plant.locked import refuse_conflicts
from dbcea.files.tables.progress.confirmations import Background, Reported, read_reports
from dbcea.model.calendar import HOUR
from dbcea.model.lock_conflicts import LockError
from dbcea.model.locks import modes_named
from dbcea.model.problem import Lock, Problem
from dbcea.progress.actuals import ShopStatus, with_progress
from dbcea.progress.reports import END, START, contradictions
from dbcea.progress.timeline import Expected

NOW = "Now"
_OVERLAPS_NAMED = 3


def as_reported(
    context: Context, problem: Problem, locks: list[tuple[Lock, Place]], orders: list[Order]
) -> Problem | None:
    """Return the problem under its progress, or None after a fault. Past locks with no report went as they say."""
    findings, tables = context.findings, [table for table in context.tables_of("Progress") if table.rows]
    if NOW not in context.settings_given:
        _ask_for_now(context, tables[0].sheet.place(tables[0].header_row))
        return None
    try:
        replace(problem, locks=tuple(lock for lock, _ in locks))
    except LockError as error:
        refuse_conflicts(error.conflicts, locks, findings, but=("route", "rule"))
    background = Background(
        factories={problem.jobs[lock.job].name: int(problem.factory_of[lock.machine]) for lock, _ in locks},
        ordered={o.job.name: rough_number(o.table.cell(o.row, "Quantity")) or 0 for o in orders if o.remaining},
        closed=[table.job_name(row) for table in context.tables_of("Jobs") for row in table.rows],
    )
    reported = read_reports(context, tables, problem, background)
    refuse_contradictions(problem, reported, findings)
    if findings.blocked:
        return None
    try:
        status = with_progress(problem, [each.report for each in reported], _as_locked(problem, locks))
    except ValueError as error:
        findings.fault(tables[0].sheet.place(), "problem", str(error))
        return None
    describe(status, reported, findings)
    _describe_jobs(problem, status, reported, findings)
    return status.problem


def _as_locked(problem: Problem, locks: list[tuple[Lock, Place]]) -> Expected:
    modes = [modes_named(problem, lock)[0] for lock, _ in locks]
    return Expected(
        mode=np.array(modes, np.int64),
        start=np.array([lock.start_tick for lock, _ in locks], np.int64),
        is_locked=np.ones(len(modes), bool),
        has_begun=np.array([problem.timing_of(mode) is not None for mode in modes], bool),
    )


def _ask_for_now(context: Context, place: Place) -> None:
    if context.plan_start:
        context.findings.ask(Question(place, "This is progress, so what time is it now?", NOW, ()))
    else:
        message = f'Progress needs the setting "{NOW}": the time after the plan\'s start for which it holds.'
        context.findings.fault(place, "no now", message)


def refuse_contradictions(problem: Problem, reported: Sequence[Reported], findings: Findings) -> None:
    for message, (index, fact), other in contradictions(problem, [each.report for each in reported]):
        place = reported[index].places[fact]
        also = f" See also {_beside(place, reported[other[0]].places[other[1]])}." if other else ""
        findings.fault(place, f"progress {message.split()[-1]}", message + also)


def _beside(place: Place, other: Place) -> str:
    return f"cell {other.cell}" if other[:2] == place[:2] else str(other)


def describe(status: ShopStatus, reported: Sequence[Reported], findings: Findings) -> None:
    """Add a caution for whatever the plan cannot show as it was reported."""
    for later, earlier in status.oddities.overlaps[:_OVERLAPS_NAMED]:
        place, other = reported[later].places[START], reported[earlier].places[END]
        why = "on the same machine" if reported[later].job != reported[earlier].job else "of the same job"
        findings.caution(
            f"{place}: this starts before the end in {_beside(place, other)}, {why}. It is shown from then."
        )
    for index, fact, machine, _, downtime in status.oddities.off_hours:
        if downtime:
            since, until = (_time(status.problem, tick) for tick in downtime)
            findings.caution(
                f"{reported[index].places[fact]}: {status.problem.machines[machine]} is recorded as down from {since} "
                f"to {until}, but this says that it worked. The time is kept. Correct whichever is wrong."
            )
    off_shift = dict.fromkeys(each.report for each in status.oddities.off_hours if not each.downtime)
    remarks = (
        ([later for later, _ in status.oddities.overlaps[_OVERLAPS_NAMED:]], "more start before other work has ended"),
        (
            status.oddities.overdue,
            "running for longer than planned, and taken to end at Now. Give Done to allow more time",
        ),
        (list(off_shift), "worked outside the shifts, which counts as overtime"),
    )
    for indices, remark in remarks:
        if places := [reported[index].places[START] for index in indices]:
            cells = some([_beside(places[0], place).removeprefix("cell ") for place in places])
            findings.caution(f"{places[0]._replace(cell='')}: {counted(len(places), 'operation')} {remark} ({cells}).")


def _time(problem: Problem, tick: int) -> str:
    return as_text(problem.date(tick) or f"hour {tick / HOUR:.6g}")


def _describe_jobs(problem: Problem, status: ShopStatus, reported: Sequence[Reported], findings: Findings) -> None:
    num_started = len({each.job for each in reported if each.report.has_started})
    num_finished = len(status.finished)
    findings.note(
        f"By the progress, {counted(num_finished, 'job')} finished and {num_started - num_finished:,} under way."
    )
    kept = {job.name for job in status.problem.jobs}
    if gone := [job.name for job in problem.jobs if job.name not in kept]:
        findings.note(f"Left out {counted(len(gone), 'finished job')} with no end within the plan: {some(gone)}.")
    if status.unlocked:
        findings.caution(f"After the progress, these jobs cannot keep their locks: {some(status.unlocked)}.")
