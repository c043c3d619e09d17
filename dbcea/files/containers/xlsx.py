"""Excel's .xlsx and .xlsm.

One streaming pass gives values, formulas without a value, merges and hidden rows. openpyxl needs
two whole loads for that, and cannot stop at a limit.
"""

from __future__ import annotations

import io
import posixpath
import re
from collections.abc import Callable
from datetime import datetime
from zipfile import ZipFile

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.escape import unescape

from dbcea.files import limits
from dbcea.files.containers.formats import converter
from dbcea.files.containers.xml_walk import Attributes, Walker, elements
from dbcea.files.exported import MARKED_SHEET
from dbcea.files.sheet import NO_VALUE, Broken, Builder, Cell, too_large

# East Asian editions of Excel have further built-in date and time formats.
_BUILT_IN = {**dict.fromkeys((*range(27, 32), 36, *range(50, 59)), "y-m-d"), **dict.fromkeys(range(32, 36), "h:mm")}
_BUILT_IN |= BUILTIN_FORMATS
_EMPTY_CELL = re.compile(rb"<c r=[^<>]*/>")


def read_xlsx(package: ZipFile, builder: Builder) -> None:
    book = next(iter(_related(package, "", "/officeDocument").values()), "xl/workbook.xml")
    parts = elements(package.open(book), "workbookPr", "sheet", "calcPr")
    from_1904 = any(attributes.get("date1904") in ("1", "true") for _, attributes in parts)
    strings = _Strings()
    for part in _related(package, book, "/sharedStrings").values():
        strings.walk(_counted(package, part, b"si>", 2 * limits.MAX_CELLS))
    styles = [f for part in _related(package, book, "/styles").values() for f in _number_formats(package, part)]
    converters = {str(index): converter(style, from_1904) for index, style in enumerate(styles or [""])}
    never_calculated = any(attributes.get("fullCalcOnLoad") in ("1", "true") for _, attributes in parts)
    worksheets = _related(package, book, "/worksheet")
    sheets = [attributes for tag, attributes in parts if tag == "sheet" and attributes.get("id") in worksheets]
    if any(attributes["name"] == MARKED_SHEET for attributes in sheets):
        builder.max_rows *= limits.EXPORT_ALLOWANCE
        builder.max_cells *= limits.EXPORT_ALLOWANCE
    if sum(package.read(part).count(b"</c>") for part in set(worksheets.values())) > builder.max_cells:
        raise too_large(builder.max_cells, "filled cells")
    for attributes in sheets:
        sheet = builder.begin(attributes["name"])
        sheet.hidden, sheet.from_1904 = attributes.get("state", "visible") != "visible", from_1904
        stream = _counted(package, worksheets[attributes["id"]], b"</c>", limits.MAX_CELLS)
        _Worksheet(builder, strings.strings, converters, never_calculated).walk(stream)


def _counted(package: ZipFile, part: str, mark: bytes, most: int) -> io.BytesIO:
    """A part without its merely formatted cells, refused before parsing if it is plainly too large."""
    data = package.read(part)
    if data.count(mark) > most:
        raise too_large(limits.MAX_CELLS, "filled cells")
    data = _EMPTY_CELL.sub(b"", data) if data.count(b"<c ") > 2 * data.count(b"</c>") + 1000 else data
    if data.count(b"<") > 7 * limits.MAX_CELLS:
        raise too_large(limits.MAX_CELLS, "cells")
    return io.BytesIO(data)


def _related(package: ZipFile, part: str, kind: str) -> dict[str, str]:
    """The parts of one kind that a part refers to, by id."""
    folder, name = posixpath.split(part)
    links = elements(package.open(posixpath.join(folder, "_rels", f"{name}.rels")), "Relationship")
    return {
        link["Id"]: posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/")
        for _, link in links
        if link["Type"].endswith(kind)
    }


def _number_formats(package: ZipFile, part: str) -> list[str]:
    """The number format of each cell style."""
    codes, formats, section = dict(_BUILT_IN), [], ""
    for tag, attributes in elements(package.open(part), "numFmt", "cellStyleXfs", "cellXfs", "xf", "dxfs"):
        if tag == "numFmt" and section != "dxfs":
            codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif tag == "xf" and section == "cellXfs":
            formats.append(codes.get(int(attributes.get("numFmtId", 0)), ""))
        elif tag not in ("xf", "numFmt"):
            section = tag
    return formats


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
            return datetime.fromisoformat(value).replace(tzinfo=None) if "-" in value else value
        return value == "1" if kind == "b" else Broken(value)
