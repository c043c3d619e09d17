"""The Factories table, and finding a factory, stage or machine that another table names."""

from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from dbcea.files import limits
from dbcea.files.findings import Place, Question, counted, quoted
from dbcea.files.sheet import Row, as_text
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.cells.values import rough_number
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.restarts import RestartColumns
from dbcea.files.tables.schema import SOLE_FACTORY
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.headers import VAGUE_RANK, meanings
from dbcea.files.tables.vocabulary.units import WATTS
from dbcea.model.problem import Machine

_DEFAULT_KW = {"Processing kW": Machine.processing_kw, "Idle kW": Machine.idle_kw}
_FEW_MACHINES = 6  # more may be the hours of a day


class Station(NamedTuple):
    """A machine in one of its stages, which is what a row of Factories lists."""

    factory: str
    stage: str
    name: str
    machine: int
    nth_stage: int

    def __str__(self) -> str:
        return f"{self.factory} / {self.stage} / {self.name}"


Stations = tuple[int, ...]  # indices into a layout's stations


@dataclass(frozen=True)
class Layout:
    """The machines in the Problem's order, and ways to find them by factory, stage and name."""

    machines: list[Machine]
    rows: Mapping[tuple[str, str, str], tuple[Table, Row]] = dataclasses.field(default_factory=dict)
    stage_order: Mapping[str, Sequence[str]] = dataclasses.field(default_factory=dict)  # by factory, if it is known

    def row_of(self, machine: Machine | Station) -> tuple[Table, Row]:
        """Return the row of the Factories table that lists it."""
        return self.rows[machine.factory, machine.stage, machine.name]

    @cached_property
    def index(self) -> dict[str, dict[str, dict[str, int]]]:
        """Each machine's index by factory, stage and name."""
        index: dict[str, dict[str, dict[str, int]]] = {}
        for machine in self.machines:
            if machine.factory not in index:
                index[machine.factory] = {stage: {} for stage in self.stage_order.get(machine.factory, ())}
            index[machine.factory].setdefault(machine.stage, {})
        for number, machine in enumerate(self.machines):
            for stage in machine.stages:
                index[machine.factory].setdefault(stage, {})[machine.name] = number
        return {factory: {stage: own for stage, own in stages.items() if own} for factory, stages in index.items()}

    @cached_property
    def stations(self) -> list[Station]:
        return [
            Station(factory, stage, name, machine, self.machines[machine].stages.index(stage))
            for factory, stages in self.index.items()
            for stage, machines in stages.items()
            for name, machine in machines.items()
        ]

    @cached_property
    def stations_by_stage(self) -> dict[tuple[str, str], Stations]:
        """The stations of each factory's each stage."""
        groups = groupby(range(len(self.stations)), lambda index: self.stations[index][:2])
        return {stage: tuple(group) for stage, group in groups}

    @cached_property
    def factories(self) -> Names:
        return Names(self.index)

    @cached_property
    def stages(self) -> Names:
        return Names(station.stage for station in self.stations)

    def in_order(self, stages: Mapping[str, Sequence[str]]) -> Layout:
        """Return it with the stages of the given factories in another order."""
        order = {factory: stages.get(factory, list(own)) for factory, own in self.index.items()}
        listed = Layout(self.machines, self.rows, order).stations
        return Layout([self.machines[own.machine] for own in listed if not own.nth_stage], self.rows, order)

    def choose(self, context: Context, table: Table, row: Row, required: tuple[str, ...]) -> list[int]:
        """Return the machines of the stations that a row selects."""
        chosen = self.choose_stations(context, table, row, required)
        return list(dict.fromkeys(self.stations[station].machine for station in chosen))

    def choose_stations(
        self, context: Context, table: Table, row: Row, required: tuple[str, ...], place: tuple[str, str] | None = None
    ) -> Stations:
        """Return the stations that a row's Factory, Stage and Machine select. A blank selects all; a fault, none.

        `place` is a stage and a machine to be used instead of the row's own.
        """
        texts = table.text(row, "Factory"), *(place or (table.text(row, "Stage"), table.text(row, "Machine")))
        path: tuple[str, ...] = ()
        chosen = self._all_stations
        for field, text in zip(("Factory", "Stage", "Machine"), texts, strict=True):
            if not text and not (field in required and field in table.columns):
                path += ("",)
                continue
            names, groups = self._groups(path, chosen)
            if text not in groups:
                where = f" in {' / '.join(filter(None, path))}" if any(path) else ""
                is_cell = text == table.text(row, field)
                text = context.name(table, row, field, names, where, "" if is_cell else text) or ""
            if not text:
                return ()
            path, chosen = (*path, text), groups[text]
        return chosen

    @cached_property
    def _all_stations(self) -> Stations:
        return tuple(range(len(self.stations)))

    @cached_property
    def _grouped(self) -> dict[tuple[str, ...], tuple[Names, dict[str, Stations]]]:
        return {}

    def _groups(self, path: tuple[str, ...], chosen: Stations) -> tuple[Names, dict[str, Stations]]:
        """Return the stations that a path has chosen, by their next name: their factory, stage or own."""
        if path not in self._grouped:
            groups: dict[str, list[int]] = {}
            for station in chosen:
                groups.setdefault(self.stations[station][:3][len(path)], []).append(station)
            self._grouped[path] = Names(groups), {name: tuple(own) for name, own in groups.items()}
        return self._grouped[path]


