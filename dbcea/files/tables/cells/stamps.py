"""Time stamps as price files write them. A day and a time of day are each worked out once, however often they occur."""

from __future__ import annotations

import re
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache
from typing import NamedTuple

from dbcea.files.sheet import Cell
from dbcea.files.tables.cells import dates, values
from dbcea.files.tables.cells.zones import stamped_zone
from dbcea.model.calendar import HOUR

_CLOCK = re.compile(r"(?<![\d:+])(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\b\.?)?)(?: ?(?:h|uhr)\b)?", re.I)
_BETWEEN = re.compile(r" (?:[-–—~]|to|bis|à) ")
_TWO_CLOCKS = re.compile(
    r"(\d\d?(?:[:.h]\d{0,2}){0,2}(?: ?[ap]m)?)[-–—~](\d\d?(?:[:.h]\d{0,2}){0,2}(?: ?[ap]m| uhr)?)", re.I
)
_UNIX_SECONDS = (1.4e9, 4e9)  # the years 2014 to 2096


class TimeStamp(NamedTuple):
    day: date | str | None  # text, until it is known whether the day or the month comes first
    clock: int | None = None  # seconds after midnight
    zone: tzinfo | None = None


def both_ends(cell: Cell | None) -> tuple[Cell | None, Cell | None]:
    """The two halves of "01.03.2027 00:00 - 01.03.2027 01:00" or "06:00-22:00". Any other cell has no end."""
    if isinstance(cell, str):
        if len(halves := _BETWEEN.split(cell)) == 2 and not (
            ":" not in halves[0] and ":" in halves[1] and dates.readings(halves[0])
        ):
            return halves[0], halves[1]
        if clocks := _TWO_CLOCKS.fullmatch(cell):
            return clocks[1], clocks[2]
    return cell, None


def stamp_of(cell: Cell | None) -> TimeStamp | None:
    """None for a bare number, which takes its meaning from its row, and for what is no time at all."""
    if isinstance(cell, str):
        return _from_text(cell)
    if isinstance(cell, timedelta) or (isinstance(cell, datetime) and cell.year <= 1904):
        clock = dates.clock_seconds(cell)
        return None if clock is None else TimeStamp(None, clock)
    if isinstance(cell, date):
        return _from_date(cell)
    return _from_number(cell) if isinstance(cell, int | float) else None


def _from_date(moment: date, zone: tzinfo | None = None) -> TimeStamp:
    if isinstance(moment, datetime):
        return TimeStamp(moment.date(), moment.hour * HOUR + moment.minute * 60 + moment.second, zone)
    return TimeStamp(moment)


def _from_number(number: float) -> TimeStamp | None:
    """Unix time, in seconds or milliseconds, or a day such as 20270301."""
    for seconds in (number, number / 1000):
        if _UNIX_SECONDS[0] < seconds < _UNIX_SECONDS[1]:
            return _from_date(datetime.fromtimestamp(seconds, UTC), UTC)
    text = f"{number:.0f}"
    return TimeStamp(text) if len(text) == 8 and text[:2] == "20" and dates.readings(text) else None


def _from_text(text: str) -> TimeStamp | None:
    if match := _CLOCK.search(text):
        day, clock, rest = _day(text[: match.start()]), _clock(match[1]), text[match.end() :]
        zone = stamped_zone(rest) if rest else None
        return None if clock is None or day == "" or (rest and not zone) else TimeStamp(day, clock, zone)
    if text.isdecimal():
        return _from_number(float(text[:20]))
    if found := dates.readings(text):
        return TimeStamp(text, _from_date(next(iter(found.values()))).clock)
    clock = dates.clock_seconds(text) if re.search(r"(?i)[ap]\.?m|uhr|h\d\d", text) else None
    return None if clock is None else TimeStamp(None, clock)


@lru_cache(maxsize=4096)
def _day(text: str) -> str | None:
    """Of what stands before a time of day: None if nothing does, and "" if it is no date."""
    text = re.sub(r"(?i)(?:(?<=\d)t|[ ,-]+(?:at )?)$", "", text)
    return None if not text else text if dates.readings(text) else ""


@lru_cache(maxsize=4096)
def _clock(text: str) -> int | None:
    return values.time_of_day(text)
