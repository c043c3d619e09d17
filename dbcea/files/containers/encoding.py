"""From bytes to text. Where a file does not mark its encoding, the one that makes words of it is taken."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress

from dbcea.files.containers.code_pages import CODE_PAGES, Guess, guesses
from dbcea.files.findings import Unreadable

_MARKS = ((codecs.BOM_UTF8, "utf-8-sig"), (b"\xff\xfe\0\0", "utf-32"), (b"\xff\xfe", "utf-16"), (b"\xfe\xff", "utf-16"))
_DECLARED = re.compile(rb"<(?:meta|\?xml)[^>]*(?:charset|encoding)=[\"']?([\w-]+)", re.IGNORECASE)
# Windows writes the name of a standard, and uses its own code page, which has more letters.
_WINDOWS_NAMES = {
    "cp1252": "iso-8859-1 latin1",
    "cp874": "windows-874 tis-620",
    "cp932": "shift_jis shift-jis x-sjis windows-31j",
    "cp949": "ks_c_5601-1987 euc-kr",
    "cp950": "big5",
    "cp1255": "iso-8859-8-i",
    "gb18030": "gb2312 gbk",
}
_MEANT = {name: code_page for code_page, names in _WINDOWS_NAMES.items() for name in names.split()}
CHOICES = ("utf-8", *CODE_PAGES)


def decode(data: bytes, given: str = "", declared: str = "") -> tuple[str, Guess | None]:
    """The text, and its encoding if that had to be worked out. `given` is the user's word, `declared` a wrapper's."""
    if marked := marked_encoding(data):
        return _strictly(data, marked), None
    try:
        return data.decode("utf-8"), None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    own = [name.decode() for name in _DECLARED.findall(data[:2000])]
    for name in (given, *(name for name in (declared, *own) if not re.search("utf|ascii", name, re.IGNORECASE))):
        if name:
            return _strictly(data, name), None
    mended = data.decode("utf-8", "replace")
    broken = mended.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", mended)) - broken >= 2 * broken:
        raise Unreadable(f'It is UTF-8 but for a damaged letter in line {line}. Retype it, or set "Encoding".')
    for guess in guesses(data):
        with suppress(UnicodeDecodeError):
            return data.decode(guess.code_page), guess
    raise Unreadable('Its text is in no encoding known here. Save it as "CSV UTF-8", or give the setting "Encoding".')


def marked_encoding(data: bytes) -> str:
    """The encoding that a byte-order mark or the zeros of UTF-16 give away, if any."""
    head = data[:400]
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(odd - even) > len(head) / 8:  # the NULs that pad a cell fall on both sides
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def _strictly(data: bytes, name: str) -> str:
    try:
        return data.decode(_MEANT.get(name.lower(), name))
    except (LookupError, ValueError) as error:
        raise Unreadable(
            f'Its text is not {name}. Save it as "CSV UTF-8", or correct the setting "Encoding".'
        ) from error
