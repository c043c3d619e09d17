"""The Factories table, and finding a factory, stage or machine that another table names."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from dbcea.files import limits
from dbcea.files.findings import Place, counted, quoted
from dbcea.files.sheet import Row
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import Context
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import WATTS
from dbcea.model.problem import Machine

_DEFAULT_KW = {"Processing kW": Machine.processing_kw, "Idle kW": Machine.idle_kw}


@dataclass(frozen=True)
class Layout:
    """The machines in the Problem's order, with their indices by factory, stage and name."""

    machines: list[Machine]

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
    def _chosen(self) -> dict[tuple[object, ...], list[int]]:
        return {}

    def choose(self, context: Context, table: Table, row: Row, required: tuple[str, ...]) -> list[int]:
        """The machines that a row's Factory, Stage and Machine select. A blank selects all; a fault, none."""
        fields = ("Factory", "Stage", "Machine")
        cells = (*(table.cell(row, field) for field in fields), required)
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


def read_factories(context: Context, tables: list[Table]) -> Layout:
    stages: dict[str, dict[str, dict[str, tuple[Machine, Place]]]] = {}
    defaults: Counter[str] = Counter()
    total = 0
    for table in tables:
        for row in table.rows:
            factory, stage = (context.text(table, row, field, required=True) for field in ("Factory", "Stage"))
            power = [_power(context, table, row, field, defaults) for field in _DEFAULT_KW]
            if not (factory and stage):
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
                listed[name] = Machine(factory, stage, name, power[0], power[1]), place
                total += 1
            if excess := _excess(len(stages), len(stages[factory]), len(listed), total):
                context.findings.fault(place, "size", f"The plant is over the limit of {excess}.")
                return Layout([])
    layout = Layout(
        [machine for factory in stages.values() for stage in factory.values() for machine, _ in stage.values()]
    )
    for field, count in defaults.items():
        context.findings.note(
            f"{field} is not given for {counted(count, 'row')} of Factories; {_DEFAULT_KW[field]:g} kW is used."
        )
    for twins in layout.factories.twins():
        context.findings.note(f"{' and '.join(map(quoted, twins))} are read as different factories.")
    return layout


def _excess(factories: int, stages: int, machines: int, total: int) -> str:
    sizes = (
        (factories, limits.MAX_FACTORIES, "factories"),
        (stages, limits.MAX_STAGES, "stages a factory"),
        (machines, limits.MAX_MACHINES, "machines a stage"),
        (total, limits.MAX_ALL_MACHINES, "machines"),
    )
    return next((f"{limit:,} {what}" for size, limit, what in sizes if size > limit), "")


def _power(context: Context, table: Table, row: Row, field: str, defaults: Counter[str]) -> float:
    defaults.update([field] * (table.cell(row, field) is None))
    kw = context.number(table, row, field, suffix="kw")
    unit = table.unit(field)
    if unit and unit not in WATTS:
        context.findings.fault(
            table.place(None, field), "unit", f"{quoted(unit)} is no unit of power. Use (kW) or (W)."
        )
    return _DEFAULT_KW[field] if kw is None else round(kw * WATTS.get(unit, 1.0), 9)


def _machine_names(context: Context, table: Table, row: Row) -> list[str]:
    name = context.text(table, row, "Machine", required="Machines" not in table.columns)
    count = context.number(table, row, "Machines", required=not name)
    if count is not None and (count < 1 or count % 1 or (name and count != 1)):
        rule = "A named machine is one machine" if name else "A stage needs a whole number of machines, 1 or more"
        context.findings.fault(
            table.place(row, "Machines"), "machine count", f"{rule}. Correct the count, or delete the row."
        )
        count = None
    return [name] if name else [f"M{number + 1}" for number in range(int(min(count or 1, limits.MAX_MACHINES + 1)))]
