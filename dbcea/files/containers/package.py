"""The zip file around an .xlsx or .ods workbook."""

from __future__ import annotations

import io
import posixpath
from typing import IO
from urllib.parse import unquote
from zipfile import ZipFile

from dbcea.files import limits
from dbcea.files.containers.xls import PROTECTED
from dbcea.files.exported import MARKED_SHEET
from dbcea.files.findings import Unreadable
from dbcea.files.sheet import too_large

_BOOK = "xl/workbook.xml"


class Package:
    """A zip file whose parts are found as Excel finds them, whatever their names' case and slashes."""

    def __init__(self, data: bytes) -> None:
        self._zip = ZipFile(io.BytesIO(data))
        parts = self._zip.infolist()
        if any(part.flag_bits & 1 for part in parts):
            raise Unreadable(PROTECTED)
        self._parts = {_key(part.filename): part for part in parts}
        megabytes, limit = sum(part.file_size for part in parts) / 2**20, limits.MAX_UNPACKED_MB
        if megabytes > limit and self._is_export():
            limit *= limits.EXPORT_ALLOWANCE
        if megabytes > limit:
            raise too_large(limit, "MB when unpacked")

    def _is_export(self) -> bool:
        return _BOOK in self and MARKED_SHEET.encode() in self.open(_BOOK).read(1 << 20)

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._parts

    def open(self, name: str) -> IO[bytes]:
        return self._zip.open(self._parts[_key(name)])

    def read(self, name: str) -> bytes:
        return self._zip.read(self._parts[_key(name)])


def _key(name: str) -> str:
    return posixpath.normpath(unquote(name).replace("\\", "/")).lstrip("/").lower()
