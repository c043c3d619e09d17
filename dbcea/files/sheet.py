"""A sheet as any container gives it: its filled cells, with nothing yet understood."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import NamedTuple

from dbcea.files import limits
from dbcea.files.findings import Place, Unreadable

# 1 knows only its own headers, 2 none of the further rules, 3 no alternatives or shared machines, and 4 no extra hours
FORMAT = 5

_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u2060\ufeff\ufffe\uffff\ud800-\udfff]")
_ERRORS = re.compile(
    r"#(N/A|N/?V|N/D|NAME\?|NOM\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|BEZUG|WERT|VALEUR|ZAHL)!|#{2,})"
)


@dataclass(frozen=True)
class Shown:
    """A number that its format shows as other text: 71 as 0071, or 90 as 90 min."""

    number: float
    text: str


@dataclass(frozen=True)
class Broken:
    """An error such as #N/A, or a formula with no stored value."""

    text: str


NO_VALUE = Broken("a formula with no stored value")

# A `date` shows no time of day. A time of day alone is a `timedelta`.
Cell = str | int | float | bool | date | datetime | timedelta | Shown | Broken


class Row(NamedTuple):
    number: int  # from 1, as Excel shows it
    cells: dict[int, Cell]  # by column, from 0


@dataclass
class Sheet:
    file: str
    name: str = ""
    rows: list[Row] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden: bool = False
    from_1904: bool = False
    delimiter: str = ""  # of a text file
    format: int = FORMAT  # an older one for a sheet that was stored or exported then, and is read as it was then

    def place(self, row: int = 0, column: int | None = None) -> Place:
        cell = "" if not row else f"row {row}" if column is None else f"{column_letters(column)}{row}"
        return Place(self.file, self.name, cell)


class Builder:
    """Collects one file's sheets, within the limits."""

    def __init__(self, file: str, with_views: bool = True) -> None:
        """Without views, the sheets of an export that only show its plan may be left out."""
        self.file, self.with_views = file, with_views
        self.sheets: list[Sheet] = []
        self._rows: dict[int, dict[int, Cell]] = {}
        self._num_rows = self._num_cells = 0
        self.max_rows, self.max_cells = limits.MAX_ROWS, limits.MAX_CELLS

    def begin(self, name: str) -> Sheet:
        if len(self.sheets) == limits.MAX_SHEETS:
            raise too_large(limits.MAX_SHEETS, "sheets")
        self._finish_sheet()
        self.sheets.append(Sheet(self.file, tidy(name)))
        return self.sheets[-1]

    def put(self, row: int, column: int, value: Cell | None) -> None:
        if isinstance(value, str):
            value = tidy(value)
            if value[:1] == "#" and _ERRORS.fullmatch(value):
                value = Broken(value)
        if value is None or value == "":
            return
        if row not in self._rows:
            self._rows[row] = {}
            self._num_rows += 1
            if self._num_rows > self.max_rows:
                raise too_large(self.max_rows, "filled rows")
        self._rows[row][column] = value
        self._num_cells += 1
        if self._num_cells > self.max_cells:
            raise too_large(self.max_cells, "filled cells")

    def merge(self, rows: range, columns: range) -> None:
        """Repeat a merged range's value in its other cells, but make no row out of nothing."""
        value = self._rows.get(rows.start, {}).get(columns.start)
        if value is not None:
            for row in [
                r for r in (rows if len(rows) < len(self._rows) else self._rows) if r in rows and r in self._rows
            ]:
                for column in columns[: limits.MAX_COLUMNS // 2]:
                    self.put(row, column, value)

    def _finish_sheet(self) -> None:
        if self.sheets:
            self.sheets[-1].rows += [Row(number, self._rows[number]) for number in sorted(self._rows)]
        self._rows = {}

    def finish(self) -> list[Sheet]:
        self._finish_sheet()
        return self.sheets


def too_large(limit: int, what: str) -> Unreadable:
    return Unreadable(f"It is over the limit of {limit:,} {what}. Keep only what this plan needs.")


def tidy(text: str) -> str:
    """Text without stray spaces and invisible characters, in one Unicode spelling."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def as_text(cell: Cell | None) -> str:
    """A cell as its user sees it, with dates in ISO form."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, Shown | Broken):
        return cell.text
    if isinstance(cell, float):
        return str(int(cell)) if abs(cell) < 1e18 and cell.is_integer() else f"{cell:.15g}"
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds()), 3), 60)
        sign = "-" if cell.days < 0 else ""
        text = f"{sign}{int(minutes // 60):02}:{int(minutes % 60):02}"
        return f"{text}:{seconds:06.3f}".rstrip("0").rstrip(".") if seconds else text
    return str(cell)
