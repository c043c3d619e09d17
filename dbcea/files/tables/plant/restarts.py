"""The columns of Factories that say what it takes to switch a machine on again."""

from __future__ import annotations

from dbcea.files.findings import quoted
from dbcea.files.sheet import Row
from dbcea.files.tables.cells.time_columns import TimeColumn
from dbcea.files.tables.context import Context
from dbcea.files.tables.table import Table

_KWH = {"": 1.0, "kwh": 1.0, "wh": 0.001, "mwh": 1000.0, "mj": 1 / 3.6}


class RestartColumns:
    def __init__(self, context: Context, table: Table) -> None:
        self.context, self.table = context, table
        column, unit = table.columns.get("Restart time"), table.unit("Restart kWh")
        self.times = None if column is None else TimeColumn(context, table, column, table.headers[column])
        self.scale = _KWH.get(unit, 1.0)
        if unit not in _KWH:
            message = f"{quoted(unit)} is no unit of energy. Use (kWh) or (Wh)."
            context.findings.fault(table.place(None, "Restart kWh"), "unit", message)

    def read(self, row: Row) -> tuple[float | None, int | None]:
        """kWh and ticks. A machine with neither, as with a dash in both, is never switched off."""
        kwh = (
            self.context.number(self.table, row, "Restart kWh", suffix="kwh") if self._has(row, "Restart kWh") else None
        )
        time = self.times.read(row) if self.times and self._has(row, "Restart time") else None
        return None if kwh is None else round(kwh * self.scale, 9), round(time[0]) if time else None

    def _has(self, row: Row, field: str) -> bool:
        return bool(self.table.text(row, field).strip("-–—"))
