"""What an Excel number format makes of a number: a date, a duration, or other text."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from datetime import date, datetime, timedelta
from functools import lru_cache, partial

from dbcea.files.sheet import Broken, Cell, Shown, as_text

_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|General|AM/PM|.', re.IGNORECASE | re.DOTALL)
_DURATION = re.compile(r"(-?)P(?:0+Y)?(?:0+M)?(?:([\d.]+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?")
_DATE_OR_TIME = "date or time"
_LONGEST_TIME = 10_000  # days; as a date, that is in 1927

# The built-in formats of the Chinese, Japanese, Korean and Thai editions, which a file gives by number alone.
# Six are a date in one edition and a time in another, and a file does not say which edition wrote it.
LOCAL_FORMATS = {
    **dict.fromkeys((27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58, 71, 72, 73, 74, 81), "y-m-d"),
    **dict.fromkeys((32, 33, 75, 76, 78, 79, 80), "h:mm"),
    **dict.fromkeys((34, 35, 52, 53, 55, 56), _DATE_OR_TIME),
    77: "y-m-d h:mm",
}


def iso_duration(text: str) -> timedelta | None:
    """From the form PT1H30M."""
    match = _DURATION.fullmatch(text)
    if not match:
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    length = timedelta(days, seconds, minutes=minutes, hours=hours)
    return -length if match[1] else length


def from_serial(serial: float, from_1904: bool) -> datetime:
    epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    return epoch + timedelta(seconds=round(serial * 86400))


def _date(shows_time: bool, from_1904: bool, serial: float) -> Cell:
    if not 0 <= serial < 2_950_000 - (1462 if from_1904 else 0):
        return date.max if 2_940_000 < serial < 2_958_466 else Broken("a date outside the calendar")
    moment = from_serial(serial, from_1904)
    return moment if shows_time or (moment.hour, moment.minute, moment.second) != (0, 0, 0) else moment.date()


def _duration(days: float) -> Cell:
    return timedelta(days=days) if abs(days) < 1e6 else Broken("a time out of range")


def _date_or_time(from_1904: bool, serial: float) -> Cell:
    return _duration(serial) if serial < _LONGEST_TIME else _date(False, from_1904, serial)


def _plain(number: float) -> Cell:
    return number if math.isfinite(number) else Broken(str(number))


def percentage(share: float) -> Cell:
    """Only its format tells 100% from one piece."""
    return Shown(share, f"{100 * share:.10g}%") if math.isfinite(share) else _plain(share)


def _shown(tokens: list[str], number: float) -> Cell:
    """Fill a format's zeros with digits, from the right."""
    if not math.isfinite(number) or number < 0:
        return _plain(number)
    slots = [index for index, token in enumerate(tokens) if token in "0#?.," or token.lower() == "general"]
    parts = [token.strip('"') if token[0] == '"' else token[-1] for token in tokens]
    digits = as_text(number)
    for index in reversed(slots[1:]):
        padded = number == int(number) and "." not in tokens and tokens[index] == "0"
        parts[index], digits = (digits[-1:] or "0", digits[:-1]) if padded else ("", digits)
    parts[slots[0]] = digits or ("0" if tokens[slots[0]] == "0" else "")
    text = " ".join("".join(parts).split())
    return number if text == as_text(number) else Shown(number, text)


@lru_cache(maxsize=1024)
def converter(number_format: str, from_1904: bool) -> Callable[[float], Cell]:
    if number_format == _DATE_OR_TIME:
        return partial(_date_or_time, from_1904)
    tokens = _TOKEN.findall(number_format[:255])
    tokens = tokens[: tokens.index(";")] if ";" in tokens else tokens
    codes = "".join(token.lower() for token in tokens if len(token) == 1 or re.fullmatch(r"\[[hmsHMS]+\]", token))
    clock = "h" in codes or "s" in codes or "[m" in codes
    if "y" in codes or ("d" in codes and "m" in codes) or (not clock and ("d" in codes or "m" in codes)):
        return partial(_date, clock, from_1904)
    if clock:
        return _duration
    tokens = [token for token in tokens if token[0] not in "[_*"]
    has_slot = "0" in tokens or "#" in tokens or "general" in map(str.lower, tokens)
    if has_slot and "%" in codes:
        return percentage
    return partial(_shown, tokens) if has_slot and len(tokens) > 1 and not set(codes) & set("e/@") else _plain
