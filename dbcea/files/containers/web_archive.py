"""MHTML: web pages packed as an e-mail is. SAP exports lists so, and Excel calls it a single file web page."""

from __future__ import annotations

import email
import re
from email.errors import CloseBoundaryNotFoundDefect

from dbcea.files.findings import Unreadable

_HEADERS = re.compile(
    rb"(?:(?:[\w-]+:|[ \t]).*\n)*?(?:MIME-Version: *1|Content-Type: *multipart/related)", re.IGNORECASE
)


def is_web_archive(data: bytes) -> bool:
    return bool(_HEADERS.match(data[:2000].lstrip()))


def pages(data: bytes) -> list[tuple[bytes, str]]:
    """Each page that may hold a table, with the character set that the archive names for it."""
    archive = email.message_from_bytes(data.lstrip())
    found = [
        (content, part.get_content_charset(""))
        for part in archive.walk()
        if part.get_content_type() == "text/html"
        and not str(part.get("Content-Location")).lower().endswith("tabstrip.htm")  # Excel's row of sheet tabs
        and isinstance(content := part.get_payload(decode=True), bytes)
    ]
    if not found:
        raise Unreadable("It is a web archive or an e-mail with no table in it. Export the list as .xlsx or .csv.")
    unfinished = any(isinstance(defect, CloseBoundaryNotFoundDefect) for defect in archive.defects)
    if unfinished and b"</html>" not in found[-1][0].lower():
        raise Unreadable("It is cut off before its end. Export it again.")
    return found
