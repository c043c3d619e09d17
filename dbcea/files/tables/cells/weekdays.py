"""Days of the week, as in Mon-Fri, "Mo, Mi" or 周一至周五."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection

from dbcea.files.tables.cells.values import plain
from dbcea.files.tables.vocabulary.words import calendar, is_word, key, look_up, spellings

Days = list[int]  # Monday is 0
_Names = list[list[str]]  # one language's, for each day


def read_weekdays(texts: Collection[str]) -> dict[str, Days | None]:
    """A column is read in the first language that fits all of it, since "Do" and "Di" differ between languages."""
    readings = [{text: _days(text, names) for text in texts} for names in calendar("days")]
    whole = next((reading for reading in readings if None not in reading.values()), None)
    return whole or {text: next((r[text] for r in readings if r[text] is not None), None) for text in texts}


def _days(text: str, names: _Names) -> Days | None:
    if group := look_up("day_groups", text):
        return [] if group == "none" else list(range(int(group[0]), int(group[-1]) + 1))
    unspaced = [word for word in spellings("words", "through") if not key(word).isascii()]
    spaced = re.sub("|".join(unspaced), "-", plain(text))
    days: Days = []
    is_range = False
    for word in re.findall(r"[^\W_]+|[-~]", unicodedata.normalize("NFC", spaced)):
        if word in "-~" or (days and is_word("through", word)):
            is_range = True
        elif (day := _day(word, names)) is not None:
            days += (
                [(days[-1] + later) % 7 for later in range(1, (day - days[-1]) % 7 + 1)] if is_range and days else [day]
            )
            is_range = False
        elif not is_word("and", word):
            return None
    return days if days and not is_range else None


def _day(word: str, names: _Names) -> int | None:
    short = key(word)
    days = [
        n
        for n, own in enumerate(names)
        if any(name == short or (len(short) > 1 and name.startswith(short)) for name in own)
    ]
    if len(days) > 1:  # "So" is Sonntag, though Saturday's other name is Sonnabend
        days = [n for n in days if names[n][0].startswith(short)]
    return days[0] if len(days) == 1 else None
