"""The columns Wait after, Pause, Crew and People of the Factories table."""

from __future__ import annotations

from dataclasses import replace

from dbcea.files.findings import quoted
from dbcea.files.sheet import Row
from dbcea.files.tables.cells.labels import may_pause
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout, Station
from dbcea.files.tables.plant.shared_machines import refuse_difference
from dbcea.files.tables.rules.crews import Crews
from dbcea.files.tables.rules.terms import Terms
from dbcea.files.tables.rules.waits import time_columns, wall_ticks
from dbcea.files.tables.schema import NEED_FIELDS
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.headers import VAGUE_RANK, meanings
from dbcea.model.problem import Machine


def with_machine_rules(context: Context, layout: Layout, crews: Crews) -> tuple[Layout, dict[int, Terms]]:
    """Return the layout with these rules, and by station, where a machine's other stages differ from its own."""
    tables = [t for t in context.tables_of("Factories") if t.columns.keys() & {*NEED_FIELDS, "Pause"}]
    waits = {table: time_columns(context, table, "Wait after") for table in tables}
    for table in (table for table in tables if waits[table]):
        if meanings(table.headers[table.columns["Wait after"]]).get("Wait after", 0) >= VAGUE_RANK:
            what = "a wait after the operation, during which the machine is free"
            context.findings.caution(f"{table}: {table.header('Wait after')} is read as {what}.")
    if not tables:
        return layout, {}

    def as_listed(station: Station) -> Machine:
        machine, (table, row) = replace(layout.machines[station.machine], stage=station.stage), layout.row_of(station)
        if table not in waits:
            return machine
        wait, holds = wall_ticks(waits[table], row) or 0, crews.holds(table, row, machine) or ()
        return replace(machine, wait_ticks=wait, can_pause=_can_pause(context, table, row), holds=holds)

    machines, by_stage = list(layout.machines), dict[int, Terms]()
    for index, station in sorted(enumerate(layout.stations), key=lambda pair: pair[1].nth_stage):
        listed, first = as_listed(station), machines[station.machine]
        if not station.nth_stage:
            machines[station.machine] = listed
            continue
        if listed.can_pause != first.can_pause:
            refuse_difference(context, layout, first, listed, "Pause")
        wait, holds = listed.wait_ticks, listed.holds
        terms = Terms(None if wait == first.wait_ticks else wait, None if holds == first.holds else holds)
        by_stage |= {index: terms} if terms != Terms() else {}
    return replace(layout, machines=machines), by_stage


def _can_pause(context: Context, table: Table, row: Row) -> bool:
    text = context.text(table, row, "Pause")
    answer = may_pause(text)
    if answer is None:
        message = f'{quoted(text)} is neither yes nor no. Type "no" if an operation cannot pause over a break.'
        context.findings.fault(table.place(row, "Pause"), "pause", message)
    return answer is not False
