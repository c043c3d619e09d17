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
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.schema import NAME_FIELDS
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import key, split_unit, time_unit
from dbcea.model.calendar import DAY, HOUR

MAX_SECONDS = limits.MAX_YEARS * 365 * DAY


@dataclass
class Context:
    findings: Findings
    answers: Answers
    tables: list[Table]
    plan_start: datetime | None = None
    plan_start_given: bool = False  # even if it is at fault
    time_unit: int = HOUR  # seconds
    _marks: dict[int, str] = field(default_factory=dict)

    def choice(self, table: Table, setting: str, choices: Sequence[str]) -> str:
        """The choice that a setting names, or "" if it is not given."""
        answer = self.answers.get(setting, table.layout)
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

    def name(self, table: Table, row: Row, field: str, names: Names, where: str = "") -> str | None:
        """A name from another table. It must be filled in."""
        text = self.text(table, row, field, required=True)
        found = names.find(text)
        if text and found is None:
            message = f"There is no {field.lower()} {quoted(text)}{where}. {names.hint(text)}"
            self.fault(table, row, table.columns[field], f"unknown {field}", message)
        return found

    def number(self, table: Table, row: Row, field: str, required: bool = False, suffix: str = "") -> float | None:
        """A number of 0 or more. Its text may end in a unit that matches the pattern `suffix`."""
        cell = self.cell(table, row, table.columns.get(field), required)
        if cell is None:
            return None
        try:
            number = values.number(
                values.without_suffix(cell, suffix), partial(self.decimal_mark, table, row, table.columns[field])
            )
        except values.Unclear:
            return None
        if number is not None and 0 <= number <= limits.MAX_NUMBER:
            return number
        wanted = "a number" if number is None else f"from 0 to the limit of {limits.MAX_NUMBER:,.0f}"
        message = (
            f"{quoted(as_text(cell))} is not {wanted}. Correct this {quoted(table.headers[table.columns[field]])}."
        )
        self.fault(table, row, table.columns[field], f"number {field}", message)
        return None

    def seconds(self, table: Table, row: Row, column: int, unit: int) -> float | None:
        """A filled cell as a duration. A bare number counts in `unit` seconds."""
        cell = row.cells[column]
        if type(cell) is float and 0 <= cell * unit <= MAX_SECONDS:
            return cell * unit
        if self.cell(table, row, column) is None:
            return None
        mark = partial(self.decimal_mark, table, row, column)
        try:
            seconds = values.seconds(cell, unit, mark)
        except values.Unclear:
            return None
        if seconds is None:
            kind, message = "time", "is not a time. Type a number, or a time such as 90 min or 1:30."
        elif seconds < 0:
            kind, message = "negative time", "is a negative time. Type 0 to skip a stage, or leave the cell blank."
        elif seconds > MAX_SECONDS:
            kind, message = "long time", f"is over the limit of {limits.MAX_YEARS} years for a time. Correct it."
        else:
            return seconds
        self.fault(table, row, column, kind, f"{quoted(as_text(cell))} {message}")
        return None

    def column_unit(self, table: Table, column: int, header: str | None = None) -> int:
        """The seconds of a bare number in a column of times."""
        header = table.headers[column] if header is None else header
        remark = split_unit(header)[1]
        unit = time_unit(remark)
        if remark and not unit and not re.fullmatch(r"h+:mm(:ss)?|per unit|per piece|each", remark):
            message = f"The unit in {quoted(header)} is not known. Use (s), (min), (h), (days) or (h:mm)."
            self.findings.fault(table.sheet.place(table.header_row, column), "unit", message)
        return unit or self.time_unit

    def row_seconds(self, table: Table, row: Row, unit: int) -> float | None:
        """The filled Time of a row, in the row's own Unit if it has one."""
        own = self.text(table, row, "Unit")
        if own and not time_unit(own):
            self.fault(
                table, row, table.columns["Unit"], "unit", f"{quoted(own)} is no unit of time. Use s, min, h or days."
            )
        return self.seconds(table, row, table.columns["Time"], time_unit(own) or unit if own else unit)

    def decimal_mark(self, table: Table, row: Row, column: int, text: str) -> str:
        """For a number such as 1,234: the setting, or what the file's other numbers prove, or a question."""
        if id(table) not in self._marks:
            given = {"comma": ",", "point": ".", "": ""}[self.choice(table, "Decimal mark", ("comma", "point"))]
            self._marks[id(table)] = given or self._proven_mark(table)
        mark = self._marks[id(table)] or ("." if "." in text and table.sheet.delimiter == "," else "")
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
                ids = {other.columns.get(field) for field in NAME_FIELDS}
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
