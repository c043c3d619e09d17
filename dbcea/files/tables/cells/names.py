"""Matching a name or id in one table with the same one in another."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

from dbcea.files.findings import quoted, some

_SUGGESTIONS = 50  # finding the nearest of thousands of names is slow, and only the first faults are shown


def loose(name: str) -> str:
    """Without case, spaces, or the zeros that a number gains and loses on its way through spreadsheets."""
    number = re.fullmatch(r"'?0*(\d+)(?:\.0+)?", name)
    return number[1] if number else unicodedata.normalize("NFKC", name).casefold().replace(" ", "")


class Names:
    """An exact match wins. Failing that, a loose one counts if it is the only one."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(dict.fromkeys(names))
        self._exact = set(self.names)
        self._loose: dict[str, list[str]] = {}
        self._suggested = 0
        for name in self.names:
            self._loose.setdefault(loose(name), []).append(name)

    def find(self, text: str) -> str | None:
        if text in self._exact:
            return text
        matches = self._loose.get(loose(text), [])
        return matches[0] if len(matches) == 1 else None

    def nearest(self, text: str, cutoff: float = 0.6) -> str | None:
        matches = get_close_matches(loose(text[:100]), self._loose, 1, cutoff)
        return self._loose[matches[0]][0] if matches else None

    def hint(self, text: str) -> str:
        self._suggested += 1
        nearest = self.nearest(text, 0.5) if self._suggested <= _SUGGESTIONS else None
        return f"Did you mean {quoted(nearest)}?" if nearest else f"Use one of: {some(self.names)}."

    def twins(self) -> list[list[str]]:
        """Names that differ only in case, spaces or leading zeros."""
        return [names for names in self._loose.values() if len(names) > 1]
