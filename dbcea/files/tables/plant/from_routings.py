"""A plant for routings that come without a Factories table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from dbcea.files.findings import BUILD_PLANT, Question, some
from dbcea.files.tables.cells.names import loose
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout, excess
from dbcea.model.problem import Machine

FROM_ROUTINGS = "from the routings"


def plant_from_routings(context: Context, stages: Mapping[str, Sequence[str]]) -> Layout:
    """It is built only when the planner says so, since the routings know nothing of machines, shifts or power."""
    table = context.tables_of("Times")[0]
    routes = some(
        [f"{factory}: {' → '.join(own)}" if len(stages) > 1 else " → ".join(own) for factory, own in stages.items()], 3
    )
    if not context.choice(table, BUILD_PLANT, [FROM_ROUTINGS]):
        text = f"There is no Factories table. Add one, or have the plant built from the routings ({routes})?"
        context.findings.ask(Question(table.sheet.place(), text, BUILD_PLANT, (FROM_ROUTINGS,)))
        return Layout([])
    named = _named_machines(context)
    machines = [
        Machine(factory, stage, name)
        for factory, own in stages.items()
        for stage in own
        for name in named.get((loose(factory), loose(stage))) or named.get(("", loose(stage))) or ["M1"]
    ]
    if limit := excess(
        len(stages), max(map(len, stages.values())), max(map(len, named.values()), default=1), len(machines)
    ):
        context.findings.fault(table.sheet.place(), "size", f"The plant is over the limit of {limit}.")
        return Layout([])
    context.findings.caution(
        f"The plant is built from the routings ({routes}). A stage has one machine unless they name several, at "
        f"{Machine.processing_kw:g} kW and {Machine.idle_kw:g} kW idle. Add a Factories table to say otherwise."
    )
    return Layout(machines)


def _named_machines(context: Context) -> dict[tuple[str, str], dict[str, None]]:
    named: dict[tuple[str, str], dict[str, None]] = {}
    for table in context.tables_of("Times"):
        for row in (row for row in table.rows if table.cell(row, "Machine") is not None):
            stage = loose(table.text(row, "Factory")), loose(table.text(row, "Stage"))
            named.setdefault(stage, {})[table.text(row, "Machine")] = None
    return named
