"""Tell what a file is, and open it."""

from __future__ import annotations

import io
import re

from dbcea.files import limits
from dbcea.files.containers import web_archive
from dbcea.files.containers.benchmark_text import is_benchmark, read_benchmark
from dbcea.files.containers.code_pages import foreign_words
from dbcea.files.containers.delimited import read_delimited
from dbcea.files.containers.encoding import decode, marked_encoding
from dbcea.files.containers.markup import read_html, read_xml_2003
from dbcea.files.containers.ods import read_ods
from dbcea.files.containers.package import Package
from dbcea.files.containers.xls import PROTECTED, read_xls
from dbcea.files.findings import Findings, Place, Unreadable, quoted
from dbcea.files.sheet import Builder, Sheet, too_large


def open_sheets(name: str, data: bytes, findings: Findings, encoding: str = "", with_views: bool = True) -> list[Sheet]:
    """The file's sheets that hold anything. If it cannot be read, none, and a fault."""
    builder = Builder(name, with_views)
    try:
        _read(data, builder, findings, encoding)
        if sheets := [sheet for sheet in builder.finish() if sheet.rows]:
            return sheets
        message = "It is empty."
    except Unreadable as error:
        message = str(error)
    except Exception:  # zip, XML and .xls parsers raise nearly anything on damaged bytes
        message = "It is damaged, or is not a spreadsheet. Open it in Excel and save it again as .xlsx."
    findings.fault(Place(name), "file", message)
    return []


def _read(data: bytes, builder: Builder, findings: Findings, encoding: str) -> None:
    if len(data) > limits.MAX_FILE_MB << 20:
        raise too_large(limits.MAX_FILE_MB, "MB a file")
    if data.startswith(b"PK\x03\x04"):
        _read_package(Package(data), builder)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        read_xls(data, builder)
    elif data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b")):
        raise Unreadable("It is not a spreadsheet or a text table. Use .xlsx, .xls, .ods or .csv.")
    elif archive := _as_web_archive(data):
        pages = web_archive.pages(archive)
        read_html("".join(_text(page, builder.file, findings, encoding, charset) for page, charset in pages), builder)
    else:
        _read_text(_text(data, builder.file, findings, encoding), builder)


def _as_web_archive(data: bytes) -> bytes | None:
    """An archive names the encoding of each page inside, so only a mark on the whole file is dealt with here."""
    if marked := marked_encoding(data):
        is_one = web_archive.is_web_archive(data[:4000].decode(marked, "ignore").encode())
        return data.decode(marked).encode() if is_one else None
    return data if web_archive.is_web_archive(data) else None


def _text(data: bytes, file: str, findings: Findings, encoding: str, declared: str = "") -> str:
    text, guess = decode(data, encoding, declared)
    if guess:
        example = ", ".join(map(quoted, foreign_words(text)[:3]))
        say = findings.note if guess.sure else findings.caution
        say(f'{file}: read as {guess.code_page}, which gives {example}. If that is wrong, set "Encoding".')
    return text.lstrip("\ufeff").rstrip("\x1a")


def _read_package(package: Package, builder: Builder) -> None:
    if "content.xml" in package or "encrypted-package" in package:
        if "META-INF/manifest.xml" in package and b"encryption-data" in package.read("META-INF/manifest.xml"):
            raise Unreadable(PROTECTED)
        read_ods(package.open("content.xml"), builder)
    elif "xl/workbook.bin" in package:
        raise Unreadable("It is a binary .xlsb workbook. Save it from Excel as .xlsx.")
    else:
        from dbcea.files.containers.xlsx import read_xlsx  # so that a worker starts without openpyxl

        read_xlsx(package, builder)


def _read_text(text: str, builder: Builder) -> None:
    head = text[:5000].lstrip()
    if head.startswith("<") and re.search(r"<(\w+:)?Workbook\b|<office:document\b|<!ENTITY", head):
        stream = io.BytesIO(re.sub(r"^\s*<\?xml[^>]*>", "", text).encode())
        (read_ods if "<office:document" in head else read_xml_2003)(stream, builder)
    elif head.startswith("<") and re.search("<table", text, re.IGNORECASE):
        read_html(text, builder)
    elif is_benchmark(text):
        read_benchmark(text, builder)
    else:
        read_delimited(text, builder)
