"""Which code page makes words of a text's bytes.

Among accented Latin letters, it is the one whose words stay within one language's alphabet. The other
scripts use the same bytes for their letters, so that Korean is also valid Chinese, and Hebrew valid
Russian. Of those, the reading with the most usual letters wins. General detectors need more text than
the few names in an order list, and so charset-normalizer is asked only when nothing here fits.
"""

from __future__ import annotations

import codecs
import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

_INNER_SIGNS = "€°–—’…·×§µ®™©ºª\xa0"  # these may also stand within a word
_SIGNS = _INNER_SIGNS + "‘‚“”„«»№"
_LATIN = {
    "cp1252": ("äöüßé", "àâçéèêëîïôùûœ", "áéíóúñü", "áàâãçéêíóôõú", "àèéìòù", "åäöéæøü", "áðéíóúýþæö", "äöüõšž"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("çğıi̇öşüâ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
_LAST_RESORT = ["cp850", "cp852", "iso8859_2", "iso8859_5", "mac_roman", "cp1258"]
_FREQUENT_HANGUL = (
    "가각간갈감갑값강같개객거건걸검것게겠격견결경계고곡곤골공과관광교구국군굴권귀규그극근글금급기긴길김까깔깨"
    "나난날남납내냉너널넘네넷년노녹농높누뉴느는늘능니님다닥단닫달담답당대더덕덮데도독돌동되된됨됩두뒤드득든들"
    "등디딩따때또라락란람랍랑래랙랜램략량러런럼레렉렌력련렬령례로록론롤롯료루류률르른를름리릭린릴림립링마막만많"
    "말망맞매머먼메며면명모목몰못무문물므미민밀및바박반받발밝방배백버번범법베벨변별병보복본볼봉부북분불브블비빈"
    "빌빠사삭산살삼삽상새색생샤서석선설섬성세센셀션소속손송쇄수숙순술숫쉬스슬습승시식신실심십싱써쓰아악안않알암"
    "압앞액야약양어언얼엄업없었에엔여역연열염영예오옥온올옵와완외요용우운울움워원월웨위유육윤율으은을음응의이익"
    "인일읽임입있자작잔잘잠장재저적전절점접정제조족존종좌주죽준줄중즈증지직진질집짜째차착찬참창찾채책처천철첨첫"
    "청체초총최추축출춤충취측층치침칭카캐커컨컬컴컷케켓코콘크큰클키킷킹타탁탄탈탕태택터턴테텍템토톱통퇴투튜트특"
    "틀티팀팅파판팔패팩퍼펌페편평폐포폭폰표품풍프플피핀필핑하학한할함합항해했행향허험헤현협형호혹혼홀홈홍화확환"
    "활황회획효후휘휠휴흥희히"
)
_KANA = "".join(map(chr, (*range(0x3041, 0x3094), *range(0x30A1, 0x30F7), 0x30FC)))
_USUAL_CHARACTERS = 2000
_MISSPELT = 10.0  # bits for a word of the right letters in an order that the language avoids
_NO_WORD = 10.0  # bits for each byte of a word that the script cannot have

# How unusual a word is, as the bits that it would take to write down. None if the script has no such word.
Surprise = Callable[[str], float | None]


def _well_cased(word: str) -> bool:
    return word in (word.lower(), word.upper(), word.capitalize())


def _alphabet(letters: str, spelling: str = ".*") -> Surprise:
    """`letters` run from the most frequent to the least. `spelling` is a pattern that nearly every word keeps."""
    fall = 3.5 / len(letters)
    bits = {letter: -math.log2(fall * (1 - fall) ** rank) for rank, letter in enumerate(letters)}

    def surprise(word: str) -> float | None:
        small = word.lower()
        if not _well_cased(word) or not bits.keys() >= set(small):
            return None
        return sum(map(bits.__getitem__, small)) + (1 if re.fullmatch(spelling, small) else _MISSPELT)

    return surprise


def _characters(codec: str, common: tuple[bytes, bytes], frequent: str = "", share: float = 0) -> Surprise:
    """A standard puts the usual characters in one range of codes. The `frequent` ones make `share` of a text."""

    def bits(sign: str) -> float:
        if sign in frequent:
            return math.log2(len(frequent) / share)
        code = sign.encode(codec, "ignore")
        if len(code) == 2 and common[0] <= code <= common[1]:
            return math.log2(_USUAL_CHARACTERS / (1 - share))
        return 12 if sign in "，。、：；（）「」－／　" else 2 * _NO_WORD

    def surprise(word: str) -> float | None:
        each = [bits(sign) for sign in word if not sign.isascii()]
        return sum(each) if each.count(2 * _NO_WORD) < len(each) / 2 else None

    return surprise


_CYRILLIC = _alphabet(
    "оеаинтрсвлкмдпуяызьбгчйіхжшюцщфэїєъёґ",
    "(?![ьыъй])(?!.*[аеиоуыэюя][ьыъ])(?!.*[бвгджзклмнпрстфхцчшщ]й)(.*[аеиоуыэюяіїєё].*|.{,3})",
)
# Each script, and the bits by which it is less likely to be met at all.
_SCRIPTS: dict[str, tuple[Surprise, int]] = {
    "gb18030": (_characters("gb2312", (b"\xb0\xa1", b"\xd7\xf9")), 0),
    "cp1251": (_CYRILLIC, 0),
    "cp932": (_characters("cp932", (b"\x88\x9f", b"\x98\x72"), _KANA, 0.5), 1),
    "cp949": (_characters("euc-kr", (b"\xb0\xa1", b"\xc8\xfe"), _FREQUENT_HANGUL, 0.97), 1),
    "cp950": (_characters("cp950", (b"\xa4\x40", b"\xc6\x7e")), 1),
    "cp1253": (_alphabet("αοτιενσηρπκμυλςάίέόγδωήύχθώφβξζψϊϋΐ", "[^ς]*ς?"), 2),
    "cp1255": (_alphabet("יוהלמתראבנשדקעחכפםסגןצטזךףץ", "[^ךםןףץ]*[^כמנצ]|."), 2),
    "cp1256": (_alphabet("اليمنورتةبدعسفكقحهجطصخشأإىزضغثذئءظآؤکگپچژًَُِّْ،؟", "[^ةى]*[ةى]?[،؟]?"), 2),
    "cp874": (
        _alphabet(
            "านร่อกเง้มยลวดัีทสติะปบคหแไพขจใชื์ู็ำโุถผซศึธภฟณญษฐฉฝๆฎฏฤฮฒฑ๊๋ฆฬฌฯ",
            "([เ-ไ]?[ก-ฮ][ัิ-ู็]?[่-์]?[าำ]?ะ?[ๆฯ]?)+",
        ),
        2,
    ),
    "cp866": (_CYRILLIC, 6),
    "koi8-r": (_CYRILLIC, 8),
    "euc-jp": (_characters("euc-jp", (b"\xb0\xa1", b"\xcf\xd3"), _KANA, 0.5), 6),
}
CODE_PAGES = (*_LATIN, *_SCRIPTS, "cp850", "cp852", "mac-roman")


class Guess(NamedTuple):
    code_page: str
    sure: bool


class _Reading(NamedTuple):
    code_page: str
    fit: float  # the share of its words that the language could have
    bits: float = 0.0


def guesses(data: bytes) -> Iterator[Guess]:
    """The likeliest first. Only the first lines with foreign letters are looked at, so one may still fail later."""
    sample = b"".join(line + b"\n" for line in data.splitlines() if not line.isascii())[:50_000]
    words = dict(_words_by_code_page(sample))
    latin = sorted((_latin(name, words[name]) for name in _LATIN if name in words), key=lambda reading: -reading.fit)
    others = sorted((_in_script(name, words[name]) for name in _SCRIPTS if name in words), key=lambda r: r.bits)
    readings = [*others, *latin] if others and (not latin or others[0].fit > latin[0].fit) else [*latin, *others]
    if (not readings or readings[0].fit < 0.6) and (name := _last_resort(sample)):
        yield Guess(name, sure=False)
    for reading in readings:
        close_second = reading.code_page in _SCRIPTS and len(others) > 1 and others[1].bits < reading.bits + 5
        yield Guess(reading.code_page, sure=reading is readings[0] and reading.fit >= 0.8 and not close_second)


def foreign_words(text: str) -> list[str]:
    """The first words that are not plain ASCII."""
    lines = "\n".join(line for line in text.split("\n") if not line.isascii())[:50_000]
    words = re.split(r"[\x00-\x40\x5b-\x60\x7b-\x7f]+", lines)
    return [word for word in dict.fromkeys(words) if not word.isascii()][:500]


def _words_by_code_page(sample: bytes) -> Iterator[tuple[str, list[str]]]:
    for name in (*_LATIN, *_SCRIPTS):
        with suppress(UnicodeDecodeError):
            yield name, foreign_words(codecs.getincrementaldecoder(name)().decode(sample))


def _latin(name: str, words: list[str]) -> _Reading:
    words = [word.strip(_SIGNS) for word in words if word.strip(_SIGNS + "£²³")]
    words = [word for word in words if not word.isascii()]
    latin = [word.lower() for word in words if not re.search(r"[^\x00-\x7f]{4}|^[^\x00-\x7f]{2,}$", word)]
    patterns = (re.compile(f"[a-z{letters}{_INNER_SIGNS}]+[²³]?") for letters in _LATIN[name])
    fits = [[bool(pattern.fullmatch(word)) for word in latin] for pattern in patterns]
    one_language, any_language = max(map(sum, fits)), sum(map(any, zip(*fits, strict=True)))
    return _Reading(name, (0.1 * one_language + 0.9 * any_language) / len(words) if words else 1.0)


def _in_script(name: str, words: list[str]) -> _Reading:
    surprise, bits, fitting = _SCRIPTS[name][0], float(_SCRIPTS[name][1]), 0
    for word in words:
        letters = word.strip(_SIGNS)
        own = None if letters.isascii() else surprise(letters)
        if own is None:
            bits += _NO_WORD * sum(len(sign.encode(name)) for sign in word if not sign.isascii())
        else:
            bits += own + _NO_WORD * (len(word) - len(letters))
            fitting += 1
    return _Reading(name, fitting / max(1, len(words)), bits)


def _last_resort(sample: bytes) -> str:
    """The choice of charset-normalizer, if nearly all of its words are written as words are."""
    from charset_normalizer import from_bytes

    for match in from_bytes(sample, cp_isolation=_LAST_RESORT):
        words = foreign_words(str(match))
        proper = [word for word in words if word.isalpha() and _well_cased(word)]
        if len(proper) >= 0.9 * len(words) and sum(len(word) > 2 for word in proper) >= 3:
            return match.encoding
    return ""
