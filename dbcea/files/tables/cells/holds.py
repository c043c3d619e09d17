"""Some of a crew, as in "Fitters", "2 × Fitters" or "Fitters (2)"."""

from __future__ import annotations

import re

from dbcea.files.tables.cells.lists import split_list
from dbcea.files.tables.cells.names import Names
from dbcea.model.needs import Hold

_COUNTED = (
    re.compile(r"(?P<people>\d{1,7})(?: ?[×*] ?| ?x | )(?P<crew>.+)"),
    re.compile(r"(?P<crew>.+?)(?: ?[×*:(] ?| x ?)(?P<people>\d{1,7})\)?"),
)


def hold_in(text: str, crews: Names) -> Hold | None:
    if name := crews.find(text):
        return Hold(name)
    for match in filter(None, (pattern.fullmatch(text) for pattern in _COUNTED)):
        if name := crews.find(match["crew"]):
            return Hold(name, int(match["people"]))
    return None


def names_a_crew(text: str, crews: Names) -> bool:
    return any(hold_in(part, crews) for part in split_list(text, lambda part: hold_in(part, crews)))
