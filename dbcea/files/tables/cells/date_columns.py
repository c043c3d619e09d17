"""Columns of dates, or of times after the plan's start. What is ambiguous is decided for the whole column."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import partial

from dbcea.files import limits
from dbcea.files.containers.formats import from_serial
from dbcea.files.findings import Question, counted, quoted
from dbcea.files.sheet import Cell, Row, as_text
from dbcea.files.tables.cells import dates, values
from dbcea.files.tables.context import MAX_SECONDS, Context
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import key, time_unit
from dbcea.model.calendar import DAY, HOUR

Moment = date | float  # a float is seconds after the plan's start

_ORDERS = (dates.DAY_FIRST, dates.MONTH_FIRST)
_DATED = ("Due", "Release", "From", "To", "Start", "Value")
_SERIALS = (42_005, 55_000)  # the years 2015 to 2050


def read_ticks(context: Context, table: Table, field: str, *, day_ends: bool, required: bool) -> list[int | None]:
    """A tick for each row. With `day_ends`, a date with no time of day means the end of that day."""
    moments = read_moments(context, table, field, required)
    whole_days = _midnight_is_no_time(table, moments, field)
    ticks: list[int | None] = []
    num_days = 0
    for row, moment in zip(table.rows, moments, strict=True):
        if isinstance(moment, date):
            whole_day = not isinstance(moment, datetime) or (
                whole_days and _untyped_midnight(table.cell(row, field), moment)
            )
            num_days += whole_day
            moment = _after_start(context, table, row, field, moment, DAY * (day_ends and whole_day))
        if moment is not None and abs(moment) > MAX_SECONDS:
            text = quoted(as_text(table.cell(row, field)))
            message = f"{text} is over the limit of {limits.MAX_YEARS} years from the plan's start. Correct it."
            context.fault(table, row, table.columns[field], "far date", message)
            moment = None
        ticks.append(None if moment is None else round(moment))
    if num_days and day_ends:
        header = quoted(table.headers[table.columns[field]])
        context.findings.note(
            f"{table}: {header} has {counted(num_days, 'date')} with no time of day, read as the end of that day."
        )
    return ticks


def as_datetime(moment: date) -> datetime:
    return moment if isinstance(moment, datetime) else datetime.combine(moment, time())


def _after_start(context: Context, table: Table, row: Row, field: str, moment: date, extra: int) -> float | None:
    if context.plan_start:
        return (as_datetime(moment) - context.plan_start).total_seconds() + extra
    ask_plan_start(context, table, row, field, "This is a date")
    return None


def ask_plan_start(context: Context, table: Table, row: Row, field: str, reason: str) -> None:
    if not context.plan_start_given:
        context.findings.ask(
            Question(table.place(row, field), f"{reason}, so when does the plan start?", "Plan start", ())
        )


def _untyped_midnight(cell: Cell | None, moment: datetime) -> bool:
    """Programs write 00:00:00 for a bare date; a person who types 00:00 means it."""
    return moment.time() == time() and not (isinstance(cell, str) and (cell.count(":") == 1 or "24:" in cell))


def _midnight_is_no_time(table: Table, moments: list[Moment | None], field: str) -> bool:
    """In a downtime's To, midnight is meant if its From has a time of day."""
    texts = (as_text(table.cell(row, "From")) for row in table.rows) if field == "To" else ()
    starts = [moment for text in texts for moment in dates.readings(text).values()]
    return not any(isinstance(moment, datetime) and moment.time() != time() for moment in [*moments, *starts])


def read_moments(context: Context, table: Table, field: str, required: bool) -> list[Moment | None]:
    column = table.columns.get(field)
    cells = [context.cell(table, row, column, required) for row in table.rows]
    if column is None:
        return [None] * len(cells)
    unit = time_unit(table.unit(field))
    options = [{} if unit and isinstance(c, float) else _readings(c) for c in cells]
    order = _date_order(context, table, field, options)
    numbers = [None if cell is None or option else _number(cell) for cell, option in zip(cells, options, strict=True)]
    serials = not unit and _are_serials(context, table, field, numbers, has_dates=any(options))
    dated = any(options) or "date" in key(table.headers[column])
    _refuse_mixed_dates(context, table, field, cells, options)
    moments: list[Moment | None] = []
    for row, cell, option, number in zip(table.rows, cells, options, numbers, strict=True):
        if option:
            moments.append(_in_order(context, table, row, field, option, order))
        elif serials and number is not None and _SERIALS[0] <= number <= _SERIALS[1]:
            moment = from_serial(number, table.sheet.from_1904)
            moments.append(moment if number % 1 else moment.date())
        elif not unit and _is_half_a_date(table, field, cell, dated):
            message = (
                f"{quoted(as_text(cell))} is not a whole date. Type one such as 2027-03-31 14:00, or hours as 14 h."
            )
            context.fault(table, row, column, f"date {field}", message)
            moments.append(None)
        else:
            moments.append(None if cell is None else _offset(context, table, row, field, unit or context.time_unit))
    if any(isinstance(cell, str) and dates.has_zone(cell) for cell in cells):
        context.findings.note(f"{table}: time zones are ignored; every time is read as the plant's wall clock.")
    return moments


def _is_half_a_date(table: Table, field: str, cell: Cell | None, dated: bool) -> bool:
    """15.03 among dates has lost its year. A lone 14:00 under a header such as Due time has lost its day."""
    if dated and isinstance(cell, str | float) and re.fullmatch(r"\d\d?\.(0[1-9]|1[0-2])\.?", as_text(cell)):
        return True
    clock = re.fullmatch(r"([01]?\d|2[0-3]):\d\d(:\d\d)?", as_text(cell))
    return (
        bool(clock)
        and field in ("Due", "Release", "Start")
        and (dated or "time" in key(table.headers[table.columns[field]]))
    )


