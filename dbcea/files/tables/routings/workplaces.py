"""Where the operation in a row of Times can run: a stage or a machine, a list of them, and columns of alternatives."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import NamedTuple

from dbcea.files.findings import Question, quoted
from dbcea.files.sheet import Row, as_text
from dbcea.files.tables.cells.lists import is_dash, split_alternatives
from dbcea.files.tables.cells.names import Names, loose
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout, Station, Stations
from dbcea.files.tables.schema import ALTERNATIVES, LISTS, ONE_NAME
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import meanings


class Workplace(NamedTuple):
    stage: str  # as the plant spells it, if it has it
    machine: str  # "" for all of the stage
    column: int  # that names it
    is_alternative: bool = False  # it stands in a column of alternatives


def alternative_columns(table: Table) -> list[int]:
    """Return the column Alternative and its numbered fellows, such as "Alternative machine 2"."""
    if "Alternative" not in table.columns:
        return []
    more = (
        c
        for c in table.other_columns()
        if "Alternative" in meanings(table.headers[c]) and table.headers[c][-1].isdecimal()
    )
    return [table.columns["Alternative"], *more]


class Workplaces:
    def __init__(self, context: Context, layout: Layout) -> None:
        self.context, self.layout = context, layout
        self._by_machine = defaultdict[str, list[Station]](list)
        for station in (station for station in layout.stations if not station.nth_stage):
            self._by_machine[station.name].append(station)
        self._machines = Names(self._by_machine)
        self._spellings: dict[str, str] = {}
        self._columns: dict[Table, list[int]] = {}
        self._found: dict[tuple[object, ...], tuple[Workplace, ...]] = {}
        self._used: dict[tuple[Table, str], Names] = {}

    def of(self, table: Table, row: Row) -> tuple[Workplace, ...]:
        """Return the workplaces that a row names. There is always one, though its stage may be blank or unknown."""
        if table not in self._columns:
            own = [table.columns.get(field, -1) for field in ("Factory", "Stage", "Machine")]
            self._columns[table] = [*own, *alternative_columns(table)]
        cells = table, *map(row.cells.get, self._columns[table])
        if cells not in self._found:
            places: dict[tuple[str, str], Workplace] = {}
            for place in self._parsed(table, row):
                places.setdefault(place[:2], place)
            self._found[cells] = tuple(places.values())
        return self._found[cells]

    def stations(self, layout: Layout, table: Table, row: Row, place: Workplace) -> Stations:
        """Return a workplace's stations in the final layout. There are none after a fault."""
        if not layout.stages.find(place.stage) and (stations := self._named(table, row, place.stage)):
            message = (
                f"{stations[0].stage} and {stations[-1].stage} both have a machine {quoted(place.stage)}. "
                "Give the stage and the machine in columns of their own."
            )
            self.context.fault(table, row, place.column, "no stage", message)
            return ()
        if place.is_alternative and not layout.stages.find(place.stage) and "Factories" not in self.context.in_doubt:
            names = Names([*layout.stages.names, *self._machines.names])
            message = f"There is no stage or machine {quoted(place.stage)}. {names.hint(place.stage)}"
            self.context.fault(table, row, place.column, "unknown Stage", message)
            return ()
        return layout.choose_stations(self.context, table, row, ("Factory", "Stage"), place[:2])

    def _parsed(self, table: Table, row: Row) -> list[Workplace]:
        stage, machine, column = table.text(row, "Stage"), table.text(row, "Machine"), table.columns["Stage"]
        if not table.knows_routes:
            return [Workplace(self._stage(stage), machine, column)]
        machines = self._listed(table, row, "Machine", machine)
        if not stage and machines and self.layout.machines:
            places = [place for name in machines for place in self._alone(table, row, name, table.columns["Machine"])]
        elif machines:
            places = self._paired(self._listed(table, row, "Stage", stage) or [""], machines, column)
        else:
            names = self._listed(table, row, "Stage", stage) or [stage]
            places = [place for name in names for place in self._alone(table, row, name, column)]
        for other in self._columns[table][3:]:
            text = as_text(row.cells.get(other))
            for name in () if is_dash(text) else self._listed(table, row, "Stage", text, is_sure=True):
                places += [
                    place._replace(is_alternative=True) for place in self._beside(table, row, places[0], name, other)
                ]
        return places

    def _stage(self, text: str) -> str:
        """Return the name as Factories spells it, or else as the first row did."""
        return self.layout.stages.find(text) or self._spellings.setdefault(loose(text), text)

    def _named(self, table: Table, row: Row, text: str) -> list[Station]:
        """Return the machines of this name in the row's factory, or in all."""
        factory = self.layout.factories.find(table.text(row, "Factory"))
        stations = self._by_machine.get(self._machines.find(text) or "", []) if table.knows_routes else []
        return [station for station in stations if factory in (None, station.factory)]

    def _alone(self, table: Table, row: Row, text: str, column: int) -> list[Workplace]:
        """Return the stage of this name, or else the machine, if no factory has two."""
        stations = [] if self.layout.stages.find(text) else self._named(table, row, text)
        if stations and len({station.factory for station in stations}) == len(stations):
            return [Workplace(station.stage, station.name, column) for station in stations]
        return [Workplace(self._stage(text), "", column)]

    def _paired(self, stages: list[str], machines: list[str], column: int) -> list[Workplace]:
        """Return each machine in those of the stages that have it, or else in the first."""
        stages = [self._stage(stage) for stage in stages]
        return [
            Workplace(stage, machine, column)
            for machine in machines
            for stage in [stage for stage in stages if len(stages) == 1 or self._has(stage, machine)] or stages[:1]
        ]

    def _has(self, stage: str, machine: str) -> bool:
        return any(Names(stages.get(stage, ())).find(machine) for stages in self.layout.index.values())

    def _beside(self, table: Table, row: Row, first: Workplace, name: str, column: int) -> list[Workplace]:
        """Return what an alternative names: a machine of the row's stage, another stage, or a machine of one."""
        is_fellow = self._has(first.stage, name) if self.layout.machines else not self._is_used(table, "Stage", name)
        if first.machine and is_fellow:
            return [Workplace(first.stage, name, column)]
        return self._alone(table, row, name, column)

    def _listed(self, table: Table, row: Row, field: str, text: str, is_sure: bool = False) -> list[str]:
        """Return the names in a cell. `is_sure` says that a comma in it can only part alternatives."""
        if self.layout.machines:
            names = split_alternatives(text, self._is_known) if text else []
            is_list = any(map(self._is_known, names))
        else:
            names = split_alternatives(text, lambda _: False) if text and "/" not in text else []
            is_list = len(names) > 1 and (is_sure or self._is_list(table, row, field, names))
        if len(names) < 2 or not is_list:
            return [text] if text else []
        self.context.findings.note(f"{table}: several stages or machines in one cell are read as alternatives.")
        return names

    def _is_known(self, text: str) -> bool:
        return bool(self.layout.stages.find(text) or self._machines.find(text))

    def _is_used(self, table: Table, field: str, text: str) -> bool:
        """Return whether a name fills a cell of the column alone."""
        if (table, field) not in self._used:
            self._used[table, field] = Names(map(as_text, set(table.filled(table.columns[field]))))
        return self._used[table, field].find(text) is not None

    def _is_list(self, table: Table, row: Row, field: str, names: list[str]) -> bool:
        """With no plant to tell, "L1, L2" is a list, and "Cut, rough" is one name."""
        if answer := self.context.choice(table, LISTS, (ALTERNATIVES, ONE_NAME)):
            return answer == ALTERNATIVES
        used = [self._is_used(table, field, name) for name in names]
        if all(used) or len({re.sub(r"\d+", "", loose(name)) for name in names}) == 1:
            return True
        if any(used) or all(any(map(str.isdecimal, name)) for name in names):
            text = f"Does {quoted(table.text(row, field))} list alternatives, or is it one name?"
            self.context.findings.ask(
                Question(table.place(row, field), text, LISTS, (ALTERNATIVES, ONE_NAME), table.layout)
            )
        return False
