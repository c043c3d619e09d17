"""Text with commas, semicolons, tabs or bars between its cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import islice

from dbcea.files import limits
from dbcea.files.findings import Unreadable
from dbcea.files.sheet import Builder, too_large
from dbcea.files.tables.vocabulary import is_known

_DELIMITERS = "\t;,|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="(.*)"')  # how exports keep Excel from dropping leading zeros


def read_delimited(text: str, builder: Builder) -> None:
    text = _unwrapped(text)
    if "\0" in text:
        raise Unreadable("It is not a spreadsheet or a text table. Use .xlsx, .xls, .ods or .csv.")
    if (
        max(text.count("\n"), text.count("\r")) > limits.MAX_ROWS
        and len(re.findall(r"\w[^\r\n]*", text)) > limits.MAX_ROWS
    ):
        raise too_large(limits.MAX_ROWS, "filled rows")
    declared = _SEP_LINE.match(text)
    text = text[declared.end() :] if declared else text
    sheet = builder.begin("")
    sheet.delimiter = (
        declared[1] if declared else max(_DELIMITERS, key=lambda delimiter: _fit(text[:200_000], delimiter))
    )
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=sheet.delimiter, skipinitialspace=sheet.delimiter != " "
    )
    number = line = 0
    try:
        for number, cells in enumerate(reader, 1):  # as in Excel, a sep= line is no row
            if reader.line_num > line + 1 and _swallows_rows(cells, sheet.delimiter):
                raise Unreadable(f"A quotation mark in row {number} is never closed. Close or remove it.")
            line = reader.line_num
            for column, cell in enumerate(cells):
                if cell:
                    kept = cell[0] == "=" and _KEPT_AS_TEXT.fullmatch(cell)
                    builder.put(number, column, kept[1] if kept else cell)
    except csv.Error as error:
        raise Unreadable(f"Row {number + 1} is too long, or has a quotation mark that is never closed.") from error


def _unwrapped(text: str) -> str:
    """Without the NULs that pad cells to a fixed width, and the fence around a table copied from a chat.

    Also without the quotes that Excel puts around each line of a file that it has opened into one column.
    """
    if "\0" in text:
        text = re.sub(r'(?<!\0)\0++(?=["\t;,|\r\n]|\Z)', "", text)
    if re.match(r'"[^"\r\n]*,""[^\r\n]*""";*[\r\n]', text):
        text = re.sub(r'(?m)^"(.*)";*(?=\r?$)', lambda line: line[1].replace('""', '"'), text)
    if text[:20].lstrip().startswith("```"):
        text = re.sub(r"(?m)^ *```\w* *(?=\r?$)", "", text)
    return text


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds what look like whole rows."""
    return any(
        len(lines := cell.splitlines()) > 1
        and all(line.count(delimiter) >= max(1, len(cells) - 1) for line in lines[1:])
        for cell in cells[-1:]
    )


def _fit(text: str, delimiter: str) -> tuple[int, int]:
    """How many known headers the delimiter brings out, then how many rows of one width."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows += islice(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter), 100)
    rows = [row for row in rows if len(row) > 1]
    headers = max((sum(map(is_known, row[:100])) for row in rows[:50]), default=0)
    return headers if headers > 1 else 0, max(Counter(map(len, rows)).values(), default=0)