def sole_factory(context: Context) -> str:
    """Return a name for a plant's only factory: the one that the other tables use, if they agree."""
    names = {
        as_text(cell)
        for table in context.tables
        if table.kind
        for cell in set(table.filled(table.columns.get("Factory", -1)))
    }
    names -= {table.headers[table.columns["Factory"]] for table in context.tables if "Factory" in table.columns}
    return names.pop() if len(names) == 1 else SOLE_FACTORY


def read_factories(context: Context) -> Layout:
    stages: dict[str, dict[str, dict[str, tuple[Machine, Place]]]] = {}
    defaults: Counter[str] = Counter()
    rows: dict[tuple[str, str, str], tuple[Table, Row]] = {}
    for table in context.tables_of("Factories"):
        sole = "" if "Factory" in table.columns else sole_factory(context)
        _doubt_counts(context, table)
        restarts = RestartColumns(context, table)
        for row in table.rows:
            factory, stage = (context.text(table, row, field, required=True) for field in ("Factory", "Stage"))
            factory = factory or sole
            power = [_power(context, table, row, field, defaults) for field in _DEFAULT_KW]
            restart_kwh, restart_ticks = restarts.read(row)
            if not (factory and stage):
                context.in_doubt.add("Factories")
                continue
            listed = stages.setdefault(factory, {}).setdefault(stage, {})
            place = table.place(row, "Machine" if table.cell(row, "Machine") is not None else "Stage")
            for name in _machine_names(context, table, row):
                if name in listed:
                    message = (
                        f"{factory} / {stage} / {name} is also in {listed[name][1]}. "
                        "List each once, or name the machines."
                    )
                    context.findings.fault(place, "repeated machine", message)
                    break
                machine = Machine(
                    factory, stage, name, power[0], power[1], restart_kwh=restart_kwh, restart_ticks=restart_ticks
                )
                listed[name] = machine, place
                rows[factory, stage, name] = table, row
            if limit := excess(len(stages), len(stages[factory]), len(listed), len(rows)):
                context.findings.fault(place, "size", f"The plant is over the limit of {limit}.")
                return Layout([])
    layout = Layout(
        [machine for factory in stages.values() for stage in factory.values() for machine, _ in stage.values()], rows
    )
    if defaults:
        gaps = (f"{field} is taken as {_DEFAULT_KW[field]:g} in {counted(n, 'row')}" for field, n in defaults.items())
        context.findings.note(f"Where Factories gives no power, {' and '.join(gaps)}.")
    if count := sum(m.restart_kwh is not None or m.restart_ticks is not None for m in layout.machines):
        context.findings.note(f"With restart figures, {counted(count, 'machine')} may be switched off in gaps.")
    for twins in layout.factories.twins():
        context.findings.caution(f"{' and '.join(map(quoted, twins))} are read as different factories.")
    return layout


def excess(factories: int, stages: int, machines: int, total: int) -> str:
    """Return the limit that a plant of this size is over, if any."""
    sizes = (
        (factories, limits.MAX_FACTORIES, "factories"),
        (stages, limits.MAX_STAGES, "stages a factory"),
        (machines, limits.MAX_MACHINES, "machines a stage"),
        (total, limits.MAX_ALL_MACHINES, "machines"),
    )
    return next((f"{limit:,} {what}" for size, limit, what in sizes if size > limit), "")


def _doubt_counts(context: Context, table: Table) -> None:
    """A capacity may count machines, but also hours a day or pieces."""
    column = table.columns.get("Machines")
    if column is None or context.answers.get("Machines column", table.layout):
        return
    header = table.headers[column]
    if "Machines" in meanings(header, format_1=True) or meanings(header).get("Machines", VAGUE_RANK) < VAGUE_RANK:
        return
    if max((rough_number(cell) or 0 for cell in table.filled(column)), default=0) <= _FEW_MACHINES:
        context.findings.caution(f"{table}: {quoted(header)} is read as the number of machines.")
    else:
        text = f"Is {quoted(header)} the number of machines? If it is hours or pieces, add a column Machines."
        context.findings.ask(Question(table.header_place(column), text, "Machines column", (header,), table.layout))


def _power(context: Context, table: Table, row: Row, field: str, defaults: Counter[str]) -> float:
    if table.cell(row, field) is None:
        defaults[field] += 1
    kw = read_kw(context, table, row, field)
    return _DEFAULT_KW[field] if kw is None else kw


def read_kw(context: Context, table: Table, row: Row, field: str) -> float | None:
    kw = context.number(table, row, field, suffix="kw")
    unit = table.unit(field)
    if unit and unit not in WATTS:
        context.findings.fault(
            table.place(None, field), "unit", f"{quoted(unit)} is no unit of power. Use (kW) or (W)."
        )
    return None if kw is None else round(kw * WATTS.get(unit, 1.0), 9)


def _machine_names(context: Context, table: Table, row: Row) -> list[str]:
    name = context.text(table, row, "Machine", required="Machines" not in table.columns)
    count = context.number(table, row, "Machines", required=not name)
    if count is not None and (count < 1 or count % 1 or (name and count != 1)):
        rule = "A named machine is one machine" if name else "A stage needs a whole number of machines, 1 or more"
        context.findings.fault(
            table.place(row, "Machines"), "machine count", f"{rule}. Correct the count, or delete the row."
        )
        count = None
    if count is None and not name:
        context.in_doubt.add("Factories")
    return [name] if name else [f"M{number + 1}" for number in range(int(min(count or 1, limits.MAX_MACHINES + 1)))]
