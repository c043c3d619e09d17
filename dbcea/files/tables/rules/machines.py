"""The columns Wait after, Pause, Crew and People of the Factories table."""

from __future__ import annotations

from dataclasses import replace

from dbcea.files.findings import quoted
from dbcea.files.sheet import Row
from dbcea.files.tables.cells.labels import may_pause
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.rules.crews import Crews
from dbcea.files.tables.rules.waits import time_columns, wall_ticks
from dbcea.files.tables.schema import NEED_FIELDS
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.headers import VAGUE_RANK, meanings


def with_machine_rules(context: Context, layout: Layout, crews: Crews) -> Layout:
    tables = [t for t in context.tables_of("Factories") if t.columns.keys() & {*NEED_FIELDS, "Pause"}]
    waits = {table: time_columns(context, table, "Wait after") for table in tables}
    for table in (table for table in tables if waits[table]):
        if meanings(table.headers[table.columns["Wait after"]]).get("Wait after", 0) >= VAGUE_RANK:
            what = "a wait after the operation, during which the machine is free"
            context.findings.caution(f"{table}: {table.header('Wait after')} is read as {what}.")
    machines = list(layout.machines)
    for index, machine in enumerate(machines if tables else ()):
        table, row = layout.row_of(machine)
        if table in waits:
            machines[index] = replace(
                machine,
                wait_ticks=wall_ticks(waits[table], row) or 0,
                can_pause=_can_pause(context, table, row),
                holds=crews.holds(table, row, machine) or (),
            )
    return replace(layout, machines=machines) if tables else layout


def _can_pause(context: Context, table: Table, row: Row) -> bool:
    text = context.text(table, row, "Pause")
    answer = may_pause(text)
    if answer is None:
        message = f'{quoted(text)} is neither yes nor no. Type "no" if an operation cannot pause over a break.'
        context.findings.fault(table.place(row, "Pause"), "pause", message)
    return answer is not False
