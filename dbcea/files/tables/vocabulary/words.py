"""Looking words up in the language files."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

FORMAT_1 = "format_1"
_PUNCTUATION = re.compile(r"[^\w#]+|_")
_FIRST = (FORMAT_1, "en", "de")  # where languages disagree about a word, the earlier one holds


@lru_cache(maxsize=16_384)
def key(text: str) -> str:
    """Text without case, spaces, accents or punctuation."""
    return _PUNCTUATION.sub("", unicodedata.normalize("NFKD", text.casefold()))


@cache
def languages() -> dict[str, dict[str, Any]]:
    paths = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}
    return {name: tomllib.loads(paths[name].read_text("utf-8")) for name in dict.fromkeys((*_FIRST, *paths))}


def parted(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]


@cache
def spellings(section: str, entry: str) -> tuple[str, ...]:
    """An entry's words in all languages, as they are written."""
    return tuple(word for language in languages().values() for word in parted(language.get(section, {}).get(entry, "")))


@cache
def keys(section: str, entry: str) -> frozenset[str]:
    return frozenset(map(key, spellings(section, entry)))


@cache
def entries(section: str) -> dict[str, str]:
    """For the key of each word in a section, the entry that lists it."""
    found: dict[str, str] = {}
    for language in languages().values():
        for entry, text in language.get(section, {}).items():
            for word in parted(text):
                found.setdefault(key(word), entry)
    return found


def look_up(section: str, text: str) -> str:
    """The entry that lists a word: "Erledigt" in "status" gives "closed". An unknown word gives ""."""
    return entries(section).get(key(text), "")


def is_word(entry: str, text: str) -> bool:
    return key(text) in keys("words", entry)


def has_stem(entry: str, header: str) -> bool:
    return any(stem in key(header) for stem in keys("stems", entry))


@cache
def calendar(entry: str) -> list[list[list[str]]]:
    """For each language that has them, the keys of the names of each day or each month."""
    texts = [language.get("calendar", {}).get(entry) for language in languages().values()]
    return [[list(map(key, parted(names))) for names in text.split(";")] for text in texts if text]
