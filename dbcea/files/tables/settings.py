"""The Settings table, and settings given beside the files."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from datetime import date
from typing import get_args

from dbcea.files.exported import FORMAT_SETTING
from dbcea.files.findings import BUILD_PLANT, Place, quoted
from dbcea.files.sheet import Row, Sheet, as_text, tidy
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.cells.date_columns import as_datetime, read_dates, read_ticks
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.cells.zones import zone_name, zone_names
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.from_routings import FROM_ROUTINGS
from dbcea.files.tables.safety import read_margin, read_spread
from dbcea.files.tables.schema import (
    FIELDS,
    LIST_HOLDS,
    PRICES_IN,
    ROUTE_SETTINGS,
    SAME_NAME,
    UNREPORTED,
    UNSTARTED_PARTS,
    USE_OF,
)
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import key, split_unit
from dbcea.files.tables.vocabulary.units import time_unit
from dbcea.files.tables.vocabulary.words import look_up
from dbcea.model.problem import USUAL_SPREAD
from dbcea.model.tariff import Minimise

_ANSWERS = (
    *("Date order", "Digit order", "Periods", "Large numbers", "Decimal mark", "Encoding"),
    *("Job list", "Most urgent priority", "Closed statuses", "Job times are for"),
    *("Unit of times", "Unit of rates", "Times are", *ROUTE_SETTINGS, BUILD_PLANT),
    *("Price unit", "CO2 unit", "Price area", "Price sequence"),
    *(UNREPORTED, LIST_HOLDS, UNSTARTED_PARTS),
)
_VALUES = (
    *("Plan start", "Time unit", "Energy price", "Currency", "CO2 per kWh", "Delay cost", "Now"),
    *("Safety margin", "Time spread", "Minimise", "Price surcharge", "Time zone"),
)
_SPELT_OUT = (
    *_VALUES,
    "Priority 1 weight",
    "Date order",
    "Decimal mark",
    "Most urgent priority",
    SAME_NAME,
)  # a near miss is a slip
_BY_KEY = {key(name): name for name in (*_VALUES, *_ANSWERS, FORMAT_SETTING, *(f"{field} column" for field in FIELDS))}
_CURRENCY = re.compile(r"[€$£¥₹]|\b(?!KWH|MWH|PER)[A-Z]{3}\b")
_OPEN_ENDED = (USE_OF, PRICES_IN)  # the rest of the setting's name is a header or a file
_PER_KWH = {"mwh": 0.001, r"cts?|cents?|pence|[pc](?![.\d])": 0.01}
_PER_HOUR = {"ct|cents?": 0.01, "min|minutes?": 60, "d|days?": 1 / 24, "wk|weeks?": 1 / 168}


@dataclass
class Settings:
    weights: dict[int, float] = field(default_factory=dict)  # by priority, where given
    energy_price: float | None = None
    co2_per_kwh: float | None = None
    delay_cost: float | None = None
    currency: str = ""
    now_tick: int = 0
    safety_margin: int = 0
    time_spread: float = USUAL_SPREAD
    minimise: Minimise | None = None
    price_surcharge: float = 0.0
    time_zone: str = ""
    places: dict[str, Place] = field(default_factory=dict)  # of the settings that are given


def read_settings(context: Context) -> Settings:
    """Also sets the context's plan start and time unit, and adds the table's answers to its own."""
    entries = _entries(context)
    context.settings_given = set(entries)
    answers = {name: entry for name, entry in entries.items() if name in _ANSWERS or name.startswith(_OPEN_ENDED)}
    typed = {name: context.text(entry, entry.rows[0], "Value") for name, entry in answers.items()}
    context.answers = Answers(typed | dict(context.answers.general), context.answers.by_layout)
    if entry := entries.get("Time unit"):
        _read_time_unit(context, entry)
    if entry := entries.get("Plan start"):
        _read_plan_start(context, entry)
    settings = Settings(places={name: entry.place(entry.rows[0], "Value") for name, entry in entries.items()})
    for name, entry in entries.items():
        row = entry.rows[0]
        if priority := re.fullmatch(r"Priority (\d+) weight", name):
            settings.weights[int(priority[1])] = context.number(entry, row, "Value") or 0.0
        elif name == "Energy price":
            settings.energy_price = _rate(context, entry, _PER_KWH)
            settings.currency = settings.currency or _currency(entry)
        elif name == "Price surcharge":
            settings.price_surcharge = _surcharge(context, entry)
        elif name == "Minimise":
            settings.minimise = _objective(context, entry)
        elif name == "Time zone":
            settings.time_zone = _time_zone(context, entry)
        elif name == "Delay cost":
            settings.delay_cost = _rate(context, entry, _PER_HOUR)
            settings.currency = settings.currency or _currency(entry)
        elif name == "CO2 per kWh":
            settings.co2_per_kwh = _rate(context, entry, {"g|grams?": 0.001})
        elif name == "Currency":
            settings.currency = context.text(entry, row, "Value")
        elif name == "Safety margin":
            settings.safety_margin = read_margin(context, entry)
        elif name == "Time spread":
            settings.time_spread = read_spread(context, entry)
        elif name == "Now":
            settings.now_tick = max(0, read_ticks(context, entry, "Value", day_ends=False, required=True)[0] or 0)
    if settings.delay_cost is not None and settings.energy_price is None and not _has_prices(context):
        entry = entries["Delay cost"]
        place = entry.place(entry.rows[0], "Value")
        context.findings.caution(
            f'{place}: "Delay cost" is not used, since there is no "Energy price" to weigh it with.'
        )
    return settings


def _has_prices(context: Context) -> bool:
    return any(table.rows for table in context.tables_of("Prices"))


def _surcharge(context: Context, entry: Table) -> float:
    row = entry.rows[0]
    if "%" in entry.text(row, "Setting") + entry.text(row, "Value"):
        message = "The surcharge is an amount per kWh, not a percentage. Type one such as 0.08."
        context.findings.fault(entry.place(row, "Value"), "surcharge", message)
    return _rate(context, entry, _PER_KWH) or 0.0


def _objective(context: Context, entry: Table) -> Minimise | None:
    text = context.text(entry, entry.rows[0], "Value")
    objective = next((name for name in get_args(Minimise) if name == look_up("objectives", text)), None)
    if text and not objective:
        message = f"{quoted(text)} cannot be minimised. Use energy, cost or CO2."
        context.findings.fault(entry.place(entry.rows[0], "Value"), "objective", message)
    return objective


def _time_zone(context: Context, entry: Table) -> str:
    """Only prices need it, so without them a name that is not known does no harm."""
    text, place = context.text(entry, entry.rows[0], "Value"), entry.place(entry.rows[0], "Value")
    name = zone_name(text[:100]) if text else ""
    if text and not name and _has_prices(context):
        nearest = Names(zone_names()).nearest(text) or "Europe/Berlin"
        context.findings.fault(place, "time zone", f"{quoted(text)} is no time zone. Name one such as {nearest}.")
    elif text and not name:
        context.findings.caution(f"{place}: {quoted(text)} is no time zone, and is not used.")
    return name


def _currency(entry: Table) -> str:
    row = entry.rows[0]
    sign = _CURRENCY.search(f"{as_text(entry.cell(row, 'Setting'))} {as_text(entry.cell(row, 'Value'))}")
    return sign[0] if sign else ""


def _entries(context: Context) -> dict[str, Table]:
    """Each setting that has a value, as a table of one row."""
    rows = [Row(0, {0: tidy(name), 1: tidy(value)}) for name, value in context.answers.general.items() if tidy(value)]
    given = Table(
        Sheet("The settings given"), "Settings", 0, {0: "Setting", 1: "Value"}, rows, "", {"Setting": 0, "Value": 1}
    )
    entries: dict[str, Table] = {}
    for table in [*context.tables_of("Settings"), given]:
        for row in table.rows:
            name = _name(context, table, row) if table.cell(row, "Value") is not None else None
            earlier = entries.get(name or "")
            if earlier and table is not given and earlier.cell(earlier.rows[0], "Value") != table.cell(row, "Value"):
                message = f"{name} is also set in {earlier.place(earlier.rows[0], 'Value')}. Keep one of them."
                context.findings.fault(table.place(row, "Value"), "repeated setting", message)
            elif name:
                entries[name] = replace(table, rows=[row], headers={**table.headers, table.columns["Value"]: name})
    return entries


def _name(context: Context, table: Table, row: Row) -> str | None:
    text = context.text(table, row, "Setting", required=True)
    bare = key(split_unit(text)[0])
    if priority := re.fullmatch(r"(?:weight(?:of|for)?)?priority(\d{1,6})(?:weight)?", bare):
        return f"Priority {int(priority[1])} weight"
    if prefix := next((prefix for prefix in _OPEN_ENDED if text.lower().startswith(prefix.lower())), ""):
        return prefix + text[len(prefix) :]
    name = _BY_KEY.get(key(text)) or _BY_KEY.get(bare) or look_up("settings", text) or look_up("settings", bare) or None
    if name == BUILD_PLANT and row.number and key(table.text(row, "Value")) != key(FROM_ROUTINGS):
        name = None  # the name of the site
    if text and not name and (not row.number or Names(_SPELT_OUT).nearest(text, 0.7)):
        message = f"There is no setting {quoted(text)}. {Names([*_SPELT_OUT, *_ANSWERS]).hint(text)}"
        context.findings.fault(table.place(row, "Setting"), "unknown setting", message)
    elif text and not name:
        context.findings.caution(f"{table.place(row, 'Setting')}: {quoted(text)} is no setting, and is not used.")
    return name


def _read_time_unit(context: Context, entry: Table) -> None:
    text = context.text(entry, entry.rows[0], "Value")
    context.time_unit = time_unit(text) or context.time_unit
    if text and not time_unit(text):
        message = f"{quoted(text)} is no unit of time. Use seconds, minutes, hours or days."
        context.findings.fault(entry.place(entry.rows[0], "Value"), "unit", message)


def _read_plan_start(context: Context, entry: Table) -> None:
    (moment,) = read_dates(context, entry, "Value", required=True)
    if isinstance(moment, date) and 1970 <= moment.year <= 2200:
        context.plan_start = as_datetime(moment).replace(microsecond=0)
        context.findings.note(f"The plan starts on {context.plan_start:%A %Y-%m-%d at %H:%M}.")
    elif moment is not None:
        message = (
            "The plan's start must be a date within the limit of the years 1970 to 2200, such as 2027-03-01 06:00."
        )
        context.findings.fault(entry.place(entry.rows[0], "Value"), "plan start", message)


def _rate(context: Context, entry: Table, scales: dict[str, float]) -> float | None:
    """An amount per kWh or per hour. A unit in the setting's name or value may scale it."""
    row, column = entry.rows[0], entry.columns["Value"]
    cell = row.cells[column]
    words = f"{as_text(entry.cell(row, 'Setting'))} {as_text(cell)}".lower()
    if isinstance(cell, str):
        row = Row(row.number, {column: re.sub(r"^([€$£¥₹]|[A-Z]{3}) ?", "", cell)})
    rate = context.number(entry, row, "Value", suffix=r"[^\d.,].*")
    for pattern, scale in scales.items():
        if rate and re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", words):
            rate *= scale
    return rate
