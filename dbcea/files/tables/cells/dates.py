"""Dates written as text."""

from __future__ import annotations

import re
from datetime import date, datetime, timedelta
from functools import lru_cache

from dbcea.files.tables.cells.values import plain, time_of_day
from dbcea.files.tables.vocabulary import key

DAY_FIRST, MONTH_FIRST = "day first", "month first"

_MONTHS = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WEEKDAY = re.compile(r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so)\.?,? ")
_TIME = re.compile(
    r"(?:,? (?:at )?|(?<=\d)t)(\d{1,2}(?::[\d:.,]+(?: ?[ap]\.?m\.?)?| ?[ap]\.?m\.?))(?: ?(z|utc|[+-][\d:]{2,5}))?$"
)
_PARTS = re.compile(r"\d+|[^\W\d_]+")
_FILLERS = {"st", "nd", "rd", "th", "of", "de", "er", "年", "月", "日"}


@lru_cache(maxsize=20_000)
def readings(text: str) -> dict[str, date]:
    """The date that the text means day first and month first. An order that gives none is left out."""
    text = _WEEKDAY.sub("", plain(text)) if len(text) < 60 else ""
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
    months = [n for n, names in enumerate(_MONTHS, 1) if any(name.startswith(key(word)) for name in names.split())]
    return str(months[0]) if len(months) == 1 and len(word) >= 3 else "?"
