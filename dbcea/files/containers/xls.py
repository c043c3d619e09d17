"""Excel's binary .xls."""

from __future__ import annotations

import io

import xlrd

from dbcea.files.containers.formats import LOCAL_FORMATS, converter
from dbcea.files.findings import Unreadable
from dbcea.files.sheet import Broken, Builder, Cell

PROTECTED = "It is password-protected. Open it in Excel, remove the password and save a copy."


def read_xls(data: bytes, builder: Builder) -> None:
    if "EncryptedPackage".encode("utf-16-le") in data:  # an .xlsx with a password lives in this container too
        raise Unreadable(PROTECTED)
    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise Unreadable(PROTECTED) from error
        raise
    for source in book.sheets():
        sheet = builder.begin(source.name)
        sheet.hidden, sheet.from_1904 = bool(source.visibility), bool(book.datemode)
        sheet.hidden_rows = {index + 1 for index, row in source.rowinfo_map.items() if row.hidden}
        for row in range(source.nrows):
            for column, cell in enumerate(source.row(row)):
                builder.put(row + 1, column, _value(book, cell))
        for top, bottom, left, right in source.merged_cells:
            builder.merge(range(top + 1, bottom + 1), range(left, right))


def _value(book: xlrd.Book, cell: xlrd.sheet.Cell) -> Cell:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        number = book.xf_list[cell.xf_index].format_key
        style = book.format_map.get(number)
        code = (style and style.format_str) or LOCAL_FORMATS.get(number, "")
        return converter(code, bool(book.datemode))(cell.value)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Broken(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else str(cell.value)
