"""Numbers and durations as people type them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from datetime import timedelta

from dbcea.files.sheet import Cell, Shown
from dbcea.files.tables.vocabulary.units import TimeMeasure, is_unit, measure_of, time_unit

DecimalMark = Callable[[str], str]  # asked about a text such as 1,234; answers "," or "."

_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,3})?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '’.,])(?:\d{2,3}\1)*\d{3}(?:(?!\1)([.,])\d*)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_CLOCK = re.compile(r"(-?)(?:(\d{1,6}) days?,? )?(\d{1,7}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?h| ?hrs?)?")
_AMOUNT = re.compile(r"([\d.,' ]*\d) ?([^\W\d_]+)\.?,? ?")
_MEASURED = re.compile(r"(\d[\d.,' ]*?) ?([^\W\d_].*)")
_TIME_OF_DAY = re.compile(r"(\d{1,2})(?:[:.h]([0-5]\d)?(?::([0-5]\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.?m\.?|h|uhr)?")


class Unclear(Exception):
    """The value waits for the answer to a question."""


def plain(text: str) -> str:
    """Lower case, with full-width digits and typographic signs as on a keyboard."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").replace("—", "-")
    return text.lower()


def decimal_evidence(text: str) -> str:
    """The decimal mark that a number in this text proves, if any."""
    match = re.fullmatch(r"([+-]?[\d.,' ]*\d) ?[^\W\d]*", text)
    if not match or _EITHER_WAY.fullmatch(match[1]):
        return ""
    if grouped := _GROUPED.fullmatch(match[1]):
        return grouped[2] or {".": ",", ",": "."}.get(grouped[1], "")
    return next((mark for mark in ",." if mark in match[1]), "") if _PLAIN.fullmatch(match[1]) else ""


def number(cell: Cell, decimal_mark: DecimalMark) -> float | None:
    if isinstance(cell, Shown):
        return cell.number
    if isinstance(cell, int | float):
        return None if isinstance(cell, bool) else float(cell)
    if not isinstance(cell, str) or len(cell) > 40:
        return None
    text = plain(cell).removeprefix("'")
    if _EITHER_WAY.fullmatch(text):
        return float(re.sub("[.,]", "." if decimal_mark(text) in text else "", text))
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    return None


def rough_number(cell: Cell | None) -> float | None:
    """Good enough to tell what a column holds: 1,234 may be taken either way."""
    return None if cell is None else number(without_unit(cell), lambda _: ".")


def without_unit(cell: Cell) -> Cell:
    """A quantity without its "pcs" or "kg"."""
    match = _MEASURED.fullmatch(cell) if isinstance(cell, str) and len(cell) < 40 else None
    is_amount = match and any(is_unit(kind, match[2]) for kind in ("piece", "mass", "volume"))
    return match[1] if match and is_amount else cell


def with_measure(cell: Cell) -> tuple[str, TimeMeasure] | None:
    """The number and the unit of "3 min/pc" or "20 pieces an hour"."""
    text = cell.text if isinstance(cell, Shown) else cell
    match = _MEASURED.fullmatch(plain(text)) if isinstance(text, str) and len(text) < 40 else None
    measure = measure_of(match[2]) if match else None
    if match and measure and measure.seconds and (measure.is_rate or measure.pieces or measure.per_order):
        return match[1], measure
    return None


def own_seconds(cell: Cell, decimal_mark: DecimalMark) -> float | None:
    """The seconds of a duration that carries its unit: 90 min, 1h 30m or 1:30."""
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, Shown):
        unit = time_unit(cell.text.lstrip("0123456789., "))
        return cell.number * unit if unit else None
    if not isinstance(cell, str) or len(cell) > 40:
        return None
    text = plain(cell)
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in clock.groups()[1:])
        return (((days * 24 + hours) * 60 + minutes) * 60 + seconds) * (-1 if clock[1] else 1)
    body = re.sub(r"(?<=\dh)([0-5]\d)$", r"\1min", text.removeprefix("-"))
    amounts = [(number(value.strip(), decimal_mark), time_unit(unit)) for value, unit in _AMOUNT.findall(body)]
    seconds_each = [value * unit for value, unit in amounts if value is not None and unit]
    if not amounts or len(seconds_each) < len(amounts) or _AMOUNT.sub("", body):
        return None
    return sum(seconds_each) * (-1 if text[0] == "-" else 1)


def time_of_day(text: str) -> int | None:
    """The seconds since midnight of 6:00, 06.30, 2 pm or 24:00."""
    match = _TIME_OF_DAY.fullmatch(plain(text))
    if not match or (match[4] and not 1 <= int(match[1]) <= 12):
        return None
    hour = int(match[1]) % 12 + 12 * (match[4] == "p") if match[4] else int(match[1])
    seconds = (hour * 60 + int(match[2] or 0)) * 60 + int(match[3] or 0)
    return seconds if seconds <= 86400 else None


def seconds(cell: Cell, unit: int, decimal_mark: DecimalMark) -> float | None:
    """A duration in any form. A bare number counts in `unit` seconds."""
    own = own_seconds(cell, decimal_mark) if isinstance(cell, Shown) else None
    bare = number(cell, decimal_mark) if own is None else None
    return own_seconds(cell, decimal_mark) if bare is None else bare * unit


def without_suffix(cell: Cell, pattern: str) -> Cell:
    """With no pattern, without the unit of a quantity."""
    if not pattern:
        return without_unit(cell)
    return re.sub(rf"(?<=\d) ?(?:{pattern})$", "", cell, flags=re.IGNORECASE) if isinstance(cell, str) else cell
