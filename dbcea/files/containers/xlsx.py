"""Excel's .xlsx and .xlsm.

One streaming pass gives values, formulas without a value, merges and hidden rows. openpyxl needs
two whole loads for that, and cannot stop at a limit.
"""

from __future__ import annotations

import io
import posixpath
import re
from collections.abc import Callable
from datetime import date, datetime, timedelta

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.escape import unescape

from dbcea.files import limits
from dbcea.files.containers.formats import LOCAL_FORMATS, converter, iso_duration
from dbcea.files.containers.package import Package
from dbcea.files.containers.xml_walk import Attributes, Walker, elements
from dbcea.files.exported import MARKED_SHEET, is_view
from dbcea.files.sheet import NO_VALUE, Broken, Builder, Cell, too_large

_ANY_DAY = 40_000.0  # to learn from a cell's format whether it shows a date, a time, or both
_EMPTY_CELL = re.compile(rb"<c r=[^<>]*/>")


def read_xlsx(package: Package, builder: Builder) -> None:
    book = next(iter(_related(package, "", "/officeDocument").values()), "xl/workbook.xml")
    parts = elements(package.open(book), "workbookPr", "sheet", "calcPr")
    from_1904 = any(attributes.get("date1904") in ("1", "true") for _, attributes in parts)
    strings = _Strings()
    for part in _related(package, book, "/sharedStrings").values():
        if part in package:  # some writers name it though they have no use for it
            strings.walk(_counted(package, part, b"si>", 2 * limits.MAX_CELLS))
    styles = [f for part in _related(package, book, "/styles").values() for f in _number_formats(package, part)]
    converters = {str(index): converter(style, from_1904) for index, style in enumerate(styles or [""])}
    never_calculated = any(attributes.get("fullCalcOnLoad") in ("1", "true") for _, attributes in parts)
    worksheets = _related(package, book, "/worksheet")
    sheets = [attributes for tag, attributes in parts if tag == "sheet" and attributes.get("id") in worksheets]
    if any(attributes["name"] == MARKED_SHEET for attributes in sheets):
        builder.max_rows *= limits.EXPORT_ALLOWANCE
        builder.max_cells *= limits.EXPORT_ALLOWANCE
        sheets = [attributes for attributes in sheets if builder.with_views or not is_view(attributes["name"])]
    if sum(package.read(part).count(b"</c>") for part in set(worksheets.values())) > builder.max_cells:
        raise too_large(builder.max_cells, "filled cells")
    for attributes in sheets:
        sheet = builder.begin(attributes["name"])
        sheet.hidden, sheet.from_1904 = attributes.get("state", "visible") != "visible", from_1904
        stream = _counted(package, worksheets[attributes["id"]], b"</c>", limits.MAX_CELLS)
        _Worksheet(builder, strings.strings, converters, never_calculated).walk(stream)


def _counted(package: Package, part: str, mark: bytes, most: int) -> io.BytesIO:
    """A part without its merely formatted cells, refused before parsing if it is plainly too large."""
    data = package.read(part)
    if data.count(mark) > most:
        raise too_large(limits.MAX_CELLS, "filled cells")
    data = _EMPTY_CELL.sub(b"", data) if data.count(b"<c ") > 2 * data.count(b"</c>") + 1000 else data
    if data.count(b"<") > 7 * limits.MAX_CELLS:
        raise too_large(limits.MAX_CELLS, "cells")
    return io.BytesIO(data)


def _related(package: Package, part: str, kind: str) -> dict[str, str]:
    """The parts of one kind that a part refers to, by id."""
    folder, name = posixpath.split(part)
    links = elements(package.open(posixpath.join(folder, "_rels", f"{name}.rels")), "Relationship")
    return {
        link["Id"]: posixpath.normpath(posixpath.join(folder, link["Target"].replace("\\", "/"))).lstrip("/")
        for _, link in links
        if link["Type"].endswith(kind)
    }


