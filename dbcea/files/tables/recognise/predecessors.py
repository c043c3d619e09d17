"""Whether a column headed After names jobs. It may as well hold dates or remarks of the planner's own."""

from __future__ import annotations

import re
from collections.abc import Iterable

from dbcea.files.sheet import as_text
from dbcea.files.tables.cells import dates
from dbcea.files.tables.cells.labels import yes_or_no
from dbcea.files.tables.cells.lists import is_dash, split_list
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.recognise.contents import SAMPLE, is_time
from dbcea.files.tables.table import Table

_FEW = 2  # cells, too few to show that a column is about something else


def names_jobs(table: Table, column: int, elsewhere: Iterable[str], stages: Names | None) -> bool:
    """An id that is merely like the jobs' counts too, so that a slip is refused and not passed over."""
    orders = (table.text(row, "Job") for row in table.rows)
    jobs = Names(filter(None, [*map(table.job_name, table.rows), *orders, *elsewhere]))
    shapes = set(map(_shape, jobs.names))
    texts = [text for text in map(as_text, table.filled(column)) if not is_dash(text) and text != table.headers[column]]
    has_numbers = any(shape.isdecimal() for shape in shapes)

    def may_be_id(name: str) -> bool:
        if (stages and stages.find(name)) or (yes_or_no(name) is not None and name not in "XYNJ"):
            return False
        if _shape(name) in shapes:
            return True
        is_word = " " not in name and not (name.isalpha() and name.islower()) and not dates.readings(name)
        return len(texts) <= _FEW and is_word and (has_numbers or not is_time(name))

    lists = [split_list(text, jobs.find) for text in texts[:SAMPLE]]
    return 2 * sum(any(map(jobs.find, names)) or all(map(may_be_id, names)) for names in lists) >= len(lists)


def _shape(name: str) -> str:
    """W1001 is like W7, 4711 like 4800, and A like B."""
    if name.isdecimal():
        return "9" * len(name)
    return "A" if len(name) == 1 and name.isupper() else re.sub(r"\d+", "9", name.casefold())
