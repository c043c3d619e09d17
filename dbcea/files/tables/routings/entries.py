"""The times that the rows of a table give."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from dbcea.files.findings import Mend, Place, Question, quoted
from dbcea.files.sheet import Cell, Row, as_text
from dbcea.files.tables.cells.labels import yes_or_no
from dbcea.files.tables.cells.time_columns import TimeColumn
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.orders.quantities import Quantities
from dbcea.files.tables.plant.factories import Layout, Stations
from dbcea.files.tables.routings.listings import BY_STAGE, Position
from dbcea.files.tables.routings.routes import Routes
from dbcea.files.tables.routings.time_parts import Part, TimeParts
from dbcea.files.tables.routings.wide import StageColumn
from dbcea.files.tables.routings.workplaces import Workplace
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import key
from dbcea.files.tables.vocabulary.units import TimeMeasure, measure_of, split_measure
from dbcea.files.tables.vocabulary.words import is_word

BASIS_SETTING, PER_PIECE, PER_ORDER = "Times are", "per piece", "per order"
AT_FAULT = -1.0  # in place of seconds
BLANK = math.nan  # it hides a less exact time of the same job or product
CANNOT_RUN = math.inf  # a blank that the job's product does not fill
_DASHES = ("-", "–", "—")  # as good as a blank


class Entry(NamedTuple):
    stations: Stations  # of one stage, in one factory or several
    exactness: int  # a machine's time overrules its stage's, and a factory's overrules one for all
    run: float | None  # seconds: a product's for one piece, a job's for all. None: it gives a setup or nothing
    setup: float | None
    pieces: float  # that the planner's own figure is for; 0 if it is for the whole job
    table: Table
    row: int
    column: int
    position: Position = BY_STAGE
    stages: tuple[str, ...] = ()  # all that its row names, if that is more than one

    @property
    def place(self) -> Place:
        return self.table.sheet.place(self.row, self.column)


class TableTimes:
    """With `stage_columns` the table has a column for each stage, and otherwise a row for each operation."""

    def __init__(
        self,
        context: Context,
        table: Table,
        layout: Layout,
        quantities: Quantities,
        time_parts: TimeParts,
        stage_columns: dict[int, StageColumn],
    ) -> None:
        self.context, self.table, self.layout, self.quantities = context, table, layout, quantities
        self.parts, self.per_column, _, self.waits = time_parts
        self.stage_columns = {
            column: (
                stage,
                [
                    Part(
                        TimeColumn(context, table, column, f"Time ({stage.unit})" if stage.unit else ""), stage.is_setup
                    )
                ],
            )
            for column, stage in stage_columns.items()
        }
        self.assumed = ""  # PER_PIECE or PER_ORDER, once a time has been read whose header says neither

    @property
    def took_default_unit(self) -> bool:
        wide = (part for _, parts in self.stage_columns.values() for part in parts)
        return any(part.column.took_default for part in (*self.parts, *wide))

    def entries(self, row: Row, order: Order | None, routes: Routes) -> Iterator[Entry]:
        """Yield the times in a job's row, or with no order, in a product's."""
        if self.parts:
            position, places = routes.position(self.table, row), routes.workplaces.of(self.table, row)
            stages = tuple(dict.fromkeys(place.stage for place in places)) if len(places) > 1 else ()
            for place in places:
                yield Entry(*self._operation(row, order, place, routes), position, stages)
            return
        for column, cell in row.cells.items():
            if column in self.stage_columns and cell not in _DASHES:
                stage, parts = self.stage_columns[column]
                run, setup, pieces = self._seconds(row, parts, order)
                if stage.is_setup and not run:
                    run = None
                yield Entry(
                    stage.stations, 3 if stage.is_one_machine else 1, run, setup, pieces, self.table, row.number, column
                )

    def _operation(
        self, row: Row, order: Order | None, place: Workplace, routes: Routes
    ) -> tuple[Stations, int, float | None, float | None, float, Table, int, int]:
        """Return an Entry's fields up to its column, for one of the workplaces that a row names."""
        table, column = self.table, self.parts[0].column.column
        stations = routes.workplaces.stations(self.layout, table, row, place)
        exactness = ("Factory" in table.columns) + (2 if place.machine else 0)
        filled = [part for part in self.parts if row.cells.get(part.column.column, "-") not in _DASHES]
        if any(part.is_for_alternative for part in filled):
            unused = (self.parts[0],) if place.is_alternative else [p for p in filled if p.is_for_alternative]
            filled = [part for part in filled if part not in unused]
        run, setup, pieces = self._seconds(row, filled, order)
        if run == AT_FAULT or not stations:
            run = AT_FAULT
        elif "Time" not in table.columns and not run:
            run, pieces = None, 0
        elif not setup and all(part.is_setup for part in filled):
            run, setup = BLANK if exactness > 1 else None, None
        return stations, exactness, run, setup, pieces, table, row.number, column

    def _seconds(self, row: Row, parts: list[Part], order: Order | None) -> tuple[float | None, float | None, float]:
        """Return the run, the setup and the pieces of an Entry."""
        run, setup, shown_pieces = 0.0, None, 0.0
        for part in parts:
            if _says_cannot(row.cells[part.column.column]):
                return CANNOT_RUN, None, 0
            if (time := part.column.read(row)) is None:
                return AT_FAULT, None, 0
            seconds, measure = time
            pieces = self._pieces(row, part, measure, order)
            if pieces == AT_FAULT:
                return AT_FAULT, None, 0
            if pieces is None:
                setup = (setup or 0) + seconds
                continue
            if order and seconds:
                factor = self.quantities.of(order) if pieces else self.quantities.share_left(order)
                if factor is None:
                    return AT_FAULT, None, 0
                seconds *= factor
            run, shown_pieces = run + seconds / (pieces or 1), shown_pieces or pieces
        return run, setup, shown_pieces

    def _pieces(self, row: Row, part: Part, measure: TimeMeasure, order: Order | None) -> float | None:
        """Return the pieces that a time is for: 0 for the whole job, None if it is taken once whatever the quantity."""
        if part.is_setup:
            return measure.pieces
        if "Fixed" in self.table.columns and yes_or_no(self.table.cell(row, "Fixed") or "-"):
            return None
        if self.per_column in row.cells and not measure.is_rate:
            return self._per(row, row.cells[self.per_column], self.per_column)
        if measure.pieces or part.is_per_piece:
            return measure.pieces or 1
        if order:
            return 1 if not measure.per_order and self._job_basis == PER_PIECE else 0
        return None if measure.per_order or self._product_basis == PER_ORDER else 1

    def _per(self, row: Row, cell: Cell, column: int) -> float | None:
        if (
            isinstance(cell, str)
            and not cell[0].isdecimal()
            and (measure := measure_of(f"/{cell}") or measure_of(cell))
        ):
            return None if measure.per_order else measure.pieces or 1
        number = self.context.number_in(self.table, row, column)
        return AT_FAULT if number is None else number or 1

    @cached_property
    def _product_basis(self) -> str:
        self.assumed = self.context.choice(self.table, BASIS_SETTING, (PER_PIECE, PER_ORDER)) or PER_PIECE
        return self.assumed

    @cached_property
    def _job_basis(self) -> str:
        """A job's own time is for all of it. But beside a setup, ERPs give the time of one piece."""
        table, choices = self.table, (PER_PIECE, PER_ORDER)
        self.assumed = self.context.choice(table, BASIS_SETTING, choices)
        if not self.assumed and {"Time", "Setup"} <= table.columns.keys() and self.quantities.are_given:
            header = table.headers[table.columns["Time"]]
            if key(split_measure(header)[0]) in ("time", "duration") and not self.quantities.are_listed_in(table):
                mend = Mend("They are per piece", BASIS_SETTING, PER_PIECE, table.layout)
                self.context.findings.caution(
                    f"{table}: each time under {quoted(header)} is for the whole order.", mend
                )
            else:
                text = f"Is each time under {quoted(header)} for one piece, or for the whole order?"
                self.context.findings.ask(
                    Question(table.place(None, "Time"), text, BASIS_SETTING, choices, table.layout)
                )
        self.assumed = self.assumed or PER_ORDER
        return self.assumed


def _says_cannot(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[0].isalpha() and is_word("cannot", as_text(cell))
