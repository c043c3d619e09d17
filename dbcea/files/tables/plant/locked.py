"""The Locked table."""

from __future__ import annotations

from dataclasses import replace

from dbcea.files.findings import Findings, Place
from dbcea.files.tables.cells.date_columns import read_ticks
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.table import Table
from dbcea.model.calendar import Ticks
from dbcea.model.locks import conflicts
from dbcea.model.problem import SKIPS, Lock, Problem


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


def with_locks(problem: Problem, locks: list[tuple[Lock, Place]], findings: Findings) -> Problem | None:
    for conflict in conflicts(problem, [lock for lock, _ in locks], problem.now_tick):
        place, other = locks[conflict.lock][1], locks[conflict.other][1]
        also = "" if other == place else f" The other lock is in {other.cell if other[:2] == place[:2] else other}."
        findings.fault(place, f"lock {conflict.kind}", f"{conflict.message}{also} Move or delete a lock.")
    return None if findings.blocked else replace(problem, locks=tuple(lock for lock, _ in locks))
