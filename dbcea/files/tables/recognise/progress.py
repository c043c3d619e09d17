"""Tell a Progress table from the job lists, routings and locks that share its columns."""

from __future__ import annotations

from dataclasses import replace

from dbcea.files.findings import Findings
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.recognise.headers import Candidates, candidates_of, lacking
from dbcea.files.tables.schema import PROGRESS_FACTS
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.headers import VAGUE_RANK

ACTUAL_TIMES = ("Actual start", "Actual end")


def has_actual_times(found: Candidates) -> bool:
    """Under a header that says so. A plain Start may be a planned one."""
    return any(rank < VAGUE_RANK for field in ACTUAL_TIMES for rank in found.get(field, {}).values())


def is_progress(found: Candidates, titled: str) -> bool:
    """`titled` is the kind that the sheet's name suggests."""
    if lacking("Progress", found) or titled not in ("", "Progress"):
        return False
    own_names = [field for field in PROGRESS_FACTS if 0 in found.get(field, {}).values()]
    if titled or len(own_names) == len(PROGRESS_FACTS):
        return True
    is_telling = has_actual_times(found) or ("Done" in own_names and "Start" not in found)
    return is_telling and not {"Due", "Time", "Setup"} & found.keys()


def find_confirmations(tables: list[Table], answers: Answers, findings: Findings, has_now: bool) -> None:
    """Actual times beside durations or due dates: confirmations, or the only list of operations with its progress."""
    dated = []
    for table in (table for table in tables if table.kind in ("Jobs", "Times") and not table.is_format_1):
        found = candidates_of(table.headers, answers, table.layout)
        is_chosen = "Table" in answers.by_layout.get(table.layout, {})
        is_filled = any(table.filled(column) for field in ACTUAL_TIMES for column in found.get(field, ()))
        if not is_chosen and not lacking("Progress", found) and has_actual_times(found) and is_filled:
            dated.append(table)
    others = [table for table in tables if table not in dated]
    is_wide = any(" / " in header for table in others for header in table.headers.values())
    for table in dated:
        if not has_now:
            findings.caution(f'{table}: its actual times are not used. To plan on from them, give the setting "Now".')
        elif any(other.kind == table.kind for other in others) or (is_wide and table.kind == "Times"):
            table.kind = "Progress"
        elif table.kind == "Times":
            tables.append(replace(table, kind="Progress"))


def keep_reported_rows(table: Table) -> None:
    """A dispatch list has a row for all planned work, and most say nothing."""
    columns = [table.columns[field] for field in (*PROGRESS_FACTS, "Status") if field in table.columns]
    table.rows = [row for row in table.rows if any(column in row.cells for column in columns)]
