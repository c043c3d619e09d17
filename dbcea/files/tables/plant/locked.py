"""The Locked table."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dbcea.files.findings import Findings, Place, quoted, some
from dbcea.files.format_migration import with_started_work_marked
from dbcea.files.sheet import Row
from dbcea.files.tables.cells.date_columns import read_ticks
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.cells.steps import matching_step, step_in
from dbcea.files.tables.cells.time_columns import TimeColumn
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.plant.factories import Layout, Station
from dbcea.files.tables.rules.terms import steps_by_stage
from dbcea.files.tables.table import Table
from dbcea.model.jobs import Timing
from dbcea.model.lock_conflicts import Conflict
from dbcea.model.problem import Job, Lock, Machine
from dbcea.model.routing import NONE, Routing, Step

_TIMES = ("Time as planned", "Time as reported")


class LockedRow(NamedTuple):
    lock: Lock  # with the row's step, whether or not it is needed
    station: Station
    table: Table
    row: Row

    @property
    def place(self) -> Place:
        return self.table.place(self.row, "Start")


def read_locked_rows(context: Context, tables: list[Table], layout: Layout, jobs: list[str]) -> list[LockedRow]:
    names, index = Names(jobs), {name: number for number, name in enumerate(jobs)}
    rows = []
    for table in tables:
        starts = read_ticks(context, table, "Start", day_ends=False, required=True)
        for row, start in zip(table.rows, starts, strict=True):
            job, cell = context.name(table, row, "Job", names), table.cell(row, "Step")
            stations = layout.choose_stations(context, table, row, required=("Factory", "Stage", "Machine"))
            if len(stations) > 1:
                message = "Several factories have this machine. Add a Factory column."
                context.findings.fault(table.place(row, "Machine"), "no factory", message)
            elif job is not None and stations and start is not None:
                station, step = layout.stations[stations[0]], None if cell is None else step_in(cell)
                rows.append(LockedRow(Lock(index[job], station.machine, start, step), station, table, row))
    return rows


def with_locks(
    context: Context,
    rows: list[LockedRow],
    orders: list[Order],
    machines: Sequence[Machine],
    routing: Routing,
    now_tick: int,
) -> tuple[Routing, tuple[Job, ...], list[tuple[Lock, Place]]]:
    """Return the routing, in which closed jobs have only their locked work, the jobs with timings, and the locks."""
    jobs = [order.job for order in orders]
    modes = [_mode(context, row, jobs[row.lock.job].name, routing) for row in rows]
    steps = [None if mode == NONE else routing.step[routing.operation_of[mode]] for mode in modes]
    old_ticks = {
        (row.lock.job, row.lock.machine): routing.ticks.item(mode)
        for row, mode in zip(rows, modes, strict=True)
        if mode != NONE and not row.table.knows_routes
    }
    closed = [mode for row, mode in zip(rows, modes, strict=True) if mode != NONE and orders[row.lock.job].is_closed]
    routing = _cut_to(routing, closed) if closed else routing
    locks = []
    for row, step, ticks in zip(rows, steps, _timed_ticks(context, rows), strict=True):
        job, machine = row.lock.job, row.lock.machine
        is_doubtful = len(_modes_on(routing, job, machine)) > 1
        locks.append((row.lock._replace(step=step if is_doubtful else None), row.place))
        if ticks:
            is_repeated = len(steps_by_stage(machines, routing, job).get(row.station[:2], ())) > 1
            timing = Timing(row.station.stage, *ticks)._replace(step=step if is_repeated else None)
            jobs[job] = replace(jobs[job], timings=(*jobs[job].timings, timing))
    old = [lock for lock, _ in locks if (lock.job, lock.machine) in old_ticks]
    return routing, with_started_work_marked(jobs, machines, old_ticks, old, now_tick), locks


def _modes_on(routing: Routing, job: int, machine: int) -> list[int]:
    first, beyond = routing.first_mode[routing.first_operation[routing.first_route[job : job + 2]]].tolist()
    return [first + index for index in np.flatnonzero(routing.machine[first:beyond] == machine).tolist()]


def _mode(context: Context, row: LockedRow, job: str, routing: Routing) -> int:
    """Return the mode that a row locks. If the job cannot use the machine it is NONE, and the problem will say so."""
    lock, station, fault = row.lock, row.station, context.findings.fault
    modes = _modes_on(routing, lock.job, lock.machine)
    modes = [mode for mode in modes if routing.nth_stage[mode] == station.nth_stage] or modes
    by_step: dict[Step, int] = {routing.step[routing.operation_of[mode]]: mode for mode in modes}
    if not modes:
        return NONE
    if lock.step is not None:
        route = routing.operations(routing.route_of.item(routing.operation_of[modes[0]]))
        step = matching_step(lock.step, routing.step[route.start : route.stop])
        if step in by_step:
            return by_step[step]
        if step is not None or len(modes) > 1:
            message = f"Job {quoted(job)} has no step {lock.step} on {station}. Use {some(list(by_step))}."
            fault(row.table.place(row.row, "Step"), "unknown step", message)
    elif len(modes) > 1:
        message = f"Job {quoted(job)} can be on {station} at the steps {some(list(by_step))}. Say which under Step."
        fault(row.table.place(row.row, "Step" if "Step" in row.table.columns else "Stage"), "no step", message)
    return modes[0]


def _cut_to(routing: Routing, modes: list[int]) -> Routing:
    """Return the routing without the other operations of the routes that these modes are in."""
    operations = routing.operation_of[modes]
    is_kept = ~np.isin(routing.route_of, routing.route_of[operations])
    is_kept[operations] = True
    return routing.only(is_kept[routing.operation_of])


def _timed_ticks(context: Context, rows: list[LockedRow]) -> list[list[int]]:
    """Return each row's ticks as planned and as reported, which an export notes for work that has started."""
    columns = {
        table: [
            TimeColumn(context, table, table.columns[f], table.headers[table.columns[f]])
            for f in _TIMES
            if f in table.columns
        ]
        for table in dict.fromkeys(row.table for row in rows)
    }
    timed = []
    for _, _, table, row in rows:
        is_timed = table.cell(row, _TIMES[0]) is not None
        times = [column.read(row) for column in columns[table] if is_timed and column.column in row.cells]
        timed.append([max(1, round(time[0])) for time in times if time and all(times)])
    return timed


def refuse_conflicts(
    conflicts: Iterable[Conflict], locks: list[tuple[Lock, Place]], findings: Findings, but: Collection[str] = ()
) -> None:
    for conflict in conflicts:
        place, other = locks[conflict.lock][1], locks[conflict.other][1]
        also = "" if other == place else f" The other lock is in {other.cell if other[:2] == place[:2] else other}."
        if conflict.kind not in but:
            findings.fault(place, f"lock {conflict.kind}", f"{conflict.message}{also} Move or delete a lock.")
