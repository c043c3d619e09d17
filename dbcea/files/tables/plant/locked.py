"""The Locked table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace

from dbcea.files.findings import Findings, Place
from dbcea.files.tables.cells.date_columns import read_ticks
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.cells.time_columns import TimeColumn
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.table import Table
from dbcea.model.calendar import Ticks
from dbcea.model.jobs import Timing
from dbcea.model.lock_conflicts import Conflict
from dbcea.model.problem import SKIPS, Job, Lock

_TIMES = ("Time as planned", "Time as reported")


def read_locks(context: Context, tables: list[Table], layout: Layout, jobs: list[str]) -> list[tuple[Lock, Place]]:
    names, index = Names(jobs), {name: number for number, name in enumerate(jobs)}
    locks = []
    for table in tables:
        for row, start in zip(
            table.rows, read_ticks(context, table, "Start", day_ends=False, required=True), strict=True
        ):
            job = context.name(table, row, "Job", names)
            machines = layout.choose(context, table, row, required=("Factory", "Stage", "Machine"))
            if len(machines) > 1:
                message = "Several factories have this machine. Add a Factory column."
                context.findings.fault(table.place(row, "Machine"), "no factory", message)
            elif job is not None and machines and start is not None:
                locks.append((Lock(index[job], machines[0], start), table.place(row, "Start")))
    return locks


def cut_to_locks(ticks: Ticks, closed: list[int], locks: list[tuple[Lock, Place]], layout: Layout) -> None:
    """Closed jobs skip the stages at which they are not locked."""
    for job in closed:
        locked = [layout.machines[lock.machine] for lock, _ in locks if lock.job == job]
        for stage, machines in layout.index[locked[0].factory].items():
            if all(machine.stage != stage for machine in locked):
                ticks[job, list(machines.values())] = SKIPS


def refuse_conflicts(
    conflicts: Iterable[Conflict], locks: list[tuple[Lock, Place]], findings: Findings, but: Collection[str] = ()
) -> None:
    for conflict in conflicts:
        place, other = locks[conflict.lock][1], locks[conflict.other][1]
        also = "" if other == place else f" The other lock is in {other.cell if other[:2] == place[:2] else other}."
        if conflict.kind not in but:
            findings.fault(place, f"lock {conflict.kind}", f"{conflict.message}{also} Move or delete a lock.")


def with_timings(context: Context, jobs: list[Job], layout: Layout) -> tuple[Job, ...]:
    """An export notes the planned time of started work that takes another."""
    names, timings = Names(job.name for job in jobs), defaultdict(list)
    for table in (table for table in context.tables_of("Locked") if _TIMES[0] in table.columns):
        columns = [table.columns[field] for field in _TIMES if field in table.columns]
        readers = [TimeColumn(context, table, column, table.headers[column]) for column in columns]
        for row in (row for row in table.rows if columns[0] in row.cells):
            times = [reader.read(row) for reader in readers if reader.column in row.cells]
            if stage := all(times) and layout.stages.find(table.text(row, "Stage")):
                ticks = (max(1, round(time[0])) for time in times if time)
                timings[names.find(table.text(row, "Job"))].append(Timing(stage, *ticks))
    return tuple(replace(job, timings=tuple(timings[job.name])) if job.name in timings else job for job in jobs)