def _refuse_mixed_dates(
    context: Context, table: Table, field: str, cells: list[Cell | None], options: list[dict[str, date]]
) -> None:
    """Excel turns 04/03 into 3 April and leaves 15/03 as text when it opens a file of the other date order."""
    real = [(row, cell) for row, cell in zip(table.rows, cells, strict=True) if isinstance(cell, date)]
    texts = [option for cell, option in zip(cells, options, strict=True) if isinstance(cell, str) and option]
    suspects = [(row, cell) for row, cell in real if cell.day != cell.month]
    if suspects and texts and all(len(option) == 1 for option in texts) and all(cell.day <= 12 for _, cell in real):
        row, cell = suspects[0]
        message = (
            f"Excel may have swapped day and month in {cell:%d %B %Y}: in this column only the dates that allow it "
            "are real dates, and the rest are text. Check them, and retype the text ones as dates."
        )
        context.fault(table, row, table.columns[field], "mixed dates", message)


def _number(cell: Cell) -> float | None:
    return values.number(cell, lambda text: "," if "." in text else ".")  # a serial has five whole digits


def _readings(cell: Cell | None) -> dict[str, date]:
    if isinstance(cell, date):
        return dict.fromkeys(_ORDERS, cell)
    text = as_text(cell)
    return dates.readings(text) if not text.isdecimal() or (len(text) == 8 and text[:2] == "20") else {}


def _offset(context: Context, table: Table, row: Row, field: str, unit: int) -> float | None:
    column = table.columns[field]
    try:
        seconds = values.seconds(row.cells[column], unit, partial(context.decimal_mark, table, row, column))
    except values.Unclear:
        return None
    if seconds is None:
        text = quoted(as_text(row.cells[column]))
        message = f"{text} is not a date. Type one such as 2027-03-31, or the time after the plan's start as a number."
        context.fault(table, row, column, f"date {field}", message)
    return seconds


def _in_order(context: Context, table: Table, row: Row, field: str, option: dict[str, date], order: str) -> date | None:
    if order in option or (not order and len(set(option.values())) == 1):
        return option.get(order) or next(iter(option.values()))
    if order:
        message = (
            f"{quoted(as_text(table.cell(row, field)))} is no date when read {order}, as its column is. Correct it."
        )
        context.fault(table, row, table.columns[field], "date order", message)
    return None


def _proof(options: Iterable[dict[str, date]]) -> list[str]:
    return [next(iter(option)) for option in options if len(option) == 1]


def _date_order(context: Context, table: Table, field: str, options: list[dict[str, date]]) -> str:
    """The setting where it matters, else what the column proves, else the file, else a question."""
    proof = _proof(options)
    unclear = [row for row, option in zip(table.rows, options, strict=True) if len(set(option.values())) > 1]
    if not proof and not unclear:
        return ""
    order = max(_ORDERS, key=proof.count) if proof else context.choice(table, "Date order", _ORDERS)
    if len(set(proof)) == 1 and context.choice(table, "Date order", _ORDERS) and unclear:
        order = context.choice(table, "Date order", _ORDERS)  # the cells that contradict it become faults
    if not order:
        near = [other for other in context.tables if other.sheet.file == table.sheet.file]
        cells = (
            other.cell(row, dated) for other in near for dated in _DATED if dated in other.columns for row in other.rows
        )
        elsewhere = set(_proof(dates.readings(cell) for cell in cells if isinstance(cell, str)))
        order = elsewhere.pop() if len(elsewhere) == 1 else ""
    if order:
        context.findings.note(
            f"{table}: the dates under {quoted(table.headers[table.columns[field]])} are read {order}."
        )
    else:
        text = as_text(table.cell(unclear[0], field))
        first, second = (f"{day.day} {day:%B}" for day in dates.readings(text).values())
        question = f"Is {quoted(text)} {first} (day first) or {second} (month first)?"
        context.findings.ask(Question(table.place(unclear[0], field), question, "Date order", _ORDERS, table.layout))
    return order


def _are_serials(context: Context, table: Table, field: str, numbers: list[float | None], has_dates: bool) -> bool:
    """Whether numbers such as 46400 are Excel's day numbers, which a lost format leaves behind."""
    given = [(row, number) for row, number in zip(table.rows, numbers, strict=True) if number]
    likely = [(row, number) for row, number in given if _SERIALS[0] <= number <= _SERIALS[1]]
    if not likely or (len(likely) < len(given) / 2 and not has_dates):
        return False
    header, (row, number) = table.headers[table.columns[field]], likely[0]
    day = from_serial(number, table.sheet.from_1904)
    near = context.plan_start is not None and abs(day - context.plan_start) < timedelta(days=730)
    answer = context.choice(table, "Large numbers", ("dates", "times"))
    if not answer and (has_dates or "date" in key(header) or field == "Value" or (near and context.time_unit >= HOUR)):
        answer = "dates"
    if not answer:
        question = f"Is {number:g} Excel's number for {day:%Y-%m-%d}, or a time after the plan's start?"
        context.findings.ask(
            Question(table.place(row, field), question, "Large numbers", ("dates", "times"), table.layout)
        )
    if answer == "dates":
        context.findings.note(
            f"{table}: numbers under {quoted(header)} are read as Excel dates: {number:g} is {day:%Y-%m-%d}."
        )
    return answer == "dates"
