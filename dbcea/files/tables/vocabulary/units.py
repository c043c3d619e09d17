"""What a unit says of a number: "min", "h per 100 pcs", "pieces an hour" or "mm:ss"."""

from __future__ import annotations

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from dbcea.files.tables.vocabulary.words import entries, has_stem, look_up
from dbcea.model.calendar import DAY, HOUR, WEEK

UNIT_NAMES = {1: "seconds", 60: "minutes", HOUR: "hours", DAY: "days", WEEK: "weeks"}
WATTS = {"w": 0.001, "watt": 0.001, "watts": 0.001, "kw": 1.0, "mw": 1000.0}

_SECONDS = {"second": 1, "industrial_minute": 36, "minute": 60, "hour": HOUR, "day": DAY, "week": WEEK}
_BRACKETED = re.compile(r"(.+?)\s*[(\[（]([^()\[\]（）]*)[)\]）]\W*")
_LAST_WORD = re.compile(r"(.+?)(?:[\s_,]+(?:in|en))?[\s_,]+([^\W\d_]+)\.?", re.IGNORECASE)
_CLOCK = r"\[?(?:h+\]?:mm(?::ss)?|m+\]?:ss|min:se[ck]|min:s|h:min)(?![a-z])"
_NUMBER = r"\d{1,3}(?:[ .,']\d{3})+(?!\d)|\d{1,9}"

# A unit's shape has a letter for each word: Time, Clock, Number, Piece, Order, Goods by mass or size, or unknown (x).
_LETTERS = {"piece": "P", "order": "O", "mass": "G", "volume": "G", "per": "/", "filler": ""}
_AMOUNT = r"(?:N[PG]?|[PG]|O)"
_DURATION = re.compile(rf"[TC](?:/(?:{_AMOUNT}|x)|P)?|/+{_AMOUNT}[TC]?|/+{_AMOUNT}T/[PG]|N?P")
_RATE = re.compile(r"[PG]?/+T|/+T[PG]")


class TimeMeasure(NamedTuple):
    seconds: float | None = None  # of its unit of time
    pieces: float | None = None  # that the time is for
    per_order: bool = False
    is_rate: bool = False  # the number counts pieces in that unit of time
    is_mm_ss: bool = False
    per_what: str = ""  # a word that is not known, as in min/pallet


def unit_seconds(word: str) -> int | None:
    return _SECONDS.get(look_up("units", word))


def time_unit(text: str) -> int | None:
    """The seconds of a plain unit of time."""
    return unit_seconds(text) if not re.search(r"[/:\d]", text) else None


def names_time_unit(header: str) -> bool:
    return any(len(word) > 1 and word not in ("min", "std") and unit_seconds(word) for word in words_of(header))


def is_unit(kind: str, text: str) -> bool:
    return look_up("units", text) == kind


@lru_cache(maxsize=8192)
def split_unit(header: str) -> tuple[str, str]:
    """A header's name, and its unit or other remark in lower case."""
    header = re.sub(r"(?i)(?<![a-z])([km])[\s_-]+(w\W*)$", r"\1\2", header)  # "k W" is no watt
    if len(header) >= 200:
        return header, ""
    if match := _BRACKETED.fullmatch(header):
        return match[1], match[2].strip().lower().removeprefix("in ").rstrip(".")
    match = _LAST_WORD.fullmatch(header)
    if match and (word := match[2].lower()) not in ("m", "j") and (word in WATTS or time_unit(word)):
        return match[1], word
    return header, header.lower() if time_unit(header) else ""


def in_words(measure: TimeMeasure) -> str:
    """Text that `measure_of` reads back."""
    unit = "mm:ss" if measure.is_mm_ss else UNIT_NAMES.get(int(measure.seconds or 0), "")
    if measure.is_rate:
        return f"pieces per {unit.removesuffix('s')}"
    amount = "order" if measure.per_order else "piece" if measure.pieces == 1 else f"{measure.pieces or 0:.0f} pieces"
    return f"{unit} per {amount}".strip() if measure.per_order or measure.pieces else unit


@cache
def _word_pattern() -> re.Pattern[str]:
    """Chinese has no spaces, so its words for units are picked out of the text around them."""
    unspaced = sorted((word for word in entries("units") if not word.isascii()), key=len, reverse=True)
    return re.compile(rf"{_CLOCK}|{_NUMBER}|/|{'|'.join(unspaced)}|[a-z\u00df-\u024f]+|[^\W\d_]|[%€$£¥]")


def words_of(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text))
    text = text if text.isupper() else re.sub(r"(/|per) ?M\b", "/1000", text)
    return _word_pattern().findall(text.lower())


def _letter(word: str) -> str:
    kind = look_up("units", word)
    if word == "/" or ":" in word:
        return "/" if word == "/" else "C"
    if word[0].isdecimal() or kind.isdecimal():
        return "N"
    return "T" if kind in _SECONDS else _LETTERS.get(kind, "x")


def _measure(words: list[str]) -> TimeMeasure | None:
    words = [word for word in words if _letter(word)]
    shape = "".join(map(_letter, words))
    if shape == "T/T" and "m" in words:  # metres
        shape = "G/T" if words[0] == "m" else "T/G"
    named = dict(zip(shape, words, strict=True))
    seconds = unit_seconds(named.get("T", ""))
    count = float(look_up("units", named["N"]) or re.sub(r"\D", "", named["N"])) if "N" in named else None
    if shape == "N/T" and seconds and count == 100:  # Business Central's hundredth of an hour
        return TimeMeasure(seconds / 100)
    if _RATE.fullmatch(shape) or (shape == "N/T" and count == 1):
        return TimeMeasure(seconds, is_rate=True)
    if count == 0 or not _DURATION.fullmatch(shape):
        return None
    pieces = count or (1 if "P" in named or "G" in named else None)
    is_mm_ss = "m" in named.get("C", "")[:2] and "h" not in named["C"]
    return TimeMeasure(
        60 if is_mm_ss else seconds, pieces, per_order="O" in named, is_mm_ss=is_mm_ss, per_what=named.get("x", "")
    )


@lru_cache(maxsize=8192)
def measure_of(text: str) -> TimeMeasure | None:
    return _measure(words_of(text)) if len(text) < 60 else None


@lru_cache(maxsize=8192)
def split_measure(header: str) -> tuple[str, TimeMeasure | None]:
    """A header's name, and the unit that ends or begins it, as in "Run time per 100 pcs (min)"."""
    remark = split_unit(header)[1]
    words = words_of(header[:200]) if not remark or measure_of(remark) else []
    for start in range(max(0, len(words) - 8), len(words)):
        measure = _measure(words[start:])
        is_noun = all(_letter(word) in "NP" for word in words[start:]) and words[-1] != "each"  # as in "Time unit"
        if measure and not is_noun and not (start and words[start - 1] == "/"):
            name = " ".join(words[:start])
            is_unit_after_slash = len(words) - start == 2 and words[start] == "/" and has_stem("time", name)  # Time/min
            return name, measure._replace(is_rate=False) if is_unit_after_slash else measure
    if (
        len(words) > 1
        and len(words[0]) > 2
        and words[0] not in ("min", "std")
        and unit_seconds(words[0]) in (1, 60, HOUR)
    ):
        return " ".join(word for word in words[1:] if _letter(word)), TimeMeasure(unit_seconds(words[0]))
    return header, None
