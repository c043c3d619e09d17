"""Read any of the tables Progress, Downtime, Shifts, Extra hours, Crews and Jobs as news."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from dbcea.files.exported import export_formats
from dbcea.files.findings import MISSING, Findings, Place, some
from dbcea.files.news.hours import HOURS_KINDS, read_hours
from dbcea.files.news.order_changes import Orders, orders_in
from dbcea.files.news.order_list import as_job_list, read_order_list, sheets_of
from dbcea.files.news.progress import confirmed, is_progress_table, read_progress
from dbcea.files.reader import Reading
from dbcea.files.sheet import Sheet
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.context import Context
from dbcea.files.tables.recognise import selection
from dbcea.files.tables.recognise.locate import locate
from dbcea.files.tables.recognise.rules import withdraw_guesses
from dbcea.files.tables.schema import AS_PLANNED, NOT_STARTED, UNREPORTED
from dbcea.files.tables.settings import read_settings
from dbcea.files.tables.table import Table
from dbcea.model.problem import Problem, Routing
from dbcea.model.schedule import Schedule
from dbcea.progress.closing import Closed
from dbcea.progress.news import NewOrder, News
from dbcea.progress.orders import work_order

_NO_NEWS = "There is no news in it. It takes a table Progress, Downtime, Shifts, Crews or Jobs."


class NewsReading(NamedTuple):
    news: list[News]  # in the order in which it is to be recorded; none while anything is at fault
    reading: Reading  # with the tables that were found
    orders: Orders | None = None


def read_news(
    sheets: Sequence[Sheet],
    answers: Answers,
    findings: Findings,
    plan: Schedule,
    now: int,
    closed_among: Callable[[Collection[str]], Closed],
) -> NewsReading:
    """Return the news in the sheets for a tick of the current plan."""
    exports = export_formats(sheets)
    tables = [table for sheet in sheets if sheet.file not in exports for table in locate(sheet, answers, Findings())]
    withdraw_guesses(tables, answers, findings)
    answers = as_job_list(tables, answers)
    hours = [table for table in tables if table.kind in HOURS_KINDS and not table.sheet.hidden]
    progress = [table for table in tables if is_progress_table(table, tables, answers)]
    context = Context(findings, answers, hours, plan.problem.plan_start, plan.problem.time_unit, {"Plan start"})
    context.answers = _with_settings(answers, tables)
    news: list[News] = list(read_hours(context, plan.problem, now))
    rest, reading, orders = [t for t in tables if t not in (*hours, *progress)], Reading(None, findings, tables), None
    if any(table.kind in ("Jobs", "Times") and not table.sheet.hidden for table in rest):
        listed = read_order_list(sheets_of(rest, tables), answers, findings, plan.problem, closed_among)
        reading = listed.reading or reading
        orders = None if findings.blocked else orders_in(listed, plan, now, context, not (progress or exports))
    else:
        for table in (table for table in rest if table.rows and not table.sheet.hidden and table.kind != "Settings"):
            findings.caution(f"{table} is not used: it is no Progress, Downtime, Shifts, Crews or Jobs table.")
    news += orders.opening if orders else []
    if (progress or exports) and not findings.blocked:
        problem = reportable(plan.problem, orders.opening if orders else [], now)
        own = [*(sheet for sheet in sheets if sheet.file in exports), *sheets_of(progress, tables)]
        reported = read_progress(own, answers, findings, plan, problem, closed_among).reported
        went_as_planned = context.option(UNREPORTED, (NOT_STARTED, AS_PLANNED)) == AS_PLANNED
        news.append(confirmed(plan, problem, reported, went_as_planned, findings)[0])
    news += orders.changing if orders else []
    if not (hours or progress or exports or orders or findings.blocked):
        findings.fault(Place(some(list(dict.fromkeys(sheet.file for sheet in sheets)))), MISSING, _NO_NEWS)
    return NewsReading([] if findings.blocked else news, reading, orders)


def _with_settings(answers: Answers, tables: Sequence[Table]) -> Answers:
    rows = ((table, row) for table in tables if table.kind == "Settings" for row in table.rows)
    typed = {table.text(row, "Setting"): table.text(row, "Value") for table, row in rows}
    return Answers(
        {name: value for name, value in typed.items() if not answers.get(name)} | dict(answers.general),
        answers.by_layout,
    )


def read_now(sheets: Sequence[Sheet], answers: Answers, findings: Findings, problem: Problem) -> int | None:
    """Return the tick of the setting Now, if it is given."""
    exports = export_formats(sheets)
    own = (sheet for sheet in sheets if sheet.file not in exports)
    tables = [table for sheet in own for table in locate(sheet, answers, Findings()) if table.kind == "Settings"]
    context = Context(findings, answers, tables, problem.plan_start, problem.time_unit)
    selection.settle(context, tables)
    settings = read_settings(context)
    return settings.now_tick + problem.tick_of(context.plan_start) if "Now" in context.settings_given else None


def reportable(problem: Problem, news: Sequence[News], now: int) -> Problem:
    """Return the problem that progress is read for: with no locks, at now, and with the new jobs."""
    blank = (None,) * len(problem.detail_columns)
    new = [work_order(problem, each.order) for each in news if isinstance(each, NewOrder)]
    jobs = (*problem.jobs, *(replace(job, details=blank, after=()) for job, _ in new))
    routing = Routing.joined([problem.routing, *(routing for _, routing in new)])
    return replace(problem, jobs=jobs, routing=routing, locks=(), now_tick=max(now, problem.now_tick))
