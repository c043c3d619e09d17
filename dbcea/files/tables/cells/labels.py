"""Cells that hold a word or a code: statuses, priorities, and ticks in a box."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from dbcea.files.sheet import Cell, as_text
from dbcea.files.tables.cells.lists import is_dash
from dbcea.files.tables.vocabulary.words import is_word, key, keys, look_up

OPEN, HELD, CLOSED, CANCELLED = STATUSES = ("open", "held", "closed", "cancelled")
_URGENCIES = ("highest", "high", "medium", "low", "lowest")
_PRIORITY_NUMBER = re.compile(r"(?:p|prio\w*?)? ?(\d{1,6})(?:[.,]0+)?(?:\W+[^\W\d][\w ]*\)?)?", re.IGNORECASE)


class Priority(NamedTuple):
    level: int  # for words, from 0 for the highest to 4 for the lowest
    is_word: bool


@lru_cache(maxsize=4096)
def priority_of(text: str) -> Priority | None:
    if urgency := look_up("priorities", text):
        return Priority(_URGENCIES.index(urgency), True)
    number = _PRIORITY_NUMBER.fullmatch(text)
    return Priority(int(number[1]), False) if number else None


@lru_cache(maxsize=4096)
def status_of(text: str) -> str:
    """One of STATUSES, or "". It may follow a code or a record's type, as in "90 - Closed" or "Work Order : Built"."""
    bare = re.sub(r"^\d+\W*|\s*\(\w{1,4}\)$", "", text.rpartition(":")[2].strip())
    if status := look_up("status", bare):
        return status
    words = re.findall(r"\w+", bare)
    if any(is_word("partly", word) for word in words):
        return OPEN
    plain = " ".join(
        word for word in words if key(word) not in keys("qualifiers", "orders") and not is_word("wholly", word)
    )
    if status := look_up("status", plain) or look_up("status", re.split(r" [-–/] |[,(;]", bare)[0]):
        return status
    if words and look_up("status", words[0]) == CANCELLED:
        return CANCELLED
    codes = {look_up("status_codes", word) for word in words if word.isupper()}
    return next((status for status in reversed(STATUSES) if status in codes), "")


def yes_or_no(cell: Cell) -> bool | None:
    text = as_text(cell)
    if text in ("✓", "✔", "√") or is_word("yes", text):
        return True
    return False if text == "-" or is_word("no", text) else None


def may_pause(text: str) -> bool | None:
    """Only a plain no forbids it; a blank or a dash does not."""
    if is_dash(text):
        return True
    return False if is_word("cannot", text) or look_up("day_groups", text) == "none" else yes_or_no(text)
