"""The fields that a header may stand for."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache, lru_cache

from dbcea.files.tables.schema import COLUMNS, Holds
from dbcea.files.tables.vocabulary.units import TimeMeasure, is_unit, measure_of, split_measure, split_unit
from dbcea.files.tables.vocabulary.words import (
    FORMAT_1,
    entries,
    has_stem,
    is_word,
    key,
    keys,
    languages,
    look_up,
    parted,
)

Ranks = dict[str, int]  # by field; lower is surer, and 0 is the field's own name
VAGUE_RANK = 6  # of a header after a semicolon, which counts only if no better one is there
LAST_RANK = 12
BESIDE_RANK = 5  # of a header that means a field only beside another

_TIER = 3  # leaves room for "Order no." and "Order name" after "Order"
_AFFIX_RANKS = {"id": 1, "name": 2}
_NUMBERED = (Holds.NAME, Holds.STEP, Holds.LINE, Holds.JOBS, Holds.CREWS)
_QUALIFIED = {
    "amounts": ("Remaining", "Delivered"),
    "plans": ("Time", "Setup", "Per", "Quantity", "Due"),
    "orders": ("Status", "Priority", "Step"),
}
_MEASURED = (Holds.TIME, Holds.DATE, Holds.CLOCK)


@cache
def _ranks(format_1: bool) -> dict[str, Ranks]:
    ranks: dict[str, Ranks] = {}
    for language in [languages()[FORMAT_1]] if format_1 else languages().values():
        for field, text in language.get("headers", {}).items():
            for tier, words in enumerate([field, *text.split(";")]):
                for word in parted(words):
                    ranks.setdefault(key(word), {}).setdefault(field, _TIER * tier)
    return ranks


def _without_affixes(word: str, format_1: bool) -> Iterator[tuple[str, int]]:
    own = languages()[FORMAT_1]["suffixes"]
    suffixes = {suffix: kind for kind in own for suffix in parted(own[kind])} if format_1 else entries("suffixes")
    for suffix, kind in suffixes.items():
        if word.endswith(suffix):
            yield word.removesuffix(suffix), _AFFIX_RANKS[kind]
    for prefix, kind in () if format_1 else entries("prefixes").items():
        if word.startswith(prefix):
            yield word.removeprefix(prefix), _AFFIX_RANKS[kind]


def _look_up(name: str, format_1: bool) -> Ranks:
    found = dict(_ranks(format_1).get(key(name), {}))
    for stem, extra in _without_affixes(key(name), format_1):
        for field, rank in _ranks(format_1).get(stem, {}).items():
            if COLUMNS[field] in _NUMBERED and not (format_1 and field.endswith(" family")):
                found.setdefault(field, rank + extra)
    return found


def _qualified(word: str) -> Ranks:
    """A header such as "Planned setup time" or "Rest qty", without up to two words that leave its meaning alone."""
    found: Ranks = {}
    for group, fields in _QUALIFIED.items():
        stems = {word}
        for _ in range(2):
            stems |= {
                strip(stem, w)
                for stem in stems
                for w in keys("qualifiers", group)
                for strip in (str.removeprefix, str.removesuffix)
            }
        found |= {field: LAST_RANK - 1 for stem in stems for field in _ranks(False).get(stem, ()) if field in fields}
    return found


def own_part(header: str) -> str:
    """Without the names of the records around it, which Odoo and ERPNext add."""
    if (match := re.fullmatch(r"(.+?)\s*\(([^()]+)\)", header)) and is_word("sublist", match[2]):
        return match[1]
    first, slash, rest = header.partition("/")
    if slash and is_word("attribute", rest):
        return first.strip()
    return own_part(rest.strip()) if slash and is_word("sublist", first) else header


@lru_cache(maxsize=8192)
def meanings(header: str, format_1: bool = False) -> Ranks:
    """With `format_1`, by the words of that format alone."""
    if len(header) > 60:
        return {}
    if not format_1:
        header = own_part(header)
    name, unit = split_unit(header)
    found = _look_up(header, format_1)
    if not found and not format_1 and split_measure(header)[1]:
        return {f: rank for f, rank in meanings(header, True).items() if COLUMNS[f] != Holds.NAME} | _measured(header)
    found = found or _look_up(name, format_1) or ({} if format_1 else _qualified(key(name)))
    if not found and not format_1 and name[-1:].isdecimal():  # as in "Alternative machine 2"
        found = {f: rank for f, rank in _look_up(name.rstrip("0123456789 _#"), False).items() if f == "Alternative"}
    if is_unit("mass", unit):
        found.pop("Weight", None)
    return found


def _measured(header: str) -> Ranks:
    """A header that ends in a unit of time holds times or dates: "Machine hours" names no machines."""
    if has_stem("money", header):
        return {}
    name, measure = split_measure(header)
    spellings = (f"{name} time", name, split_unit(header)[0]) if name else ()
    found = {
        field: rank
        for spelling in spellings
        for field, rank in (_look_up(spelling, False) or _qualified(key(spelling))).items()
    }
    found = {field: rank for field, rank in found.items() if COLUMNS[field] in _MEASURED and field != "Due time"}
    says_enough = measure and measure.seconds and (measure.pieces or measure.is_rate)
    if not found and measure and (says_enough or not name):
        return {"Setup" if measure.per_order else "Time": LAST_RANK if name else 2 * _TIER}
    return found


def meanings_beside(headers: dict[int, str]) -> Iterator[tuple[int, str]]:
    """The columns that mean a field only because of another header, each with that field."""
    columns = {key(split_unit(header)[0]): column for column, header in headers.items()}
    for language in languages().values():
        for rule in language.get("beside", ()):
            if key(rule["header"]) in columns and key(rule["other"]) in columns:
                yield columns[key(rule["header"])], rule["field"]


@lru_cache(maxsize=8192)
def header_measure(header: str) -> TimeMeasure | None:
    """What the header of a column of times says of its numbers. None if it has a remark that is no unit."""
    name, stated = split_measure(own_part(header))
    remark = split_unit(own_part(header))[1]
    stated = stated or (measure_of(remark) if remark else TimeMeasure())
    words = look_up("implied", header) or look_up("implied", own_part(header)) or look_up("implied", name)
    implied = measure_of(words)
    if not stated or not implied or stated.is_rate:
        return stated
    if implied.is_rate:
        return implied
    pieces = stated.pieces or (None if stated.per_order else implied.pieces)
    return stated._replace(seconds=stated.seconds or implied.seconds, pieces=pieces)


def is_known(header: str) -> bool:
    return bool(meanings(header.strip()))
