"""From bytes to text. Where a file does not mark its encoding, the one that makes words of it is taken."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator

from dbcea.files.findings import Unreadable

_MARKS = ((codecs.BOM_UTF8, "utf-8-sig"), (b"\xff\xfe\0\0", "utf-32"), (b"\xff\xfe", "utf-16"), (b"\xfe\xff", "utf-16"))
_DECLARED = re.compile(rb"<(?:meta|\?xml)[^>]*(?:charset|encoding)=[\"']?([\w-]+)", re.IGNORECASE)
_SIGNS = "€°–—‘’‚“”„…«»·×§µ®™©ºª\xa0"
_LATIN = {
    "cp1252": ("äöüßé", "àâçéèêëîïôùûœ", "áéíóúñü", "áàâãçéêíóôõú", "àèéìòù", "åäöéæøü", "áðéíóúýþæö", "äöüõšž"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("çğıi̇öşüâ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
_SCRIPTS = {"cp1251": "[а-яёіїєґ№]", "cp1253": "[ά-ώ]"}
_LEGACY = ("cp1252", "gb18030", "cp1251", "cp1250", "cp1254", "cp1257", "cp1253", "cp932")
CHOICES = ("utf-8", *_LEGACY, "cp850", "big5", "cp949", "mac-roman")


def decode(data: bytes, given: str = "") -> tuple[str, str]:
    """The text, and the encoding's name if it had to be worked out."""
    if marked := _marked(data):
        return _strictly(data, marked), ""
    try:
        return data.decode("utf-8"), ""
    except UnicodeDecodeError as error:
        declared, line = _DECLARED.search(data[:2000]), data.count(b"\n", 0, error.start) + 1
    if given or (declared and b"utf" not in declared[1].lower()):
        return _strictly(data, given or (declared[1].decode() if declared else "")), ""
    mended = data.decode("utf-8", "replace")
    broken = mended.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", mended)) - broken >= 2 * broken:
        raise Unreadable(f'It is UTF-8 but for a damaged letter in line {line}. Retype it, or set "Encoding".')
    readings = dict(_readings(data))
    if not readings:
        raise Unreadable(
            'Its text is in no encoding known here. Save it as "CSV UTF-8", or give the setting "Encoding".'
        )
    best = max(readings, key=lambda name: _likeness(name, readings[name]))
    return readings[best], best


def _marked(data: bytes) -> str:
    head = data[:400]
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    for zeros, name in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 5:
            return name
    return ""


def _strictly(data: bytes, name: str) -> str:
    try:
        return data.decode("cp1252" if name.lower() in ("iso-8859-1", "latin1") else name)
    except (LookupError, ValueError) as error:
        raise Unreadable(
            f'Its text is not {name}. Save it as "CSV UTF-8", or correct the setting "Encoding".'
        ) from error


def _readings(data: bytes) -> Iterator[tuple[str, str]]:
    for name in _LEGACY:
        try:
            yield name, data.decode(name)
        except UnicodeDecodeError:
            continue


def foreign_words(text: str) -> list[str]:
    """The first words that are not plain ASCII."""
    words = re.split(
        r"[\x00-\x40\x5b-\x60\x7b-\x7f]+", "\n".join(line for line in text.split("\n") if not line.isascii())[:50_000]
    )
    return [word for word in dict.fromkeys(words) if not word.isascii()][:500]


def _likeness(name: str, text: str) -> float:
    """The share of the words that one language written in this encoding could have."""
    words = [word for word in foreign_words(text) if word.strip(_SIGNS + "£²³") and not word.strip(_SIGNS).isascii()]
    if name in _LATIN:
        latin = [word.lower() for word in words if not re.search(r"[^\x00-\x7f]{4}|^[^\x00-\x7f]{2,}$", word)]
        fits = [[re.fullmatch(f"[a-z{letters}{_SIGNS}]+[²³]?", w) for w in latin] for letters in _LATIN[name]]
        one, mixed = max(sum(map(bool, fit)) for fit in fits), sum(map(any, zip(*fits, strict=True)))
        return (0.1 * one + 0.9 * mixed) / len(words) if words else 1.0
    if name in _SCRIPTS:
        cased = [word for word in words if word.islower() or word.istitle() or word.isupper()]
        return sum(bool(re.fullmatch(f"{_SCRIPTS[name]}+", word.lower())) for word in cased) / max(1, len(words))
    signs = [sign for word in words for sign in word if not sign.isascii()]
    rows = {"gb18030": (b"\xa1\xa1", b"\xd7\xfe"), "cp932": (b"\x81\x40", b"\x98\x72")}[name]  # the common characters
    codes = [sign.encode(name, "replace") for sign in signs]
    common = [len(code) == 2 and rows[0] <= code <= rows[1] and code[1] >= rows[0][1] for code in codes]
    return sum(common) / max(1, len(signs))
