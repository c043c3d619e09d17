"""A column of prices or CO2, as money or kg per kWh. A cell's own unit overrules its row's, and that its column's."""

from __future__ import annotations

import re
from functools import partial
from statistics import median

from dbcea.files import limits
from dbcea.files.findings import Mend, counted, quoted, some
from dbcea.files.sheet import Cell, Row, Shown, as_text
from dbcea.files.tables.cells import values
from dbcea.files.tables.context import Context
from dbcea.files.tables.prices.series import Series
from dbcea.files.tables.recognise.tariffs import role_of, titles, unit_of
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.rates import CO2, PRICE, RateUnit, is_per_something_else, rate_unit

UNITS = {PRICE: {"per kWh": 1, "cents per kWh": 0.01, "per MWh": 0.001}, CO2: {"kg per kWh": 1, "g per kWh": 0.001}}
_SUSPECT = {PRICE: ((45, "per MWh"), (5, "cents per kWh")), CO2: ((2, "g per kWh"),)}  # for a median above so much
_AMOUNT = re.compile(r"(?P<minus>[-(]? ?)(?P<before>[^\d\s.,+-]*) ?(?P<number>[+-]?[\d.,' ]*\d)(?P<after>.*?)\)?")


class RateColumn:
    def __init__(self, context: Context, table: Table, series: Series) -> None:
        self.context, self.table, self.field, self.column = context, table, series.field, series.column
        self.header = quoted(table.headers[series.column])
        self.unit_column = next((c for c, header in table.headers.items() if role_of(header) == "unit"), -1)
        self.unit, self.is_stated = self._column_unit()
        self.currencies = {self.unit.currency}
        self._read: dict[tuple[Cell, Cell | None], float] = {}

    def _column_unit(self) -> tuple[RateUnit, bool]:
        table, own = self.table, unit_of(self.table, self.column)
        answer = self.context.choice(table, f"{self.field} unit", list(UNITS[self.field]))
        if answer and not (own and own.is_per_energy):
            return RateUnit(self.field, UNITS[self.field][answer], own.currency if own else ""), True
        if is_per_something_else(table.headers[self.column]) and not (own and own.is_per_energy):
            examples = "(EUR/MWh), (ct/kWh) or (per kWh)" if self.field == PRICE else "(g/kWh) or (kg/kWh)"
            message = f"The unit in {self.header} is not known. Use one such as {examples}."
            self.context.findings.fault(table.header_place(self.column), "unit", message)
        units = [unit for unit in (own, *map(rate_unit, titles(table))) if unit and unit.field == self.field]
        telling = next((unit for unit in units if unit.is_per_energy or (unit is own and unit.scale != 1)), None)
        return telling or (own if own in units and own else RateUnit(self.field, 1)), telling is not None

    def read(self, rows: list[Row]) -> list[float | None]:
        amounts = [self._amount(row) for row in rows]
        given = [amount for amount in amounts if amount is not None]
        gaps = [
            r.number for r, a in zip(rows, amounts, strict=True) if a is None and _is_missing(r.cells.get(self.column))
        ]
        if gaps and given:
            lacking = f"{counted(len(gaps), 'row')} (row {some(gaps)})"
            is_typed = "Days" in self.table.columns and not self.table.columns.keys() >= {PRICE, CO2}
            say = self.context.findings.caution if is_typed else self.context.findings.note
            say(f"{self.table}: {self.header} has no value in {lacking}.")
        if given and not self.is_stated:
            self._doubt_unit(median(given))
        return amounts

    def _amount(self, row: Row) -> float | None:
        cell = row.cells.get(self.column)
        if cell is None:
            return None
        known = cell, row.cells.get(self.unit_column)
        if known not in self._read:
            if _is_missing(cell) or (amount := self._parsed(row, cell)) is None:
                return None
            self._read[known] = amount
        return self._read[known]

    def _parsed(self, row: Row, cell: Cell) -> float | None:
        if self.context.cell(self.table, row, self.column) is None:
            return None
        mark = partial(self.context.decimal_mark, self.table, row, self.column)
        try:
            number, words = values.number(cell, mark), cell.text.strip("0123456789.,' ") if type(cell) is Shown else ""
            if number is None and isinstance(cell, str) and (match := _AMOUNT.fullmatch(values.plain(cell[:60]))):
                words = f"{match['before']} {match['after'].removesuffix('-')}".strip()
                number = values.number(match["number"], mark) if not words or rate_unit(words) else None
                number = -number if number and (match["minus"].strip() or match["after"] == "-") else number
        except values.Unclear:
            return None
        if number is None or abs(number) > limits.MAX_NUMBER or (number < 0 and self.field == CO2):
            wanted = "a price" if self.field == PRICE else "an amount of CO2"
            message = f"{quoted(as_text(cell))} is not {wanted}. Type a number, or leave the cell blank."
            self.context.fault(self.table, row, self.column, f"number {self.column}", message)
            return None
        return float(f"{number * self._scale(words, as_text(row.cells.get(self.unit_column))):.15g}")

    def _scale(self, *texts: str) -> float:
        for text in filter(None, texts):
            unit = rate_unit(f"{text} {CO2}" if self.field == CO2 else text)
            if unit and unit.field == self.field:
                self.currencies.add(unit.currency)
                if unit.is_per_energy or unit.scale != 1:
                    self.is_stated = True
                    return unit.scale
        return self.unit.scale

    def _doubt_unit(self, usual: float) -> None:
        likely = next((unit for bound, unit in _SUSPECT[self.field] if usual > bound), "")
        text = f"{self.table}: {self.header} names no unit, so it counts {next(iter(UNITS[self.field]))}"
        if likely:
            setting = f"{self.field} unit"
            self.context.findings.caution(
                f'{text}, but {usual:,.4g} looks like {likely}. If so, set "{setting}" to "{likely}".',
                Mend(f"Read it as {likely}", setting, likely, self.table.layout),
            )
        else:
            self.context.findings.note(f"{text}.")


def _is_missing(cell: Cell | None) -> bool:
    return cell is None or (
        isinstance(cell, str) and (not cell.strip("-–— ") or (cell[0].isalpha() and role_of(cell) == "missing"))
    )
