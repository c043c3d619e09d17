"""Invented prices, written in the shapes that markets and suppliers publish them in."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

BERLIN = ZoneInfo("Europe/Berlin")
SPRING, AUTUMN, PLAIN = datetime(2027, 3, 27), datetime(2027, 10, 30), datetime(2027, 3, 1)


class Slot(NamedTuple):
    begin: datetime  # in the market's zone
    end: datetime
    per_mwh: float


def slots(first, minutes=60, days=3, zone=BERLIN):
    """Real time, so a day on which the clock changes has an hour more or less. Some prices are negative."""
    begin, last = (moment.replace(tzinfo=zone).astimezone(UTC) for moment in (first, first + timedelta(days)))
    step = timedelta(minutes=minutes)
    return [
        Slot((begin + n * step).astimezone(zone), (begin + (n + 1) * step).astimezone(zone), (n * 37 % 211 - 20) * 1.25)
        for n in range((last - begin) // step)
    ]


def clean_rows(series):
    """The same on the wall clock and per kWh, with the autumn's hour averaged."""
    length, by_time = series[0].end - series[0].begin, {}
    for slot in series:
        by_time.setdefault(slot.begin.replace(tzinfo=None, fold=0), []).append(slot.per_mwh / 1000)
    return [[begin, begin + length, sum(own) / len(own)] for begin, own in by_time.items()]


def _text(header, rows, delimiter=",", quote=""):
    return "".join(delimiter.join(f"{quote}{cell}{quote}" for cell in row) + "\r\n" for row in [header, *rows]).encode()


def _comma(number):
    return f"{number:.2f}".replace(".", ",")


def _naive_end(slot):
    """As the older downloads write it: an hour after 02:00 is 03:00 both times."""
    return slot.begin.replace(tzinfo=None) + (slot.end.astimezone(UTC) - slot.begin.astimezone(UTC))


def entsoe_old(series):
    rows = []
    for slot in series:
        rows.append([f"{slot.begin:%d.%m.%Y %H:%M} - {_naive_end(slot):%d.%m.%Y %H:%M}", slot.per_mwh, "EUR", ""])
        if slot.end.utcoffset() > slot.begin.utcoffset():
            rows.append([f"{slot.end:%d.%m.%Y} 02:00 - {slot.end:%d.%m.%Y} 03:00", "", "", ""])
    return _text(["MTU (CET/CEST)", "Day-ahead Price [EUR/MWh]", "Currency", "BZN|DE-LU"], rows, quote='"')


def entsoe_new(series, label=lambda moment: "", zone="CET/CEST", sequences=("Without Sequence",)):
    def stamp(moment):
        return f"{moment.astimezone(UTC) if zone == 'UTC' else moment:%d/%m/%Y %H:%M:%S}{label(moment)}"

    header = [f"MTU ({zone})", "Area", "Sequence", "Day-ahead Price (EUR/MWh)"]
    rows = [
        [f"{stamp(slot.begin)} - {stamp(slot.end)}", "BZN|DE-LU", name, slot.per_mwh + 7 * number, "", ""]
        for slot in series
        for number, name in enumerate(sequences)
    ]
    return _text([*header, f"Intraday Period ({zone})", "Intraday Price (EUR/MWh)"], rows, quote='"')


def smard(series, others=()):
    names = [f"{name} [€/MWh] Originalauflösungen" for name in ("Deutschland/Luxemburg", "DE/AT/LU", *others)]
    rows = [
        [
            *(f"{moment:%d.%m.%Y %H:%M}" for moment in (slot.begin, slot.end)),
            *(_comma(slot.per_mwh), "-"),
            *(_comma(slot.per_mwh + 10 * number) for number in range(1, len(others) + 1)),
        ]
        for slot in series
    ]
    return b"\xef\xbb\xbf" + _text(["Datum von", "Datum bis", *names], rows, ";")


def smard_old(series):
    rows = [[f"{s.begin:%d.%m.%Y}", f"{s.begin:%H:%M}", f"{s.end:%H:%M}", _comma(s.per_mwh)] for s in series]
    return _text(["Datum", "Anfang", "Ende", "Deutschland/Luxemburg [€/MWh] Berechnete Auflösungen"], rows, ";")


