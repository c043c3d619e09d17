"""The Power limits table."""

from __future__ import annotations

import math

from dbcea.files.findings import Place
from dbcea.files.tables.cells.lists import is_dash
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout, read_kw
from dbcea.files.tables.rules.factories import rows_by_factory
from dbcea.model.problem import PowerLimit


def read_power_limits(context: Context, layout: Layout) -> dict[str, tuple[PowerLimit, Place]]:
    """By factory. A blank is no limit."""
    limits: dict[str, tuple[PowerLimit, Place]] = {}
    for table in context.tables_of("Power limits"):
        for row, factories in rows_by_factory(context, table, layout):
            kw = None if is_dash(table.text(row, "Max kW")) else read_kw(context, table, row, "Max kW")
            if kw is None:
                continue
            place = table.place(row, "Max kW")
            for factory in factories:
                first, where = limits.setdefault(factory, (PowerLimit(factory, kw), place))
                idle = math.fsum(machine.idle_kw for machine in layout.machines if machine.factory == factory)
                if first.kw != kw:
                    context.findings.fault(
                        place, "repeated limit", f"{factory} has another limit in {where}. Keep one."
                    )
                elif idle > kw:
                    message = (
                        f"The machines of {factory} draw {idle:g} kW when they all idle, which is over this limit of "
                        f"{kw:g} kW. Raise the limit, or correct Idle kW in Factories."
                    )
                    context.findings.fault(place, "idle over limit", message)
    return limits
