"""Prices as the table that reads back into them."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import timedelta

from dbcea.files.export.grid import Entry, Grid
from dbcea.files.tables.prices.overlaps import disjoint
from dbcea.files.tables.table import Tariff
from dbcea.files.tables.vocabulary.rates import PRICE, RateUnit, currency_code, rate_unit
from dbcea.model.calendar import DAY, DAY_NAMES, HOUR


def day_names(numbers: Sequence[int]) -> str:
    is_run = len(numbers) > 2 and max(numbers) - min(numbers) == len(numbers) - 1
    names = [DAY_NAMES[number] for number in sorted(numbers)]
    return f"{names[0]}-{names[-1]}" if is_run else ", ".join(names)


def price_grid(tariff: Tariff) -> Grid:
    start = tariff.plan_start
    rows: list[list[Entry]] = []
    for row in disjoint(tariff.rows):
        if row.days:
            times: list[Entry] = [day_names(row.days), timedelta(seconds=row.start), timedelta(seconds=row.end or DAY)]
        else:
            times = [
                None,
                *(start + timedelta(seconds=tick) if start else tick / HOUR for tick in (row.start, row.end)),
            ]
        rows.append([row.factory or None, *times, row.price, row.co2])
    hours, unit = "" if start else " (h)", f"{tariff.currency}/kWh"
    if rate_unit(unit) != RateUnit(PRICE, 1, currency_code(tariff.currency)) or not tariff.currency:
        unit = "per kWh"  # a currency such as "p" would scale the numbers when they are read back
    headers = ["Factory", "Days", f"From{hours}", f"To{hours}", f"Price ({unit})", "CO2 (kg/kWh)"]
    kept = [column for column in range(len(headers)) if any(row[column] is not None for row in rows)]
    return Grid("Prices", [headers[c] for c in kept], [[row[c] for c in kept] for row in rows])
