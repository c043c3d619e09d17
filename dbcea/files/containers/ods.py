"""OpenDocument spreadsheets."""

from __future__ import annotations

import re
from datetime import datetime
from typing import IO

from dbcea.files.containers.formats import iso_duration, percentage
from dbcea.files.containers.xml_walk import Attributes, Walker, local
from dbcea.files.sheet import NO_VALUE, Broken, Builder, Cell, Shown

# What lies on a sheet or a cell without being part of it. It may hold text, and whole tables of its own.
_OVERLAYS = {
    *("annotation", "shapes", "dde-links", "ruby-text", "frame", "g", "custom-shape", "caption", "control", "scene"),
    *("rect", "circle", "ellipse", "line", "polyline", "polygon", "regular-polygon", "path", "connector", "measure"),
}


def read_ods(content: IO[bytes], builder: Builder) -> None:
    _Content(builder).walk(content)


class _Content(Walker):
    def __init__(self, builder: Builder) -> None:
        super().__init__()
        self.builder = builder
        self.row, self.column, self.rows, self.hidden = 1, 0, 1, False
        self.cell: Attributes = {}
        self.overlay_depth = self.before_overlay = 0
        self.style, self.hidden_styles, self.from_1904 = "", set[str](), False
        self.merges: list[tuple[range, range]] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        if self.overlay_depth:
            self.overlay_depth += 1
            return
        own = local(attributes)
        if tag in ("table-cell", "covered-table-cell"):
            self.cell = own | {"value-type": attributes.get("office:value-type", "")}
            self.cell["error"] = attributes.get("calcext:value-type", "")
            self.text.clear()
        elif tag in ("p", "s", "tab", "line-break"):
            self.text.append(" ")
        elif tag in _OVERLAYS:
            self.overlay_depth, self.before_overlay = 1, len(self.text)
        elif tag == "table-row":
            self.column, self.rows = 0, int(own.get("number-rows-repeated", 1))
            self.hidden = own.get("visibility", "visible") != "visible"
        elif tag == "table":
            sheet, self.row = self.builder.begin(own.get("name", "")), 1
            sheet.hidden, sheet.from_1904 = own.get("style-name") in self.hidden_styles, self.from_1904
        elif tag == "style":
            self.style = own.get("name", "")
        elif tag == "table-properties" and own.get("display") == "false":
            self.hidden_styles.add(self.style)
        elif tag == "null-date":
            self.from_1904 = own.get("date-value", "").startswith("1904")

    def end(self, tag: str) -> None:
        if self.overlay_depth:
            self.overlay_depth -= 1
            del self.text[self.before_overlay :]
        elif tag in ("table-cell", "covered-table-cell"):
            self._put(_value(self.cell, "".join(self.text).strip()))
        elif tag == "table-row":
            self.row += self.rows
        elif tag == "table":
            while self.merges:
                self.builder.merge(*self.merges.pop())

    def _put(self, value: Cell) -> None:
        repeats = int(self.cell.get("number-columns-repeated", 1))
        for row in range(self.row, self.row + self.rows) if value != "" and repeats > 0 else ():
            if self.hidden:
                self.builder.sheets[-1].hidden_rows.add(row)
            for column in range(self.column, self.column + repeats):
                self.builder.put(row, column, value)
        down, across = (int(self.cell.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down * across > 1:
            self.merges.append((range(self.row, self.row + down), range(self.column, self.column + across)))
        self.column += repeats


def _value(cell: Attributes, text: str) -> Cell:
    kind = cell["value-type"]
    if cell["error"] == "error":
        return Broken(text)
    if kind == "percentage":
        return percentage(float(cell["value"]))
    if kind in ("float", "currency"):
        number = float(cell["value"])
        return Shown(number, text) if re.fullmatch(r"0\d+|[^\W\d_]\D*\d+|[\d.,]+ ?[^\W\d_]+", text) else number
    if kind == "date":
        moment = datetime.fromisoformat(cell["date-value"]).replace(tzinfo=None, microsecond=0)
        return moment if ":" in text or moment.time() != datetime.min.time() else moment.date()
    if kind == "time" and (length := iso_duration(cell["time-value"])) is not None:
        return length
    if kind == "boolean":
        return cell.get("boolean-value") == "true"
    unsaved = "formula" in cell and not kind and not text and not cell["error"] and '""' not in cell["formula"]
    return NO_VALUE if unsaved else cell.get("string-value") or text