def smard_english(series):
    def stamp(moment):
        return f"{moment:%b} {moment.day}, {moment.year} {moment.hour % 12 or 12}:{moment:%M %p}"

    rows = [[stamp(slot.begin), stamp(_naive_end(slot)), slot.per_mwh] for slot in series]
    return _text(["Start date", "End date", "Germany/Luxembourg [€/MWh] Original resolutions"], rows, ";")


def electricity_maps(series):
    header = ["Datetime (UTC)", "Country", "Zone name", "Zone id"]
    header += [f"Carbon intensity gCO₂eq/kWh ({scope})" for scope in ("direct", "Life cycle")]
    header += ["Carbon-free energy percentage (CFE%)", "Data source", "Data estimated"]
    rows = [
        [f"{s.begin.astimezone(UTC):%Y-%m-%d %H:%M:%S}", "Germany", "Germany", "DE", s.per_mwh, s.per_mwh + 50]
        for s in series
    ]
    return _text(header, [[*row, 61.5, "entsoe.eu", "false"] for row in rows])


def supplier_utc(series):
    """The newest row comes first."""
    rows = [[*(f"{m.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}" for m in s[:2]), f"{s.per_mwh / 10:.4f}"] for s in series]
    return _text(["Valid from", "Valid to", "Unit rate (p/kWh)"], rows[::-1])


def with_offsets(series):
    """The unit has a row of its own."""
    rows = [[slot.begin.isoformat(timespec="minutes"), slot.per_mwh] for slot in series]
    return _text(["Datum (MEZ)", "Day Ahead Auktion (DE-LU)"], [["", '"Preis (EUR/MWh, EUR/tCO2)"'], *rows])


def starts_only(series):
    rows = [[f"{slot.begin:%d/%m/%Y}", f"{slot.begin:%H:%M}", f"{slot.per_mwh / 10:.4f}"] for slot in series]
    return _text(["Date", "Time", "Price ct/kWh"], rows)


def grid_operator(series):
    rows = [
        [f"{s.begin:%d.%m.%Y}", *(f"{m:{form}}" for m in s[:2] for form in ("%H:%M", "%Z")), f"{s.per_mwh / 10:.3f}"]
        for s in series
    ]
    header = ["Datum", "von", "Zeitzone von", "bis", "Zeitzone bis", "Spotmarktpreis in ct/kWh"]
    return _text(header, [[*row[:-1], row[-1].replace(".", ",")] for row in rows], ";")


def numbered_hours(series):
    days = [f"{slot.begin:%Y-%m-%d}" for slot in series]
    rows = [[day, n + 1 - days.index(day), series[n].per_mwh] for n, day in enumerate(days)]
    return _text(["Fecha", "Hora", "Precio (€/MWh)"], rows)


def unix_times(series):
    rows = [[*(round(moment.timestamp() * 1000) for moment in slot[:2]), slot.per_mwh, "Eur/MWh"] for slot in series]
    return _text(["start_timestamp", "end_timestamp", "marketprice", "unit"], rows)


LOCAL = {
    "ENTSO-E, old": entsoe_old,
    "ENTSO-E, new": entsoe_new,
    "ENTSO-E, labelled": lambda series: entsoe_new(series, lambda moment: f" ({moment:%Z})"),
    "ENTSO-E, labelled at night": lambda series: entsoe_new(series, lambda m: f" ({m:%Z})" if m.hour == 2 else ""),
    "ENTSO-E, two auctions": lambda series: entsoe_new(
        series, sequences=("Sequence Sequence 1", "Sequence Sequence 2")
    ),
    "SMARD": smard,
    "SMARD, old": smard_old,
    "SMARD, English": smard_english,
    "starts only": starts_only,
    "grid operator": grid_operator,
}
ZONED = {
    "ENTSO-E, UTC": lambda series: entsoe_new(series, zone="UTC"),
    "supplier": supplier_utc,
    "offsets": with_offsets,
    "Unix times": unix_times,
}
