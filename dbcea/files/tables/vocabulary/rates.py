"""What a header or a cell says of a price or of CO2: "EUR/MWh", "p/kWh", "gCO₂eq/kWh"."""

from __future__ import annotations

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from dbcea.files.tables.vocabulary.words import look_up, spellings

PRICE, CO2 = "Price", "CO2"

_KWH = {"wh": 0.001, "kwh": 1.0, "mwh": 1000.0}
_KG = {"gram": 0.001, "kilogram": 1.0, "tonne": 1000.0, "pound": 0.45359237}
_SIGNS = {"€": "EUR", "£": "GBP", "₹": "INR"}
_CO2 = re.compile(r"(?:de |di |of )?co[2?][ -]?(?:equivalents?|[eä]q(?:uiv)?|e(?![a-z]))?\.?")


class RateUnit(NamedTuple):
    field: str  # PRICE or CO2
    scale: float  # to money or kg per kWh
    currency: str = ""
    is_per_energy: bool = True  # "EUR" alone may as well be the price of a product


@cache
def _word_pattern() -> re.Pattern[str]:
    """Chinese has no spaces, so its words are picked out of the text around them."""
    entries = (*_KWH, *_KG, "cent", "CNY")
    unspaced = [word for entry in entries for word in spellings("rate_units", entry) if word[0] > "\u2e7f"]
    return re.compile(rf"{'|'.join(sorted(unspaced, key=len, reverse=True))}|[a-z\u00df-\u024f]+|[/(\[€$£¥₹¢]|[^\W\d_]")


def _meaning(word: str) -> str:
    if word == "/" or look_up("units", word) == "per":
        return "/"
    return "cent" if word == "¢" else _SIGNS.get(word, word) if word in "€$£¥₹" else look_up("rate_units", word)


@lru_cache(maxsize=4096)
def rate_unit(text: str) -> RateUnit | None:
    """None if the text names no money, no mass of CO2 and nothing per kWh."""
    text = unicodedata.normalize("NFKC", re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text[:200])).lower()
    names_co2 = bool(re.search("co[2?]|carbon", text))
    words = _word_pattern().findall(re.sub(r"\b([km]) wh", r"\1wh", _CO2.sub(" ", text.replace("c€", "ct €"))))
    said = [_meaning(word) for word in words]
    end = next((index for index, meaning in enumerate(said) if meaning in _KWH), len(said))
    kwh = _KWH[said[end]] if end < len(said) else 0.0
    is_ratio = bool(kwh) and "/" in said[max(0, end - 1) : end]
    amounts = {
        meaning  # a lone letter, as in "Band C", is a unit only before the kWh or in a bracket
        for index, (word, meaning) in enumerate(zip(words, said, strict=True))
        if len(word) > 1 or not word.isascii() or word == "$" or len(words) == 1 or words[index - 1] in "(["
        or (kwh and index == end - is_ratio - 1)
    }  # fmt: skip
    currency = next((m for m in said if m.isupper() or m in ("$", "¥")), "GBP" if "penny" in amounts else "")
    if currency or amounts & {"cent", "penny"}:
        return RateUnit(PRICE, (0.01 if amounts & {"cent", "penny"} else 1) / (kwh or 1), currency, bool(kwh))
    if (mass := next((mass for mass in _KG if mass in amounts), "")) and (is_ratio or names_co2):
        return RateUnit(CO2, _KG[mass] / (kwh or 1), is_per_energy=bool(kwh))
    return RateUnit(CO2 if names_co2 else PRICE, 1 / kwh) if is_ratio else None


def currency_code(text: str) -> str:
    """EUR for "€" and "euro". A text that is not known stays as it is."""
    unit = rate_unit(text)
    return unit.currency if unit and unit.currency else text.upper()


def is_per_something_else(header: str) -> bool:
    """As "EUR/pc" or "Price per tonne" is."""
    unit = rate_unit(header)
    is_ratio = bool(re.search(r"(?i)[(\[][^)\]]*/|[€$£]\s*/|\b(per|pro|par|por|je)\b", header))
    return is_ratio and not (unit and unit.is_per_energy)


def short_name(header: str) -> str:
    """What stands before the unit: "Belgien" in "Belgien [€/MWh] Originalauflösungen"."""
    for bracket in re.finditer(r"[(\[（][^()\[\]（）]*[)\]）]", header):
        if bracket.start() and rate_unit(bracket[0]):
            return header[: bracket.start()].strip()
    return re.sub(r"(?i)\s+(in\s+)?[^\s/]+\s?/\s?[km]wh$", "", header)
