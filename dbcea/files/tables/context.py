"""What all tables are read with, and the reading of single cells. A cell at fault is reported and reads as None."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial

from dbcea.files import limits
from dbcea.files.findings import Findings, Place, Question, quoted
from dbcea.files.sheet import NO_VALUE, Broken, Cell, Row, as_text
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.cells import values
from dbcea.files.tables.cells.dates import clock_seconds
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.schema import NAME_FIELDS
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import key
from dbcea.files.tables.vocabulary.units import UNIT_NAMES
from dbcea.model.calendar import DAY, HOUR

MAX_SECONDS = limits.MAX_YEARS * 365 * DAY
_LISTED_IN = {"Job": "Jobs", "Product": "Times", "Factory": "Factories", "Stage": "Factories", "Machine": "Factories"}


@dataclass
class Context:
    findings: Findings
    answers: Answers
    tables: list[Table]
    plan_start: datetime | None = None
    time_unit: int = HOUR  # seconds
    settings_given: set[str] = field(default_factory=set)  # even those at fault
    in_doubt: set[str] = field(default_factory=set)  # kinds of table whose faults hide some of their names or times
    planned_jobs: Sequence[str] = ()  # of a plan that the job list is for; After may name them
    planned_parts: dict[str, tuple[str, ...]] = field(default_factory=dict)  # by job, those of them that it names
    _marks: dict[tuple[str, str], str] = field(default_factory=dict)  # by file and layout

    def tables_of(self, kind: str) -> list[Table]:
        return [table for table in self.tables if table.kind == kind]

    def choice(self, table: Table, setting: str, choices: Sequence[str]) -> str:
        """Return the choice that a setting names, or "" if it is not given."""
        return self.option(setting, choices, table.layout)

    def option(self, setting: str, choices: Sequence[str], layout: str = "") -> str:
        """As `choice`, for a setting that need not be about one table."""
        answer = self.answers.get(setting, layout)
        chosen = [choice for choice in choices if key(choice) == key(answer)]
        if answer and not chosen:
            self.findings.fault(
                Place(), "setting", f'The setting "{setting}" must be {" or ".join(map(quoted, choices))}.'
            )
        return chosen[0] if chosen else ""

    def fault(self, table: Table, row: Row, column: int, kind: str, message: str) -> None:
        self.findings.fault(table.sheet.place(row.number, column), kind, message)

    def cell(self, table: Table, row: Row, column: int | None, required: bool = False) -> Cell | None:
        if column is None:
            return None
        cell = row.cells.get(column)
        if isinstance(cell, Broken):
            fix = "Open the file in Excel and save it again" if cell == NO_VALUE else "Correct it or type the value"
            self.fault(table, row, column, f"broken {cell.text}", f"The cell holds {cell.text}. {fix}.")
            return None
        if cell is None and required:
            self.fault(table, row, column, f"blank {column}", f"{quoted(table.headers[column])} is blank. Fill it in.")
        return cell

    def text(self, table: Table, row: Row, field: str, required: bool = False) -> str:
        return as_text(self.cell(table, row, table.columns.get(field), required))

    def name(self, table: Table, row: Row, field: str, names: Names, where: str = "", text: str = "") -> str | None:
        """Return the name from another table that a cell gives, or that `text` gives, which is a part of the cell."""
        text = text or self.text(table, row, field, required=True)
        found = names.find(text)
        if text and found is None and _LISTED_IN[field] not in self.in_doubt:
            message = f"There is no {field.lower()} {quoted(text)}{where}. {names.hint(text)}"
            self.findings.fault(table.place(row, field), f"unknown {field}", message, cause=f"{field} {text}")
        return found

    def number(self, table: Table, row: Row, field: str, required: bool = False, suffix: str = "") -> float | None:
        """Return a number of 0 or more. Its text may end in the pattern `suffix`, or else in a unit of quantity."""
        column = table.columns.get(field)
        if column is None or self.cell(table, row, column, required) is None:
            return None
        return self.number_in(table, row, column, suffix)

    def number_in(self, table: Table, row: Row, column: int, suffix: str = "") -> float | None:
        cell = row.cells[column]
        try:
            number = values.number(values.without_suffix(cell, suffix), partial(self.decimal_mark, table, row, column))
        except values.Unclear:
            return None
        if number is not None and 0 <= number <= limits.MAX_NUMBER:
            return number
        wanted = "a number" if number is None else f"from 0 to the limit of {limits.MAX_NUMBER:,.0f}"
        message = f"{quoted(as_text(cell))} is not {wanted}. Correct this {quoted(table.headers[column])}."
        self.fault(table, row, column, f"number {column}", message)
        return None

    def time_of_day(self, table: Table, row: Row, field: str, required: bool = False) -> int | None:
        """Return the seconds after midnight. A number of 1 or more counts hours."""
        cell = self.cell(table, row, table.columns[field], required)
        text = as_text(cell)
        if re.fullmatch(r"0[.,]\d+|\d\d?([.,]\d)?", text) or isinstance(cell, float):
            number = float(text.replace(",", "."))
            seconds = round(number * (DAY if number < 1 else HOUR)) if 0 <= number <= 24 else None
        else:
            seconds = clock_seconds(cell)
        if cell is not None and seconds is None:
            message = f"{quoted(text)} is not a time of day. Type one such as 06:00 or 22:30."
            self.fault(table, row, table.columns[field], "time of day", message)
        return seconds

    def ask_plan_start(self, place: Place, reason: str) -> None:
        if "Plan start" not in self.settings_given:
            self.findings.ask(Question(place, f"{reason}, so when does the plan start?", "Plan start", ()))

    def note_offsets(self, table: Table, field: str, is_dated: bool) -> None:
        """Say how a bare number in a column of dates is read."""
        text = (
            f"{table}: a number under {table.header(field)} counts {UNIT_NAMES[self.time_unit]} after the plan's start."
        )
        if is_dated and self.plan_start:
            self.findings.caution(text)
        else:
            self.findings.note(text)

    def decimal_mark(self, table: Table, row: Row, column: int, text: str) -> str:
        """Return the decimal mark of a number such as 1,234, by the setting or the file's other numbers, or ask."""
        scope = table.sheet.file, table.layout
        if scope not in self._marks:
            given = {"comma": ",", "point": ".", "": ""}[self.choice(table, "Decimal mark", ("comma", "point"))]
            self._marks[scope] = given or self._proven_mark(table)
        mark = self._marks[scope] or ("." if "." in text and table.sheet.delimiter == "," else "")
        if not mark:
            question = (
                f"Is {quoted(text)} about {text[:-4]}, or {text[:-4]} thousand? Say which mark is the decimal one."
            )
            place = table.sheet.place(row.number, column)
            self.findings.ask(Question(place, question, "Decimal mark", ("comma", "point"), table.layout))
            raise values.Unclear
        word = "comma" if mark == "," else "point"
        self.findings.note(f"{table}: numbers in text are read with a decimal {word}.")
        return mark

    def _proven_mark(self, table: Table) -> str:
        marks = set()
        for other in self.tables:
            if other.sheet.file == table.sheet.file:
                ids = {other.columns.get(field) for field in (*NAME_FIELDS, "Step", "Line", "Operation")}
                amounts = {
                    c for c, header in other.headers.items() if c in other.columns.values() or "/" in header
                } - ids
                texts = {
                    cell
                    for row in other.rows
                    for c, cell in row.cells.items()
                    if c in amounts and isinstance(cell, str)
                }
                marks |= set(map(values.decimal_evidence, texts)) - {""}
        return marks.pop() if len(marks) == 1 else ""
