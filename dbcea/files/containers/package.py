"""The zip file around an .xlsx or .ods workbook."""

from __future__ import annotations

import io
import posixpath
from typing import IO
from urllib.parse import unquote
from zipfile import ZipFile

from dbcea.files import limits
from dbcea.files.containers.xls import PROTECTED
from dbcea.files.findings import Unreadable
from dbcea.files.sheet import too_large


class Package:
    """Its parts, found as Excel finds them: whatever the case of their names, and whichever way the slashes lean."""

    def __init__(self, data: bytes) -> None:
        self._zip = ZipFile(io.BytesIO(data))
        parts = self._zip.infolist()
        if sum(part.file_size for part in parts) > limits.MAX_UNPACKED_MB << 20:
            raise too_large(limits.MAX_UNPACKED_MB, "MB when unpacked")
        if any(part.flag_bits & 1 for part in parts):
            raise Unreadable(PROTECTED)
        self._parts = {_key(part.filename): part for part in parts}

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._parts

    def open(self, name: str) -> IO[bytes]:
        return self._zip.open(self._parts[_key(name)])

    def read(self, name: str) -> bytes:
        return self._zip.read(self._parts[_key(name)])


def _key(name: str) -> str:
    return posixpath.normpath(unquote(name).replace("\\", "/")).lstrip("/").lower()
