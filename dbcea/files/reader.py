"""Read files into a Problem, collecting every fault, question and note on the way."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from dbcea.files import limits
from dbcea.files.containers.detect import open_sheets
from dbcea.files.exported import input_sheets
from dbcea.files.findings import Findings, InputError, Place, some
from dbcea.files.sheet import Sheet
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.jobs import read_jobs
from dbcea.files.tables.plant.calendars import with_calendars
from dbcea.files.tables.plant.changeovers import read_changeovers
from dbcea.files.tables.plant.factories import Layout, read_factories
from dbcea.files.tables.plant.locked import read_locks
from dbcea.files.tables.recognise import selection
from dbcea.files.tables.recognise.locate import locate
from dbcea.files.tables.recognise.rows import keep_data_rows
from dbcea.files.tables.routings.ticks import resolve
from dbcea.files.tables.routings.times import Times
from dbcea.files.tables.routings.wide import TimeColumn, join_header_rows, time_columns
from dbcea.files.tables.settings import Settings, read_settings
from dbcea.files.tables.table import Table
from dbcea.model.locks import conflicts
from dbcea.model.problem import Lock, Problem


@dataclass(frozen=True)
class Reading:
    problem: Problem | None  # None if there are faults or questions
    findings: Findings
    tables: list[Table]
    missing: tuple[str, ...] = ()  # the kinds of table that are needed and not there
    proposal: dict[str, tuple[str, ...]] = field(default_factory=dict)  # each factory's stages, by the routings
    products: tuple[str, ...] = ()  # of the open orders
    example: str = ""  # one operation's time, worked out
    implausible: str = ""  # the caution on an absurd load


def read_problem(*files: str | os.PathLike[str], settings: Mapping[str, object] | None = None) -> Problem:
    """Read a workbook, or several files that together hold the tables.

    `settings` overrule the Settings table and answer the reader's questions, as in
    `{"Date order": "day first"}`. Raises InputError, which lists every fault.
    """
    answers, findings = Answers({name: str(value) for name, value in (settings or {}).items()}), Findings()
    reading = read_sheets(open_paths(files, answers, findings), answers, findings)
    if reading.problem is None:
        raise InputError(reading.findings.messages())
    return reading.problem


def open_paths(paths: Iterable[str | os.PathLike[str]], answers: Answers, findings: Findings) -> list[Sheet]:
    sheets, files = [], list(dict.fromkeys(map(Path, paths)))
    for path in files:
        name = path.name if sum(other.name == path.name for other in files) == 1 else str(path)
        try:
            with path.open("rb") as stream:
                data = stream.read((limits.MAX_FILE_MB << 20) + 1)
        except OSError as error:
            findings.fault(Place(str(path)), "file", f"It cannot be opened: {(error.strerror or str(error)).lower()}.")
        else:
            sheets += open_sheets(name, data, findings, answers.get("Encoding"))
    return sheets


def read_sheets(sheets: Sequence[Sheet], answers: Answers, findings: Findings | None = None) -> Reading:
    """`findings` may already hold those of opening the files."""
    findings = findings or Findings()
    all_opened = not findings.faults
    tables = [table for sheet in input_sheets(sheets, findings) for table in locate(sheet, answers, findings)]
    for table in tables:
        if given := answers.by_layout.get(table.layout):
            findings.note(
                f"{table}: your answers for these headers are used: {some([' = '.join(a) for a in given.items()], 12)}."
            )
    context = Context(findings, answers, tables)
    problem = _problem(context, all_opened) if not any(fault.kind == "size" for fault in findings.faults) else None
    return Reading(problem, findings, tables)


def _prepare(context: Context, tables: Iterable[Table]) -> list[Table]:
    tables = list(tables)
    for table in tables:
        keep_data_rows(table, context.findings)
        selection.describe(context, table)
    return tables


def _problem(context: Context, all_opened: bool) -> Problem | None:
    selection.drop_hidden_twins(context)
    selection.refuse_half_mapped(context)
    _prepare(context, (table for table in context.tables if table.kind not in ("", "Jobs")))
    settings = read_settings(context)
    layout = read_factories(context, [table for table in context.tables if table.kind == "Factories"])
    long_times = any(table.kind == "Times" for table in context.tables)
    unknown = [table for table in context.tables if not table.kind]
    selection.find_wide_times(context, layout)
    wide = {id(t): time_columns(context, t, layout, True) for t in _prepare(context, (t for t in unknown if t.kind))}
    job_tables = selection.job_tables(context)
    for table in job_tables:
        join_header_rows(table, layout)
        wide[id(table)] = time_columns(context, table, layout, bare_stages=not long_times)
    _prepare(context, job_tables)
    if all_opened:
        _refuse_missing(context, layout, job_tables, long_times or any(wide.values()))
    selection.review_unused(context)
    if not _within_limits(context, layout, job_tables):
        return None
    return _build(context, layout, job_tables, settings, wide)


def _refuse_missing(context: Context, layout: Layout, job_tables: list[Table], has_times: bool) -> None:
    plant_tables = [table for table in context.tables if table.kind == "Factories"]
    for tables, what in ((job_tables, "jobs"), (plant_tables, "factories")):
        if tables and not any(table.rows for table in tables):
            message = f"The table has no rows. List the {what} below its headers."
            context.findings.fault(
                tables[0].sheet.place(tables[0].header_row + 1, min(tables[0].headers)), "empty", message
            )
    if not job_tables:
        selection.refuse_missing(context, "Jobs", "Add a job list with the columns Job and Due.")
    if not plant_tables:
        selection.refuse_missing(
            context, "Factories", "Add the factory file, with the columns Factory, Stage and Machines."
        )
    if job_tables and layout.machines and not has_times:
        example = f"{layout.machines[0].factory} / {layout.machines[0].stage}"
        advice = (
            f'Add one with Job or Product, Factory, Stage and Time, or give the job list columns such as "{example}".'
        )
        selection.refuse_missing(context, "Times", advice)


def _within_limits(context: Context, layout: Layout, job_tables: list[Table]) -> bool:
    num_jobs = sum(len(table.rows) for table in job_tables)
    sizes = (
        (num_jobs, limits.MAX_JOBS, "jobs"),
        (num_jobs * len(layout.machines), limits.MAX_TIME_CELLS, "jobs × machines"),
    )
    for size, limit, what in sizes:
        if size > limit:
            message = f"{size:,} is over the limit of {limit:,} {what}. Plan a shorter period."
            context.findings.fault(job_tables[0].sheet.place(), "size", message)
            return False
    return True


def _build(
    context: Context,
    layout: Layout,
    job_tables: list[Table],
    settings: Settings,
    wide: dict[int, dict[int, TimeColumn]],
) -> Problem | None:
    findings = context.findings
    orders, details = read_jobs(context, job_tables, layout, settings.weights, {t: set(c) for t, c in wide.items()})
    if not layout.machines:
        return None
    machines = with_calendars(context, layout)
    changeovers = read_changeovers(context, layout, orders)
    if not orders or not (any(wide.values()) or any(table.kind == "Times" for table in context.tables)):
        return None
    ticks, products = resolve(context, orders, layout, Times(context, orders, layout, wide))
    locked = [table for table in context.tables if table.kind == "Locked"]
    locks = read_locks(context, locked, layout, [order.job.name for order in orders])
    if findings.blocked:
        return None
    try:
        problem = Problem(
            tuple(order.job for order in orders),
            tuple(machines),
            ticks,
            changeovers=changeovers,
            plan_start=context.plan_start,
            energy_price=settings.energy_price,
            co2_per_kwh=settings.co2_per_kwh,
            currency=settings.currency,
            time_unit=context.time_unit,
            detail_columns=details,
            products=products,
            now_tick=settings.now_tick,
            delay_cost=settings.delay_cost,
        )
    except ValueError as error:
        findings.fault(job_tables[0].sheet.place(), "problem", str(error))
        return None
    return _with_locks(problem, locks, findings) if locks else problem


def _with_locks(problem: Problem, locks: list[tuple[Lock, Place]], findings: Findings) -> Problem | None:
    for conflict in conflicts(problem, [lock for lock, _ in locks], problem.now_tick):
        place, other = locks[conflict.lock][1], locks[conflict.other][1]
        also = "" if other == place else f" The other lock is in {other.cell if other[:2] == place[:2] else other}."
        findings.fault(place, f"lock {conflict.kind}", f"{conflict.message}{also} Move or delete a lock.")
    return None if findings.blocked else replace(problem, locks=tuple(lock for lock, _ in locks))
