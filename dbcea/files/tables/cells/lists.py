"""Several names in one cell. A name may itself hold a comma."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

_SEPARATOR = re.compile(r"(\s*[,;+&，；、]\s*)")
_QUOTED = r'"((?:[^"]|"")+)"'
_MOST_PIECES = 8  # of one name


def split_list(text: str, is_known: Callable[[str], object]) -> list[str]:
    """The longest known names win. Spaces alone part names only if all are known, as where each had its own line."""
    if is_known(text):
        return [text]
    if re.fullmatch(rf"{_QUOTED}(?:[,;] ?{_QUOTED})*", text):
        return [name.replace('""', '"') for name in re.findall(_QUOTED, text)]
    pieces, first = _SEPARATOR.split(text), 0
    names: list[str] = []
    while first < len(pieces):
        ends = range(min(len(pieces), first + 2 * _MOST_PIECES - 1), first, -2)
        end = next((end for end in ends if is_known("".join(pieces[first:end]))), first + 1)
        name, first = "".join(pieces[first:end]), end + 1
        names += name.split() if not is_known(name) and all(map(is_known, name.split())) else [name]
    return [name for name in names if name]


def joined_list(names: Sequence[str], is_known: Callable[[str], object]) -> str:
    """Text that `split_list` reads back."""
    text = ", ".join(names)
    if split_list(text, is_known) == list(names):
        return text
    return ", ".join('"{}"'.format(name.replace('"', '""')) for name in names)


def is_dash(text: str) -> bool:
    """Or blank."""
    return not text.strip("-–—")
