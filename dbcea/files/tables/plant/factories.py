"""The Factories table, and finding a factory, stage or machine that another table names."""

from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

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


@dataclass(frozen=True)
class Layout:
    """The machines in the Problem's order, with their indices by factory, stage and name."""

    machines: list[Machine]
    rows: Mapping[tuple[str, str, str], tuple[Table, Row]] = dataclasses.field(default_factory=dict)

    def row_of(self, machine: Machine) -> tuple[Table, Row]:
        """In the Factories table."""
        return self.rows[machine.factory, machine.stage, machine.name]

    @cached_property
    def index(self) -> dict[str, dict[str, dict[str, int]]]:
        index: dict[str, dict[str, dict[str, int]]] = {}
        for number, machine in enumerate(self.machines):
            index.setdefault(machine.factory, {}).setdefault(machine.stage, {})[machine.name] = number
        return index

    @cached_property
    def factories(self) -> Names:
        return Names(self.index)

    @cached_property
    def stages(self) -> Names:
        return Names(machine.stage for machine in self.machines)

    @cached_property
    def stage_numbers(self) -> NDArray[np.int64]:
        """Each machine's index into the names of `stages`."""
        return np.array([self.stages.names.index(machine.stage) for machine in self.machines])

    def in_order(self, stages: Mapping[str, Sequence[str]]) -> Layout:
        """With the stages of the given factories in another order."""
        ordered = ((own, stages.get(factory, own)) for factory, own in self.index.items())
        indices = (m for own, order in ordered for stage in order for m in own.get(stage, {}).values())
        return Layout([self.machines[m] for m in indices], self.rows)

    @cached_property
    def _chosen(self) -> dict[tuple[object, ...], list[int]]:
        return {}

    def choose(self, context: Context, table: Table, row: Row, required: tuple[str, ...]) -> list[int]:
        """The machines that a row's Factory, Stage and Machine select. A blank selects all; a fault, none."""
        fields = ("Factory", "Stage", "Machine")
        cells = (table.cell(row, "Factory"), table.cell(row, "Stage"), table.cell(row, "Machine"), required)
        if cells not in self._chosen:
            chosen, where = list(range(len(self.machines))), ""
            for field, attribute in zip(fields, ("factory", "stage", "name"), strict=True):
                if field in table.columns and (field in required or table.cell(row, field) is not None):
                    chosen, name = self._narrowed(context, table, row, field, attribute, chosen, where)
                    if not chosen:
                        return []
                    where = f"{where} / {name}" if where else f" in {name}"
            self._chosen[cells] = chosen
        return self._chosen[cells]

    def _narrowed(
        self, context: Context, table: Table, row: Row, field: str, attribute: str, chosen: list[int], where: str
    ) -> tuple[list[int], str | None]:
        if field == "Factory":
            name = context.name(table, row, field, self.factories)
            return [m for stage in self.index[name].values() for m in stage.values()] if name else [], name
        name = context.name(table, row, field, Names(getattr(self.machines[m], attribute) for m in chosen), where)
        return [m for m in chosen if getattr(self.machines[m], attribute) == name], name


def sole_factory(context: Context) -> str:
    """For a plant that gives no factory's name: the one that the other tables use, if they agree."""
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
    """The limit that a plant of this size is over, if any."""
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
