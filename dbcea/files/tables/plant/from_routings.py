"""A plant for routings that come without a Factories table."""

from __future__ import annotations

from dbcea.files.findings import BUILD_PLANT, Question, some
from dbcea.files.tables.cells.names import loose
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout, excess
from dbcea.files.tables.plant.shared_machines import with_shared_machines
from dbcea.files.tables.routings.routes import Routes
from dbcea.model.problem import Machine

NamedMachines = dict[tuple[str, str], dict[str, None]]  # by the loose names of the factory and the stage

FROM_ROUTINGS = "from the routings"
_SHOWN = 12  # stages in a message


def plant_from_routings(context: Context, routes: Routes) -> Layout:
    """Return the plant, but only if the planner says so, since routings know nothing of machines, shifts or power."""
    table, stages = context.tables_of("Times")[0], routes.stages
    shown = {
        factory: (" → " if routes.is_flow else ", ").join(own[:_SHOWN]) + "…" * (len(own) > _SHOWN)
        for factory, own in stages.items()
    }
    listed = some([f"{factory}: {own}" if len(stages) > 1 else own for factory, own in shown.items()], 3)
    if not context.choice(table, BUILD_PLANT, [FROM_ROUTINGS]):
        text = f"There is no Factories table. Add one, or have the plant built from the routings ({listed})?"
        context.findings.ask(Question(table.sheet.place(), text, BUILD_PLANT, (FROM_ROUTINGS,)))
        return Layout([])
    named = named_machines(context, routes)
    machines = [
        Machine(factory, stage, name)
        for factory, own in stages.items()
        for stage in own
        for name in machines_of(named, factory, stage) or ["M1"]
    ]
    if limit := excess(
        len(stages), max(map(len, stages.values())), max(map(len, named.values()), default=1), len(machines)
    ):
        context.findings.fault(table.sheet.place(), "size", f"The plant is over the limit of {limit}.")
        return Layout([])
    context.findings.caution(
        f"The plant is built from the routings ({listed}). A stage has one machine unless they name several, at "
        f"{Machine.processing_kw:g} kW and {Machine.idle_kw:g} kW idle. Add a Factories table to say otherwise."
    )
    return with_shared_machines(context, Layout(machines), table)


def machines_of(named: NamedMachines, factory: str, stage: str) -> list[str]:
    return list(named.get((loose(factory), loose(stage))) or named.get(("", loose(stage))) or ())


def named_machines(context: Context, routes: Routes) -> NamedMachines:
    named: NamedMachines = {}
    for table in (table for table in context.tables_of("Times") if {"Stage", "Machine"} <= table.columns.keys()):
        for row in table.rows:
            for place in (place for place in routes.workplaces.of(table, row) if place.machine):
                named.setdefault((loose(table.text(row, "Factory")), loose(place.stage)), {})[place.machine] = None
    return named
