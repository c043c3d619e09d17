"""Time zones as files and people name them, and the nights on which the clock changes."""

from __future__ import annotations

import re
import unicodedata
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

from dbcea.files.tables.vocabulary import key

# Each name stands for a wall clock, in summer as in winter.
_CLOCKS = {
    "Europe/Brussels": "cet cest mez mesz",
    "Europe/Athens": "eet eest",
    "Europe/Lisbon": "wet west",
    "Europe/London": "bst uk",
    "America/New_York": "est edt",
}
_NAMED = {name: zone for zone, names in _CLOCKS.items() for name in names.split()}
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?")
_CHANGING = (*_CLOCKS, "Australia/Sydney", "Pacific/Auckland")


def is_fixed(zone: tzinfo | None) -> bool:
    """UTC or an offset from it, which is no plant's wall clock until the plant says so."""
    return isinstance(zone, timezone)


@lru_cache(maxsize=1024)
def stamped_zone(text: str) -> tzinfo | None:
    """Of what follows a time or a header: Z, +01:00, (CET/CEST)."""
    text = text.lower().replace("−", "-").strip("()[] ")
    if offset := _OFFSET.fullmatch(text):
        return timezone(timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)) * (-1 if offset[1] == "-" else 1))
    words = re.findall(r"[a-z]+", text)
    if named := next((_NAMED[word] for word in words if word in _NAMED), ""):
        return ZoneInfo(named)
    return UTC if text in ("z", "utc", "gmt") else None


def split_zone(header: str) -> tuple[str, tzinfo | None]:
    """A header's name, and the zone that it gives: "MTU (CET/CEST)", "timestamp_utc", "HourUTC"."""
    header = unicodedata.normalize("NFKC", header)
    if match := re.fullmatch(r"(.+?)\s*[(\[](?:in )?([^()\[\]]*)[)\]]", header):
        return match[1], stamped_zone(match[2])
    match = re.fullmatch(r"(?i)(.+?)[ _]?(utc(?:[+-][\d:]+)?|gmt|cet(?:/cest)?|local)|(utc)[ _](.+)", header)
    return (match[1] or match[4], stamped_zone(match[2] or match[3])) if match else (header, None)


@cache
def zone_names() -> list[str]:
    """Those that name a place, as Europe/Berlin does."""
    continents = ("Africa", "America", "Asia", "Atlantic", "Australia", "Europe", "Indian", "Pacific")
    return sorted(name for name in available_timezones() if name.partition("/")[0] in continents and "/" in name)


@lru_cache(maxsize=64)
def zone_name(text: str) -> str:
    """The proper name of "europe/berlin", "Berlin", "CET" or "UTC+8"; "" if there is no such zone."""
    if text in zone_names():
        return text
    if zone := stamped_zone(text) if re.fullmatch(r"(?i)[a-z]{1,4}([/ ][a-z]{3,4})?|.{0,4}[+-][\d:]+", text) else None:
        return str(zone)
    names = (name for name in zone_names() if key(text) in (key(name), key(name.rpartition("/")[2])))
    return next(names, "") or next((name for name in available_timezones() if name.lower() == text.lower()), "")


def plant_zone(name: str) -> tzinfo:
    """Of a name that `zone_name` gave."""
    return (stamped_zone(name) if name.startswith("UTC") else None) or ZoneInfo(name)


def _gain(moment: datetime, zone: tzinfo) -> float:
    before, after = (moment.replace(tzinfo=zone, fold=fold).utcoffset() or timedelta(0) for fold in (0, 1))
    return (after - before).total_seconds()


def is_skipped(moment: datetime, zone: tzinfo | None) -> bool:
    """Whether the clock jumps over a time in spring, in this zone or in one that price files come from."""
    return any(_gain(moment, each) > 0 for each in (zone or UTC, *map(ZoneInfo, _CHANGING)))


def is_repeated(moment: datetime, zone: tzinfo | None) -> bool:
    """As `is_skipped`, for the hour that the clock shows twice in autumn."""
    return any(_gain(moment, each) < 0 for each in (zone or UTC, *map(ZoneInfo, _CHANGING)))
