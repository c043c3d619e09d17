"""Dates written as text."""

from __future__ import annotations

import re
from datetime import date, datetime, timedelta
from functools import cache, lru_cache

from dbcea.files.sheet import Cell
from dbcea.files.tables.cells.values import plain, time_of_day
from dbcea.files.tables.vocabulary.words import calendar, is_word, key, spellings
from dbcea.model.calendar import DAY

DAY_FIRST, MONTH_FIRST = "day first", "month first"

_FIRST_WORD = re.compile(r"([^\W\d_]{2,})\.?,? (.+)")
_NO_DATE = re.compile(
    r"0{8}|0+([./-])0+\1[0]+(?: [0:]+)?|[-–—./ ]+|0?1[./]0?1[./]0001|0001-01-01.*|99999999|false", re.I
)
_TIME = re.compile(
    r"(?:,? (?:at )?|(?<=\d)t)(\d{1,2}(?::[\d:.,]+(?: ?[ap]\.?m\.?)?| ?[ap]\.?m\.?))(?: ?(z|utc|[+-][\d:]{2,5}))?$"
)
_PARTS = re.compile(r"\d+|[^\W\d_]+")
_FILLERS = {"st", "nd", "rd", "th", "of", "de", "er", "年", "月", "日"}


@lru_cache(maxsize=20_000)
def readings(text: str) -> dict[str, date]:
    """The date that the text means day first and month first. An order that gives none is left out."""
    if len(text) >= 60:
        return {}
    text = plain(text)
    named = _FIRST_WORD.fullmatch(text)
    after_weekday = _readings(named[2]) if named and _is_weekday(named[1]) else {}
    return after_weekday or _readings(text)


def _is_weekday(word: str) -> bool:
    return any(name.startswith(key(word)) for days in calendar("days") for names in days for name in names)


def _readings(text: str) -> dict[str, date]:
    clock = _TIME.search(text)
    seconds = time_of_day(clock[1]) if clock else 0
    day_text = text[: clock.start()] if clock else text
    if seconds is None or re.search(r"[^\w ./,'-]|^-", day_text):
        return {}
    found: dict[str, date] = {}
    for order, (year, month, day) in _orders([p for p in _PARTS.findall(day_text) if p not in _FILLERS]).items():
        try:
            moment = datetime(int(year) + 2000 * (len(year) == 2), int(month), int(day)) + timedelta(seconds=seconds)
        except (ValueError, OverflowError):
            continue
        if len(year) in (2, 4):
            found[order] = moment if clock else moment.date()
    return found


def is_no_date(cell: Cell | None) -> bool:
    """ERPs fill an empty date with zeros, or with the first or the last day that they can store."""
    if isinstance(cell, str):
        return bool(_NO_DATE.fullmatch(cell)) or any(map(is_no_date, readings(cell).values()))
    return cell is False or (isinstance(cell, date) and not 1900 < cell.year < 2999)


def clock_seconds(cell: Cell | None) -> int | None:
    """The time of day in a cell that holds nothing else."""
    if isinstance(cell, datetime) and cell.year <= 1904:
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, timedelta):
        return round(cell.total_seconds()) if timedelta(0) <= cell <= timedelta(1) else None
    if isinstance(cell, float):  # Excel keeps a time as a part of a day
        return round(cell * DAY) if 0 <= cell < 1 else None
    if isinstance(cell, str) and re.fullmatch(r"\d{6}", cell):
        return time_of_day(f"{cell[:2]}:{cell[2:4]}:{cell[4:]}")
    return time_of_day(cell) if isinstance(cell, str) and not cell.isdecimal() else None


@cache
def _week_patterns() -> list[re.Pattern[str]]:
    mark, year, week = f"(?:{'|'.join(spellings('words', 'week'))})", r"(?P<year>20\d\d)", r"(?P<week>\d\d?)"
    forms = (
        rf"{year}[-/ .]*{mark}[-. ]*{week}(?:-(?P<day>[1-7]))?",
        rf"{mark}[-. ]*{week}(?:[-/ .,'(]+(?P<year>(?:20)?\d\d)\)?)?",
        rf"{mark}[-. ]*{year}[-/ .]*{week}",
        rf"{week}\. ?{mark}(?:[ /]+{year})?",
        rf"{week}[/.-]{year} {mark}",
        rf"(?:{year}年第?|第){week}{mark}",
    )
    return list(map(re.compile, forms))


@lru_cache(maxsize=4096)
def week_of(text: str) -> tuple[int | None, int, int | None] | None:
    """The year, the week and the day of "2027-W11", "KW 11/2027" or "week 11". Only the week is always there."""
    for pattern in _week_patterns() if len(text) < 30 else ():
        if match := pattern.fullmatch(plain(text)):
            year, day = match["year"], match.groupdict().get("day")
            return 2000 + int(year) % 100 if year else None, int(match["week"]), int(day) if day else None
    return None


def names_weeks(header: str) -> bool:
    return any(len(word) > 1 and is_word("week", word) for word in re.findall(r"[^\W\d_]+", header))


def has_zone(text: str) -> bool:
    return bool((clock := _TIME.search(plain(text))) and clock[2])


def _orders(parts: list[str]) -> dict[str, tuple[str, str, str]]:
    """Year, month and day under each order."""
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) != 3:
        return {}
    first, second, third = (part if part.isdecimal() else _month(part) for part in parts)
    if len(first) == 4:
        fixed = (first, second, third)
    elif not parts[0].isdecimal():
        fixed = (third, first, second)
    elif not parts[1].isdecimal():
        fixed = (third, second, first)
    else:
        return {DAY_FIRST: (third, second, first), MONTH_FIRST: (third, first, second)}
    return {DAY_FIRST: fixed, MONTH_FIRST: fixed} if parts[2].isdecimal() else {}


def _month(word: str) -> str:
    months = {
        number
        for year in calendar("months")
        for number, names in enumerate(year, 1)
        if any(name.startswith(key(word)) for name in names)
    }
    return str(months.pop()) if len(months) == 1 and len(word) >= 3 else "?"
