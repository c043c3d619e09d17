"""The Locked table."""

from __future__ import annotations

from dbcea.files.findings import Place
from dbcea.files.tables.cells.date_columns import read_ticks
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.table import Table
from dbcea.model.problem import Lock


def read_locks(context: Context, tables: list[Table], layout: Layout, jobs: list[str]) -> list[tuple[Lock, Place]]:
    names, index = Names(jobs), {name: number for number, name in enumerate(jobs)}
    locks = []
    for table in tables:
        for row, start in zip(
            table.rows, read_ticks(context, table, "Start", day_ends=False, required=True), strict=True
        ):
            job = context.name(table, row, "Job", names)
            machines = layout.choose(context, table, row, required=("Factory", "Stage", "Machine"))
            if job is not None and machines and start is not None:
                locks.append((Lock(index[job], machines[0], start), table.place(row, "Start")))
    return locks
