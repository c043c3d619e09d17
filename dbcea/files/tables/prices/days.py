"""The days of a price file. Whether day or month comes first mostly follows from their being in a row."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date

from dbcea.files.findings import Question, quoted
from dbcea.files.tables.cells import dates
from dbcea.files.tables.cells.date_order import ORDERS
from dbcea.files.tables.cells.stamps import TimeStamp
from dbcea.files.tables.context import Context
from dbcea.files.tables.prices.wall_clock import midnight
from dbcea.files.tables.table import Table

_Readings = dict[str, dict[str, date]]  # by text, then by order


def read_days(
    context: Context, table: Table, stamps: Mapping[int, Sequence[TimeStamp]]
) -> dict[date | str | None, int]:
    """The midnight of each day that the rows name. Empty while the order is in question."""
    firsts = {stamp.day: index for index, own in reversed(list(stamps.items())) for stamp in own if stamp.day}
    texts = {day: dates.readings(day) for day in firsts if isinstance(day, str)}
    real = [day for day in firsts if isinstance(day, date)]
    field = "Date" if "Date" in table.columns else "From"
    unclear = [text for text, readings in texts.items() if len(set(readings.values())) > 1]
    if texts and _is_half_converted(real, texts):
        suspect = next(day for day in real if day.day != day.month)
        message = f"Excel may have swapped day and month in {suspect:%d %B %Y}. Use the file as it was downloaded."
        context.findings.fault(table.place(table.rows[firsts[suspect]], field), "mixed dates", message)
    is_series = len({own[0].clock for own in stamps.values()}) > 3
    order = _order(context, table, texts, is_series) if unclear else ""
    if unclear and not order:
        text = min(unclear, key=firsts.__getitem__)
        first, second = (f"{day.day} {day:%B}" for day in texts[text].values())
        question = f"Is {quoted(text)} {first} (day first) or {second} (month first)?"
        place = table.place(table.rows[firsts[text]], field)
        context.findings.ask(Question(place, question, "Date order", ORDERS, table.layout))
        return {}
    if unclear:
        context.findings.note(f"{table}: the dates are read {order}.")
    order = order or _proven(texts)
    days: dict[date | str | None, int] = {day: midnight(day) for day in real}
    for text, readings in texts.items():
        if order and order not in readings:
            message = f"{quoted(text)} is no date when read {order}, as its column is. Correct it."
            context.findings.fault(table.place(table.rows[firsts[text]], field), "date order", message)
        else:
            days[text] = midnight(readings[order or dates.DAY_FIRST])
    return days


def _is_half_converted(real: list[date], texts: _Readings) -> bool:
    """Excel turns 04/03 into 3 April and leaves 15/03 as text when it opens a file of the other date order."""
    could_be_swapped = all(day.day <= 12 for day in real) and any(day.day != day.month for day in real)
    return could_be_swapped and all(len(readings) == 1 for readings in texts.values())


def _proven(texts: _Readings) -> str:
    proof = [next(iter(readings)) for readings in texts.values() if len(readings) == 1]
    return max(ORDERS, key=proof.count) if proof else ""


def _order(context: Context, table: Table, texts: _Readings, is_series: bool) -> str:
    """The setting comes last, since it may have been given for the job list. ENTSO-E always puts the day first."""
    if proven := _proven(texts):
        return proven
    numbers = {order: {readings[order].toordinal() for readings in texts.values()} for order in ORDERS}
    in_a_row = [order for order, days in numbers.items() if max(days) - min(days) < len(days)]
    if is_series and len(in_a_row) == 1:
        return in_a_row[0]
    if any(header.upper().startswith("MTU") for header in table.headers.values()):
        return dates.DAY_FIRST
    is_dotted = all(text.count(".") >= 2 for text in texts)
    return dates.DAY_FIRST if is_dotted else context.choice(table, "Date order", ORDERS)