def _number_formats(package: Package, part: str) -> list[str]:
    """The number format of each cell style."""
    codes, formats, section = LOCAL_FORMATS | BUILTIN_FORMATS, [], ""
    for tag, attributes in elements(package.open(part), "numFmt", "cellStyleXfs", "cellXfs", "xf", "dxfs"):
        if tag == "numFmt" and section != "dxfs":
            codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif tag == "xf" and section == "cellXfs":
            formats.append(codes.get(int(attributes.get("numFmtId", 0)), ""))
        elif tag not in ("xf", "numFmt"):
            section = tag
    return formats


def _from_iso(text: str, styled: Callable[[float], Cell]) -> Cell:
    """Strict Open XML writes out a date, a time of day or a duration, where the usual form has a number of days."""
    if (length := iso_duration(text)) is not None:
        return length
    clock_alone = re.match(r"T?\d\d:", text)
    try:
        moment = datetime.fromisoformat(f"1899-12-31T{text.lstrip('T')}" if clock_alone else text).replace(tzinfo=None)
    except ValueError:
        return text
    day = datetime(moment.year, moment.month, moment.day)
    time_of_day, shown = moment - day, styled(_ANY_DAY)
    if moment.year < 1900:
        return time_of_day
    if moment.year in (1900, 1904) and isinstance(shown, timedelta):
        return moment - (datetime(1904, 1, 1) if moment.year == 1904 else datetime(1899, 12, 31))
    if day.date() == date.max:
        return date.max
    moment = day + timedelta(seconds=round(time_of_day.total_seconds()))  # 14:00 may be written as 13:59:59.9999
    shows_time = isinstance(shown, datetime) or (":" in text and not isinstance(shown, date))
    return moment if shows_time or moment.time() != datetime.min.time() else moment.date()


class _Strings(Walker):
    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str] = []
        self.runs: list[str] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        self.text.clear()

    def end(self, tag: str) -> None:
        if tag == "t":
            self.runs.append("".join(self.text))
        elif tag == "rPh":  # a pronunciation guide, which the cell does not show
            del self.runs[-1:]
        elif tag == "si":
            self.strings.append(self.take_runs())

    def take_runs(self) -> str:
        text, self.runs = "".join(self.runs), []
        return unescape(text) if "_x" in text else text


class _Worksheet(_Strings):
    def __init__(
        self,
        builder: Builder,
        strings: list[str],
        converters: dict[str, Callable[[float], Cell]],
        never_calculated: bool,
    ) -> None:
        super().__init__()
        self.builder, self.strings, self.converters = builder, strings, converters
        self.never_calculated = never_calculated
        self.row, self.column, self.has_formula = 0, -1, False
        self.cell: Attributes = {}
        self.value: str | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        self.text.clear()
        if tag == "c":
            self.cell, self.value, self.has_formula = attributes, None, False
            letters = attributes.get("r", "").rstrip("0123456789")
            self.column = column_index_from_string(letters) - 1 if letters else self.column + 1
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), -1
            if attributes.get("hidden") in ("1", "true"):
                self.builder.sheets[-1].hidden_rows.add(self.row)
        elif tag == "mergeCell":
            left, top, right, bottom = (bound or 1 for bound in range_boundaries(attributes["ref"]))
            self.builder.merge(range(top, bottom + 1), range(left - 1, right))

    def end(self, tag: str) -> None:
        if tag == "v":
            self.value = "".join(self.text)
        elif tag == "c":
            self.builder.put(self.row, self.column, self._cell())
        elif tag == "f":
            self.has_formula = True
        else:
            super().end(tag)

    def _cell(self) -> Cell | None:
        kind, value = self.cell.get("t", "n"), self.value
        if kind == "inlineStr":
            return self.take_runs() or value
        if kind == "str" and value is not None:
            return unescape(value)
        # Libraries that cannot calculate store 0 for every formula, and ask Excel to calculate on opening.
        if not value or (self.has_formula and self.never_calculated and value == "0"):
            return NO_VALUE if self.has_formula else None
        if kind == "n":
            return self.converters.get(self.cell.get("s", "0"), float)(float(value))
        if kind == "s":
            return self.strings[int(value)]
        if kind == "d":
            return _from_iso(value.strip(), self.converters.get(self.cell.get("s", "0"), float))
        return value == "1" if kind == "b" else Broken(value)
