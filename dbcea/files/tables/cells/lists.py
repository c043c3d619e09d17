"""Several names in one cell. A name may itself hold a comma."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cache

from dbcea.files.tables.vocabulary.words import spellings

_SEPARATOR = re.compile(r"(\s*[,;+&，；、]\s*)")
_QUOTED = r'"((?:[^"]|"")+)"'
_MOST_PIECES = 8  # of one name


def split_list(text: str, is_known: Callable[[str], object], separator: re.Pattern[str] = _SEPARATOR) -> list[str]:
    """The longest known names win. Spaces alone part names only if all are known, as where each had its own line."""
    if is_known(text):
        return [text]
    if re.fullmatch(rf"{_QUOTED}(?:[,;] ?{_QUOTED})*", text):
        return [name.replace('""', '"') for name in re.findall(_QUOTED, text)]
    pieces, first = separator.split(text), 0
    names: list[str] = []
    while first < len(pieces):
        ends = range(min(len(pieces), first + 2 * _MOST_PIECES - 1), first, -2)
        end = next((end for end in ends if is_known("".join(pieces[first:end]))), first + 1)
        name, first = "".join(pieces[first:end]), end + 1
        names += name.split() if not is_known(name) and all(map(is_known, name.split())) else [name]
    return [name for name in names if name]


def split_alternatives(text: str, is_known: Callable[[str], object]) -> list[str]:
    """Return the names in a list such as "L1, L2" or "L1 or L2". "L1 + L2" would need both, so it is no such list."""
    return split_list(text, is_known, _or_separator())


@cache
def _or_separator() -> re.Pattern[str]:
    return re.compile(rf"(\s*[,;/|，；、]\s*|\s(?:{'|'.join(spellings('words', 'or'))})\s)")


def joined_list(names: Sequence[str], is_known: Callable[[str], object]) -> str:
    """Text that `split_list` reads back."""
    text = ", ".join(names)
    if split_list(text, is_known) == list(names):
        return text
    return ", ".join('"{}"'.format(name.replace('"', '""')) for name in names)


def is_dash(text: str) -> bool:
    """Or blank."""
    return not text.strip("-–—")
