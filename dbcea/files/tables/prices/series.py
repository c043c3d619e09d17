"""Which columns and rows of a price file are this plant's, where it holds several countries or auctions."""

from __future__ import annotations

import re
from typing import NamedTuple

from dbcea.files.findings import Mend, Question, counted, quoted, some
from dbcea.files.sheet import Row, as_text, column_letters
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.cells.weekdays import read_weekdays
from dbcea.files.tables.context import Context
from dbcea.files.tables.recognise.rows import is_total_label
from dbcea.files.tables.recognise.tariffs import rival_columns, role_of, row_of_units
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import key
from dbcea.files.tables.vocabulary.rates import CO2, PRICE, short_name
from dbcea.files.tables.vocabulary.words import has_stem

AREA, SEQUENCE = "Price area", "Price sequence"


class Series(NamedTuple):
    """A column of prices or CO2. Its header may name a factory, or days of the week."""

    field: str
    column: int
    factory: str = ""
    days: tuple[int, ...] = ()


def choose_series(context: Context, table: Table, factories: Names) -> list[Series]:
    return [series for field in (PRICE, CO2) for series in _of_field(context, table, field, factories)]


def _of_field(context: Context, table: Table, field: str, factories: Names) -> list[Series]:
    columns = rival_columns(table, context.answers, field)
    names = [short_name(table.headers[column]) for column in columns]
    if len(columns) < 2:
        return [Series(field, column) for column in columns]
    if len(set(names)) == len(names):
        if all(map(factories.find, names)):
            return [Series(field, c, factories.find(name) or "") for c, name in zip(columns, names, strict=True)]
        if all((days := read_weekdays(names)).values()) and "Days" not in table.columns:
            return [Series(field, c, "", tuple(days[name] or ())) for c, name in zip(columns, names, strict=True)]
    headers = [table.headers[column] for column in columns]
    letters = [f"column {column_letters(column)}" for column in columns]
    choices = next(own for own in (names, headers, letters) if len(set(map(key, own))) == len(own))
    is_direct = [has_stem("direct", header) and not has_stem("indirect", header) for header in headers]
    if field == CO2 and sorted(is_direct) == [False, True]:
        own, other = is_direct.index(True), is_direct.index(False)
        mend = Mend("Use the other column", "CO2 column", choices[other], table.layout)
        context.findings.caution(
            f"{table}: CO2 is read from {quoted(headers[own])}, not {quoted(headers[other])}.", mend
        )
        table.columns[CO2] = columns[own]
        return [Series(field, columns[own])]
    text = f"There are {len(columns)} columns of {'prices' if field == PRICE else CO2}. Which one holds for your plant?"
    context.findings.ask(
        Question(table.header_place(columns[0]), text, f"{field} column", tuple(choices), table.layout)
    )
    return []


def own_rows(context: Context, table: Table) -> list[Row]:
    """Without a row of units, a day's mean and the like, and the rows of other areas and auctions."""
    first, data = table.columns.get("From", -1), table.rows[1:] if row_of_units(table) else table.rows
    rows = [row for row in data if not _is_summary(row, first)]
    if left_out := len(data) - len(rows):
        context.findings.note(f"{table}: left out {counted(left_out, 'row')} of means or other summaries.")
    columns = {role: [c for c, h in table.headers.items() if role_of(h) == role] for role in ("area", "sequence")}
    for column in columns["area"]:
        rows = _of_one_area(context, table, rows, column)
    for column in columns["sequence"]:
        rows = _of_one_auction(context, table, rows, column)
    return rows


def _is_summary(row: Row, column: int) -> bool:
    """Its label stands where the time should, or that cell is empty and the label stands first."""
    cell = row.cells.get(column) or row.cells[min(row.cells)]
    is_word = isinstance(cell, str) and cell[0].isalpha() and len(cell) < 20
    return is_word and (
        is_total_label(str(cell), bare=True) or (column in row.cells and role_of(str(cell)) == "summary")
    )


def _rival_names(table: Table, rows: list[Row], column: int) -> list[str]:
    """The names in a column, if rows for one period differ in it."""
    names = list(dict.fromkeys(as_text(row.cells.get(column)) for row in rows))
    if len(names) == 1:
        return []
    times = [c for field, c in table.columns.items() if field not in (PRICE, CO2)]
    periods = [tuple(map(row.cells.get, times)) for row in rows]
    named = {(period, row.cells.get(column)) for period, row in zip(periods, rows, strict=True)}
    return names if len(named) > len(set(periods)) else []


def _of_one_area(context: Context, table: Table, rows: list[Row], column: int) -> list[Row]:
    names = [name for name in _rival_names(table, rows, column) if name]
    if not names:
        return rows
    answer = key(context.answers.get(AREA, table.layout))
    chosen = [name for name in names if key(name) == answer] or [name for name in names if answer in key(name)]
    if len(chosen) != 1:
        text = f"The rows are for {len(names)} areas: {some(names)}. Which one is your plant in?"
        context.findings.ask(Question(table.header_place(column), text, AREA, tuple(names), table.layout))
        return []
    return [row for row in rows if as_text(row.cells.get(column)) == chosen[0]]


def _of_one_auction(context: Context, table: Table, rows: list[Row], column: int) -> list[Row]:
    """ENTSO-E lists two auctions for some areas. The first, or the one with no number, is the main one."""
    numbers = {name: int((re.findall(r"\d{1,6}", name) or [1])[-1]) for name in _rival_names(table, rows, column)}
    if len(set(numbers.values())) < 2:
        return rows
    choices = [str(number) for number in sorted(set(numbers.values()))]
    answer = (re.findall(r"\d+", context.answers.get(SEQUENCE, table.layout)) or [""])[-1]
    chosen = answer if answer in choices else choices[0]
    if answer not in choices:
        mend = Mend(f"Use sequence {choices[1]}", SEQUENCE, choices[1], table.layout)
        context.findings.caution(
            f"{table} lists {len(choices)} auctions. Sequence {chosen}, the main one, is used.", mend
        )
    return [row for row in rows if numbers[as_text(row.cells.get(column))] == int(chosen)]
