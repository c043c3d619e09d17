"""The HTML tables and Excel 2003 XML that ERPs like to call .xls."""

from __future__ import annotations

import re
from datetime import date, datetime
from html.parser import HTMLParser
from typing import IO

from dbcea.files import limits
from dbcea.files.containers.formats import converter
from dbcea.files.containers.xml_walk import Attributes, Walker, local
from dbcea.files.sheet import NO_VALUE, Broken, Builder, Cell, too_large

_NAMED_FORMATS = {"General Date": "y-m-d h:mm", "Date": "y-m-d", "Time": "h:mm"}


def read_html(text: str, builder: Builder) -> None:
    if text.count("<") > limits.MAX_CELLS:
        raise too_large(limits.MAX_CELLS, "HTML tags")
    parser = _Html(builder)
    parser.feed(text)
    parser.close()
    parser.end_cell()


def read_xml_2003(stream: IO[bytes], builder: Builder) -> None:
    _Xml2003(builder).walk(stream)


class _Html(HTMLParser):
    """Each table is a sheet."""

    def __init__(self, builder: Builder) -> None:
        super().__init__()
        self.builder = builder
        self.row = self.column = 0
        self.cell: dict[str, str | None] | None = None
        self.text: list[str] = []
        self.spanning: dict[
            int, tuple[int, Cell]
        ] = {}  # by column: the last row that a cell above covers, and its value

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("table", "tr", "td", "th"):
            self.end_cell()
        if tag == "table":
            self.builder.begin(f"Table {len(self.builder.sheets) + 1}")
            self.row, self.spanning = 0, {}
        elif tag == "tr" and self.builder.sheets:
            self.row, self.column = self.row + 1, 0
            self.spanning = {column: span for column, span in self.spanning.items() if span[0] >= self.row}
            for column, (_, value) in self.spanning.items():
                self.builder.put(self.row, column, value)
            if "display:none" in (dict(attrs).get("style") or "").replace(" ", ""):
                self.builder.sheets[-1].hidden_rows.add(self.row)
        elif tag in ("td", "th") and self.row:
            self.cell, self.text = dict(attrs), []
        elif tag in ("br", "p", "div"):
            self.text.append(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th"):
            self.end_cell()

    def handle_data(self, data: str) -> None:
        self.text.append(data)

    def end_cell(self) -> None:
        if self.cell is None:
            return
        while self.column in self.spanning:
            self.column += 1
        spans = (self.cell.get(name) or "1" for name in ("rowspan", "colspan"))
        down, across = (max(1, int(span[:4])) if span.isdecimal() else 1 for span in spans)
        value = _stored_value("".join(self.text).strip(), self.cell.get("x:num") or self.cell.get("sdval"))
        overflows = "mso-ignore:colspan" in (self.cell.get("style") or "")  # Excel's long text beside empty cells
        for column in range(self.column, self.column + (1 if overflows else min(across, 1000))):
            self.builder.put(self.row, column, value)
            if down > 1:
                self.spanning[column] = (self.row + down - 1, value)
        self.column, self.cell = self.column + across, None


def _stored_value(text: str, stored: str | None) -> Cell:
    """The number that a spreadsheet program keeps beside a cell's text, if the text plainly shows that number or date.

    The text is rounded, and leaves open what "1.500" or "03/04/2027" mean.
    """
    if not stored or not re.fullmatch(r"-?\d{1,15}(\.\d+)?(E-\d+)?", stored):
        return text
    number = float(stored)
    if shown := re.fullmatch(r"(\d{1,4})[./-](\d\d?)[./-](\d{1,4})( \d\d?:.*)?", text):
        day = converter("y-m-d h:mm" if shown[4] else "y-m-d", False)(number)
        parts = sorted(int(part) % 100 for part in shown.groups()[:3])
        if isinstance(day, date) and parts == sorted((day.year % 100, day.month, day.day)):
            return day
    if re.fullmatch(r"-?(?!0\d)\d[\d.,'\s]{0,25}-?", text):
        digits = int(re.sub(r"\D", "", text))
        if any(abs(abs(number) * 10**decimals - digits) <= 0.5001 for decimals in range(10)):
            return number
    return text


class _Xml2003(Walker):
    def __init__(self, builder: Builder) -> None:
        super().__init__()
        self.builder = builder
        self.row, self.column, self.style, self.kind, self.in_comment = 0, -1, "", "", False
        self.formats: dict[str, str] = {}
        self.cell: Attributes = {}
        self.merges: list[tuple[range, range]] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        own = local(attributes)
        if tag == "Cell":
            self.cell, self.column, self.kind = own, int(own.get("Index", self.column + 2)) - 1, ""
        elif tag == "Data" and not self.in_comment:
            self.kind = own.get("Type", "String")
            self.text.clear()
        elif tag == "Comment":
            self.in_comment = True
        elif tag == "Row":
            self.row, self.column = int(own.get("Index", self.row + 1)), -1
            if own.get("Hidden") == "1":
                self.builder.sheets[-1].hidden_rows.add(self.row)
        elif tag == "Worksheet":
            self.builder.begin(own.get("Name", ""))
            self.row = 0
        elif tag == "Style":
            self.style = own.get("ID", "")
        elif tag == "NumberFormat":
            code = own.get("Format", "")
            named = _NAMED_FORMATS.get(code) or _NAMED_FORMATS.get(code.rpartition(" ")[2])
            self.formats[self.style] = named or ("" if code.replace(" ", "").isalpha() and code.istitle() else code)

    def end(self, tag: str) -> None:
        if tag == "Data" and not self.in_comment:
            self.builder.put(self.row, self.column, self._value("".join(self.text)))
        elif tag == "Comment":
            self.in_comment = False
        elif tag == "Cell":
            if "Formula" in self.cell and not self.kind:
                self.builder.put(self.row, self.column, NO_VALUE)
            down, across = int(self.cell.get("MergeDown", 0)), int(self.cell.get("MergeAcross", 0))
            if down or across:
                self.merges.append((range(self.row, self.row + down + 1), range(self.column, self.column + across + 1)))
            self.column += across
        elif tag == "Worksheet":
            while self.merges:
                self.builder.merge(*self.merges.pop())

    def _value(self, text: str) -> Cell:
        code = self.formats.get(self.cell.get("StyleID", ""), "")
        if self.kind == "Number" and text.strip():
            return converter(code, False)(float(text))
        if self.kind == "DateTime" and text.strip():
            moment = datetime.fromisoformat(text.strip()).replace(tzinfo=None)
            return moment - datetime(1899, 12, 31) if moment.year <= 1900 else moment
        return Broken(text) if self.kind == "Error" else text
