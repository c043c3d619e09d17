"""The tables, their columns, and the headers by which people and ERPs know them."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from dbcea.model.calendar import DAY, HOUR, WEEK

# The field's own name is the best header. Words after a semicolon count only if none before it is there.
_SYNONYMS = {
    "Job": "jobs, order, orders, work order, production order, manufacturing order, shop order, process order,"
    " job order, prod order, wo, mo; reference, ref, order reference; no, nr, id, number, #, sales order, lot, batch",
    "Due": "due date, deadline, due by, due on, date due; delivery date, basic finish date, basic finish,"
    " basic fin date, basic end date, required date, required by, requested delivery date, promised date, promise date,"
    " need date, need by, need by date, ship date, requested date; due time, delivery, finish date, finish by",
    "Priority": "prio, pri, priority level, priority class, order priority, urgency, importance",
    "Weight": "delay weight, priority weight, tardiness weight, weighting",
    "Release": "release date, release time, earliest start, earliest start date, ready date, ready time,"
    " available from, not before, material available",
    "Product": "material, item, article, part, sku",
    "Quantity": "qty, order quantity, order qty, target quantity, target qty, total order quantity,"
    " quantity to produce; pieces, pcs, units",
    "Family": "product family, setup family, changeover family, setup group",
    "Factory": "plant, site, production plant, production site, facility",
    "Stage": "work center, work centre, workcenter, work ctr, operation, process, step, process step; department",
    "Machine": "resource, equipment",
    "Machines": "number of machines, no of machines, machine count, num machines, # machines, # of machines; count",
    "Time": "duration, processing time, process time, run time, operation time, time per unit, unit time, cycle time,"
    " changeover time, setup time, std time, standard time; hours, minutes, seconds",
    "Unit": "time unit, duration unit, uom",
    "Processing kW": "processing, processing power, power, kw, run kw, running kw, running power, run power,"
    " working power, working kw, power kw, operating power, active power, rated power",
    "Idle kW": "idle, idle power, standby, standby kw, standby power, idling power, idling kw",
    "Setting": "settings, parameter, key, option",
    "Value": "values",
    "Days": "day, weekdays, weekday, working days",
    "From": "start, begin, start time, start date, from date, from time, shift start",
    "To": "end, until, till, end time, end date, to date, to time, shift end, finish",
    "From family": "previous family, family from; from",
    "To family": "next family, family to; to",
    "Start": "start time, start date, locked start",
}
ROW_NUMBER = re.compile(r"no|nr|id|number|#")
PER_UNIT = re.compile(r"(per|/)[\s_]*(unit|piece|pc|ea|st)|\beach\b|(unit|cycle)[\s_]*time", re.IGNORECASE)
PLANNED_START = re.compile(r"(planned|scheduled|basic|plan)?start(date|time)?")

UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek"), 1),
    **dict.fromkeys(("m", "mn", "min", "mins", "minute", "minutes", "minuten"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std", "stunden"), HOUR),
    **dict.fromkeys(("d", "day", "days"), DAY),
    **dict.fromkeys(("wk", "week", "weeks"), WEEK),
}
UNIT_NAMES = {1: "seconds", 60: "minutes", HOUR: "hours", DAY: "days", WEEK: "weeks"}
WATTS = {"w": 0.001, "watt": 0.001, "watts": 0.001, "kw": 1.0, "mw": 1000.0}

_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]\W*")
_TRAILING_UNIT = re.compile(
    rf"(.+?)(?:[\s_,]+in)?[\s_,]+({'|'.join(u for u in [*UNITS, *WATTS] if u != 'm')})\.?", re.I
)
_NAMED = ("Job", "Product", "Factory", "Stage", "Machine", "Family")
_SUFFIXES = ("id", "no", "nr", "num", "number", "code", "#", "name")


def key(text: str) -> str:
    """Text without case, spaces, accents or punctuation."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if c.isalnum() or c == "#")


def _ranks() -> dict[str, dict[str, int]]:
    ranks: dict[str, dict[str, int]] = {}
    for field, tiers in _SYNONYMS.items():
        for tier, words in enumerate([field, *tiers.split(";")]):
            for word in map(key, words.split(",")):
                ranks.setdefault(word, {}).setdefault(field, 3 * tier)
                for suffix in _SUFFIXES if field in _NAMED else ():
                    ranks.setdefault(word + suffix, {}).setdefault(field, 3 * tier + 1 + (suffix == "name"))
    return ranks


_RANKS = _ranks()


@lru_cache(maxsize=8192)
def split_unit(header: str) -> tuple[str, str]:
    """A header's name, and its unit or other remark in lower case."""
    header = re.sub(r"(?i)(?<![a-z])([km])[\s_-]+(w\W*)$", r"\1\2", header)  # "k W" is no watt
    if len(header) < 200 and (match := _BRACKETED.fullmatch(header) or _TRAILING_UNIT.fullmatch(header)):
        return match[1], match[2].strip().lower().removeprefix("in ").rstrip(".")
    return header, header.lower() if header.lower() in UNITS else ""


def time_unit(remark: str) -> int | None:
    """The seconds of "min", "h per piece" or "min/pc"."""
    return UNITS.get(re.split(r"\s*(?:/|\bper\b)", remark.lower().rstrip("."))[0].strip())


@lru_cache(maxsize=8192)
def meanings(header: str) -> dict[str, int]:
    """The fields that a header may stand for, each with a rank: lower is surer."""
    if len(header) > 60:
        return {}
    name, unit = split_unit(header)
    found = _RANKS.get(key(header)) or _RANKS.get(key(name), {})
    if re.fullmatch(r"k?g|t|to|tonnes?|tons?|lbs?|oz", unit):  # a mass is no weight of delay
        return {field: rank for field, rank in found.items() if field != "Weight"}
    return found


def is_known(header: str) -> bool:
    return bool(meanings(header.strip()))
