"""Read every table of prices, and put them together."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from statistics import fmean

from dbcea.files.findings import Question, quoted
from dbcea.files.sheet import Row
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import Context
from dbcea.files.tables.prices.amounts import RateColumn
from dbcea.files.tables.prices.overlaps import FIELDS, clashes, disjoint, length_of, levels
from dbcea.files.tables.prices.periods import read_periods
from dbcea.files.tables.prices.series import Series, choose_series, own_rows
from dbcea.files.tables.prices.wall_clock import WallClock, seconds_of
from dbcea.files.tables.recognise.review import name_unused_columns
from dbcea.files.tables.recognise.tariffs import role_of
from dbcea.files.tables.schema import PRICES_IN
from dbcea.files.tables.settings import Settings
from dbcea.files.tables.table import Table, Tariff
from dbcea.files.tables.vocabulary.rates import PRICE, currency_code
from dbcea.model.calendar import HOUR
from dbcea.model.tariff import Price

_ALL = "all factories"
_Sourced = list[tuple[Price, Row]]


def read_prices(context: Context, factories: Names, settings: Settings) -> Tariff:
    """Each table also keeps its own part, which is how it is saved with the plant."""
    tables = [table for table in context.tables_of("Prices") if table.rows]
    for table in (table for table in context.tables_of("Prices") if not table.rows and not table.sheet.name):
        context.findings.caution(f"{table} is not used: it has headers, but no prices.")
    if not tables:
        return Tariff((), context.plan_start, settings.currency)
    clock, num_open = WallClock(context, settings.time_zone), context.findings.num_open
    parts = {table: _read_table(context, table, factories, clock) for table in tables}
    placed = {table: context.choice(table, _setting(table, tables), (*factories.names, _ALL)) for table in tables}
    parts = {table: _for_factory(context, table, part, placed[table]) for table, part in parts.items()}
    for table in (table for table in tables if not placed[table] and len(factories.names) > 1):
        _ask_for_factory(context, table, parts, factories)
    _note_rivals(context, parts)
    for table in tables if context.findings.num_open == num_open else ():
        table.tariff = parts[table]
    rows = parts[tables[0]].rows if len(tables) == 1 else disjoint([r for part in parts.values() for r in part.rows])
    rows = _across_spring(context, tuple(row for row in rows if row.days or row.end > 0), settings, clock)
    return Tariff(rows, context.plan_start, _currency(context, parts, settings))


def _read_table(context: Context, table: Table, factories: Names, clock: WallClock) -> Tariff:
    num_faults = len(context.findings.faults)
    series = choose_series(context, table, factories)
    columns = [RateColumn(context, table, own) for own in series]
    data = replace(table, rows=own_rows(context, table))
    periods = read_periods(context, data, clock)
    places = [_factory(context, table, row, factories) for row in data.rows]
    rows: _Sourced = []
    for own, column in zip(series, columns, strict=True):
        for row, period, factory, amount in zip(data.rows, periods, places, column.read(data.rows), strict=True):
            if period and factory is not None and amount is not None:
                days = own.days if own.days and period.days else period.days
                values = (amount, None) if own.field == PRICE else (None, amount)
                rows.append((Price(own.factory or factory, days, period.start, period.end, *values), row))
    if series:
        helpers = [c for c, header in table.headers.items() if role_of(header) in ("unit", "zone", "area", "sequence")]
        name_unused_columns(context, table, [*helpers, *(own.column for own in series)])
    if series and not rows and any(periods) and len(context.findings.faults) == num_faults:
        context.findings.caution(f"{table} is not used: {table.header(series[0].field)} has no value in any row.")
    currencies = sorted({currency for column in columns for currency in column.currencies} - {""})
    if len(currencies) > 1:
        message = f"The prices are in {' and '.join(currencies)}. Convert them to one currency."
        context.findings.fault(table.place(None, PRICE), "currency", message)
    rows = _shorter_last(context, table, _with_autumn_means(context, table, rows, clock), series)
    return Tariff(disjoint([price for price, _ in rows]), context.plan_start, "".join(currencies[:1]))


def _factory(context: Context, table: Table, row: Row, factories: Names) -> str | None:
    """ "" for all, and None for a name that is at fault."""
    text = table.text(row, "Factory")
    if not text or (factories.find(text) is None and (text == "*" or role_of(text) == "all")):
        return ""
    return context.name(table, row, "Factory", factories)


def _with_autumn_means(context: Context, table: Table, rows: _Sourced, clock: WallClock) -> _Sourced:
    if not context.plan_start:
        return rows
    origin, same = seconds_of(context.plan_start), dict[tuple[object, ...], _Sourced]()
    for price, row in rows:
        same.setdefault((*price[:4], price.price is None), []).append((price, row))
    if len(same) == len(rows):
        return rows
    kept: _Sourced = []
    for own in same.values():
        price, row = own[0]
        if len(own) == 2 and not price.days and price.end - price.start <= HOUR and clock.repeats(origin + price.start):
            field = "co2" if price.price is None else "price"
            mean = float(f"{fmean(getattr(twin, field) for twin, _ in own):.15g}")
            own = [(price._replace(co2=mean) if price.price is None else price._replace(price=mean), row)]
            context.findings.note(
                f"{table}: the hour that the clock shows twice in autumn has the mean of its two values."
            )
        kept += own
    return kept


def _shorter_last(context: Context, table: Table, rows: _Sourced, series: list[Series]) -> _Sourced:
    """A peak of two hours overrules a price for the whole day. Between rows of one length there is no telling."""
    if not (pairs := clashes([price for price, _ in rows])):
        return rows
    by_length: dict[int, _Sourced] = {}
    for price, row in rows:
        by_length.setdefault(length_of(price), []).append((price, row))
    ties = [(own[a][1], own[b][1]) for own in by_length.values() for a, b in clashes([price for price, _ in own])]
    for earlier, later in ties:
        message = f"Row {earlier.number} gives another value for the same time. Keep one of them."
        context.fault(table, later, table.columns.get("From", series[0].column), "repeated price", message)
    if not ties:
        first, second = sorted(rows[index][1].number for index in pairs[0])
        context.findings.caution(f"{table}: where rows overlap, as {first} and {second} do, the shorter one holds.")
    return [entry for length in sorted(by_length, reverse=True) for entry in by_length[length]]


def _clash(one: Tariff, other: Tariff) -> bool:
    shared = levels(one.rows).keys() & levels(other.rows).keys()
    return bool(shared) and bool(clashes([*one.rows, *other.rows]))


def _setting(table: Table, tables: Iterable[Table]) -> str:
    shares_file = table.sheet.name and sum(other.sheet.file == table.sheet.file for other in tables) > 1
    return PRICES_IN + (table.sheet.name if shares_file else table.sheet.file)


def _for_factory(context: Context, table: Table, part: Tariff, factory: str) -> Tariff:
    if factory in ("", _ALL):
        return part
    context.findings.note(f"{table} holds for {factory}.")
    return part._replace(rows=disjoint([row._replace(factory=row.factory or factory) for row in part.rows]))


def _ask_for_factory(context: Context, table: Table, parts: dict[Table, Tariff], factories: Names) -> None:
    """A download does not say which factory it is for. That is asked where two differ on the same hours."""
    rivals = (other for other in parts if other is not table and _clash(parts[table], parts[other]))
    if not any(row.factory for row in parts[table].rows) and (rival := next(rivals, None)):
        text = f"{table} and {rival} differ on the same hours. Which factory is {table} for?"
        context.findings.ask(Question(table.sheet.place(), text, _setting(table, parts), (*factories.names, _ALL)))


def _note_rivals(context: Context, parts: dict[Table, Tariff]) -> None:
    tables = list(parts)
    for index, table in enumerate(tables):
        if rival := next((other for other in tables[:index] if _clash(parts[other], parts[table])), None):
            context.findings.caution(f"{table} overrules {rival} where they differ on the same hours.")


def _across_spring(
    context: Context, rows: tuple[Price, ...], settings: Settings, clock: WallClock
) -> tuple[Price, ...]:
    """The plan's clock knows no daylight saving. If nothing else prices the skipped hour, the row before it does."""
    if not context.plan_start:
        return rows
    origin, found, added = seconds_of(context.plan_start), levels(rows), []
    flat = dict(zip(FIELDS, (settings.energy_price, settings.co2_per_kwh), strict=True))
    for (factory, is_weekly, field), indices in found.items():
        if is_weekly or flat[field] is not None or {("", True, field), (factory, True, field)} & found.keys():
            continue
        for before, after in pairwise(rows[index] for index in indices):
            if after.start - before.end == HOUR and clock.skips(origin + before.end):
                values = (before.price, None) if field == "price" else (None, before.co2)
                added.append(Price(factory, (), before.end, after.start, *values))
                context.findings.note("The hour that the clock skips in spring has the value of the one before it.")
    return disjoint([*rows, *added]) if added else rows


def _currency(context: Context, parts: dict[Table, Tariff], settings: Settings) -> str:
    named = {table: part.currency for table, part in parts.items() if part.currency}
    currency = settings.currency or next(iter(named.values()), "")
    for table, own in named.items():
        if own != currency_code(currency) and "$" not in (own, currency) and "¥" not in (own, currency):
            context.findings.caution(
                f"{table} is in {own}, but the plan's currency is {quoted(currency)}. Nothing is converted."
            )
    return currency
